// The order of a control-flow graph's nodes, and its loops.

import { reversePostOrder } from "../../support/graph.ts";
import type { Node } from "../graph.ts";

let walks = 0;

/** The nodes reachable from `entry` in reverse post-order; sets each node's `rank` to its place. */
export function orderFrom(entry: Node): Node[] {
  const walk = ++walks;
  const order = reversePostOrder(entry, ({ edges }) => edges, (node) => {
    if (node.walk === walk) return false;
    node.walk = walk;
    return true;
  });
  order.forEach((node, rank) => node.rank = rank);
  return order;
}

export function successorsOf({ edges }: Node): Node[] {
  return edges.map(({ target }) => target);
}

/** The predecessors of each node of an order, by rank. */
export function predecessorsIn(order: readonly Node[]): Node[][] {
  const predecessors: Node[][] = order.map(() => []);
  for (const node of order) {
    for (const { target } of node.edges) predecessors[target.rank].push(node);
  }
  return predecessors;
}

/**
 * The nodes from which a run can come back to `head` without passing it, and `head`; `undefined` if
 * no edge goes back to it. If the loop has a second way in, they include the graph's entry.
 */
export function loopOf(
  head: Node,
  predecessors: readonly (readonly Node[])[],
): Set<Node> | undefined {
  const isBack = ({ rank }: Node): boolean => rank >= head.rank;
  if (!predecessors[head.rank].some(isBack)) return undefined;
  const body = new Set(predecessors[head.rank].filter(isBack));
  for (const node of body) {
    if (node !== head) predecessors[node.rank].forEach((before) => body.add(before));
  }
  return body.add(head);
}
