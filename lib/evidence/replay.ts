// Replays an engine's trace on the program. A bug is reported only if this run fails where the
// trace says: in its last step.

import type { MetaStep, Stretch, System, Trace } from "../encode/system.ts";
import {
  CALLS,
  type Input,
  type Position,
  type Program,
  type Statement,
} from "../program/program.ts";
import { sliceOver, type Task } from "../support/task.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import { CompiledRun, FAMILIAR } from "./compiled_run.ts";
import { watchApproximations } from "./dependence.ts";
import type { TraceEvent } from "./events.ts";
import { Narrator } from "./narrator.ts";
import { assignedBy } from "./region.ts";
import { type Ending, Run } from "./run.ts";
import {
  disagreement,
  isSkipped,
  joinStretches,
  skipOver,
  statementsOfCycle,
} from "./stretches.ts";

/** A failing run that has been replayed on `program`. */
export interface Counterexample {
  readonly program: Program;
  readonly system: System;
  readonly trace: Trace;
  /** The index in `program.checks` of the check that fails. */
  readonly check: number;
}

/** What a replay found. */
export interface Replayed {
  /** The index of the check that fails. */
  readonly check: number;
  /** What went wrong, with the values of this run. */
  readonly detail?: string;
  readonly events: readonly TraceEvent[];
  /** The inputs that the run reads. */
  readonly inputs: readonly Input[];
  /** The statements that the run gets past. */
  readonly passed: ReadonlySet<Statement>;
  /** An approximated value that the failure depends on. */
  readonly approximation?: Input;
  /** The value of a variable at the failure, unless a meta-step has lost it. */
  readonly valueAtEnd: (variable: Term) => Value | undefined;
}

/** A trace of up to this many steps is shown in full. */
const SHORT_TRACE = 16n;
/** Of this many steps at the start of a stretch, those that read inputs are shown... */
const FIRST_STEPS = 4n;
/** ...unless there are more stretches than this. */
const FEW_STRETCHES = 100;
/** How many steps at the end of a trace are always shown. */
const LAST_STEPS = 3n;

class Replay {
  readonly run: Run;
  readonly narrator: Narrator;
  readonly passed: Set<Statement> = new Set();
  ending: Ending | undefined;
  readonly #system: System;
  readonly #compiled: CompiledRun;
  /** The steps of the trace that are still to come. */
  #left: bigint;
  /** How many of the last steps are shown. */
  readonly #tail: bigint;

  constructor(program: Program, system: System, steps: bigint, relevant: ReadonlySet<Term>) {
    this.#system = system;
    this.#left = steps;
    this.#tail = steps <= SHORT_TRACE ? steps : LAST_STEPS;
    this.run = new Run(program, system);
    this.#compiled = new CompiledRun(this.run);
    this.narrator = new Narrator(
      this.run,
      (input) => input.source === "call" || (input.name !== "" && relevant.has(input.variable)),
    );
  }

  /** Takes all steps of `stretch` and shows those of the first `watched` that read inputs. */
  *follow(stretch: Stretch, watched: bigint): Task<void> {
    if (isSkipped(stretch)) return yield* this.#metaStep(stretch);
    const end = this.#left - stretch.steps;
    const lastWatched = this.#left - watched;
    while (this.#left > end) {
      const hidden = this.#left - (end > this.#tail ? end : this.#tail);
      if (hidden <= 0n) this.#step(stretch.inputs, "always");
      else if (this.#left > lastWatched) this.#step(stretch.inputs, "if it reads");
      else if (!this.#runCompiled(stretch.inputs, hidden)) {
        this.#step(stretch.inputs, "if it is new");
      }
      if (sliceOver()) yield;
    }
  }

  #runCompiled(inputs: Assignment, limit: bigint): boolean {
    const from = this.run.block;
    const done = this.#compiled.advance(inputs, limit);
    if (done === 0n) return false;
    this.#left -= done;
    this.narrator.fold(done, from);
    this.narrator.lostSight();
    return true;
  }

  #step(inputs: Assignment, show: "always" | "if it reads" | "if it is new"): void {
    this.#compiled.settle();
    const from = this.run.block;
    this.ending = this.run.step(inputs, (statement) => this.#observe(statement));
    if (--this.#left > 0n && this.ending) {
      throw disagreement(`the run has ${this.ending.kind} with ${this.#left} steps to go`);
    }
    const wanted = show === "always" || (show === "if it reads" && this.narrator.hasRead);
    if (wanted || this.run.familiarity < FAMILIAR) this.narrator.show();
    else this.narrator.fold(1n, from);
  }

  #observe(statement: Statement): void {
    this.narrator.observe(statement);
    this.passed.add(statement);
  }

  *#metaStep(stretch: Stretch & { metaStep: MetaStep }): Task<void> {
    const { run, narrator } = this;
    this.#compiled.settle();
    const from = { block: run.block, values: new Map(run.values) };
    for (let shown = 0; shown < FAMILIAR; shown++) this.#step(stretch.inputs, "always");
    yield* skipOver(run, this.#system, stretch, from);
    const skipped = stretch.steps - BigInt(FAMILIAR);
    this.#left -= skipped;
    narrator.fold(skipped, run.block);
    narrator.lostSight();

    const known = new Set(this.#system.locations[stretch.metaStep.location].variables);
    for (const statement of statementsOfCycle(run, this.#system, stretch.metaStep)) {
      const variable = assignedBy(run.program, statement);
      if (variable && !known.has(variable)) narrator.stale.add(variable);
    }
  }
}

/** Runs `program` as `trace` says. Throws unless the last step fails a check of `system`. */
export function* replay(program: Program, system: System, trace: Trace): Task<Replayed> {
  const relevant = new Set(system.locations.flatMap((location) => location.inputs));
  const approximated = program.inputs
    .find(({ source, variable }) => source === "approximation" && relevant.has(variable));
  const watched = approximated && watchApproximations(program);
  const stretches = joinStretches(trace);
  const steps = stretches.reduce((sum, stretch) => sum + stretch.steps, 0n);
  const player = new Replay(watched?.program ?? program, system, steps, relevant);
  for (const stretch of stretches) {
    yield* player.follow(stretch, stretches.length <= FEW_STRETCHES ? FIRST_STEPS : 0n);
  }
  const { ending, narrator, run, passed } = player;
  if (ending?.kind !== "failed") throw disagreement("no check fails");
  const { check, statement } = ending, { detail } = statement;
  if (!system.locations.some(({ failures }) => failures.some((one) => one.check === check))) {
    throw disagreement("a check fails that was not asked for");
  }
  const { position, message } = program.checks[check];
  const callers: Position[] = [];
  for (let at = statement.at; (at = at && CALLS.get(at));) callers.push(at);
  const culprit = watched && program.inputs[Number(run.evaluate(watched.culprit)) - 1];
  const isKnown = detail && !variablesOf(detail.terms).some((one) => narrator.stale.has(one));
  return {
    check,
    detail: isKnown
      ? detail.describe(detail.terms.map((term) => run.evaluate(term) as bigint))
      : undefined,
    events: [...narrator.eventsBefore(statement), {
      kind: "failure",
      position,
      message,
      ...callers.length > 0 && { callers },
    }],
    inputs: [...passed]
      .flatMap((statement) => statement.kind === "input" ? [program.inputs[statement.input]] : []),
    passed,
    approximation: watched && narrator.stale.has(watched.culprit) ? approximated : culprit,
    valueAtEnd: (variable) => narrator.stale.has(variable) ? undefined : run.evaluate(variable),
  };
}
