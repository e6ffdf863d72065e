// The last step in applying a loop's contract (Floyd 1967): one round from an arbitrary state that
// meets the invariant stands for all. The loop stays whole until here, so that the points-to analysis
// sees where its pointers can get to, and so that it is known which cells of memory it writes.

import type { Node } from "../graph.ts";
import type { Plan } from "../memory/layout/plan.ts";
import { variablesOf } from "../memory/rewrite/lifetime.ts";
import { Rewriter } from "../memory/rewrite/rewriter.ts";
import { type Shadows, uniform } from "../memory/rewrite/shadows.ts";
import { variableSetBy } from "../steps.ts";
import { between, type Brackets } from "./brackets.ts";

/** Gives any value to each part of an object that `nodes` write. */
function havocWritten(out: Rewriter, nodes: readonly Node[]): void {
  const written = new Set(nodes.flatMap(({ steps }) => steps.map(variableSetBy)));
  for (const instance of [...out.plan.instances.values()].flat()) {
    for (const variable of variablesOf(instance).filter((part) => written.has(part))) {
      const { name = instance.name, interpretation = "unsigned" } =
        out.registry.names.get(variable) ?? {};
      out.input(variable, { source: "system", name, interpretation });
    }
    for (const twin of out.shadows.planes.flatMap((plane) => variablesOf(plane.behind(instance)))) {
      if (written.has(twin)) out.assign(twin, uniform(twin, 0));
    }
  }
}

/** Ends each run at the end of its round. */
export function cutRounds(entry: Node, brackets: Brackets, plan: Plan, shadows: Shadows): void {
  const ends = [...brackets.isolate(entry, "round")];
  for (const [first, { bracket, isEnd, position }] of ends) {
    if (isEnd || bracket.kind !== "round" || !bracket.infersWrites) continue;
    const lasts = ends.filter(([, other]) => other.isEnd && other.bracket === bracket);
    const out = new Rewriter(plan, shadows, first.steps, position);
    havocWritten(out, lasts.flatMap(([last]) => between(first, last)));
  }
  for (const [node, { isEnd }] of ends) {
    node.steps.shift();
    if (isEnd) node.edges = [];
  }
}
