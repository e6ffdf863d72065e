// What is known about the checks of a program, and the one way to learn more: asking the engines
// about a group of them.

import type { CheckKind } from "../checks/check.ts";
import { encode } from "../encode/encode.ts";
import type { System } from "../encode/system.ts";
import type { HeapTheorem } from "../evidence/heap/invariant.ts";
import type { Replayed } from "../evidence/replay.ts";
import { clockOf, type Outcome, runPortfolio } from "../portfolio/portfolio.ts";
import type { Check, Position, Program } from "../program/program.ts";
import { InputError } from "../support/errors.ts";
import { runUntil } from "../support/task.ts";
import { INQUIRY } from "../support/tuning.ts";
import { Stopwatch } from "./clock.ts";
import { HeapProofs } from "./heap.ts";
import type { VerifyOptions } from "./options.ts";
import type { Bug, Counterexample, Obstacle, Theorem } from "./result.ts";

/**
 * Gives the program with room for more heap and stack at each `capacity` level, from 0, and with
 * real addresses for the `exposed` objects.
 */
export type Lowering = (capacity: number, more?: { exposed?: ReadonlySet<string> }) => Program;

/** Something found that rules out a proof. */
export interface Blocker {
  readonly obstacle: Extract<Obstacle, "unsupported" | "approximation" | "capacity">;
  readonly position: Position;
  readonly message: string;
}

/** How asking ended: every check of the group is decided, or the time or the engines gave out. */
export type Progress = "settled" | "timeout" | "gave-up";

/** Whether `check` marks a limit of the model rather than a bug. */
export function isLimit(check: Check): boolean {
  return check.kind === "unsupported" || check.kind === "capacity";
}

/** Identifies a check across lowerings. */
export function keyOf({ kind, position, message }: Check): string {
  return JSON.stringify([kind, position.file, position.line, position.column, message]);
}

/** The state of one verification. Checks are known by their index in the current `program`. */
export class Inquiry {
  readonly stopwatch: Stopwatch = new Stopwatch();
  program!: Program;
  capacity: number = 0;
  #exposed: ReadonlySet<string> | undefined;
  /** The last system that was asked about. */
  system: System | undefined;
  /** Bugs by `keyOf` their check. They stay true when the capacity grows. */
  readonly bugs: Map<string, Bug> = new Map();
  /** The checks that are yet to be decided. */
  open: Set<number> = new Set();
  proved: Set<number> = new Set();
  theorems: (Theorem | HeapTheorem)[] = [];
  blocker: Blocker | undefined;
  engine: string;
  /** Why the engines last gave up. */
  reason: string = "";
  /** No run fails an open check within this many steps. */
  safeDepth: number = 0;
  rounds: number = 0;
  readonly #heap: HeapProofs;
  /** Whether the abstraction has a failure, which says nothing of the program. */
  #isAbstractionRefuted: boolean = false;
  readonly #lowerAt: Lowering;
  readonly #now: () => number;
  readonly #began: number;
  #deadline: number = Infinity;

  constructor(lowerAt: Lowering, readonly options: VerifyOptions) {
    this.#lowerAt = lowerAt;
    this.engine = options.engine;
    this.#heap = new HeapProofs(options.engine);
    this.#now = clockOf(options);
    this.#began = this.#now();
  }

  /** The milliseconds since it began, by the clock that rations the search. */
  get elapsed(): number {
    return this.#now() - this.#began;
  }

  /** Whether there is no time or no need to ask more. */
  get over(): boolean {
    return this.open.size === 0 || (!this.options.all && this.bugs.size > 0) ||
      this.options.signal?.aborted || this.#now() >= this.#deadline;
  }

  /** Lowers the program, again if need be. What was proved must then be proved again. */
  async lower(capacity: number = this.capacity): Promise<void> {
    const exposed = this.#exposed;
    this.program = await this.stopwatch.time("lower", () => this.#lowerAt(capacity, { exposed }));
    this.capacity = capacity;
    const { checks } = this.program;
    this.open = new Set([...checks.keys()].filter((at) => !this.bugs.has(keyOf(checks[at]))));
    this.proved = new Set();
    this.theorems = [];
  }

  /** Asks about the open checks in `group`, or all of them, for at most `milliseconds`. */
  async ask(milliseconds: number, group?: readonly number[]): Promise<Progress> {
    const end = this.#now() + milliseconds;
    const { program } = this;
    do {
      const asked = new Set(group?.filter((check) => this.open.has(check)) ?? this.open);
      if (group && (asked.size === 0 || program !== this.program)) return "settled";
      const time = Math.min(end, this.#deadline) - this.#now();
      const turn = this.#heap.isWorthATurn(this) ? Math.max(INQUIRY.leastTurn, this.elapsed) : time;
      const failure = time > 0 ? await this.#askOnce(asked, Math.min(time, turn)) : "timeout";
      if (failure && turn < time) await this.#heap.takeTurn(this);
      else if (failure) return failure;
    } while (!this.over || (this.program.checks.length === 0 && this.theorems.length === 0));
    return this.options.signal?.aborted ? "timeout" : "settled";
  }

  /** Records a proof of every check. */
  proveAll(theorem: Theorem | HeapTheorem, engine: string): void {
    this.theorems = [theorem];
    this.proved = new Set(this.program.checks.keys());
    this.open = new Set();
    this.engine = engine;
  }

  async #solve(
    program: Program,
    milliseconds: number,
    checks?: (check: number) => boolean,
  ): Promise<{ system: System; outcome: Outcome }> {
    const { options, stopwatch } = this, { encoding = "large" } = options;
    const system = await stopwatch.time("encode", () => encode(program, { encoding, checks }));
    const outcome = await stopwatch.time(
      "solve",
      () => runPortfolio(system, { ...options, milliseconds }),
    );
    if (outcome.verdict === "safe") stopwatch.add("recheck", outcome.checkSeconds);
    return { system, outcome };
  }

  async #askOnce(asked: ReadonlySet<number>, time: number): Promise<Progress | undefined> {
    const { program, options: { signal }, stopwatch } = this;
    const { system, outcome } = await this.#solve(program, time, (check) => asked.has(check));
    this.system = system;
    this.rounds++;
    if (outcome.verdict === "unknown") {
      const late = outcome.reason === "stopped";
      if (asked.size === this.open.size) {
        this.safeDepth = Math.max(this.safeDepth, outcome.safeDepth);
      }
      if (!late) this.reason = outcome.reason;
      return late ? "timeout" : "gave-up";
    }
    if (outcome.verdict === "safe") {
      for (const check of asked) this.proved.add(check);
      this.open = this.open.difference(asked);
      this.theorems.push({ program, system, proof: outcome.proof });
      if (this.bugs.size === 0) this.engine = outcome.engine;
      return undefined;
    }
    const { trace } = outcome;
    const { replay } = await import("../evidence/replay.ts");
    const run = await stopwatch.time(
      "replay",
      () => runUntil(replay(program, system, trace), signal),
    );
    if (!run) return "timeout";
    await this.#record(run, { program, system, trace, check: run.check }, outcome.engine);
    return undefined;
  }

