// Queries about one step from one location, under whichever believed facts turn out to matter. A
// fact joins a query only when a model contradicts it, which keeps queries and proofs small.

import { readIndices } from "../../encode/instances.ts";
import { Algebra, isEquation } from "../../solver/algebra/algebra.ts";
import { makeupOf } from "../../solver/cost.ts";
import { Prover } from "../../solver/prover.ts";
import { Ranges } from "../../solver/ranges.ts";
import type { Task } from "../../support/task.ts";
import { INFERENCE } from "../../support/tuning.ts";
import { FALSE, implies } from "../../term/build.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { conjuncts, hasAtMost, pairUp, substitution } from "../../term/walk.ts";
import type { Knowledge } from "./knowledge.ts";
import { stateOf } from "./state.ts";

/** A fact of some location. */
export interface Claim {
  readonly at: number;
  readonly fact: Term;
}

export type Verdict =
  | { readonly model: Assignment; readonly support?: undefined }
  | { readonly support: readonly Claim[]; readonly model?: undefined };

/** One way in which a location's facts bear on a query: with other terms for its variables. */
interface View {
  readonly at: number;
  readonly guard?: Term;
  readonly map: ReadonlyMap<Term, Term>;
}

export class StepContext {
  readonly #prover: Prover;
  /** Proved facts that are in every query, since they are few and cost no further proof. */
  readonly #given: readonly Term[];
  #algebra: Algebra | undefined;

  constructor(private readonly knowledge: Knowledge, private readonly at: number) {
    const proved = [...knowledge.proved[at]], ranges = new Ranges(proved);
    const others = proved.filter((fact) => !ranges.formulas.includes(fact));
    this.#prover = new Prover(ranges);
    this.#given = others.length <= INFERENCE.mostGiven && hasAtMost(INFERENCE.largestGiven, others)
      ? others
      : [];
  }

  /** Finds values that satisfy `goal` and all that is believed, or the claims that exclude them. */
  *ask(goal: Term): Task<Verdict> {
    const uses = new Set<Term>(), simpler = this.#simplified(conjuncts(goal), uses);
    // An equation may be an accident, so it is relied on only where the solver would struggle.
    const helps = simpler.includes(FALSE) || makeupOf([goal]).nonlinear;
    const parts = helps ? simpler : conjuncts(goal);
    const byAlgebra = this.knowledge.factsAt(this.at).filter((fact) => helps && uses.has(fact));
    const views = this.#views(goal), joined = new Map<Term, Claim>();
    for (let round = 0;; round++) {
      const { model, core } = yield* this.#prover.check([
        ...parts,
        ...this.#given,
        ...joined.keys(),
      ]);
      if (core) {
        const claims = core.flatMap((formula) => joined.get(formula) ?? []);
        return { support: [...claims, ...byAlgebra.map((fact) => ({ at: this.at, fact }))] };
      }
      const contradicted = views.flatMap((view) =>
        this.#contradicted(view, model, INFERENCE.joining[round] ?? INFERENCE.joiningLater)
      );
      if (contradicted.length === 0) return { model };
      for (const [formula, claim] of contradicted) joined.set(formula, claim);
    }
  }

  dispose(): void {
    this.#prover.dispose();
  }

  #simplified(parts: readonly Term[], uses: Set<Term>): Term[] {
    const given = parts.filter(isEquation);
    const equations = [...given, ...this.knowledge.factsAt(this.at).filter(isEquation)];
    const old = this.#algebra?.equations;
    if (old?.length !== equations.length || old.some((equation, i) => equation !== equations[i])) {
      this.#algebra = new Algebra(equations);
    }
    return [...this.#algebra!.simplify(parts.filter((part) => !isEquation(part)), uses), ...given];
  }

  #views(goal: Term): View[] {
    const { system: { locations }, quantified } = this.knowledge, { at } = this;
    const indices = quantified.length > 0 ? readIndices(goal) : [];
    return [
      { at, map: new Map() },
      ...locations[at].premises.map(({ location, guard, values }) => (
        { at: location, guard, map: pairUp(locations[location].variables, values) }
      )),
      ...quantified.flatMap((cell) =>
        indices.filter((index) => index.width === cell.width && index !== cell)
          .map((index) => ({ at, map: new Map([[cell, index]]) }))
      ),
    ];
  }

  /** The first `most` facts of `view` that `model` makes false, as formulas of the query. */
  #contradicted({ at, guard, map }: View, model: Assignment, most: number): [Term, Claim][] {
    const value = stateOf(model);
    if (guard && value(guard) !== 1n) return [];
    const replaced = [...map].map(([variable, term]) => [variable, value(term)] as const);
    const state = map.size === 0 ? value : stateOf(new Map([...model, ...replaced]));
    const found: [Term, Claim][] = [];
    for (const fact of this.knowledge.factsAt(at)) {
      if (state(fact) === 1n) continue;
      const instance = substitution(map)(fact);
      if (found.push([guard ? implies(guard, instance) : instance, { at, fact }]) === most) break;
    }
    return found;
  }
}
