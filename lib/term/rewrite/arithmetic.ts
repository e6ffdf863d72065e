// Sums, products, quotients and shifts. Constants move outwards, where they meet and fold.

import { isPowerOfTwo, mask, trailingZeros } from "../bits.ts";
import { applyBinary } from "../evaluate.ts";
import { constant, node } from "../table.ts";
import type { Op, Term } from "../term.ts";
import { boundsOf } from "./bounds.ts";
import { and, isConstantChoice, mapArms, outOfOrder, requireSameWidth, xor } from "./logic.ts";
import { extract, sext, zext } from "./slices.ts";

/** The result, of `width` bits, when one operand is a constant and the other is or chooses one. */
export function folded(op: Op, a: Term, b: Term, width: number = a.width): Term | undefined {
  requireSameWidth(op, a, b);
  if (a.op === "const") {
    if (b.op === "const") return constant(applyBinary(op, a.width, a.value, b.value), width);
    if (isConstantChoice(b)) return mapArms(b, (arm) => folded(op, a, arm, width)!);
  } else if (b.op === "const" && isConstantChoice(a)) {
    return mapArms(a, (arm) => folded(op, arm, b, width)!);
  }
  return undefined;
}

/** Whether `term` is something plus a constant. */
export function hasOffset(term: Term): boolean {
  return term.op === "add" && term.args[1].op === "const";
}

function equals(term: Term, value: bigint): boolean {
  return term.op === "const" && term.value === value;
}

export function add(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return add(b, a);
  const result = folded("add", a, b);
  if (result) return result;
  if (equals(b, 0n)) return a;
  if (a.width === 1) return xor(a, b);
  if (b.op === "const") {
    if (hasOffset(a)) return add(a.args[0], add(a.args[1], b));
    if (a.op === "sub" && a.args[0].op === "const") return sub(add(a.args[0], b), a.args[1]);
    return node("add", a.width, [a, b]);
  }
  if (hasOffset(a)) return add(add(a.args[0], b), a.args[1]);
  if (hasOffset(b)) return add(add(a, b.args[0]), b.args[1]);
  if (b.op === "sub" && b.args[1] === a) return b.args[0];
  if (b.op === "sub" && equals(b.args[0], 0n)) return sub(a, b.args[1]);
  if (a.op === "sub" && equals(a.args[0], 0n)) return sub(b, a.args[1]);
  if (a === b) return mul(a, constant(2n, a.width));
  if (b.op === "mul" && b.args[0] === a && b.args[1].op === "const") {
    return mul(a, constant(b.args[1].value + 1n, a.width));
  }
  return node("add", a.width, [a, b]);
}

export function sub(a: Term, b: Term): Term {
  const result = folded("sub", a, b);
  if (result) return result;
  if (b.op === "const") return add(a, constant(-b.value, a.width));
  if (a === b) return constant(0n, a.width);
  if (a.width === 1) return xor(a, b);
  if (hasOffset(a)) return add(sub(a.args[0], b), a.args[1]);
  if (hasOffset(b)) return sub(sub(a, b.args[0]), b.args[1]);
  if (a.op === "add" && a.args.includes(b)) return a.args[a.args[0] === b ? 1 : 0];
  if (b.op === "sub" && b.args[0] === a) return b.args[1];
  if (b.op === "sub" && equals(a, 0n)) return sub(b.args[1], b.args[0]);
  return node("sub", a.width, [a, b]);
}

export function neg(a: Term): Term {
  return sub(constant(0n, a.width), a);
}

export function mul(a: Term, b: Term): Term {
  if (outOfOrder(a, b)) return mul(b, a);
  const result = folded("mul", a, b);
  if (result) return result;
  if (a.width === 1) return and(a, b);
  if (b.op === "const") {
    if (b.value === 0n) return b;
    if (b.value === 1n) return a;
    if (b.value === mask(a.width)) return neg(a);
    if (a.op === "mul" && a.args[1].op === "const") return mul(a.args[0], mul(a.args[1], b));
    if (hasOffset(a)) return add(mul(a.args[0], b), mul(a.args[1], b));
  }
  return node("mul", a.width, [a, b]);
}

export function udiv(a: Term, b: Term): Term {
  const result = folded("udiv", a, b);
  if (result) return result;
  if (b.op === "const" && isPowerOfTwo(b.value)) {
    return lshr(a, constant(trailingZeros(b.value), a.width));
  }
  return narrowed(udiv, a, b, true) ?? node("udiv", a.width, [a, b]);
}

export function urem(a: Term, b: Term): Term {
  const result = folded("urem", a, b);
  if (result) return result;
  if (equals(b, 1n) || a === b) return constant(0n, a.width);
  if (b.op === "const") {
    if (boundsOf(a, false).high < b.value) return a;
    if (isPowerOfTwo(b.value)) return zext(extract(a, 0, trailingZeros(b.value)), a.width);
  }
  return narrowed(urem, a, b, false) ?? node("urem", a.width, [a, b]);
}

/** A division of promoted operands at their own width: dividers grow with its square. */
function narrowed(
  divide: (a: Term, b: Term) => Term,
  a: Term,
  b: Term,
  needsDivisor: boolean,
): Term | undefined {
  if (a.op !== "zext") return undefined;
  const { width } = a.args[0];
  const { low: least, high: greatest } = boundsOf(b, false);
  if (greatest > mask(width) || (needsDivisor && least === 0n)) return undefined;
  return zext(divide(a.args[0], extract(b, 0, width)), a.width);
}

export function sdiv(a: Term, b: Term): Term {
  const result = folded("sdiv", a, b);
  if (result) return result;
  if (equals(b, 1n)) return a;
  return neverNegative(a, b) ? udiv(a, b) : node("sdiv", a.width, [a, b]);
}

export function srem(a: Term, b: Term): Term {
  const result = folded("srem", a, b);
  if (result) return result;
  if (equals(b, 1n) || a === b) return constant(0n, a.width);
  return neverNegative(a, b) ? urem(a, b) : node("srem", a.width, [a, b]);
}

function neverNegative(a: Term, b: Term): boolean {
  return boundsOf(a, true).low >= 0n && boundsOf(b, true).low >= 0n;
}

/** By a constant it is a product, which the rules for polynomials then cover. */
export function shl(a: Term, count: Term): Term {
  requireSameWidth("shl", a, count);
  if (count.op !== "const") return folded("shl", a, count) ?? node("shl", a.width, [a, count]);
  return mul(a, constant(count.value >= a.width ? 0n : 1n << count.value, a.width));
}

export function lshr(a: Term, count: Term): Term {
  requireSameWidth("lshr", a, count);
  if (count.op !== "const") return folded("lshr", a, count) ?? node("lshr", a.width, [a, count]);
  if (count.value >= a.width) return constant(0n, a.width);
  const bits = Number(count.value);
  return zext(extract(a, bits, a.width - bits), a.width);
}

export function ashr(a: Term, count: Term): Term {
  requireSameWidth("ashr", a, count);
  if (count.op !== "const") return folded("ashr", a, count) ?? node("ashr", a.width, [a, count]);
  const bits = count.value >= a.width ? a.width - 1 : Number(count.value);
  return sext(extract(a, bits, a.width - bits), a.width);
}
