// What a system talks about: its comparisons, constants and expressions, at each location where
// they make sense. Invariants are guessed in these words.

import { termsOf } from "../../encode/flat.ts";
import type { System } from "../../encode/system.ts";
import { isNonlinear } from "../../solver/cost.ts";
import { GUESSES } from "../../support/tuning.ts";
import { toSigned } from "../../term/bits.ts";
import { eq, isConstant, not } from "../../term/build.ts";
import { isFloatOp } from "../../term/evaluate.ts";
import { abs } from "../../term/integers.ts";
import { limitsOf } from "../../term/limits.ts";
import type { Term } from "../../term/term.ts";
import {
  conjuncts,
  disjuncts,
  hasAtMost,
  pairUp,
  postOrder,
  substitution,
  variablesOf,
} from "../../term/walk.ts";
import { type Demand, demandsOf } from "./arrays/demands.ts";
import type { Thresholds } from "./bounds.ts";
import type { Quantity } from "./quantity.ts";
import { Rates } from "./rates.ts";

export interface Vocabulary {
  /** The integer variables; if they are many, the most compared ones first. */
  readonly variables: readonly Quantity[];
  /** What the program compares, other than variables and constants. */
  readonly expressions: readonly Quantity[];
  /** Quotients, remainders and bits of variables that the location computes. */
  readonly pieces: readonly Quantity[];
  /** Comparisons, the location's own first. */
  readonly predicates: readonly Term[];
  /** That a variable still has the value with which the location is first entered. */
  readonly unchanged: readonly Term[];
  /** What earlier steps have assumed of the values that variables now hold. */
  readonly assumed: readonly Term[];
  /** That one of the location's checks does not fail. */
  readonly goals: readonly Term[];
}

export function isComparison({ op, width }: Term): boolean {
  return op === "eq" || op === "ult" || op === "slt" || (width === 1 && isFloatOp(op));
}

export function isSmall(term: Term): boolean {
  return hasAtMost(GUESSES.largestTerm, [term]);
}

/** Those of `terms` that are about `variables` and nothing else. */
export function over(variables: readonly Term[], terms: Iterable<Term>): Term[] {
  const known = new Set(variables);
  return [...new Set(terms)].filter((term) =>
    !isConstant(term) && isSmall(term) &&
    variablesOf([term]).every((variable) => known.has(variable))
  );
}

function isPiece({ op, args }: Term): boolean {
  return op === "extract" || (/^[us](div|rem)$/.test(op) && isConstant(args[1]));
}

function comparisonsIn(terms: readonly Term[]): Term[] {
  return postOrder(terms).filter(isComparison);
}

/** For each location, its own comparisons, then those after its steps, then anyone else's. */
function predicatesOf({ locations }: System): Term[][] {
  const own = locations.map((location) => comparisonsIn(termsOf(location)));
  const known = locations.map(({ variables }, at) =>
    over(variables, own[at]).slice(0, GUESSES.mostPredicates)
  );
  const anywhere = [...new Set(known.flat())].slice(0, 4 * GUESSES.mostPredicates);
  for (let at = locations.length - 1; at > 0; at--) {
    const { transitions, variables } = locations[at];
    const ahead = transitions.filter(({ target }) => target !== at).flatMap(({ target, values }) =>
      known[target].map(substitution(pairUp(locations[target].variables, values)))
    ).map((term) => term.op === "not" ? term.args[0] : term).filter(isComparison);
    known[at] = over(variables, [...known[at], ...ahead, ...anywhere]).slice(
      0,
      GUESSES.mostPredicates,
    );
  }
  return known;
}

