// Float patterns for tests: the boundary values, and seeded random ones that lean towards ties.

import { Random } from "../../lib/support/random.ts";
import { encode, floatBits, formatOf } from "../../lib/term/float/format.ts";

export const WIDTHS = [16, 32, 64, 80, 128];

export function boundaryFloats(width) {
  const { signBit, infinity, nan, precision, bias } = formatOf(width);
  const exact = (significand, exponent) =>
    encode({ kind: "finite", negative: false, significand, exponent }, width);
  const full = (1n << BigInt(precision)) - 1n;
  const positive = [
    ...[0, 0.5, 1, 1.5, 2.5, 3, 2 ** 31].map((value) => floatBits(value, width)),
    ...[1n, full >> 1n, exact(1n, 1 - bias), exact(full, bias - precision + 1)],
    ...[exact(full, -precision), exact(full, -1), exact(1n, -precision), infinity, nan],
  ];
  return [...positive, ...positive.map((bits) => bits | signBit)];
}

export function randomInteger(random, width) {
  const sparse = random.bits(width) << BigInt(random.below(2) * random.below(width));
  const value = BigInt.asUintN(width, sparse) >> BigInt(random.below(2) * random.below(width));
  return BigInt.asUintN(width, random.below(2) ? value : -value);
}

export function randomFloat(random, width) {
  if (random.below(5) === 0) return random.bits(width);
  const { precision, bias } = formatOf(width);
  const centre = random.pick([0, 0, 0, precision, -bias, bias, -bias >> 1]);
  const spread = random.pick([2, precision + 3]);
  const exponent = centre - precision + random.below(2 * spread) - spread;
  const significand = randomInteger(random, precision);
  return encode({ kind: "finite", negative: random.below(2) === 0, significand, exponent }, width);
}

/** Every operation that reads or makes a float of `width` bits. */
export function operations(width) {
  const operation = (op, arity, more = {}) => ({
    op,
    arity,
    from: width,
    to: width,
    parameter: 0,
    ...more,
  });
  return [
    ...["fadd", "fsub", "fmul", "fdiv", "frem"].map((op) => operation(op, 2)),
    ...["fsqrt", "fneg", "fabs"].map((op) => operation(op, 1)),
    operation("fma", 3),
    ...[0, 1, 2, 3, 4].map((parameter) => operation("fround", 1, { parameter })),
    ...["feq", "flt", "fle"].map((op) => operation(op, 2, { to: 1 })),
    ...WIDTHS.filter((to) => to !== width).map((to) => operation("fconvert", 1, { to })),
    ...[1, 8, 32, 64, 128].flatMap((size) => [
      ...["sitofp", "uitofp"].map((op) => operation(op, 1, { from: size })),
      ...["fptosi", "fptoui"].map((op) => operation(op, 1, { to: size })),
    ]),
  ];
}

/** Operand lists: boundary values (`share` of their pairs), then `count` random ones. */
export function* operandsOf({ op, arity, from }, count, share = 1) {
  const random = new Random(from + arity);
  if (op.endsWith("tofp")) {
    const top = 1n << BigInt(from - 1);
    for (const value of [0n, 1n, top - 1n, top, 2n * top - 1n]) yield [value];
    for (let i = 0; i < count; i++) yield [randomInteger(random, from)];
    return;
  }
  const edges = boundaryFloats(from);
  for (const a of edges) {
    if (arity === 1) yield [a];
    for (const b of arity > 1 ? edges : []) {
      if (random.below(1000) < 1000 * share) yield [a, b, random.pick(edges)].slice(0, arity);
    }
  }
  for (let i = 0; i < count; i++) {
    yield Array.from({ length: arity }, () => randomFloat(random, from));
  }
}