  async #record(run: Replayed, evidence: Counterexample, engine: string): Promise<void> {
    const check = this.program.checks[run.check];
    const { kind, position, message } = check;
    if (isLimit(check)) {
      this.options.onProgress?.({ engine, text: `line ${position.line}: ${message}` });
    }
    if (check.exposes) return await this.#expose(check.exposes);
    if (kind === "capacity") {
      if (this.#heap.turns === 0) await this.#heap.takeTurn(this);
      await this.#searchWithinCapacity();
      await this.#heap.takeTurn(this);
      if (!this.over) await this.#proveAbstraction();
      if (this.over || await this.#tryToGrow()) return;
    }
    this.open.delete(run.check);
    if (kind === "capacity" || kind === "unsupported") {
      this.#block({ obstacle: kind, position, message });
      // One limit is enough to rule out a proof; the others would only hide real bugs.
      for (const [at, other] of this.program.checks.entries()) {
        if (other.kind === kind) this.open.delete(at);
      }
    } else if (run.approximation) {
      const { name, position: { line } } = run.approximation;
      this.#block({
        obstacle: "approximation",
        position,
        message: `${message}, but only for a value of ${name} (line ${line}) that may not be exact`,
      });
    } else {
      if (this.bugs.size === 0) this.engine = engine;
      this.bugs.set(keyOf(check), await bugOf(kind, check, run, evidence));
    }
  }

  /** Runs that outgrow the model are easy to find at any size, and would keep a real bug hidden. */
  async #searchWithinCapacity(): Promise<void> {
    const { checks } = this.program;
    const others = new Set([...this.open].filter((check) => !isLimit(checks[check])));
    const time = Math.max(INQUIRY.leastTurn, this.elapsed);
    if (others.size > 0) await this.#askOnce(others, time);
  }

  /** Tries a proof on an abstraction that cannot outgrow its model, which then becomes the program. */
  async #proveAbstraction(): Promise<void> {
    const { abstraction } = this.program;
    if (!abstraction || this.bugs.size > 0 || this.#isAbstractionRefuted) return;
    const program = await this.stopwatch.time("lower", abstraction);
    const time = Math.max(INQUIRY.abstraction, 2 * this.elapsed);
    const { system, outcome } = await this.#solve(program, time);
    this.#isAbstractionRefuted = outcome.verdict === "unsafe";
    if (outcome.verdict !== "safe") return;
    this.program = program;
    this.system = system;
    this.proveAll({ program, system, proof: outcome.proof }, outcome.engine);
  }

  /** A program that has looked at addresses twice is likely to look at all that it can. */
  async #expose(objects: readonly string[]): Promise<void> {
    const all = this.#exposed
      ? this.program.checks.flatMap(({ exposes = [] }) => exposes)
      : objects;
    this.#exposed = new Set([...this.#exposed ?? [], ...all]);
    await this.lower();
  }

  async #tryToGrow(): Promise<boolean> {
    if (this.capacity >= INQUIRY.highestCapacity) return false;
    try {
      await this.lower(this.capacity + 1);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  #block(blocker: Blocker): void {
    if (this.blocker) return;
    this.blocker = blocker;
    if (this.options.all) return;
    this.#deadline = this.#now() + Math.max(INQUIRY.lastSearch, 4 * this.elapsed);
  }
}

async function bugOf(
  kind: CheckKind,
  check: Check,
  run: Replayed,
  evidence: Counterexample,
): Promise<Bug> {
  const { uncontrolledNames } = await import("../evidence/control.ts");
  return {
    violation: { kind, ...check.position, message: check.message },
    detail: run.detail,
    trace: run.events,
    uncontrolled: uncontrolledNames(evidence, run.inputs),
    evidence,
  };
}
