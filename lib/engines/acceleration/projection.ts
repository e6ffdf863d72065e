// Describes the states that a move leads to by the new variables alone. Old values, inputs and the
// number of rounds are solved for where an equation allows; what still mentions one is dropped,
// which can only add states.

import { decide } from "../../solver/decide.ts";
import { type Task, within } from "../../support/task.ts";
import { ACCELERATION } from "../../support/tuning.ts";
import { add, allOf, constant, eq, FALSE, not, sub, TRUE } from "../../term/build.ts";
import { mentions } from "../../term/dependence.ts";
import { linearOf } from "../../term/linear.ts";
import type { Term } from "../../term/term.ts";
import { conjuncts, postOrder, substitution, variablesOf } from "../../term/walk.ts";
import type { Example } from "./case.ts";
import { solutions } from "./equations.ts";

function* unsatisfiable(formula: Term): Task<boolean> {
  return (yield* decide(formula)) === undefined;
}

/** Whether it is quickly shown that `goal` follows from `facts`. */
export function* plainlyFollows(goal: Term, facts: readonly Term[]): Task<boolean> {
  const denial = allOf([...facts, not(goal)]);
  return (yield* within(ACCELERATION.sideQuestion, unsatisfiable(denial))) ?? false;
}

/** `fact`, or its truth value if it is an equation whose unknowns cancel. */
function tidied(fact: Term): Term {
  if (fact.op !== "eq") return fact;
  const { factors, offset } = linearOf(sub(fact.args[0], fact.args[1]));
  return factors.size > 0 ? fact : offset === 0n ? TRUE : FALSE;
}

/** The equations that hold in `example` because an order among `facts` has no room to spare. */
function tightBounds(facts: readonly Term[], example: Example): Term[] {
  return facts.flatMap((fact) => {
    const { op, args: [a, b] } = fact.op === "not" ? fact.args[0] : fact;
    if (op !== "ult" && op !== "slt") return [];
    const tight = eq(fact.op === "not" ? a : add(a, constant(1n, a.width)), b);
    return example(tight) === 1n ? [tight] : [];
  });
}

class Projection {
  readonly #isUnknown: (term: Term) => boolean;

  constructor(kept: ReadonlySet<Term>, public facts: readonly Term[], readonly example: Example) {
    this.#isUnknown = mentions((variable) => !kept.has(variable));
  }

  get open(): Term[] {
    return this.facts.filter(this.#isUnknown);
  }

  /** Eliminates unknowns for as long as it can. */
  *eliminate(): Task<void> {
    while (this.#solve(this.open) || (yield* this.#pin()));
  }

  rewrite(replaced: (term: Term) => Term): void {
    this.facts = conjuncts(allOf(this.facts.map(replaced).map(tidied)));
  }

  /** Eliminates an unknown by one of `equations`, if it can. */
  #solve(equations: readonly Term[]): boolean {
    const solution = equations
      .flatMap((equation) => solutions(equation, this.#isUnknown))
      .sort((a, b) => a.rank - b.rank)
      .find(({ apply, exists, exact }) =>
        exact || this.example(apply(allOf([exists, ...this.open]))) === 1n
      );
    if (!solution) return false;
    this.facts = [...this.facts, solution.exists];
    this.rewrite(solution.apply);
    return true;
  }

  /** Eliminates an unknown that its bounds leave one value, as a loop's limit after the loop. */
  *#pin(): Task<boolean> {
    for (const bound of tightBounds(this.open, this.example)) {
      if (solutions(bound, this.#isUnknown).length === 0) continue;
      if ((yield* plainlyFollows(bound, this.facts)) && this.#solve([bound])) return true;
    }
    return false;
  }
}

/** `facts` without those that plainly follow from the others; long ones go first. */
function* pruned(facts: readonly Term[]): Task<Term[]> {
  const left = new Set(facts);
  const sizes = new Map(facts.map((fact) => [fact, postOrder([fact]).length]));
  for (const [fact] of [...sizes].sort((a, b) => b[1] - a[1])) {
    left.delete(fact);
    if (!(yield* plainlyFollows(fact, [...left]))) left.add(fact);
  }
  return [...left];
}

/** A move with its old variables renamed. */
export interface Image {
  readonly facts: readonly Term[];
  readonly variables: readonly Term[];
  readonly values: readonly Term[];
  /** A model of the facts in which the variables have their values. */
  readonly example: Example;
  /** For a meta-step: its number of rounds, and the old values of the counters. */
  readonly rounds?: { readonly count: Term; readonly starts: readonly Term[] };
}

/** A description of `image` that holds at least of the example. */
export function* project({ facts, variables, values, example, rounds }: Image): Task<Term> {
  const copies = new Map<Term, Term>();
  const all = [...facts];
  variables.forEach((variable, k) => {
    if (values[k].op === "var" && !copies.has(values[k])) copies.set(values[k], variable);
    else if (variable.indexWidth === 0) all.push(eq(variable, values[k]));
  });
  // A counter is its start plus the rounds. If nothing else gives either, to drop both would lose
  // all that the closed form knows, so the start is taken to be the example's.
  const starts = [...rounds?.starts ?? []], precious = new Set([rounds?.count, ...starts]);
  for (;;) {
    const projection = new Projection(new Set(variables), all, example);
    projection.rewrite(substitution(copies));
    yield* projection.eliminate();
    const { open } = projection;
    const start = variablesOf(open).some((each) => precious.has(each)) && starts.shift();
    if (!start) return allOf(yield* pruned(projection.facts.filter((f) => !open.includes(f))));
    all.push(eq(start, constant(example(start) as bigint, start.width)));
  }
}
