// Uses the bounds of `--unwind` and `--unwindset` as advice. Each loop becomes that many copies of
// its body, in which counters are constants, and a run that goes round once more exceeds the
// capacity. The next level then has the loops as they were, so a bound that is too low only costs time.

import { SIMPLIFYING } from "../../support/tuning.ts";
import { TRUE } from "../../term/build.ts";
import { loopOf, orderFrom, predecessorsIn } from "../flow/order.ts";
import { copyRound } from "../flow/peel.ts";
import { simplify } from "../flow/simplify.ts";
import { Node, type Registry } from "../graph.ts";
import { NOWHERE, type Position } from "../program.ts";

/** The positions of the loops that are in the user's source. */
export const writtenLoops: WeakSet<Position> = new WeakSet();

/** By the head of each loop, its nodes. */
function loopsIn(entry: Node): Map<Node, Set<Node>> {
  const order = orderFrom(entry), predecessors = predecessorsIn(order);
  return new Map(order.flatMap((head) => {
    const body = loopOf(head, predecessors);
    return body ? [[head, body] as const] : [];
  }));
}

/** @param bounds By the name of a function, the most for any of its loops; by "", for all others. */
export function unwind(entry: Node, registry: Registry, bounds: ReadonlyMap<string, number>): void {
  let loops = loopsIn(entry);
  const isOf = (name: string, { position }: Node): boolean =>
    name === position?.function ||
    (name.startsWith("__CPROVER_file_local_") && name.endsWith(`_${position?.function}`));
  const roundsOf = (head: Node): number => {
    // No bound is meant for a loop of one of our models, so it gets the greatest.
    const isWritten = head.position && writtenLoops.has(head.position);
    const own = [...bounds].filter(([name]) => !isWritten || isOf(name, head));
    return 1 +
      Math.max(...own.map(([, bound]) => bound), own.length > 0 ? 0 : bounds.get("") ?? Infinity);
  };
  const copies = (node: Node): number =>
    [...loops].reduce(
      (product, [head, body]) => body.has(node) ? product * roundsOf(head) : product,
      1,
    );
  const nodes = orderFrom(entry);
  const isPlain =
    [...loops].every(([head, body]) =>
      !body.has(entry) && roundsOf(head) <= SIMPLIFYING.unwoundRounds
    ) &&
    !nodes.some(({ steps }) =>
      steps.some((step) => step.kind === "bracket" && step.bracket.kind === "round")
    );
  const size = nodes.reduce((sum, node) => sum + (node.steps.length + 1) * copies(node), 0);
  if (loops.size === 0 || !isPlain || size > SIMPLIFYING.unwoundSteps) return;
  const position = NOWHERE;
  const check = registry.check(
    "capacity",
    position,
    "a loop goes round more often than --unwind says",
  );
  for (; loops.size > 0; loops = loopsIn(entry)) {
    for (const [head, body] of loops) {
      if (body.values().some((node) => node !== head && loops.has(node))) continue;
      let start = new Node();
      start.steps.push({ kind: "check", check, fails: TRUE });
      for (let round = roundsOf(head); round > 0; round--) start = copyRound(head, body, start);
      // Copies of a neighbouring loop may lead here too, so the head itself stays the way in.
      [head.steps, head.edges, head.position] = [start.steps, start.edges, undefined];
    }
  }
  simplify(entry, registry);
}
