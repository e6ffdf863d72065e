// An AIGER circuit as a transition system, cut down to what can influence a bad state or a
// constraint. Constraints hold in every state of a path, the bad one included.

import type { Location } from "../../encode/system.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { allOf, and, anyOf, bool, FALSE, not, variable } from "../../term/build.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { circuitSystem } from "../control.ts";
import { pathsBy, type Problem, type Step, TERMS_PER_CLOCK_READ } from "../problem.ts";
import type { Aiger } from "./parse.ts";

/** The system whose failure is reachable exactly if one of the bad states of `file` is. */
export function* aigerProblem(file: Aiger): Task<Problem> {
  const { nexts, resets, operands } = file;
  const firstLatch = file.inputs + 1, firstGate = firstLatch + nexts.length;
  const cone = coneOf(file);
  const terms: Term[] = new Array(cone.length);
  const termOf = (literal: number): Term =>
    literal & 1 ? not(terms[literal >> 1]) : terms[literal >> 1];
  const inputs: number[] = [], latches: number[] = [];
  terms[0] = FALSE;
  for (let index = 1; index < cone.length; index++) {
    if (index % TERMS_PER_CLOCK_READ === 0 && sliceOver()) yield;
    if (!cone[index]) continue;
    if (index < firstGate) {
      terms[index] = variable(`aiger.x${index}`, 1);
      (index < firstLatch ? inputs : latches).push(index);
    } else {
      const at = 2 * (index - firstGate);
      terms[index] = and(termOf(operands[at]), termOf(operands[at + 1]));
    }
  }
  const unset = new Map(
    latches.filter((index) => resets[index - firstLatch] > 1)
      .map((index) => [index, variable(`aiger.any${index}`, 1)]),
  );
  const start: Location = {
    block: 0,
    variables: [],
    inputs: [...unset.values()],
    transitions: [{
      target: 1,
      guard: bool(true),
      values: latches.map((index) => unset.get(index) ?? bool(resets[index - firstLatch] === 1)),
    }],
    failures: [],
    premises: [],
  };
  const allowed = allOf(Array.from(file.constraints, termOf));
  const bad = anyOf(Array.from(file.bad, termOf));
  const loop: Location = {
    block: 1,
    variables: latches.map((index) => terms[index]),
    inputs: inputs.map((index) => terms[index]),
    transitions: [{
      target: 1,
      guard: and(allowed, not(bad)),
      values: latches.map((index) => termOf(nexts[index - firstLatch])),
    }],
    failures: [{ check: 0, guard: and(allowed, bad) }],
    premises: [],
  };

  function* replay(first: Assignment, steps: Iterable<Step>): Iterable<Uint8Array> {
    const values = new Uint8Array(cone.length);
    const valueOf = (literal: number): number => values[literal >> 1] ^ (literal & 1);
    values.set(resets.map((reset) => reset === 1 ? 1 : 0), firstLatch);
    for (const [index, input] of unset) values[index] = first.get(input) ? 1 : 0;
    for (const step of steps) {
      for (const index of inputs) values[index] = step.inputs.get(terms[index]) ? 1 : 0;
      for (let index = firstGate, at = 0; index < values.length; index++, at += 2) {
        values[index] = valueOf(operands[at]) & valueOf(operands[at + 1]);
      }
      if (!file.constraints.every(valueOf)) throw new Error("the path breaks a constraint");
      if (step.last && !file.bad.some(valueOf)) throw new Error("the path ends in no bad state");
      yield values.subarray(1, firstGate);
      values.set(nexts.map(valueOf), firstLatch);
    }
  }

  const system = yield* circuitSystem(start, loop);
  return { format: "aiger", system, warnings: file.warnings, ...pathsBy(replay, firstGate - 1) };
}

/** For each variable, 1 if a bad state or a constraint depends on it in some step. */
function coneOf({ inputs, nexts, operands, bad, constraints }: Aiger): Uint8Array {
  const firstGate = 1 + inputs + nexts.length;
  const cone = new Uint8Array(firstGate + operands.length / 2);
  const stack = [...bad, ...constraints];
  while (stack.length > 0) {
    const index = stack.pop()! >> 1;
    if (cone[index]) continue;
    cone[index] = 1;
    const at = 2 * (index - firstGate);
    if (at >= 0) stack.push(operands[at], operands[at + 1]);
    else if (index > inputs) stack.push(nexts[index - inputs - 1]);
  }
  return cone;
}
