// Runs one command at a time and takes its time and peak memory.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { BatchTask } from "../../lib/cli/batch/tasks.ts";
import { EXIT } from "../../lib/cli/output.ts";

const LAUNCHER = fileURLToPath(new URL("../../nobound", import.meta.url));
/** A command that overruns its limit by this much is killed. */
const GRACE_SECONDS = 3;
const POLL_MILLISECONDS = 20;
/** The unit of the times in /proc. */
const TICKS_PER_SECOND = 100;

export type Verdict = "safe" | "unsafe" | "unknown" | "error";

export interface Measurement {
  readonly code: number;
  readonly stdout: string;
  readonly seconds: number;
  /** Whether it ran for longer than the limit, in wall time. */
  readonly isLate: boolean;
  /** The largest resident size, without child processes; 0 where there is no /proc. */
  readonly megabytes: number;
}

export type Result = Measurement & { readonly verdict: Verdict };

export function isSolved({ verdict }: Result): boolean {
  return verdict === "safe" || verdict === "unsafe";
}

function readProc(path: string): string {
  try {
    return Deno.readTextFileSync(`/proc/${path}`);
  } catch {
    return ""; // Not Linux, or the process has just ended.
  }
}

/** User and system time of all child processes that have ended. */
function childSeconds(): number {
  const fields = readProc("self/stat").replace(/^.*\) /s, "").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / TICKS_PER_SECOND;
}

/** What the sections share: limits, a scratch folder, and the results so far. */
export class Bench implements Disposable {
  readonly folder: string = Deno.makeTempDirSync({ prefix: "nobound-bench-" });
  tasks: readonly BatchTask[] = [];
  /** For the plot: the times of the tasks that each tool solved. */
  readonly series: Map<string, readonly number[]> = new Map();
  readonly faults: string[] = [];

  constructor(readonly timeout: number, private readonly countsCpu: boolean) {}

  [Symbol.dispose](): void {
    Deno.removeSync(this.folder, { recursive: true });
  }

  /** Writes a scratch file and returns its path. */
  write(name: string, text: string): string {
    Deno.writeTextFileSync(join(this.folder, name), text);
    return join(this.folder, name);
  }

  /** The first run of a checkout bundles it and fills the code cache. */
  async warmUp(): Promise<void> {
    const args = ["check", this.write("warm.c", "int main(void) { return 0; }\n")];
    await new Deno.Command(LAUNCHER, { args, stderr: "inherit" }).output();
  }

  async run(command: string, args: readonly string[], cwd?: string): Promise<Measurement> {
    const start = performance.now(), cpuBefore = childSeconds();
    const child = new Deno.Command(command, {
      args: [...args],
      cwd,
      stdin: "null",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    let kilobytes = 0;
    const watch = setInterval(() => {
      const peak = /VmHWM:\s*(\d+)/.exec(readProc(`${child.pid}/status`));
      kilobytes = Math.max(kilobytes, Number(peak?.[1] ?? 0));
      if (performance.now() - start > 1000 * (this.timeout + GRACE_SECONDS)) child.kill("SIGKILL");
    }, POLL_MILLISECONDS);
    const { code, stdout } = await child.output();
    clearInterval(watch);
    const wall = (performance.now() - start) / 1000;
    return {
      code,
      stdout: new TextDecoder().decode(stdout),
      seconds: this.countsCpu ? childSeconds() - cpuBefore : wall,
      isLate: wall > this.timeout,
      megabytes: kilobytes / 1024,
    };
  }

  nobound(...args: readonly string[]): Promise<Measurement> {
    return this.run(LAUNCHER, args);
  }

  /** Runs `check` or `solve` within the limit. */
  async decide(command: "check" | "solve", ...args: readonly string[]): Promise<Result> {
    const run = await this.nobound(command, `--timeout=${this.timeout}`, ...args);
    const verdicts = ["safe", "unsafe", "unknown"] as const;
    return { ...run, verdict: verdicts.find((verdict) => EXIT[verdict] === run.code) ?? "error" };
  }

  /** Checks a task, and notes a verdict other than the expected one. */
  async check(task: BatchTask): Promise<Result> {
    const result = await this.decide("check", ...operandsOf(task));
    const isWrong = isSolved(result) && task.expected && result.verdict !== task.expected;
    if (isWrong || result.verdict === "error") {
      this.faults.push(`${task.task}: ${result.verdict}, exit code ${result.code}`);
    }
    return result;
  }
}

/** The end of a command line that names `task`. */
export function operandsOf({ task, property }: BatchTask): string[] {
  return [...property ? [`--property-file=${property}`] : [], "--", task];
}
