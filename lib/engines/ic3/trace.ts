// Turns a chain of obligations into a run. The search keeps no inputs; they are found here, step by
// step, for the state that the run has really reached.

import { type Literal, numberOf } from "../../circuit/aig.ts";
import { failureOf } from "../../encode/flat.ts";
import type { Stretch, Trace } from "../../encode/system.ts";
import type { Task } from "../../support/task.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { ArrayValue, Assignment, Term, Value } from "../../term/term.ts";
import { pairUp } from "../../term/walk.ts";
import { Frames } from "./frames.ts";
import type { Obligation } from "./obligations.ts";
import type { Place } from "./place.ts";

/** The run from `start`; `undefined` if it only exists because array reads are approximated. */
export function* traceFrom(start: Obligation): Task<Trace | undefined> {
  const solvers = new Map<Place, Frames>();
  const trace: Stretch[] = [];
  let state: Assignment = new Map();
  for (let { site, successor } = start;; { site, successor } = successor.obligation) {
    const { place } = site, edge = successor?.edge;
    const goals = edge
      ? [edge.guard, ...successor!.obligation.cube.map((literal) => edge.before(literal))]
      : [site.fails];
    if (!solvers.has(place)) solvers.set(place, new Frames(place));
    const solver = solvers.get(place)!;
    if (!(yield* solver.allows(1, [...stateLiterals(place, state), ...goals]))) return undefined;
    const inputs = inputsOf(solver, state);
    trace.push({ inputs, steps: 1n });
    const evaluate = evaluator(new Map([...state, ...inputs]));
    if (!evaluate(edge?.transition.guard ?? failureOf(place.location))) return undefined;
    if (!successor) return trace;
    const { target, transition } = successor.edge;
    state = pairUp(target.place.location.variables, transition.values.map(evaluate));
  }
}

function stateLiterals({ aig, atoms }: Place, state: Assignment): Literal[] {
  const evaluate = evaluator(state);
  return [...atoms].filter(([node]) => !aig.isGate(node)).map(([node, { word, bit, sign }]) =>
    2 * node + (Number((evaluate(word) as bigint) >> BigInt(bit) & 1n) ^ sign ^ 1)
  );
}

function inputsOf(solver: Frames, state: Assignment): Assignment {
  const inputs = new Map<Term, Value>();
  const reads: [Term, bigint][] = [];
  for (const [term, bits] of solver.place.inputs) {
    const value = numberOf(bits, (bit) => solver.holds(bit));
    if (term.op === "select") reads.push([term, value]);
    else if (term.op === "var" && value !== 0n) inputs.set(term, value);
  }
  for (const [{ args: [array, index] }, value] of reads) {
    if (state.has(array) || value === 0n) continue;
    const at = evaluator(new Map([...state, ...inputs]))(index) as bigint;
    const cells = new Map((inputs.get(array) as ArrayValue | undefined)?.cells).set(at, value);
    inputs.set(array, { rest: 0n, cells });
  }
  return inputs;
}
