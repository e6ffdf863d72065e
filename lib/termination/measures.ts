// The quantities from which ranking functions are put together. Each is computed without wrapping,
// from finitely many bits, so it cannot go down for ever and needs no lower bound.

import type { VariableName } from "../program/program.ts";
import { TERMINATION } from "../support/tuning.ts";
import { bitLength, toSigned } from "../term/bits.ts";
import * as terms from "../term/build.ts";
import { and, constant, eq, FALSE, ite, less, not, or, resize, TRUE } from "../term/build.ts";
import { abs } from "../term/integers.ts";
import type { Term, Value } from "../term/term.ts";
import { hasAtMost, postOrder, variablesOf } from "../term/walk.ts";
import type { Steering } from "./body.ts";

export interface Summand {
  readonly factor: bigint;
  readonly term: Term;
  readonly signed: boolean;
}

export type Sum = readonly Summand[];

/** `test ? sum : otherwise`. */
export interface Measure {
  readonly test: Term;
  readonly sum: Sum;
  readonly otherwise: Sum;
  /** Whether it might go down when a signed variable overflows. */
  readonly mayWrap: boolean;
}

/** Measures that go down in dictionary order. Without any, no round comes back to the head. */
export type Ranking = readonly Measure[];

function scaled(sum: Sum, by: bigint): Sum {
  return sum.map((part) => ({ ...part, factor: part.factor * by }));
}

export function valueOfSum(sum: Sum, value: (term: Term) => Value): bigint {
  let total = 0n;
  for (const { factor, term, signed } of sum) {
    const bits = value(term) as bigint;
    total += factor * (signed ? toSigned(bits, term.width) : bits);
  }
  return total;
}

/** Bits that hold any value of these sums, read as signed. */
function widthFor(...sums: Sum[]): number {
  const greatest = sums.flat().reduce(
    (total, { factor, term }) => total + (abs(factor) << BigInt(term.width)),
    1n,
  );
  return (greatest - 1n).toString(2).length + 1;
}

/** `sum` as a signed term that does not wrap. */
export function termOfSum(sum: Sum, width: number = widthFor(sum)): Term {
  return sum.reduce((total, { factor, term, signed }) => {
    const size = constant(abs(factor), width);
    const part = terms.mul(resize(term, width, signed), size);
    return factor < 0n ? terms.sub(total, part) : terms.add(total, part);
  }, constant(0, width));
}

type Rewrite = (term: Term) => Term;

/** Terms that compare as `measure` does in two states, and how to read them. */
function keysOf(measure: Measure, before: Rewrite, after: Rewrite): [Term, Term, boolean] {
  const { test, otherwise } = measure;
  // What does not change cancels out, which often leaves a comparison of two plain variables.
  const sum = measure.sum.filter(({ term }) => test !== TRUE || before(term) !== after(term));
  if (test === TRUE && sum.length === 1) {
    const [{ factor, term, signed }] = sum,
      [high, low] = factor > 0n ? [before, after] : [after, before];
    return [high(term), low(term), signed];
  }
  const width = widthFor(sum, otherwise);
  const whole = ite(test, termOfSum(sum, width), termOfSum(otherwise, width));
  return [before(whole), after(whole), true];
}

/**
 * When `ranking` is less in the state `after` than in the state `before`. A measure that may wrap
 * does not count as less if one of its variables `overflows` on the way.
 */
export function decreases(
  ranking: Ranking,
  before: Rewrite,
  after: Rewrite,
  overflows: (variable: Term) => Term,
): Term {
  return ranking.reduceRight((rest, measure) => {
    const [old, now, signed] = keysOf(measure, before, after), { test, sum, otherwise } = measure;
    const variables = variablesOf([test, ...[...sum, ...otherwise].map(({ term }) => term)]);
    const wraps = measure.mayWrap ? terms.anyOf(variables.map(overflows)) : FALSE;
    return or(and(less(now, old, signed), not(wraps)), and(eq(now, old), rest));
  }, FALSE);
}

function plain(sum: Sum, mayWrap: boolean = false): Measure {
  return { test: TRUE, sum, otherwise: [], mayWrap };
}

function choice(test: Term, sum: Sum, otherwise: Sum = []): Measure {
  return { test, sum, otherwise, mayWrap: true };
}

function minus(a: Sum, b: Sum): Sum {
  return [...a, ...scaled(b, -1n)].filter(({ term }) => term.op !== "const" || term.value !== 0n);
}

function bothWays(sum: Sum): Sum[] {
  return [sum, scaled(sum, -1n)];
}

function pairsOf<T>(items: readonly T[]): [T, T][] {
  return items.flatMap((a, i) => items.slice(i + 1).map((b): [T, T] => [a, b]));
}

