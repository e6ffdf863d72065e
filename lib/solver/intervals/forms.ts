// Affine forms (de Figueiredo and Stolfi): a centre plus a weighted sum of unknowns that each lie
// in [-1, 1]. Forms share unknowns, so `x - 0.1 * x` is as narrow as `0.9 * x`.

import { PRUNING } from "../../support/tuning.ts";
import type { Span } from "./domain.ts";

/** `centre` plus each unknown times its weight. */
export interface Form {
  readonly centre: number;
  /** The unknowns, in rising order, and their weights. */
  readonly unknowns: readonly number[];
  readonly weights: readonly number[];
  /** At least the sum of the weights' sizes. */
  readonly radius: number;
}

/** A form, and what to multiply it by. */
export type Scaled = readonly [form: Form, factor: number];

/** Covers our own rounding in one product and sum, and in a long sum of sizes. */
const OWN_ERROR = 2 ** -50, INFLATION = 1 + 2 ** -42, UNDERFLOW = 2 ** -1000;

const ZERO: Form = { centre: 0, unknowns: [], weights: [], radius: 0 };

/** The middle of `span`, and a distance from it that reaches both ends. */
export function middleOf({ low, high }: Span): { middle: number; reach: number } {
  const middle = low === high ? low : low / 2 + high / 2;
  return { middle, reach: Math.max(high - middle, middle - low) * INFLATION };
}

/** Any value in `span`, with an unknown of its own. */
export function anyIn(span: Span, unknown: number): Form {
  const { middle: centre, reach: radius } = middleOf(span);
  if (radius === 0) return { ...ZERO, centre };
  return { centre, unknowns: [unknown], weights: [radius], radius };
}

/** All values of `form`. */
export function spanOf({ centre, radius }: Form): Span {
  const reach = radius + (Math.abs(centre) + radius) * OWN_ERROR;
  return { low: centre - reach, high: centre + reach };
}

/** The largest absolute value of `form`. */
export function sizeOf({ centre, radius }: Form): number {
  return (Math.abs(centre) + radius) * INFLATION;
}

/**
 * `a + b + offset`, give or take `error`. All that is inexact becomes the weight of `own`, which is
 * above the other unknowns; if `a` or `b` has it already, that counts as inexact too.
 */
export function combine(
  own: number,
  [a, p]: Scaled,
  [b, q]: Scaled = [ZERO, 0],
  offset: number = 0,
  error: number = 0,
): Form {
  const size = Math.abs(p) * sizeOf(a) + Math.abs(q) * sizeOf(b) + Math.abs(offset);
  error += size * OWN_ERROR + UNDERFLOW;
  const negligible =
    a.unknowns.length > PRUNING.longestForm || b.unknowns.length > PRUNING.longestForm
      ? Math.max(medianWeight(a) * Math.abs(p), medianWeight(b) * Math.abs(q))
      : 0;
  const unknowns: number[] = [], weights: number[] = [];
  let radius = 0;
  for (let i = 0, j = 0; i < a.unknowns.length || j < b.unknowns.length;) {
    const x = i < a.unknowns.length ? a.unknowns[i] : Infinity;
    const y = j < b.unknowns.length ? b.unknowns[j] : Infinity;
    const unknown = Math.min(x, y);
    const left = x === unknown ? p * a.weights[i++] : 0,
      right = y === unknown ? q * b.weights[j++] : 0;
    const weight = left + right;
    if (unknown === own) error += Math.abs(left) + Math.abs(right);
    else if (Math.abs(weight) <= negligible || unknowns.length > 1.5 * PRUNING.longestForm) {
      error += Math.abs(weight);
    } else {
      unknowns.push(unknown);
      weights.push(weight);
      radius += Math.abs(weight);
    }
  }
  unknowns.push(own);
  weights.push(error * INFLATION);
  radius = (radius + error * INFLATION) * INFLATION;
  return { centre: p * a.centre + q * b.centre + offset, unknowns, weights, radius };
}

function medianWeight({ weights }: Form): number {
  return weights.length > PRUNING.longestForm
    ? Float64Array.from(weights, Math.abs).sort()[weights.length >> 1]
    : 0;
}

/** `form`, give or take `error` more. */
export function blurred(own: number, form: Form, error: number): Form {
  if (form.unknowns.at(-1) !== own) return combine(own, [form, 1], undefined, 0, error);
  const weight = (form.weights.at(-1)! + error) * INFLATION;
  const radius = (form.radius + error) * INFLATION * INFLATION;
  return {
    centre: form.centre,
    unknowns: form.unknowns,
    weights: form.weights.with(-1, weight),
    radius,
  };
}

/** A form, and a span that its value is also known to lie in. */
export interface Operand {
  readonly form: Form;
  readonly span: Span;
}

/** The tangent plane at the middle of the spans, and the most that the product is off it. */
export function multiply(own: number, a: Operand, b: Operand): Form {
  const x = middleOf(a.span), y = middleOf(b.span);
  const residue = x.reach * y.reach;
  const lift = a === b ? residue / 2 : 0;
  const corner = x.middle * y.middle;
  const error = residue - lift + (Math.abs(corner) + residue) * OWN_ERROR;
  return combine(own, [a.form, y.middle], [b.form, x.middle], lift - corner, error);
}

/** For any `q`, `a / b` is `q + (a - q * b) / b`, and the second part is small. */
export function divide(own: number, a: Operand, b: Operand): Form | undefined {
  const least = Math.max(b.span.low, -b.span.high);
  const { middle, reach } = middleOf(b.span);
  if (least < 2 ** -500 || Math.abs(middle) > 2 ** 500) return undefined;
  const guess = middleOf(a.span).middle / middle;
  const rest = combine(own, [a.form, 1], [b.form, -guess]);
  const error = sizeOf(rest) * (reach / Math.abs(middle) / least);
  return combine(own, [rest, 1 / middle], undefined, guess, error);
}

/** For any `s`, the root of `a` is `(a / s + s) / 2`, less `(root - s) ** 2 / (2 * s)`. */
export function squareRoot(own: number, { form, span }: Operand): Form | undefined {
  if (span.low < 0 || span.high < 2 ** -500) return undefined;
  const { middle, reach } = middleOf({ low: Math.sqrt(span.low), high: Math.sqrt(span.high) });
  const half = (reach + middle * OWN_ERROR) ** 2 / (4 * middle);
  return combine(
    own,
    [form, 0.5 / middle],
    undefined,
    middle / 2 - half,
    half + middle * OWN_ERROR,
  );
}
