// Tells the writes that initialise a local from those that change it, and finds what they leave open.

import type { SourceType } from "../../../llvm/debug.ts";
import type { Instruction, Operand } from "../../../llvm/module.ts";
import type { Span } from "../../memory/address.ts";
import type { Cursor } from "../context.ts";
import { baseOf, calleeKey, producerOf } from "./survey.ts";

/** Clang names the addresses that the source computes, and those of an initialiser's elements. */
const COMPUTED = /^(arrayidx|arraydecay|add\.ptr|incdec\.ptr)/;

/** Whether `write`, through `pointer`, is part of the initialisation of a local. */
export function initialises(cursor: Cursor, write: Instruction, pointer: Operand): boolean {
  const { symbol, survey: { definitions }, locals, registers } = cursor.frame!;
  for (
    let part = producerOf(pointer, definitions);
    part;
    part = producerOf(part.operands[0], definitions)
  ) {
    if (part.name.startsWith("arrayinit")) return true;
    if (part.opcode !== "getelementptr" && part.opcode !== "member") break;
    if (COMPUTED.test(part.name)) return false;
  }
  const base = baseOf(pointer, definitions);
  if (base.kind !== "local") return false;
  const object = locals.get(base.slot)?.object;
  if (!object?.readOnly && !registers.has(base.slot)) return false;
  const isWhole = (other: Instruction): boolean => {
    const [value, target, , length] = other.operands;
    if (other.opcode !== "store" && !calleeKey(other).startsWith("llvm.memcpy")) return false;
    const bytes = length?.kind === "number"
      ? Number(length.value)
      : cursor.layout.sizeOf(value.type);
    return producerOf(target, definitions)?.result === base.slot &&
      (!object || bytes === object.unit);
  };
  // After a write of the whole, and in the same block, nothing is left to initialise.
  const wholes = symbol.blocks.flat().filter(isWhole);
  const block = symbol.blocks.find((block) => block.includes(write))!;
  if (object?.type.kind === "record" || object?.type.kind === "array") {
    return !block.slice(0, block.indexOf(write)).some(isWhole);
  }
  return wholes.length === 0 || wholes[0] === write;
}

/** The bytes of the unions in a constant of `type` that lie past the member that it sets. */
export function restOfUnions(
  cursor: Cursor,
  constant: Operand,
  type: SourceType,
  offset: number = 0,
): Span[] {
  const { layout } = cursor;
  if (constant.kind !== "aggregate" || (type.kind !== "record" && type.kind !== "array")) return [];
  return constant.elements.flatMap((element, i) => {
    const within = layout.partOf(constant.type, i)?.offset ?? 0, start = offset + within;
    const bytes = layout.sizeOf(element.type);
    if (type.kind === "array") {
      return 8 * bytes === type.element.bits
        ? restOfUnions(cursor, element, type.element, start)
        : [];
    }
    if (type.isUnion) return i > 0 ? [{ start, end: start + bytes }] : [];
    const member = type.members.find(({ bitOffset, bits }) =>
      bitOffset === 8 * within && bits === 8 * bytes
    );
    return member ? restOfUnions(cursor, element, member.type, start) : [];
  });
}
