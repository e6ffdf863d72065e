// IC3's one question: can a step enter this cube from the frame before?

import type { Literal } from "../../circuit/aig.ts";
import type { Task } from "../../support/task.ts";
import type { Term } from "../../term/term.ts";
import { type Cube, toCube } from "./cube.ts";
import type { Edge, Site } from "./graph.ts";

/**
 * If a step can enter `cube` in frame `level`, the edge it takes; the frames of its source hold the
 * solution, with the new value of `watched`. If not, the part of the cube that already rules it out.
 */
export function* entry(site: Site, cube: Cube, level: number, watched?: Term): Task<Edge | Cube> {
  // Cores favour the first assumptions.
  let others = site.activity.ascending(cube).reverse();
  const core: Literal[] = [];
  for (const edge of site.incoming) {
    if (level === edge.delay) continue;
    const { frames } = edge.source;
    const goals = [edge.guard];
    for (const literal of core) goals.push(edge.before(literal));
    for (const literal of others) goals.push(edge.before(literal));
    const excluded = edge.source === site ? cube : undefined;
    const bits = watched && edge.bitsBefore(watched);
    if (yield* frames.allows(level - edge.delay, goals, excluded, bits)) return edge;
    // Several literals may have the same image; one of them is enough.
    const covered = goals.slice(0, core.length + 1);
    others = others.filter((literal) => {
      const goal = edge.before(literal);
      if (!frames.needed(goal) || covered.includes(goal)) return true;
      covered.push(goal);
      core.push(literal);
      return false;
    });
  }
  return toCube(core);
}
