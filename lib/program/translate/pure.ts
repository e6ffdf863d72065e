// Instructions without effects, which may also be constant expressions.

import { BINARY_OPCODES, CAST_OPCODES } from "../../llvm/instructions.ts";
import { Flag, type Instruction, type Type } from "../../llvm/module.ts";
import { toSigned } from "../../term/bits.ts";
import * as terms from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Address, Index } from "../memory/address.ts";
import type { Cursor } from "./context.ts";
import { checkInstruction, DIVISIONS, isBareNegation, SHIFTS } from "./faults.ts";
import { floatArithmetic, floatCast, floatComparison } from "./floats.ts";
import { malformed, operandTerm, operandValue } from "./operands.ts";
import { asAddress, leavesOf, Unsupported, type Value, valueOf } from "./value.ts";

type Binary = (a: Term, b: Term) => Term;
type IntegerOpcode =
  | ("add" | "sub" | "mul" | "udiv" | "sdiv" | "urem" | "srem")
  | ("shl" | "lshr" | "ashr" | "and" | "or" | "xor");

const COMPARISONS = new Map<string, Binary>([
  ["eq", terms.eq],
  ["ne", terms.ne],
  ["ult", terms.ult],
  ["ule", terms.ule],
  ["ugt", (a, b) => terms.ult(b, a)],
  ["uge", (a, b) => terms.ule(b, a)],
  ["slt", terms.slt],
  ["sle", terms.sle],
  ["sgt", (a, b) => terms.slt(b, a)],
  ["sge", (a, b) => terms.sle(b, a)],
]);

/** Constant displacements up to this size are kept as plain numbers. */
const LARGEST_OFFSET = 2 ** 48;

export function evaluatePure(cursor: Cursor, instruction: Instruction): Value {
  const { opcode, operands } = instruction;
  if (CAST_OPCODES.has(opcode)) return cast(cursor, instruction);
  if (BINARY_OPCODES.has(opcode) || instruction.predicate) return binary(cursor, instruction);
  switch (opcode) {
    case "getelementptr":
      return elementAddress(cursor, instruction);
    case "fneg": {
      if (instruction.type.kind !== "float") throw new Unsupported("vector arithmetic");
      const term = operandTerm(cursor, operands[0]);
      return terms.float("fneg", [term], term.width);
    }
    case "freeze":
      return operandValue(cursor, operands[0]);
    case "select": {
      const [[condition], yes, no] = operands.map((o) => cursor.scalars(operandValue(cursor, o)));
      if (condition?.width !== 1) throw new Unsupported("a choice by a vector");
      if (yes.length !== no.length || yes.some(({ width }, i) => width !== no[i].width)) {
        malformed(cursor, "the arms of a select differ in type");
      }
      return valueOf(instruction.type, yes.map((leaf, i) => terms.ite(condition, leaf, no[i])));
    }
    case "extractvalue":
    case "insertvalue":
      return aggregatePart(cursor, instruction);
    default:
      throw new Unsupported(`the instruction ${opcode}`);
  }
}

function binary(cursor: Cursor, instruction: Instruction): Term {
  const { opcode, operands, predicate } = instruction, { kind } = operands[0].type;
  if (kind === "vector") throw new Unsupported("vector arithmetic, or an unusual float format");
  const a = operandTerm(cursor, operands[0]), b = operandTerm(cursor, operands[1]);
  if (a.width !== b.width || (kind === "float") !== opcode.startsWith("f")) {
    malformed(cursor, `${opcode} has operands of the wrong type`);
  }
  if (predicate) {
    const result = kind === "float"
      ? floatComparison(predicate, a, b)
      : COMPARISONS.get(predicate)?.(a, b);
    return result ?? malformed(cursor, `no such comparison: ${predicate}`);
  }
  if (kind === "float") return floatArithmetic(cursor, opcode, a, b);
  const isUnmarked = cursor.frame?.instrumented === false || isBareNegation(instruction, a, b);
  if (isUnmarked && !(instruction.flags & Flag.sanitizer)) {
    checkInstruction(cursor, instruction, a, b);
  }
  const result = terms[opcode as IntegerOpcode](a, b), { width } = b;
  // By SV-COMP's rules a task has no undefined behaviour besides what its property is about.
  if (cursor.registry.options.svComp || instruction.flags & Flag.sanitizer) return result;
  if (DIVISIONS.has(opcode)) {
    return cursor.unlessUndefined(
      "div-by-zero",
      result,
      () => terms.eq(b, terms.constant(0, width)),
    );
  }
  if (!SHIFTS.has(opcode)) return result;
  return cursor.unlessUndefined("shift", result, () => terms.ule(terms.constant(width, width), b));
}

