// The instructions that compute addresses, and what they say of the arrays and structs on the way.

import { pointerFault } from "../../../checks/pointer.ts";
import type { SourceType } from "../../../llvm/debug.ts";
import type { Instruction, Operand, Type } from "../../../llvm/module.ts";
import { toSigned } from "../../../term/bits.ts";
import { add, constant, ite, ne, resize, sub, ult } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { nameOfPart } from "../../display.ts";
import { type Address, type Container, type Index } from "../../memory/address.ts";
import { boundsMembers } from "../../options.ts";
import type { Cursor } from "../context.ts";
import { staticObject } from "../globals.ts";
import { baseOf, producerOf } from "../survey/survey.ts";
import { asAddress, Unsupported, type Value } from "../value.ts";
import { malformed, operandTerm, operandValue } from "./operands.ts";

/** Constant displacements up to this size are kept as plain numbers. */
const LARGEST_OFFSET = 2 ** 48;

/** Arrays of no or one element often stand for longer ones at the end of a struct. */
function claimedLength(type: Type): number | undefined {
  return type.kind === "array" && type.length > 1 ? type.length : undefined;
}

/** `address` as that of a struct, which frees it of a member that the struct encloses. */
function asStruct(address: Address, size: number, leading: readonly number[]): Address {
  const { offset, indices, member } = address;
  const container: Container = { offset, depth: indices.length, size, leading };
  if (!member) return address.container ? address : { ...address, container };
  const encloses = member.depth === indices.length &&
    offset + size >= member.offset + member.size &&
    (offset < member.offset || (offset === member.offset && leading.includes(member.size)));
  return encloses ? { ...address, member: undefined } : address;
}

function asMember(address: Address, size: number, isTrailing: boolean): Address {
  const { offset, indices } = address;
  return { ...address, member: { offset, depth: indices.length, size, isTrailing } };
}

/** The sizes of the arrays that a value of `type` starts with. */
function leadingArrays({ layout }: Cursor, type: Type): number[] {
  const sizes: number[] = [];
  for (let part = layout.partOf(type, 0); part; part = layout.partOf(part.type, 0)) {
    if (part.type.kind === "array") sizes.push(layout.sizeOf(part.type));
  }
  return sizes;
}

/** On a small target, clang drops the high bits of an index that is wider than a pointer. */
function checkTruncation(cursor: Cursor, operand: Operand, index: Term): void {
  const producer = cursor.frame && producerOf(operand, cursor.frame.survey.definitions);
  if (producer?.opcode !== "trunc" || !/^idx/.test(producer.name)) return;
  const whole = operandTerm(cursor, producer.operands[0]);
  const fails = ne(whole, resize(index, whole.width, true));
  if (!cursor.registry.options.svComp) cursor.require(pointerFault("wraps", fails));
}

