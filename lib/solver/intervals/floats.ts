// Ranges of floats: an interval in the order that puts -0 before +0, and whether NaN is possible.
// Rounding is monotonic, so rounding the ends of an exact interval as the format does is exact.
// The ends are doubles; for the two wider formats they are rounded outwards instead.

import { allOf, anyOf, constant, eq, extract, FALSE, float, not, TRUE } from "../../term/build.ts";
import { floatBits, floatValue, formatOf } from "../../term/float/format.ts";
import type { Term } from "../../term/term.ts";
import type { Domain, Span, Thresholds } from "./domain.ts";
import { type IntegerRange, integers } from "./integers.ts";

/** The floats from `low` to `high`, and every NaN if `nan` holds. */
export interface FloatRange extends Span {
  readonly nan: boolean;
}

/** The range of NaN alone. Its ends are the wrong way round, so they never win in a hull. */
export const ONLY_NAN: FloatRange = { low: Infinity, high: -Infinity, nan: true };

/** Every float but NaN. */
export const ORDERED: FloatRange = { low: -Infinity, high: Infinity, nan: false };

/** Whether the sign bit is set. */
export function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

/** `a < b`, where -0 is below +0. */
function precedes(a: number, b: number): boolean {
  return a < b || (a === b && Object.is(a, -0) && Object.is(b, 0));
}

/** The range with these ends, which may be the wrong way round. */
export function floatRange(low: number, high: number, nan: boolean): FloatRange | undefined {
  if (!precedes(high, low)) return { low, high, nan };
  return nan ? ONLY_NAN : undefined;
}

/** The largest absolute value in `span`. */
export function magnitude({ low, high }: Span): number {
  return Math.max(-low, high);
}

const double: Float64Array = new Float64Array(1);
const doubleBits: BigInt64Array = new BigInt64Array(double.buffer);

/** The next double above `value`, taking the two zeros as neighbours. */
function nextDouble(value: number): number {
  if (value === Infinity) return value;
  if (Object.is(value, -0)) return 0;
  double[0] = value;
  doubleBits[0] += value < 0 ? -1n : 1n;
  return double[0];
}

/** The ranges of one format. Get one from {@linkcode floats}. */
export class FloatDomain implements Domain<FloatRange> {
  readonly full: FloatRange = { low: -Infinity, high: Infinity, nan: true };
  /** Whether the format has values between neighbouring doubles. */
  readonly wide: boolean;
  readonly largest: number;
  /** The smallest positive end. */
  readonly tiniest: number;
  /** The most that rounding changes a normal number, relative to it. */
  readonly roundoff: number;
  readonly #round: (value: number) => number;

  constructor(readonly width: number) {
    const { precision, bias } = formatOf(Math.min(width, 64));
    this.wide = width > 64;
    this.roundoff = 2 ** -precision;
    this.largest = (2 - 2 * this.roundoff) * 2 ** bias;
    this.tiniest = floatValue(1n, Math.min(width, 64));
    this.#round = width === 16 ? Math.f16round : width === 32 ? Math.fround : (value) => value;
  }

