// Gives every check its own verdict. The checks are asked about together, so one proof covers all
// that hold. When that stalls, the group is bisected, so that one hard check does not leave the easy
// ones open; the two ways take turns with growing shares of time.

import { INQUIRY } from "../support/tuning.ts";
import { type Inquiry, isLimit } from "./inquiry.ts";

function halves(group: readonly number[]): number[][] {
  const middle = Math.ceil(group.length / 2);
  return [group.slice(0, middle), group.slice(middle)].filter((half) => half.length > 0);
}

/** The limits of the model come first and apart: no check counts as proved without them. */
function firstParts({ open, program }: Inquiry): number[][] {
  const limits = [...open].filter((check) => isLimit(program.checks[check]));
  const others = [...open].filter((check) => !isLimit(program.checks[check]));
  return [limits, ...halves(others)];
}

/** Decides as many checks as the time allows. */
export async function askAboutEach(inquiry: Inquiry): Promise<void> {
  let parts: number[][] = [];
  let partsOf: Inquiry["program"] | undefined;
  for (let share = INQUIRY.firstGroup; !inquiry.over; share *= 2) {
    if (inquiry.open.size === 1) return void await inquiry.ask(Infinity);
    await inquiry.ask(share);
    if (partsOf !== inquiry.program) [parts, partsOf] = [firstParts(inquiry), inquiry.program];
    const end = inquiry.elapsed + 2 * share;
    while (!inquiry.over && partsOf === inquiry.program && inquiry.elapsed < end) {
      const part = parts.shift()!.filter((check) => inquiry.open.has(check));
      const progress = await inquiry.ask(share / 3, part);
      if (progress === "gave-up" && part.length === 1) inquiry.open.delete(part[0]);
      else if (progress !== "settled") parts.push(...halves(part));
    }
  }
}
