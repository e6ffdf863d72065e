// Instructions without effects, which may also be constant expressions.

import { badShiftCount } from "../../../checks/shift.ts";
import { BINARY_OPCODES, CAST_OPCODES } from "../../../llvm/instructions.ts";
import { Flag, type Instruction } from "../../../llvm/module.ts";
import * as terms from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { nullPage } from "../../memory/address.ts";
import { mayTolerate } from "../../memory/rewrite/tolerance.ts";
import type { Cursor } from "../context.ts";
import { producerOf, stripCasts } from "../survey/survey.ts";
import { leavesOf, Unsupported, type Value, valueOf } from "../value.ts";
import { elementAddress, memberAddress, pointerFrom } from "./addresses.ts";
import { checkInstruction, DIVISIONS, isUnmarked, SHIFTS } from "./faults.ts";
import { floatArithmetic, floatCast, floatComparison } from "./floats.ts";
import { malformed, operandTerm, operandValue } from "./operands.ts";
import { elementOf, lanewise, rearrange } from "./vectors.ts";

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

/** These pass on which bits were never written; the other operations need all of theirs. */
const BITWISE: ReadonlySet<string> = new Set(["and", "or", "xor"]);

export function evaluatePure(cursor: Cursor, instruction: Instruction): Value {
  const { opcode, operands, type } = instruction;
  if (instruction.flags & Flag.fastMath) throw new Unsupported("floats under -ffast-math");
  if (CAST_OPCODES.has(opcode)) return cast(cursor, instruction);
  if (BINARY_OPCODES.has(opcode) || instruction.predicate) {
    const [a, b] = operands;
    return a.type.kind === "vector"
      ? lanewise(cursor, operands, (x, y) => binary(cursor, instruction, x, y))
      : binary(cursor, instruction, operandTerm(cursor, a), operandTerm(cursor, b));
  }
  switch (opcode) {
    case "getelementptr":
      return elementAddress(cursor, instruction);
    case "member":
      return memberAddress(cursor, instruction);
    case "fneg":
      if (elementOf(type).kind !== "float") throw new Unsupported("this float format");
      return lanewise(cursor, operands, (term) => {
        cursor.demand(term, "arithmetic");
        return terms.float("fneg", [term], term.width);
      });
    case "freeze":
      return operandValue(cursor, operands[0]);
    case "select": {
      if (operands[0].type.kind === "vector") return lanewise(cursor, operands, terms.ite);
      const [[condition], yes, no] = operands.map((o) => cursor.scalars(operandValue(cursor, o)));
      const differ = yes.length !== no.length || yes.some(({ width }, i) => width !== no[i].width);
      if (condition?.width !== 1 || differ) {
        malformed(cursor, "a select has operands of the wrong type");
      }
      cursor.demand(condition, "a branch");
      return valueOf(type, yes.map((leaf, i) => terms.ite(condition, leaf, no[i])));
    }
    case "extractvalue":
    case "insertvalue":
      return aggregatePart(cursor, instruction);
    case "extractelement":
    case "insertelement":
    case "shufflevector":
      return rearrange(cursor, instruction);
    default:
      throw new Unsupported(`the instruction ${opcode}`);
  }
}

function binary(cursor: Cursor, instruction: Instruction, a: Term, b: Term): Term {
  const { opcode, operands: [{ type }], predicate, flags } = instruction;
  const isFloat = elementOf(type).kind === "float";
  if (type.kind === "vector" && !isFloat && opcode.startsWith("f")) {
    throw new Unsupported("this float format");
  }
  if (a.width !== b.width || isFloat !== opcode.startsWith("f")) {
    malformed(cursor, `${opcode} has operands of the wrong type`);
  }
  if (!BITWISE.has(opcode) && !(SHIFTS.has(opcode) && b.op === "const")) {
    for (const operand of [a, b]) cursor.demand(operand, predicate ? "a branch" : "arithmetic");
  }
  if (predicate) {
    const result = isFloat ? floatComparison(predicate, a, b) : COMPARISONS.get(predicate)?.(a, b);
    if (!result) malformed(cursor, `no such comparison: ${predicate}`);
    return mayTolerate(cursor.registry.options)
      ? inFirstPage(cursor, instruction, a, result)
      : result;
  }
  if (isFloat) return floatArithmetic(cursor, opcode, a, b);
  if (isUnmarked(cursor, instruction, a, b)) checkInstruction(cursor, instruction, a, b);
  const result = terms[opcode as IntegerOpcode](a, b), { width } = b;
  if (width === 64 && instruction.name.startsWith("bf.")) noteWideField(cursor, instruction, b);
  // By SV-COMP's rules a task has no undefined behaviour besides what its property is about.
  if (cursor.registry.options.svComp || flags & Flag.sanitizer) return result;
  if (DIVISIONS.has(opcode)) {
    return cursor.unlessUndefined(
      "div-by-zero",
      result,
      () => terms.eq(b, terms.constant(0, width)),
    );
  }
  if (!SHIFTS.has(opcode)) return result;
  return cursor.unlessUndefined("shift", result, () => badShiftCount(width, b).fails);
}

