// Decides one formula, with word-level reasoning first.

import { sliceOver, type Task } from "../support/task.ts";
import { SOLVER } from "../support/tuning.ts";
import { TRUE } from "../term/build.ts";
import type { Assignment, Term } from "../term/term.ts";
import { conjuncts, disjuncts } from "../term/walk.ts";
import { Algebra, isEquation } from "./algebra/algebra.ts";
import { checkCases } from "./cases.ts";
import { makeupOf } from "./cost.ts";
import { Prover } from "./prover.ts";
import { Ranges } from "./ranges.ts";

/** The conjunction of `formulas`, with the others simplified under the equations among them. */
function byAlgebra(formulas: readonly Term[]): Term[] {
  const equations = formulas.filter(isEquation), others = formulas.filter((f) => !isEquation(f));
  return [...new Algebra(equations).simplify(others, new Set()), ...equations];
}

/**
 * Values that satisfy `formula`, or `undefined` if there are none. If its last conjunct is a
 * disjunction, as a negated goal is, each case is decided by itself.
 */
export function* decide(formula: Term): Task<Assignment | undefined> {
  const parts = conjuncts(formula), prover = new Prover(new Ranges(parts));
  try {
    const { small, arithmetic, nonlinear, floats } = makeupOf([formula]);
    const given = parts.slice(0, -1), cases = disjuncts(parts.at(-1) ?? TRUE);
    if (!nonlinear && !(small && (floats || (arithmetic && cases.length <= SOLVER.mostCases)))) {
      for (const part of parts) prover.hint(part);
      return (yield* checkCases(prover, parts)).model;
    }
    for (const alternative of cases) {
      const formulas = [...given, ...conjuncts(alternative)];
      const { model } = yield* prover.check(small ? byAlgebra(formulas) : formulas);
      if (model) return model;
      if (sliceOver()) yield;
    }
    return undefined;
  } finally {
    prover.dispose();
  }
}
