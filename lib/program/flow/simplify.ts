// The passes that clean a graph, in the order in which each makes work for the next.

import { SIMPLIFYING } from "../../support/tuning.ts";
import type { Node, Registry } from "../graph.ts";
import { Liveness } from "./liveness.ts";
import { orderFrom } from "./order.ts";
import { peelShortLoops } from "./peel.ts";
import { propagate } from "./propagate.ts";
import { tidy } from "./tidy.ts";

/** Folds constants, temporaries and short loops, and removes what is dead. No run changes. */
export function simplify(entry: Node, registry: Registry): void {
  clean(entry, registry);
  for (let depth = 0; depth < SIMPLIFYING.peeledDepth && peelShortLoops(entry); depth++) {
    clean(entry, registry);
  }
}

function clean(entry: Node, registry: Registry): void {
  tidy(entry);
  for (let round = 0; round < SIMPLIFYING.mostRounds; round++) {
    const before = orderFrom(entry);
    propagate(entry, registry);
    new Liveness(orderFrom(entry), registry).removeDeadSteps();
    tidy(entry);
    const after = orderFrom(entry), steps = after.reduce((sum, node) => sum + node.steps.length, 0);
    if (after.length > SIMPLIFYING.worthwhile * before.length || steps > SIMPLIFYING.large) return;
  }
}
