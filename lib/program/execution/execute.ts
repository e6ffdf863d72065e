// Spares a program the lowering of its memory: if it does not use it, or if running it is enough.

import { EXECUTION } from "../../support/tuning.ts";
import type { Term } from "../../term/term.ts";
import { Liveness } from "../flow/liveness.ts";
import { orderFrom } from "../flow/order.ts";
import { variablesIn } from "../flow/variables.ts";
import type { MemoryGraph, Node } from "../graph.ts";
import { createdInCycles } from "../memory/analysis/usage.ts";
import { isMemoryStep, termsOf } from "../steps.ts";
import { isInterpretable } from "./interpreter.ts";
import { SymbolicExecution } from "./symbolic.ts";
import { failingRun } from "./testing.ts";
import { Stuck } from "./values.ts";

/** Many programs have no memory but the texts of their assertions, which nothing reads. */
function dropUnusedObjects(order: readonly Node[]): boolean {
  const addresses = new Set<Term>(),
    isUsed = (term: Term): boolean => variablesIn(term).some((read) => addresses.has(read));
  for (const step of order.flatMap(({ steps }) => steps.filter(isMemoryStep))) {
    if (
      step.kind !== "create" || step.object.storage !== "static" ||
      typeof step.object.content === "string"
    ) return false;
    addresses.add(step.variable);
  }
  if (
    order.some(({ steps, edges }) =>
      steps.some((step) => termsOf(step).some(isUsed)) ||
      edges.some(({ condition }) => isUsed(condition))
    )
  ) return false;
  for (const node of order) node.steps = node.steps.filter(({ kind }) => kind !== "create");
  return true;
}

function allPaths(graph: MemoryGraph): Node | undefined {
  try {
    return new SymbolicExecution(graph).run();
  } catch (error) {
    if (error instanceof Stuck) return undefined;
    throw error;
  }
}

/** Replaces the graph with one that has no memory, and tells whether it could. */
export function executeAll(graph: MemoryGraph): boolean {
  const { entry, registry } = graph, { capacity, exposed } = registry.options;
  const order = orderFrom(entry);
  if (dropUnusedObjects(order)) return true;
  // A later lowering comes after one in which this was not enough.
  if (capacity > 0 || !isInterpretable(graph)) return false;
  const size = order.reduce((sum, { steps }) => sum + steps.filter(isMemoryStep).length, 0);
  const residue =
    (createdInCycles(order).some(({ storage }) => storage === "heap") && allPaths(graph)) ||
    (size >= EXECUTION.leastToTest && exposed !== "all" &&
      failingRun(graph, Math.min(EXECUTION.testingPerStep * size, EXECUTION.mostTesting)));
  if (!residue) return false;
  Object.assign(entry, { steps: residue.steps, edges: residue.edges });
  new Liveness(orderFrom(entry), registry).removeDeadSteps();
  return true;
}
