// Operations that move bits without computing: concatenation, extraction and extension.

import { toSigned } from "../bits.ts";
import { constant, node } from "../table.ts";
import type { Term } from "../term.ts";
import { isConstantChoice, mapArms } from "./logic.ts";

export function concat(high: Term, low: Term): Term {
  const width = high.width + low.width;
  if (high.op === "const") {
    if (low.op === "const") return constant((high.value << BigInt(low.width)) | low.value, width);
    if (high.value === 0n) return zext(low, width);
  }
  // Bytes that were split off one value join up again, from either side.
  if (adjacent(high, low)) return extract(low.args[0], low.parameter, width);
  if (low.op === "concat" && adjacent(high, low.args[0])) {
    return concat(concat(high, low.args[0]), low.args[1]);
  }
  if (high.op === "concat" && adjacent(high.args[1], low)) {
    return concat(high.args[0], concat(high.args[1], low));
  }
  return node("concat", width, [high, low]);
}

function adjacent(high: Term, low: Term): boolean {
  return high.op === "extract" && low.op === "extract" && high.args[0] === low.args[0] &&
    high.parameter === low.parameter + low.width;
}

/** The `width` bits of `term` from bit `low` up. */
export function extract(term: Term, low: number, width: number): Term {
  if (width < 1 || low < 0 || low + width > term.width) {
    throw new Error(`extract of ${width} bits at ${low} from ${term.width}`);
  }
  if (width === term.width) return term;
  const inner = term.args[0];
  switch (term.op) {
    case "const":
      return constant(term.value >> BigInt(low), width);
    case "extract":
      return extract(inner, term.parameter + low, width);
    case "concat": {
      const split = term.args[1].width;
      if (low >= split) return extract(inner, low - split, width);
      if (low + width <= split) return extract(term.args[1], low, width);
      return concat(
        extract(inner, 0, low + width - split),
        extract(term.args[1], low, split - low),
      );
    }
    case "zext":
      if (low >= inner.width) return constant(0n, width);
      return zext(extract(inner, low, Math.min(width, inner.width - low)), width);
    case "sext": {
      const from = Math.min(low, inner.width - 1);
      return sext(extract(inner, from, Math.min(width, inner.width - from)), width);
    }
  }
  if (isConstantChoice(term)) return mapArms(term, (arm) => extract(arm, low, width));
  return node("extract", width, [term], low);
}

function requireWider(term: Term, width: number): void {
  if (width < term.width) throw new Error(`extension of ${term.width} bits to ${width}`);
}

export function zext(term: Term, width: number): Term {
  requireWider(term, width);
  if (width === term.width) return term;
  if (term.op === "const") return constant(term.value, width);
  if (isConstantChoice(term)) return mapArms(term, (arm) => zext(arm, width));
  return node("zext", width, [term.op === "zext" ? term.args[0] : term]);
}

export function sext(term: Term, width: number): Term {
  requireWider(term, width);
  if (width === term.width) return term;
  if (term.op === "const") return constant(toSigned(term.value, term.width), width);
  if (term.op === "zext") return zext(term, width);
  if (isConstantChoice(term)) return mapArms(term, (arm) => sext(arm, width));
  return node("sext", width, [term.op === "sext" ? term.args[0] : term]);
}

/** C's conversion between integer types: truncates, or extends by the source's signedness. */
export function resize(term: Term, width: number, signed: boolean): Term {
  if (width <= term.width) return extract(term, 0, width);
  return signed ? sext(term, width) : zext(term, width);
}
