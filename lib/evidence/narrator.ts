// Turns the steps of a run into the events of a trace, with the steps that are not shown folded.

import { type Input, NOWHERE, type Position, type Statement } from "../program/program.ts";
import type { Term, Value } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import type { TraceEvent } from "./events.ts";
import { assignedBy, flowsFrom, termsOf } from "./region.ts";
import { type Cause, Relevance } from "./relevance.ts";
import type { Run } from "./run.ts";
import { showValue } from "./values.ts";

function inputEvent(input: Input, value: Value): TraceEvent {
  const { position, source, name, variable, interpretation } = input;
  const shown = source === "allocation"
    ? value === 1n ? "NULL" : "a new block"
    : showValue(value, variable.width, interpretation);
  return { kind: "input", position, source, name, value: shown };
}

/** Collects the events of one run. */
export class Narrator {
  readonly events: TraceEvent[] = [];
  /** Variables whose values were lost in a meta-step. They cannot matter, and are not shown. */
  readonly stale: Set<Term> = new Set();
  /** Whether the current step has read an input that is shown. */
  hasRead: boolean = false;
  readonly #run: Run;
  readonly #matters: (input: Input) => boolean;
  /** The events of the current step, put into words only if it is shown. */
  #step: [() => TraceEvent, Cause | undefined][] = [];
  readonly #relevance: Relevance;
  readonly #causes = new Map<TraceEvent, Cause>();
  #folded: bigint = 0n;
  #foldedAt: Position | undefined;
  #blind: boolean = false;
  #running: string | undefined;

  /** Inputs for which `matters` is false are left out. */
  constructor(run: Run, matters: (input: Input) => boolean) {
    this.#run = run;
    this.#matters = matters;
    run.follower = this.#relevance = new Relevance(run);
  }

  /** To be told of each statement that the interpreter runs. */
  observe(statement: Statement): void {
    const run = this.#run;
    if (this.#blind) this.#assumeTheWorst();
    if (this.stale.size > 0 && this.#spreadStaleness(statement)) return;
    if (statement.kind === "note") {
      const { position, terms, describe } = statement;
      const values = terms.map((term) => run.evaluate(term));
      const mark = statement.isSwitch ? { isSwitch: true } as const : {};
      const event = (): TraceEvent => ({
        kind: "assignment",
        position,
        ...describe(values),
        ...mark,
      });
      this.#step.push([event, this.#relevance.latest]);
    } else if (statement.kind === "input") {
      const input = run.program.inputs[statement.input];
      const value = run.evaluate(input.variable);
      if (!this.#matters(input)) return;
      // The calls are what a user repeats, so all are shown.
      const isKept = ["call", "parameter", "volatile"].includes(input.source) ||
        (input.source === "allocation" && value === 1n);
      this.#step.push([
        () => inputEvent(input, value),
        isKept ? undefined : this.#relevance.latest,
      ]);
      this.hasRead = true;
    }
  }

  /** To be told that statements have run unobserved. */
  lostSight(): void {
    this.#blind = this.stale.size > 0;
    this.#relevance.lostSight();
  }

  /** The events, with a mark on those that the failure of `check` does not depend on. */
  eventsBefore(check: Statement & { kind: "check" }): TraceEvent[] {
    const matters = this.#relevance.sliceFor(check);
    return this.events.map((event) => {
      const cause = this.#causes.get(event);
      return !cause || matters(cause) ? event : { ...event, isIncidental: true };
    });
  }

  /** Marks as stale whatever the statements that have ever run can compute from stale values. */
  #assumeTheWorst(): void {
    this.#blind = false;
    const { program, visits } = this.#run;
    const statements = program.blocks.flatMap((block, at) => visits[at] ? block.statements : []);
    for (const variable of flowsFrom(this.stale, statements)) this.stale.add(variable);
  }

  /** Whether `statement` reads a stale variable; what it assigns is then stale too. */
  #spreadStaleness(statement: Statement): boolean {
    const stale = variablesOf(termsOf(statement)).some((variable) => this.stale.has(variable));
    const assigned = assignedBy(this.#run.program, statement);
    if (assigned && stale) this.stale.add(assigned);
    else if (assigned) this.stale.delete(assigned);
    return stale;
  }

  /** Adds the events of the step just taken. */
  show(): void {
    if (this.#folded > 0n) {
      const position = this.#foldedAt ?? this.events.at(-1)?.position ?? NOWHERE;
      this.events.push({ kind: "fold", position, steps: String(this.#folded) });
      this.#running = undefined;
    }
    for (const [event, cause] of this.#step) this.#add(event(), cause);
    this.#step = [];
    this.hasRead = false;
    this.#folded = 0n;
    this.#foldedAt = undefined;
  }

  /** Adds `event`, unless it is a switch to the party that is running. */
  #add(event: TraceEvent, cause: Cause | undefined): void {
    if (event.kind === "assignment" && event.isSwitch) {
      if (event.value === this.#running) return;
      this.#running = event.value;
    }
    this.events.push(event);
    if (cause) this.#causes.set(event, cause);
  }

  /** Leaves out `steps` steps, the first of which started at `block`. */
  fold(steps: bigint, block: number): void {
    this.#step = [];
    this.hasRead = false;
    this.#folded += steps;
    this.#foldedAt ??= this.#run.program.blocks[block].position;
  }
}
