// Each float operation as bit-vector terms, for bit-blasting and for formats without floats.
// Datapaths are as narrow as correct rounding allows: a guard bit and a sticky bit past the precision.

import {
  add,
  allOf,
  and,
  anyOf,
  concat,
  constant,
  eq,
  extract,
  FALSE,
  ite,
  lshr,
  mul,
  neg,
  not,
  or,
  resize,
  slt,
  sub,
  ult,
  xor,
  zext,
} from "../build.ts";
import { Rounding, type Term } from "../term.ts";
import { type Format, formatOf } from "./format.ts";
import {
  bit,
  isZero,
  normalize,
  pack,
  padded,
  type Parts,
  plus,
  round,
  shiftSticky,
  underflow,
  unpack,
} from "./parts.ts";

/** The float operation at the root of `term`, as bit-vector operations on the same arguments. */
export function expandFloat(term: Term): Term {
  const { op, width, args: [x, y] } = term;
  switch (op) {
    case "fneg":
      return concat(not(bit(x, -1)), extract(x, 0, width - 1));
    case "fabs":
      return zext(extract(x, 0, width - 1), width);
    case "feq":
    case "flt":
    case "fle":
      return compare(op, x, y);
    case "fptosi":
    case "fptoui":
      return toInteger(x, width, op === "fptosi");
    case "sitofp":
    case "uitofp":
      return fromInteger(x, formatOf(width), op === "sitofp");
    case "fconvert":
      return convert(x, formatOf(width));
    case "fround":
      return integral(unpack(x), formatOf(width), term.parameter);
    default:
      return arithmetic(term, formatOf(width));
  }
}

function arithmetic(term: Term, format: Format): Term {
  const [a, b, c] = term.args.map(unpack);
  const finish = (parts: Parts): Term => round(underflow(parts, format), format);
  switch (term.op) {
    case "fadd":
      return round(normalize(sum(a, b), true), format);
    case "fsub":
      return round(normalize(sum(a, { ...b, sign: not(b.sign) }), true), format);
    case "fmul":
      return finish(product(a, b, format));
    case "fma": {
      const exact = product(a, b, format);
      const addend = {
        ...normalize(c),
        significand: padded(normalize(c).significand, 2 * format.precision),
      };
      return finish(normalize(sum(zeroLowest(exact), zeroLowest(addend))));
    }
    case "fdiv":
      return finish(ratio(a, b, format));
    case "frem":
      return finish(remainder(a, b, format));
    case "fsqrt":
      return round(squareRoot(a, format), format);
    default:
      throw new Error(`${term.op} is not a float operation`);
  }
}

/** Exponent and significand as one signed number, which orders the magnitudes. */
function magnitudeOf(a: Parts): Term {
  return concat(a.exponent, a.significand);
}

function choose(condition: Term, a: Parts, b: Parts): Parts {
  const pick = (key: keyof Parts): Term => ite(condition, a[key], b[key]);
  return {
    nan: pick("nan"),
    infinite: pick("infinite"),
    sign: pick("sign"),
    exponent: pick("exponent"),
    significand: pick("significand"),
  };
}

function compare(op: "feq" | "flt" | "fle", x: Term, y: Term): Term {
  const [a, b] = [unpack(x), unpack(y)];
  // Only the x87 format has two patterns for one magnitude.
  const [m, n] = x.width === 80
    ? [magnitudeOf(a), magnitudeOf(b)]
    : [extract(x, 0, x.width - 1), extract(y, 0, y.width - 1)];
  const ordered = not(or(a.nan, b.nan));
  const zeros = and(isZero(a.significand), isZero(b.significand));
  if (op === "feq") return and(ordered, or(zeros, and(eq(a.sign, b.sign), eq(m, n))));
  const less = (s: Term, p: Term, t: Term, q: Term): Term =>
    and(not(zeros), ite(s, or(not(t), ult(q, p)), and(not(t), ult(p, q))));
  return and(ordered, op === "flt" ? less(a.sign, m, b.sign, n) : not(less(b.sign, n, a.sign, m)));
}

/** Gives a zero an exponent below all others, so that it is never the larger addend. */
function zeroLowest(a: Parts): Parts {
  const { width } = a.exponent;
  const lowest = constant(-3n << BigInt(width - 3), width);
  return { ...a, exponent: ite(isZero(a.significand), lowest, a.exponent) };
}

