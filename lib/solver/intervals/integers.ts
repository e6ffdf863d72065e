// Ranges of bit-vectors. A pattern has no sign, so a range bounds both of its readings; together
// they make one interval of negative numbers and one of the others, which also covers `x != 0`.

import { bitLength } from "../../term/bits.ts";
import { allOf, constant, eq, sle, ule } from "../../term/build.ts";
import { max, min } from "../../term/integers.ts";
import { covers, hull } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";
import type { Domain, IntegerRange, Span, Thresholds } from "./domain.ts";

export type { IntegerRange };

/** How to read a pattern. */
export type Reading = keyof IntegerRange;

function natural(low: bigint, high: bigint): IntegerRange {
  const bounds = { low, high };
  return { signed: bounds, unsigned: bounds };
}

/** False. Width 1 has only this range and the next two, so they compare by identity. */
export const NO: IntegerRange = natural(0n, 0n);
/** True, which is -1 when read as signed. */
export const YES: IntegerRange = {
  signed: { low: -1n, high: -1n },
  unsigned: { low: 1n, high: 1n },
};
/** True or false. */
export const MAYBE: IntegerRange = {
  signed: { low: -1n, high: 0n },
  unsigned: { low: 0n, high: 1n },
};

/** The ranges of one width. Get one from {@linkcode integers}. */
export class IntegerDomain implements Domain<IntegerRange> {
  readonly modulus: bigint;
  readonly full: IntegerRange;
  readonly largest: number;

  constructor(readonly width: number) {
    this.modulus = 1n << BigInt(width);
    const half = this.modulus >> 1n;
    this.full = width === 1 ? MAYBE : {
      signed: { low: -half, high: half - 1n },
      unsigned: { low: 0n, high: this.modulus - 1n },
    };
    this.largest = Math.min(Number(half - 1n), Number(half) * (1 - Number.EPSILON));
  }

  /** The patterns of the integers from `low` to `high`, which wrap around. */
  wrapped(low: bigint, high: bigint): IntegerRange {
    const { width, full } = this;
    if (width === 1) return low !== high ? MAYBE : low & 1n ? YES : NO;
    if (low >= 0n && high <= full.signed.high) return natural(low, high);
    if (high - low >= full.unsigned.high) return full;
    const signed = { low: BigInt.asIntN(width, low), high: BigInt.asIntN(width, high) };
    if (signed.low >= 0n && signed.low <= signed.high) return natural(signed.low, signed.high);
    const unsigned = { low: BigInt.asUintN(width, low), high: BigInt.asUintN(width, high) };
    return {
      signed: signed.low <= signed.high ? signed : full.signed,
      unsigned: unsigned.low <= unsigned.high ? unsigned : full.unsigned,
    };
  }

  /** The patterns whose `reading` is from `low` to `high`. */
  clamped(reading: Reading, low: bigint, high: bigint): IntegerRange | undefined {
    const limits = this.full[reading];
    low = max(low, limits.low);
    high = min(high, limits.high);
    return low <= high ? this.wrapped(low, high) : undefined;
  }

  /** The negative values of `range` and the others, as far as there are any. */
  halves(range: IntegerRange): readonly IntegerRange[] {
    const { signed, unsigned } = range;
    if (signed.low >= 0n || signed.high < 0n) return [range];
    return [
      this.wrapped(unsigned.low, signed.high),
      this.wrapped(signed.low, unsigned.high - this.modulus),
    ];
  }

  point(bits: bigint): IntegerRange {
    return this.wrapped(bits, bits);
  }

  only({ unsigned }: IntegerRange): bigint | undefined {
    return unsigned.low === unsigned.high ? unsigned.low : undefined;
  }

  patterns(range: IntegerRange): IntegerRange {
    return range;
  }

