// Facts about numbers, found as in Houdini (Flanagan and Leino, 2001): start with every guess, and
// drop those that a reachable state refutes.

import type { Task } from "../support/task.ts";
import { SHAPES } from "../support/tuning.ts";
import { toSigned } from "../term/bits.ts";
import * as terms from "../term/build.ts";
import { allOf, constant, eq, FALSE, ne, not, resize, TRUE } from "../term/build.ts";
import { evaluator } from "../term/evaluate.ts";
import type { Assignment, Term } from "../term/term.ts";
import { pairUp, substitution } from "../term/walk.ts";
import type { Oracle } from "./oracle.ts";
import type { Family, Slots } from "./slots.ts";

/** A number of a shape: a symbol, or a constant that the shape keeps. */
export interface Dimension {
  readonly term: Term;
  readonly slot: string;
}

/** Guesses of which each implies the next. */
type Chain = Term[];

/** A sum that may be the same in all states, and its coefficients. */
export interface Sum {
  readonly term: Term;
  readonly row: readonly number[];
}

function boundsOn(term: Term, limits: Iterable<bigint>, order: "slt" | "ult"): Chain[] {
  const { width } = term, less = terms[order];
  const read = ({ value }: Term): bigint => order === "slt" ? toSigned(value, width) : value;
  const sorted = [...new Set([...limits].map((limit) => constant(limit, width)))]
    .sort((a, b) => read(a) < read(b) ? -1 : 1);
  return [
    sorted.map((limit) => not(less(limit, term))),
    sorted.toReversed().map((limit) => not(less(term, limit))),
  ];
}

function limitsOf({ limits, specials }: Family): bigint[] {
  return [...limits, ...specials].flatMap(({ value, width }) =>
    [-1n, 0n, 1n].map((step) => toSigned(value, width) + step)
  );
}

/** Guesses about `subjects`, alone and beside `others`. */
export function chainsFor(slots: Slots, subjects: Dimension[], others: Dimension[]): Chain[] {
  const all = [...subjects, ...others], chains: Chain[] = [];
  const kinOf = (family: Family, width: number): Term[] =>
    all.filter(({ term, slot }) => term.width === width && slots.familyOf(slot) === family)
      .map(({ term }) => term);
  const done = new Set<Term>();
  for (const { term, slot } of subjects) {
    const family = slots.familyOf(slot);
    if (term.op === "const" || !family.isTested) continue;
    done.add(term);
    const kin = kinOf(family, term.width), fixed = kin.filter(({ op }) => op === "const");
    const orders = family.orders.size > 0 || !slots.counters.has(slot)
      ? family.orders
      : ["slt" as const];
    for (const order of orders) {
      const limits = [0n, ...limitsOf(family), ...fixed.map(({ value }) => value)];
      chains.push(...boundsOn(term, limits, order));
    }
    for (const special of new Set([...family.specials, ...fixed])) {
      const value = resize(special, term.width, true);
      chains.push([eq(term, value)], [ne(term, value)]);
    }
    for (const other of kin.filter((one) => one.op !== "const" && !done.has(one))) {
      if (family.orders.size === 0) chains.push([eq(term, other)], [ne(term, other)]);
      for (const less of [...family.orders].map((order) => terms[order])) {
        chains.push([less(term, other), not(less(other, term))]);
        chains.push([less(other, term), not(less(term, other))]);
      }
    }
  }
  for (const { formula, parameters } of slots.templates.values()) {
    let choices: Term[][] = [[]];
    for (const parameter of parameters) {
      const kin = kinOf(slots.familyOf(slots.slotOf(parameter)!), parameter.width);
      choices = choices.flatMap((chosen) =>
        kin.filter((one) => !chosen.includes(one)).map((one) => [...chosen, one])
      ).slice(0, SHAPES.mostInstances);
    }
    for (const chosen of choices.filter((chosen) => chosen.some((one) => done.has(one)))) {
      const instance = substitution(pairUp(parameters, chosen))(formula);
      chains.push([instance], [not(instance)]);
    }
  }
  return chains;
}

