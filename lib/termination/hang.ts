// A run that never ends, as a report and a harness need it: a stem, and a cycle that is run once.

import { HANGS } from "../checks/termination.ts";
import { FAMILIAR } from "../evidence/compiled_run.ts";
import type { TraceEvent } from "../evidence/events.ts";
import type { Reads, Sequel } from "../evidence/harness_hang.ts";
import { Narrator } from "../evidence/narrator.ts";
import { flowsFrom } from "../evidence/region.ts";
import type { Counterexample, Replayed } from "../evidence/replay.ts";
import { type Observer, Run } from "../evidence/run.ts";
import type { Theorem } from "../evidence/theorem.ts";
import type { Check, Input, Statement } from "../program/program.ts";
import { sliceOver, type Task } from "../support/task.ts";
import type { Assignment, Value } from "../term/term.ts";
import { readIn } from "./body.ts";
import type { Subject } from "./monitors.ts";
import { type Orbit, resume, type Stem } from "./orbit.ts";

export interface Hang {
  readonly check: Check;
  readonly engine: string;
  readonly message: string;
  readonly detail: string;
  readonly events: readonly TraceEvent[];
  /** The index of the first event of the cycle, unless the run is too long to tell. */
  readonly cycleStart?: number;
  readonly evidence: Counterexample;
  /** The inputs that it reads. */
  readonly inputs: readonly Input[];
  /** What it reads after the end of `evidence`. */
  readonly sequel?: Sequel;
  /** Where no state was seen twice, the proof that the run stays in the loop. */
  readonly theorem?: Theorem;
}

const MOST_NARRATED_STEPS = 20_000n;
/** How many steps at the start and at the end of a stem or a cycle are shown. */
const FIRST_STEPS = 6, LAST_STEPS = 2;
/** How many rounds stand for a recurrent set. */
const SAMPLE_ROUNDS = 2;

const EXCUSE = 'if it is sure to, put #pragma CPROVER check disable "termination" before the loop';

/** Takes `steps`, shows the first and the last, and returns what they read. */
function* narrate(run: Run, narrator: Narrator, steps: readonly Assignment[]): Task<Reads> {
  const reads: [Input, Value][] = [];
  const observe: Observer = (statement) => {
    narrator.observe(statement);
    const input = statement.kind === "input" && run.program.inputs[statement.input];
    if (input) reads.push([input, run.evaluate(input.variable)]);
  };
  for (const [at, inputs] of steps.entries()) {
    const from = run.block;
    run.step(inputs, observe);
    const isShown = at < FIRST_STEPS || at >= steps.length - LAST_STEPS;
    if (isShown || run.familiarity < FAMILIAR) narrator.show();
    else narrator.fold(1n, from);
    if (sliceOver()) yield;
  }
  return reads;
}

function narratorOf(run: Run, matters: (input: Input) => boolean): Narrator {
  return new Narrator(
    run,
    (input) => input.source === "call" || (input.name !== "" && matters(input)),
  );
}

function finish(subject: Subject, reads: Reads, found: Omit<Hang, "check" | "message">): Hang {
  const check = subject.loop.check!, deciding = subject.steering.inputs;
  const waits = check.message === HANGS.loop &&
    reads.some(([{ source, variable }]) => source === "volatile" && deciding.has(variable));
  const message = waits ? HANGS.waiting : check.message;
  return {
    ...found,
    check,
    message,
    detail: waits ? `${found.detail}; ${EXCUSE}` : found.detail,
    events: [...found.events, { kind: "failure", position: check.position, message }],
  };
}

function repetition(rounds: number): string {
  const when = rounds === 1 ? "each round" : `every ${rounds.toLocaleString("en")} rounds`;
  return `all that decides whether the run goes on is as before after ${when}`;
}

