// Settles equalities by normal forms. Two multiplier circuits for one polynomial stall any SAT
// solver; here they are the same polynomial, on each path through the choices in them.

import { SOLVER } from "../../support/tuning.ts";
import { bool, FALSE, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { conjuncts, postOrder, substitution } from "../../term/walk.ts";
import { Ideal } from "./ideal.ts";
import type { Polynomial } from "./polynomial.ts";

export function isEquation(formula: Term): boolean {
  return formula.op === "eq";
}

function isArithmetic({ op }: Term): boolean {
  return op === "add" || op === "sub" || op === "mul";
}

/** The condition of a choice that hides arithmetic from `polynomial`. */
function hiddenChoice(polynomial: Polynomial): Term | undefined {
  for (const { atoms } of polynomial.values()) {
    for (let atom of atoms) {
      while (atom.op === "zext" || atom.op === "sext" || atom.op === "extract") atom = atom.args[0];
      if (atom.op === "ite") return atom.args[0];
    }
  }
  return undefined;
}

/** Reasoning under fixed equations. */
export class Algebra {
  readonly #ideals: Map<number, Ideal> = new Map();

  constructor(readonly equations: readonly Term[]) {}

  #ideal(width: number): Ideal {
    if (!this.#ideals.has(width)) this.#ideals.set(width, new Ideal(width, this.equations));
    return this.#ideals.get(width)!;
  }

  /** Whether `a` equals `b`, if algebra can tell. Adds the equations that it used to `uses`. */
  equal(
    a: Term,
    b: Term,
    uses: Set<Term>,
    budget = { cases: SOLVER.mostPaths },
  ): boolean | undefined {
    const ideal = this.#ideal(a.width), rest = ideal.reduce(ideal.difference(a, b), uses);
    if (rest.size === 0) return true;
    if (rest.size === 1 && rest.has("")) return false;
    const condition = hiddenChoice(rest);
    if (!condition || --budget.cases < 0) return undefined;
    for (const side of [TRUE, FALSE]) {
      const assume = substitution(new Map([[condition, side]]));
      const learnt = side === TRUE ? conjuncts(condition).filter(isEquation) : [];
      const algebra = learnt.length > 0 ? new Algebra([...this.equations, ...learnt]) : this;
      const usedHere = new Set<Term>();
      if (!algebra.equal(assume(a), assume(b), usedHere, budget)) return undefined;
      for (const equation of usedHere) if (this.equations.includes(equation)) uses.add(equation);
    }
    return true;
  }

  /**
   * Formulas equal to `formulas` under the equations: settled equalities are constants, and sums
   * with one normal form are one term. Adds the equations that it used to `uses`.
   */
  simplify(formulas: readonly Term[], uses: Set<Term>): Term[] {
    const replacements = new Map<Term, Term>();
    const firstWithForm = new Map<string, { term: Term; uses: Set<Term> }>();
    for (const term of postOrder(formulas)) {
      if (isEquation(term)) {
        const usedHere = new Set<Term>(), answer = this.equal(term.args[0], term.args[1], usedHere);
        if (answer === undefined) continue;
        replacements.set(term, bool(answer));
        for (const equation of usedHere) uses.add(equation);
      } else if (term.op === "ult" || term.op === "slt") {
        for (const side of term.args.filter(isArithmetic)) {
          const ideal = this.#ideal(side.width), usedHere = new Set<Term>();
          const form = [...ideal.reduce(ideal.expand(side), usedHere)]
            .map(([key, { coefficient }]) => `:${coefficient}*${key}`).sort().join();
          const first = firstWithForm.get(`${side.width}${form}`);
          if (!first) firstWithForm.set(`${side.width}${form}`, { term: side, uses: usedHere });
          if (!first || first.term === side) continue;
          replacements.set(side, first.term);
          for (const equation of [...usedHere, ...first.uses]) uses.add(equation);
        }
      }
    }
    return formulas.map(substitution(replacements));
  }
}
