// The rules of conversions: between float formats, between floats and integers, and between a
// float and its bit pattern.

import { floatValue, formatOf } from "../../term/float/format.ts";
import { min } from "../../term/integers.ts";
import { type Bounds, covers } from "../../term/interval.ts";
import { unrounded } from "./float_bounds.ts";
import type { FloatCell, FloatRule } from "./float_rules.ts";
import { type FloatDomain, type FloatRange, floats, ONLY_NAN } from "./floats.ts";
import { confine, domainOf } from "./integer_rules.ts";
import { type IntegerRange, integers, type Reading } from "./integers.ts";
import { type IntegerCell, type IntegerRule, union } from "./logic_rules.ts";

/** `a` in the format with `width` bits. */
export function floatConversion(a: FloatCell, width: number): FloatRule {
  const from = floats(a.domain.width), to = floats(width);
  const isExact = width > from.width;
  return {
    forward: () => isExact ? a.range : to.rounded(a.range.low, a.range.high, a.range.nan),
    backward(result) {
      if (result === ONLY_NAN) return a.narrow(result);
      const { low, high } = isExact ? result : unrounded(to, result);
      const range = from.within(low, high)!;
      // Rounding to the narrower format may have moved an end outwards.
      const numbers = from.meet(range, {
        low: range.low < low ? from.after(range.low) : range.low,
        high: range.high > high ? from.before(range.high) : range.high,
        nan: false,
      });
      return a.narrow(union(from, numbers, result.nan ? ONLY_NAN : undefined));
    },
  };
}

/** The floats nearest to the integers within the bounds. */
function nearestFloats(domain: FloatDomain, { low, high }: Bounds): FloatRange {
  const from = Number(low), to = Number(high);
  const isExact = Number.isSafeInteger(from) && Number.isSafeInteger(to);
  const ends = isExact
    ? { low: from, high: to, nan: false }
    : floats(128).rounded(from, to, false)!;
  return domain.wide ? ends : domain.rounded(ends.low, ends.high, false)!;
}

/** The whole parts of the ends of `range`; an infinity becomes a number past `width` bits. */
function wholeParts({ low, high }: FloatRange, width: number): Bounds {
  const whole = (end: number): bigint =>
    Number.isFinite(end) ? BigInt(Math.trunc(end)) : BigInt(Math.sign(end)) << BigInt(width);
  return { low: whole(low), high: whole(high) };
}

/** The float of `width` bits that is nearest to `a` in `reading`. */
export function integerToFloat(reading: Reading, a: IntegerCell, width: number): FloatRule {
  const domain = floats(width);
  return {
    forward: () => nearestFloats(domain, a.range[reading]),
    backward: (result) =>
      result !== ONLY_NAN &&
      confine(a, reading, wholeParts(unrounded(domain, result), domainOf(a).width)),
  };
}

/** Towards zero, and zero for what does not fit. */
export function floatToInteger(reading: Reading, a: FloatCell, width: number): IntegerRule {
  const domain = integers(width), from = floats(a.domain.width);
  const alwaysFits = (): boolean =>
    !a.range.nan && covers(domain.full[reading], wholeParts(a.range, width));
  return {
    forward() {
      const { low, high } = wholeParts(a.range, width);
      return union(
        domain,
        domain.clamped(reading, low, high),
        alwaysFits() ? undefined : domain.point(0n),
      );
    },
    backward(result) {
      if (result.unsigned.low === 0n && !alwaysFits()) return true;
      const { low, high } = result[reading];
      const outer = { low: low > 0n ? low : low - 1n, high: high < 0n ? high : high + 1n };
      const range = nearestFloats(from, outer);
      const isStrict = (end: number, bound: bigint): boolean =>
        !from.wide && Number.isFinite(end) && BigInt(Math.trunc(end)) === bound;
      return a.narrow({
        low: low <= 0n && isStrict(range.low, outer.low) ? from.after(range.low) : range.low,
        high: high >= 0n && isStrict(range.high, outer.high) ? from.before(range.high) : range.high,
        nan: false,
      });
    },
  };
}

/** The floats with the patterns in `range`. */
function floatsOf(range: IntegerRange, width: number): FloatRange | undefined {
  const domain = floats(width);
  const { infinity, signBit } = formatOf(width);
  const piece = ({ unsigned: { low, high } }: IntegerRange): FloatRange => {
    const sign = low & signBit, last = sign | infinity;
    if (low === high) return domain.point(low);
    if (low > last) return ONLY_NAN;
    const isPlain = width !== 80;
    const near = isPlain ? floatValue(low, width) : floatValue(sign, width);
    const far = floatValue(isPlain ? min(high, last) : last, width);
    const [from, to] = sign ? [far, near] : [near, far];
    return isPlain ? domain.rounded(from, to, high > last)! : { low: from, high: to, nan: true };
  };
  return integers(width).halves(range).map(piece).reduce((x, y) => domain.join(x, y));
}

/** The float `a`, read as a bit-vector. */
export function asBits(a: FloatCell): IntegerRule {
  const { width } = a.domain;
  return {
    forward: () => a.domain.patterns(a.range),
    backward: (result) => a.narrow(floatsOf(result, width)),
  };
}

/** The bit-vector `a`, read as a float. */
export function asFloat(a: IntegerCell): FloatRule {
  const { width } = a.domain;
  return {
    forward: () => floatsOf(a.range, width),
    backward: (result) => a.narrow(floats(width).patterns(result)),
  };
}
