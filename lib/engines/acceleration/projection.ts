// Describes the states that a move leads to by the new variables alone. Old values, inputs and the
// number of rounds are solved for where an equation allows; what still mentions one is dropped,
// which can only add states.

import { decide } from "../../solver/decide.ts";
import type { Task } from "../../support/task.ts";
import { toSigned } from "../../term/bits.ts";
import {
  add,
  allOf,
  and,
  constant,
  eq,
  FALSE,
  not,
  resize,
  sub,
  TRUE,
  udiv,
} from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { conjuncts, substitution, variablesOf } from "../../term/walk.ts";
import type { Example } from "./case.ts";
import { mentions } from "./dependence.ts";
import { linearOf, termOf } from "./linear.ts";

interface Solution {
  readonly unknown: Term;
  readonly value: Term;
  /** 0 if it is the only solution. A quotient or a few low bits are merely the likely one. */
  readonly doubt: number;
}

/** Ways to solve `equation` for an unknown that occurs once in it. */
function solutions(equation: Term, isUnknown: (term: Term) => boolean): Solution[] {
  if (equation.op !== "eq") return [];
  const form = linearOf(sub(equation.args[0], equation.args[1]));
  return [...form.factors].flatMap(([atom, unsigned]) => {
    const resized = atom.op === "zext" || atom.op === "sext" ||
      (atom.op === "extract" && atom.parameter === 0);
    const unknown = resized ? atom.args[0] : atom;
    if (unknown.op !== "var" || !isUnknown(unknown)) return [];
    const factors = new Map(form.factors);
    factors.delete(atom);
    if (variablesOf(factors.keys()).includes(unknown)) return [];
    const factor = toSigned(unsigned, form.width), size = factor < 0n ? -factor : factor;
    const multiple = termOf({ ...form, factors }, (each) => factor < 0n ? each : -each);
    const value = resize(udiv(multiple, constant(size, form.width)), unknown.width, false);
    return [{ unknown, value, doubt: (size > 1n ? 1 : 0) + (atom.op === "extract" ? 2 : 0) }];
  });
}

/** `fact` with both sides of a comparison collected, so that what cancels is gone. */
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
  /** Unknowns on which the solution for another depends. */
  readonly #entangled: Set<Term> = new Set();

  constructor(kept: ReadonlySet<Term>, public facts: readonly Term[], readonly example: Example) {
    this.#isUnknown = mentions((variable) => !kept.has(variable));
  }

  get open(): Term[] {
    return this.facts.filter(this.#isUnknown);
  }

  replace(map: ReadonlyMap<Term, Term>): void {
    this.facts = conjuncts(allOf(this.facts.map(substitution(map)).map(tidied)));
  }

  /** Eliminates an unknown by one of `equations`, and tells whether it could. */
  solve(equations: readonly Term[]): boolean {
    const solution = equations
      .flatMap((equation) => solutions(equation, this.#isUnknown))
      .sort((a, b) => a.doubt - b.doubt)
      .find(({ unknown, value, doubt }) => {
        const solved = substitution(new Map([[unknown, value]]));
        return doubt === 0 || this.open.every((fact) => this.example(solved(fact)) === 1n);
      });
    if (!solution) return false;
    for (const each of variablesOf([solution.value])) this.#entangled.add(each);
    this.replace(new Map([[solution.unknown, solution.value]]));
    return true;
  }

  /** Eliminates an unknown that its bounds leave one value, as a loop's limit after the loop. */
  *pin(): Task<boolean> {
    for (const bound of tightBounds(this.open, this.example)) {
      if (solutions(bound, this.#isUnknown).length === 0) continue;
      if (!(yield* decide(and(allOf(this.facts), not(bound)))) && this.solve([bound])) return true;
    }
    return false;
  }

  /** Gives an entangled unknown its value in the example. */
  settle(): boolean {
    const unknown = variablesOf(this.open).find((each) =>
      each.indexWidth === 0 && this.#entangled.has(each) && this.#isUnknown(each)
    );
    if (!unknown) return false;
    this.replace(new Map([[unknown, constant(this.example(unknown) as bigint, unknown.width)]]));
    return true;
  }
}

/**
 * What `facts` say about the variables in `kept`, which equal `values`. The state of `example`, a
 * model of all that, is sure to be among those described. Where a variable is a sum of unknowns,
 * `careful` gives fewer states than there are rather than more.
 */
export function* project(
  facts: readonly Term[],
  kept: readonly Term[],
  values: readonly Term[],
  example: Example,
  careful: boolean,
): Task<Term> {
  const copies = new Map<Term, Term>();
  const equations: Term[] = [];
  kept.forEach((variable, k) => {
    if (values[k].op === "var" && !copies.has(values[k])) copies.set(values[k], variable);
    else if (variable.indexWidth === 0) equations.push(eq(variable, values[k]));
  });
  const projection = new Projection(new Set(kept), [...equations, ...facts], example);
  projection.replace(copies);
  while (
    projection.solve(projection.open) || (yield* projection.pin()) ||
    (careful && projection.settle())
  );
  const dropped = new Set(projection.open);
  return allOf(projection.facts.filter((fact) => !dropped.has(fact)));
}
