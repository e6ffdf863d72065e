// The values that a failing run reads, in the order in which a native run will ask for them.
// Long stretches run as compiled code that only counts the reads; where counts do not tell their
// order, the interpreter goes over the steps again.

import type { Stretch } from "../encode/system.ts";
import type { Input, Program, Statement } from "../program/program.ts";
import { runSlice, runUntil, sliceOver, type Task } from "../support/task.ts";
import { add, constant, fresh } from "../term/build.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { CompiledRun } from "./compiled_run.ts";
import type { Counterexample } from "./replay.ts";
import { Run, valueIn } from "./run.ts";
import { isSkipped, joinStretches, skipOver, statementsOfCycle } from "./stretches.ts";

/** `values`, one after the other, `times` times over. */
export interface Repeat {
  readonly values: Value[];
  times: bigint;
}

/** One function or variable that gives arbitrary values, and those that the run gets from it. */
export interface Channel {
  /** One of its inputs, for the name and the type. */
  readonly input: Input;
  readonly repeats: Repeat[];
}

/** What a run reads. */
export interface Readings {
  readonly channels: readonly Channel[];
  /** False if the run is too long to follow to its end. */
  readonly complete: boolean;
}

/** No native run gets through more steps than this. */
const MOST_STEPS = 1n << 34n;
/** Past this many interpreted steps, the harness would be too large or too late. */
const MOST_INTERPRETED = 1 << 22;

function channelKey({ source, name, part }: Input): string | undefined {
  if (["uninitialised", "approximation", "system"].includes(source)) return undefined;
  return source === "allocation" ? source : `${source} ${name} ${part?.offset}`;
}

function append(repeats: Repeat[], pattern: readonly Value[], rounds: bigint): void {
  const uniform = pattern.every((value) => value === pattern[0]);
  const values = uniform ? [pattern[0]] : [...pattern];
  const times = uniform ? rounds * BigInt(pattern.length) : rounds;
  const last = repeats.at(-1);
  const same = last?.values.length === values.length &&
    last.values.every((value, at) => value === values[at]);
  if (same) last.times += times;
  else repeats.push({ values, times });
}

/** `program` with a counter after each input that has one in `counters`. */
function counting(program: Program, counters: ReadonlyMap<Input, Term>): Program {
  const counted = (statement: Statement): Statement[] => {
    const variable = statement.kind === "input" && counters.get(program.inputs[statement.input]);
    if (!variable) return [statement];
    return [statement, { kind: "assign", variable, value: add(variable, constant(1, 32)) }];
  };
  const blocks = program.blocks.map((block) => (
    { ...block, statements: block.statements.flatMap(counted) }
  ));
  return { ...program, blocks };
}

class Recorder {
  readonly channels: Map<string, Channel> = new Map();
  readonly #channelOf: Map<Input, Channel> = new Map();
  readonly #counters: Map<Input, Term> = new Map();
  readonly #run: Run;
  readonly #compiled: CompiledRun;
  #interpreted: number = 0;

  constructor(readonly evidence: Counterexample) {
    for (const input of evidence.program.inputs) {
      const key = channelKey(input);
      if (key === undefined) continue;
      if (!this.channels.has(key)) this.channels.set(key, { input, repeats: [] });
      this.#channelOf.set(input, this.channels.get(key)!);
      this.#counters.set(input, fresh("reads", 32));
    }
    this.#run = new Run(counting(evidence.program, this.#counters), evidence.system);
    this.#compiled = new CompiledRun(this.#run);
  }

  /** Records what the trace reads; false if it is too long for that. */
  *followAll(): Task<boolean> {
    for (const stretch of joinStretches(this.evidence.trace)) {
      if (!(yield* this.#follow(stretch))) return false;
    }
    return true;
  }

  *#follow(stretch: Stretch): Task<boolean> {
    const { program, system } = this.evidence;
    if (isSkipped(stretch)) {
      const reads = statementsOfCycle(this.#run, system, stretch.metaStep)
        .some((one) => one.kind === "input" && this.#counters.has(program.inputs[one.input]));
      if (!reads) {
        yield* skipOver(this.#run, system, stretch, this.#run);
        return true;
      }
    }
    const feasible = stretch.steps <= MOST_STEPS;
    let left = feasible ? stretch.steps : 100n;
    for (let wait = 0, backoff = 1; left > 0n; wait--) {
      if (++this.#interpreted > MOST_INTERPRETED) return false;
      const reads = this.#step(stretch.inputs);
      if (--left > 0n && wait <= 0) {
        const done = this.#runCompiled(stretch.inputs, left, reads);
        if (done === undefined) wait = backoff *= 2;
        else left -= done;
      }
      if (sliceOver()) yield;
    }
    return feasible;
  }

  /** Interprets one step and gives the inputs that it reads. */
  #step(values: Assignment): Input[] {
    const reads: Input[] = [];
    this.#run.step(values, (statement) => {
      const input = statement.kind === "input" && this.#run.program.inputs[statement.input];
      if (input && this.#counters.has(input)) reads.push(input);
    });
    for (const [channel, inputs] of Map.groupBy(reads, (input) => this.#channelOf.get(input)!)) {
      append(channel.repeats, inputs.map((input) => valueIn(values, input.variable)), 1n);
    }
    return reads;
  }

  /** The steps taken as compiled code; `undefined`, and none taken, if their order is unclear. */
  #runCompiled(values: Assignment, limit: bigint, order: readonly Input[]): bigint | undefined {
    const run = this.#run;
    for (const counter of this.#counters.values()) run.values.delete(counter);
    const before = { block: run.block, values: new Map(run.values) };
    const done = this.#compiled.advance(values, limit);
    this.#compiled.settle();
    const count = (input: Input): bigint => run.evaluate(this.#counters.get(input)!) as bigint;
    const valueOf = (input: Input): Value => valueIn(values, input.variable);
    const reads = [...this.#counters.keys()].filter((input) => count(input) > 0n);
    const found: [Channel, Value[], bigint][] = [];
    for (const [channel, inputs] of Map.groupBy(reads, (input) => this.#channelOf.get(input)!)) {
      if (inputs.every((input) => valueOf(input) === valueOf(inputs[0]))) {
        found.push([channel, [valueOf(inputs[0])], inputs.map(count).reduce((a, b) => a + b)]);
      } else if (inputs.every((input) => count(input) === done && order.includes(input))) {
        found.push([channel, order.filter((input) => inputs.includes(input)).map(valueOf), done]);
      } else {
        Object.assign(run, before);
        return undefined;
      }
    }
    for (const [channel, pattern, times] of found) append(channel.repeats, pattern, times);
    return done;
  }
}

/** What the run of `evidence` reads, or as much of it as is known when `signal` aborts. */
export async function recordReadings(
  evidence: Counterexample,
  signal?: AbortSignal,
): Promise<Readings> {
  const recorder = new Recorder(evidence);
  const task = recorder.followAll();
  // A bug that is found just before the time limit still gets a moment for its harness.
  const first = runSlice(task, 200);
  const complete = first.done ? first.value : await runUntil(task, signal);
  return { channels: [...recorder.channels.values()], complete: complete ?? false };
}
