// Unrolling at the word level. A frame holds only the locations that a run can be at by then, and
// its values are terms over earlier inputs, so constants and equal subterms carry across frames.

import {
  allOf,
  and,
  anyOf,
  constant,
  eq,
  FALSE,
  implies,
  ite,
  or,
  TRUE,
  variable,
} from "../term/build.ts";
import { Template } from "../term/template.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { pairUp, substitution } from "../term/walk.ts";
import { failureOf } from "./flat.ts";
import type { Location, Stretch, System, Trace } from "./system.ts";

/** The runs that are at one location. */
export interface Visit {
  readonly reached: Term;
  /** In the order of the location's variables; meaningful where `reached` holds. */
  readonly values: readonly Term[];
}

/** By location. */
export type Frame = ReadonlyMap<number, Visit>;

/** Where `invariants` hold of every run in `frame`. */
export function holdsIn(system: System, invariants: readonly Term[], frame: Frame): Term {
  return allOf([...frame].map(([at, { reached, values }]) => {
    const atValues = substitution(pairUp(system.locations[at].variables, values));
    return implies(reached, atValues(invariants[at]));
  }));
}

/** Every state of every location but the first, which no transition enters. */
function anyState({ locations }: System): Frame {
  const width = 32 - Math.clz32(locations.length);
  const frame = new Map<number, Visit>();
  for (let at = 1; at < locations.length; at++) {
    const reached = locations.length === 2 ? TRUE : eq(variable("$at", width), constant(at, width));
    frame.set(at, { reached, values: locations[at].variables });
  }
  return frame;
}

/** The runs of `a` and of `b`, which exclude each other. */
function joinVisits(a: Visit, b: Visit | undefined): Visit {
  if (!b) return a;
  const values = a.values.map((value, i) => ite(a.reached, value, b.values[i]));
  return { reached: or(a.reached, b.reached), values };
}

interface Prepared {
  readonly template: Template;
  readonly failure: Term;
  /** Each variable's place among the location's. */
  readonly places: ReadonlyMap<Term, number>;
}

function prepare(location: Location): Prepared {
  const failure = failureOf(location);
  const roots = location.transitions.flatMap(({ guard, values }) => [guard, ...values]);
  const places = new Map(location.variables.map((variable, place) => [variable, place]));
  return { template: new Template([failure, ...roots]), failure, places };
}

/** Takes steps of a system symbolically. */
export class Stepper {
  readonly #prepared: Prepared[] = [];

  constructor(readonly system: System) {}

  /** Adds the successors of `visit` to `next`, and returns when the step fails instead. */
  step(at: number, visit: Visit, input: (variable: Term) => Term, next: Map<number, Visit>): Term {
    const location = this.system.locations[at];
    const { template, failure, places } = this.#prepared[at] ??= prepare(location);
    template.bind((variable) =>
      places.has(variable) ? visit.values[places.get(variable)!] : input(variable)
    );
    for (const { target, guard, values } of location.transitions) {
      const reached = and(visit.reached, template.instance(guard));
      if (reached === FALSE) continue;
      const arrival = { reached, values: values.map((value) => template.instance(value)) };
      next.set(target, joinVisits(arrival, next.get(target)));
    }
    return and(visit.reached, template.instance(failure));
  }
}

/** Copies of a system's inputs, one for each step. */
export class InputCopies {
  readonly #origins: Map<Term, { input: Term; step: number }> = new Map();

  at(step: number): (input: Term) => Term {
    const copies = new Map<Term, Term>();
    return (input) => {
      let copy = copies.get(input);
      if (!copy) {
        copy = variable(`${input.name}@${step}`, input.width, input.indexWidth);
        copies.set(input, copy);
        this.#origins.set(copy, { input, step });
      }
      return copy;
    };
  }

  /** The values that `model` gives the inputs, by step; steps without any are left out. */
  valuesIn(model: Assignment): Map<number, Map<Term, Value>> {
    const steps = new Map<number, Map<Term, Value>>();
    for (const [copy, value] of model) {
      const origin = this.#origins.get(copy);
      if (!origin || value === 0n) continue;
      steps.set(origin.step, (steps.get(origin.step) ?? new Map()).set(origin.input, value));
    }
    return steps;
  }
}

/** One stretch for each stretch of steps with equal inputs. */
export function traceOf(steps: Iterable<Assignment | undefined>): Trace {
  const trace: Stretch[] = [];
  for (const inputs of steps) {
    const last = trace.at(-1);
    const same = last && last.inputs.size === (inputs?.size ?? 0) &&
      [...last.inputs].every(([input, value]) => inputs!.get(input) === value);
    if (same) trace[trace.length - 1] = { inputs: last.inputs, steps: last.steps + 1n };
    else trace.push({ inputs: inputs ?? new Map(), steps: 1n });
  }
  return trace;
}

export class Unroller {
  /** The runs after `depth` steps. */
  frame: Frame;
  depth: number = 0;
  readonly #stepper: Stepper;
  readonly #inputs: InputCopies = new InputCopies();

  /** Runs begin at the system's start, or in any state after it. */
  constructor(system: System, from: "start" | "anywhere") {
    this.#stepper = new Stepper(system);
    this.frame = from === "start"
      ? new Map([[0, { reached: TRUE, values: [] }]])
      : anyState(system);
  }

  /** When a run is still going. */
  get running(): Term {
    return anyOf([...this.frame.values()].map(({ reached }) => reached));
  }

  /** Moves to the next frame, and returns when the step there fails. */
  step(): Term {
    const next = new Map<number, Visit>(), input = this.#inputs.at(this.depth++);
    let fails = FALSE;
    for (const [at, visit] of this.frame) {
      fails = or(fails, this.#stepper.step(at, visit, input, next));
    }
    this.frame = next;
    return fails;
  }

  /** The first `steps` steps of the run that `model` picks. */
  trace(model: Assignment, steps: number): Trace {
    const values = this.#inputs.valuesIn(model);
    return traceOf(Array.from({ length: steps }, (_, step) => values.get(step)));
  }
}
