// Turns the variables that steer a scheduler into control: each node gets a copy for each of their
// values. Threads then have a location for each tuple of places, which invariants can go by.

import { SIMPLIFYING } from "../../support/tuning.ts";
import { FALSE, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder, substitution } from "../../term/walk.ts";
import { Node, type Registry } from "../graph.ts";
import { mapTerms, variableSetBy } from "../steps.ts";
import { Liveness } from "./liveness.ts";
import { orderFrom } from "./order.ts";
import { variablesIn } from "./variables.ts";

type Known = Map<Term, Term>;

/** The variables that the tests of `choice` depend on: all, and those that do not count. */
function steeringVariables(order: readonly Node[], choice: Term): Term[][] {
  const values = Map.groupBy(
    order.flatMap(({ steps }) => steps.filter((step) => step.kind === "assign")),
    ({ variable }) => variable,
  );
  const tests = order.flatMap(({ edges }) => edges.map(({ condition }) => variablesIn(condition)));
  const found = new Set(tests.filter((variables) => variables.includes(choice)).flat());
  const valuesOf = (variable: Term): Term[] =>
    values.get(variable)?.map(({ value }) => value) ?? [];
  for (const variable of found) {
    valuesOf(variable).flatMap(variablesIn).forEach((one) => found.add(one));
  }
  const all = [...found].filter(({ indexWidth }) => indexWidth === 0);
  const steady = all.filter((variable) =>
    !postOrder(valuesOf(variable)).some(({ op, args }) =>
      (op === "add" || op === "sub") && args.some((arg) => variablesIn(arg).includes(variable)) &&
      variable.width > 1
    )
  );
  return steady.length < all.length ? [all, steady] : [all];
}

/** The copy of the entry; `undefined` if there would be too many. */
function copyFor(
  order: readonly Node[],
  liveness: Liveness,
  variables: readonly Term[],
): Node | undefined {
  const tracked = new Set(variables), live: (readonly Term[])[] = [];
  const copies = new Map<string, Node>(), pending: [Node, Node, Known][] = [];
  const copyOf = (node: Node, known: Known): Node => {
    const wanted = live[node.rank] ??= variables.filter(liveness.before(node, 0));
    const key = `${node.rank} ${wanted.map((variable) => known.get(variable)?.id)}`;
    let copy = copies.get(key);
    if (copy) return copy;
    copies.set(key, copy = Object.assign(new Node(), { position: node.position }));
    pending.push([
      node,
      copy,
      new Map(wanted.filter((one) => known.has(one)).map((one) => [one, known.get(one)!])),
    ]);
    return copy;
  };
  const entry = copyOf(order[0], new Map());
  for (let size = 0; pending.length > 0;) {
    const [node, copy, known] = pending.pop()!;
    const resolve = (term: Term): Term =>
      variablesIn(term).some((variable) => known.has(variable)) ? substitution(known)(term) : term;
    const goesOn = node.steps.every((original) => {
      const step = mapTerms(original, resolve), variable = variableSetBy(step);
      if (variable && tracked.has(variable)) {
        if (step.kind === "assign" && step.value.op === "const") {
          return known.set(variable, step.value);
        }
        known.delete(variable);
      }
      copy.steps.push(step);
      return step.kind === "assume"
        ? step.condition !== FALSE
        : step.kind !== "check" || step.fails !== TRUE;
    });
    for (const edge of goesOn ? node.edges : []) {
      const condition = resolve(edge.condition);
      if (condition !== FALSE) copy.edges.push({ condition, target: copyOf(edge.target, known) });
    }
    if ((size += 1 + copy.steps.length) > SIMPLIFYING.mostCopied) return undefined;
  }
  return entry;
}

/** Returns whether it has changed the graph under `entry`, which has no steps on memory. */
export function specialise(entry: Node, registry: Registry, choice: Term): boolean {
  const order = orderFrom(entry), liveness = new Liveness(order, registry);
  for (const variables of steeringVariables(order, choice)) {
    const copy = copyFor(order, liveness, variables);
    if (!copy) continue;
    Object.assign(entry, { steps: copy.steps, edges: copy.edges });
    return true;
  }
  return false;
}
