// Case splits on the values of variables. A large state machine is a few lines of code once its
// state variables are known, or just on which side of each constant they lie.

import { toSigned } from "../term/bits.ts";
import { allOf, bool, constant, eq, sle } from "../term/build.ts";
import { type Bounds, typeBounds } from "../term/interval.ts";
import type { Term } from "../term/term.ts";
import { rewriter } from "../term/walk.ts";

/** The signed ranges that `variable` is cut into if one starts at each of `cuts`, in rising order. */
export function rangesBetween(variable: Term, cuts: Iterable<bigint>): Bounds[] {
  const { low: least, high: greatest } = typeBounds(variable.width, true);
  const inner = [...new Set(cuts)].filter((cut) => cut > least && cut <= greatest);
  const starts = [least, ...inner.sort((a, b) => a < b ? -1 : 1)];
  return starts.map((start, at) => ({ low: start, high: (starts[at + 1] ?? greatest + 1n) - 1n }));
}

/** When `term`, read as signed, lies in `range`. */
export function isWithin(term: Term, range: Bounds): Term {
  const low = constant(range.low, term.width), high = constant(range.high, term.width);
  return low === high ? eq(term, low) : allOf([sle(low, term), sle(term, high)]);
}

/** If `term` compares a variable with a constant: the two, and whether the constant comes first. */
export function comparedIn({ op, args }: Term): [Term, bigint, boolean] | undefined {
  if (op !== "eq" && op !== "slt" && op !== "ult") return undefined;
  const isFirst = args[0].op === "const", [variable, limit] = isFirst ? args.toReversed() : args;
  if (variable.op !== "var" || limit.op !== "const") return undefined;
  return [variable, toSigned(limit.value, limit.width), isFirst];
}

/** Simplifies terms for the states in which each variable of `ranges` lies in its signed range. */
export function cofactor(ranges: ReadonlyMap<Term, Bounds>): (term: Term) => Term {
  return rewriter((term) => {
    if (term.op === "var") {
      const range = ranges.get(term);
      return range && range.low === range.high ? constant(range.low, term.width) : undefined;
    }
    const compared = comparedIn(term), range = compared && ranges.get(compared[0]);
    if (!compared || !range) return undefined;
    const [, limit, isFirst] = compared, { low, high } = range;
    if (term.op === "eq") return limit < low || limit > high ? bool(false) : undefined;
    // Read as unsigned, the order is the same among numbers of one sign, and the negative are greater.
    if (term.op === "ult" && low < 0n !== high < 0n) return undefined;
    if (term.op === "ult" && low < 0n !== limit < 0n) return bool(isFirst === low < 0n);
    const [atLow, atHigh] = [low, high].map((value) => isFirst ? limit < value : value < limit);
    return atLow === atHigh ? bool(atLow) : undefined;
  });
}