export function elementAddress(cursor: Cursor, instruction: Instruction): Address {
  const { layout, frame } = cursor, { operands, subject } = instruction;
  if (operands[0].type.kind !== "pointer") throw new Unsupported("a vector of pointers");
  let address = asAddress(operandValue(cursor, operands[0])), type = subject!;
  const advance = (index: Index): void => {
    const { term, scale, count = Infinity } = index, { offset, indices } = address;
    const steps = term.op === "const" ? Number(toSigned(term.value, term.width)) : NaN;
    const isPlain = index.count === undefined || (steps >= 0 && steps < count);
    const most = Math.min(LARGEST_OFFSET, 2 ** (term.width - 1));
    if (isPlain && Math.abs(steps * scale) < most) {
      address = { ...address, offset: offset + steps * scale };
    } else if (scale > 0) address = { ...address, indices: [...indices, index] };
  };
  const hasMembers = frame !== undefined && boundsMembers(cursor.registry.options);
  const source = hasMembers ? producerOf(operands[0], frame.survey.definitions) : undefined;
  // The type of a global's member, or a union's, only shows when it is indexed.
  const isMarked = source?.opcode === "member" && operands.length > 2 && claimedLength(type) &&
    (address.member?.offset !== address.offset || address.member.depth !== address.indices.length);
  if (isMarked) address = asMember(address, layout.sizeOf(type), true);
  let isArithmetic = false;
  operands.slice(1).forEach((operand, depth) => {
    const term = resize(operandTerm(cursor, operand), layout.pointerBits, true);
    checkTruncation(cursor, operand, term);
    cursor.demand(term, "an address");
    if (depth === 0) {
      // `(&a[n])[-1]` is fine, so arithmetic on the pointer ends the claims about its indices.
      isArithmetic = term !== cursor.word(0);
      const indices = address.indices.map(({ term, scale }) => ({ term, scale }));
      if (isArithmetic) address = { ...address, indices };
      return advance({ term, scale: layout.sizeOf(type) });
    }
    const part = layout.partOf(type, type.kind === "struct" ? Number(term.value) : 0);
    if (!part) malformed(cursor, "an index into a type without parts");
    if (type.kind !== "struct") {
      isArithmetic ||= term !== cursor.word(0);
      advance({ term, scale: layout.sizeOf(part.type), count: claimedLength(type) });
    } else {
      if (hasMembers) address = asStruct(address, layout.sizeOf(type), leadingArrays(cursor, type));
      address = { ...address, offset: address.offset + part.offset };
      const isLast = Number(term.value) === type.fields.length - 1;
      const isClaimed = part.type.kind === "array" && part.type.length > (isLast ? 1 : 0);
      if (hasMembers && isClaimed) address = asMember(address, layout.sizeOf(part.type), isLast);
    }
    type = part.type;
  });
  if (isArithmetic && frame && cursor.enabled("pointer-overflow")) {
    cursor.emit({ kind: "derive", to: address, isExact: true, site: cursor.site() });
  }
  return address;
}

/** The member of `type`, or of an element of it, that starts at the bit `offset`. */
function memberAt(
  type: SourceType,
  offset: number,
): { type: SourceType; isLast: boolean } | undefined {
  while (type.kind === "array" && type.element.bits > 0) {
    type = type.element;
    offset %= type.bits;
  }
  if (type.kind !== "record" || type.isUnion) return undefined;
  const member = type.members.find(({ bitOffset, bits }) => bitOffset === offset && bits > 0);
  return member && { type: member.type, isLast: member === type.members.at(-1) };
}

/** The address of a member that clang has marked. In that of a global, LLVM has folded it away. */
export function memberAddress(cursor: Cursor, { operands: [pointer], result }: Instruction): Value {
  const value = operandValue(cursor, pointer), { symbol, survey } = cursor.frame!;
  const base = pointer.kind === "local" ? undefined : baseOf(pointer, survey.definitions);
  const global = base?.kind === "global"
    ? cursor.translation.module.symbols.get(base.key)
    : undefined;
  if (!global || result < 0 || !boundsMembers(cursor.registry.options)) return value;
  const address = asAddress(value), { type } = global.debug.variable(global.description);
  const member = address.indices.length === 0 ? memberAt(type, 8 * address.offset) : undefined;
  const isArray = member?.type.kind === "array" &&
    member.type.bits > (member.isLast ? member.type.element.bits : 0);
  // Through a cast, the source may mean another type: then it goes on to use it as that.
  const isPlain = (): boolean =>
    !symbol.blocks.some((block) =>
      block.some(({ opcode, operands }) =>
        (opcode === "load" || opcode === "store" || opcode === "getelementptr") &&
        producerOf(operands[Number(opcode === "store")], survey.definitions)?.result === result
      )
    );
  return isArray && !member.isLast && isPlain()
    ? asMember(address, member.type.bits / 8, false)
    : value;
}

