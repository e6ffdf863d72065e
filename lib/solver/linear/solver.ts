// Decides formulas by integer arithmetic instead of adders: a SAT solver picks bounds, the simplex
// refutes them or finds a point, and fractions and products are split until the point is real.
// Orderings among sums, which take a circuit many conflicts for every bit, take a few pivots.

import type { Literal } from "../../circuit/aig.ts";
import { Cnf } from "../../circuit/cnf.ts";
import { Cdcl } from "../../sat/cdcl.ts";
import type { Task } from "../../support/task.ts";
import { LINEAR } from "../../support/tuning.ts";
import { wrap } from "../../term/bits.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term, Value } from "../../term/term.ts";
import type { Decision } from "../decision.ts";
import { Ranges } from "../ranges.ts";
import type { Linear, Unknown } from "./expression.ts";
import { pinProducts, refineProducts } from "./products.ts";
import { Search } from "./search.ts";
import { Theory } from "./theory.ts";
import { Translator } from "./translate.ts";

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
    const theory = this.#theory, cnf = this.#cnf, search = new Search(theory, cnf);
    const roots = formulas.map((formula) => this.#translator.literal(formula));
    const { simplex, involved } = search;
    // Guesses at the factors of products, which are dropped unless they lead to a model.
    let pins: Literal[] = [], pinsLeft = LINEAR.mostPinnings;
    for (let splits = 0; splits < LINEAR.mostSplits; splits++) {
      if (!(yield* search.solve([...roots, ...pins]))) {
        if (pins.splice(0).length > 0) continue;
        return { core: formulas.filter((_, i) => cnf.sink.failed(cnf.literal(roots[i]))) };
      }
      if (search.splitFraction()) continue;
      const model = this.#model(involved, (sum) => simplex.integerValue(sum));
      const value = evaluator(model);
      if (formulas.every((formula) => value(formula) === 1n)) return { model };
      if (!refineProducts(theory, involved, simplex)) return undefined;
      pins = pinsLeft-- > 0 ? pinProducts(theory, involved, simplex) : [];
      splits += 2;
    }
    return undefined;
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
