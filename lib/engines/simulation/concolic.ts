// Concolic execution (Godefroid, Klarlund and Sen, "DART", 2005): a concrete run reaches a deep state,
// and from there the solver finds the one input in billions that random ones miss. Inputs that were
// read on the way stay unknowns as long as no loop since has depended on them.

import { failureOf } from "../../encode/flat.ts";
import type { Trace } from "../../encode/system.ts";
import { InputCopies, Stepper, traceOf as traceOfSteps, type Visit } from "../../encode/unroll.ts";
import { decide } from "../../solver/decide.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { and, anyOf, constant, FALSE, fresh, TRUE } from "../../term/build.ts";
import { contentOf, viewOf } from "../../term/compile/registers.ts";
import { given } from "../../term/dependence.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term, Value } from "../../term/term.ts";
import { pairUp, substitution, variablesOf } from "../../term/walk.ts";
import { assignmentOf, type Checkpoint, type History, partsOf, traceOf } from "./history.ts";
import type { Crossing, Runner } from "./runner.ts";
import type { Simulator } from "./simulator.ts";

/** A model of `formula` in which `known` holds; none if that takes a large array. */
function* solveGiven(formula: Term, known: Assignment): Task<Assignment | undefined> {
  const rest = given(known)(formula);
  if (rest === FALSE || variablesOf([rest]).some((each) => known.has(each))) return undefined;
  const model = yield* decide(rest);
  return model && new Map([...model, ...known]);
}

/** A concrete run again, with unknowns for the inputs of its crossings. */
class ConcolicRun {
  /** When a run with other inputs takes the same crossings. */
  #path: Term = TRUE;
  /** The variables whose values depend on unknowns. */
  #symbolic: Map<Term, Term> = new Map();
  readonly #known: Map<Term, Value> = new Map();
  /** What each unknown was in the run. */
  readonly #original: Map<Term, Value> = new Map();
  /** By crossing: the unknown for each of its inputs. */
  readonly #unknowns: Map<History, Map<Term, Term>> = new Map();
  #lastCrossing: History | undefined;

  constructor(readonly simulator: Simulator) {}

  /** The values at `checkpoint`, which is in the component that the last crossing entered. */
  valuesAt({ state, history }: Checkpoint): Term[] {
    if (history !== this.#lastCrossing) {
      const { changed, read } = this.simulator.loopsOf(this.simulator.components[state.at]);
      for (const [variable, term] of this.#symbolic) {
        if (!changed.has(variable) && !read.has(variable)) continue;
        this.#symbolic.delete(variable);
        for (const unknown of variablesOf([term])) {
          if (this.#original.has(unknown)) this.#known.set(unknown, this.#original.get(unknown)!);
        }
      }
    }
    return viewOf(state).map((value, k) => {
      const variable = state.variables[k];
      if (this.#symbolic.has(variable)) return this.#symbolic.get(variable)!;
      if (typeof value === "bigint") return constant(value, variable.width);
      const copy = fresh("state", variable.width, variable.indexWidth);
      this.#known.set(copy, value);
      return copy;
    });
  }

  cross({ before, step, target }: Crossing, values: readonly Term[]): void {
    const { locations } = this.simulator.system;
    const { variables, inputs, transitions } = locations[before.state.at];
    const read = assignmentOf(step.inputs);
    const unknowns = pairUp(
      inputs,
      inputs.map((each) => fresh("input", each.width, each.indexWidth)),
    );
    for (const [input, unknown] of unknowns) this.#original.set(unknown, read.get(input)!);
    const here = substitution(new Map([...pairUp(variables, values), ...unknowns]));
    const transition = transitions.find((each) => each.target === target)!;
    this.#path = and(this.#path, here(transition.guard));
    this.#symbolic = pairUp(locations[target].variables, transition.values.map(here));
    this.#unknowns.set(step, unknowns);
    this.#lastCrossing = step;
  }

  /** A trace that fails within `depth` steps from `checkpoint`, where the state is `values`. */
  *failureAhead(
    checkpoint: Checkpoint,
    values: readonly Term[],
    depth: number,
  ): Task<Trace | undefined> {
    const stepper = new Stepper(this.simulator.system), copies = new InputCopies();
    let frame = new Map<number, Visit>([[checkpoint.state.at, { reached: this.#path, values }]]);
    const failures: Term[] = [];
    while (failures.length < depth && frame.size > 0) {
      const next = new Map<number, Visit>(), input = copies.at(failures.length);
      failures.push(anyOf([...frame].map(([at, visit]) => stepper.step(at, visit, input, next))));
      frame = next;
      if (sliceOver()) yield;
    }
    const model = yield* solveGiven(anyOf(failures), this.#known);
    if (!model) return undefined;
    const evaluate = evaluator(model), ahead = copies.valuesIn(model);
    const changed = new Map([...this.#unknowns].map(([step, unknowns]) => [
      step,
      new Map([...unknowns].map(([input, unknown]) => [input, evaluate(unknown)])),
    ]));
    const steps = failures.findIndex((fails) => evaluate(fails) === 1n) + 1;
    return [
      ...traceOf(partsOf(checkpoint.history), changed),
      ...traceOfSteps(Array.from({ length: steps }, (_, step) => ahead.get(step))),
    ];
  }
}

/** Looks for a failure within `depth` steps of `end`, and of each crossing that led there. */
export function* solveFrom(
  simulator: Simulator,
  crossings: readonly Crossing[],
  end: Checkpoint,
  depth: number,
): Task<Trace | undefined> {
  const run = new ConcolicRun(simulator);
  for (const crossing of crossings) {
    const { before } = crossing;
    const values = run.valuesAt(before);
    const mayFail = failureOf(simulator.system.locations[before.state.at]) !== FALSE;
    const trace = mayFail && before.depth > 0
      ? yield* run.failureAhead(before, values, 1)
      : undefined;
    if (trace) return trace;
    run.cross(crossing, values);
  }
  return yield* run.failureAhead(end, run.valuesAt(end), depth);
}

/** Adds to the accepted inputs some that lead from `state` to a location where no run has been. */
export function* unblock({ simulator, random }: Runner, { state }: Checkpoint): Task<void> {
  const { inputs, transitions } = simulator.system.locations[state.at];
  const goal = anyOf(
    transitions.filter(({ target }) => !simulator.visited[target]).map((t) => t.guard),
  );
  const model = yield* solveGiven(goal, pairUp(state.variables, viewOf(state)));
  if (!model) return;
  const evaluate = evaluator(model);
  const values = inputs.map((input) => contentOf(evaluate(input), input));
  simulator.learn(state.at, { variables: inputs, values }, random);
}
