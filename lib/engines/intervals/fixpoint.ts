// Abstract interpretation (Cousot and Cousot, 1977) on boxes. They grow, by widening along back
// edges, until every step stays inside; then they shrink to what the steps really reach. A location
// has one box for each combination of values that its separated variables take.

import type { System } from "../../encode/system.ts";
import { usedAsFloats } from "../../solver/intervals/cells.ts";
import { FloatDomain, floats } from "../../solver/intervals/floats.ts";
import { integers } from "../../solver/intervals/integers.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { type Box, join, type Slot, widen } from "./box.ts";
import { type Image, Step } from "./step.ts";
import { Landmarks } from "./thresholds.ts";

/** How often a box grows along a back edge before it is widened. */
const PLAIN_JOINS = 1;

const NARROWING_ROUNDS = 3;

/** What all analyses of one system share. */
export class Layout {
  readonly slots: readonly (readonly Slot[])[];
  readonly landmarks: Landmarks;
  readonly #steps: Map<number, Step> = new Map();

  constructor(readonly system: System) {
    const terms = postOrder(system.locations.flatMap(({ transitions, failures }) => [
      ...transitions.flatMap(({ guard, values }) => [guard, ...values]),
      ...failures.map(({ guard }) => guard),
    ]));
    const isFloat = usedAsFloats(terms, system.floats);
    const slotOf = (variable: Term): Slot => ({
      variable,
      domain: isFloat.has(variable) ? floats(variable.width) : integers(variable.width),
    });
    this.slots = system.locations.map(({ variables }) =>
      variables.filter(({ indexWidth }) => indexWidth === 0).map(slotOf)
    );
    this.landmarks = new Landmarks(terms);
  }

  stepAt(at: number): Step {
    const step = this.#steps.get(at) ?? new Step(this.system.locations, this.slots, at);
    this.#steps.set(at, step);
    return step;
  }
}

/** One box of a location. Once the boxes have grown, each of its `images` lies in another. */
interface Part {
  box: Box;
  images: readonly Image[];
  /** How often the box grew along a back edge, and how often each of its ranges was widened. */
  growths: number;
  readonly widenings: Uint16Array;
}

export class Fixpoint {
  /** For each location, by the values of the separated variables. */
  readonly #parts: Map<string, Part>[];
  /** For each location, the slots of the separated variables. */
  readonly #separated: readonly (readonly number[])[];

  constructor(readonly layout: Layout, separated: ReadonlySet<Term>) {
    this.#parts = layout.slots.map(() => new Map());
    this.#separated = layout.slots.map((slots) =>
      [...slots.keys()].filter((at) => separated.has(slots[at].variable))
    );
  }

  /** For each location, boxes that hold its reachable states once {@linkcode grow} has succeeded. */
  get boxes(): Box[][] {
    return this.#parts.map((parts) => [...parts.values()].map(({ box }) => box));
  }

  /** Grows the boxes until they are inductive; false if a location needs more than `mostBoxes`. */
  *grow(mostBoxes: number): Task<boolean> {
    const pending = this.#parts.map(() => new Set<Part>());
    pending[0].add(this.#absorb({ target: 0, box: [] }, false)!);
    for (let at; (at = pending.findIndex(({ size }) => size > 0)) >= 0;) {
      const [part] = pending[at];
      pending[at].delete(part);
      part.images = this.#imagesOf(at, part.box);
      for (const image of part.images) {
        const grown = this.#absorb(image, image.target <= at);
        if (grown) pending[image.target].add(grown);
        if (this.#parts[image.target].size > mostBoxes) return false;
      }
      if (sliceOver()) yield;
    }
    return true;
  }

  /** Shrinks each box to the images in it, which keeps the boxes inductive. */
  *narrow(): Task<void> {
    for (let round = 0, changed = true; changed && round < NARROWING_ROUNDS; round++) {
      changed = false;
      for (let at = 1; at < this.#parts.length; at++) {
        const slots = this.layout.slots[at], arriving = this.#arrivingAt(at);
        for (const [key, part] of this.#parts[at]) {
          const box = arriving.get(key);
          if (box && join(slots, box, part.box) === box) continue;
          changed = true;
          if (!box) this.#parts[at].delete(key);
          else {
            part.box = box;
            const images = this.#imagesOf(at, box);
            // Deduction is not monotonic; the images of the larger box remain true.
            if (images.every((image) => this.#isCovered(image))) part.images = images;
          }
          if (sliceOver()) yield;
        }
      }
    }
  }

  #imagesOf(at: number, box: Box): Image[] {
    return this.layout.stepAt(at).images(box, (target) => this.#separated[target]);
  }

  #keyOf({ target, box }: Image): string {
    const slots = this.layout.slots[target];
    return this.#separated[target].map((at) => slots[at].domain.only(box[at].range)).join();
  }

  #isCovered(image: Image): boolean {
    const box = this.#parts[image.target].get(this.#keyOf(image))?.box;
    return box !== undefined && join(this.layout.slots[image.target], box, image.box) === box;
  }

  /** A box around the images at location `at`, for each key. */
  #arrivingAt(at: number): Map<string, Box> {
    const arriving = new Map<string, Box>();
    for (const parts of this.#parts) {
      for (const image of parts.values().flatMap(({ images }) => images)) {
        if (image.target !== at) continue;
        const key = this.#keyOf(image), known = arriving.get(key);
        arriving.set(key, known ? join(this.layout.slots[at], known, image.box) : image.box);
      }
    }
    return arriving;
  }

  /** Makes a box hold `image`. Gives its part if it had to change. */
  #absorb(image: Image, isBackEdge: boolean): Part | undefined {
    const slots = this.layout.slots[image.target], parts = this.#parts[image.target];
    const key = this.#keyOf(image), part = parts.get(key);
    if (!part) {
      const widenings = new Uint16Array(slots.length);
      return parts.set(key, { box: image.box, images: [], growths: 0, widenings }).get(key);
    }
    const grown = join(slots, part.box, image.box);
    if (grown === part.box) return undefined;
    part.box = isBackEdge && part.growths++ >= PLAIN_JOINS
      ? widen(
        slots,
        part.box,
        grown,
        (at) =>
          this.layout.landmarks.thresholds(
            slots[at].domain instanceof FloatDomain,
            part.widenings[at]++,
          ),
      )
      : grown;
    return part;
  }
}
