// A family of guesses about one location. It starts out claiming everything, and each state that
// it is shown weakens it just enough to admit that state.

import { PRICE } from "../../support/tuning.ts";
import { FALSE, implies, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { State } from "./state.ts";

export interface Fact {
  readonly term: Term;
  /** Roughly how hard it makes a query, and how unlikely it is to be the real reason. */
  readonly cost: number;
}

export interface Guesses {
  admit(state: State): void;
  /** Called only after a state was admitted. */
  facts(): Iterable<Fact>;
}

/** Fixed facts, each dropped at its first counterexample. */
export class Candidates implements Guesses {
  constructor(private alive: readonly Fact[]) {}

  admit(state: State): void {
    this.alive = this.alive.filter(({ term }) => state(term) === 1n);
  }

  facts(): Iterable<Fact> {
    return this.alive;
  }
}

/**
 * The equations of a family that are `wanted`. The others follow as a last resort, since a wanted
 * one may be a combination of both: `sum == 4` and `n == 4` may stand for `sum == n`.
 */
export class Preferred implements Guesses {
  constructor(private readonly wanted: (fact: Term) => boolean, private readonly all: Guesses) {}

  admit(state: State): void {
    this.all.admit(state);
  }

  facts(): Fact[] {
    const facts = [...this.all.facts()], wanted = facts.map(({ term }) => this.wanted(term));
    if (!wanted.includes(true)) return [];
    return facts.map((fact, i) => wanted[i] ? fact : { ...fact, cost: fact.cost + PRICE.unwanted });
  }
}

/** Several families at once; `FALSE` until there is a state. */
export class AllGuesses implements Guesses {
  #reached: boolean = false;

  constructor(private readonly families: readonly Guesses[]) {}

  admit(state: State): void {
    this.#reached = true;
    for (const family of this.families) family.admit(state);
  }

  facts(): Fact[] {
    if (!this.#reached) return [{ term: FALSE, cost: 0 }];
    return this.families.flatMap((family) => [...family.facts()]).filter(({ term }) =>
      term !== TRUE
    );
  }
}

/** Guesses about only the states in which `guard` holds: the phases of a loop, say. */
export class Guarded implements Guesses {
  #facts: Fact[] | undefined;

  constructor(private readonly guard: Term, private readonly inner: AllGuesses) {}

  admit(state: State): void {
    if (state(this.guard) !== 1n) return;
    this.inner.admit(state);
    this.#facts = undefined;
  }

  facts(): Fact[] {
    return this.#facts ??= this.inner.facts().map(({ term, cost }) => ({
      term: implies(this.guard, term),
      cost: cost + PRICE.guard,
    }));
  }
}
