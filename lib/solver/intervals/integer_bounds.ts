// Interval arithmetic on unbounded integers, and its inverses.

import { integerSquareRoot } from "../../term/float/evaluate.ts";
import { type Bounds, hull, max, min } from "./integers.ts";

/** Bounds on `a + b`. */
export function sum(a: Bounds, b: Bounds): Bounds {
  return { low: a.low + b.low, high: a.high + b.high };
}

/** Bounds on `a - b`. */
export function difference(a: Bounds, b: Bounds): Bounds {
  return { low: a.low - b.high, high: a.high - b.low };
}

/** Bounds on `a * b`. */
export function product(a: Bounds, b: Bounds): Bounds {
  if (a.low >= 0n && b.low >= 0n) return { low: a.low * b.low, high: a.high * b.high };
  const p = a.low * b.low, q = a.low * b.high, r = a.high * b.low, s = a.high * b.high;
  return { low: min(min(p, q), min(r, s)), high: max(max(p, q), max(r, s)) };
}

/** Bounds on the negations. */
export function negated({ low, high }: Bounds): Bounds {
  return { low: -high, high: -low };
}

/** Bounds on the absolute values. */
export function absolute(a: Bounds): Bounds {
  return a.low >= 0n ? a : { low: max(0n, -a.high), high: max(-a.low, a.high) };
}

/** Bounds on `a * a`, which is never negative. */
export function square(a: Bounds): Bounds {
  const size = absolute(a);
  return product(size, size);
}

/** The natural numbers whose square is in `squares`; the ends cross if there are none. */
export function roots({ low, high }: Bounds): Bounds {
  return {
    low: low <= 0n ? 0n : integerSquareRoot(low - 1n) + 1n,
    high: high < 0n ? -1n : integerSquareRoot(high),
  };
}

function floorQuotient(a: bigint, positive: bigint): bigint {
  return a >= 0n ? a / positive : ~(~a / positive);
}

/** Bounds on the numbers that give one of `products` with one of `factors`, not zero times zero. */
export function cofactors(products: Bounds, factors: Bounds): Bounds | undefined {
  const ofPositive = ({ low, high }: Bounds, { low: least, high: greatest }: Bounds) => {
    if (greatest <= 0n) return undefined;
    least = max(least, 1n);
    const from = -floorQuotient(-low, low >= 0n ? greatest : least);
    const to = floorQuotient(high, high >= 0n ? least : greatest);
    return from <= to ? { low: from, high: to } : undefined;
  };
  const positive = ofPositive(products, factors);
  const negative = factors.low < 0n ? ofPositive(negated(products), negated(factors)) : undefined;
  return positive && negative ? hull(positive, negative) : positive ?? negative;
}

/** Whether zero is within the bounds. */
export function holdsZero({ low, high }: Bounds): boolean {
  return low <= 0n && high >= 0n;
}
