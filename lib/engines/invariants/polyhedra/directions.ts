// The sums that are worth bounding at each location: variables, their differences, what the program
// compares, and those combined with a counter so that a loop leaves them unchanged.

import { termsOf } from "../../../encode/flat.ts";
import type { Location, Transition } from "../../../encode/system.ts";
import { POLYHEDRA } from "../../../support/tuning.ts";
import { gcd } from "../../../term/integers.ts";
import { addInto, integerFormOf } from "../../../term/linear.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import type { Lexicon } from "../vocabulary.ts";

/** Variables with their factors, in lowest terms and by id. */
export type Direction = ReadonlyMap<Term, bigint>;

export interface Template {
  readonly variables: readonly Term[];
  /** By a key that is the same at every location. First come `x` and `-x` for each variable. */
  readonly directions: ReadonlyMap<string, Direction>;
}

/** The differences of the sides of each comparison under `roots`. */
function comparedSums(roots: readonly Term[]): Direction[] {
  return postOrder(roots).filter(({ op, args }) =>
    (op === "ult" || op === "slt" || op === "eq") && args[0].width > 1
  ).map(({ args: [a, b] }) => {
    const sum = new Map(integerFormOf(a).factors);
    addInto(sum, integerFormOf(b).factors, -1n);
    return sum;
  });
}

/** `sum` over the variables to which a step copies its parts. */
function carried(sum: Direction, copies: ReadonlyMap<Term, Term>): Direction {
  return new Map([...sum].map(([part, factor]) => [copies.get(part) ?? part, factor]));
}

/** For each term that a step gives to a variable, perhaps widened or offset, that variable. */
function copiesIn({ values }: Transition, { variables }: Location): Map<Term, Term> {
  const copies = new Map<Term, Term>();
  variables.forEach((variable, i) => {
    if (variable.indexWidth > 0) return;
    const [[part, factor] = [], other] = integerFormOf(values[i]).factors;
    if (part && factor === 1n && !other && copies.get(part) !== part) copies.set(part, variable);
  });
  return copies;
}

/** The constants by which one round of a loop changes variables: zero for those that it keeps. */
function stepsIn({ values }: Transition, { variables }: Location): Map<Term, bigint> {
  const steps = new Map<Term, bigint>();
  variables.forEach((variable, i) => {
    if (variable.indexWidth > 0) return;
    const { factors, offset } = integerFormOf(values[i]);
    if (factors.size === 1 && factors.get(variable) === 1n) steps.set(variable, offset);
  });
  return steps;
}

/** `sum` plus the multiple of each counter that makes up for its change in a round. */
function steadied(sum: Direction, steps: ReadonlyMap<Term, bigint>, counters: Term[]): Direction[] {
  if (!sum.keys().every((variable) => steps.has(variable))) return [];
  const change = [...sum].reduce((total, [v, factor]) => total + factor * steps.get(v)!, 0n);
  return change === 0n ? [] : counters.map((counter) => {
    const steady = new Map([[counter, -change]]);
    addInto(steady, sum, steps.get(counter)!);
    return steady;
  });
}

function addBothWays(directions: Map<string, Direction>, sum: Direction): void {
  if (sum.size === 0) return;
  const parts = [...sum].sort(([a], [b]) => a.id - b.id),
    common = [...sum.values()].reduce(gcd, 0n);
  for (const divisor of [common, -common]) {
    const scaled = parts.map(([variable, factor]) => [variable, factor / divisor] as const);
    directions.set(scaled.map(([{ id }, factor]) => `${factor}*${id}`).join(), new Map(scaled));
  }
}

export function templatesOf({ system: { locations, floats } }: Lexicon): Template[] {
  const compared = locations.map((location) => comparedSums(termsOf(location)));
  const uses = Map.groupBy(compared.flat().flatMap((sum) => [...sum.keys()]), (part) => part);
  const countOf = (variable: Term): number => uses.get(variable)?.length ?? 0;
  const inherited = locations.map((): Direction[] => []);
  const setOnEntry = locations.map(() => new Set<Term>());
  return locations.map((location, at) => {
    const variables = location.variables
      .filter((v) => v.indexWidth === 0 && v.width > 1 && !floats.has(v))
      .sort((a, b) => countOf(b) - countOf(a)).slice(0, POLYHEDRA.mostVariables);
    const directions = new Map<string, Direction>(), known = new Set(variables);
    for (const variable of variables) addBothWays(directions, new Map([[variable, 1n]]));
    const signs =
      variables.length <= POLYHEDRA.mostForSums && locations.length <= POLYHEDRA.fewLocations
        ? [-1n, 1n]
        : [-1n];
    variables.slice(0, POLYHEDRA.mostForDifferences).forEach((a, i) => {
      for (const b of variables.slice(0, i)) {
        for (const sign of signs) addBothWays(directions, new Map([[a, 1n], [b, sign]]));
      }
    });
    const sums = [...compared[at], ...inherited[at]].filter((sum) => {
      if (sum.size > POLYHEDRA.longestSum || !sum.keys().every((part) => known.has(part))) {
        return false;
      }
      return directions.size < (addBothWays(directions, sum), directions.size);
    }).slice(0, POLYHEDRA.mostComparedSums);
    for (const transition of location.transitions) {
      const { target, values } = transition, next = locations[target];
      if (target === at) {
        const steps = stepsIn(transition, location);
        const counters = variables.filter((variable) => steps.get(variable))
          .sort((a, b) => Number(setOnEntry[at].has(b)) - Number(setOnEntry[at].has(a)))
          .slice(0, POLYHEDRA.mostCounters);
        for (const sum of [...directions.values()]) {
          for (const steady of steadied(sum, steps, counters)) addBothWays(directions, steady);
        }
      } else if (target > at) {
        const copies = copiesIn(transition, next), guarded = comparedSums([transition.guard]);
        inherited[target].push(...[...guarded, ...sums].map((sum) => carried(sum, copies)));
        next.variables.forEach((v, i) => values[i].op === "const" && setOnEntry[target].add(v));
      }
    }
    return { variables, directions };
  });
}