/** Whether `operand` may have been cast to a pointer to a struct, which the IR does not show. */
function mayBeCast({ frame }: Cursor, operand: Operand): boolean {
  const { opcode, operands: [from] = [], subject } =
    producerOf(operand, frame!.survey.definitions) ?? {};
  if (opcode === "getelementptr") {
    return (subject!.kind === "array" ? subject!.element : subject!).kind !== "struct";
  }
  const type = opcode === "load" && from.kind === "local"
    ? frame!.registers.get(from.slot)?.type
    : undefined;
  return opcode === "inttoptr" || opcode === "call" ||
    (type?.kind === "pointer" && type.target().kind !== "record");
}

/** The `value` of `operand` as one of `type`: a pointer to a struct may be that of a container. */
export function convertedTo(
  cursor: Cursor,
  operand: Operand,
  value: Value,
  type?: SourceType,
): Value {
  if (type?.kind !== "pointer" || operand.type.kind !== "pointer") return value;
  const target = type.target();
  if (
    target.kind !== "record" || !boundsMembers(cursor.registry.options) ||
    !mayBeCast(cursor, operand)
  ) return value;
  const leading: number[] = [];
  for (let part: SourceType | undefined = target; part;) {
    part = part.kind === "record"
      ? part.members[0]?.type
      : part.kind === "array"
      ? part.element
      : undefined;
    if (part?.kind === "array") leading.push(part.bits / 8);
  }
  const address = asAddress(value);
  return address.root.op === "const" ? value : asStruct(address, target.bits / 8, leading);
}

/** The pointer that the program makes of `number`. */
export function pointerFrom(cursor: Cursor, number: Term): Term {
  const { registry, position } = cursor, { width } = number;
  if (number.op !== "const") registry.makesPointers = true;
  else if (number.value > 0n) registry.literals.add(number.value);
  return (registry.options.regions ?? []).reduce((pointer, { start, size, access }) => {
    const offset = sub(number, constant(start, width)), name = `0x${start.toString(16)}`;
    const base = staticObject(cursor, `region ${name}`, () => ({
      name: `(*${name})`,
      storage: "static",
      position,
      type: { kind: "unknown", bits: 8 * size },
      unit: size,
      content: "system",
      readOnly: access === "ro",
      changes: access === "device" ? "always" : undefined,
      address: start,
    }));
    return ite(ult(offset, constant(size, width)), add(base, offset), pointer);
  }, number);
}

/** A typedef that lowers its type's alignment. */
const LOOSE_TYPEDEF = /DW_TAG_typedef.*align: (8|16|32)\b/;

/**
 * What the address of a scalar must be a multiple of. Clang asks for less than the type does in a
 * packed struct, but also where it sees a cast of a variable's bytes; other compilers do not.
 */
export function alignmentOf(cursor: Cursor, access: Instruction, type: Type): number {
  const { layout, translation } = cursor, { survey, symbol } = cursor.frame!;
  const { alignment, operands, name } = access, natural = layout.alignmentOf(type);
  if (alignment >= natural || !cursor.frame!.instrumented) return alignment;
  const pointer = operands.at(-1)!, base = baseOf(pointer, survey.definitions);
  const last = producerOf(pointer, survey.definitions);
  const isField = last?.opcode === "member" || name.startsWith("bf.") ||
    producerOf(operands[0], survey.definitions)?.name.startsWith("bf.") ||
    (pointer.kind === "local" && last?.opcode === "getelementptr" &&
      last.subject!.kind === "struct");
  const global = base.kind === "global" ? translation.module.symbols.get(base.key) : undefined;
  const whole = base.kind === "local"
    ? survey.declared.get(base.slot)?.type
    : global?.debug.variable(global.description).type;
  if (isField || !whole) return alignment;
  const byte = nameOfPart("", whole, asAddress(operandValue(cursor, pointer)).offset, 1);
  const isInBytes = byte.name.endsWith("]") && byte.type.bits === 8;
  return isInBytes && !LOOSE_TYPEDEF.test(symbol.debug.source) ? natural : alignment;
}
