// Equality, order and the overflow predicates.

import { isPowerOfTwo, mask, toSigned, trailingZeros } from "../bits.ts";
import { covers, EXACT, typeBounds } from "../interval.ts";
import { bool, constant, FALSE, node, TRUE } from "../table.ts";
import type { Term } from "../term.ts";
import { add, folded, hasOffset, sub } from "./arithmetic.ts";
import { boundsOf } from "./bounds.ts";
import { and, ite, not, or, outOfOrder, xor } from "./logic.ts";
import { extract } from "./slices.ts";

export function eq(a: Term, b: Term): Term {
  if (a.indexWidth > 0) throw new Error("eq of arrays");
  if (a === b) return TRUE;
  if (outOfOrder(a, b)) return eq(b, a);
  const result = folded("eq", a, b, 1);
  if (result) return result;
  if (a.width === 1) return not(xor(a, b));
  if (b.op === "const") return eqConstant(a, b) ?? node("eq", 1, [a, b]);
  if (hasOffset(a) && hasOffset(b)) return eq(a.args[0], add(b.args[0], sub(b.args[1], a.args[1])));
  if (b.op === "add" && b.args.includes(a)) return eq(sub(b, a), constant(0n, a.width));
  if (sameExtension(a, b)) return eq(a.args[0], b.args[0]);
  return node("eq", 1, [a, b]);
}

function sameExtension(a: Term, b: Term): boolean {
  return (a.op === "zext" || a.op === "sext") && a.op === b.op &&
    a.args[0].width === b.args[0].width;
}

function eqConstant(term: Term, target: Term): Term | undefined {
  const x = term.args[0], y = term.args[1];
  switch (term.op) {
    case "not":
      return eq(x, not(target));
    case "add":
      return y.op === "const" ? eq(x, sub(target, y)) : undefined;
    case "sub":
      if (x.op === "const") return eq(y, sub(x, target));
      return target.value === 0n ? eq(x, y) : undefined;
    case "xor":
      return y.op === "const" || target.value === 0n ? eq(x, xor(y, target)) : undefined;
    case "and":
      return y.op === "const" && (target.value & ~y.value) !== 0n ? FALSE : undefined;
    case "zext":
    case "sext": {
      const signed = term.op === "sext";
      const fits = covers(typeBounds(x.width, signed), boundsOf(target, signed));
      return fits ? eq(x, extract(target, 0, x.width)) : FALSE;
    }
    case "concat":
      return and(eq(x, extract(target, y.width, x.width)), eq(y, extract(target, 0, y.width)));
    case "srem": {
      // Divisibility by a power of two does not depend on the sign.
      if (target.value !== 0n || y.op !== "const" || !isPowerOfTwo(y.value)) return undefined;
      const bits = trailingZeros(y.value);
      return eq(extract(x, 0, bits), constant(0n, bits));
    }
    case "ite": {
      // One level only: chains of choices can be as long as a run.
      const z = term.args[2];
      if (y.op === "const" && z.op !== "ite") return ite(x, bool(y === target), eq(z, target));
      if (z.op === "const" && y.op !== "ite") return ite(x, eq(y, target), bool(z === target));
      return undefined;
    }
    default:
      return undefined;
  }
}

export function ne(a: Term, b: Term): Term {
  return not(eq(a, b));
}

/** `a < b` on signed or unsigned numbers. */
export function less(a: Term, b: Term, signed: boolean): Term {
  const op = signed ? "slt" : "ult";
  const result = folded(op, a, b, 1);
  if (result) return result;
  if (a === b) return FALSE;
  if (a.width === 1) return signed ? and(a, not(b)) : and(not(a), b);
  const { low: aLeast, high: aGreatest } = boundsOf(a, signed);
  const { low: bLeast, high: bGreatest } = boundsOf(b, signed);
  if (aGreatest < bLeast) return TRUE;
  if (aLeast >= bGreatest) return FALSE;
  // Next to an end of the other side's range, an order is an equality.
  if (a.op === "const" && aLeast === bLeast) return ne(a, b);
  if (b.op === "const" && bLeast === aGreatest) return ne(a, b);
  if (b.op === "const" && bLeast === aLeast + 1n) return eq(a, constant(aLeast, a.width));
  if (a.op === "const" && aLeast === bGreatest - 1n) return eq(b, constant(bGreatest, a.width));
  // The bounds above leave only constants that the narrower type holds.
  const extended = a.op === "const" ? b : a;
  const narrows = extended.op === "zext" || (extended.op === "sext" && signed);
  if (narrows && (a.op === "const" || b.op === "const" || sameExtension(a, b))) {
    const { width } = extended.args[0];
    return less(extract(a, 0, width), extract(b, 0, width), extended.op === "sext");
  }
  return node(op, 1, [a, b]);
}

export function ult(a: Term, b: Term): Term {
  return less(a, b, false);
}

export function ule(a: Term, b: Term): Term {
  return not(less(b, a, false));
}

export function slt(a: Term, b: Term): Term {
  return less(a, b, true);
}

export function sle(a: Term, b: Term): Term {
  return not(less(b, a, true));
}

function alwaysFits(op: "add" | "sub" | "mul", a: Term, b: Term, signed: boolean): boolean {
  const exact = EXACT[op](boundsOf(a, signed), boundsOf(b, signed));
  return covers(typeBounds(a.width, signed), exact);
}

/** Whether `a + offset` leaves the signed range: one comparison. */
function offsetOverflows(a: Term, offset: bigint): Term {
  const { low: least, high: greatest } = typeBounds(a.width, true);
  return offset >= 0n
    ? slt(constant(greatest - offset, a.width), a)
    : slt(a, constant(least - offset, a.width));
}

export function saddo(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return saddo(b, a);
  const result = folded("saddo", a, b, 1);
  if (result) return result;
  if (b.op === "const") return offsetOverflows(a, toSigned(b.value, b.width));
  return alwaysFits("add", a, b, true) ? FALSE : node("saddo", 1, [a, b]);
}

export function ssubo(a: Term, b: Term): Term {
  const result = folded("ssubo", a, b, 1);
  if (result) return result;
  if (b.op === "const") return offsetOverflows(a, -toSigned(b.value, b.width));
  return a === b || alwaysFits("sub", a, b, true) ? FALSE : node("ssubo", 1, [a, b]);
}

export function smulo(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return smulo(b, a);
  const result = folded("smulo", a, b, 1);
  if (result) return result;
  if (alwaysFits("mul", a, b, true)) return FALSE;
  const factor = b.op === "const" ? toSigned(b.value, b.width) : 0n;
  if (factor <= 0n) return node("smulo", 1, [a, b]);
  const { low: least, high: greatest } = typeBounds(a.width, true);
  return or(
    slt(a, constant(least / factor, a.width)),
    slt(constant(greatest / factor, a.width), a),
  );
}

export function uaddo(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return uaddo(b, a);
  return alwaysFits("add", a, b, false) ? FALSE : ult(not(b), a);
}

export function usubo(a: Term, b: Term): Term {
  return ult(a, b);
}

export function umulo(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return umulo(b, a);
  const result = folded("umulo", a, b, 1);
  if (result) return result;
  if (alwaysFits("mul", a, b, false)) return FALSE;
  if (b.op === "const") return ult(constant(mask(a.width) / b.value, a.width), a);
  return node("umulo", 1, [a, b]);
}
