// Upper bounds on sums of quantities: ranges, orderings and differences. The sums are of true
// integers, so a fact is stated at a width where nothing wraps.

import { GUESSES, PRICE } from "../../support/tuning.ts";
import { bitLength } from "../../term/bits.ts";
import { add, constant, less, not, sle, TRUE } from "../../term/build.ts";
import { abs } from "../../term/integers.ts";
import { boundsOf } from "../../term/rewrite/bounds.ts";
import type { Term } from "../../term/term.ts";
import type { Fact, Guesses } from "./guesses.ts";
import { numberIn, type Quantity, sidesOf, type Sum } from "./quantity.ts";
import type { State } from "./state.ts";

/** Likely bounds, ascending. */
export interface Thresholds {
  readonly all: readonly bigint[];
  /** Without the many cases of a `switch` or of an array's indices. */
  readonly ofOrderings: readonly bigint[];
}

/** The greatest value that the types allow `sum`. */
export function ceilingOf(sum: Sum): bigint {
  return sum.reduce((total, [factor, { term, signed }]) => {
    return total + factor * boundsOf(term, signed)[factor < 0n ? "low" : "high"];
  }, 0n);
}

function valueOf(sum: Sum, state: State): bigint {
  let value = 0n;
  for (const [factor, quantity] of sum) value += factor * numberIn(state, quantity);
  return value;
}

export function atMost(sum: Sum, limit: bigint): Term {
  if (limit >= ceilingOf(sum)) return TRUE;
  const [[factor, { term, signed }], second] = sum;
  if (!second && abs(factor) === 1n) {
    const edge = constant(factor * limit, term.width);
    return not(factor > 0n ? less(edge, term, signed) : less(term, edge, signed));
  }
  const plainOrder = sum.length === 2 && abs(factor) === 1n && second[0] === -factor &&
    second[1].signed === signed && second[1].term.width === term.width;
  if (plainOrder && (limit === 0n || limit === -1n)) {
    const [low, high] = sidesOf(sum, term.width);
    return limit === 0n ? not(less(high, low, signed)) : less(low, high, signed);
  }
  const weight = sum.reduce((total, [factor]) => total + abs(factor), 0n);
  const width = Math.max(...sum.map(([, { term }]) => term.width)) + bitLength(weight) + 2;
  const [low, high] = sidesOf(sum, width);
  return sle(low, add(high, constant(limit, width)));
}

/** The least bound that the states allow; once it has been asked for, the next threshold. */
export class UpperBound implements Guesses {
  #limit: bigint | undefined;
  #raises: number = 0;
  #fact: Fact[] | undefined;

  constructor(private readonly sum: Sum, private readonly thresholds: Thresholds) {}

  admit(state: State): void {
    if (this.#raises > GUESSES.mostRaises) return;
    const value = valueOf(this.sum, state);
    if (this.#limit !== undefined && value <= this.#limit) return;
    if (this.#fact) this.#raises++;
    this.#fact = undefined;
    // Sums are many and seldom meet a threshold exactly, so after a few raises they take strides.
    const skipped = this.#raises > 3 && this.sum.length > 1 ? abs(value) : 0n;
    const thresholds = this.#raises > 3 ? this.thresholds.ofOrderings : this.thresholds.all;
    this.#limit = this.#raises === 0 ? value : thresholds.find((limit) => limit >= value + skipped);
    if (this.#limit === undefined) this.#raises = Infinity;
  }

  facts(): Fact[] {
    if (this.#raises > GUESSES.mostRaises) return [];
    // A bound that the program never mentions is likely an accident of the samples.
    const accidental = !this.thresholds.all.includes(this.#limit!);
    const cost = 2 * this.sum.length + (accidental ? 12 : 0);
    return this.#fact ??= [{ term: atMost(this.sum, this.#limit!), cost }];
  }
}

/** A bound that doubles once it is past the program's own: enough to rule out overflow. */
export class Magnitude implements Guesses {
  #limit: bigint = 0n;

  constructor(private readonly sum: Sum, private readonly thresholds: Thresholds) {}

  admit(state: State): void {
    const value = valueOf(this.sum, state);
    if (value <= this.#limit) return;
    const bits = bitLength(value), most = bitLength(ceilingOf(this.sum));
    // Only near the limit of the type is there no room to spare.
    this.#limit = this.thresholds.ofOrderings.find((limit) => limit >= value) ??
      1n << BigInt(Math.max(bits, most - GUESSES.spareBits));
  }

  facts(): Fact[] {
    return [{ term: atMost(this.sum, this.#limit), cost: PRICE.magnitude }];
  }
}

/** Every sum of `size` different quantities, each added or subtracted. */
export function* signedSums(quantities: readonly Quantity[], size: number): Iterable<Sum> {
  if (size === 0) return yield [];
  for (const [at, quantity] of quantities.entries()) {
    for (const rest of signedSums(quantities.slice(at + 1), size - 1)) {
      yield [[1n, quantity], ...rest];
      yield [[-1n, quantity], ...rest];
    }
  }
}
