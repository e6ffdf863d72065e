// LLVM's intrinsics that are not arithmetic, the functions that stand in for atomic instructions on
// small processors, and the parts of `math.h` and `fenv.h` that are more than a formula.

import * as terms from "../../../term/build.ts";
import { constant, eq, FALSE, not, resize } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { UPDATES } from "../instructions/accesses.ts";
import { checkedFloat, isInClasses } from "../instructions/floats.ts";
import { knownModes, modeOf } from "../instructions/rounding.ts";
import { copyList, startList } from "../instructions/variadic.ts";
import { elementOf } from "../instructions/vectors.ts";
import { Unsupported } from "../value.ts";
import type { Call, Model, ModelTable } from "./call.ts";
import { setRangeError } from "./errno.ts";
import { inLanes, zerosAt } from "./integers.ts";
import { callMath, normalised, scaled, splitAtPoint } from "./math.ts";

const LANEWISE = "sadd.sat uadd.sat ssub.sat usub.sat smin smax umin umax abs ctpop bswap";

/** The values of `FLT_ROUNDS`, in the order of `knownModes`. */
const FLT_ROUNDS = [1, 3, 2, 0];

/** The second argument says whether the target leaves the count open for zero. */
function countZeros(end: "leading" | "trailing"): Model {
  return (call) => {
    const x = call.term(0), isOpen = terms.and(call.term(1), eq(x, constant(0, x.width)));
    const { cursor } = call, count = cursor.keep(zerosAt(end, x));
    cursor.when(
      isOpen,
      () =>
        cursor.node.assign(
          count,
          cursor.arbitrary(x.width, "system", `the ${end} zeros of 0`, "signed"),
        ),
    );
    return [count];
  };
}

function narrowFloat(call: Call): Term {
  if (call.float(0).width > 64) throw new Unsupported(`${call.name} of a long double`);
  return call.float(0);
}

const ATOMIC =
  /^__atomic_(?:fetch_)?(load|store|exchange|compare_exchange|add|sub|and|or|xor|nand)_(1|2|4|8|16)$/;

/** The model of a function such as `__atomic_fetch_add_4`. */
export function atomicModel(name: string): Model | undefined {
  const [, operation, bytes] = ATOMIC.exec(name) ?? [], bits = 8 * Number(bytes);
  return operation === undefined ? undefined : (call: Call) => {
    const at = call.address(0),
      old = call.load(at, bits),
      operand = (i: number) => resize(call.term(i), bits, false);
    if (operation === "compare_exchange") {
      const matches = eq(old, call.load(call.address(1), bits));
      call.cursor.when(
        matches,
        () => call.store(at, operand(2)),
        () => call.store(call.address(1), old),
      );
      return [terms.zext(matches, Math.max(2, call.resultBits))];
    }
    if (operation !== "load") {
      call.store(at, (UPDATES.get(operation) ?? UPDATES.get("xchg")!)(old, operand(1)));
    }
    return [old];
  };
}

export const INTRINSIC_MODELS: ModelTable = [
  ["llvm.va_start", (call) => startList(call.cursor, call.address(0))],
  ["llvm.va_copy", (call) => copyList(call.cursor, call.address(0), call.address(1))],
  [
    `llvm.va_end llvm.stackrestore llvm.prefetch llvm.donothing llvm.var.annotation llvm.fake.use
    llvm.clear_cache llvm.arm.dmb llvm.arm.dsb llvm.arm.isb llvm.arm.hint __sync_synchronize`,
    () => {},
  ],
  [
    "llvm.assume",
    (call) =>
      call.cursor.giveUp("reaches a __builtin_assume that does not hold", not(call.term(0))),
  ],
  ["llvm.stacksave llvm.is.constant", () => [FALSE]],
  ["llvm.objectsize", (call) => [not(call.term(1))]],
  ["llvm.expect llvm.expect.with.probability llvm.threadlocal.address", (call) => [call.term(0)]],
  ["llvm.ptrmask", (call) => [terms.and(call.word(0), call.word(1))]],
  ["llvm.ctlz", countZeros("leading")],
  ["llvm.cttz", countZeros("trailing")],
  ["llvm.is.fpclass", (call) => [isInClasses(call.float(0), Number(call.term(1).value))]],
  ["llvm.modf", (call) => splitAtPoint(call.float(0))],
  ["modf modff modfl", (call) => {
    const [fraction, whole] = splitAtPoint(call.float(0));
    call.store(call.address(1), whole);
    return [fraction];
  }],
  ["ldexp ldexpf scalbn scalbnf llvm.ldexp", (call) => {
    const result = scaled(call.cursor, narrowFloat(call), resize(call.term(1), call.intBits, true));
    setRangeError(call, result);
    return [checkedFloat(call.cursor, result, [call.float(0)])];
  }],
  ["llvm.frexp", (call) => normalised(narrowFloat(call), call.intBits)],
  ["frexp frexpf", (call) => {
    const [fraction, power] = normalised(narrowFloat(call), call.intBits);
    call.store(call.address(1), power);
    return [fraction];
  }],
  ["fesetround", (call) => {
    const { cursor } = call, mode = modeOf(cursor), macro = call.term(0);
    const choices = knownModes(cursor).map((
      [value, rounding],
    ) => [eq(macro, constant(value, macro.width)), rounding]);
    if (cursor.translation.module.symbols.has("pthread_create")) {
      throw new Unsupported("the rounding modes of threads");
    }
    cursor.giveUp("cannot model this rounding mode", not(terms.anyOf(choices.map(([is]) => is))));
    cursor.node.assign(
      mode,
      choices.reduce((rest, [is, rounding]) => terms.ite(is, rounding, rest), mode),
    );
    return [FALSE];
  }],
  ["fegetround llvm.flt.rounds llvm.get.rounding", ({ cursor, resultBits, callee }) => {
    const values = knownModes(cursor).map(([macro, rounding], i) =>
      terms.ite(
        eq(modeOf(cursor), rounding),
        constant(callee.name === "fegetround" ? macro : FLT_ROUNDS[i], resultBits),
        constant(0, resultBits),
      )
    );
    return [cursor.keep(values.reduce((a, b) => terms.or(a, b)))];
  }],
  ["llvm.powi", (call) => {
    const x = call.float(0), exponent = terms.float("sitofp", [call.term(1)], x.width);
    return [callMath(call.cursor, "powi", [x, exponent], x.width, true)!];
  }],
  ...LANEWISE.split(" ").map((name) =>
    [`llvm.${name}.v`, (call: Call) => {
      const { type } = call.instruction, bits = call.cursor.layout.bitsOf(elementOf(type));
      return [inLanes(name, call.args.map((_, i) => call.term(i)), bits)!];
    }] as const
  ),
  ...["padds", "psubs", "paddus", "psubus"].flatMap((name) =>
    ["b", "w"].map((size) =>
      [`llvm.x86.mmx.${name}.${size}`, (call: Call) => {
        const operation = `${name.endsWith("us") ? "u" : "s"}${name.slice(1, 4)}.sat`;
        return [inLanes(operation, [call.term(0), call.term(1)], size === "b" ? 8 : 16)!];
      }] as const
    )
  ),
  [
    "llvm.x86.mmx.pextr.w",
    (call) =>
      [terms.extract(call.term(0), 16 * Number(call.term(1).value & 3n), 16)].map((lane) =>
        terms.zext(lane, 32)
      ),
  ],
];
