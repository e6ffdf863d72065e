// What becomes of a state at the head of a loop if the inputs stay as they are. The run leaves the
// loop, or repeats a state, or goes on for so long that it is worth trying to prove that it stays.

import type { Counterexample, Replayed } from "../evidence/replay.ts";
import { Run, valueIn } from "../evidence/run.ts";
import type { Check, Statement } from "../program/program.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { TERMINATION } from "../support/tuning.ts";
import { add, constant, filled, fresh, not, store, TRUE, ult } from "../term/build.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import { cutOut, EXIT, HEAD, readIn, START } from "./body.ts";
import { assign } from "./editor.ts";
import { nestedIn } from "./loops.ts";
import type { Monitored, Subject } from "./monitors.ts";

/** A run that has been replayed up to the head of a loop, and inputs with which it could go on. */
export interface Stem {
  readonly evidence: Counterexample;
  readonly replayed: Replayed;
  readonly inputs: Assignment;
}

/** The rounds after a stem. */
export interface Orbit {
  /** The steering variables at the start of each round. */
  readonly states: readonly Assignment[];
  /** The number of steps before each round. */
  readonly steps: readonly number[];
  /** The last state is the same as this earlier one. */
  readonly repeats?: number;
  readonly leaves: boolean;
}

/** An interpreter at the end of `stem`, whose steps end at the heads of loops and outside. */
export function resume({ loop }: Subject, { replayed }: Stem): Run {
  const { program, body, head } = loop;
  const exits = [...body].flatMap((at) => program.blocks[at].edges.map(({ target }) => target))
    .filter((at) => !body.has(at));
  const stops = [head, ...nestedIn(loop).map(({ head }) => head), ...exits];
  const nothing = { variables: [], inputs: [], transitions: [], failures: [], premises: [] };
  const locations = stops.map((block) => ({ ...nothing, block }));
  const run = new Run(program, { locations, signed: new Set(), floats: new Set() });
  run.block = head;
  for (const variable of readIn(loop)) {
    const value = replayed.valueAtEnd(variable);
    if (value !== undefined) run.values.set(variable, value);
  }
  return run;
}

export function* orbitOf(subject: Subject, stem: Stem): Task<Orbit> {
  const { loop, steering, overflows } = subject, run = resume(subject, stem);
  const states: Assignment[] = [], steps: number[] = [], seen = new Map<string, number>();
  // Arrays count as equal only if nothing has been written to them.
  const arrays = new Map<Value, number>();
  const keyOf = (value: Value): bigint | number =>
    typeof value === "bigint"
      ? value
      : arrays.get(value) ?? arrays.set(value, arrays.size).size - 1;
  for (let step = 0; step < TERMINATION.longRun; step++) {
    if (run.block === loop.head) {
      const key = steering.changing.map((variable) => keyOf(run.evaluate(variable))).join();
      states.push(new Map(steering.variables.map((one) => [one, run.evaluate(one)])));
      steps.push(step);
      if (seen.has(key)) return { states, steps, repeats: seen.get(key), leaves: false };
      seen.set(key, states.length - 1);
    }
    const hasLeft = run.step(stem.inputs) || !loop.body.has(run.block);
    if (hasLeft || (run.evaluate(overflows.any) === 1n && dependsOnOrder(subject))) {
      return { states, steps, leaves: true };
    }
    if (sliceOver()) yield;
  }
  return { states, steps, leaves: false };
}

/** A loop that only tests for equality stays as surely among all integers as among those that wrap. */
function dependsOnOrder({ steering: { comparisons, changing } }: Subject): boolean {
  return comparisons.some((test) =>
    test.op !== "eq" && variablesOf([test]).some((variable) => changing.includes(variable))
  );
}

/** `value` as a term of the type of `variable`, unless that would be large. */
function termOf(value: Value, { width, indexWidth }: Term): Term | undefined {
  if (typeof value === "bigint") return constant(value, width);
  if (value.cells.size > TERMINATION.mostCells) return undefined;
  return [...value.cells].reduce(
    (array, [index, cell]) => store(array, constant(index, indexWidth), constant(cell, width)),
    filled(constant(value.rest, width), indexWidth),
  );
}

/**
 * The loop alone, started at the end of `stem` and always given its inputs, with a check that fails
 * wherever the run would leave it or end. An invariant of that is a recurrent set (Gupta et al., 2008).
 * Inner loops that are not known to end get a limit, so that the run does come back to the head.
 */
export function withoutEscape(
  subject: Subject,
  { replayed, inputs }: Stem,
  ends: (check: Check) => boolean,
): Monitored {
  const { loop, overflows } = subject, { program } = loop, { editor, numbers } = cutOut(loop);
  const check = editor.check(loop.check!);
  const failIf = (fails: Term): Statement => ({ kind: "check", check, fails });
  const fix = (variable: Term, value: Value | undefined): Statement[] => {
    const term = value !== undefined && termOf(value, variable);
    return term ? [assign(variable, term)] : editor.havoc(variable);
  };
  const closed = (statement: Statement): Statement[] => {
    if (statement.kind === "assume") return [failIf(not(statement.condition))];
    if (statement.kind === "check") return [failIf(statement.fails)];
    if (statement.kind !== "input") return [statement];
    const { variable, source } = program.inputs[statement.input];
    return source === "approximation" ? [statement] : fix(variable, valueIn(inputs, variable));
  };
  editor.blocks.forEach((block, at) => {
    editor.blocks[at] = { ...block, statements: block.statements.flatMap(closed) };
  });
  editor.prepend(START, readIn(loop).flatMap((one) => fix(one, replayed.valueAtEnd(one))));
  const counter = fresh("steps", 16), word = (value: number): Term => constant(value, 16);
  editor.prepend(HEAD, [assign(counter, word(0))]);
  for (const { head } of nestedIn(loop).filter(({ check }) => !check || !ends(check))) {
    const isLong = failIf(ult(word(TERMINATION.longRun), counter));
    editor.prepend(numbers.get(head)!, [isLong, assign(counter, add(counter, word(1)))]);
  }
  editor.prepend(EXIT, [failIf(TRUE)]);
  if (dependsOnOrder(subject)) editor.prepend(HEAD, [failIf(overflows.any)]);
  return { program: editor.finish(), checks: [check] };
}
