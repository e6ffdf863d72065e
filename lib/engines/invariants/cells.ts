// Invariants over arrays follow one arbitrary cell: its index is one more variable, which never
// changes, and a fact about it that holds for a range of indices holds for all of that range.

import { termsOf } from "../../encode/flat.ts";
import { indicesIn, readsIn } from "../../encode/instances.ts";
import type { Location } from "../../encode/system.ts";
import {
  and,
  constant,
  isConstant,
  resize,
  select,
  sle,
  slt,
  ult,
  variable,
} from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { pairUp, postOrder, rewriter, substitution, variablesOf } from "../../term/walk.ts";
import type { Quantity } from "./quantity.ts";
import { isComparison, isSmall, type Lexicon, over } from "./vocabulary.ts";

const MOST_RANGES = 20;

/** The words for one location's arrays, all of them about the cell. */
export interface CellWords {
  /** The index, and what the arrays hold there. */
  readonly quantities: readonly Quantity[];
  readonly predicates: readonly Term[];
  /** What checks ask of the variables that a cell might be loaded into. */
  readonly demands: readonly Term[];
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

/** An index that a loop moves one way: its value on entry, and now. */
interface Sweep {
  readonly start: Term;
  readonly now: Term;
  readonly rises: boolean;
}

/** The sweeps of location `at` that do not simply rise from zero. */
function sweepsAt({ system: { locations }, rates }: Lexicon, at: number, width: number): Sweep[] {
  const { variables } = locations[at];
  const entry = locations.slice(0, at).flatMap(({ transitions }) => transitions).find((
    { target },
  ) => target === at);
  if (!entry) return [];
  const onEntry = substitution(pairUp(variables, entry.values));
  const indices = postOrder(termsOf(locations[at])).filter(({ op }) =>
    op === "select" || op === "store"
  )
    .map(({ args }) => args[1]).filter((index) => index.width === width);
  return over(variables, indices).flatMap((now) => {
    const step = variablesOf([now]).map((variable) => rates.stepOf(variable)).find((step) => step);
    const start = onEntry(now), isKnown = isConstant(start) || over(variables, [start]).length > 0;
    const rises = step !== undefined && step > 0n;
    return step && isKnown && !(rises && start === constant(0, width)) ? { start, now, rises } : [];
  });
}

export class Cells {
  readonly index: Term;
  /** The program's conditions on array contents, with the cell in place of their loop's counter. */
  readonly #predicates: Term[];
  readonly #sweeps: readonly Sweep[][];

  constructor(private readonly lexicon: Lexicon, indexWidth: number) {
    this.index = variable("$cell", indexWidth);
    this.#sweeps = lexicon.system.locations.map((_, at) => sweepsAt(lexicon, at, indexWidth));
    const conditions = lexicon.terms.filter((term) =>
      isComparison(term) || (term.width === 1 && (term.op === "or" || term.op === "and"))
    ).map(rewriter(beforeWrites)).filter(isSmall);
    this.#predicates = conditions.flatMap((condition) => this.#atCell(condition));
  }

  #atCell(condition: Term): Term[] {
    return indicesIn([condition]).filter(({ width }) => width === this.index.width).map((index) => {
      const replacements = new Map([[index, this.index]]);
      const counter = index.op === "sext" || index.op === "zext" ? index.args[0] : index;
      replacements.set(counter, resize(this.index, counter.width, false));
      return substitution(replacements)(condition);
    });
  }

  wordsAt(at: number): CellWords {
    const { lexicon, index } = this, { variables }: Location = lexicon.system.locations[at];
    const arrays = variables.filter(({ indexWidth }) => indexWidth === index.width);
    if (arrays.length === 0) return { quantities: [], predicates: [], demands: [], ranges: [] };
    const scope = [...variables, index];
    const elsewhere = over(scope, readsIn(this.#predicates)).filter((read) =>
      variablesOf([read]).includes(index)
    );
    const reads = [...new Set([...arrays.map((array) => select(array, index)), ...elsewhere])];
    const counters = lexicon.vocabularies[at].variables
      .map(({ term, signed }) => resize(term, index.width, signed));
    const sizes = lexicon.constants.filter((size) => size > 1n).map((size) =>
      constant(size, index.width)
    );
    const below = [...counters, ...sizes].map((end) => ult(index, end));
    // A strided read runs out before the cell's own index does.
    const strided = [...new Set(reads.map(({ args }) => args[1]))].filter((other) =>
      other !== index
    )
      .flatMap((other) => sizes.map((size) => and(ult(index, size), ult(other, size))));
    const between = (first: Term, end: Term): Term => and(sle(first, index), slt(index, end));
    const swept = this.#sweeps[at].map(({ start, now, rises }) =>
      rises ? between(start, now) : and(slt(now, index), sle(index, start))
    );
    const starts = new Set(
      this.#sweeps.flat().filter(({ rises }) => rises).map(({ start }) => start),
    );
    const wholes = [...starts].filter((start) => isConstant(start) && start.value > 0n)
      .flatMap((start) =>
        [...sizes.filter(({ value }) => value > start.value + 1n), ...counters].map((end) =>
          between(start, end)
        )
      );
    const remaining = counters.flatMap((start) =>
      sizes.map((size) => and(ult(start, index), ult(index, size)))
    );
    return {
      quantities: [{ term: index, signed: true }, ...reads.map((term) => ({ term, signed: true }))],
      predicates: over(scope, this.#predicates),
      demands: arrays.flatMap((array) => lexicon.demandsOn(select(array, index))),
      ranges: [...new Set([...below, ...swept, ...strided, ...wholes, ...remaining])].filter((
        range,
      ) => !isConstant(range))
        .slice(0, MOST_RANGES),
    };
  }
}
