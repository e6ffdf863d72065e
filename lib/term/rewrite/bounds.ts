// Bounds on a term's value that its top few levels make plain, whatever its variables hold.

import { mask, toSigned } from "../bits.ts";
import type { Term } from "../term.ts";

/** The least and the greatest value, both included. */
export type Bounds = readonly [bigint, bigint];

const DEPTH = 4;
const typeBoundsCache: Bounds[] = [];

/** Every value of a type. */
export function typeBounds(width: number, signed: boolean): Bounds {
  return typeBoundsCache[2 * width + Number(signed)] ??= signed
    ? [-mask(width - 1) - 1n, mask(width - 1)]
    : [0n, mask(width)];
}

export function contains(outer: Bounds, inner: Bounds): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

function greatest(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** Bounds on a sum, difference or product of unbounded integers. */
export function exactBounds(op: "add" | "sub" | "mul", a: Bounds, b: Bounds): Bounds {
  if (op === "add") return [a[0] + b[0], a[1] + b[1]];
  if (op === "sub") return [a[0] - b[1], a[1] - b[0]];
  const corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
  return [corners.reduce(least), corners.reduce(greatest)];
}

/** Bounds on `term` read as a signed or an unsigned number. */
export function boundsOf(term: Term, signed: boolean, depth: number = DEPTH): Bounds {
  if (term.op === "const") {
    const value = signed ? toSigned(term.value, term.width) : term.value;
    return [value, value];
  }
  const whole = typeBounds(term.width, signed);
  // These bounds hold modulo 2^width, so they are the answer whenever they fit the type.
  const bounds = depth > 0 ? congruentBounds(term, signed, depth - 1) : undefined;
  return bounds && contains(whole, bounds) ? bounds : whole;
}

function congruentBounds(term: Term, signed: boolean, depth: number): Bounds | undefined {
  const a = term.args[0], b = term.args[1];
  switch (term.op) {
    case "zext":
      return boundsOf(a, false, depth);
    case "sext":
      return boundsOf(a, true, depth);
    case "add":
    case "sub":
    case "mul": {
      const left = boundsOf(a, signed, depth);
      if (left === typeBounds(term.width, signed)) return undefined;
      return exactBounds(term.op, left, boundsOf(b, signed || b.op === "const", depth));
    }
    case "and":
      return b.op === "const" ? [0n, b.value] : undefined;
    case "urem":
      return b.op === "const" && b.value > 0n ? [0n, b.value - 1n] : undefined;
    case "udiv":
      return b.op === "const" && b.value > 0n ? [0n, mask(term.width) / b.value] : undefined;
    case "srem": {
      const divisor = b.op === "const" ? toSigned(b.value, b.width) : 0n;
      return divisor > 0n ? [1n - divisor, divisor - 1n] : undefined;
    }
    case "ite": {
      const then = boundsOf(b, signed, depth);
      if (then === typeBounds(term.width, signed)) return undefined;
      const otherwise = boundsOf(term.args[2], signed, depth);
      return [least(then[0], otherwise[0]), greatest(then[1], otherwise[1])];
    }
    default:
      return undefined;
  }
}
