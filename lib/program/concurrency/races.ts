// The `race` check. Two accesses race if one party can make its own while the other's is next.

import { racesWith } from "../../checks/race.ts";
import { and, constant, ite, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Registry } from "../graph.ts";
import { isExact } from "../memory/analysis/offsets.ts";
import type { Step } from "../steps.ts";
import type { Access, Conflicts } from "./conflicts.ts";

/** A plain access, and one that another party may make just before it. */
export type Pair = readonly [waiting: Access, running: Access];

export function racingPairs({ rivals }: Conflicts): Pair[] {
  const isData = ({ range, guards }: Access): boolean => range !== undefined && !guards.isInLock;
  return [...rivals].filter(([access]) => isData(access) && access.guards.depth === 0)
    .flatMap(([access, others]) =>
      [...others].filter(isData).map((other): Pair => [access, other])
    );
}

/** Whether an access is always to the same bytes of one object that exists once. */
function isFixed({ places, bytes, range }: Access, { repeated }: Conflicts): boolean {
  const [[object, at]] = places;
  return places.size === 1 && isExact(at) && bytes < Infinity && !repeated.has(object) &&
    range![1] !== undefined;
}

/** The steps that go before the running access. `isNext` says that the waiting one is next. */
export function checkPair(
  registry: Registry,
  conflicts: Conflicts,
  pair: Pair,
  isNext: Term,
): Step[] {
  const [waiting, running] = pair, { position } = running, steps: Step[] = [];
  const site = { position, volatile: false, shown: false };
  let overlaps = TRUE;
  if (!pair.every((access) => isFixed(access, conflicts))) {
    const terms = pair.flatMap(({ range }) => {
      const [pointer, length] = range!, variable = length ?? registry.variable(pointer.width);
      if (length) return [pointer, length];
      const isAbout = range === waiting.range ? isNext : TRUE;
      const block = ite(isAbout, pointer, constant(0, pointer.width));
      steps.push({ kind: "measure", variable, pointer: block, site });
      return [pointer, variable];
    });
    steps.push({ kind: "overlap", variable: overlaps = registry.variable(1), terms, site });
  }
  const names = running.places.keys().filter((object) => waiting.places.has(object))
    .map(({ name, storage }) => storage === "heap" || !name ? "memory" : name);
  const [other, own] = pair.map(({ writes, party, position: { file, line } }) => ({
    writes,
    party: party.name,
    file,
    line,
  }));
  const fault = racesWith([...new Set(names)].join(" or "), own, other, and(isNext, overlaps));
  return [...steps, registry.stepFor(fault, position) ?? []].flat();
}
