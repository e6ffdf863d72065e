// Interval arithmetic on unbounded integers, and its inverses. Rewriting, the solvers and the
// engines all bound integers with these.

import { mask } from "./bits.ts";
import { floorDivide, integerSquareRoot, max, min } from "./integers.ts";

/** Integers from `low` to `high`, both included. */
export interface Bounds {
  readonly low: bigint;
  readonly high: bigint;
}

export function only(value: bigint): Bounds {
  return { low: value, high: value };
}

const types: Bounds[] = [];

/** Every value of a type; the same object each time. */
export function typeBounds(width: number, signed: boolean): Bounds {
  return types[2 * width + Number(signed)] ??= signed
    ? { low: -mask(width - 1) - 1n, high: mask(width - 1) }
    : { low: 0n, high: mask(width) };
}

/** Whether `outer` holds all of `inner`. */
export function covers(outer: Bounds, inner: Bounds): boolean {
  return outer.low <= inner.low && inner.high <= outer.high;
}

/** The smallest bounds around both. */
export function hull(a: Bounds, b: Bounds): Bounds {
  return { low: min(a.low, b.low), high: max(a.high, b.high) };
}

/** The integers in both, if there are any. */
export function meet(a: Bounds, b: Bounds): Bounds | undefined {
  const low = max(a.low, b.low), high = min(a.high, b.high);
  return low <= high ? { low, high } : undefined;
}

/** Bounds on `a + factor * b`. */
export function plusMultiple(a: Bounds, b: Bounds, factor: bigint): Bounds {
  return factor < 0n
    ? { low: a.low + factor * b.high, high: a.high + factor * b.low }
    : { low: a.low + factor * b.low, high: a.high + factor * b.high };
}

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

/** Bounds on the numbers that give one of `products` with one of `factors`, not zero times zero. */
export function cofactors(products: Bounds, factors: Bounds): Bounds | undefined {
  const ofPositive = ({ low, high }: Bounds, { low: least, high: greatest }: Bounds) => {
    if (greatest <= 0n) return undefined;
    least = max(least, 1n);
    const from = -floorDivide(-low, low >= 0n ? greatest : least);
    const to = floorDivide(high, high >= 0n ? least : greatest);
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

/** The bounds of each operation that may wrap, if it did not. */
export const EXACT: Readonly<Record<"add" | "sub" | "mul", (a: Bounds, b: Bounds) => Bounds>> = {
  add: sum,
  sub: difference,
  mul: product,
};
