// The value of a float operation on bit patterns. Every format can be computed exactly with big
// integers; `float` and `double` take the processor's arithmetic where that gives the same bits.

import { abs, integerSquareRoot } from "../integers.ts";
import { type FloatOp, Rounding } from "../term.ts";
import {
  decode,
  encode,
  type Exact,
  type Finite,
  floatBits,
  floatValue,
  formatOf,
  quotient,
  shiftToNearest,
} from "./format.ts";

/** The result of `op`, of `width` bits, on `values`, of `argWidth` bits each. */
export function evaluateFloat(
  op: FloatOp,
  argWidth: number,
  width: number,
  parameter: number,
  values: readonly bigint[],
): bigint {
  const native = argWidth === 32 || argWidth === 64
    ? evaluateNatively(op, argWidth, width, values)
    : undefined;
  return native ?? evaluateExactly(op, argWidth, width, parameter, values);
}

/** A double has over twice the precision of a float, so rounding twice here does no harm. */
function evaluateNatively(
  op: FloatOp,
  argWidth: number,
  width: number,
  values: readonly bigint[],
): bigint | undefined {
  const a = floatValue(values[0], argWidth);
  const b = values.length > 1 ? floatValue(values[1], argWidth) : 0;
  switch (op) {
    case "fadd":
      return floatBits(a + b, width);
    case "fsub":
      return floatBits(a - b, width);
    case "fmul":
      return floatBits(a * b, width);
    case "fdiv":
      return floatBits(a / b, width);
    case "frem":
      return floatBits(a % b, width);
    case "fsqrt":
      return floatBits(Math.sqrt(a), width);
    case "fconvert":
      return floatBits(a, width);
    case "feq":
      return a === b ? 1n : 0n;
    case "flt":
      return a < b ? 1n : 0n;
    case "fle":
      return a <= b ? 1n : 0n;
    default:
      return undefined;
  }
}

/** {@linkcode evaluateFloat} without the processor's help. */
export function evaluateExactly(
  op: FloatOp,
  argWidth: number,
  width: number,
  parameter: number,
  values: readonly bigint[],
): bigint {
  if (op === "sitofp") return encode(fromInteger(BigInt.asIntN(argWidth, values[0]), 0), width);
  if (op === "uitofp") return encode(fromInteger(values[0], 0), width);
  const { precision, signBit } = formatOf(argWidth);
  const [a, b, c] = values.map((bits) => decode(bits, argWidth));
  switch (op) {
    case "fneg":
      return values[0] ^ signBit;
    case "fabs":
      return values[0] & ~signBit;
    case "fadd":
      return encode(sum(a, b), width);
    case "fsub":
      return encode(sum(a, negated(b)), width);
    case "fmul":
      return encode(product(a, b), width);
    case "fma":
      return encode(sum(product(a, b), c), width);
    case "fdiv":
      return encode(ratio(a, b, precision), width);
    case "frem":
      return encode(remainder(a, b), width);
    case "fsqrt":
      return encode(squareRoot(a, precision), width);
    case "fround":
      return encode(a.kind === "finite" ? integral(a, parameter) : a, width);
    case "fconvert":
      return encode(a, width);
    case "feq":
      return compare(a, b) === 0 ? 1n : 0n;
    case "flt":
      return compare(a, b) < 0 ? 1n : 0n;
    case "fle":
      return compare(a, b) <= 0 ? 1n : 0n;
    case "fptosi":
    case "fptoui": {
      if (a.kind !== "finite") return 0n;
      const whole = scaled(integral(a, Rounding.trunc), 0);
      const bits = BigInt.asUintN(width, whole);
      return whole === (op === "fptosi" ? BigInt.asIntN(width, bits) : bits) ? bits : 0n;
    }
  }
}

const NAN: Exact = { kind: "nan" };

function finite(negative: boolean, significand: bigint, exponent: number): Finite {
  return { kind: "finite", negative, significand, exponent };
}

function fromInteger(value: bigint, exponent: number): Finite {
  return finite(value < 0n, abs(value), exponent);
}

/** `a` in units of `2 ** exponent`, which must not be above its own. */
function scaled(a: Finite, exponent: number): bigint {
  return (a.negative ? -a.significand : a.significand) << BigInt(a.exponent - exponent);
}

function isZero(a: Exact): boolean {
  return a.kind === "finite" && a.significand === 0n;
}

function negated(a: Exact): Exact {
  return a.kind === "nan" ? a : { ...a, negative: !a.negative };
}

/** The sign of `a - b`, or NaN if they are unordered. */
function compare(a: Exact, b: Exact): number {
  if (a.kind === "infinite" && b.kind === "infinite" && a.negative === b.negative) return 0;
  const difference = sum(a, negated(b));
  if (difference.kind === "nan") return NaN;
  return isZero(difference) ? 0 : difference.negative ? -1 : 1;
}

function sum(a: Exact, b: Exact): Exact {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  if (a.kind === "infinite") return b.kind === "infinite" && a.negative !== b.negative ? NAN : a;
  if (b.kind === "infinite") return b;
  const exponent = Math.min(a.exponent, b.exponent);
  const total = scaled(a, exponent) + scaled(b, exponent);
  return total === 0n ? finite(a.negative && b.negative, 0n, 0) : fromInteger(total, exponent);
}

function product(a: Exact, b: Exact): Exact {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  const negative = a.negative !== b.negative;
  if (a.kind === "infinite" || b.kind === "infinite") {
    return isZero(a) || isZero(b) ? NAN : { kind: "infinite", negative };
  }
  return finite(negative, a.significand * b.significand, a.exponent + b.exponent);
}

function ratio(a: Exact, b: Exact, precision: number): Exact {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  const negative = a.negative !== b.negative;
  if (b.kind === "infinite") return a.kind === "infinite" ? NAN : finite(negative, 0n, 0);
  if (a.kind === "infinite" || isZero(b)) return isZero(a) ? NAN : { kind: "infinite", negative };
  const { significand, exponent } = quotient(a.significand, b.significand, precision);
  return finite(negative, significand, exponent + a.exponent - b.exponent);
}

function remainder(a: Exact, b: Exact): Exact {
  if (a.kind !== "finite" || b.kind === "nan" || isZero(b)) return NAN;
  if (b.kind === "infinite") return a;
  const exponent = Math.min(a.exponent, b.exponent);
  const rest = fromInteger(scaled(a, exponent) % scaled(b, exponent), exponent);
  return { ...rest, negative: a.negative };
}

function squareRoot(a: Exact, precision: number): Exact {
  if (a.kind === "nan" || isZero(a)) return a;
  if (a.negative) return NAN;
  if (a.kind === "infinite") return a;
  const extra = 2 * (precision + 2) + (a.exponent & 1);
  const square = a.significand << BigInt(extra);
  const root = integerSquareRoot(square);
  const inexact = root * root === square ? 0n : 1n;
  return finite(false, (root << 1n) | inexact, (a.exponent - extra) / 2 - 1);
}

function integral(a: Finite, rounding: number): Finite {
  if (a.exponent >= 0) return a;
  if (rounding === Rounding.nearestEven) {
    return finite(a.negative, shiftToNearest(a.significand, -a.exponent), 0);
  }
  const places = BigInt(-a.exponent);
  const awayFromZero = rounding === (a.negative ? Rounding.floor : Rounding.ceil);
  const half = rounding === Rounding.nearestAway ? 1n << (places - 1n) : 0n;
  return finite(
    a.negative,
    (a.significand + (awayFromZero ? (1n << places) - 1n : half)) >> places,
    0,
  );
}
