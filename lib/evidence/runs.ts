// Checks an exhaustion proof that bounds the inputs. Its unrolling may be far too long for a solver,
// so a solver confirms the bounds, and then every run within them is taken again.

import type { System } from "../encode/system.ts";
import { rangeObligations } from "../engines/enumeration/ranges.ts";
import { type Ranges, runAll } from "../engines/enumeration/search.ts";
import { decide } from "../solver/decide.ts";
import type { Task } from "../support/task.ts";
import { contains, typeBounds } from "../term/rewrite/bounds.ts";

/** Ends if no run of `system` fails or has more than `depth` steps. Throws otherwise. */
export function* checkRuns(system: System, depth: number, ranges: Ranges): Task<void> {
  const wrong = (what: string): Error => new Error(`the proof is wrong: ${what}`);
  for (const [at, location] of system.locations.entries()) {
    for (const [k, input] of location.inputs.entries()) {
      const range = ranges[at][k];
      if (range[0] > range[1] || !contains(typeBounds(input.width, true), range)) {
        throw wrong("a range does not fit its input");
      }
      for (const formula of rangeObligations(location, input, range)) {
        if (yield* decide(formula)) throw wrong("an input matters outside its range");
      }
    }
  }
  const finding = yield* runAll(system, ranges);
  if (finding.kind === "failed") throw wrong("a run fails");
  if (finding.kind === "endless" || finding.depth > depth) throw wrong("a run is too long");
}
