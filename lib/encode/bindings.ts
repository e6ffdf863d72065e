// The symbolic values of variables on one path: a persistent trie, so that a branch copies
// nothing and a join looks only at what the two sides changed.

import type { Term } from "../term/term.ts";

const BITS = 4, FAN_OUT = 1 << BITS;

/** Values by slot; `undefined` where a variable still has the value that the step began with. */
export type Bindings = readonly (Bindings | Term)[] | undefined;

/** The operations on bindings with a fixed number of slots. */
export class BindingTrie {
  readonly #topShift: number;

  constructor(slots: number) {
    let shift = 0;
    while (slots > FAN_OUT << shift) shift += BITS;
    this.#topShift = shift;
  }

  get(bindings: Bindings, slot: number): Term | undefined {
    let node: Bindings | Term = bindings;
    for (let shift = this.#topShift; node && shift >= 0; shift -= BITS) {
      node = (node as Bindings)![(slot >> shift) % FAN_OUT];
    }
    return node as Term | undefined;
  }

  set(bindings: Bindings, slot: number, value: Term, shift: number = this.#topShift): Bindings {
    const copy = bindings ? bindings.slice() : new Array(FAN_OUT).fill(undefined);
    const at = (slot >> shift) % FAN_OUT;
    copy[at] = shift === 0 ? value : this.set(copy[at], slot, value, shift - BITS);
    return copy;
  }

  /** `a` and `b` as one, with `choose` deciding each slot in which they differ. */
  join(
    a: Bindings,
    b: Bindings,
    choose: (slot: number, a?: Term, b?: Term) => Term | undefined,
    shift: number = this.#topShift,
    first: number = 0,
  ): Bindings {
    if (a === b) return a;
    const joined: (Bindings | Term)[] = [];
    for (let at = 0; at < FAN_OUT; at++) {
      const x = a?.[at], y = b?.[at], slot = first + (at << shift);
      if (x === y) joined.push(x);
      else if (shift === 0) joined.push(choose(slot, x as Term, y as Term));
      else joined.push(this.join(x as Bindings, y as Bindings, choose, shift - BITS, slot));
    }
    return joined.some((child) => child) ? joined : undefined;
  }
}
