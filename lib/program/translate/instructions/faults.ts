// Arithmetic faults and array bounds. For C, clang's sanitizers mark them with a branch to a block
// that reports; for IR that came without those marks, the instructions themselves are checked.

import { emptyArray, indexOutOfBounds } from "../../../checks/bounds.ts";
import { changedValue } from "../../../checks/conversion.ts";
import { divisionByZero } from "../../../checks/div_by_zero.ts";
import { floatDoesNotFit } from "../../../checks/float_cast.ts";
import { divisionOverflow, leftShiftOverflow, overflow } from "../../../checks/overflow.ts";
import { leavesObject } from "../../../checks/pointer_overflow.ts";
import { badShiftCount, negativeLeftShift, undefinedShift } from "../../../checks/shift.ts";
import { Flag, type Instruction, type Operand } from "../../../llvm/module.ts";
import * as terms from "../../../term/build.ts";
import { constant, eq, resize } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import { calleeKey, stripCasts } from "../survey/survey.ts";
import { Unsupported } from "../value.ts";
import { operandTerm } from "./operands.ts";

export const DIVISIONS: ReadonlySet<string> = new Set(["udiv", "sdiv", "urem", "srem"]);
export const SHIFTS: ReadonlySet<string> = new Set(["shl", "lshr", "ashr"]);

/** The faults by the argument of `llvm.ubsantrap`, under the names of their handlers. */
const TRAPS: ReadonlyMap<bigint, string> = new Map([
  [0n, "add_overflow"],
  [3n, "divrem_overflow"],
  [5n, "float_cast_overflow"],
  [7n, "implicit_conversion"],
  [12n, "mul_overflow"],
  [13n, "negate_overflow"],
  [18n, "out_of_bounds"],
  [20n, "shift_out_of_bounds"],
  [21n, "sub_overflow"],
  [24n, "vla_bound_not_positive"],
]);

const OPERATIONS = new Map(
  Object.entries({
    add: "addition",
    sub: "subtraction",
    mul: "multiplication",
    negate: "negation",
  }),
);

function checkShift(cursor: Cursor, value: Term, count: Term, isSignedLeft: boolean): void {
  cursor.check(badShiftCount(value.width, count));
  if (!isSignedLeft) return;
  cursor.check(negativeLeftShift(value));
  cursor.check(leftShiftOverflow(value, count));
}

/** Whether no sanitizer has looked at an integer instruction that can fail. */
export function isUnmarked({ frame }: Cursor, instruction: Instruction, a: Term, b: Term): boolean {
  const { opcode, flags, name, type } = instruction;
  if (!frame || flags & Flag.sanitizer) return false;
  if (!frame.instrumented) return true;
  // They pass over vectors, and over complex numbers, whose quotients have no names.
  if (type.kind === "vector") return DIVISIONS.has(opcode) || SHIFTS.has(opcode);
  if (DIVISIONS.has(opcode)) return name === "";
  // A checked operation has no `nsw`. What is left, as in `__builtin_abs`, mostly cannot overflow.
  const isArithmetic = opcode === "add" || opcode === "sub" || opcode === "mul";
  return isArithmetic && (flags & Flag.nsw) !== 0 && !name.startsWith("vla.") &&
    terms[`s${opcode}o`](a, b) !== terms.FALSE;
}

/** Checks an integer instruction on `a` and `b` by its opcode and `nsw` flag. */
export function checkInstruction(cursor: Cursor, instruction: Instruction, a: Term, b: Term): void {
  const { opcode } = instruction, signed = (instruction.flags & Flag.nsw) !== 0;
  if (opcode === "add" || opcode === "sub" || opcode === "mul") {
    if (!cursor.enabled(signed ? "overflow" : "unsigned-overflow")) return;
    const fails = terms[`${signed ? "s" : "u"}${opcode}o`](a, b);
    cursor.check(overflow(OPERATIONS.get(opcode)!, signed, fails, [a, b]));
  } else if (DIVISIONS.has(opcode)) {
    cursor.check(divisionByZero(eq(b, constant(0, a.width))));
    if (opcode[0] === "s") cursor.check(divisionOverflow(a, b));
  } else if (SHIFTS.has(opcode)) checkShift(cursor, a, b, signed && opcode === "shl");
}

/**
 * Checks what a sanitizer's branch guards.
 * @param guard The block that ends in the branch.
 * @param fault The index of the block that reports.
 * @param fails When the branch goes there.
 */
