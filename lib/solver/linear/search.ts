// Looks for a rational solution of a formula of linear arithmetic, by lazy SMT: a SAT solver picks
// bounds that make the formula true, and the simplex refutes them or finds a point.

import type { Literal } from "../../circuit/aig.ts";
import type { Cnf } from "../../circuit/cnf.ts";
import { COST, spend } from "../../support/clock.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { LINEAR } from "../../support/tuning.ts";
import { floorDivide } from "../../term/integers.ts";
import type { Unknown } from "./expression.ts";
import { Simplex } from "./simplex.ts";
import type { Theory } from "./theory.ts";

/** One query. What it learns stays in `cnf` for the next. */
export class Search {
  readonly simplex: Simplex = new Simplex((unknown) => this.theory.unknowns[unknown]);
  /** The unknowns that the current bounds speak of. */
  readonly involved: Set<Unknown> = new Set();

  constructor(private readonly theory: Theory, private readonly cnf: Cnf) {}

  /** Whether `roots` have a rational solution. If so the simplex has one, for `watched` too. */
  *solve(roots: readonly Literal[], watched: readonly Unknown[] = []): Task<boolean> {
    const { theory, cnf } = this, assumptions = roots.map((root) => cnf.literal(root));
    for (const axiom of theory.axioms.splice(0)) cnf.assert(axiom);
    for (;;) {
      if (sliceOver()) yield;
      if (!(yield* cnf.sink.solve(assumptions))) return false;
      this.applyBounds(roots, watched);
      const conflict = this.simplex.conflict();
      if (!conflict) return true;
      cnf.sink.addClause(conflict.map((literal) => cnf.literal(literal ^ 1)));
    }
  }

  /** Gives the simplex the bounds that explain the values of `roots` and of `watched`. */
  applyBounds(roots: readonly Literal[], watched: Iterable<Unknown>): void {
    const { theory: { aig, atoms, unknowns }, simplex, cnf, involved } = this;
    const values = new Map<number, boolean>();
    const holds = (literal: Literal): boolean => {
      const node = literal >> 1;
      if (!values.has(node)) {
        const direct = !aig.isGate(node) || cnf.known(2 * node) !== undefined;
        values.set(
          node,
          direct ? cnf.value(2 * node) : holds(aig.left(node)) && holds(aig.right(node)),
        );
      }
      return values.get(node) !== ((literal & 1) === 1);
    };
    const nodes = new Set(roots.map((root) => root >> 1));
    const involve = (unknown: Unknown): void => {
      if (involved.has(unknown)) return;
      involved.add(unknown);
      const { attached, sum, factors } = unknowns[unknown];
      for (const literal of attached) nodes.add(literal >> 1);
      for (const part of sum?.keys() ?? []) involve(part);
      for (const factor of factors ?? []) {
        for (const part of factor.coefficients.keys()) involve(part);
      }
    };
    simplex.relax();
    involved.clear();
    for (const unknown of watched) involve(unknown);
    for (const node of nodes) {
      const atom = atoms.get(node);
      if (atom) {
        const { unknown, limit, atMost } = atom;
        involve(unknown);
        if (holds(atMost)) simplex.limit(unknown, "upper", { value: limit, reason: atMost });
        else simplex.limit(unknown, "lower", { value: limit + 1n, reason: atMost ^ 1 });
      } else if (aig.isGate(node)) {
        const left = aig.left(node), right = aig.right(node);
        if (holds(2 * node)) nodes.add(left >> 1).add(right >> 1);
        else if (holds(left) || (!holds(right) && nodes.has(right >> 1))) nodes.add(right >> 1);
        else nodes.add(left >> 1);
      }
    }
    spend(COST.visit * nodes.size);
  }

  /** Splits at the fractional unknown with the fewest values left, if there is one. */
  splitFraction(): boolean {
    const { theory, simplex } = this;
    let best: Unknown | undefined, narrowest = 0n;
    for (const unknown of this.involved) {
      const { numerator, denominator } = simplex.value(unknown);
      if (numerator % denominator === 0n || theory.unknowns[unknown].sum) continue;
      const [least, greatest] = simplex.bounds(unknown);
      if (best === undefined || greatest - least < narrowest) {
        [best, narrowest] = [unknown, greatest - least];
      }
    }
    if (best === undefined) return false;
    const sum = narrowest > LINEAR.fewValues ? simplex.fractionalPart(best) : undefined;
    const unknown = sum ? theory.factored(sum).unknown : best;
    const { numerator, denominator } = simplex.value(unknown);
    theory.split(unknown, floorDivide(numerator, denominator), best);
    return true;
  }
}
