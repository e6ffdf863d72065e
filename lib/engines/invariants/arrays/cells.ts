// Invariants over arrays follow one arbitrary cell: its index is one more variable, which never
// changes, and a fact about it that holds for a range of indices holds for all of that range
// (Monniaux and Gonnord, 2016). What the facts say comes from the program: its conditions and the
// values that it stores, with the cell for the loop's index (Fedyukovich et al., 2019).

import { termsOf } from "../../../encode/flat.ts";
import { indicesIn, readsIn } from "../../../encode/instances.ts";
import type { Location } from "../../../encode/system.ts";
import { CELLS } from "../../../support/tuning.ts";
import {
  add,
  allOf,
  anyOf,
  constant,
  eq,
  implies,
  less,
  not,
  readThrough,
  select,
  slt,
  sub,
  TRUE,
  variable,
} from "../../../term/build.ts";
import { collected, integerFormOf } from "../../../term/linear.ts";
import { boundsOf } from "../../../term/rewrite/bounds.ts";
import type { Term } from "../../../term/term.ts";
import { conjuncts, postOrder, rewriter, substitution, variablesOf } from "../../../term/walk.ts";
import type { Quantity } from "../quantity.ts";
import { isComparison, isSmall, type Lexicon, over } from "../vocabulary.ts";
import { Sweeps } from "./sweeps.ts";

/** The words for one location's arrays, all of them about the cell. */
export interface CellWords {
  readonly index: Quantity;
  /** What the arrays hold there. */
  readonly contents: readonly Quantity[];
  /** What a check demands of an element, or what a loop makes it. */
  readonly claims: readonly Term[];
  /** What the program compares elements with. */
  readonly predicates: readonly Term[];
  /** Orderings of the element with its neighbour, and with those at hand. */
  readonly orderings: readonly Term[];
  /** By how much an element may exceed the one that it is computed from. */
  readonly slopes: readonly bigint[];
  /** Ranges that the index may lie in. */
  readonly ranges: readonly Term[];
}

/** For an array, the one from which a step's writes have made it. */
function beforeWrites(term: Term): Term | undefined {
  if (term.indexWidth === 0) return undefined;
  while (term.op === "store" || term.op === "splice" || term.op === "ite") {
    term = term.args[term.op === "ite" ? 2 : 0];
  }
  return term;
}

function reads(term: Term): boolean {
  return readsIn([term]).length > 0;
}

/** For each failure, that the conditions on elements which lead to it do not all hold. */
function demandedAt({ failures }: Location): Term[] {
  return failures.flatMap(({ guard }) => {
    const parts = conjuncts(guard).filter((part) => isSmall(part) && reads(part));
    return [not(allOf(parts)), ...parts.map(not)];
  });
}

export class Cells {
  readonly index: Term;
  readonly sweeps: Sweeps;
  readonly #predicates: Term[] = [];
  readonly #claims: Term[];
  readonly #slopes: readonly bigint[];
  /** The arrays whose elements are ordered against each other, and whether as signed. */
  readonly #ordered: Map<Term, boolean> = new Map();

