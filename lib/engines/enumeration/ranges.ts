// Finds which values of an input are worth trying, by bisection among the constants that it meets.

import { mattersBeyond } from "../../encode/input_ranges.ts";
import type { Location } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import type { Task } from "../../support/task.ts";
import { ENUMERATION } from "../../support/tuning.ts";
import { type Bounds, typeBounds } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";

/** A narrow range for `input` with its ends at or next to `thresholds`, if there is one. */
export function* rangeOf(
  location: Location,
  input: Term,
  thresholds: readonly bigint[],
): Task<Bounds | undefined> {
  if (input.indexWidth > 0) return undefined;
  const { low: least, high: greatest } = typeBounds(input.width, true);
  const near = [0n, ...thresholds].flatMap((each) => [each - 1n, each, each + 1n]);
  const candidates = [...new Set([least, greatest, ...near])]
    .filter((end) =>
      end >= least && end <= greatest && end >= -ENUMERATION.furthest && end <= ENUMERATION.furthest
    )
    .sort((a, b) => a < b ? -1 : 1);

  /** By bisection among `ends`, which go outwards. */
  function* innermost(ends: readonly bigint[], side: -1n | 1n): Task<bigint | undefined> {
    let [low, high] = [0, ends.length];
    for (let middle = high - 1; low < high; middle = (low + high) >> 1) {
      if (yield* decide(mattersBeyond(location, input, ends[middle], side))) low = middle + 1;
      else high = middle;
    }
    return ends[high];
  }
  const top = yield* innermost(candidates, 1n);
  if (top === undefined) return undefined;
  const bottom = yield* innermost(candidates.filter((end) => end <= top).reverse(), -1n);
  return bottom === undefined ? undefined : { low: bottom, high: top };
}