/** All `variables` if they are few. Else most are cells of arrays, and those in `predicates` count. */
function mostCompared(variables: readonly Term[], predicates: readonly Term[]): readonly Term[] {
  if (variables.length <= GUESSES.fewVariables) return variables;
  const direct = predicates.map((predicate) => variablesOf([predicate])).filter(({ length }) =>
    length <= 2
  );
  const uses = Map.groupBy(direct.flat(), (variable) => variable);
  const countOf = (variable: Term): number => uses.get(variable)?.length ?? 0;
  return variables.toSorted((a, b) => countOf(b) - countOf(a)).slice(0, GUESSES.mostVariables);
}

/** Equations between the variables of a location that hold when it is entered from an earlier one. */
function entryEquations({ locations }: System, at: number): Term[] {
  const { variables } = locations[at];
  const entries = locations.slice(0, at).flatMap(({ transitions }) =>
    transitions.filter((t) => t.target === at)
  );
  return over(
    variables,
    entries.flatMap(({ values }) => {
      const scalars = variables.map((variable, i) => [variable, values[i]]).filter(([v]) =>
        v.indexWidth === 0
      );
      return scalars.map(([variable, value]) => {
        const others = scalars.filter(([other, term]) => other !== variable && !isConstant(term));
        return eq(
          variable,
          substitution(new Map(others.map(([other, term]) => [term, other])))(value),
        );
      });
    }),
  );
}

/** The conditions on inputs under which steps are taken, said of the variables that receive them. */
function assumptionsOf({ locations }: System): Term[] {
  return locations.flatMap(({ transitions, inputs }) =>
    transitions.flatMap(({ target, guard, values }) => {
      if (inputs.length === 0) return [];
      const { variables } = locations[target];
      const received = values.map((value, i) => [value, variables[i]] as const)
        .filter(([value]) => inputs.includes(value));
      const conditions = received.length > 0 ? conjuncts(guard).filter(isSmall) : [];
      const rename = substitution(new Map(received));
      return over(variables, conditions.map(rename).filter((term, i) => term !== conditions[i]));
    })
  ).slice(0, GUESSES.mostPredicates);
}

/** The terms that the system orders or extends as signed numbers, and those it does as unsigned. */
function signedUses(terms: readonly Term[]): Map<Term, boolean> {
  const uses = new Map<Term, boolean>();
  for (const { op, args } of terms) {
    const signed = op === "slt" || op === "sext" || op === "saddo" || op === "ssubo" ||
      op === "smulo";
    if (!signed && op !== "ult" && op !== "zext") continue;
    for (const arg of args) if (signed || !uses.has(arg)) uses.set(arg, signed);
  }
  return uses;
}

function elementValuesIn(terms: readonly Term[]): bigint[] {
  const values = terms.filter(({ op }) => op === "store").map(({ args }) => args[2]);
  const sources = new Set(postOrder(values, ({ op }) => op === "select"));
  const limits = terms.filter(({ args }) =>
    args.some((arg) => arg.op === "select" || (arg.op === "var" && sources.has(arg)))
  ).flatMap(limitsOf).flatMap((limit) => [limit, limit - 1n]);
  const stored = [...sources].filter(isConstant).map(({ value, width }) => toSigned(value, width));
  return [...new Set([...stored, ...limits].map(abs))].filter((value) => value > 1n)
    .slice(0, GUESSES.mostElementValues);
}

/** Zero, `constants` and their neighbours, with both signs, ascending. */
function around(constants: readonly bigint[]): bigint[] {
  const near = [0n, ...constants].flatMap((value) => [value - 1n, value, value + 1n]);
  return [...new Set(near.flatMap((value) => [value, -value]))].sort((a, b) => Number(a - b));
}

export class Lexicon {
  readonly vocabularies: readonly Vocabulary[];
  readonly thresholds: Thresholds;
  /** The compared constants themselves. */
  readonly constants: readonly bigint[];
  readonly terms: readonly Term[];
  /** The magnitudes of all its constants. */
  readonly literals: ReadonlySet<bigint>;
  /** The magnitudes of constants that are stored in arrays, or that bound what is. */
  readonly elementValues: readonly bigint[];
  /** The constants by which it takes remainders. */
  readonly periods: readonly bigint[];
  readonly rates: Rates;
  /** Whether it computes with masks. */
  readonly bitwise: boolean;
  readonly isNonlinear: boolean;
  readonly #signed: Map<Term, boolean>;
  #demands: readonly Demand[] | undefined;

