// Turns a cube that cannot be reached into a lemma that says much more: drops literals while the
// rest stays unreachable, and on the way blocks the states that stand against a drop (Hassan, Bradley
// and Somenzi, "Better Generalization in IC3", 2013).

import type { Bits, Literal } from "../../circuit/aig.ts";
import type { Task } from "../../support/task.ts";
import { type Cube, toCube } from "./cube.ts";
import { knob } from "./search.ts";
import { widen } from "./widen.ts";
import { Edge, type Site } from "./graph.ts";

export const stats = {
  exact: 0,
  theory: 0,
  refuted: 0,
  tconf: 0,
  conflicts: 0,
  cone: 0,
  calls: 0,
  top: 0,
  simp: 0,
  prep: 0,
  queries: 0,
  sat: 0,
  lemmas: 0,
  obligations: 0,
  size: 0,
  push: 0,
  lifted: 0,
};

/** How hard to try. */
export interface Effort {
  /** How many counterexamples to generalisation may be blocked for one drop. */
  readonly ctgs: number;
  /** After this many drops in a row have failed, the rest are not tried. */
  readonly patience: number;
}

/**
 * Whether a step can enter `cube` in frame `level`. If so, the edge it takes, whose source's frames
 * hold the solution; if not, the part of the cube that already rules it out.
 */
export function* entry(site: Site, cube: Cube, level: number, watched?: Bits): Task<Edge | Cube> {
  const { activity } = site;
  // Cores favour the first assumptions.
  let others = cube.toSorted((a, b) => (activity.get(b >> 1) ?? 0) - (activity.get(a >> 1) ?? 0));
  const core: Literal[] = [];
  for (const edge of site.incoming) {
    if (level === edge.delay) continue;
    const { frames } = edge.source;
    const goals = [edge.guard];
    for (const literal of core) goals.push(edge.before(literal));
    for (const literal of others) goals.push(edge.before(literal));
    const excluded = edge.source === site ? cube : undefined;
    stats.queries++;
    if (
      yield* frames.allows(
        level - edge.delay,
        goals,
        excluded,
        watched?.map((bit) => edge.before(bit)),
      )
    ) {
      stats.sat++;
      return edge;
    }
    // Several literals may have the same image; one of them is enough.
    const covered = new Set(core.map((literal) => edge.before(literal)));
    others = others.filter((literal) => {
      const goal = edge.before(literal);
      if (covered.has(goal) || !frames.needed(goal)) return true;
      covered.add(goal);
      core.push(literal);
      return false;
    });
  }
  return toCube(core);
}

/** Adds a lemma against `core`, which no step enters at `level`. Returns how high it holds. */
export function* learn(
  site: Site,
  core: Cube,
  level: number,
  top: number,
  effort: Effort,
): Task<number> {
  let cube = yield* shrink(site, core, level, top, effort);
  if (knob("WIDEN", 1)) cube = yield* widen(site, cube, level);
  for (; level < top; level++) {
    const result = yield* entry(site, cube, level + 1);
    if (result instanceof Edge) break;
    cube = result;
  }
  site.frames.add(cube, level);
  stats.lemmas++;
  if (knob("SHOW", 0) && stats.lemmas % knob("SHOW", 0) === 0) {
    console.log(
      site.index,
      level,
      "/",
      top,
      cube.map((l) => show(site.place.termOf(l))).join(" & "),
      " <= ",
      core.length,
    );
  }
  stats.size += cube.length;
  for (const [node, score] of site.activity) site.activity.set(node, score * 0.99);
  for (const literal of cube) {
    site.activity.set(literal >> 1, (site.activity.get(literal >> 1) ?? 0) + 1);
  }
  return level;
}

function* shrink(site: Site, cube: Cube, level: number, top: number, effort: Effort): Task<Cube> {
  // A lemma of the frame below that covers the cube is likely to be the one that is needed.
  const parent = level > 1 ? site.frames.covering(cube, level - 1, level - 1)?.cube ?? [] : [];
  const score = (literal: Literal): number =>
    (site.activity.get(literal >> 1) ?? 0) + (parent.includes(literal) ? 1e9 : 0);
  const required = new Set<Literal>();
  let failures = 0;
  for (const literal of cube.toSorted((a, b) => score(a) - score(b))) {
    if (!cube.includes(literal)) continue;
    const candidate = cube.filter((other) => other !== literal);
    const smaller = yield* unreachablePart(site, candidate, level, top, required, effort);
    if (smaller) [cube, failures] = [smaller, 0];
    else if (++failures === effort.patience) break;
    else required.add(literal);
  }
  return cube;
}

/** A part of `cube` that no step enters and that has all the `required` literals, if one is found. */
function* unreachablePart(
  site: Site,
  cube: Cube,
  level: number,
  top: number,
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
        yield* learn(source, blocked, level - delay, top, { ...effort, ctgs: 0 });
        ctgs++;
        continue;
      }
    }
    if (source !== site) return undefined;
    if (cube.some((literal) => required.has(literal) && !joined.includes(literal))) {
      return undefined;
    }
    [cube, ctgs] = [joined, 0];
  }
}

// deno-lint-ignore no-explicit-any
function show(t: any, d = 0): string {
  return t.op === "var"
    ? t.name
    : t.op === "const"
    ? `${BigInt.asIntN(t.width, t.value)}`
    : d > 5
    ? ".."
    : t.op === "extract"
    ? `${show(t.args[0], d + 1)}[${t.parameter}]`
    : t.op === "not"
    ? "!" + show(t.args[0], d)
    : `${t.op}(${t.args.map((a: unknown) => show(a, d + 1))})`;
}
