// What a batch comes to: counts, SV-COMP's score, and an exit code.

import { EXIT } from "../output.ts";
import type { BatchRecord } from "./run.ts";

/** SV-COMP's points for a verdict. */
const POINTS = { safe: { right: 2, wrong: -32 }, unsafe: { right: 1, wrong: -16 } } as const;

function pointsOf({ verdict, expected }: BatchRecord): number {
  if (!expected || verdict === "unknown" || verdict === "error") return 0;
  return POINTS[verdict][verdict === expected ? "right" : "wrong"];
}

/** Such as `3 safe, 1 unsafe, 0 unknown, 0 error`. */
export function tally(records: readonly BatchRecord[]): string {
  return ["safe", "unsafe", "unknown", "error"]
    .map((verdict) => `${records.filter((record) => record.verdict === verdict).length} ${verdict}`)
    .join(", ");
}

/** The closing lines. */
export function summaryOf(records: readonly BatchRecord[]): string[] {
  const counts = `${records.length} ${records.length === 1 ? "task" : "tasks"}: ${tally(records)}`;
  const known = records.filter((record) => record.expected);
  if (known.length === 0) return [counts];
  const wrong = known.filter((record) => pointsOf(record) < 0);
  const right = known.filter((record) => pointsOf(record) > 0);
  const score = known.reduce((sum, record) => sum + pointsOf(record), 0);
  const best = known.reduce((sum, record) => sum + POINTS[record.expected!].right, 0);
  return [
    ...wrong.map(({ task, verdict, expected }) =>
      `${task}: ${verdict}, but ${expected} is expected`
    ),
    counts,
    `${right.length} right, ${wrong.length} wrong; SV-COMP score ${score} of ${best}`,
  ];
}

/** The exit code for the worst of `records`. A bug that a task expects is no failure. */
export function exitCodeOf(records: readonly BatchRecord[]): number {
  const fails = (record: BatchRecord): boolean =>
    record.expected ? pointsOf(record) < 0 : record.verdict === "unsafe";
  if (records.some(fails)) return EXIT.unsafe;
  if (records.some(({ verdict }) => verdict === "error")) return EXIT.input;
  return records.some(({ verdict }) => verdict === "unknown") ? EXIT.unknown : EXIT.safe;
}
