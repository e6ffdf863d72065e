// Checks one task of a batch in a process of its own, so that its crash is nobody else's.

import { after } from "../../support/timer.ts";
import type { Violation } from "../../verify/result.ts";
import { INTERRUPTED } from "../output.ts";
import { RUNTIME_FLAGS } from "../runtime.ts";
import type { BatchTask } from "./tasks.ts";

/** A line of a batch's output. */
export interface BatchRecord extends BatchTask {
  readonly verdict: "safe" | "unsafe" | "unknown" | "error";
  readonly seconds: number;
  readonly engine?: string;
  readonly violation?: Violation;
  readonly reason?: string;
  /** The sources and headers that the check read, if it got that far. */
  readonly inputs?: readonly string[];
  /** Of those files and the options. */
  readonly digest?: string;
}

/** A check that overruns its timeout by this much is killed. */
const OVERRUN_SECONDS = 10;

/** The arguments with which the running executable becomes nobound again. */
function ownArguments(): string[] {
  if (Deno.build.standalone) return [];
  const bundled = Deno.mainModule.endsWith(".js");
  return ["run", ...bundled ? ["--no-config"] : [], ...RUNTIME_FLAGS, Deno.mainModule];
}

/** Runs `check` with the `options` on `task`. `undefined` if it is interrupted, as by `signal`. */
export async function runTask(
  task: BatchTask,
  options: readonly string[],
  timeout: number,
  signal: AbortSignal,
): Promise<BatchRecord | undefined> {
  const began = performance.now();
  const property = task.property ? ["--property-file", task.property] : [];
  const args = [
    "check",
    "--json",
    "--list-inputs",
    `--timeout=${timeout}`,
    ...options,
    ...property,
    "--",
    task.task,
  ];
  const child = new Deno.Command(Deno.execPath(), {
    args: [...ownArguments(), ...args],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    signal,
  }).spawn();
  const spare = after(1000 * (timeout + OVERRUN_SECONDS), () => child.kill("SIGKILL"));
  const output = await child.output();
  spare();
  if (signal.aborted || output.code === INTERRUPTED.SIGINT) return undefined;

  const seconds = Math.round(performance.now() - began) / 1000;
  const [stdout, stderr] = [output.stdout, output.stderr].map((bytes) =>
    new TextDecoder().decode(bytes)
  );
  try {
    const { verdict, engine, violation, reason, inputs } = JSON.parse(stdout);
    return { ...task, verdict, seconds, engine, violation, reason, inputs };
  } catch {
    const ending = `the check ended with ${output.signal ?? `exit code ${output.code}`}`;
    const reason = stderr.replace(/^nobound: /, "").trim().slice(0, 2000) || ending;
    return { ...task, verdict: "error", seconds, reason };
  }
}
