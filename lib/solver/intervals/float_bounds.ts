// Interval arithmetic on floats. Each operation is monotonic on either side of zero, so its extremes
// lie at the ends of the ranges; what needs care is where an end is infinite or zero.

import type { Span } from "./domain.ts";
import {
  type FloatDomain,
  type FloatRange,
  isNegative,
  magnitude,
  ONLY_NAN,
  ORDERED,
} from "./floats.ts";

/** An operation on two ranges, neither of them NaN alone, rounded into `domain`. */
export type Operation = (domain: FloatDomain, a: FloatRange, b: FloatRange) => FloatRange;

function holdsZero({ low, high }: Span): boolean {
  return low <= 0 && high >= 0;
}

function holdsInfinity(a: Span): boolean {
  return magnitude(a) === Infinity;
}

/** `a` with the sign flipped. */
export function negated(a: FloatRange): FloatRange {
  return a === ONLY_NAN ? a : { low: -a.high, high: -a.low, nan: a.nan };
}

/** `a` with the sign cleared. */
export function absolute(a: FloatRange): FloatRange {
  if (a === ONLY_NAN) return a;
  return { low: Math.max(a.low, -a.high, 0), high: Math.abs(magnitude(a)), nan: a.nan };
}

/** `a + b`; opposite infinities give NaN. */
export const sum: Operation = (domain, a, b) => {
  const low = a.low + b.low, high = a.high + b.high;
  const nan = a.nan || b.nan || Number.isNaN(a.low + b.high) || Number.isNaN(a.high + b.low);
  // An end is NaN only if an operand is one infinity, which is then every other result.
  return domain.rounded(
    Number.isNaN(low) ? Infinity : low,
    Number.isNaN(high) ? -Infinity : high,
    nan,
  )!;
};

/** `a - b`. */
export const difference: Operation = (domain, a, b) => sum(domain, a, negated(b));

/** A corner of a product or quotient. Next to an undefined one, results can be zero. */
function corner(result: number, x: number, y: number): number {
  return !Number.isNaN(result) ? result : isNegative(x) === isNegative(y) ? 0 : -0;
}

/** `a * b`; zero times infinity gives NaN. */
export const product: Operation = (domain, a, b) => {
  const p = corner(a.low * b.low, a.low, b.low), q = corner(a.low * b.high, a.low, b.high);
  const r = corner(a.high * b.low, a.high, b.low), s = corner(a.high * b.high, a.high, b.high);
  const nan = a.nan || b.nan || (holdsInfinity(a) && holdsZero(b)) ||
    (holdsInfinity(b) && holdsZero(a));
  return domain.rounded(Math.min(p, q, r, s), Math.max(p, q, r, s), nan)!;
};

/** `a * a`, which is never negative. */
export const square: Operation = (domain, a) => {
  const { low, high, nan } = absolute(a);
  return domain.rounded(low * low, high * high, nan)!;
};

/** `a / b`; divisors of both signs allow any result. */
export const quotient: Operation = (domain, a, b) => {
  const nan = a.nan || b.nan || (holdsZero(a) && holdsZero(b)) ||
    (holdsInfinity(a) && holdsInfinity(b));
  if (isNegative(b.low) !== isNegative(b.high)) return nan ? domain.full : ORDERED;
  const p = corner(a.low / b.low, a.low, b.low), q = corner(a.low / b.high, a.low, b.high);
  const r = corner(a.high / b.low, a.high, b.low), s = corner(a.high / b.high, a.high, b.high);
  return domain.rounded(Math.min(p, q, r, s), Math.max(p, q, r, s), nan)!;
};

/** C's `fmod`: it has the sign of `a` and is smaller than `b`. */
export const remainder: Operation = (domain, a, b) => {
  const nan = a.nan || b.nan || holdsInfinity(a) || holdsZero(b);
  if (magnitude(a) < absolute(b).low) return { ...a, nan };
  const size = Math.max(domain.wide ? magnitude(b) : domain.before(magnitude(b)), 0);
  return {
    low: isNegative(a.low) ? Math.max(a.low, -size) : 0,
    high: isNegative(a.high) ? -0 : Math.min(a.high, size),
    nan,
  };
};

/** The square root; that of -0 is -0. */
export function root(domain: FloatDomain, { low, high, nan }: FloatRange): FloatRange {
  if (high < 0) return ONLY_NAN;
  return domain.rounded(Math.sqrt(Math.max(low, -0)), Math.sqrt(high), nan || low < 0)!;
}

/** The exact results that round into `result`. */
export function unrounded(domain: FloatDomain, { low, high }: FloatRange): FloatRange {
  return { low: domain.before(low || -0), high: domain.after(high || 0), nan: false };
}
