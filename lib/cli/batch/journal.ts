// The JSON Lines file of a batch. Each line is written at once, so a kill costs at most the last.

import { InputError, UsageError } from "../../support/errors.ts";
import { causeOf, readBytes, statOf } from "../../support/files.ts";
import type { BatchRecord } from "./run.ts";

export interface Journal {
  /** What earlier runs have recorded. */
  readonly records: readonly BatchRecord[];
  /** Open for appending. */
  readonly file: Deno.FsFile;
}

function parseRecord(line: string, place: string): BatchRecord {
  try {
    const record = JSON.parse(line);
    if (typeof record.task === "string" && typeof record.verdict === "string") return record;
  } catch {
    // Reported below, like any other line that is not ours.
  }
  throw new InputError(`${place}: this is not a result of nobound batch`);
}

/** Opens the file at `path`. With `resume`, a line that a kill has cut off is dropped. */
export async function openJournal(path: string, resume: boolean): Promise<Journal> {
  const bytes = statOf(path)?.isFile ? await readBytes(path) : new Uint8Array();
  if (bytes.length > 0 && !resume) {
    throw new UsageError(`${path} has results already; go on with --resume, or remove it`);
  }
  const whole = bytes.lastIndexOf(10) + 1;
  const lines = new TextDecoder().decode(bytes).split("\n");
  const cut = lines.pop()!;
  if (cut !== "" && cut[0] !== "{") parseRecord(cut, `${path}:${lines.length + 1}`);
  const records = lines.flatMap((line, at) =>
    line.trim() ? parseRecord(line, `${path}:${at + 1}`) : []
  );
  try {
    if (whole < bytes.length) Deno.truncateSync(path, whole);
    return { records, file: Deno.openSync(path, { append: true, create: true }) };
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${causeOf(error)}`);
  }
}
