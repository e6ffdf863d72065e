// The passes that clean a graph, in the order in which each makes work for the next.

import type { Node, Registry } from "../graph.ts";
import { Liveness } from "./liveness.ts";
import { orderFrom } from "./order.ts";
import { propagate } from "./propagate.ts";
import { tidy } from "./tidy.ts";

const MOST_ROUNDS = 3;
/** Another round follows one that leaves at most this share of the nodes. */
const WORTHWHILE = 0.9;

/** Folds constants and temporaries, and removes what is dead, without changing any run. */
export function simplify(entry: Node, registry: Registry): void {
  tidy(entry);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = orderFrom(entry).length;
    propagate(entry, registry);
    new Liveness(orderFrom(entry), registry).removeDeadSteps();
    tidy(entry);
    if (orderFrom(entry).length > WORTHWHILE * before) return;
  }
}
