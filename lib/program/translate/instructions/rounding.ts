// The rounding modes of `fenv.h`. Terms round to nearest, and the result of any other mode is that
// one or its neighbour: which, an exact comparison tells. A program without `fesetround` pays nothing.

import * as terms from "../../../term/build.ts";
import { and, constant, eq, extract, float, ite, not, or } from "../../../term/build.ts";
import { Rounding, type Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";

const MODE_BITS = 3;
/** A float this wide holds the product of two doubles, and any 64-bit integer. */
const EXACT_BITS = 128;

/** By target, the values of `FE_DOWNWARD`, `FE_UPWARD` and `FE_TOWARDZERO`. */
const MACROS: readonly (readonly [RegExp, number, number, number])[] = [
  [/^(x86_64|i\d86)-(?!.*windows)/, 0x400, 0x800, 0xc00],
  [/^(arm|thumb|aarch64)/, 0x800000, 0x400000, 0xc00000],
  [/^riscv/, 2, 3, 1],
];

/** Each value of an `FE_` macro that is known for the target, with its `Rounding`. */
export function knownModes({ translation }: Cursor): [macro: number, mode: Term][] {
  const [, ...macros] = MACROS.find(([target]) => target.test(translation.module.triple)) ?? [];
  const modes = [Rounding.nearestEven, Rounding.floor, Rounding.ceil, Rounding.trunc];
  return [0, ...macros].map((macro, i) => [macro, constant(modes[i], MODE_BITS)]);
}

/** The variable that holds the `Rounding`; a constant if the program cannot change it. */
export function modeOf({ translation, registry }: Cursor): Term {
  const { module, calls, addresses, prologue } = translation;
  const nearest = constant(Rounding.nearestEven, MODE_BITS);
  if (!calls.reached.has(module.symbols.get("fesetround")!)) return nearest;
  let mode = addresses.get("rounding mode");
  if (mode) return mode;
  addresses.set("rounding mode", mode = registry.variable(MODE_BITS));
  registry.globals.add(mode);
  prologue.assign(mode, nearest);
  registry.takeForGranted("The compiler keeps to the rounding mode, but in constant expressions.");
  return mode;
}

const is = (mode: Term, rounding: number): Term => eq(mode, constant(rounding, MODE_BITS));
const widened = (x: Term): Term => float("fconvert", [x], EXACT_BITS);
const negated = (x: Term): Term => float("fneg", [x], x.width);
const size = (x: Term): Term => float("fabs", [x], x.width);
const product = (a: Term, b: Term): Term => float("fmul", [widened(a), widened(b)], EXACT_BITS);
const below = (a: Term, b: Term): Term => float("flt", [a, b], 1);
const signOf = (x: Term): Term => extract(x, x.width - 1, 1);

/** Two floats that compare as the sizes of `result` and of the exact result of `op` do. */
function comparands(op: string, [a, b]: readonly Term[], result: Term): [Term, Term] | undefined {
  if (Math.max(a.width, result.width) > 64) return undefined;
  switch (op) {
    case "fsub":
      return comparands("fadd", [a, negated(b)], result);
    case "fadd": {
      // The sum less its larger part is exact (Dekker, 1971).
      const isFirst = below(size(b), size(a));
      const rest = float("fsub", [result, ite(isFirst, a, b)], a.width), small = ite(isFirst, b, a);
      return [ite(signOf(result), small, rest), ite(signOf(result), rest, small)];
    }
    case "fmul":
      return [size(widened(result)), size(product(a, b))];
    case "fdiv":
      return [size(product(result, b)), size(widened(a))];
    case "fsqrt":
      return [product(result, result), widened(a)];
    case "fconvert":
    case "sitofp":
    case "uitofp":
      return [size(widened(result)), size(float(op, [a], EXACT_BITS))];
  }
  return undefined;
}

/** The operation `op` on `args` in the current mode, given its `result` when rounded to nearest. */
export function inMode(cursor: Cursor, op: string, args: readonly Term[], result: Term): Term {
  const mode = modeOf(cursor), isDirected = not(is(mode, Rounding.nearestEven));
  if (isDirected === terms.FALSE) return result;
  const [got, exact] = comparands(op, args, result) ?? [], { width } = result;
  if (!got || !exact) return cursor.approximateIf(isDirected, result, "this rounding mode");
  const isAway = ite(signOf(result), is(mode, Rounding.floor), is(mode, Rounding.ceil));
  const isOff = ite(isAway, below(got, exact), and(isDirected, below(exact, got)));
  const rounded = ite(
    isOff,
    terms.add(result, ite(isAway, constant(1, width), constant(-1, width))),
    result,
  );
  if (op !== "fadd" && op !== "fsub") return rounded;
  // Opposites add up to -0 when rounding down.
  const hasSign = or(signOf(args[0]), op === "fadd" ? signOf(args[1]) : not(signOf(args[1])));
  const isMinusZero = terms.allOf([
    is(mode, Rounding.floor),
    eq(result, constant(0, width)),
    hasSign,
  ]);
  return ite(isMinusZero, negated(result), rounded);
}

/** `x` rounded to an integer in the current mode, as by `rint`. */
export function wholeInMode(cursor: Cursor, x: Term): Term {
  const mode = modeOf(cursor),
    by = (rounding: number): Term => float("fround", [x], x.width, rounding);
  return (mode.op === "const" ? [] : [Rounding.floor, Rounding.ceil, Rounding.trunc])
    .reduce(
      (rest, rounding) => ite(is(mode, rounding), by(rounding), rest),
      by(Rounding.nearestEven),
    );
}
