// Polynomial equations that fit the samples: linear equations among products of quantities, after
// Nguyen, Kapur, Weimer and Forrest (ICSE 2012). Only those with small factors are believed.

import { sliceOver, type Task } from "../../support/task.ts";
import { GUESSES } from "../../support/tuning.ts";
import { eq, mul, resize } from "../../term/build.ts";
import { equationOf, Equations, smallest } from "./affine.ts";
import type { Fact } from "./guesses.ts";
import { numberIn, type Quantity } from "./quantity.ts";
import type { State } from "./state.ts";

function* fit(
  columns: readonly Quantity[],
  states: readonly State[],
  width: number,
): Task<Equations> {
  const equations = new Equations(columns.length, width);
  for (const state of states) {
    equations.admit(columns.map((column) => numberIn(state, column)));
    if (sliceOver()) yield;
  }
  return equations;
}

/** The products of `factors` up to each degree from 2, while they stay within the limit. */
function* productsOf(factors: readonly Quantity[], width: number): Iterable<Quantity[]> {
  const terms = factors.map(({ term, signed }) => resize(term, width, signed));
  let level = terms.map((term, last) => ({ term, last }));
  const all = [...level];
  for (let degree = 2; degree <= GUESSES.highestDegree; degree++) {
    level = level.flatMap(({ term, last }) =>
      terms.slice(last).map((factor, i) => ({ term: mul(term, factor), last: last + i }))
    );
    if (all.push(...level) > GUESSES.mostProducts) return;
    yield all.map(({ term }) => ({ term, signed: false }));
  }
}

/** Without samples there is nothing to fit, so the simplest polynomials are simply tried. */
function plainProducts(quantities: readonly Quantity[]): Fact[] {
  const terms = quantities.length > GUESSES.mostUnsampled ? [] : quantities.map(({ term }) => term);
  return terms.flatMap((result) => {
    const factors = terms.filter((term) => term !== result && term.width === result.width);
    return factors.flatMap((a, i) =>
      factors.slice(i).map((b) => ({ term: eq(result, mul(a, b)), cost: 3 }))
    );
  });
}

/** Equations among `quantities`, or if there is a `result`, those that give it in terms of them. */
export function* polynomialFacts(
  quantities: readonly Quantity[],
  states: readonly State[],
  result?: Quantity,
): Task<Fact[]> {
  if (states.length === 0) return plainProducts(quantities);
  const width = result?.term.width ?? Math.max(0, ...quantities.map(({ term }) => term.width));
  if (width < GUESSES.trustedBits || quantities.length > GUESSES.mostProducts) return [];
  // Multiples of a linear equation say nothing new, so what it determines is left out.
  const linear = (yield* fit(quantities, states, width)).solved();
  const free = quantities.filter((_, i) =>
    !linear.some(({ pivot, zeros }) => pivot === i && zeros === 0)
  );
  for (const products of productsOf(free, width)) {
    if (result) products.push(result);
    if (
      products.length >= states.length || (result && products.length > GUESSES.productsForResult)
    ) break;
    const facts = (yield* fit(products, states, width)).solved()
      .filter(({ zeros, pivot }) => zeros === 0 && (!result || products[pivot] === result))
      .map(({ row }) => smallest(row, GUESSES.trustedBits))
      .filter(({ largest }) => largest <= GUESSES.largestCoefficient)
      .map(({ row }) => equationOf(row, products, width));
    // Higher degrees would mostly give multiples of these.
    if (facts.length > 0) return facts.map(({ term, cost }) => ({ term, cost: cost + 6 }));
  }
  return [];
}