  meet(a: IntegerRange, b: IntegerRange): IntegerRange | undefined {
    if (a === b || b === this.full) return a;
    if (a === this.full) return this.#holds(b, a) ? a : b;
    if (this.#holds(b, a)) return a;
    const low = max(a.signed.low, b.signed.low), high = min(a.signed.high, b.signed.high);
    const least = max(a.unsigned.low, b.unsigned.low);
    const greatest = min(a.unsigned.high, b.unsigned.high);
    const positive = { low: max(low, least), high: min(high, greatest) };
    const hasPositive = positive.low <= positive.high;
    if (low >= 0n) return hasPositive ? this.wrapped(positive.low, positive.high) : undefined;
    const negative = {
      low: max(low, least - this.modulus),
      high: min(high, greatest - this.modulus),
    };
    if (negative.low > negative.high) {
      return hasPositive ? this.wrapped(positive.low, positive.high) : undefined;
    }
    if (!hasPositive) return this.wrapped(negative.low, negative.high);
    return {
      signed: { low: negative.low, high: positive.high },
      unsigned: { low: positive.low, high: negative.high + this.modulus },
    };
  }

  join(a: IntegerRange, b: IntegerRange): IntegerRange {
    if (a === b || this.#holds(a, b)) return a;
    if (this.width === 1) return MAYBE;
    const signed = hull(a.signed, b.signed);
    return { signed, unsigned: signed.low >= 0n ? signed : hull(a.unsigned, b.unsigned) };
  }

  without(range: IntegerRange, { unsigned }: IntegerRange): IntegerRange | undefined {
    let rest: IntegerRange | undefined;
    for (const { unsigned: { low, high } } of this.halves(range)) {
      const from = low === unsigned.low ? low + 1n : low;
      const to = high === unsigned.low ? high - 1n : high;
      if (from > to) continue;
      rest = rest ? this.join(rest, this.wrapped(from, to)) : this.wrapped(from, to);
    }
    return rest;
  }

  split(range: IntegerRange): readonly [IntegerRange, IntegerRange] | undefined {
    const halves = this.halves(range);
    if (halves.length === 2) return [halves[0], halves[1]];
    const { low, high } = range.signed;
    if (low === high) return undefined;
    if (low < 0n) {
      const middle = ~middleOf(~high, ~low);
      return [this.wrapped(middle, high), this.wrapped(low, middle - 1n)];
    }
    const middle = middleOf(low, high);
    return [this.wrapped(low, middle), this.wrapped(middle + 1n, high)];
  }

  sample(range: IntegerRange, position: number): bigint {
    const halves = this.halves(range);
    if (halves.length === 2) {
      return position < 0.5
        ? this.sample(halves[1], 2 * position)
        : this.sample(halves[0], 2 * position - 1);
    }
    const { low, high } = range.unsigned;
    return min(high, low + ((high - low + 1n) * BigInt(Math.floor(position * 2 ** 32)) >> 32n));
  }

  span({ signed }: IntegerRange): Span | undefined {
    const low = Number(signed.low), high = Number(signed.high);
    if (Number.isSafeInteger(low) && Number.isSafeInteger(high)) return { low, high };
    const error = Math.max(-low, high) * Number.EPSILON;
    return Number.isFinite(error) ? { low: low - error, high: high + error } : undefined;
  }

  within(low: number, high: number): IntegerRange | undefined {
    return this.clamped("signed", this.#integer(Math.ceil(low)), this.#integer(Math.floor(high)));
  }

  widen(old: IntegerRange, grown: IntegerRange, thresholds: Thresholds): IntegerRange {
    const widened = (reading: Reading): IntegerRange => {
      let { low, high } = grown[reading];
      if (low < old[reading].low) low = min(low, this.#integer(thresholds.below(Number(low))));
      if (high > old[reading].high) high = max(high, this.#integer(thresholds.above(Number(high))));
      return this.clamped(reading, low, high)!;
    };
    return this.meet(widened("signed"), widened("unsigned"))!;
  }

  describe(term: Term, range: IntegerRange): Term {
    const value = (bound: bigint): Term => constant(bound, this.width);
    const { signed, unsigned } = range;
    if (signed.low === signed.high) return eq(term, value(signed.low));
    const implied = this.wrapped(signed.low, signed.high).unsigned;
    return allOf([
      sle(value(signed.low), term),
      sle(term, value(signed.high)),
      ...unsigned.low > implied.low ? [ule(value(unsigned.low), term)] : [],
      ...unsigned.high < implied.high ? [ule(term, value(unsigned.high))] : [],
    ]);
  }

  #holds(outer: IntegerRange, inner: IntegerRange): boolean {
    return covers(outer.signed, inner.signed) &&
      (outer.signed === outer.unsigned || covers(outer.unsigned, inner.unsigned));
  }

  /** A whole number as a big integer; an infinity as one past every reading. */
  #integer(whole: number): bigint {
    return Number.isFinite(whole) ? BigInt(whole) : BigInt(Math.sign(whole)) * this.modulus;
  }
}

/** Where to cut natural numbers: halfway, or halfway in digits when the lengths differ much. */
function middleOf(low: bigint, high: bigint): bigint {
  if (high >> 8n <= low) return (low + high) >> 1n;
  return (1n << BigInt((bitLength(low) + bitLength(high)) >> 1)) - 1n;
}

const domains: IntegerDomain[] = [];

/** The domain of bit-vectors with `width` bits. */
export function integers(width: number): IntegerDomain {
  return domains[width] ??= new IntegerDomain(width);
}
