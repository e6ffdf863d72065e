// The value of a term in round k of a loop, as a polynomial in k modulo 2^width.

import { inverse } from "../../term/bits.ts";
import { add, constant, mul, resize, sub } from "../../term/build.ts";
import { collected, half } from "../../term/linear.ts";
import type { Term } from "../../term/term.ts";

/** The coefficient of each power of k, lowest first. They do not change from round to round. */
export type Polynomial = readonly Term[];

function zeroLike(term: Term): Term {
  return constant(0n, term.width);
}

/** The polynomial with these coefficients, without leading zeros. */
export function polynomial(coefficients: readonly Term[]): Polynomial {
  const tidy = coefficients.map(collected);
  while (tidy.length > 1 && tidy.at(-1) === zeroLike(tidy[0])) tidy.pop();
  return tidy;
}

function zip(p: Polynomial, q: Polynomial, combine: (a: Term, b: Term) => Term): Polynomial {
  const zero = zeroLike(p[0]);
  const length = Math.max(p.length, q.length);
  return polynomial(Array.from({ length }, (_, k) => combine(p[k] ?? zero, q[k] ?? zero)));
}

export function plus(p: Polynomial, q: Polynomial): Polynomial {
  return zip(p, q, add);
}

export function minus(p: Polynomial, q: Polynomial): Polynomial {
  return zip(p, q, sub);
}

export function times(p: Polynomial, q: Polynomial): Polynomial {
  const product = new Array<Term>(p.length + q.length - 1).fill(zeroLike(p[0]));
  p.forEach((a, i) => q.forEach((b, j) => product[i + j] = add(product[i + j], mul(a, b))));
  return polynomial(product);
}

/** The value in round `round`, an unsigned number of any width. */
export function valueAt(p: Polynomial, round: Term): Term {
  const k = resize(round, p[0].width, false);
  return p.reduceRight((higher, coefficient) => add(mul(higher, k), coefficient));
}

/** The polynomial that has in each round the value that `p` had in the round before. */
export function delayed(p: Polynomial): Polynomial {
  const { width } = p[0];
  const before = [constant(-1n, width), constant(1n, width)];
  return p.reduceRight<Polynomial>(
    (higher, coefficient) => plus(times(higher, before), [coefficient]),
    [zeroLike(p[0])],
  );
}

/**
 * The sum of `p` over the rounds before k. Faulhaber's formulas divide by two, which modular
 * arithmetic allows for even coefficients only; taking two laps as one round makes them even.
 */
export function summed(p: Polynomial): Polynomial | undefined {
  const { width } = p[0];
  const numbers = (...values: bigint[]): Polynomial => values.map((n) => constant(n, width));
  const third = inverse(3n, width);
  // Twice the sums of j and of j², for j below k.
  const doubledSums = [numbers(0n, -1n, 1n), numbers(0n, third, -1n, 2n * third)];
  let sum = polynomial([zeroLike(p[0]), p[0]]);
  for (let power = 1; power < p.length; power++) {
    const halved = half(p[power]);
    if (!halved || power > doubledSums.length) return undefined;
    sum = plus(sum, times([halved], doubledSums[power - 1]));
  }
  return sum;
}