  constructor(readonly system: System) {
    this.terms = postOrder(system.locations.flatMap(termsOf));
    this.#signed = signedUses(this.terms);
    this.constants = [...new Set(this.terms.flatMap(limitsOf))];
    this.thresholds = {
      all: around(this.constants),
      ofOrderings: around(this.terms.filter(({ op }) => op !== "eq").flatMap(limitsOf)),
    };
    const predicates = predicatesOf(system), assumed = assumptionsOf(system);
    this.bitwise = this.terms.some(({ op, width }) =>
      width > 1 && ["and", "or", "xor"].includes(op)
    );
    this.isNonlinear = this.terms.some(isNonlinear);
    this.literals = new Set(
      this.terms.filter(isConstant).map(({ value, width }) => abs(toSigned(value, width))),
    );
    this.elementValues = elementValuesIn(this.terms);
    const divisors = this.terms.filter(({ op }) => op.endsWith("rem")).map(({ args }) => args[1]);
    this.periods = [...new Set(divisors.filter(isConstant).map(({ value }) => value))]
      .slice(0, GUESSES.mostPeriods);
    this.rates = new Rates(system);
    this.vocabularies = system.locations.map((location, at) => {
      const { variables, failures } = location;
      const scalars = variables.filter((v) => v.indexWidth === 0 && !system.floats.has(v));
      const numbers = mostCompared(scalars.filter(({ width }) => width > 1), predicates[at])
        .map((term) => this.quantity(term));
      const expressions = [
        ...this.#expressionsIn(predicates[at]),
        ...this.rates.finalValues(numbers, predicates[at]),
      ];
      const pieces = over(variables, postOrder(termsOf(location)).filter(isPiece));
      return {
        variables: numbers,
        expressions: expressions.slice(0, GUESSES.mostExpressions),
        pieces: pieces.slice(0, GUESSES.mostExpressions).map((term) => ({
          term,
          signed: term.op[0] === "s",
        })),
        predicates: [...predicates[at], ...scalars.filter(({ width }) => width === 1)],
        assumed: over(variables, assumed),
        unchanged: entryEquations(system, at),
        goals: over(variables, failures.flatMap(({ guard }) => disjuncts(guard).map(not))),
      };
    });
  }

  /** What checks demand of variables as wide as `value`, said of `value`. */
  demandsOn(value: Term): Term[] {
    this.#demands ??= demandsOf(this.system, this.rates);
    return this.#demands.flatMap((demand) => demand(value) ?? []);
  }

  /** `read`, as signed unless the program reads that array otherwise. */
  element(read: Term): Quantity {
    const [, signed = true] =
      [...this.#signed].find(([{ op, args }]) => op === "select" && args[0] === read.args[0]) ?? [];
    return { term: read, signed };
  }

  quantity(term: Term): Quantity {
    const hinted = term.op === "var" ? this.system.signed.has(term) : term.op !== "zext";
    return { term, signed: this.#signed.get(term) ?? hinted };
  }

  #expressionsIn(predicates: readonly Term[]): Quantity[] {
    const sides = predicates.filter(({ op }) => op === "ult" || op === "slt").flatMap(({ args }) =>
      args
    );
    const bare = sides.map((side) =>
      side.op === "add" && isConstant(side.args[1]) ? side.args[0] : side
    );
    const isPlain = (term: Term): boolean =>
      term.args.length === 0 ||
      ((term.op === "sext" || term.op === "zext") && isPlain(term.args[0]));
    return [...new Set(bare)].filter((term) => !isPlain(term) && term.op !== "ite")
      .map((term) => this.quantity(term));
  }
}
