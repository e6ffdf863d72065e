// A list of all the states: the values of a function on a small domain.

import { GUESSES } from "../../support/tuning.ts";
import { allOf, anyOf, constant, eq } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";
import type { Fact, Guesses } from "./guesses.ts";
import type { Quantity } from "./quantity.ts";
import type { State } from "./state.ts";

export class Table implements Guesses {
  readonly #rows: Set<Term> = new Set();

  /** While `formulas` tie the quantities together, they stand in for the list. */
  constructor(
    private readonly quantities: readonly Quantity[],
    private readonly formulas?: Guesses,
  ) {}

  admit(state: State): void {
    this.formulas?.admit(state);
    if (this.#rows.size > GUESSES.mostRows) return;
    const cells = this.quantities.map(({ term }) =>
      eq(term, constant(state(term) as bigint, term.width))
    );
    this.#rows.add(allOf(cells));
  }

  facts(): Fact[] {
    const facts = [...this.formulas?.facts() ?? []];
    const isTied = facts.some(({ term }) =>
      term.args[0]?.width === this.quantities[0].term.width && variablesOf([term]).length > 1
    );
    if (isTied || this.#rows.size > GUESSES.mostRows) return facts;
    return [...facts, { term: anyOf(this.#rows), cost: 2 }];
  }
}
