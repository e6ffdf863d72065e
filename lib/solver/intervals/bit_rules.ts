// The rules of bitwise operations, shifts and changes of width.

import { bitLength, mask } from "../../term/bits.ts";
import { max, min } from "../../term/integers.ts";
import { type Bounds, product } from "../../term/interval.ts";
import { byHalves, confine, congruent, domainOf, modular } from "./integer_rules.ts";
import { type IntegerRange, integers, type Reading } from "./integers.ts";
import { type IntegerCell, type IntegerRule, union } from "./logic_rules.ts";

/** Every bit of `a` flipped. */
export function complement(a: IntegerCell): IntegerRule {
  const flip = (range: IntegerRange): IntegerRange | undefined =>
    modular(domainOf(a), ({ low, high }) => ({ low: ~high, high: ~low }), range, range);
  return { forward: () => flip(a.range), backward: (result) => a.narrow(flip(result)) };
}

/** The bits that all numbers within the bounds have, and those that any may have. */
function knownBits({ low, high }: Bounds): { all: bigint; any: bigint } {
  const open = mask(bitLength(low ^ high));
  return { all: low & ~open, any: low | open };
}

/** Bounds from the leading bits that all values of an operand share. */
export function bitwise(op: "and" | "or" | "xor", a: IntegerCell, b: IntegerCell): IntegerRule {
  const domain = domainOf(a);
  const piece = ({ unsigned: p }: IntegerRange, { unsigned: q }: IntegerRange): IntegerRange => {
    const x = knownBits(p), y = knownBits(q);
    if (op === "and") return domain.wrapped(x.all & y.all, min(x.any & y.any, min(p.high, q.high)));
    if (op === "or") return domain.wrapped(max(x.all | y.all, max(p.low, q.low)), x.any | y.any);
    return domain.wrapped((x.all & ~y.any) | (y.all & ~x.any), (x.any | y.any) & ~(x.all & y.all));
  };
  return { forward: () => byHalves(a, b, piece) };
}

/** A shift by a count that is not a constant. */
export function shift(
  op: "shl" | "lshr" | "ashr",
  a: IntegerCell,
  count: IntegerCell,
): IntegerRule {
  const domain = domainOf(a);
  const width = BigInt(domain.width);
  const piece = (x: IntegerRange, { unsigned }: IntegerRange): IntegerRange => {
    const least = min(unsigned.low, width), greatest = min(unsigned.high, width);
    if (op === "shl") {
      const { low, high } = product(x.signed, { low: 1n << least, high: 1n << greatest });
      return least === width ? domain.point(0n) : domain.wrapped(low, high);
    }
    const { low, high } = op === "ashr" ? x.signed : x.unsigned;
    return low < 0n
      ? domain.wrapped(low >> least, high >> greatest)
      : domain.wrapped(low >> greatest, high >> least);
  };
  return { forward: () => byHalves(a, count, piece) };
}

/** `a` with more bits, as the same number in `reading`. */
export function extension(reading: Reading, a: IntegerCell, width: number): IntegerRule {
  const wide = integers(width), narrow = domainOf(a);
  return {
    forward: () =>
      narrow.halves(a.range)
        .map((half) => wide.wrapped(half[reading].low, half[reading].high))
        .reduce((x, y) => wide.join(x, y)),
    backward: (result) =>
      a.narrow(
        wide.halves(result).reduce<IntegerRange | undefined>(
          (range, { signed }) =>
            union(narrow, range, narrow.clamped(reading, signed.low, signed.high)),
          undefined,
        ),
      ),
  };
}

/** The `width` bits of `a` from bit `from` up. */
export function slice(a: IntegerCell, from: number, width: number): IntegerRule {
  const domain = integers(width);
  const places = BigInt(from);
  const upper = ({ low, high }: Bounds): Bounds => ({ low: low >> places, high: high >> places });
  const undo = (reading: Reading, { signed, unsigned }: IntegerRange): boolean => {
    const once = congruent(upper(a.range[reading]), signed, domain.modulus);
    const { low, high } = congruent(once, unsigned, domain.modulus);
    return confine(a, reading, { low: low << places, high: (high << places) | mask(from) });
  };
  return {
    forward: () => modular(domain, upper, a.range, a.range),
    backward: (result) => undo("signed", result) && undo("unsigned", result),
  };
}

/** The bits of `high`, followed by those of `low`. */
export function concatenation(high: IntegerCell, low: IntegerCell): IntegerRule {
  const domain = integers(high.domain.width + low.domain.width);
  const places = BigInt(low.domain.width);
  const joined = (upper: Bounds): Bounds => ({
    low: (upper.low << places) + low.range.unsigned.low,
    high: (upper.high << places) + low.range.unsigned.high,
  });
  const upper = (whole: Bounds): Bounds => ({
    low: whole.low >> places,
    high: whole.high >> places,
  });
  return {
    forward: () => modular(domain, joined, high.range, high.range),
    backward: (result) =>
      high.narrow(modular(domainOf(high), upper, result, result)) &&
      low.narrow(modular(domainOf(low), (whole) => whole, result, result)),
  };
}