/** Guesses that tie the `counts` of segments to each other and to the program's counters. */
export function countGuesses(
  slots: Slots,
  dimensions: readonly Dimension[],
  counts: readonly Term[],
  singles: number,
): { chains: Chain[]; sums: Sum[] } {
  const counters = dimensions.filter(({ term, slot }) =>
    term.op !== "const" && slots.familyOf(slot).isTested
  ).slice(0, SHAPES.mostCounters).map(({ term }) => term);
  const limits = [...slots.counters.keys()].flatMap((slot) => limitsOf(slots.familyOf(slot)));
  const chains = counts.length === 0 ? [] : boundsOn(
    counts.reduce((sum, count) => terms.add(sum, count), constant(singles, counts[0].width)),
    limits.filter((limit) => limit > 1n).flatMap((limit) => [limit, limit + 1n]),
    "ult",
  ).slice(0, 1);
  const all = [...counters, ...counts.slice(0, SHAPES.mostCounts)], sums: Sum[] = [];
  let rows: number[][] = [[]];
  for (const [at] of all.entries()) {
    rows = rows.flatMap((row) => {
      const used = row.filter((factor) => factor !== 0).length;
      const factors = at >= counters.length ? [0, -1] : used < 2 ? [0, 1, -1] : [0];
      return factors.map((factor) => [...row, factor]);
    });
  }
  const sizeOf = (row: number[]): number => row.filter((factor) => factor !== 0).length;
  for (const row of rows.sort((a, b) => sizeOf(a) - sizeOf(b)).slice(1)) {
    const widths = all.filter((_, at) => row[at] !== 0).map(({ width }) => width);
    // A counter that may wrap around agrees with a count only in its own bits.
    for (const width of new Set([Math.max(...widths), Math.min(...widths)])) {
      const term = all.reduce(
        (sum, one, at) =>
          row[at] === 0
            ? sum
            : (row[at] > 0 ? terms.add : terms.sub)(sum, resize(one, width, false)),
        constant(0, width),
      );
      sums.push({ term, row });
    }
  }
  return { chains, sums };
}

/** Those of `sums` that are no combination of earlier ones that are as wide. */
function independent<S extends Sum>(sums: readonly S[]): S[] {
  const kept: S[] = [];
  for (const width of [...new Set(sums.map(({ term }) => term.width))].sort((a, b) => b - a)) {
    const basis: number[][] = [];
    for (const sum of [...kept, ...sums.filter(({ term }) => term.width === width)]) {
      const rest = basis.reduce((row, other) => {
        const pivot = other.findIndex((factor) => factor !== 0);
        return row.map((factor, at) => factor * other[pivot] - other[at] * row[pivot]);
      }, [...sum.row]);
      if (rest.every((factor) => factor === 0)) continue;
      basis.push(rest);
      if (!kept.includes(sum)) kept.push(sum);
    }
  }
  return kept;
}

export class Guesses {
  /** The strongest guesses that stand. Before the first state is seen, nothing is reachable. */
  facts: readonly Term[] = [FALSE];
  #sums: (Sum & { value?: bigint })[];

  constructor(private chains: Chain[], sums: readonly Sum[] = []) {
    this.#sums = sums.map((sum) => ({ ...sum }));
    if (chains.length + sums.length === 0) this.facts = [];
  }

  /** Drops guesses until `context` implies the rest for these `values`; tells whether any fell. */
  *weaken(oracle: Oracle, context: readonly Term[], values: Map<Term, Term>): Task<boolean> {
    const instance = substitution(values), given = new Set([TRUE, ...context]);
    for (let hasChanged = false;; hasChanged = true) {
      const open = this.facts.map(instance).filter((fact) => !given.has(fact));
      const model = open.length > 0 && (yield* oracle.model([...context, not(allOf(open))]));
      if (!model) return hasChanged;
      const value = evaluator(model);
      this.#admit(new Map([...values].map(([symbol, term]) => [symbol, value(term)])));
    }
  }

  #admit(point: Assignment): void {
    const value = evaluator(point);
    this.chains = this.chains.map((chain) => chain.filter((guess) => value(guess) === 1n))
      .filter((chain) => chain.length > 0);
    this.#sums = this.#sums.filter((sum) =>
      (sum.value ??= value(sum.term) as bigint) === value(sum.term)
    );
    const equations = independent(this.#sums)
      .map(({ term, value }) => eq(term, constant(value!, term.width)));
    this.facts = [...new Set([...this.chains.map(([first]) => first), ...equations])]
      .filter((fact) => fact !== TRUE);
  }
}
