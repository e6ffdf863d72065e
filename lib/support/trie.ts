// Persistent maps from small numbers, for states that flow along a graph: a branch copies nothing,
// and a join looks only at what the two sides changed.

const BITS = 4, FAN_OUT = 1 << BITS;

/** Values by slot. The empty map is `undefined`. */
export type Trie<T> = readonly (Trie<T> | T)[] | undefined;

/** The operations on tries with a fixed number of slots. */
export class Tries<T> {
  readonly #topShift: number = 0;

  constructor(slots: number) {
    while (slots > FAN_OUT << this.#topShift) this.#topShift += BITS;
  }

  get(trie: Trie<T>, slot: number): T | undefined {
    let node: Trie<T> | T = trie;
    for (let shift = this.#topShift; node && shift >= 0; shift -= BITS) {
      node = (node as Trie<T>)![(slot >> shift) % FAN_OUT];
    }
    return node as T | undefined;
  }

  set(trie: Trie<T>, slot: number, value: T | undefined, shift: number = this.#topShift): Trie<T> {
    const at = (slot >> shift) % FAN_OUT, before = trie?.[at];
    const after = shift === 0 ? value : this.set(before as Trie<T>, slot, value, shift - BITS);
    if (after === before) return trie;
    const copy = trie ? trie.slice() : new Array(FAN_OUT).fill(undefined);
    copy[at] = after;
    return after !== undefined || copy.some((child) => child !== undefined) ? copy : undefined;
  }

  /** The slots of either, with the values of `a` where it has them; `a` itself if `b` adds none. */
  union(a: Trie<T>, b: Trie<T>, shift: number = this.#topShift): Trie<T> {
    if (a === b || !a || !b) return a ?? b;
    return merged(
      a,
      b,
      (x, y) => shift === 0 ? x ?? y : this.union(x as Trie<T>, y as Trie<T>, shift - BITS),
    );
  }

  /** `a` and `b` as one, with `choose` deciding each slot in which they differ. */
  join(
    a: Trie<T>,
    b: Trie<T>,
    choose: (slot: number, a?: T, b?: T) => T | undefined,
    shift: number = this.#topShift,
    first: number = 0,
  ): Trie<T> {
    if (a === b) return a;
    const joined: (Trie<T> | T)[] = [];
    for (let at = 0; at < FAN_OUT; at++) {
      const x = a?.[at], y = b?.[at], slot = first + (at << shift);
      if (x === y) joined.push(x);
      else if (shift === 0) joined.push(choose(slot, x as T, y as T));
      else joined.push(this.join(x as Trie<T>, y as Trie<T>, choose, shift - BITS, slot));
    }
    return joined.some((child) => child !== undefined) ? joined : undefined;
  }

  /** The slots of both, with what `choose` makes of two values that differ. */
  intersection(
    a: Trie<T>,
    b: Trie<T>,
    choose: (a: T, b: T) => T | undefined,
    shift: number = this.#topShift,
  ): Trie<T> {
    if (a === b || !a || !b) return a && b;
    return merged(a, b, (x, y) => {
      if (shift > 0) return this.intersection(x as Trie<T>, y as Trie<T>, choose, shift - BITS);
      return x === undefined || y === undefined ? undefined : choose(x as T, y as T);
    });
  }
}

/** Combines two nodes child by child, and shares one of them if the result equals it. */
function merged<C>(a: readonly C[], b: readonly C[], combine: (x: C, y: C) => C): readonly C[] {
  const children = a.map((x, at) => x === b[at] ? x : combine(x, b[at]));
  if (children.every((child, at) => child === a[at])) return a;
  return children.every((child, at) => child === b[at]) ? b : children;
}
