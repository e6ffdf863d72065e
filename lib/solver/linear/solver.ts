// Decides formulas by integer arithmetic instead of adders: a SAT solver picks bounds, the simplex
// refutes them or finds a point, and fractions and products are split until the point is real.
// Orderings among sums, which take a circuit many conflicts for every bit, take a few pivots.

import type { Literal } from "../../circuit/aig.ts";
import { Cnf } from "../../circuit/cnf.ts";
import { Cdcl } from "../../sat/cdcl.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { wrap } from "../../term/bits.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term, Value } from "../../term/term.ts";
import type { Decision } from "../decision.ts";
import { Ranges } from "../ranges.ts";
import { floorDivide, type Linear, type Unknown } from "./expression.ts";
import { refineProducts } from "./products.ts";
import { Simplex } from "./simplex.ts";
import { Theory } from "./theory.ts";
import { Translator } from "./translate.ts";

/** Splitting need not end soon, so a query gives up after this many splits. */
const MOST_SPLITS = 60;

/** An unknown with no more values than this is split by itself. */
const FEW_VALUES = 4n;

export class LinearSolver {
  readonly #theory: Theory = new Theory();
  readonly #translator: Translator;
  readonly #cnf: Cnf = new Cnf(this.#theory.aig, new Cdcl());

  /** `ranges` hold in every query. */
  constructor(private readonly ranges: Ranges = new Ranges()) {
    this.#translator = new Translator(this.#theory, ranges);
  }

  /** Grows with the queries, and slows each of them. */
  get size(): number {
    return this.#theory.atoms.size;
  }

  /** Decides the conjunction of `formulas`; `undefined` if it cannot. */
  *check(formulas: readonly Term[]): Task<Decision | undefined> {
    const theory = this.#theory, cnf = this.#cnf, sat = cnf.sink;
    const roots = formulas.map((formula) => this.#translator.literal(formula));
    const assumptions = roots.map((root) => cnf.literal(root));
    const simplex = new Simplex((unknown) => theory.unknowns[unknown]);
    for (let splits = 0; splits < MOST_SPLITS;) {
      if (sliceOver()) yield;
      for (const axiom of theory.axioms.splice(0)) cnf.assert(axiom);
      if (!(yield* sat.solve(assumptions))) {
        return { core: formulas.filter((_, i) => sat.failed(assumptions[i])) };
      }
      const unknowns = this.#applyBounds(roots, simplex);
      const conflict = simplex.conflict();
      if (conflict) sat.addClause(conflict.map((literal) => cnf.literal(literal ^ 1)));
      else if (this.#splitFraction(unknowns, simplex)) splits++;
      else {
        const valueOf = (expression: Linear): bigint => simplex.integerValue(expression);
        const model = this.#model(unknowns, valueOf), value = evaluator(model);
        if (formulas.every((formula) => value(formula) === 1n)) return { model };
        if (!refineProducts(theory, unknowns, simplex)) return undefined;
        splits += 3;
      }
    }
    return undefined;
  }

  /** Gives the simplex the bounds that explain the roots' values; returns the unknowns in them. */
  #applyBounds(roots: readonly Literal[], simplex: Simplex): Set<Unknown> {
    const { aig, atoms, unknowns } = this.#theory;
    const values = new Map<number, boolean>();
    const holds = (literal: Literal): boolean => {
      const node = literal >> 1;
      if (!values.has(node)) {
        const direct = !aig.isGate(node) || this.#cnf.known(2 * node) !== undefined;
        values.set(
          node,
          direct ? this.#cnf.value(2 * node) : holds(aig.left(node)) && holds(aig.right(node)),
        );
      }
      return values.get(node) !== ((literal & 1) === 1);
    };
    const nodes = new Set(roots.map((root) => root >> 1)), involved = new Set<Unknown>();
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
        else {nodes.add(
            (holds(left) || (!holds(right) && nodes.has(right >> 1)) ? right : left) >> 1,
          );}
      }
    }
    return involved;
  }

  /** Splits at the fractional unknown with the fewest values left, if there is one. */
  #splitFraction(unknowns: Set<Unknown>, simplex: Simplex): boolean {
    let best: Unknown | undefined, narrowest = 0n;
    for (const unknown of unknowns) {
      const { numerator, denominator } = simplex.value(unknown);
      if (numerator % denominator === 0n || this.#theory.unknowns[unknown].sum) continue;
      const [least, greatest] = simplex.bounds(unknown);
      if (best === undefined || greatest - least < narrowest) {
        [best, narrowest] = [unknown, greatest - least];
      }
    }
    if (best === undefined) return false;
    const theory = this.#theory;
    const sum = narrowest > FEW_VALUES ? simplex.fractionalPart(best) : undefined;
    const unknown = sum ? theory.factored(sum).unknown : best;
    const { numerator, denominator } = simplex.value(unknown);
    theory.split(unknown, floorDivide(numerator, denominator), best);
    return true;
  }

  #model(unknowns: Set<Unknown>, valueOf: (expression: Linear) => bigint): Assignment {
    const { numbers, flags, reads } = this.#translator;
    const matters = ({ coefficients }: Linear): boolean =>
      coefficients.keys().some((u) => unknowns.has(u));
    const model = new Map<Term, Value>(), arrays = new Map<Term, Map<bigint, bigint>>();
    for (const [variable, value] of numbers) {
      if (matters(value)) model.set(variable, wrap(valueOf(value), variable.width));
    }
    for (const [variable, flag] of flags) model.set(variable, BigInt(this.#cnf.value(flag)));
    for (const { array, index, value } of reads) {
      if (!matters(value)) continue;
      if (!arrays.has(array)) arrays.set(array, new Map());
      arrays.get(array)!.set(
        wrap(valueOf(index), array.indexWidth),
        wrap(valueOf(value), array.width),
      );
    }
    for (const [array, cells] of arrays) model.set(array, { rest: 0n, cells });
    return this.ranges.complete(model);
  }
}
