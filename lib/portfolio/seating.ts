// Which engines run on which thread, and when the other threads start.

import { termsOf } from "../encode/flat.ts";
import type { System } from "../encode/system.ts";
import {
  type EngineChoice,
  type EngineEntry,
  enginesOf,
  hasLoops,
  keepsArrays,
} from "../engines/table.ts";
import { PORTFOLIO } from "../support/tuning.ts";
import { postOrder } from "../term/walk.ts";
import type { Seat } from "./lane.ts";

function termCountOf({ locations }: System): number {
  return postOrder(locations.flatMap(termsOf)).length;
}

function sizeOf(terms: number): "small" | "large" {
  return terms <= PORTFOLIO.smallTerms ? "small" : "large";
}

/** How many milliseconds the calling thread works alone. */
export function headStart(system: System, jobs: number): number {
  return PORTFOLIO.headStart[
    jobs < PORTFOLIO.threadsToSpread ? sizeOf(termCountOf(system)) : "spread"
  ];
}

/** One list for each thread; the first is for the calling thread. None is empty. */
export function seatEngines(system: System, choice: EngineChoice, jobs: number): Seat[][] {
  const terms = termCountOf(system), size = sizeOf(terms);
  const entries = enginesOf(choice).filter(({ suits }) => suits?.(system) ?? true);
  const setUp = PORTFOLIO.setUpPerTerm * Math.max(0, terms - PORTFOLIO.freeTerms);
  const hasOneRun = system.locations.every(({ inputs }) => inputs.length === 0);
  const hasArrays = keepsArrays(system);
  const lanes: Seat[][] = Array.from({ length: jobs }, () => []);
  const weights = lanes.map(() => 0);
  const seat = (lane: number, entry: EngineEntry, variant: number, isReserve = false): void => {
    const { name: engine, isComplete = false, scales, withoutLoops = 1 } = entry;
    const { withoutInputs, withArrays, share: plain } = entry[size];
    const usual = (hasOneRun && withoutInputs) || (hasArrays && withArrays) || plain;
    const share = usual * (hasLoops(system) ? 1 : withoutLoops) *
      (scales ? 1 : Math.min(1, PORTFOLIO.hugeTerms / (1 + terms)));
    const setUpMilliseconds = isComplete ? 0 : setUp;
    lanes[lane].push({ engine, variant, share, fades: !isComplete, setUpMilliseconds, isReserve });
    weights[lane] += share;
  };
  for (const entry of entries) {
    const lightest = weights.indexOf(Math.min(...weights));
    seat(jobs < PORTFOLIO.threadsToSpread ? entry[size].thread % jobs : lightest, entry, 0);
  }
  const varying = entries.filter(({ varies }) => varies);
  if (jobs >= PORTFOLIO.threadsToSpread && varying.length > 0) {
    for (let copy = 0; weights.includes(0); copy++) {
      seat(
        weights.indexOf(0),
        varying[copy % varying.length],
        1 + Math.floor(copy / varying.length),
      );
    }
  } else if (jobs === 2 && lanes[1].length > 0) {
    // IC3 gives up on arrays, and would leave its core idle.
    for (const entry of varying) if (entry[size].thread === 0) seat(1, entry, 1, true);
  }
  return lanes.filter((lane) => lane.length > 0);
}
