// Decides a long disjunction, such as "some check fails", both as a whole and case by case. A case
// is often small enough for word-level reasoning where the whole is not, and its refutation is a
// lemma for the next.

import { firstOf, sliceOver, type Task } from "../support/task.ts";
import { SOLVER } from "../support/tuning.ts";
import { not, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { conjuncts, disjuncts } from "../term/walk.ts";
import type { Decision } from "./decision.ts";
import { Prover } from "./prover.ts";

function* oneByOne(formulas: readonly Term[], cases: readonly Term[]): Task<Decision> {
  const prover = new Prover(), given = formulas.slice(0, -1);
  try {
    // The last is the first that a run meets.
    for (const alternative of cases.toReversed()) {
      const decision = yield* prover.check([...given, ...conjuncts(alternative)]);
      if (decision.model) return decision;
      if (given.length === 0) prover.hint(not(alternative));
      if (sliceOver()) yield;
    }
    return { core: formulas };
  } finally {
    prover.dispose();
  }
}

/** Like `prover.check`, for `formulas` of which the last may have many cases. */
export function* checkCases(prover: Prover, formulas: readonly Term[]): Task<Decision> {
  const cases = disjuncts(formulas.at(-1) ?? TRUE), whole = prover.check(formulas);
  if (cases.length < 2) return yield* whole;
  return (yield* firstOf([whole, oneByOne(formulas, cases)], SOLVER.wholeTurn))!;
}
