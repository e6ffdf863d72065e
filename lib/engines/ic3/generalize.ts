// Turns a cube that cannot be reached into a lemma that says much more: drops literals while the
// rest stays unreachable, and on the way blocks the states that stand against a drop (Hassan, Bradley
// and Somenzi, "Better Generalization in IC3", 2013).

import type { Literal } from "../../circuit/aig.ts";
import type { Task } from "../../support/task.ts";
import type { Cube } from "./cube.ts";
import { entry } from "./entry.ts";
import { Edge, type Site } from "./graph.ts";
import type { Settings } from "./settings.ts";
import { widen } from "./widen.ts";

/** How hard to try, and the highest frame. */
export type Effort = Pick<Settings, "ctgs" | "patience"> & { readonly top: number };

/** Adds a lemma against `core`, which no step enters at `level`. Returns how high it holds. */
export function* learn(site: Site, core: Cube, level: number, effort: Effort): Task<number> {
  let cube = yield* widen(site, yield* shrink(site, core, level, effort), level);
  for (; level < effort.top; level++) {
    const result = yield* entry(site, cube, level + 1);
    if (result instanceof Edge) break;
    cube = result;
  }
  site.frames.add(cube, level);
  site.activity.bump(cube);
  return level;
}

function* shrink(site: Site, cube: Cube, level: number, effort: Effort): Task<Cube> {
  // A lemma of the frame below that covers the cube is likely to be the one that is needed.
  const parent = site.frames.covering(cube, level - 1, level - 1)?.cube ?? [];
  const fresh = cube.filter((literal) => !parent.includes(literal));
  const required = new Set<Literal>();
  let failures = 0;
  for (const literal of [...site.activity.ascending(fresh), ...site.activity.ascending(parent)]) {
    if (!cube.includes(literal)) continue;
    const candidate = cube.filter((other) => other !== literal);
    const smaller = yield* unreachablePart(site, candidate, level, required, effort);
    if (smaller) [cube, failures] = [smaller, 0];
    else if (++failures === effort.patience) break;
    else required.add(literal);
  }
  return cube;
}

/** A part of `cube` that no step enters; not looked for among those that lack a `required` literal. */
function* unreachablePart(
  site: Site,
  cube: Cube,
  level: number,
  required: ReadonlySet<Literal>,
  effort: Effort,
): Task<Cube | undefined> {
  for (let ctgs = 0;;) {
    const result = yield* entry(site, cube, level);
    if (!(result instanceof Edge)) return result;
    const { source, delay } = result;
    // A cube that its own step enters can only be inductive if it takes in that predecessor.
    const joined = source === site ? cube.filter((literal) => site.frames.holds(literal)) : [];
    if (ctgs < effort.ctgs && source.index !== 0) {
      const blocked = yield* entry(source, source.frames.lift(), level - delay);
      if (!(blocked instanceof Edge)) {
        yield* learn(source, blocked, level - delay, { ...effort, ctgs: 0 });
        ctgs++;
        continue;
      }
    }
    const losesRequired = cube.some((literal) =>
      required.has(literal) && !joined.includes(literal)
    );
    if (source !== site || losesRequired) return undefined;
    [cube, ctgs] = [joined, 0];
  }
}
