// Marks where each assertion's condition starts to be tested, with a check that cannot fail. The
// mark outlives a test that is folded away, so "no run reaches this assertion" keeps its meaning.

import { FALSE, TRUE } from "../../term/build.ts";
import type { Node } from "../graph.ts";
import type { Position } from "../program.ts";
import { orderFrom, predecessorsIn } from "./order.ts";

/** For an `assert` macro, all tests share its column; an `if` has its tests on one line. */
function together(a: Position | undefined, b: Position | undefined, macro: boolean): boolean {
  if (!a || !b) return false;
  return a.line === b.line && a.file === b.file && (!macro || a.column === b.column);
}

/** To be run on a graph that is not yet simplified. */
export function markAssertions(entry: Node): void {
  const order = orderFrom(entry), predecessors = predecessorsIn(order);
  const before = (node: Node): Node[] => predecessors[node.rank].filter((p) => p.rank < node.rank);
  const testsAbove = (node: Node): Node[] => {
    const above = new Set(before(node));
    for (const one of above) if (one.edges.length === 1) before(one).forEach((p) => above.add(p));
    return [...above].filter(({ edges }) => edges.length > 1);
  };
  for (const node of order) {
    const failure = node.steps.find((step) => step.kind === "check" && step.fails === TRUE);
    if (failure?.kind !== "check" || failure.check.kind !== "assert") continue;
    const tests = new Set(testsAbove(node));
    for (const test of tests) {
      const macro = together(test.branch?.position, failure.check.position, true);
      const earlier = testsAbove(test).filter(({ branch }) =>
        together(branch?.position, test.branch?.position, macro)
      );
      if (earlier.length === 0) test.steps.push({ ...failure, fails: FALSE });
      for (const one of earlier) tests.add(one);
    }
  }
  for (const node of order) node.branch = undefined; // it holds on to the translation's state
}
