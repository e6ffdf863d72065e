// A float taken apart into terms for its class, sign, exponent and significand, and the shifts and
// the rounding that put such parts together again. The circuits in expand.ts are built from these.

import {
  add,
  and,
  concat,
  constant,
  eq,
  extract,
  FALSE,
  ite,
  ne,
  not,
  or,
  slt,
  sub,
  zext,
} from "../build.ts";
import type { Term } from "../term.ts";
import { type Format, formatOf } from "./format.ts";

/** Unless a flag holds, the magnitude is `d.ddd * 2 ** (exponent - bias)` for the significand's digits. */
export interface Parts {
  readonly nan: Term;
  readonly infinite: Term;
  readonly sign: Term;
  /** Biased and signed, with room for the exponent of any intermediate result. */
  readonly exponent: Term;
  readonly significand: Term;
}

/** Bit `index` of `term`; a negative index counts from the top. */
export function bit(term: Term, index: number): Term {
  return extract(term, index < 0 ? term.width + index : index, 1);
}

/** Whether every bit of `term` is clear. */
export function isZero(term: Term): Term {
  return eq(term, constant(0, term.width));
}

/** `term` with zeros appended below, up to `width` bits. */
export function padded(term: Term, width: number): Term {
  return width === term.width ? term : concat(term, constant(0, width - term.width));
}

/** `term + amount`. */
export function plus(term: Term, amount: number): Term {
  return add(term, constant(amount, term.width));
}

/** The parts of a float. A subnormal has exponent 1 and leading zeros. */
export function unpack(float: Term): Parts {
  const { exponentBits, storedBits, precision } = formatOf(float.width);
  const field = extract(float, storedBits, exponentBits);
  const fraction = extract(float, 0, precision - 1);
  const [lowest, highest] = [isZero(field), isZero(not(field))];
  const leading = storedBits === precision ? bit(float, precision - 1) : not(lowest);
  const malformed = storedBits === precision ? and(not(lowest), not(leading)) : FALSE;
  return {
    nan: or(malformed, and(highest, not(isZero(fraction)))),
    infinite: and(not(malformed), and(highest, isZero(fraction))),
    sign: bit(float, -1),
    exponent: zext(or(field, zext(lowest, exponentBits)), exponentBits + 3),
    significand: concat(leading, fraction),
  };
}

/** Shifts the leading one to the top; with `subnormal`, no further than to exponent 1. */
export function normalize(parts: Parts, subnormal: boolean = false): Parts {
  let { exponent, significand } = parts;
  const { width } = significand;
  let shift: Term | undefined;
  for (let step = 1 << (31 - Math.clz32(width - 1)); step > 0; step >>= 1) {
    let moves = isZero(extract(significand, width - step, step));
    if (subnormal) {
      moves = and(moves, slt(constant(step, exponent.width), exponent));
      exponent = sub(
        exponent,
        ite(moves, constant(step, exponent.width), constant(0, exponent.width)),
      );
    } else shift = shift ? concat(shift, moves) : moves;
    significand = ite(moves, padded(extract(significand, 0, width - step), width), significand);
  }
  if (shift) exponent = sub(exponent, zext(shift, exponent.width));
  return { ...parts, exponent, significand };
}

/** `value >> amount`, whose lowest bit also records whether any ones fell off. */
export function shiftSticky(value: Term, amount: Term): Term {
  const { width } = value;
  const stages = Math.min(32 - Math.clz32(width - 1), amount.width);
  const tooFar = stages < amount.width
    ? not(isZero(extract(amount, stages, amount.width - stages)))
    : FALSE;
  for (let stage = 0; stage < stages; stage++) {
    const shifted = zext(shortened(value, width - (1 << stage)), width);
    value = ite(or(bit(amount, stage), tooFar), shifted, value);
  }
  return value;
}

/** The top `width` bits of `value`, the lowest of them also set if any bit below is. */
function shortened(value: Term, width: number): Term {
  if (value.width <= width) return padded(value, width);
  const sticky = not(isZero(extract(value, 0, value.width - width + 1)));
  return width === 1 ? sticky : concat(extract(value, value.width - width + 1, width - 1), sticky);
}

/** Turns normalized parts that are too small for `format` into a subnormal. */
export function underflow(parts: Parts, format: Format): Parts {
  const { exponent } = parts;
  const one = constant(1, exponent.width);
  const small = slt(exponent, one);
  const amount = ite(small, sub(one, exponent), constant(0, exponent.width));
  const significand = shiftSticky(shortened(parts.significand, format.precision + 2), amount);
  return { ...parts, exponent: ite(small, one, exponent), significand };
}

/** The float nearest to `parts`, which are normalized, subnormal or zero. */
export function round(parts: Parts, format: Format): Term {
  const { exponentBits, precision, bias } = format;
  const digits = shortened(parts.significand, precision + 2);
  const normal = bit(digits, -1);
  const field = ite(normal, extract(parts.exponent, 0, exponentBits), constant(0, exponentBits));
  const truncated = concat(field, extract(digits, 2, precision - 1));
  const up = and(bit(digits, 1), or(bit(digits, 0), bit(digits, 2)));
  const large = and(normal, slt(constant(2 * bias, parts.exponent.width), parts.exponent));
  // A carry out of the fraction raises the exponent, up to infinity if need be.
  const magnitude = add(truncated, zext(up, truncated.width));
  return pack({ ...parts, infinite: or(parts.infinite, large) }, magnitude, format);
}

/** The float with the flags and sign of `parts`; `magnitude` is its exponent field and fraction. */
export function pack(parts: Parts, magnitude: Term, format: Format): Term {
  const { exponentBits, storedBits, precision, width } = format;
  const field = extract(magnitude, precision - 1, exponentBits);
  const leading = ne(field, constant(0, exponentBits));
  const stored = storedBits === precision
    ? concat(field, concat(leading, extract(magnitude, 0, precision - 1)))
    : magnitude;
  const ordered = concat(
    parts.sign,
    ite(parts.infinite, constant(format.infinity, width - 1), stored),
  );
  return ite(parts.nan, constant(format.nan, width), ordered);
}
