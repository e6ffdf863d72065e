import { components, reversePostOrder } from "../../lib/support/graph.ts";
import { Random } from "../../lib/support/random.ts";
import { deepEqual, equal } from "../assert.ts";

function randomGraph(seed) {
  const random = new Random(seed), size = 1 + random.below(9);
  return Array.from(
    { length: size },
    () => Array.from({ length: random.below(3) }, () => random.below(size)),
  );
}

/** The nodes that one edge or more lead to. */
function reachedFrom(graph, start) {
  const reached = new Set(graph[start]);
  for (const node of reached) graph[node].forEach((next) => reached.add(next));
  return reached;
}

Deno.test("in reverse post-order, only an edge on a cycle goes backwards", () => {
  for (let seed = 1; seed <= 300; seed++) {
    const graph = randomGraph(seed);
    const order = reversePostOrder(0, (node) => graph[node].map((target) => ({ target })));
    deepEqual(order.toSorted(), [...reachedFrom(graph, 0).add(0)].sort());
    for (const [rank, node] of order.entries()) {
      for (const target of graph[node].filter((each) => order.indexOf(each) <= rank)) {
        equal(reachedFrom(graph, target).has(node), true);
      }
    }
  }
});

Deno.test("two nodes share a component just if each reaches the other", () => {
  for (let seed = 1; seed <= 300; seed++) {
    const graph = randomGraph(seed), found = components(graph.keys(), (node) => graph[node]);
    const placeOf = (node) => found.findIndex(({ members }) => members.includes(node));
    for (const a of graph.keys()) {
      equal(found[placeOf(a)].cyclic, reachedFrom(graph, a).has(a));
      for (const b of reachedFrom(graph, a)) {
        equal(Math.sign(placeOf(a) - placeOf(b)), reachedFrom(graph, b).has(a) ? 0 : 1);
      }
    }
  }
});
