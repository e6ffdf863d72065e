// Linear facts about products, stated when a solution gets a product wrong: incremental
// linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani, 2018).

import { HIGH, type Literal } from "../../circuit/aig.ts";
import { LINEAR } from "../../support/tuning.ts";
import { type Linear, number, plus, times, type Unknown } from "./expression.ts";
import type { Simplex } from "./simplex.ts";
import type { Theory } from "./theory.ts";

/** An expression and its value in the solution. */
interface Valued {
  readonly linear: Linear;
  readonly value: bigint;
}

interface Product {
  readonly unknown: Unknown;
  readonly whole: Valued;
  readonly a: Valued;
  readonly b: Valued;
}

/** If the factors of `first` are those of `second` plus small constants, its value follows. */
function shiftLemma(theory: Theory, first: Product, second: Product): Literal | undefined {
  const { aig } = theory;
  for (const [a, b] of [[second.a, second.b], [second.b, second.a]]) {
    const p = first.a.value - a.value, q = first.b.value - b.value;
    if (p * p > LINEAR.near * LINEAR.near || q * q > LINEAR.near * LINEAR.near) continue;
    if (first.whole.value === second.whole.value + p * b.value + q * a.value + p * q) continue;
    const shifted = aig.and(
      theory.equal(first.a.linear, plus(a.linear, number(p))),
      theory.equal(first.b.linear, plus(b.linear, number(q))),
    );
    const value = plus(plus(plus(second.whole.linear, b.linear, p), a.linear, q), number(p * q));
    return aig.or(shifted ^ 1, theory.equal(first.whole.linear, value));
  }
  return undefined;
}

/** Of two products with one positive factor, that with the greater other is greater by as much. */
function orderLemma(theory: Theory, first: Product, second: Product): Literal | undefined {
  for (const [shared, low] of [[first.a, first.b], [first.b, first.a]]) {
    for (const [same, high] of [[second.a, second.b], [second.b, second.a]]) {
      if (shared.value !== same.value || shared.value < 0n || low.value >= high.value) continue;
      if (first.whole.value + shared.value <= second.whole.value) continue;
      const premise = theory.aig.all([
        theory.equal(shared.linear, same.linear),
        theory.atMost(number(0n), shared.linear),
        theory.atMost(high.linear, low.linear) ^ 1,
      ]);
      const next = plus(first.whole.linear, shared.linear);
      return theory.aig.or(premise ^ 1, theory.atMost(next, second.whole.linear));
    }
  }
  return undefined;
}

/** The sign of `(a - p) * (b - q)` in each quadrant around `(p, q)`. */
function tangentLemma(theory: Theory, { whole, a, b }: Product, p: bigint, q: bigint): Literal {
  const { aig } = theory;
  const plane = plus(plus(times(b.linear, p), a.linear, q), number(-p * q));
  const signs = [theory.atMost(plane, whole.linear), theory.atMost(whole.linear, plane)];
  const sides = ({ linear }: Valued, at: bigint): Literal[] => [
    theory.atMost(linear, number(at)),
    theory.atMost(number(at), linear),
  ];
  let lemma = HIGH;
  for (const [i, first] of sides(a, p).entries()) {
    for (const [j, second] of sides(b, q).entries()) {
      lemma = aig.and(lemma, aig.or(aig.and(first, second) ^ 1, signs[i ^ j]));
    }
  }
  return lemma;
}

/** Tangents that cut off the solution: at the factors' bounds, near zero, or else at the solution. */
function tangentLemmas(theory: Theory, simplex: Simplex, product: Product): Literal[] {
  const { a, b, whole } = product;
  const [ps, qs] = [a, b].map(({ linear, value }) => {
    return [...simplex.bounds(theory.factored(linear.coefficients).unknown), 0n, 1n, -1n, value];
  });
  return ps.flatMap((p) => qs.map((q) => [p, q])).filter(([p, q]) => {
    const claimed = whole.value - p * b.value - q * a.value + p * q;
    return claimed !== 0n && (a.value - p) * (b.value - q) * claimed <= 0n;
  }).slice(0, 2).map(([p, q]) => tangentLemma(theory, product, p, q));
}

/** That one factor of each product keeps its value, and so all are linear: a short way to a model. */
export function pinProducts(theory: Theory, unknowns: Set<Unknown>, simplex: Simplex): Literal[] {
  return [...unknowns].flatMap((unknown) => {
    const { factors, bounds } = theory.unknowns[unknown];
    if (!factors) return [];
    const whole = { coefficients: new Map([[unknown, 1n]]), offset: 0n, bounds };
    const value = simplex.integerValue(factors[0]);
    return [theory.equal(factors[0], number(value)), theory.equal(whole, times(factors[1], value))];
  });
}

/** Adds lemmas against the wrong products among `unknowns`; says whether there were any. */
export function refineProducts(theory: Theory, unknowns: Set<Unknown>, simplex: Simplex): boolean {
  const valued = (linear: Linear): Valued => ({ linear, value: simplex.integerValue(linear) });
  const products = [...unknowns].flatMap((unknown): Product[] => {
    const { factors, bounds } = theory.unknowns[unknown];
    if (!factors) return [];
    const whole = valued({ coefficients: new Map([[unknown, 1n]]), offset: 0n, bounds });
    return [{ unknown, whole, a: valued(factors[0]), b: valued(factors[1]) }];
  });
  const wrong = products.filter(({ whole, a, b }) => a.value * b.value !== whole.value);
  for (const product of wrong) {
    const shifts = products.flatMap((other) =>
      other === product
        ? []
        : orderLemma(theory, product, other) ?? orderLemma(theory, other, product) ??
          shiftLemma(theory, product, other) ?? []
    );
    const lemmas = shifts.length > 0 ? shifts : tangentLemmas(theory, simplex, product);
    for (const lemma of lemmas) theory.define(product.unknown, lemma);
  }
  return wrong.length > 0;
}
