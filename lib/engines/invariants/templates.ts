// The shapes of invariant to try, from the cheap and common to the rich and slow.

import { readsIn } from "../../encode/instances.ts";
import { Ranges } from "../../solver/ranges.ts";
import { GUESSES, PRICE } from "../../support/tuning.ts";
import { constant, eq, less, not } from "../../term/build.ts";
import { mentions } from "../../term/dependence.ts";
import type { Term } from "../../term/term.ts";
import { conjuncts } from "../../term/walk.ts";
import { Affine } from "./affine.ts";
import { slotGuesses, type Slots } from "./arrays/slots.ts";
import type { Summation } from "./arrays/totals.ts";
import { Magnitude, signedSums, UpperBound } from "./bounds.ts";
import { AllGuesses, Candidates, type Fact, Guarded, type Guesses, Preferred } from "./guesses.ts";
import type { Quantity, Sum } from "./quantity.ts";

import { Residues } from "./residues.ts";
import { Table } from "./table.ts";
import type { Lexicon } from "./vocabulary.ts";

/** Each includes the ones before it. */
export const Richness = { plain: 0, relational: 1, guarded: 2 } as const;

/** Which kinds of guesses to try together. */
export interface Attempt {
  readonly richness: number;
  readonly polynomial?: boolean;
  /** The width of the indices of the arrays to guess about. */
  readonly cells?: number;
  /** The only arrays to guess about, with the variables that their elements flow into. */
  readonly focus?: ReadonlySet<Term>;
  /** The same for short arrays, whose elements are variables. */
  readonly slots?: Slots;
  /** Sums over arrays, whose equations are then the only guesses. */
  readonly summation?: Summation;
  readonly tables?: boolean;
  readonly cases?: boolean;
}

function isLinear({ op, args }: Term): boolean {
  return op === "add" || op === "sub" || (op === "mul" && args[1].op === "const");
}

