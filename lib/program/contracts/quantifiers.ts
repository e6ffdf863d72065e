// Gives `forall` its meaning without quantifiers in the solver. The body has been run for one
// arbitrary value: if that refutes it, so be it, and if not, the run goes on only if the body holds
// for all values. That is stated for a few values outright, and for each element that the run reads
// later, as the triggers of an SMT solver would (Detlefs, Nelson and Saxe 2005). Fewer instances
// allow more runs, so a proof stands. A failure counts only if none was left out; otherwise it
// exceeds the capacity, and the next level states more.

import { SIMPLIFYING } from "../../support/tuning.ts";
import { and, FALSE, implies, not, or, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder, substitution, variablesOf } from "../../term/walk.ts";
import { orderFrom } from "../flow/order.ts";
import { simplify } from "../flow/simplify.ts";
import type { Node, Registry } from "../graph.ts";
import { uniform } from "../memory/rewrite/shadows.ts";
import type { Position } from "../program.ts";
import { type Step, termsOf, variableSetBy } from "../steps.ts";
import { between, type Brackets } from "./brackets.ts";
import {
  expand,
  type Extent,
  type Forall,
  instanceAt,
  keptBy,
  readForall,
  triggersOf,
} from "./forall.ts";
import { peelLoopsWith } from "./peeling.ts";

/** By capacity level, the most instances for a range of known size, and for any other. */
const LIMITS: readonly (readonly [most: number, window: number])[] = [
  [64, 0],
  [4096, 16],
  [8192, 256],
  [16384, 4096],
];

/** Names each array variable by one of those that its contents come from or go to. */
function familiesIn(order: readonly Node[]): (array: Term) => Set<Term> {
  const parents = new Map<Term, Term>();
  const rootOf = (variable: Term): Term => {
    while (parents.has(variable)) variable = parents.get(variable)!;
    return variable;
  };
  const sources = (array: Term): Term[] =>
    postOrder([array], ({ indexWidth }) => indexWidth === 0).filter(({ op }) => op === "var");
  for (const step of order.flatMap(({ steps }) => steps)) {
    if (step.kind !== "assign" || step.variable.indexWidth === 0) continue;
    for (const source of sources(step.value)) {
      if (rootOf(source) !== rootOf(step.variable)) {
        parents.set(rootOf(source), rootOf(step.variable));
      }
    }
  }
  return (array) => new Set(sources(array).map(rootOf));
}

class Instantiation {
  /** Whether the run has passed a quantifier of which instances were left out. */
  readonly #isLoose: Term;
  readonly #prologue: Step[] = [];

  constructor(readonly entry: Node, readonly registry: Registry) {
    this.#isLoose = this.#ghost(FALSE);
  }