/** The sum, not normalized. Three bits below the larger addend are enough to round it. */
function sum(a: Parts, b: Parts): Parts {
  const swap = slt(magnitudeOf(a), magnitudeOf(b));
  const [large, small] = [choose(swap, b, a), choose(swap, a, b)];
  const width = a.significand.width + 4;
  const differ = xor(a.sign, b.sign);
  const distance = sub(large.exponent, small.exponent);
  const aligned = zext(shiftSticky(padded(small.significand, width - 1), distance), width);
  const base = zext(padded(large.significand, width - 1), width);
  const significand = add(base, ite(differ, neg(aligned), aligned));
  const cancels = and(differ, eq(magnitudeOf(a), magnitudeOf(b)));
  return {
    nan: anyOf([a.nan, b.nan, allOf([a.infinite, b.infinite, differ])]),
    infinite: or(a.infinite, b.infinite),
    sign: ite(a.infinite, a.sign, ite(b.infinite, b.sign, and(large.sign, not(cancels)))),
    exponent: plus(large.exponent, 1),
    significand,
  };
}

/** Normalizes parts whose leading one is among the top two bits. */
function normalizeOnce(parts: Parts): Parts {
  const { exponent, significand } = parts;
  const high = bit(significand, -1);
  const shifted = padded(extract(significand, 0, significand.width - 1), significand.width);
  return {
    ...parts,
    exponent: sub(exponent, zext(not(high), exponent.width)),
    significand: ite(high, significand, shifted),
  };
}

function fullProduct(a: Term, b: Term): Term {
  return mul(zext(a, a.width + b.width), zext(b, a.width + b.width));
}

/** The exact product, normalized. */
function product(a: Parts, b: Parts, { bias }: Format): Parts {
  const [m, n] = [normalize(a), normalize(b)];
  const invalid = or(
    and(a.infinite, isZero(b.significand)),
    and(b.infinite, isZero(a.significand)),
  );
  return normalizeOnce({
    nan: anyOf([a.nan, b.nan, invalid]),
    infinite: or(a.infinite, b.infinite),
    sign: xor(a.sign, b.sign),
    exponent: plus(add(m.exponent, n.exponent), 1 - bias),
    significand: fullProduct(m.significand, n.significand),
  });
}

/** Long division. The top `divisor.width` bits of `dividend` must be below `divisor`. */
function divide(dividend: Term, divisor: Term): { quotient: Term; rest: Term } {
  const { width } = divisor;
  const digits: Term[] = [];
  let rest = extract(dividend, dividend.width - width, width);
  for (let at = dividend.width - width - 1; at >= 0; at--) {
    const next = concat(rest, bit(dividend, at));
    // The difference is below the divisor, so its top bit is the borrow.
    const difference = sub(next, zext(divisor, width + 1));
    const fits = not(bit(difference, -1));
    rest = extract(ite(fits, difference, next), 0, width);
    digits.push(fits);
  }
  return { quotient: digits.reduce((high, low) => concat(high, low)), rest };
}

function ratio(a: Parts, b: Parts, { precision, bias }: Format): Parts {
  const [m, n] = [normalize(a), normalize(b)];
  const dividend = padded(zext(m.significand, precision + 1), 2 * precision + 2);
  const { quotient, rest } = divide(dividend, n.significand);
  const digits = concat(quotient, not(isZero(rest)));
  const byZero = isZero(b.significand);
  return normalizeOnce({
    nan: anyOf([a.nan, b.nan, and(a.infinite, b.infinite), and(isZero(a.significand), byZero)]),
    infinite: or(a.infinite, byZero),
    sign: xor(a.sign, b.sign),
    exponent: plus(sub(m.exponent, n.exponent), bias),
    significand: ite(b.infinite, constant(0, digits.width), digits),
  });
}

/** `m * 2 ** distance mod n` by repeated squaring: a stage for each bit of the distance. */
function remainder(a: Parts, b: Parts, { precision, exponentBits }: Format): Parts {
  const [m, n] = [normalize(a), normalize(b)];
  const distance = sub(m.exponent, n.exponent);
  const reduce = (value: Term): Term => divide(zext(value, 2 * precision + 1), n.significand).rest;
  let power = constant(1, precision);
  for (let at = exponentBits; at >= 0; at--) {
    const square = fullProduct(power, power);
    power = reduce(ite(bit(distance, at), concat(square, FALSE), concat(FALSE, square)));
  }
  const rest = normalize({
    ...m,
    exponent: n.exponent,
    significand: reduce(fullProduct(power, m.significand)),
  });
  return {
    ...choose(or(b.infinite, bit(distance, -1)), m, rest),
    nan: anyOf([a.nan, b.nan, a.infinite, isZero(b.significand)]),
  };
}

