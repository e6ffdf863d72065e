// A state by variable while a pass is inside one node. Writes go to a plain array, and only the
// last for each variable reaches the persistent map that flows on along the edges.

import { type Trie, Tries } from "../../support/trie.ts";
import type { Term } from "../../term/term.ts";
import type { Registry } from "../graph.ts";

export class Overlay<T> {
  readonly tries: Tries<T>;
  #base: Trie<T>;
  readonly #values: (T | undefined)[];
  readonly #isWritten: Uint8Array;
  #written: number[] = [];

  /** Covers the variables that `registry` has now. */
  constructor(readonly registry: Registry) {
    this.tries = new Tries(registry.size);
    this.#values = new Array(registry.size).fill(undefined);
    this.#isWritten = new Uint8Array(registry.size);
  }

  open(base: Trie<T>): void {
    this.#base = base;
  }

  get(variable: Term): T | undefined {
    const slot = this.registry.slotOf(variable);
    return this.#isWritten[slot] ? this.#values[slot] : this.tries.get(this.#base, slot);
  }

  set(variable: Term, value: T | undefined): void {
    const slot = this.registry.slotOf(variable);
    if (!this.#isWritten[slot]) this.#written.push(slot);
    this.#isWritten[slot] = 1;
    this.#values[slot] = value;
  }

  /** The base with all writes since `open`. */
  close(): Trie<T> {
    let trie = this.#base;
    for (const slot of this.#written) {
      trie = this.tries.set(trie, slot, this.#values[slot]);
      this.#isWritten[slot] = 0;
    }
    this.#written = [];
    return trie;
  }
}
