// Arrays. A read skips the writes that plainly miss it, and stops at the first that might not.

import { FALSE, node, TRUE } from "../table.ts";
import type { Term } from "../term.ts";
import { add, hasOffset, sub } from "./arithmetic.ts";
import { eq, ult } from "./comparisons.ts";
import { ite, requireSameWidth } from "./logic.ts";

function requireIndex(array: Term, index: Term): void {
  if (array.indexWidth !== index.width) {
    throw new Error(`index of ${index.width} bits into an array with ${array.indexWidth}`);
  }
}

/** Whether two indices that are not the same term always differ. */
function plainlyDiffer(a: Term, b: Term): boolean {
  if (a.op === "const" && b.op === "const") return true;
  return (hasOffset(a) ? a.args[0] : a) === (hasOffset(b) ? b.args[0] : b);
}

export function filled(value: Term, indexWidth: number): Term {
  return node("filled", value.width, [value], 0, indexWidth);
}

export function select(array: Term, index: Term): Term {
  requireIndex(array, index);
  for (;;) {
    if (array.op === "filled") return array.args[0];
    if (array.op === "store") {
      if (array.args[1] === index) return array.args[2];
      if (!plainlyDiffer(array.args[1], index)) break;
      array = array.args[0];
    } else if (array.op === "splice") {
      const [before, start, count, source, from] = array.args;
      const inside = ult(sub(index, start), count);
      if (inside === FALSE) array = before;
      else if (inside === TRUE) [array, index] = [source, add(from, sub(index, start))];
      else break;
    } else break;
  }
  return node("select", array.width, [array, index]);
}

export function store(array: Term, index: Term, value: Term): Term {
  requireIndex(array, index);
  requireSameWidth("store", array, value);
  if (array.op === "store" && array.args[1] === index) array = array.args[0];
  if (value.op === "select" && value.args[0] === array && value.args[1] === index) return array;
  if (array.op === "filled" && array.args[0] === value) return array;
  return node("store", array.width, [array, index, value], 0, array.indexWidth);
}

/** `array` with `count` cells from `start` replaced by those of `source` from `from`. */
export function splice(array: Term, start: Term, count: Term, source: Term, from: Term): Term {
  for (const index of [start, count, from]) requireIndex(array, index);
  requireIndex(source, from);
  requireSameWidth("splice", array, source);
  if (count.op === "const" && count.value === 0n) return array;
  if (count.op === "const" && count.value === 1n) return store(array, start, select(source, from));
  if (array === source && (start === from || array.op === "filled")) return array;
  return node("splice", array.width, [array, start, count, source, from], 0, array.indexWidth);
}

/** The read `term` as a choice among the last `depth` writes and reads of what lay before them. */
export function readThrough(term: Term, depth: number): Term {
  const seen = new Map<Term, Term>();
  const unfold = (read: Term, left: number): Term => {
    if (read.op !== "select" || left === 0) return read;
    const known = seen.get(read);
    if (known) return known;
    const [array, index] = read.args;
    const inner = (from: Term, at: Term = index): Term => unfold(select(from, at), left - 1);
    const [a, b, c, source, from] = array.args;
    let result = read;
    if (array.op === "store") result = ite(eq(index, b), c, inner(a));
    if (array.op === "ite") result = ite(a, inner(b), inner(c));
    if (array.op === "splice") {
      result = ite(ult(sub(index, b), c), inner(source, add(from, sub(index, b))), inner(a));
    }
    seen.set(read, result);
    return result;
  };
  return unfold(term, depth);
}