  /** What rounding makes of the real numbers between two ends that were rounded to doubles. */
  rounded(low: number, high: number, nan: boolean): FloatRange | undefined {
    if (precedes(high, low)) return nan ? ONLY_NAN : undefined;
    return this.wide
      ? { low: -nextDouble(-low), high: nextDouble(high), nan }
      : { low: this.#round(low), high: this.#round(high), nan };
  }

  /** The next end above `value`, which is one. */
  after(value: number): number {
    if (this.width >= 64 || value === Infinity || Object.is(value, -0)) return nextDouble(value);
    if (value === -Infinity) return -this.largest;
    return this.#round(value + Math.max(Math.abs(value) * this.roundoff * 1.25, this.tiniest)) ||
      -0;
  }

  /** The next end below `value`, which is one. */
  before(value: number): number {
    return -this.after(-value);
  }

  point(bits: bigint): FloatRange {
    const value = floatValue(bits, this.width);
    if (Number.isNaN(value)) return ONLY_NAN;
    const nearest = this.wide ? floatBits(value, this.width) : bits;
    if (nearest === bits) return { low: value, high: value, nan: false };
    return (nearest < bits) === isNegative(value)
      ? { low: this.before(value), high: value, nan: false }
      : { low: value, high: this.after(value), nan: false };
  }

  only({ low, high, nan }: FloatRange): bigint | undefined {
    return !nan && Object.is(low, high) ? floatBits(low, this.width) : undefined;
  }

  /** Within one sign, patterns are ordered as the magnitudes. */
  patterns({ low, high, nan }: FloatRange): IntegerRange {
    const { width } = this, domain = integers(width);
    // The x87 format has malformed NaNs among its numbers.
    if (nan && width === 80) return domain.full;
    const { infinity, signBit } = formatOf(width);
    const pieces: IntegerRange[] = [];
    const add = (near: number, far: number): void => {
      if (low <= high) pieces.push(domain.wrapped(floatBits(near, width), floatBits(far, width)));
    };
    if (!isNegative(high)) add(Math.max(low, 0), high);
    if (isNegative(low)) add(Math.min(high, -0), low);
    for (const sign of nan ? [0n, signBit] : []) {
      pieces.push(domain.wrapped(sign + infinity + 1n, sign + signBit - 1n));
    }
    return pieces.reduce((a, b) => domain.join(a, b));
  }

  meet(a: FloatRange, b: FloatRange): FloatRange | undefined {
    if (holds(b, a)) return a;
    return floatRange(Math.max(a.low, b.low), Math.min(a.high, b.high), a.nan && b.nan);
  }

  join(a: FloatRange, b: FloatRange): FloatRange {
    if (holds(a, b)) return a;
    return { low: Math.min(a.low, b.low), high: Math.max(a.high, b.high), nan: a.nan || b.nan };
  }

  without(range: FloatRange, { low: value }: FloatRange): FloatRange | undefined {
    const { low, high, nan } = range;
    if (range === ONLY_NAN) return range;
    if (Object.is(low, high)) return Object.is(low, value) ? (nan ? ONLY_NAN : undefined) : range;
    if (this.wide) return range;
    if (Object.is(low, value)) return floatRange(this.after(low), high, nan);
    return Object.is(high, value) ? floatRange(low, this.before(high), nan) : range;
  }

  split(range: FloatRange): readonly [FloatRange, FloatRange] | undefined {
    const { low, high, nan } = range;
    const part = (low: number, high: number): FloatRange => ({ low, high, nan: false });
    if (range === ONLY_NAN) return undefined;
    if (nan) return [part(low, high), ONLY_NAN];
    if (isNegative(low) !== isNegative(high)) return [part(0, high), part(low, -0)];
    if (isNegative(low)) {
      const mirrored = this.split(part(-high, -low));
      return mirrored && [part(-mirrored[0].high, high), part(low, -mirrored[1].low)];
    }
    const guess = this.#round(middleOf(low, high, this));
    const middle = low < guess && guess < high ? guess : low;
    if (this.wide) return middle === low ? undefined : [part(low, middle), part(middle, high)];
    return low === high ? undefined : [part(low, middle), part(this.after(middle), high)];
  }

  sample(range: FloatRange, position: number): bigint {
    const { low, high } = range;
    if (range === ONLY_NAN) return formatOf(this.width).nan;
    const finite = (end: number): number => Math.max(-this.largest, Math.min(end, this.largest));
    const between = finite(low) * (1 - position) + finite(high) * position;
    const value = position === 0 ? low : position === 1 ? high : between;
    return floatBits(Math.max(low, Math.min(value, high)), this.width);
  }

  span(range: FloatRange): Span | undefined {
    return !range.nan && magnitude(range) < Infinity ? range : undefined;
  }

  within(low: number, high: number): FloatRange | undefined {
    return floatRange(this.#round(low) || -0, this.#round(high) || 0, false);
  }

  widen(old: FloatRange, grown: FloatRange, thresholds: Thresholds): FloatRange {
    if (old === ONLY_NAN) return grown;
    const { low, high, nan } = grown;
    return {
      low: precedes(low, old.low) ? this.#round(thresholds.below(low)) || -0 : low,
      high: precedes(old.high, high) ? this.#round(thresholds.above(high)) || 0 : high,
      nan,
    };
  }

  describe(term: Term, { low, high, nan }: FloatRange): Term {
    const value = (end: number): Term => constant(floatBits(end, this.width), this.width);
    const isNan = nan ? not(float("feq", [term, term], 1)) : FALSE;
    if (low > high) return isNan;
    if (nan && low === -Infinity && high === Infinity) return TRUE;
    if (Object.is(low, high)) return anyOf([eq(term, value(low)), isNan]);
    const sign = extract(term, this.width - 1, 1);
    const ordered = allOf([
      float("fle", [value(low), term], 1),
      float("fle", [term, value(high)], 1),
      Object.is(low, 0) ? not(sign) : TRUE,
      Object.is(high, -0) ? sign : TRUE,
    ]);
    return anyOf([ordered, isNan]);
  }
}

function holds(outer: FloatRange, inner: FloatRange): boolean {
  return !precedes(inner.low, outer.low) && !precedes(outer.high, inner.high) &&
    (outer.nan || !inner.nan);
}

/** Where to cut positive floats: halfway around 1, and by exponents far from it. */
function middleOf(low: number, high: number, { largest, tiniest }: FloatDomain): number {
  high = Math.min(high, largest);
  if (high > 16 * Math.max(low, 1)) return Math.sqrt(Math.max(low, 1)) * Math.sqrt(high);
  if (high > 2 ** -6 || high <= 16 * low) return low / 2 + high / 2;
  return Math.max(high * high, Math.sqrt(Math.max(low, tiniest)) * Math.sqrt(high));
}

const domains: FloatDomain[] = [];

/** The domain of floats with `width` bits. */
export function floats(width: number): FloatDomain {
  return domains[width] ??= new FloatDomain(width);
}