export function checkSanitized(
  cursor: Cursor,
  guard: readonly Instruction[],
  fault: number,
  fails: Term,
): void {
  const { instrumented, survey, symbol } = cursor.frame!, report = survey.faults.get(fault)!;
  const key = calleeKey(report), code = report.operands[1], traps = key === "llvm.ubsantrap";
  const name = traps
    ? TRAPS.get(code?.kind === "number" ? code.value : -1n) ?? ""
    : key.replace(/^__ubsan_handle_|_abort$|_minimal/g, "");
  const operation = OPERATIONS.get(name.replace("_overflow", ""));
  /** The operands of the instruction of the guard that computes the test. */
  const operandsOf = (isTest: (earlier: Instruction) => boolean): Term[] | undefined => {
    const test = guard.findLast((earlier) => earlier.flags & Flag.sanitizer && isTest(earlier));
    return test?.operands.slice(-2).map((operand) => operandTerm(cursor, operand));
  };
  if (operation) {
    const computed = guard.findLast((earlier) => calleeKey(earlier).includes(".with.overflow"));
    const signed = !computed || calleeKey(computed).startsWith("llvm.s");
    cursor.check(overflow(operation, signed, fails, operandsOf((earlier) => earlier === computed)));
  } else if (name === "out_of_bounds") {
    // The sanitizer also minds a sum of an array and a number, through which nothing is accessed.
    const next = guard.at(-1)!.targets.find((target) => target !== fault)!;
    const isSum = symbol.blocks[next].some(({ name }) => name.startsWith("add.ptr"));
    if (isSum) cursor.check(leavesObject(fails));
    const [index, length] = operandsOf(({ opcode }) => opcode === "icmp") ?? [];
    cursor.check(
      indexOutOfBounds(fails, index && fails.op !== "const" ? [index, length] : undefined),
    );
  } else if (name === "float_cast_overflow") {
    cursor.check(floatDoesNotFit(fails, operandsOf(({ opcode }) => opcode === "fcmp")?.[0]));
  } else if (name === "implicit_conversion") cursor.check(changedValue(fails));
  else if (name === "vla_bound_not_positive") cursor.check(emptyArray(fails));
  else if (name === "divrem_overflow") {
    // In other people's IR one branch serves both faults. The division tells them apart, if any is left.
    if (instrumented && traps) cursor.check(overflow("division", true, fails));
    else if (instrumented || fails === terms.TRUE) cursor.check(divisionByZero(fails));
  } else if (name === "shift_out_of_bounds") {
    if (!instrumented || traps) return cursor.check(undefinedShift(fails));
    const [value, count] = [1, 2].map((i) => shiftOperand(cursor, symbol.blocks[fault], report, i));
    // Only the test of a signed left shift needs a branch of its own, which ends in this phi.
    const isSignedLeft = guard[0].opcode === "phi" && (guard[0].flags & Flag.sanitizer) !== 0;
    checkShift(cursor, value, count, isSignedLeft);
  }
}

/** A handler gets operands as words or behind pointers, after static data with their types. */
function shiftOperand(
  cursor: Cursor,
  block: readonly Instruction[],
  report: Instruction,
  index: number,
): Term {
  const producer = (operand: Operand): Instruction | undefined =>
    block.find(({ result }) => operand.kind === "local" && result === operand.slot);
  const fieldOf = (pointer: Operand | undefined, field: number): Operand | undefined => {
    const global = pointer && stripCasts(pointer);
    const symbol = global?.kind === "global" && cursor.translation.module.symbols.get(global.key);
    const value = symbol && symbol.kind === "variable" ? symbol.initialiser : undefined;
    return value?.kind === "aggregate" ? value.elements[field] : undefined;
  };
  const passed = report.operands[index + 1], info = fieldOf(fieldOf(report.operands[1], index), 1);
  if (!passed || info?.kind !== "number" || info.value > 31n) throw new Unsupported("this shift");
  const conversion = producer(passed);
  if (conversion?.opcode === "ptrtoint") {
    const before = block.slice(0, block.indexOf(conversion));
    const stored = before.findLast(({ opcode }) => opcode === "store");
    if (stored) return operandTerm(cursor, stored.operands[0]);
  }
  if (conversion?.opcode === "zext") return operandTerm(cursor, conversion.operands[0]);
  return resize(operandTerm(cursor, passed), 1 << Number(info.value >> 1n), false);
}