function cast(cursor: Cursor, instruction: Instruction): Value {
  const { opcode, operands: [source], type } = instruction;
  if (source.type.kind === "pointer" && type.kind === "pointer") {
    return operandValue(cursor, source);
  }
  const term = operandTerm(cursor, source), width = cursor.layout.bitsOf(type);
  if (width === 0) malformed(cursor, "a cast to a type without a size");
  if (opcode !== "bitcast" && (type.kind === "vector" || source.type.kind === "vector")) {
    throw new Unsupported("vector arithmetic, or an unusual float format");
  }
  if (opcode === "inttoptr" && term.op !== "const") cursor.registry.makesPointers = true;
  if (opcode.includes("fp")) {
    const fits = (source.type.kind === "float") === opcode.startsWith("fp") &&
      (type.kind === "float") === !opcode.startsWith("fpto");
    return fits ? floatCast(cursor, opcode, term, width) : malformed(cursor, `a wrong ${opcode}`);
  }
  return terms.resize(term, width, opcode === "sext");
}

function elementAddress(cursor: Cursor, { operands, subject }: Instruction): Address {
  const { layout } = cursor;
  if (operands[0].type.kind !== "pointer") throw new Unsupported("a vector of pointers");
  let { root, offset, indices, field } = asAddress(operandValue(cursor, operands[0]));
  const advance = (index: Index): void => {
    const { term, scale, count = Infinity } = index;
    const steps = term.op === "const" ? Number(toSigned(term.value, term.width)) : NaN;
    const isPlain = index.count === undefined || (steps >= 0 && steps < count);
    if (isPlain && Math.abs(steps * scale) < LARGEST_OFFSET) offset += steps * scale;
    else if (scale > 0) indices = [...indices, index];
  };
  let type = subject!;
  operands.slice(1).forEach((operand, depth) => {
    const term = terms.resize(operandTerm(cursor, operand), layout.pointerBits, true);
    if (depth === 0) {
      // `(&a[n])[-1]` is fine, so arithmetic on the pointer ends the claims about its indices.
      const moves = term.op !== "const" || term.value !== 0n;
      if (moves) indices = indices.map(({ term, scale }) => ({ term, scale }));
      return advance({ term, scale: layout.sizeOf(type) });
    }
    const part = layout.partOf(type, type.kind === "struct" ? Number(term.value) : 0);
    if (!part) malformed(cursor, "an index into a type without parts");
    if (type.kind !== "struct") {
      advance({ term, scale: layout.sizeOf(part.type), count: claimedLength(type) });
    } else {
      offset += part.offset;
      const isArray = claimedLength(part.type) !== undefined && indices.length === 0;
      field = isArray ? { start: offset, end: offset + layout.sizeOf(part.type) } : undefined;
    }
    type = part.type;
  });
  return { root, offset, indices, field };
}

/** Arrays of no or one element often stand for longer ones at the end of a struct. */
function claimedLength(type: Type): number | undefined {
  return type.kind === "array" && type.length > 1 ? type.length : undefined;
}

function aggregatePart(cursor: Cursor, instruction: Instruction): Value {
  const { layout } = cursor, { opcode, operands, indices } = instruction;
  const whole = cursor.scalars(operandValue(cursor, operands[0]));
  let { type } = operands[0], first = 0;
  for (const index of indices) {
    const length = type.kind === "struct" ? type.fields.length : "length" in type ? type.length : 0;
    if (index >= length) malformed(cursor, "the value has no such part");
    for (let i = 0; i < index; i++) first += leavesOf(layout, layout.partOf(type, i)!.type).length;
    type = layout.partOf(type, index)!.type;
  }
  const count = leavesOf(layout, type).length;
  if (opcode === "extractvalue") return valueOf(type, whole.slice(first, first + count));
  return whole.toSpliced(first, count, ...cursor.scalars(operandValue(cursor, operands[1])));
}
