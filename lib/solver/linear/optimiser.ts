// Finds one convex piece of a formula's solutions at a time, and the greatest value of any sum in
// it. Where the formula is not linear the pieces are too large, so a maximum is never too small.

import type { Literal } from "../../circuit/aig.ts";
import { Cnf } from "../../circuit/cnf.ts";
import { Cdcl } from "../../sat/cdcl.ts";
import type { Task } from "../../support/task.ts";
import { LINEAR } from "../../support/tuning.ts";
import { Ranges } from "../ranges.ts";
import type { Linear } from "./expression.ts";
import { Search } from "./search.ts";
import { Theory } from "./theory.ts";
import { Translator } from "./translate.ts";

/** The solutions that take one way through every disjunction. Valid until the next query. */
export interface Piece {
  /** Moves to a vertex where `sum` is greatest, and returns that value. */
  maximum(sum: Linear): bigint;
  /** The values of `sums` at the current vertex, then their common denominator. */
  vertex(sums: readonly Linear[]): bigint[];
  /** Grows the piece to all that `fewer` of its conditions allow. */
  relax(fewer: readonly Literal[]): void;
}

export class Optimiser {
  readonly theory: Theory = new Theory();
  readonly translator: Translator = new Translator(this.theory, new Ranges());
  readonly #cnf: Cnf = new Cnf(this.theory.aig, new Cdcl());

  /** A piece of `conditions` in which `wanted` holds somewhere, and `watched` have their meaning. */
  *find(
    conditions: readonly Literal[],
    wanted: Literal,
    watched: readonly Linear[],
  ): Task<Piece | undefined> {
    const search = new Search(this.theory, this.#cnf), { simplex } = search;
    const unknowns = watched.flatMap(({ coefficients }) => [...coefficients.keys()]);
    for (let splits = 0;; splits++) {
      if (!(yield* search.solve([...conditions, wanted], unknowns))) return undefined;
      if (splits === LINEAR.pieceSplits || !search.splitFraction()) break;
    }
    const relax = (fewer: readonly Literal[]): void => {
      search.applyBounds(fewer, unknowns);
      simplex.prune();
    };
    relax(conditions);
    return {
      maximum: (sum) => simplex.maximise(sum),
      relax,
      vertex: (sums) => {
        let common = 1n;
        for (const unknown of unknowns) {
          const { denominator } = simplex.value(unknown);
          if (common % denominator !== 0n) common *= denominator;
        }
        const scaled = sums.map(({ coefficients, offset }) => {
          let total = offset * common;
          for (const [unknown, factor] of coefficients) {
            const { numerator, denominator } = simplex.value(unknown);
            total += factor * numerator * (common / denominator);
          }
          return total;
        });
        return [...scaled, common];
      },
    };
  }
}
