// The numbers that guesses are about: variables, and expressions that the program itself uses.

import { toSigned } from "../../term/bits.ts";
import { add, constant, mul, resize } from "../../term/build.ts";
import { abs } from "../../term/integers.ts";
import type { Term } from "../../term/term.ts";
import type { State } from "./state.ts";

export interface Quantity {
  readonly term: Term;
  readonly signed: boolean;
}

/** Quantities with their factors. */
export type Sum = readonly (readonly [bigint, Quantity])[];

export function numberIn(state: State, { term, signed }: Quantity): bigint {
  const value = state(term) as bigint;
  return signed ? toSigned(value, term.width) : value;
}

/** The parts of `sum` with positive and with negative factors, as two terms of `width` bits. */
export function sidesOf(sum: Sum, width: number): [Term, Term] {
  const sides: [Term, Term] = [constant(0n, width), constant(0n, width)];
  for (const [factor, { term, signed }] of sum) {
    const side = factor < 0n ? 1 : 0;
    sides[side] = add(
      sides[side],
      mul(resize(term, width, signed), constant(abs(factor), width)),
    );
  }
  return sides;
}
