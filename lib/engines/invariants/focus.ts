// Most checks of a program follow from its linear relations. The few that are left depend on a few
// arrays, and guesses about the others would only be refuted one by one.

import { readsIn } from "../../encode/instances.ts";
import type { Location, System } from "../../encode/system.ts";
import { INFERENCE } from "../../support/tuning.ts";
import { not } from "../../term/build.ts";
import { mentions } from "../../term/dependence.ts";
import type { Term } from "../../term/term.ts";
import { disjuncts } from "../../term/walk.ts";

/** One way for a step from a location to fail. */
export interface Goal {
  readonly from: number;
  readonly goal: Term;
}

export function goalsOf({ locations }: System): Goal[] {
  return locations.flatMap(({ failures }, from) =>
    failures.flatMap(({ guard }) => disjuncts(guard)).map((goal) => ({ from, goal }))
  );
}

/** The comparisons that `formulas` combine, each with the sign that it has there. */
function literalsOf(formulas: readonly Term[]): Set<Term> {
  const parts = new Set(formulas), literals = new Set<Term>();
  for (const part of parts) {
    const negated = part.op === "not", { op, args } = negated ? part.args[0] : part;
    if (op !== "and" && op !== "or" && op !== "ite") literals.add(part);
    else for (const arg of args) parts.add(negated ? not(arg) : arg);
    if (op === "ite") parts.add(args[0]).add(not(args[0]));
  }
  return literals;
}

/** The conditions of `goal` under which no run goes on: the check, without the path to it. */
export function decisiveParts({ transitions }: Location, goal: Term): Term[] {
  const parts = [
    ...literalsOf([goal]).difference(literalsOf(transitions.map(({ guard }) => guard))),
  ];
  const aboutElements = parts.filter((part) => readsIn([part]).length > 0);
  return aboutElements.length > 0 ? aboutElements : parts;
}

/** Each variable, with the values that steps give it. */
export function assignments({ locations }: System): Map<Term, Term[]> {
  const values = new Map<Term, Term[]>();
  for (const transition of locations.flatMap(({ transitions }) => transitions)) {
    locations[transition.target].variables.forEach((variable, i) => {
      if (!values.get(variable)?.push(transition.values[i])) {
        values.set(variable, [transition.values[i]]);
      }
    });
  }
  return values;
}

/** The arrays whose elements flow into the checks of `goals`, and the variables they flow through. */
export function focusOf(system: System, goals: readonly Goal[]): Set<Term> {
  const values = assignments(system);
  const sources = new Set(
    goals.slice(0, INFERENCE.mostGoals).flatMap(({ from, goal }) =>
      decisiveParts(system.locations[from], goal)
    ),
  );
  for (const term of sources) {
    // Where an array is accessed, and whether, matters less than what it holds.
    const { op, args, indexWidth } = term;
    const place = op === "store" || op === "select" ? 1 : op === "ite" && indexWidth > 0 ? 0 : -1;
    const inner = values.get(term) ?? args.filter((_, i) => i !== place);
    for (const source of inner) sources.add(source);
  }
  const focus = new Set<Term>();
  for (let size = -1; size < focus.size;) {
    size = focus.size;
    const holdsData = mentions((variable) => variable.indexWidth > 0 || focus.has(variable));
    for (const [variable, assigned] of values) {
      if (sources.has(variable) && [variable, ...assigned].some(holdsData)) focus.add(variable);
    }
  }
  return focus;
}