  /** `relations` are the linear facts of each location. */
  constructor(
    private readonly lexicon: Lexicon,
    relations: readonly (readonly Term[])[],
    indexWidth: number,
  ) {
    this.index = variable(`$cell${indexWidth}`, indexWidth);
    this.sweeps = new Sweeps(lexicon, relations, this.index);
    const unwritten = rewriter(beforeWrites);
    const demanded: Term[] = [], alternatives: Term[] = [], written: (readonly [Term, Term])[] = [];
    for (const [at, location] of lexicon.system.locations.entries()) {
      const terms = postOrder(termsOf(location));
      for (const comparison of terms.filter(isComparison).map(unwritten).filter(isSmall)) {
        this.#predicates.push(...this.#atCell(at, comparison));
        const [a, b] = comparison.args.map((side) => readsIn([side]).at(-1)?.args[0]);
        if (a && a === b && comparison.op !== "eq") this.#ordered.set(a, comparison.op === "slt");
      }
      for (const store of terms.filter(({ op }) => op === "store")) {
        const [array, index, value] = store.args.map(unwritten);
        if (array.op !== "var" || index.width !== indexWidth || !isSmall(value)) continue;
        const content = substitution(this.sweeps.inverse(at, index))(value);
        written.push([select(array, this.index), content]);
      }
      const round = location.transitions.find(({ target }) => target === at);
      location.variables.forEach((array, i) => {
        if (!round || array.indexWidth !== indexWidth || !isSmall(round.values[i])) return;
        const write = postOrder([round.values[i]]).find(({ op }) => op === "store");
        if (!write) return;
        const content = readThrough(select(round.values[i], write.args[1]), CELLS.mostWrites);
        alternatives.push(
          this.#oneOf(array, substitution(this.sweeps.inverse(at, write.args[1]))(content)),
        );
      });
      demanded.push(...demandedAt(location).flatMap((claim) => this.#atCell(at, unwritten(claim))));
    }
    const claims = new Set([
      ...demanded,
      ...written.map(([cell, content]) => eq(cell, content)),
      ...alternatives,
    ]);
    // A loop that updates an array in place needs, ahead of it, what makes the claim true behind it.
    const updates = written.filter(([, content]) => reads(content));
    for (let back = 0, last = demanded; back < CELLS.loopsBack; back++) {
      last = last.flatMap((claim) => updates.map((pair) => substitution(new Map([pair]))(claim)))
        .filter((claim) => isSmall(claim) && !claims.has(claim)).slice(0, CELLS.mostClaims);
      for (const claim of last) claims.add(claim);
    }
    this.#claims = [...claims];
    const slopes = updates.flatMap(([, content]) =>
      readsIn([content]).filter(({ width }) => width === content.width)
        .map((read) => boundsOf(collected(sub(content, read)), true).high)
    );
    this.#slopes = [...new Set(slopes)].filter((slope) => slope > 1n && slope <= CELLS.steepest)
      .slice(0, CELLS.mostSlopes);
  }

  /** Adds to what is claimed of elements everywhere. */
  suggest(claims: readonly Term[]): void {
    this.#claims.push(...claims);
  }

  /** That the cell of `array` is one of the choices in `content`, as far as its index decides. */
  #oneOf(array: Term, content: Term): Term {
    if (content.op !== "ite") return eq(select(array, this.index), content);
    const [condition, ...arms] = content.args;
    const lasts = (part: Term): boolean =>
      variablesOf([part]).every((variable) => variable === this.index);
    return anyOf(
      [condition, not(condition)].map((taken, arm) =>
        allOf([...conjuncts(taken).filter(lasts), this.#oneOf(array, arms[arm])])
      ),
    );
  }

  #atCell(at: number, condition: Term): Term[] {
    const indices = readsIn([condition]).map(({ args }) => args[1])
      .filter(({ width }) => width === this.index.width);
    return indices.map((index) => {
      const values = this.sweeps.inverse(at, index);
      for (const other of values.has(index) ? indices : []) {
        const { factors, offset } = integerFormOf(sub(other, index));
        if (factors.size === 0) values.set(other, add(this.index, constant(offset, index.width)));
      }
      return substitution(values)(condition);
    });
  }

  /** With a `focus`, for those arrays only. */
  wordsAt(at: number, focus?: ReadonlySet<Term>): CellWords | undefined {
    const { lexicon, index } = this, all = lexicon.system.locations[at].variables;
    const variables = all.filter((v) => v.indexWidth === 0 || (focus?.has(v) ?? true));
    const arrays = variables.filter(({ indexWidth }) => indexWidth === index.width);
    if (arrays.length === 0) return undefined;
    const aboutCell = (terms: readonly Term[]): Term[] =>
      over([...variables, index], terms).filter((term) => variablesOf([term]).includes(index));
    const claims = aboutCell(this.#claims).slice(0, CELLS.mostClaims);
    const own = arrays.map((array) => select(array, index));
    const atHand = over(variables, indicesIn(lexicon.terms)).filter((i) => i.width === index.width)
      .slice(0, CELLS.mostAtHand);
    const near = (i: Term, offset: bigint): Term => add(i, constant(offset, i.width));
    const pairs = [
      ...[near(index, -1n), near(index, 1n), ...atHand].map((other) => [index, other]),
      ...atHand.flatMap((i) => atHand.filter((other) => other !== i).map((other) => [i, other])),
    ];
    const ordered = arrays.filter((array) => this.#ordered.has(array));
    // The element before a loop's index is there only after its first round.
    const previous = this.sweeps.indicesAt(at).map((i) => (other: Term, array: Term): Term =>
      implies(
        slt(constant(0n, i.width), i),
        not(less(select(array, other), select(array, near(i, -1n)), this.#ordered.get(array)!)),
      )
    );
    return {
      index: { term: index, signed: true },
      contents: [...new Set([...own, ...aboutCell(readsIn(claims))])].map((read) =>
        lexicon.element(read)
      ),
      claims: [...claims, ...own.flatMap((read) => lexicon.demandsOn(read))],
      predicates: aboutCell(this.#predicates).slice(0, CELLS.mostPredicates),
      orderings: ordered.flatMap((array) => [
        ...pairs.flatMap(([a, b]) => [[a, b], [b, a]]).map(([a, b]) =>
          not(less(select(array, a), select(array, b), this.#ordered.get(array)!))
        ),
        ...previous.map((isBelow) => isBelow(index, array)),
      ]),
      slopes: this.#slopes,
      ranges: [...this.sweeps.rangesAt(at).slice(0, CELLS.mostRanges), TRUE],
    };
  }
}
