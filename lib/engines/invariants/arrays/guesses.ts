// The guesses about each range of an array, fitted to the cells that the samples have in it.

import { readsIn } from "../../../encode/instances.ts";
import { sliceOver, type Task } from "../../../support/task.ts";
import { CELLS, PRICE } from "../../../support/tuning.ts";
import { wrap } from "../../../term/bits.ts";
import { and, not, TRUE } from "../../../term/build.ts";
import { hasOffset } from "../../../term/rewrite/arithmetic.ts";
import type { Assignment, Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import { signedSums, UpperBound } from "../bounds.ts";
import { AllGuesses, Candidates, Guarded, type Guesses, Preferred } from "../guesses.ts";
import { polynomialFacts } from "../polynomials.ts";
import type { Sum } from "../quantity.ts";
import { type State, stateOf } from "../state.ts";
import { type Attempt, equationsAmong, Richness, variationsOf } from "../templates.ts";
import type { Lexicon } from "../vocabulary.ts";
import type { CellWords } from "./cells.ts";

function isAboutElements(fact: Term): boolean {
  return readsIn([fact]).length > 0;
}

/** Samples with the cell inside `range`: by turns near each of its ends, and near zero. */
function statesIn(range: Term, cell: Term, samples: readonly Assignment[], most: number): State[] {
  const ends = postOrder([range]).filter(({ op }) => op === "slt" || op === "ult").flatMap((
    { args },
  ) => args)
    .filter((end) => end !== cell && end.width === cell.width);
  const states: State[] = [];
  for (let turn = 0; turn < 2 * most && samples.length > 0 && states.length < most; turn++) {
    const sample = samples[turn % samples.length], value = stateOf(sample);
    const anchor = ends.length > 0 ? value(ends[turn % ends.length]) as bigint : 0n;
    const distance = BigInt((turn >> 1) % 5);
    const found = [anchor + distance, anchor - 1n - distance, anchor, anchor - 1n].values()
      .map((index) => stateOf(new Map(sample).set(cell, wrap(index, cell.width))))
      .find((state) => state(range) === 1n);
    if (found) states.push(found);
  }
  return states;
}

/** Polynomials in the index that give the elements behind the loop at `at`. */
export function* polynomialClaims(
  lexicon: Lexicon,
  at: number,
  { index, contents, ranges: [behind] }: CellWords,
  samples: readonly Assignment[],
): Task<Term[]> {
  const states = statesIn(behind, index.term, samples, CELLS.statesForPolynomials),
    claims: Term[] = [];
  const sizes = lexicon.vocabularies[at].variables
    .filter(({ term }) => !lexicon.rates.isCounter(term)).slice(0, 1);
  for (const content of behind !== TRUE && states.length > 0 ? contents : []) {
    const facts = yield* polynomialFacts([index, ...sizes], states, content);
    claims.push(...facts.map(({ term }) => term));
  }
  return claims;
}

export function* cellGuesses(
  lexicon: Lexicon,
  at: number,
  words: CellWords,
  { richness }: Attempt,
  samples: readonly Assignment[],
): Task<Guesses[]> {
  const { variables, predicates } = lexicon.vocabularies[at], { index, contents } = words;
  // A bound on a neighbour is the same bound on a shifted range.
  const bounded = contents.filter(({ term: { args: [, at] } }) =>
    !hasOffset(at) || at.args[0] !== index.term
  );
  const isRich = richness > Richness.plain, few = variables.slice(0, CELLS.mostVariables);
  const others = isRich ? [index, ...few] : few.filter(({ term }) => lexicon.rates.isCounter(term));
  // A count in a cell is at most the number of rounds.
  const differences = bounded.flatMap((content) =>
    others.flatMap((other) =>
      (isRich ? [1n, -1n] : [1n]).map((sign): Sum => [[sign, content], [-sign, other]])
    )
  );
  const ramps = bounded.flatMap((content) =>
    words.slopes.map((slope): Sum => [[1n, content], [-slope, index]])
  );
  const conditions = [
    ...words.claims.map((term) => ({ term, cost: PRICE.claim })),
    ...variationsOf(words.predicates, lexicon),
    ...words.orderings.map((term) => ({ term, cost: PRICE.ordering })),
  ];
  // A search that stops at its first find says something of the cells behind it only until then.
  const flags = !isRich
    ? []
    : predicates.filter(({ op, args }) =>
      op === "var" || (op === "eq" && args[0].op === "var" && args[1].op === "const")
    ).slice(0, CELLS.mostFlags).flatMap((flag) => [flag, not(flag)]);
  const guesses: Guesses[] = [];
  for (const range of words.ranges) {
    const states = statesIn(
      range,
      index.term,
      samples,
      CELLS.mostStates,
    );
    const families = [
      ...equationsAmong([...variables, index, ...contents], lexicon, PRICE.equation)
        .map((equations) => new Preferred(isAboutElements, equations)),
      ...[...signedSums(bounded, 1), ...differences, ...ramps].map((sum) =>
        new UpperBound(sum, lexicon.thresholds)
      ),
      new Candidates(conditions),
    ];
    const fitted = [
      new Guarded(range, new AllGuesses(families)),
      ...flags.map((flag) =>
        new Guarded(and(flag, range), new AllGuesses([new Candidates(conditions)]))
      ),
    ];
    for (const state of states) for (const family of fitted) family.admit(state);
    guesses.push(...fitted);
    if (sliceOver()) yield;
  }
  return guesses;
}
