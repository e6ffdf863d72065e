// What follows from some polynomials being zero: division by them, in the manner of a Gröbner
// basis but without completion. Incomplete and always sound.

import { SOLVER } from "../../support/tuning.ts";
import { exactQuotient, trailingZeros } from "../../term/bits.ts";
import type { Term } from "../../term/term.ts";
import {
  addProduct,
  expander,
  MINUS_ONE,
  type Monomial,
  monomial,
  type Polynomial,
} from "./polynomial.ts";

/** `polynomial` is zero if the equations in `uses` hold, so `head` can be traded for the rest. */
interface Rule {
  readonly head: Monomial;
  readonly polynomial: Polynomial;
  readonly uses: ReadonlySet<Term>;
}

/** Whether `a` comes after `b`, by degree and then by the newest atom. */
function later(a: Monomial, b: Monomial): boolean {
  if (a.atoms.length !== b.atoms.length) return a.atoms.length > b.atoms.length;
  const at = a.atoms.findLastIndex((atom, i) => atom !== b.atoms[i]);
  return at >= 0 && a.atoms[at].id > b.atoms[at].id;
}

/** An atom that can be solved for, which removes it for good; else the latest monomial. */
function headOf(polynomial: Polynomial): Monomial {
  const all = [...polynomial.values()];
  const solvable = all.filter((m) =>
    m.atoms.length === 1 && m.coefficient % 2n === 1n &&
    all.every((other) => other === m || !other.atoms.includes(m.atoms[0]))
  );
  return (solvable.length > 0 ? solvable : all).reduce((a, b) => later(a, b) ? a : b);
}

/** The atoms that `divisor` lacks of `dividend`, if it divides it. */
function cofactor(dividend: Monomial, divisor: Monomial): Term[] | undefined {
  let matched = 0;
  const rest = dividend.atoms.filter((atom) => atom !== divisor.atoms[matched] || !++matched);
  const divides = matched === divisor.atoms.length &&
    trailingZeros(dividend.coefficient) >= trailingZeros(divisor.coefficient);
  return divides ? rest : undefined;
}

/** The consequences, modulo 2^`width`, of equations between terms that are at least as wide. */
export class Ideal {
  readonly expand: (term: Term) => Polynomial;
  #rules: Rule[] = [];

  constructor(readonly width: number, equations: readonly Term[]) {
    this.expand = expander(width);
    const pending = equations.filter(({ args }) => args[0].width >= width).map((equation) => ({
      polynomial: this.difference(equation.args[0], equation.args[1]),
      uses: new Set([equation]) as ReadonlySet<Term>,
    })).sort((a, b) => a.polynomial.size - b.polynomial.size);
    // A new rule may rewrite older ones, which then queue up again.
    for (let i = 0; i < pending.length && i < 8 * equations.length; i++) {
      const uses = new Set(pending[i].uses), polynomial = this.reduce(pending[i].polynomial, uses);
      if (polynomial.size === 0) continue;
      const head = headOf(polynomial);
      const stale = this.#rules.filter((rule) =>
        rule.polynomial.values().some((m) => cofactor(m, head))
      );
      pending.push(...stale);
      this.#rules = [...this.#rules.filter((rule) => !stale.includes(rule)), {
        head,
        polynomial,
        uses,
      }];
    }
  }

  difference(a: Term, b: Term): Polynomial {
    return addProduct(this.expand(a), MINUS_ONE, this.expand(b), this.width);
  }

  /** An equal polynomial that no rule applies to. Adds the equations that it used to `uses`. */
  reduce(polynomial: Polynomial, uses: Set<Term>): Polynomial {
    for (let i = 0; i < SOLVER.mostDivisions && polynomial.size < 4 * SOLVER.mostMonomials; i++) {
      const next = this.#divideOnce(polynomial, uses);
      if (!next) break;
      polynomial = next;
    }
    return polynomial;
  }

  #divideOnce(polynomial: Polynomial, uses: Set<Term>): Polynomial | undefined {
    for (const rule of this.#rules) {
      for (const part of polynomial.values()) {
        const atoms = cofactor(part, rule.head);
        if (!atoms) continue;
        for (const equation of rule.uses) uses.add(equation);
        const factor = -exactQuotient(part.coefficient, rule.head.coefficient, this.width);
        return addProduct(polynomial, monomial(atoms, factor), rule.polynomial, this.width);
      }
    }
    return undefined;
  }
}
