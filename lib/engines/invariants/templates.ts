// The shapes of invariant to try, from the cheap and common to the rich and slow.

import { readsIn } from "../../encode/instances.ts";
import { less, not } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Affine } from "./affine.ts";
import { signedSums, UpperBound } from "./bounds.ts";
import type { CellWords } from "./cells.ts";
import { AllGuesses, Candidates, type Fact, Guarded, type Guesses } from "./guesses.ts";
import type { Quantity, Sum } from "./quantity.ts";

import { Residues } from "./residues.ts";
import { Table } from "./table.ts";
import type { Lexicon } from "./vocabulary.ts";

/** How many quantities each kind of guess can bear: their number grows as a power of it. */
const MOST_FOR = { equations: 100, pairs: 14, triples: 8, guardedPairs: 8, guarded: 30, table: 3 };
const MOST_GUARDS = 14;
/** Few samples have the cell in any one range, so the program's own conditions are tried first. */
const CELL_EQUATION_COST = 6;
const DEMAND_COST = 1;

/** Each includes the ones before it. */
export const Richness = { plain: 0, relational: 1, guarded: 2 } as const;

function isLinear({ op, args }: Term): boolean {
  return op === "add" || op === "sub" || (op === "mul" && args[1].op === "const");
}

/** The predicates, their negations, and the orderings of their sides. */
function variationsOf(predicates: readonly Term[], lexicon: Lexicon): Fact[] {
  const terms = predicates.flatMap((predicate) => {
    const { op, args: [a, b] } = predicate;
    if (op === "ult" || op === "slt") return [predicate, less(b, a, op === "slt")];
    if (op !== "eq") return [predicate];
    const { signed } = lexicon.quantity(a);
    return [predicate, less(a, b, signed), less(b, a, signed)];
  });
  return [...new Set(terms)].flatMap((term) => [
    { term, cost: term.op === "eq" ? 3 : 5 },
    { term: not(term), cost: 5 },
  ]);
}

function equationsAmong(
  quantities: readonly Quantity[],
  lexicon: Lexicon,
  cost: number = 0,
): Guesses[] {
  const atoms = quantities.filter(({ term }) => !isLinear(term)).slice(0, MOST_FOR.equations);
  return [...new Set(atoms.map(({ term }) => term.width))].filter((width) => width > 1)
    .map((width) =>
      new Affine(atoms.filter(({ term }) => term.width <= width), width, lexicon.literals, cost)
    );
}

/** The guesses that a variable has a single value, a narrow range or a tie to others. */
export function coincidences(lexicon: Lexicon, at: number): Guesses {
  const { variables } = lexicon.vocabularies[at];
  const ranges = [...signedSums(variables, 1)].map((sum) =>
    new UpperBound(sum, lexicon.thresholds)
  );
  return new AllGuesses([...equationsAmong(variables, lexicon), ...ranges]);
}

/** A list of the results of the function that returns at `at`, on each side of its conditions. */
export function tablesFor(lexicon: Lexicon, at: number): Guesses[] {
  const { variables, predicates } = lexicon.vocabularies[at];
  const returns = lexicon.system.locations.some(({ premises }) =>
    premises.some((p) => p.location === at)
  );
  if (!returns || variables.length > MOST_FOR.table) return [];
  return predicates.filter(({ op }) => op !== "eq").slice(0, MOST_GUARDS).flatMap((
    guard,
  ) => [guard, not(guard)]).map((guard) =>
    new Guarded(
      guard,
      new AllGuesses([new Table(variables), ...equationsAmong(variables, lexicon)]),
    )
  );
}

/** The guesses for location `at`. */
export function guessesFor(
  lexicon: Lexicon,
  at: number,
  richness: number,
  cell?: CellWords,
): Guesses[] {
  const words = lexicon.vocabularies[at], { variables, expressions, pieces, unchanged } = words;
  // A fact about the element at hand is seldom inductive, and hides the one about every element.
  const [predicates, goals] = [words.predicates, words.goals].map((terms) =>
    cell && richness === Richness.plain
      ? terms.filter((term) => readsIn([term]).length === 0)
      : terms
  );
  const bounds = (sums: Iterable<Sum>): Guesses[] =>
    [...sums].map((sum) => new UpperBound(sum, lexicon.thresholds));
  const relations = (quantities: readonly Quantity[], size: number, most: number): Guesses[] =>
    bounds(
      signedSums(
        quantities.length <= most
          ? quantities
          : variables.slice(0, variables.length > most ? most >> 1 : most),
        size,
      ),
    );
  const comparisons = variationsOf(predicates, lexicon);
  const quantities = richness > Richness.plain ? [...variables, ...expressions] : variables;
  const basics = (mostForPairs: number): Guesses[] => [
    ...equationsAmong(richness > Richness.plain ? [...quantities, ...pieces] : quantities, lexicon),
    ...bounds(signedSums(quantities, 1)),
    ...relations(quantities, 2, mostForPairs),
    new Candidates(comparisons),
  ];

  const guesses = [
    ...basics(MOST_FOR.pairs),
    ...variables.map((variable) => new Residues(variable, lexicon.bitwise)),
    new Candidates(goals.map((term) => ({ term, cost: 30 }))),
  ];
  if (richness >= Richness.relational) {
    guesses.push(
      ...relations(quantities, 3, MOST_FOR.triples),
      ...bounds(lexicon.rates.sums(variables.slice(0, MOST_FOR.pairs), lexicon.constants)),
    );
  }
  if (richness >= Richness.guarded && variables.length <= MOST_FOR.guarded) {
    const guards = [
      ...new Set([...predicates.slice(0, MOST_GUARDS - 4), ...unchanged, ...predicates]),
    ];
    for (const guard of guards.slice(0, MOST_GUARDS).flatMap((guard) => [guard, not(guard)])) {
      guesses.push(new Guarded(guard, new AllGuesses(basics(MOST_FOR.guardedPairs))));
    }
  }
  if (!cell) return guesses;
  const demanded = (terms: readonly Term[]): Guesses =>
    new Candidates(terms.map((term) => ({ term, cost: DEMAND_COST })));
  const [, ...contents] = cell.quantities;
  guesses.push(demanded(variables.flatMap(({ term }) => lexicon.demandsOn(term))));
  // A count in a cell is at most the number of rounds.
  const counters = variables.slice(0, MOST_FOR.guardedPairs);
  guesses.push(
    ...bounds(contents.flatMap((content) => counters.map((v): Sum => [[1n, content], [-1n, v]]))),
  );
  for (const range of cell.ranges) {
    guesses.push(
      new Guarded(
        range,
        new AllGuesses([
          ...equationsAmong([...variables, ...cell.quantities], lexicon, CELL_EQUATION_COST),
          ...bounds(richness > Richness.plain ? signedSums(contents, 1) : []),
          new Candidates(variationsOf(cell.predicates, lexicon)),
          demanded(cell.demands),
        ]),
      ),
    );
  }
  return guesses;
}
