// What is still believed about each location, and how a counterexample weakens it.

import type { System, Transition } from "../../encode/system.ts";
import { INFERENCE } from "../../support/tuning.ts";
import { TRUE } from "../../term/build.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { conjuncts, postOrder } from "../../term/walk.ts";
import { AllGuesses, Candidates, type Guesses } from "./guesses.ts";
import { statesAfter } from "./samples.ts";
import { type State, stateOf } from "./state.ts";

export class Knowledge {
  readonly #guesses: Guesses[];
  readonly #facts: (Term[] | undefined)[] = [];
  /** Facts that something rests on. They stay believed until refuted, even if no longer guessed. */
  readonly #held: readonly Set<Term>[];
  /** By location, facts that together are inductive. */
  readonly proved: readonly ReadonlySet<Term>[];
  readonly #abandoned: readonly Set<Term>[];
  /** Whether a state alone determines what can follow it. */
  readonly #runnable: boolean;

  constructor(
    readonly system: System,
    guesses: readonly Guesses[][],
    readonly quantified: readonly Term[],
    invariants: readonly Term[],
  ) {
    this.proved = invariants.map((invariant) => new Set(conjuncts(invariant)));
    this.#guesses = guesses.map((families) => new AllGuesses(families));
    this.#held = guesses.map(() => new Set());
    this.#abandoned = guesses.map(() => new Set());
    this.#runnable = quantified.length === 0 &&
      system.locations.every(({ premises }) => premises.length === 0);
  }

  /** Just `facts`, by location, the smallest first. */
  static of(
    system: System,
    facts: readonly (readonly Term[])[],
    quantified: readonly Term[],
  ): Knowledge {
    const knowledge = new Knowledge(system, facts.map(() => []), quantified, facts.map(() => TRUE));
    const sizeOf = (fact: Term): number => postOrder([fact]).length;
    facts.forEach((own, at) => {
      const fixed = own.map((term) => ({ term, cost: sizeOf(term) }));
      knowledge.#guesses[at] = new Candidates(fixed);
    });
    return knowledge;
  }

  /** The facts of a location, cheapest first. */
  factsAt(at: number): readonly Term[] {
    if (at === 0) return [];
    return this.#facts[at] ??= [
      ...new Set([
        ...this.proved[at],
        ...this.#held[at],
        ...[...this.#guesses[at].facts()].sort((a, b) => a.cost - b.cost).map(({ term }) => term),
      ]),
    ].filter((fact) => !this.#abandoned[at].has(fact));
  }

  hold(at: number, fact: Term): void {
    this.#held[at].add(fact);
  }

  isHeld(at: number, fact: Term): boolean {
    return this.#held[at].has(fact);
  }

  /** Gives up a fact that is too hard to prove. */
  abandon(at: number, fact: Term): void {
    this.#abandoned[at].add(fact);
    this.#held[at].delete(fact);
    this.#facts[at] = undefined;
  }

  admit(at: number, state: State): void {
    this.#guesses[at].admit(state);
    for (const fact of this.#held[at]) if (state(fact) !== 1n) this.#held[at].delete(fact);
    this.#facts[at] = undefined;
  }

  /** Admits the state to which `transition` takes `model`, and a few that follow from it. */
  admitSuccessors(transition: Transition, model: Assignment): void {
    const count = this.#runnable ? 1 + INFERENCE.stepsAhead : 1;
    for (const { at, state } of statesAfter(this.system, transition, model, count)) {
      this.admit(at, stateOf(new Map([...model, ...state])));
    }
  }
}
