// The passes that clean a graph, in the order in which each makes work for the next.

import type { Node, Registry } from "../graph.ts";
import { Liveness } from "./liveness.ts";
import { orderFrom } from "./order.ts";
import { peelShortLoops } from "./peel.ts";
import { propagate } from "./propagate.ts";
import { tidy } from "./tidy.ts";

const MOST_ROUNDS = 3;
/** Another round follows one that leaves at most this share of the nodes. */
const WORTHWHILE = 0.9;
/** A graph with more steps gets one round: the engines would not notice the second. */
const LARGE = 100_000;
/** How many levels of nested short loops are straightened. */
const PEELED_DEPTH = 2;

/** Folds constants, temporaries and short loops, and removes what is dead. No run changes. */
export function simplify(entry: Node, registry: Registry): void {
  clean(entry, registry);
  for (let depth = 0; depth < PEELED_DEPTH && peelShortLoops(entry); depth++) {
    clean(entry, registry);
  }
}

function clean(entry: Node, registry: Registry): void {
  tidy(entry);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = orderFrom(entry);
    propagate(entry, registry);
    new Liveness(orderFrom(entry), registry).removeDeadSteps();
    tidy(entry);
    const after = orderFrom(entry), steps = after.reduce((sum, node) => sum + node.steps.length, 0);
    if (after.length > WORTHWHILE * before.length || steps > LARGE) return;
  }
}
