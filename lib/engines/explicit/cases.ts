// The step of one location as a decision tree, which is built only where a search goes. Each level
// splits one variable into ranges, and a leaf has what is left of the step in that case.

import { cofactor } from "../../encode/cofactor.ts";
import { failureOf } from "../../encode/flat.ts";
import type { Location, Transition } from "../../encode/system.ts";
import { FALSE } from "../../term/build.ts";
import { type Bounds, typeBounds } from "../../term/interval.ts";
import { boundsFrom, boundsOf } from "../../term/rewrite/bounds.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";

/** For each variable that is split, in the order of splitting: its ranges, rising. */
export type Partition = ReadonlyMap<Term, readonly Bounds[]>;

export class Case {
  /** The next variable to split; none at a leaf. */
  readonly variable: Term | undefined;
  /** At a leaf, all its terms, arguments first. */
  readonly #terms: readonly Term[] = [];
  readonly #children: Map<Bounds, Case> = new Map();

  /** `unsplit` are the variables that no level above has had. */
  private constructor(
    readonly fails: Term,
    readonly transitions: readonly Transition[],
    private readonly unsplit: readonly Term[],
  ) {
    const roots = [fails, ...transitions.flatMap(({ guard, values }) => [guard, ...values])];
    const terms = postOrder(roots.filter(({ op, width }) => op !== "var" || width === 1));
    const read = new Set(terms.filter(({ op }) => op === "var"));
    this.variable = unsplit.find((variable) => read.has(variable));
    if (!this.variable) this.#terms = terms.filter(({ args }) => args.length > 0);
  }

  static of(location: Location, partition: Partition): Case {
    return new Case(failureOf(location), location.transitions, [...partition.keys()]);
  }

  /** The case in which `variable` lies in `range`, which is one of the partition's. */
  child(range: Bounds): Case {
    let child = this.#children.get(range);
    if (!child) {
      const here = cofactor(new Map([[this.variable!, range]]));
      const transitions = this.transitions.filter(({ guard }) => here(guard) !== FALSE)
        .map(({ target, guard, values }) => (
          { target, guard: here(guard), values: values.map(here) }
        ));
      const unsplit = this.unsplit.filter((variable) => variable !== this.variable);
      this.#children.set(range, child = new Case(here(this.fails), transitions, unsplit));
    }
    return child;
  }

  /** At a leaf: signed bounds on its terms, given those of some variables. */
  evaluate(given: ReadonlyMap<Term, Bounds>): (term: Term) => Bounds {
    const computed = new Map<Term, Bounds>();
    const of = (term: Term, signed: boolean): Bounds => {
      const bounds = computed.get(term) ?? given.get(term);
      if (!bounds) return boundsOf(term, signed, 0);
      return signed || bounds.low >= 0n ? bounds : typeBounds(term.width, false);
    };
    for (const term of this.#terms) {
      if (term.width > 1 && term.indexWidth === 0) computed.set(term, boundsFrom(term, true, of));
    }
    return (term) => of(term, true);
  }
}
