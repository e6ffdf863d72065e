// The five binary float formats, and exact conversion between their bit patterns and numbers.
// Width 80 is the x87 format, which stores the leading bit of its significand.

import { bitLength } from "../bits.ts";

/** The layout of a float: a sign bit, `exponentBits`, then `storedBits` of the significand. */
export interface Format {
  readonly width: number;
  readonly exponentBits: number;
  readonly storedBits: number;
  /** Bits of the significand, the leading one included. */
  readonly precision: number;
  readonly bias: number;
  readonly signBit: bigint;
  /** The pattern of positive infinity. */
  readonly infinity: bigint;
  /** The pattern of the positive quiet NaN. */
  readonly nan: bigint;
}

/** The number `significand * 2 ** exponent`, with a sign that a zero has too. */
export interface Finite {
  readonly kind: "finite";
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

/** What a bit pattern stands for. */
export type Exact =
  | Finite
  | { readonly kind: "infinite"; readonly negative: boolean }
  | { readonly kind: "nan" };

function layout(width: number, exponentBits: number, precision: number): [number, Format] {
  const storedBits = width - 1 - exponentBits;
  const leading = storedBits === precision ? 1n << BigInt(precision - 1) : 0n;
  const infinity = (((1n << BigInt(exponentBits)) - 1n) << BigInt(storedBits)) | leading;
  const nan = infinity | (1n << BigInt(precision - 2));
  const bias = 2 ** (exponentBits - 1) - 1;
  const signBit = 1n << BigInt(width - 1);
  return [width, { width, exponentBits, storedBits, precision, bias, signBit, infinity, nan }];
}

const FORMATS: ReadonlyMap<number, Format> = new Map([
  layout(16, 5, 11),
  layout(32, 8, 24),
  layout(64, 11, 53),
  layout(80, 15, 64),
  layout(128, 15, 113),
]);

/** The format of floats with `width` bits. */
export function formatOf(width: number): Format {
  const format = FORMATS.get(width);
  if (format === undefined) throw new Error(`no float format has ${width} bits`);
  return format;
}

/** The exact meaning of a pattern. Like the x87, it takes a missing leading bit for a NaN. */
export function decode(bits: bigint, width: number): Exact {
  const { exponentBits, storedBits, precision, bias, signBit, infinity } = formatOf(width);
  const negative = bits >= signBit;
  const biased = Number(BigInt.asUintN(exponentBits, bits >> BigInt(storedBits)));
  if (biased === 2 * bias + 1) {
    return (bits & ~signBit) === infinity ? { kind: "infinite", negative } : { kind: "nan" };
  }
  const leading = 1n << BigInt(precision - 1);
  let significand = BigInt.asUintN(storedBits, bits);
  if (biased > 0) {
    if (storedBits < precision) significand |= leading;
    else if (significand < leading) return { kind: "nan" };
  }
  const exponent = Math.max(biased, 1) - bias - precision + 1;
  return { kind: "finite", negative, significand, exponent };
}

/** `value / 2 ** places`, rounded to the nearest integer, and to the even one on a tie. */
export function shiftToNearest(value: bigint, places: number): bigint {
  if (places <= 0) return value << BigInt(-places);
  const kept = value >> BigInt(places);
  const lost = BigInt.asUintN(places, value) + (kept & 1n);
  return lost > 1n << BigInt(places - 1) ? kept + 1n : kept;
}

/** The pattern nearest to `value`; on a tie, the even one. */
export function encode(value: Exact, width: number): bigint {
  const { storedBits, precision, bias, signBit, infinity, nan } = formatOf(width);
  if (value.kind === "nan") return nan;
  const sign = value.negative ? signBit : 0n;
  if (value.kind === "infinite") return sign | infinity;
  if (value.significand === 0n) return sign;
  let top = Math.max(value.exponent + bitLength(value.significand) - 1, 1 - bias);
  let rounded = shiftToNearest(value.significand, top - precision + 1 - value.exponent);
  if (rounded >> BigInt(precision) !== 0n) {
    rounded >>= 1n;
    top++;
  }
  if (top > bias) return sign | infinity;
  const biased = rounded >> BigInt(precision - 1) === 0n ? 0 : top + bias;
  return sign | (BigInt(biased) << BigInt(storedBits)) | BigInt.asUintN(storedBits, rounded);
}

/** A stand-in for `numerator / denominator` that rounds the same way to `precision` bits. */
export function quotient(numerator: bigint, denominator: bigint, precision: number): Finite {
  const extra = Math.max(0, precision + 2 + bitLength(denominator) - bitLength(numerator));
  const scaled = numerator << BigInt(extra);
  const significand = ((scaled / denominator) << 1n) | (scaled % denominator === 0n ? 0n : 1n);
  return { kind: "finite", negative: false, significand, exponent: -extra - 1 };
}

const scratch: DataView = new DataView(new ArrayBuffer(8));

/** The pattern of the float of `width` bits that is nearest to `value`. */
export function floatBits(value: number, width: number): bigint {
  if (Number.isNaN(value)) return formatOf(width).nan;
  if (width === 32) {
    scratch.setFloat32(0, value);
    return BigInt(scratch.getUint32(0));
  }
  scratch.setFloat64(0, value);
  const double = scratch.getBigUint64(0);
  return width === 64 ? double : encode(decode(double, 64), width);
}

/** The number that a pattern stands for: exact up to width 64, else the nearest. */
export function floatValue(bits: bigint, width: number): number {
  if (width === 32) {
    scratch.setUint32(0, Number(bits));
    return scratch.getFloat32(0);
  }
  scratch.setBigUint64(0, width === 64 ? bits : encode(decode(bits, width), 64));
  return scratch.getFloat64(0);
}

/** The shortest decimal that reads back as `bits`, such as `0.1`, `-0.0`, `1e+30`, `inf`, `nan`. */
export function showFloat(bits: bigint, width: number): string {
  const value = decode(bits, width);
  if (value.kind === "nan") return "nan";
  const sign = value.negative ? "-" : "";
  if (value.kind === "infinite") return `${sign}inf`;
  if (value.significand === 0n) return `${sign}0.0`;
  const [digits, power] = shortestDecimal({ ...value, negative: false }, width);
  return sign + placePoint(digits.toString(), power);
}

/** The fewest `digits` such that `digits * 10 ** power` rounds to the positive float `value`. */
function shortestDecimal(value: Finite, width: number): [digits: bigint, power: number] {
  const { significand, exponent } = value;
  const target = encode(value, width);
  for (let power = Math.ceil((exponent + bitLength(significand)) * Math.log10(2));; power--) {
    const up = 10n ** BigInt(Math.max(power, 0));
    const down = 10n ** BigInt(Math.max(-power, 0));
    const numerator = (significand * down) << BigInt(Math.max(exponent, 0));
    const denominator = up << BigInt(Math.max(-exponent, 0));
    const below = numerator / denominator;
    const nearerAbove = 2n * (numerator % denominator) + (below & 1n) > denominator;
    for (const digits of nearerAbove ? [below + 1n, below] : [below, below + 1n]) {
      const read = quotient(digits * up, down, formatOf(width).precision);
      if (encode(read, width) === target) return [digits, power];
    }
  }
}

function placePoint(digits: string, power: number): string {
  const point = digits.length + power;
  if (point > 16 || point < -3) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : "";
    return `${digits[0]}${fraction}e${point > 0 ? "+" : ""}${point - 1}`;
  }
  if (power >= 0) return `${digits}${"0".repeat(power)}.0`;
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return `${digits.slice(0, point)}.${digits.slice(point)}`;
}
