// Floating-point instructions, the classes of floats, and the checks on their results.

import { floatDoesNotFit } from "../../../checks/float_cast.ts";
import { newInfinity } from "../../../checks/float_overflow.ts";
import { newNan } from "../../../checks/nan.ts";
import {
  allOf,
  and,
  anyOf,
  constant,
  eq,
  extract,
  FALSE,
  float,
  not,
  or,
  TRUE,
} from "../../../term/build.ts";
import { floatBits } from "../../../term/float/format.ts";
import { type FloatOp, Rounding, type Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import { inMode } from "./rounding.ts";

const EXPONENT_BITS: Readonly<Record<number, number>> = { 16: 5, 32: 8, 64: 11, 80: 15, 128: 15 };

export function floatConstant(value: number, width: number): Term {
  return constant(floatBits(value, width), width);
}

export const equal = (a: Term, b: Term): Term => float("feq", [a, b], 1);
export const below = (a: Term, b: Term): Term => float("flt", [a, b], 1);
export const atMost = (a: Term, b: Term): Term => float("fle", [a, b], 1);
export const magnitude = (x: Term): Term => float("fabs", [x], x.width);
export const signOf = (x: Term): Term => extract(x, x.width - 1, 1);
export const isNan = (x: Term): Term => not(equal(x, x));
export const isInfinite = (x: Term): Term => equal(magnitude(x), floatConstant(Infinity, x.width));
export const isFinite = (x: Term): Term => below(magnitude(x), floatConstant(Infinity, x.width));
export const isZero = (x: Term): Term => equal(x, floatConstant(0, x.width));

export function isSubnormal(x: Term): Term {
  const bits = EXPONENT_BITS[x.width];
  return and(eq(extract(x, x.width - 1 - bits, bits), constant(0, bits)), not(isZero(x)));
}

/** `llvm.is.fpclass`: bits 0 and 1 of `classes` are NaNs, the others run from -∞ to +∞. */
export function isInClasses(x: Term, classes: number): Term {
  const normal = allOf([isFinite(x), not(isZero(x)), not(isSubnormal(x))]);
  const tests = [isInfinite(x), normal, isSubnormal(x), isZero(x)].map((test, i) => {
    const negative = classes >> 2 + i & 1, positive = classes >> 9 - i & 1;
    if (negative === positive) return negative ? test : FALSE;
    return and(test, negative ? signOf(x) : not(signOf(x)));
  });
  const quiet = extract(x, x.width - 2 - EXPONENT_BITS[x.width] - (x.width === 80 ? 1 : 0), 1);
  return anyOf([...tests, and(isNan(x), [FALSE, not(quiet), quiet, TRUE][classes & 3])]);
}

/** `fcmp`; `undefined` if there is no such predicate. */
export function floatComparison(predicate: string, a: Term, b: Term): Term | undefined {
  const opposites = "ueq:one une:oeq ult:oge ule:ogt ugt:ole uge:olt uno:ord true:false";
  const opposite = opposites.split(" ").find((pair) => pair.split(":")[0] === predicate);
  if (opposite) return not(floatComparison(opposite.split(":")[1], a, b)!);
  switch (predicate) {
    case "oeq":
      return equal(a, b);
    case "one":
      return or(below(a, b), below(b, a));
    case "olt":
      return below(a, b);
    case "ole":
      return atMost(a, b);
    case "ogt":
      return below(b, a);
    case "oge":
      return atMost(b, a);
    case "ord":
      return and(equal(a, a), equal(b, b));
    default:
      return predicate === "false" ? FALSE : undefined;
  }
}

/** Adds the optional checks on a `result` that is computed from `args`, and returns it. */
export function checkedFloat(cursor: Cursor, result: Term, args: readonly Term[]): Term {
  if (cursor.enabled("nan")) {
    cursor.check(newNan(and(isNan(result), not(anyOf(args.map(isNan))))));
  }
  if (cursor.enabled("float-overflow")) {
    const fails = and(isInfinite(result), allOf(args.map(isFinite)));
    cursor.check(newInfinity(fails));
  }
  return result;
}

export function floatArithmetic(cursor: Cursor, opcode: string, a: Term, b: Term): Term {
  const result = float(opcode as FloatOp, [a, b], a.width);
  return checkedFloat(cursor, opcode === "frem" ? result : inMode(cursor, opcode, [a, b], result), [
    a,
    b,
  ]);
}

/** Whether `x` without its fraction lies outside an integer type. */
function exceedsInteger(x: Term, width: number, signed: boolean): Term {
  const whole = float("fround", [x], x.width, Rounding.trunc);
  const limit = 2 ** (signed ? width - 1 : width);
  const least = floatConstant(signed ? -limit : 0, x.width);
  return not(allOf([isFinite(x), atMost(least, whole), below(x, floatConstant(limit, x.width))]));
}

/** @param isChecked Whether a sanitizer has already made sure that it fits. */
export function toInteger(
  cursor: Cursor,
  x: Term,
  width: number,
  signed: boolean,
  isChecked: boolean,
): Term {
  const exceeds = (): Term => exceedsInteger(x, width, signed);
  if (!isChecked) cursor.check(floatDoesNotFit(exceeds(), x));
  const value = float(signed ? "fptosi" : "fptoui", [x], width);
  if (!cursor.registry.options.svComp) return cursor.unlessUndefined("float-cast", value, exceeds);
  cursor.giveUp(
    "cannot model what follows when the float does not fit the integer type",
    exceeds(),
  );
  return value;
}

export function floatCast(
  cursor: Cursor,
  opcode: string,
  x: Term,
  width: number,
  isScalar: boolean,
): Term {
  if (opcode === "fpext") return float("fconvert", [x], width);
  if (opcode === "fptrunc") {
    return checkedFloat(cursor, inMode(cursor, "fconvert", [x], float("fconvert", [x], width)), [
      x,
    ]);
  }
  if (opcode.startsWith("fpto")) {
    return toInteger(
      cursor,
      x,
      width,
      opcode === "fptosi",
      isScalar && cursor.frame?.instrumented !== false,
    );
  }
  const result = float(opcode as FloatOp, [x], width);
  return width > 64 && x.width <= 64 ? result : inMode(cursor, opcode, [x], result);
}
