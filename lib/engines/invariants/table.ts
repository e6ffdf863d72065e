// A list of all the states: the values of a function on a small domain.

import { allOf, anyOf, constant, eq } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Fact, Guesses, State } from "./guesses.ts";
import type { Quantity } from "./quantity.ts";

const MOST_ROWS = 64;

export class Table implements Guesses {
  readonly #rows: Set<Term> = new Set();

  constructor(private readonly quantities: readonly Quantity[]) {}

  admit(state: State): void {
    if (this.#rows.size > MOST_ROWS) return;
    const cells = this.quantities.map(({ term }) =>
      eq(term, constant(state(term) as bigint, term.width))
    );
    this.#rows.add(allOf(cells));
  }

  facts(): Fact[] {
    return this.#rows.size > MOST_ROWS ? [] : [{ term: anyOf(this.#rows), cost: 2 }];
  }
}
