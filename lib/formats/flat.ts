// What DimSpec, AIGER and BTOR2 share: the flat system, with names for its program counter.

import { type FlatSystem, flatten } from "../encode/flat.ts";
import type { System } from "../encode/system.ts";
import type { Legend } from "./legend.ts";

/** Flattens `system`, and tells `legend` what the values of the program counter mean. */
export function flattenWith(legend: Legend, system: System): FlatSystem {
  const flat = flatten(system);
  legend.call(flat.curr, "$curr");
  if (system.smallBlocks) legend.call(flat.states[1].variable, "$pred");
  legend.note(
    `$curr is 0 at the start, ${flat.ok} once a run has ended, and ${flat.error} once it has failed.`,
  );
  system.locations.forEach(({ block }, at) => {
    const loop = legend.loopAt(block);
    if (loop) legend.note(`$curr is ${at} at ${loop}.`);
  });
  return flat;
}
