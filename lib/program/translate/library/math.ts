// `math.h` and LLVM's float intrinsics. What IEEE 754 defines is exact. A function that libraries
// round in their own ways is an arbitrary value within its range.

import {
  add,
  allOf,
  and,
  concat,
  constant,
  extract,
  FALSE,
  float,
  implies,
  ite,
  not,
  or,
  resize,
  slt,
  TRUE,
} from "../../../term/build.ts";
import { floatValue } from "../../../term/float/format.ts";
import { Rounding, type Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import * as floats from "../instructions/floats.ts";
import {
  atMost,
  below,
  floatConstant,
  isFinite,
  isInfinite,
  isNan,
  signOf,
} from "../instructions/floats.ts";
import { inMode, wholeInMode } from "../instructions/rounding.ts";

/** Computes a result of `width` bits. */
type Exact = (args: readonly Term[], width: number) => Term;

const rounded = (rounding: number): Exact => ([x]) => float("fround", [x], x.width, rounding);
const truth = (test: (x: Term) => Term): Exact => ([x], width) => resize(test(x), width, false);
const smaller: Exact = ([a, b]) => ite(or(below(a, b), isNan(b)), a, b);
const larger: Exact = ([a, b]) => ite(or(below(b, a), isNan(b)), a, b);

/** By name, the number of float arguments and the meaning. */
const EXACT = new Map<string, readonly [number, Exact]>(Object.entries({
  fabs: [1, ([x]) => floats.magnitude(x)],
  copysign: [2, ([x, y]) => concat(signOf(y), extract(x, 0, x.width - 1))],
  fmin: [2, smaller],
  minnum: [2, smaller],
  fmax: [2, larger],
  maxnum: [2, larger],
  fdim: [2, (args, w) => ite(atMost(args[0], args[1]), constant(0, w), float("fsub", args, w))],
  floor: [1, rounded(Rounding.floor)],
  ceil: [1, rounded(Rounding.ceil)],
  trunc: [1, rounded(Rounding.trunc)],
  round: [1, rounded(Rounding.nearestAway)],
  rint: [1, rounded(Rounding.nearestEven)],
  nearbyint: [1, rounded(Rounding.nearestEven)],
  roundeven: [1, rounded(Rounding.nearestEven)],
  sqrt: [1, (args, width) => float("fsqrt", args, width)],
  fmod: [2, (args, width) => float("frem", args, width)],
  fma: [3, (args, width) => float("fma", args, width)],
  fmuladd: [3, ([a, b, c], width) => float("fadd", [float("fmul", [a, b], width), c], width)],
  isnan: [1, truth(isNan)],
  finite: [1, truth(isFinite)],
  isfinite: [1, truth(isFinite)],
  signbit: [1, truth(signOf)],
  isinf: [
    1,
    ([x], w) => ite(isInfinite(x), ite(signOf(x), constant(-1, w), constant(1, w)), constant(0, w)),
  ],
  // The numbers are glibc's FP_NAN, FP_INFINITE, FP_ZERO, FP_SUBNORMAL and FP_NORMAL.
  fpclassify: [
    1,
    ([x], width) =>
      [isNan, isInfinite, floats.isZero, floats.isSubnormal].reduceRight(
        (rest, test, i) => ite(test(x), constant(i, width), rest),
        constant(4, width),
      ),
  ],
}));

/** The fraction of `x` and its whole part, as `modf` gives them. */
export function splitAtPoint(x: Term): [fraction: Term, whole: Term] {
  const { width } = x, whole = float("fround", [x], width, Rounding.trunc);
  const rest = ite(isInfinite(x), constant(0, width), float("fsub", [x, whole], width));
  return [concat(signOf(x), extract(rest, 0, width - 1)), whole];
}

/** In this format a `float` or `double` is never subnormal, and can be scaled exactly. */
const QUAD = { width: 128, fraction: 112, exponent: 15, bias: 16383 } as const;
/** Scaling by more than this takes every double to zero or infinity. */
const MOST_SCALING = 4000;

/** `x` times 2 to the `power`, as `ldexp` gives it. */
export function scaled(cursor: Cursor, x: Term, power: Term): Term {
  const [least, most] = [-MOST_SCALING, MOST_SCALING].map((n) => constant(n, power.width));
  const clamped = ite(slt(power, least), least, ite(slt(most, power), most, power));
  const exponent = add(extract(clamped, 0, 16), constant(QUAD.bias, 16));
  const factor = concat(exponent, constant(0, QUAD.fraction));
  const exact = float("fmul", [float("fconvert", [x], QUAD.width), factor], QUAD.width);
  return inMode(cursor, "fconvert", [exact], float("fconvert", [exact], x.width));
}

/** The fraction of `x` from 0.5 up to 1 and its power of 2, as `frexp` gives them. */
export function normalised(x: Term, intBits: number): [fraction: Term, power: Term] {
  const wide = float("fconvert", [x], QUAD.width),
    isPlain = and(isFinite(x), not(floats.isZero(x)));
  const head = concat(signOf(x), constant(QUAD.bias - 1, QUAD.exponent));
  const fraction = float("fconvert", [concat(head, extract(wide, 0, QUAD.fraction))], x.width);
  const exponent = resize(extract(wide, QUAD.fraction, QUAD.exponent), intBits, false);
  return [
    ite(isPlain, fraction, x),
    ite(isPlain, add(exponent, constant(1 - QUAD.bias, intBits)), constant(0, intBits)),
  ];
}

const TO_INTEGER = /^ll?(round|rint)$/;
const INTEGER_RESULTS = /^(is|finite|signbit|fpclassify)/;

/** Bounds of the result, rounded outwards, and the closed interval where it is not NaN. */
type Range = readonly [least: number, greatest: number, from: number, to: number];
const ALL = [-Infinity, Infinity] as const, FINITE = [-Number.MAX_VALUE, Number.MAX_VALUE] as const;
const HALF_PI = 1.5708, PI = 3.1416;

const APPROXIMATE = new Map<string, Range>(Object.entries({
  sin: [-1, 1, ...FINITE],
  cos: [-1, 1, ...FINITE],
  tan: [...ALL, ...FINITE],
  asin: [-HALF_PI, HALF_PI, -1, 1],
  acos: [0, PI, -1, 1],
  atan: [-HALF_PI, HALF_PI, ...ALL],
  atan2: [-PI, PI, ...ALL],
  sinh: [...ALL, ...ALL],
  cosh: [1, Infinity, ...ALL],
  tanh: [-1, 1, ...ALL],
  asinh: [...ALL, ...ALL],
  acosh: [0, Infinity, 1, Infinity],
  atanh: [...ALL, -1, 1],
  exp: [0, Infinity, ...ALL],
  exp2: [0, Infinity, ...ALL],
  exp10: [0, Infinity, ...ALL],
  expm1: [-1, Infinity, ...ALL],
  log: [...ALL, 0, Infinity],
  log2: [...ALL, 0, Infinity],
  log10: [...ALL, 0, Infinity],
  log1p: [...ALL, -1, Infinity],
  cbrt: [...ALL, ...ALL],
  hypot: [0, Infinity, ...ALL],
  erf: [-1, 1, ...ALL],
  erfc: [0, 2, ...ALL],
  pow: [...ALL, 0, Infinity],
  powi: [...ALL, ...ALL],
}));

/** For constant arguments, a library is taken to get this many leading bits right: half of them. */
const ACCURATE_BITS: Readonly<Record<number, number>> = { 32: 12, 64: 26, 80: 26, 128: 26 };
/** Results outside these sizes may have overflowed or lost bits in a `float`. */
const ORDINARY = [2 ** -100, 2 ** 100] as const;

/** The operations of the functions that round as the mode says. */
const ROUNDING: Readonly<Record<string, string>> = {
  sqrt: "fsqrt",
  fdim: "fdim",
  fma: "fma",
  fmuladd: "fma",
};

export function maySetErrno(name: string): boolean {
  return APPROXIMATE.has(name) || ["sqrt", "fmod", "fdim", "fma"].includes(name);
}

function isKnown(name: string): boolean {
  return EXACT.has(name) || APPROXIMATE.has(name) || TO_INTEGER.test(name);
}

/** The name without `llvm.`, `__` and the suffix for its type; `undefined` if it is not from here. */
export function mathName(name: string): string | undefined {
  const bare = name.replace(/^llvm\.(\w+)\..*$/, "$1").replace(/^__/, "");
  return [bare, bare.replace(/[fl]$/, "")].find(isKnown);
}

/** The result of the function `name`; `undefined` if it was declared with other types than C's. */
export function callMath(
  cursor: Cursor,
  name: string,
  args: readonly Term[],
  width: number,
  returnsFloat: boolean,
): Term | undefined {
  const [x] = args, toInteger = TO_INTEGER.exec(name), exact = EXACT.get(name);
  if (!x || args.some((arg) => arg.width !== x.width)) return undefined;
  if (returnsFloat === (toInteger !== null || INTEGER_RESULTS.test(name))) return undefined;
  if (returnsFloat && width !== x.width) return undefined;
  if (toInteger) {
    const whole = toInteger[1] === "rint"
      ? wholeInMode(cursor, x)
      : EXACT.get("round")![1](args, x.width);
    return floats.toInteger(cursor, whole, width, true, false);
  }
  if (exact && exact[0] !== args.length) return undefined;
  let result = exact ? exact[1](args, width) : approximate(cursor, name, args);
  if (name === "rint" || name === "nearbyint") result = wholeInMode(cursor, x);
  if (Object.hasOwn(ROUNDING, name)) result = inMode(cursor, ROUNDING[name], args, result);
  if (exact?.[1] === smaller || exact?.[1] === larger) {
    // Only a quiet NaN is ignored everywhere; C does not say what becomes of the others.
    const isSignalling = or(floats.isInClasses(x, 1), floats.isInClasses(args[1], 1));
    const kept = result = cursor.keep(result);
    cursor.when(cursor.registry.options.svComp ? FALSE : isSignalling, () => {
      const isNanWanted = cursor.arbitrary(
        1,
        "approximation",
        `${name} of a signalling NaN`,
        "bool",
      );
      cursor.node.assign(kept, ite(isNanWanted, floatConstant(NaN, width), kept));
    });
  }
  return returnsFloat ? floats.checkedFloat(cursor, result, args) : result;
}

/** The value of the function `name` if its arguments are constants that a double holds, else NaN. */
function estimate(name: string, args: readonly Term[]): number {
  const values = args.map((arg) => arg.op === "const" ? floatValue(arg.value, arg.width) : NaN);
  if (
    args.some((arg, i) => floatConstant(values[i], arg.width) !== arg || Number.isNaN(values[i]))
  ) return NaN;
  const [x, y] = values,
    own = Reflect.get(Math, name) as ((...args: number[]) => number) | undefined;
  return own?.(...values) ?? { exp2: 2 ** x, exp10: 10 ** x, powi: x ** y }[name] ?? NaN;
}

function approximate(cursor: Cursor, name: string, args: readonly Term[]): Term {
  const [least, greatest, from, to] = APPROXIMATE.get(name)!, [x] = args, { width } = x;
  const within = (value: Term, low: number, high: number): Term =>
    high === Number.MAX_VALUE
      ? isFinite(value)
      : and(atMost(floatConstant(low, width), value), atMost(value, floatConstant(high, width)));
  const result = cursor.arbitrary(width, "approximation", name, "float");
  const near = estimate(name, args), accuracy = ACCURATE_BITS[width];
  if (accuracy && Math.abs(near) > ORDINARY[0] && Math.abs(near) < ORDINARY[1]) {
    const error = Math.abs(near) / 2 ** accuracy;
    cursor.registry.takeForGranted(
      `The first ${accuracy} bits of the result of ${name} are right.`,
      cursor.position,
    );
    cursor.assume(within(result, near - error, near + error));
  }
  const defined = allOf([within(x, from, to), ...args.map((arg) => not(isNan(arg)))]);
  const canBeNan = defined === TRUE ? FALSE : and(not(defined), isNan(result));
  cursor.assume(or(within(result, least, greatest), canBeNan));
  if (/^(log|cbrt|asinh|acosh)/.test(name)) {
    const inside = name.startsWith("log") ? below(floatConstant(from, width), x) : defined;
    cursor.assume(implies(and(inside, isFinite(x)), isFinite(result)));
  }
  return result;
}
