// Arithmetic faults and array bounds. For C, clang's sanitizers mark them with a branch to a block
// that reports; for IR that came without those marks, the instructions themselves are checked.

import { Flag, type Instruction, type Operand } from "../../llvm/module.ts";
import * as terms from "../../term/build.ts";
import { and, constant, eq, not, resize, slt, ult } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { OUT_OF_BOUNDS } from "../memory/validity.ts";
import type { CheckKind } from "../program.ts";
import type { Cursor } from "./context.ts";
import { operandTerm } from "./operands.ts";
import { calleeKey, stripCasts } from "./survey.ts";
import { Unsupported } from "./value.ts";

export const FLOAT_CAST = "the float does not fit the integer type";
export const DIVISIONS: ReadonlySet<string> = new Set(["udiv", "sdiv", "urem", "srem"]);
export const SHIFTS: ReadonlySet<string> = new Set(["shl", "lshr", "ashr"]);
const BY_ZERO = "division by zero";

/** The faults by the argument of `llvm.ubsantrap`, under the names of their handlers. */
const TRAPS: ReadonlyMap<bigint, string> = new Map([
  [0n, "add_overflow"],
  [3n, "divrem_overflow"],
  [5n, "float_cast_overflow"],
  [12n, "mul_overflow"],
  [13n, "negate_overflow"],
  [18n, "out_of_bounds"],
  [20n, "shift_out_of_bounds"],
  [21n, "sub_overflow"],
]);

const OPERATIONS = new Map(
  Object.entries({
    add: "addition",
    sub: "subtraction",
    mul: "multiplication",
    negate: "negation",
  }),
);

function overflow(cursor: Cursor, operation: string, signed: boolean, fails: Term): void {
  const kind: CheckKind = signed ? "overflow" : "unsigned-overflow";
  cursor.check(kind, `${signed ? "signed" : "unsigned"} ${operation} overflows`, fails);
}

function checkShift(cursor: Cursor, value: Term, count: Term, isSignedLeft: boolean): void {
  const { width } = value, inRange = ult(count, constant(width, count.width));
  cursor.check("shift", `shift count is negative or not below ${width}`, not(inRange));
  if (!isSignedLeft) return;
  cursor.check("shift", "left shift of a negative value", slt(value, constant(0, width)));
  const places = resize(count, width, false);
  const limit = terms.lshr(constant((1n << BigInt(width - 1)) - 1n, width), places);
  const outside = terms.or(slt(limit, value), slt(value, not(limit)));
  overflow(cursor, "left shift", true, and(inRange, outside));
}

/** Whether `a - b` may be the negation in `__builtin_abs`, which clang 14's sanitizer overlooks. */
export function isBareNegation({ opcode, flags }: Instruction, a: Term, b: Term): boolean {
  const isWidened = b.op === "sext" || b.op === "zext";
  return opcode === "sub" && (flags & Flag.nsw) !== 0 && a === constant(0, a.width) && !isWidened;
}

/** Checks an integer instruction on `a` and `b` by its opcode and `nsw` flag. */
export function checkInstruction(cursor: Cursor, instruction: Instruction, a: Term, b: Term): void {
  const { opcode } = instruction, { width } = a, signed = (instruction.flags & Flag.nsw) !== 0;
  if (opcode === "add" || opcode === "sub" || opcode === "mul") {
    const fails = terms[`${signed ? "s" : "u"}${opcode}o`](a, b);
    overflow(cursor, OPERATIONS.get(opcode)!, signed, fails);
  } else if (DIVISIONS.has(opcode)) {
    cursor.check("div-by-zero", BY_ZERO, eq(b, constant(0, width)));
    const wraps = and(eq(a, constant(1n << BigInt(width - 1), width)), eq(b, constant(-1, width)));
    if (opcode[0] === "s") overflow(cursor, "division", true, wraps);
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
  if (operation) {
    const computed = guard.findLast((earlier) => calleeKey(earlier).includes(".with.overflow"));
    overflow(cursor, operation, !computed || calleeKey(computed).startsWith("llvm.s"), fails);
  } else if (name === "out_of_bounds") cursor.check("bounds", OUT_OF_BOUNDS, fails);
  else if (name === "float_cast_overflow") cursor.check("float-cast", FLOAT_CAST, fails);
  else if (name === "divrem_overflow") {
    // In other people's IR one branch serves both faults. The division tells them apart, if any is left.
    if (instrumented && traps) overflow(cursor, "division", true, fails);
    else if (instrumented || fails === terms.TRUE) cursor.check("div-by-zero", BY_ZERO, fails);
  } else if (name === "shift_out_of_bounds") {
    if (!instrumented || traps) return cursor.check("shift", "undefined shift", fails);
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