/** The predicates, their negations, and the orderings of their sides. */
export function variationsOf(predicates: readonly Term[], lexicon: Lexicon): Fact[] {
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

export function equationsAmong(
  quantities: readonly Quantity[],
  lexicon: Lexicon,
  cost: number = 0,
): Guesses[] {
  const atoms = quantities.filter(({ term }) => !isLinear(term)).slice(
    0,
    GUESSES.mostFor.equations,
  );
  return [...new Set(atoms.map(({ term }) => term.width))].filter((width) => width > 1)
    .map((width) =>
      new Affine(atoms.filter(({ term }) => term.width <= width), width, lexicon.literals, cost)
    );
}

function returnsAt({ system }: Lexicon, at: number): boolean {
  return system.locations.some(({ premises }) => premises.some((p) => p.location === at));
}

/** A list of the results of the function that returns at `at`, on each side of its conditions. */
export function tablesFor(lexicon: Lexicon, at: number): Guesses[] {
  const { variables, predicates } = lexicon.vocabularies[at];
  if (!returnsAt(lexicon, at) || variables.length > GUESSES.mostFor.table) return [];
  return predicates.filter(({ op }) => op !== "eq").slice(0, GUESSES.mostGuards).flatMap((
    guard,
  ) => [guard, not(guard)]).map((guard) =>
    new Guarded(
      guard,
      new AllGuesses([new Table(variables), ...equationsAmong(variables, lexicon)]),
    )
  );
}

/**
 * Guesses for each value of a variable that has few, according to `known`. A recursive function may
 * be linear for one value of an argument and exponential for the next, which only a table fits.
 */
export function casesFor(lexicon: Lexicon, at: number, known: Term): Guesses[] {
  const { variables } = lexicon.vocabularies[at], ranges = new Ranges(conjuncts(known));
  if (variables.length > GUESSES.mostFor.table) return [];
  return variables.flatMap(({ term }) => {
    const { low: least, high: greatest } = ranges.of(term) ?? { low: 0n, high: GUESSES.mostCases };
    if (greatest - least >= GUESSES.mostCases) return [];
    return Array.from({ length: Number(greatest - least) + 1 }, (_, i) => {
      const others = variables.filter((other) => other.term !== term);
      const equations = new AllGuesses(equationsAmong(others, lexicon));
      const families = [
        returnsAt(lexicon, at) ? new Table(others, equations) : equations,
        ...[...signedSums(others, 1)].map((sum) => new Magnitude(sum, lexicon.thresholds)),
      ];
      return new Guarded(
        eq(term, constant(least + BigInt(i), term.width)),
        new AllGuesses(families),
      );
    });
  });
}

/** Sums that tie a total to a count. */
function totalsIn(lexicon: Lexicon, at: number, { cells }: Attempt): Sum[] {
  const variables = lexicon.vocabularies[at].variables.slice(0, GUESSES.mostFor.pairs);
  const { rates, constants, elementValues, periods } = lexicon;
  return [
    ...rates.sums(variables, constants, cells ? elementValues : []),
    ...rates.periodic(variables, periods),
  ];
}

/** The guesses that the polyhedra leave to be made about the variables of `focus`. */
function focusedGuesses(lexicon: Lexicon, at: number, attempt: Attempt): Guesses[] {
  const { variables, predicates } = lexicon.vocabularies[at];
  const matters = mentions((variable) => attempt.focus!.has(variable));
  const sums = [
    ...signedSums(variables, 1),
    ...signedSums(variables.slice(0, GUESSES.mostFor.pairs), 2),
    ...totalsIn(lexicon, at, attempt),
  ].filter((sum) => sum.some(([, { term }]) => matters(term)));
  const isCongruence = ({ args: [side] }: Term): boolean => side.width < GUESSES.narrowestVariable;
  const demands = variables.flatMap(({ term }) => matters(term) ? lexicon.demandsOn(term) : []);
  // A fact about the element at hand is seldom inductive, and hides the one about every element.
  const plain = predicates.filter((term) => matters(term) && readsIn([term]).length === 0);
  return [
    ...equationsAmong(variables, lexicon).map((equations) =>
      new Preferred((fact) => matters(fact) || fact.op !== "eq" || isCongruence(fact), equations)
    ),
    ...sums.map((sum) => new UpperBound(sum, lexicon.thresholds)),
    ...variables.map((variable) => new Residues(variable, false)),
    new Candidates(variationsOf(plain, lexicon)),
    new Candidates(demands.map((term) => ({ term, cost: PRICE.demand }))),
  ];
}

/** The guesses for location `at`. */
export function guessesFor(
  lexicon: Lexicon,
  at: number,
  attempt: Attempt,
): Guesses[] {
  if (attempt.summation) return attempt.summation.guessesAt(at);
  if (attempt.slots) return slotGuesses(lexicon, at, attempt.slots);
  if (attempt.focus) return focusedGuesses(lexicon, at, attempt);
  const { richness, cells } = attempt;
  const { variables, expressions, pieces, unchanged, predicates, goals } = lexicon.vocabularies[at];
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
    ...basics(GUESSES.mostFor.pairs),
    ...variables.map((variable) => new Residues(variable, lexicon.bitwise)),
    new Candidates(goals.map((term) => ({ term, cost: 30 }))),
  ];
  const totals = richness >= Richness.relational ? totalsIn(lexicon, at, attempt) : [];
  if (richness >= Richness.relational) {
    guesses.push(...relations(quantities, 3, GUESSES.mostFor.triples), ...bounds(totals));
  }
  if (richness >= Richness.guarded && variables.length <= GUESSES.mostFor.guarded) {
    const guards = [
      ...new Set([...predicates.slice(0, GUESSES.mostGuards - 4), ...unchanged, ...predicates]),
    ];
    for (
      const guard of guards.slice(0, GUESSES.mostGuards).flatMap((guard) => [guard, not(guard)])
    ) {
      const families = [...basics(GUESSES.mostFor.guardedPairs), ...bounds(cells ? totals : [])];
      guesses.push(new Guarded(guard, new AllGuesses(families)));
    }
  }
  if (!cells) return guesses;
  const demands = variables.flatMap(({ term }) => lexicon.demandsOn(term));
  return [...guesses, new Candidates(demands.map((term) => ({ term, cost: PRICE.demand })))];
}
