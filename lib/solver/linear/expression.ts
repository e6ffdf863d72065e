// Linear expressions over integer unknowns.

import { type Bounds, only, plusMultiple } from "../../term/interval.ts";
import { addInto } from "../../term/linear.ts";

/** An integer unknown's number. */
export type Unknown = number;

export type Coefficients = ReadonlyMap<Unknown, bigint>;

export interface Linear {
  /** None is zero. */
  readonly coefficients: Coefficients;
  readonly offset: bigint;
  /** What is known of its value, which may be more than its unknowns' bounds imply. */
  readonly bounds: Bounds;
}

const NONE: Coefficients = new Map();

export function number(value: bigint): Linear {
  return { coefficients: NONE, offset: value, bounds: only(value) };
}

/** `a + factor * b`. */
export function plus(a: Linear, b: Linear, factor: bigint = 1n): Linear {
  const coefficients = new Map(a.coefficients);
  addInto(coefficients, b.coefficients, factor);
  const offset = a.offset + factor * b.offset;
  if (coefficients.size === 0) return number(offset);
  return { coefficients, offset, bounds: plusMultiple(a.bounds, b.bounds, factor) };
}

export function minus(a: Linear, b: Linear): Linear {
  return plus(a, b, -1n);
}

export function times(a: Linear, factor: bigint): Linear {
  return plus(number(0n), a, factor);
}

/** A text that two sets of coefficients share just when they are equal. */
export function keyOf(coefficients: Coefficients): string {
  return [...coefficients].sort((a, b) => a[0] - b[0]).join(" ");
}
