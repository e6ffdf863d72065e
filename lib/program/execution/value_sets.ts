// Sets of the values of an input of at most eight bits, as masks. A test of one such input is a
// mask too, so whether a path can pass it takes one `and` and no solver.

import { mask } from "../../term/bits.ts";
import { and, anyOf, constant, ule } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Term } from "../../term/term.ts";
import { variablesIn } from "../flow/variables.ts";

/** Bit k says whether the value k is a member. */
export type ValueSet = bigint;

/** A term over one narrow input: for each of its results, the values of the input that give it. */
export interface Table {
  readonly input: Term;
  readonly results: ReadonlyMap<bigint, ValueSet>;
}

export function isNarrow({ width }: Term): boolean {
  return width <= 8;
}

export function allValues({ width }: Term): ValueSet {
  return mask(2 ** width);
}

export function tabulate(term: Term): Table | undefined {
  const [input, other] = variablesIn(term);
  if (!input || other || !isNarrow(input)) return undefined;
  const results = new Map<bigint, ValueSet>();
  for (let value = 0n; value <= mask(input.width); value++) {
    const result = evaluator(new Map([[input, value]]))(term) as bigint;
    results.set(result, (results.get(result) ?? 0n) | 1n << value);
  }
  return { input, results };
}

/** When `input` is one of `values`. */
export function isAmong(input: Term, values: ValueSet): Term {
  const at = (value: number): Term => constant(value, input.width);
  const runs = [...values.toString(2)].reverse().join("").matchAll(/1+/g);
  return anyOf(
    [...runs].map(({ index, 0: run }) =>
      and(ule(at(index), input), ule(input, at(index + run.length - 1)))
    ),
  );
}