  /** States what it means that the body has not been refuted. */
  assume({ last }: Extent, forall: Forall, position: Position): void {
    const { capacity } = this.registry.options, holds = keptBy(last), steps: Step[] = [];
    const [most, window] = LIMITS[Math.min(capacity, LIMITS.length - 1)];
    const first = expand(forall, most, window, this.#chooser(steps, position));
    steps.push({ kind: "assume", condition: implies(holds, first.holds) });
    const value = or(this.#isLoose, and(holds, not(first.isExact)));
    steps.push({ kind: "assign", variable: this.#isLoose, value });
    if (first.isExact !== TRUE) steps.push(...this.#followReads(last, forall, position));
    last.steps.push(...steps);
  }

  /** Adds an instance before each later read, and returns the steps that save the state for them. */
  #followReads(last: Node, { bound, chosen, body }: Forall, position: Position): Step[] {
    const later = orderFrom(last.edges[0].target), saves: Step[] = [];
    const changing = new Set(later.flatMap(({ steps }) => steps.map(variableSetBy)));
    const saved = (variable: Term): Term => {
      const copy = this.#ghost(variable);
      saves.push({ kind: "assign", variable: copy, value: variable });
      return copy;
    };
    const familyOf = familiesIn(orderFrom(this.entry)), holds = saved(keptBy(last));
    // Where the run has not come by here, even a variable that never changes may have no value.
    const state = variablesOf([body]).filter((one) =>
      !bound.includes(one) && !chosen.includes(one)
    );
    const copies = new Map(state.map((variable) => {
      const isLasting = variable.indexWidth > 0 && !changing.has(variable) &&
        this.registry.names.has(variable);
      if (isLasting) this.#prologue.push({ kind: "assign", variable, value: uniform(variable, 0) });
      return [variable, isLasting ? variable : saved(variable)];
    }));
    const then = substitution(copies), forall = { bound, chosen, body: then(body) };
    const triggers = triggersOf({ bound, chosen, body }).map((trigger) => ({
      ...trigger,
      index: then(trigger.index),
      start: then(trigger.start),
      family: familyOf(trigger.array),
    }));
    for (const node of triggers.length > 0 ? later : []) {
      const steps: Step[] = [], stated = new Set<Term>(), choose = this.#chooser(steps, position);
      const precede = (roots: readonly Term[]): void => {
        for (const { op, args: [array, index] } of postOrder(roots)) {
          if (op !== "select") continue;
          const family = familyOf(array);
          for (const trigger of triggers) {
            if (trigger.family.isDisjointFrom(family) || trigger.index.width !== index.width) {
              continue;
            }
            const condition = implies(holds, instanceAt(forall, trigger, index, choose));
            if (!stated.has(condition)) steps.push({ kind: "assume", condition });
            stated.add(condition);
          }
        }
      };
      for (const step of node.steps) {
        if (step.kind !== "note") precede(step.kind === "check" ? [step.fails] : termsOf(step));
        steps.push(step);
        const variable = variableSetBy(step);
        for (const condition of variable ? stated : []) {
          if (variablesOf([condition]).includes(variable!)) stated.delete(condition);
        }
      }
      precede(node.edges.map(({ condition }) => condition));
      node.steps = steps;
    }
    return saves;
  }

  /** Lets no check fail in a run that an instance which was left out might have ended. */
  finish(position: Position): void {
    const isLast = this.registry.options.capacity >= LIMITS.length - 1;
    const message = "a failure rests on a quantifier over more values than the model has room for";
    const check = this.registry.check(isLast ? "unsupported" : "capacity", position, message);
    for (const node of orderFrom(this.entry)) {
      node.steps = node.steps.flatMap((step): Step[] =>
        step.kind === "check" && step.check.kind !== "capacity" && step.fails !== FALSE
          ? [{ kind: "check", check, fails: and(this.#isLoose, step.fails) }, step]
          : [step]
      );
    }
    this.entry.steps.unshift(...this.#prologue);
  }

  /** A new variable of the sort of `like`, which starts as zero. */
  #ghost(like: Term): Term {
    const variable = this.registry.variable(like.width, like.indexWidth);
    this.#prologue.push({ kind: "assign", variable, value: uniform(variable, 0) });
    return variable;
  }

  #chooser(steps: Step[], position: Position): (like: Term) => Term {
    return ({ width, indexWidth }) => {
      const variable = this.registry.variable(width, indexWidth);
      const origin = { source: "system", name: "a witness", interpretation: "unsigned" } as const;
      steps.push({ kind: "input", variable, origin: { ...origin, position } });
      return variable;
    };
  }
}

export function instantiateQuantifiers(entry: Node, brackets: Brackets, registry: Registry): void {
  // Only a quantifier's latest pass is remembered, so each round of a short loop gets its own.
  const isEnd = (step: Step): boolean => brackets.ends.has(step);
  for (let depth = 0; depth < SIMPLIFYING.quantifierDepth && peelLoopsWith(entry, isEnd); depth++) {
    simplify(entry, registry);
  }
  const ends = brackets.isolate(entry, "forall"), extents: Extent[] = [];
  for (const [first, { bracket, isEnd }] of ends) {
    const isLast = (node: Node): boolean => ends.get(node)?.bracket === bracket && node !== first;
    const reached = new Set(isEnd ? [] : [first]);
    for (const node of reached) {
      if (isLast(node)) extents.push({ first, last: node, nodes: between(first, node) });
      else for (const { target } of node.edges) reached.add(target);
    }
  }
  const read = extents.map((extent) => [extent, readForall(extent, extents)] as const);
  const instantiation = new Instantiation(entry, registry);
  // The instances of a later quantifier read arrays too.
  for (const [extent, forall] of read.toReversed()) {
    const { position } = ends.get(extent.first)!;
    extent.last.assign(keptBy(extent.last, 1), keptBy(extent.last));
    if (forall) instantiation.assume(extent, forall, position);
    else {
      const message = "cannot model a quantifier with a loop in it, or with such a nesting";
      const check = registry.check("unsupported", position, message);
      extent.last.steps.push({ kind: "check", check, fails: keptBy(extent.last) });
    }
  }
  for (const node of ends.keys()) node.steps = node.steps.filter((step) => !isEnd(step));
  if (extents.length > 0) instantiation.finish(ends.get(extents[0].first)!.position);
  simplify(entry, registry);
}