/** The measures to try for a loop, in tiers from the common to the rare. */
export function measuresFor(
  { variables, changing, comparisons: all }: Steering,
  names: ReadonlyMap<Term, VariableName>,
): (() => Measure[])[] {
  const isSigned = (term: Term): boolean =>
    term.op !== "zext" &&
    variablesOf([term]).every((v) => names.get(v)?.interpretation === "signed");
  const one = (term: Term, signed: boolean = isSigned(term)): Sum => [{ factor: 1n, term, signed }];
  const changes = (term: Term): boolean => variablesOf([term]).some((v) => changing.includes(v));
  const comparisons = all.filter((term) => hasAtMost(TERMINATION.largestComparison, [term]));
  const compared = comparisons.filter(changes).slice(0, TERMINATION.mostFor.comparisons).map(
    (test) => {
      const [a, b] = test.args;
      const signed = test.op === "eq" ? isSigned(a) && isSigned(b) : test.op === "slt";
      return { test, a, b, signed, distance: minus(one(b, signed), one(a, signed)) };
    },
  );
  const scalars = changing.filter(({ indexWidth }) => indexWidth === 0);
  const numbers = scalars.filter(({ width }) => width > 1).slice(0, TERMINATION.mostFor.pairs);
  // An address or the greatest value of a type is rarely what the loop counts up to.
  const isModest = (term: Term): boolean =>
    term.op !== "const" ||
    bitLength(abs(toSigned(term.value, term.width))) <= TERMINATION.modestBits;
  const distances = compared.filter(({ a, b }) =>
    hasAtMost(8, [a, b]) && postOrder([a, b]).every(isModest)
  );
  const simple = [
    ...distances.flatMap(({ distance }) => bothWays(distance)),
    ...scalars.flatMap((variable) => bothWays(one(variable))),
    ...compared.filter((c) => !distances.includes(c)).flatMap((c) => bothWays(c.distance)),
  ];
  // A counter that must hit its end exactly gets there even if it has to wrap.
  const modular = compared.filter(({ test }) => test.op === "eq").flatMap(({ a, b, signed }) =>
    [terms.sub(b, a), terms.sub(a, b)].map((term) => plain(one(term, false), signed))
  );
  const signs = variables.filter((v) => v.indexWidth === 0 && isSigned(v)).flatMap((v) => {
    const zero = constant(0, v.width);
    return [terms.slt(v, zero), terms.slt(zero, v)];
  });
  const flags = variables.filter(({ width, indexWidth }) => width === 1 && indexWidth === 0);
  const tests = [...new Set([...comparisons, ...flags, ...signs])];
  const eitherWay = (most: number): Term[] => tests.slice(0, most).flatMap((t) => [t, not(t)]);
  const weighted = (a: Sum, b: Sum): Sum[] => bothWays(b).flatMap((c) => bothWays([...a, ...c]));
  return [
    () => [...simple.map((sum) => plain(sum)), ...modular],
    () => [
      ...pairsOf(numbers).flatMap(([a, b]) => weighted(one(a), one(b))).map((sum) => plain(sum)),
      ...compared.flatMap(({ a, b, signed, distance }) => {
        const [below, above] = [less(a, b, signed), less(b, a, signed)],
          back = scaled(distance, -1n);
        return [choice(below, distance), choice(above, back), choice(below, distance, back)];
      }),
      ...eitherWay(TERMINATION.mostFor.comparisons).filter(changes).map((test) =>
        plain(one(test, false), true)
      ),
      ...pairsOf(numbers).flatMap(([a, b]) => {
        if (a.width !== b.width) return [];
        const below = less(a, b, isSigned(a));
        return [below, not(below)].flatMap((test) =>
          [1n, -1n].map((sign) => choice(test, scaled(one(a), sign), scaled(one(b), sign)))
        );
      }),
    ],
    () =>
      eitherWay(TERMINATION.mostFor.tests).flatMap((test) =>
        simple.slice(0, TERMINATION.mostFor.phases).map((sum) => choice(test, sum))
      ),
    () => {
      const few = numbers.slice(0, TERMINATION.mostFor.triples).map((variable) => one(variable));
      return pairsOf(few).flatMap(([a, b]) => [
        ...TERMINATION.factors.flatMap((
          k,
        ) => [...weighted(scaled(a, k), b), ...weighted(a, scaled(b, k))]),
        ...few.slice(few.indexOf(b) + 1).flatMap((c) =>
          weighted(a, b).flatMap((ab) => bothWays(c).map((d) => [...ab, ...d]))
        ),
      ]).map((sum) => plain(sum));
    },
  ];
}
