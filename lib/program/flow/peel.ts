// Straightens short counting loops inside other loops, such as one over the bits of a byte or over
// three tasks. Their indices become constants, and a round of the outer loop becomes one step, which
// induction can reason about. The rounds are only peeled off; propagation then removes the loop.

import { SIMPLIFYING } from "../../support/tuning.ts";
import { TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { substitution } from "../../term/walk.ts";
import { Node } from "../graph.ts";
import { variableSetBy } from "../steps.ts";
import { loopOf, orderFrom, predecessorsIn } from "./order.ts";

/** After how many rounds a counter that `before` sets to a constant has ended the loop. */
export function roundsOf(before: Node, body: ReadonlySet<Node>): number | undefined {
  const steps = [...body].flatMap((node) => node.steps);
  const exits = [...body].flatMap(({ edges }) => edges.filter(({ target }) => !body.has(target)));
  for (const step of steps) {
    if (step.kind !== "assign") continue;
    const sets = (other: typeof steps[number]): boolean => variableSetBy(other) === step.variable;
    const first = before.steps.findLast(sets);
    if (first?.kind !== "assign" || steps.filter(sets).length > 1) continue;
    let value: Term = first.value;
    for (let rounds = 0; rounds <= SIMPLIFYING.peeledRounds && value.op === "const"; rounds++) {
      const withValue = substitution(new Map([[step.variable, value]]));
      if (exits.some(({ condition }) => withValue(condition) === TRUE)) return rounds;
      value = withValue(step.value);
    }
  }
  return undefined;
}

/** A copy of one round that goes on to `next`; returns its first node. */
export function copyRound(head: Node, body: ReadonlySet<Node>, next: Node): Node {
  const copies = new Map([...body].map((node) => [node, new Node()]));
  for (const [node, copy] of copies) {
    copy.steps = [...node.steps];
    copy.edges = node.edges.map(({ condition, target }) => ({
      condition,
      target: target === head ? next : copies.get(target) ?? target,
    }));
  }
  return copies.get(head)!;
}

/** Peels the innermost of such loops, and tells whether there were any. */
export function peelShortLoops(entry: Node): boolean {
  const order = orderFrom(entry);
  if (order.length > SIMPLIFYING.mostNodesToPeel) return false;
  const predecessors = predecessorsIn(order);
  const loops = new Map(order.flatMap((head) => {
    const body = loopOf(head, predecessors);
    return body && !body.has(entry) ? [[head, body] as const] : [];
  }));
  const nested = new Set(
    [...loops].flatMap(([head, body]) =>
      [...body].filter((node) => node !== head && loops.has(node))
    ),
  );
  let budget = SIMPLIFYING.peeledStepsInAll;
  for (const head of nested) {
    const body = loops.get(head)!,
      [before, ...others] = predecessors[head.rank].filter((node) => !body.has(node));
    const size = [...body].reduce((sum, { steps }) => sum + steps.length + 1, 0);
    if (others.length > 0 || size > Math.min(budget, SIMPLIFYING.peeledSteps)) continue;
    const rounds = [...body].some((node) => node !== head && loops.has(node))
      ? undefined
      : roundsOf(before, body);
    if (rounds === undefined || rounds * size > SIMPLIFYING.peeledSteps) continue;
    budget -= (rounds + 1) * size;
    let start = head;
    for (let round = 0; round <= rounds; round++) start = copyRound(head, body, start);
    before.edges = before.edges.map((edge) =>
      edge.target === head ? { ...edge, target: start } : edge
    );
  }
  return budget < SIMPLIFYING.peeledStepsInAll;
}
