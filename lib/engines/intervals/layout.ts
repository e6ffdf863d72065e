// What the analyses of one system share: which variables they track, how, and the steps as networks.

import type { System } from "../../encode/system.ts";
import { usedAsFloats } from "../../solver/intervals/cells.ts";
import { floats } from "../../solver/intervals/floats.ts";
import { integers } from "../../solver/intervals/integers.ts";
import { and, TRUE, variable } from "../../term/build.ts";
import { isFloatOp } from "../../term/evaluate.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import type { Slot } from "./box.ts";
import { Step } from "./step.ts";
import { Landmarks } from "./thresholds.ts";

function restricted(system: System, assumed: readonly Term[]): System {
  const locations = system.locations.map((location, at) => ({
    ...location,
    transitions: location.transitions.map((step) => ({
      ...step,
      guard: and(assumed[at], step.guard),
    })),
    failures: location.failures.map((step) => ({ ...step, guard: and(assumed[at], step.guard) })),
  }));
  return { ...system, locations };
}

/** The slots of every location, and its step once that is asked for. */
export class Layout {
  /** The system, with what is assumed as a part of every guard. */
  readonly system: System;
  /** By location. */
  readonly slots: readonly (readonly Slot[])[];
  readonly landmarks: Landmarks;
  readonly hasFloats: boolean;
  readonly #steps: Map<number, Step> = new Map();

  /** `assumed` are inductive invariants, one for each location. */
  constructor(
    given: System,
    withArrays: boolean,
    readonly assumed: readonly Term[] = given.locations.map(() => TRUE),
  ) {
    const system = this.system = restricted(given, assumed);
    const terms = postOrder(system.locations.flatMap(({ transitions, failures }) => [
      ...transitions.flatMap(({ guard, values }) => [guard, ...values]),
      ...failures.map(({ guard }) => guard),
    ]));
    const isFloat = usedAsFloats(terms, system.floats);
    const slotOf = (term: Term): Slot => ({
      variable: term,
      index: term.indexWidth > 0 ? variable("$any", term.indexWidth) : undefined,
      domain: isFloat.has(term) ? floats(term.width) : integers(term.width),
    });
    this.slots = system.locations.map(({ variables }) =>
      variables.filter(({ indexWidth }) => withArrays || indexWidth === 0).map(slotOf)
    );
    this.landmarks = new Landmarks(terms);
    this.hasFloats = terms.some(({ op }) => isFloatOp(op));
  }

  stepAt(at: number): Step {
    const step = this.#steps.get(at) ?? new Step(this.system.locations, this.slots, at);
    this.#steps.set(at, step);
    return step;
  }
}