/** Finds one digit of the root a stage. The root of a float is never subnormal. */
function squareRoot(a: Parts, { precision, bias }: Format): Parts {
  const m = normalize(a);
  const doubled = plus(m.exponent, bias);
  const even = concat(FALSE, m.significand);
  const square = padded(
    ite(bit(doubled, 0), concat(m.significand, FALSE), even),
    2 * precision + 2,
  );
  let root = FALSE;
  let rest = constant(0, 2);
  for (let at = 2 * precision; at >= 0; at -= 2) {
    const next = concat(rest, extract(square, at, 2));
    const difference = sub(next, zext(concat(root, constant(1, 2)), next.width));
    const fits = not(bit(difference, -1));
    rest = extract(ite(fits, difference, next), 0, next.width - 1);
    root = concat(root, fits);
  }
  return {
    ...a,
    nan: or(a.nan, and(a.sign, not(isZero(a.significand)))),
    exponent: zext(extract(doubled, 1, doubled.width - 1), doubled.width),
    significand: concat(extract(root, 0, precision + 1), not(isZero(rest))),
  };
}

/** Adds to the bits below the binary point what makes them carry when due, then clears them. */
function integral(a: Parts, format: Format, rounding: number): Term {
  const { precision, exponentBits, bias } = format;
  const width = exponentBits + precision - 1;
  const fraction = extract(a.significand, 0, precision - 1);
  const magnitude = concat(extract(a.exponent, 0, exponentBits), fraction);
  const places = plus(a.exponent, -bias);
  const below = lshr(zext(constant(-1, precision - 1), width), resize(places, width, false));
  const underHalf = lshr(below, constant(1, width));
  const even = isZero(and(zext(a.significand, width), plus(below, 1)));
  const half = constant(BigInt(bias - 1) << BigInt(precision - 1), width);
  const zero = constant(0, width);
  const away = rounding === Rounding.floor
    ? a.sign
    : rounding === Rounding.ceil
    ? not(a.sign)
    : FALSE;
  const [increment, reachesOne] = rounding === Rounding.nearestAway
    ? [xor(below, underHalf), not(ult(magnitude, half))]
    : rounding === Rounding.nearestEven
    ? [ite(even, underHalf, xor(below, underHalf)), ult(half, magnitude)]
    : [ite(away, below, zero), and(away, not(isZero(a.significand)))];
  const small = ite(reachesOne, constant(BigInt(bias) << BigInt(precision - 1), width), zero);
  return pack(a, ite(bit(places, -1), small, and(add(magnitude, increment), not(below))), format);
}

function convert(x: Term, to: Format): Term {
  const from = formatOf(x.width);
  const widens = to.exponentBits > from.exponentBits;
  // What is subnormal in a format stays so in one without more exponents.
  const a = widens ? normalize(unpack(x)) : unpack(x);
  const width = Math.max(to.exponentBits, from.exponentBits) + 3;
  const moved = { ...a, exponent: plus(resize(a.exponent, width, true), to.bias - from.bias) };
  return round(to.exponentBits < from.exponentBits ? underflow(moved, to) : moved, to);
}

function fromInteger(x: Term, format: Format, signed: boolean): Term {
  const sign = signed ? bit(x, -1) : FALSE;
  const exponentWidth = Math.max(format.exponentBits, 32 - Math.clz32(x.width)) + 3;
  const width = Math.max(x.width, 2);
  const exponent = constant(format.bias + width - 1, exponentWidth);
  const significand = zext(ite(sign, neg(x), x), width);
  return round(normalize({ nan: FALSE, infinite: FALSE, sign, exponent, significand }), format);
}

function toInteger(x: Term, width: number, signed: boolean): Term {
  const a = unpack(x);
  const { precision, bias } = formatOf(x.width);
  const span = Math.max(precision, width, a.exponent.width) + 1;
  const places = resize(plus(a.exponent, -bias), span, true);
  const shifted = lshr(padded(a.significand, span), sub(constant(span - 1, span), places));
  const magnitude = extract(shifted, 0, width);
  const value = signed ? ite(a.sign, neg(magnitude), magnitude) : magnitude;
  const rightSign = eq(a.sign, signed ? bit(value, -1) : FALSE);
  const fits = allOf([not(a.nan), not(a.infinite), ult(places, constant(width, span)), rightSign]);
  return ite(fits, value, constant(0, width));
}
