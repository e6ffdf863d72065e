// Polynomials modulo 2^w: the normal form in which equal sums of products are one and the same.

import { SOLVER } from "../../support/tuning.ts";
import { wrap } from "../../term/bits.ts";
import { build, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";

/** A product of atoms, which are the terms that are not themselves sums or products. */
export interface Monomial {
  /** By id, with repeats for powers. */
  readonly atoms: readonly Term[];
  readonly coefficient: bigint;
}

/** By the atoms' ids. No coefficient is zero. */
export type Polynomial = ReadonlyMap<string, Monomial>;

const DEEPEST = 400;

export function keyOf(atoms: readonly Term[]): string {
  return atoms.map(({ id }) => id).join();
}

export function monomial(atoms: readonly Term[], coefficient: bigint): Polynomial {
  return new Map(coefficient === 0n ? [] : [[keyOf(atoms), { atoms, coefficient }]]);
}

/** `sum + a * b`. */
export function addProduct(
  sum: Polynomial,
  a: Polynomial,
  b: Polynomial,
  width: number,
): Polynomial {
  const result = new Map(sum);
  for (const x of a.values()) {
    for (const y of b.values()) {
      const atoms = [...x.atoms, ...y.atoms].sort((p, q) => p.id - q.id), key = keyOf(atoms);
      const coefficient = wrap(
        (result.get(key)?.coefficient ?? 0n) + x.coefficient * y.coefficient,
        width,
      );
      if (coefficient === 0n) result.delete(key);
      else result.set(key, { atoms, coefficient });
    }
  }
  return result;
}

export const ZERO: Polynomial = new Map();
export const ONE: Polynomial = monomial([], 1n);
export const MINUS_ONE: Polynomial = monomial([], -1n);

/** Turns terms of at least `width` bits into the polynomials of their low `width` bits. */
export function expander(width: number): (term: Term) => Polynomial {
  const known = new Map<Term, Polynomial>();
  const expandOperation = (term: Term, depth: number): Polynomial | undefined => {
    const operand = (i: number): Polynomial => expand(term.args[i], depth + 1);
    switch (term.op) {
      case "const":
        return monomial([], wrap(term.value, width));
      case "add":
        return addProduct(operand(0), ONE, operand(1), width);
      case "sub":
        return addProduct(operand(0), MINUS_ONE, operand(1), width);
      case "not":
        return addProduct(monomial([], wrap(-1n, width)), MINUS_ONE, operand(0), width);
      case "mul":
        if (operand(0).size * operand(1).size > 4 * SOLVER.mostMonomials) return undefined;
        return addProduct(ZERO, operand(0), operand(1), width);
      case "extract":
        return term.parameter === 0 ? operand(0) : undefined;
      case "zext":
      case "sext":
        return term.args[0].width >= width ? operand(0) : undefined;
      case "urem":
      case "srem": {
        // a % b is a - a / b * b, at a zero divisor too.
        const op = term.op === "urem" ? "udiv" : "sdiv";
        const quotient = expand(build({ ...term, op }, term.args), depth + 1);
        return addProduct(
          operand(0),
          addProduct(ZERO, MINUS_ONE, quotient, width),
          operand(1),
          width,
        );
      }
      default:
        return undefined;
    }
  };
  const expand = (term: Term, depth: number): Polynomial => {
    let result = known.get(term);
    if (!result) {
      result = depth < DEEPEST ? expandOperation(term, depth) : undefined;
      if (!result || result.size > SOLVER.mostMonomials) {
        result = monomial([resize(term, width, false)], 1n);
      }
      known.set(term, result);
    }
    return result;
  };
  return (term) => expand(term, 0);
}
