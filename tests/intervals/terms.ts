// Random terms over a few variables, and values for those, to test interval reasoning with.

import * as b from "../../lib/term/build.ts";
import { floatBits } from "../../lib/term/float/format.ts";
import { boundaryFloats, randomFloat, randomInteger, WIDTHS } from "../float/operands.ts";

const BINARY = "add sub mul add sub mul udiv urem sdiv srem and or xor shl lshr ashr".split(" ");
const PREDICATES = "eq ult slt sle saddo ssubo smulo umulo".split(" ");
const FLOAT_BINARY = "fadd fsub fmul fdiv fadd fsub fmul frem".split(" ");

export function someInteger(random, width) {
  const small = BigInt(random.below(21) - 6);
  const top = 1n << BigInt(width - 1);
  return BigInt.asUintN(
    width,
    random.pick([small, small, top + small, randomInteger(random, width)]),
  );
}

const EDGES = new Map(WIDTHS.map((width) => [width, boundaryFloats(width)]));

export function someFloat(random, width) {
  if (random.chance(0.6)) {
    return floatBits((random.below(200) - 70) / random.pick([1, 7, 64]), width);
  }
  return random.chance(0.5) ? random.pick(EDGES.get(width)) : randomFloat(random, width);
}

/** Terms that grow from `integers` of one width and `floats` of one width, which may be none. */
export function randomTerms(random, integers, floats, count) {
  const width = integers[0].width, format = floats[0]?.width;
  const pool = { integers: [...integers], floats: [...floats], truths: [b.TRUE] };
  const integer = () =>
    random.chance(0.25)
      ? b.constant(someInteger(random, width), width)
      : random.pick(pool.integers);
  const float = () =>
    random.chance(0.25) ? b.constant(someFloat(random, format), format) : random.pick(pool.floats);
  const truth = () => random.pick(pool.truths);
  const table = (value) => {
    let array = b.filled(value(), width);
    for (let k = random.below(6); k > 0; k--) array = b.store(array, integer(), value());
    return b.select(array, integer());
  };
  const part = () => {
    const from = random.below(width);
    return b.extract(integer(), from, 1 + random.below(width - from));
  };
  const resized = (term) => b.resize(term, width, random.chance(0.5));
  const clamp = () => {
    const sides = [integer(), integer()];
    const arm = () => b.add(random.pick(sides), b.constant(random.pick([0, 0, 1, -1, 9]), width));
    return b.ite(
      random.pick([b.ult, b.slt])(...sides),
      arm(),
      random.chance(0.7) ? arm() : integer(),
    );
  };
  const overIntegers = [
    ...Array(6).fill(["integers", () => b[random.pick(BINARY)](integer(), integer())]),
    ["integers", () => b.not(integer())],
    ["integers", () => resized(part())],
    ["integers", () => resized(b.concat(part(), part()))],
    ["integers", () => b.ite(truth(), integer(), integer())],
    ["integers", clamp],
    ["integers", () => table(integer)],
    ["integers", () => table(() => b.constant(someInteger(random, width), width))],
    ...Array(5).fill(["truths", () => b[random.pick(PREDICATES)](integer(), integer())]),
    ["truths", () => random.pick([b.and, b.or, b.xor, b.implies])(truth(), truth())],
    ["truths", () => b.ite(truth(), truth(), truth())],
  ];
  const convert = (term, to) => term.width === to ? term : b.float("fconvert", [term], to);
  const overFloats = [
    ...Array(8).fill([
      "floats",
      () => b.float(random.pick(FLOAT_BINARY), [float(), float()], format),
    ]),
    ["floats", () => b.float(random.pick(["fneg", "fabs", "fsqrt"]), [float()], format)],
    ["floats", () => b.float("fround", [float()], format, random.below(5))],
    ["floats", () => b.float("fma", [float(), float(), float()], format)],
    ["floats", () => convert(convert(float(), random.pick(WIDTHS)), format)],
    ["floats", () => b.float(random.pick(["sitofp", "uitofp"]), [integer()], format)],
    ["floats", () => b.ite(truth(), float(), float())],
    ["floats", () => b.xor(float(), b.constant(1n << BigInt(random.below(format)), format))],
    ["integers", () => b.float(random.pick(["fptosi", "fptoui"]), [float()], width)],
    ["truths", () => random.pick([b.eq, b.slt])(float(), float())],
    ...Array(5).fill([
      "truths",
      () => b.float(random.pick(["feq", "flt", "fle"]), [float(), float()], 1),
    ]),
  ];
  const makers = format ? [...overFloats, ...overFloats, ...overIntegers] : overIntegers;
  for (let made = 0; made < count; made++) {
    const [kind, make] = random.pick(makers);
    pool[kind].push(make());
  }
  return pool;
}

/** Comparisons of weighted sums of `variables`, each true of `valueOf` with little to spare. */
export function tightComparisons(random, variables, valueOf, count) {
  const { width } = variables[0];
  const number = (value) => b.constant(value, width);
  const part = () => b.mul(random.pick(variables), number(random.pick([-2, -1, 1, 1, 3])));
  return Array.from({ length: count }, () => {
    const [left, right] = [b.add(part(), part()), part()];
    const shifted = b.add(right, number(valueOf(left) - valueOf(right) + BigInt(random.below(3))));
    return random.chance(0.5) ? b.sle(left, shifted) : b.slt(left, b.add(shifted, number(1)));
  });
}
