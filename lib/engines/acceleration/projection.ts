// Describes the states that a move leads to by the new variables alone. Old values, inputs and the
// number of rounds are solved for where an equation allows; what still mentions one is dropped,
// which can only add states.

import { decide } from "../../solver/decide.ts";
import type { Task } from "../../support/task.ts";
import { toSigned } from "../../term/bits.ts";
import { allOf, and, constant, eq, FALSE, ne, resize, sub, TRUE, udiv } from "../../term/build.ts";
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

/** An unknown that its bounds leave one value, as a loop's limit after the loop. */
function* pinned(
  facts: readonly Term[],
  isUnknown: (term: Term) => boolean,
  example: Example,
): Task<Solution | undefined> {
  for (const fact of facts) {
    const { op, args: [a, b] } = fact.op === "not" ? fact.args[0] : fact;
    if ((op !== "ult" && op !== "slt") || example(a) !== example(b)) continue;
    const solution = solutions(eq(a, b), isUnknown).find(({ doubt }) => doubt === 0);
    if (solution && !(yield* decide(and(allOf(facts), ne(a, b))))) return solution;
  }
  return undefined;
}

/**
 * What `facts` say about the variables in `kept`, which equal `values`. The state of `example`, a
 * model of all that, is sure to be among those described.
 */
export function* project(
  facts: readonly Term[],
  kept: readonly Term[],
  values: readonly Term[],
  example: Example,
): Task<Term> {
  const keep = new Set(kept);
  const isUnknown = mentions((variable) => !keep.has(variable));
  const copies = new Map<Term, Term>();
  const equations: Term[] = [];
  kept.forEach((variable, k) => {
    if (values[k].op === "var" && !copies.has(values[k])) copies.set(values[k], variable);
    else if (variable.indexWidth === 0) equations.push(eq(variable, values[k]));
  });
  const rewrite = (terms: readonly Term[], map: ReadonlyMap<Term, Term>): Term[] =>
    conjuncts(allOf(terms.map(substitution(map)).map(tidied)));
  let rest = rewrite([...equations, ...facts], copies);
  for (;;) {
    const open = rest.filter(isUnknown);
    const fits = ({ unknown, value, doubt }: Solution): boolean =>
      doubt === 0 ||
      open.map(substitution(new Map([[unknown, value]]))).every((f) => example(f) === 1n);
    const solution = open
      .flatMap((fact) => solutions(fact, isUnknown))
      .sort((a, b) => a.doubt - b.doubt)
      .find(fits) ?? (yield* pinned(open, isUnknown, example));
    if (!solution) return allOf(rest.filter((fact) => !isUnknown(fact)));
    rest = rewrite(rest, new Map([[solution.unknown, solution.value]]));
  }
}