/** The hang that ends in a failed check of `withLassos`, where `save` chose the start of the cycle. */
export function* hangOfLasso(
  subject: Subject,
  evidence: Counterexample,
  replayed: Replayed,
  [save, engine]: [Statement, string],
): Task<Hang> {
  const { program, system, trace } = evidence,
    common = { engine, evidence, inputs: replayed.inputs };
  if (trace.reduce((sum, { steps }) => sum + steps, 0n) > MOST_NARRATED_STEPS) {
    const detail = "the run comes back to a state that it has had in this loop";
    return finish(subject, [], { ...common, detail, events: replayed.events.slice(0, -1) });
  }
  const steps = trace.flatMap(({ inputs, steps }) => Array<Assignment>(Number(steps)).fill(inputs));
  let start = 0, rounds = 0, run = new Run(program, system);
  for (const [at, inputs] of steps.entries()) {
    run.step(inputs, (statement) => {
      if (statement !== save || statement.kind !== "assign") return;
      if (run.evaluate(statement.variable) === 1n) [start, rounds] = [at, 0];
      rounds++;
    });
    if (sliceOver()) yield;
  }
  const relevant = new Set(system.locations.flatMap(({ inputs }) => inputs));
  const narrator = narratorOf(run = new Run(program, system), (one) => relevant.has(one.variable));
  yield* narrate(run, narrator, steps.slice(0, start));
  const cycleStart = narrator.events.length,
    cycle = yield* narrate(run, narrator, steps.slice(start));
  const { events } = narrator, sequel = { once: [], cycle };
  return finish(subject, cycle, {
    ...common,
    detail: repetition(rounds),
    events,
    cycleStart,
    sequel,
  });
}

/** Whether the state at the end of `stem` is known, and one that a real run has. */
export function isExact({ loop, steering, overflows }: Subject, { replayed }: Stem): boolean {
  const { approximation, inputs, valueAtEnd } = replayed;
  const guessed = inputs.filter(({ source }) => source === "approximation");
  const inexact = flowsFrom(
    guessed.map(({ variable }) => variable),
    guessed.length > 0 ? loop.program.blocks.flatMap(({ statements }) => statements) : [],
  );
  return !approximation && valueAtEnd(overflows.any) === 0n &&
    steering.variables.every((one) => valueAtEnd(one) !== undefined && !inexact.has(one));
}

/**
 * The hang that follows `stem`, because `orbit` repeats or because `theorem` says so. None if the
 * repetition may rest on a value that is not modelled exactly.
 */
export function* hangAfter(
  subject: Subject,
  stem: Stem,
  { steps, repeats }: Orbit,
  [engine, theorem]: [string, Theorem?],
): Task<Hang | undefined> {
  const { evidence, replayed } = stem, run = resume(subject, stem);
  const deciding = subject.steering.inputs;
  const narrator = narratorOf(run, ({ variable }) => deciding.has(variable));
  for (const variable of readIn(subject.loop)) {
    if (replayed.valueAtEnd(variable) === undefined) narrator.stale.add(variable);
  }
  const first = repeats ?? 0, last = Math.min(steps.length - 1, theorem ? SAMPLE_ROUNDS : Infinity);
  const take = (count: number): Task<Reads> =>
    narrate(run, narrator, Array(count).fill(stem.inputs));
  const once = yield* take(steps[first]), before = replayed.events.slice(0, -1);
  const cycleStart = before.length + narrator.events.length;
  const cycle = yield* take(steps[last] - steps[first]);
  const inputs = [...new Set([...replayed.inputs, ...[...once, ...cycle].map(([input]) => input)])];
  const isGuessed = ([{ source, variable }]: Reads[number]): boolean =>
    source === "approximation" && deciding.has(variable);
  if (!theorem && [...once, ...cycle].some(isGuessed)) return undefined;
  const detail = theorem
    ? "it is proved that the run never leaves from here on, if its inputs stay the same"
    : repetition(last - first);
  const events = [...before, ...narrator.events], sequel = { once, cycle };
  const found = { engine, detail, events, cycleStart, evidence, inputs, sequel, theorem };
  return finish(subject, cycle, found);
}