/** SV-COMP lets an object lie in the first page, and some tasks rest on that. Here none does. */
function inFirstPage(
  cursor: Cursor,
  { operands: [left, right], predicate }: Instruction,
  a: Term,
  result: Term,
): Term {
  const page = nullPage(a.width),
    isLow = right.kind === "number" && right.value > 1n && right.value < page;
  if (!isLow || predicate[0] !== "u") return result;
  if (producerOf(left, cursor.frame?.survey.definitions ?? [])?.opcode !== "ptrtoint") {
    return result;
  }
  const mayBeObject = terms.ult(
    terms.sub(a, terms.constant(page, a.width)),
    terms.constant(-2 * page, a.width),
  );
  return cursor.approximateIf(mayBeObject, result, "the order of an address and a small number");
}

/** Lists the read of a bit-field of more than 32 bits, if GCC would compute with it differently. */
function noteWideField(cursor: Cursor, { opcode, name }: Instruction, { value }: Term): void {
  const isWide = opcode === "ashr"
    ? value < 32n
    : name.startsWith("bf.clear") && value >= 2n ** 32n &&
      (value & value + 1n) === 0n;
  if (!isWide || !cursor.registry.options.builtByGcc) return;
  cursor.registry.takeForGranted(
    "A wide bit-field is computed with in 64 bits, as clang does. GCC uses the field's own width.",
    cursor.position,
  );
}

function cast(cursor: Cursor, instruction: Instruction): Value {
  const { opcode, operands, type } = instruction, [source] = operands;
  if (source.type.kind === "pointer" && type.kind === "pointer") {
    return operandValue(cursor, source);
  }
  const from = elementOf(source.type), to = elementOf(type);
  const width = cursor.layout.bitsOf(opcode === "bitcast" ? type : to);
  if (width === 0) malformed(cursor, "a cast to a type without a size");
  if (opcode === "bitcast") return terms.resize(operandTerm(cursor, source), width, false);
  if (opcode.includes("fp")) {
    const fits = (from.kind === "float") === opcode.startsWith("fp") &&
      (to.kind === "float") === !opcode.startsWith("fpto");
    if (!fits && (from !== source.type || to !== type)) throw new Unsupported("this float format");
    if (!fits) malformed(cursor, `a wrong ${opcode}`);
    return lanewise(cursor, operands, (term) => {
      cursor.demand(term, "arithmetic");
      return floatCast(cursor, opcode, term, width, to === type);
    });
  }
  const result = lanewise(cursor, operands, (term) => terms.resize(term, width, opcode === "sext"));
  if (opcode === "inttoptr") return pointerFrom(cursor, result);
  const named = opcode === "ptrtoint" ? stripCasts(source) : undefined;
  if (named?.kind === "global" && cursor.translation.calls.functionAt(named.key)) {
    cursor.registry.takeForGranted(
      "Nothing depends on the bits of a function's address.",
      cursor.position,
    );
  }
  return opcode === "zext" && width > 8 ? fromBoolean(cursor, instruction, result) : result;
}

/** A `_Bool` in memory may hold any byte. Compilers differ on the number that they make of it. */
function fromBoolean(cursor: Cursor, { operands: [source] }: Instruction, value: Term): Term {
  if (!cursor.frame || cursor.registry.options.svComp || cursor.layout.bitsOf(source.type) > 1) {
    return value;
  }
  const { definitions } = cursor.frame.survey, test = producerOf(source, definitions);
  const isRead = test?.opcode === "trunc" || test?.name.startsWith("loadedv");
  if (!isRead || producerOf(test!.operands[0], definitions)?.opcode !== "load") return value;
  const byte = operandTerm(cursor, test!.operands[0]);
  return cursor.approximateIf(
    terms.ult(terms.constant(1, byte.width), byte),
    value,
    "a _Bool above 1",
  );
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
