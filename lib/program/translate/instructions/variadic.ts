// Variadic functions. The extra arguments go into one object, laid out as the target passes them
// on the stack; a `va_list` that starts with its registers used up then reads only from there.

import { alignUp } from "../../../llvm/layout.ts";
import type { Instruction, Type } from "../../../llvm/module.ts";
import { POINTER } from "../../../llvm/types.ts";
import { add, and, constant } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { type Address, addressAt, shifted } from "../../memory/address.ts";
import type { Cursor, Local } from "../context.ts";
import { createScratch } from "../locals.ts";
import { type Argument, asAddress, asTerm, Unsupported, type Value } from "../value.ts";
import { addressIn, loadFrom, storeTo } from "./accesses.ts";

/** The targets whose `va_list` is known. */
const KNOWN = /^(i\d86|x86_64|arm|thumb|aarch64|riscv|mips|powerpc64le|avr|msp430|wasm|$)/;

/** A `va_list`: its size, where it keeps the stack pointer, and its 32-bit register counters. */
interface ListLayout {
  readonly size: number;
  readonly stack: number;
  readonly counters: readonly (readonly [offset: number, exhausted: number])[];
}

function listLayout({ translation: { module: { triple } }, layout }: Cursor): ListLayout {
  const isUnix = !/windows|mingw|cygwin/.test(triple);
  if (isUnix && triple.startsWith("x86_64")) {
    return { size: 8 + layout.pointerBits / 4, stack: 8, counters: [[0, 48], [4, 304]] };
  }
  if (isUnix && /^(aarch64|arm64)/.test(triple) && !triple.includes("apple")) {
    return { size: 32, stack: 0, counters: [[24, 0], [28, 0]] };
  }
  if (!KNOWN.test(triple)) throw new Unsupported(`variadic functions on ${triple}`);
  return { size: layout.pointerBits / 8, stack: 0, counters: [] };
}

function slotBytes({ translation, layout }: Cursor): number {
  return translation.module.triple.startsWith("avr") ? 1 : layout.pointerBits / 8;
}

/** Where an argument of `type` starts in its slots, how many bytes those take, and their alignment. */
function slotsOf(cursor: Cursor, type: Type): { skip: number; bytes: number; alignment: number } {
  const { layout } = cursor, slot = slotBytes(cursor), bytes = alignUp(layout.sizeOf(type), slot);
  const used = Math.ceil(layout.bitsOf(type) / 8);
  const alignment = /^i\d86/.test(cursor.translation.module.triple) ? 1 : layout.alignmentOf(type);
  return { skip: layout.bigEndian && used < slot ? slot - used : 0, bytes, alignment };
}

/** RISC-V passes the address of a scalar that needs more than two registers. */
function isIndirect({ translation, layout }: Cursor, type: Type): boolean {
  return translation.module.triple.startsWith("riscv") &&
    layout.bitsOf(type) > 2 * layout.pointerBits;
}

/** Puts the arguments after `...` into a new object. Returns that, and the copies that it points to. */
export function packArguments(cursor: Cursor, given: readonly Argument[]): Local[] {
  const { layout } = cursor, site = cursor.hiddenSite(), copies: Local[] = [];
  const args = given.map((argument): Argument => {
    if (!isIndirect(cursor, argument.type)) return argument;
    const copy = createScratch(cursor, layout.sizeOf(argument.type));
    storeTo(cursor, addressAt(copy.pointer), argument.type, argument.value, site);
    copies.push(copy);
    return { type: POINTER, value: copy.pointer };
  });
  let size = 0;
  const offsets = args.map(({ type, copied = type }) => {
    const { skip, bytes, alignment } = slotsOf(cursor, copied), start = alignUp(size, alignment);
    size = start + bytes;
    return start + skip;
  });
  const area = createScratch(cursor, size);
  args.forEach(({ type, value, copied }, i) => {
    const to = addressAt(area.pointer, offsets[i]);
    if (!copied) return storeTo(cursor, to, type, value, site);
    const length = cursor.word(layout.sizeOf(copied));
    cursor.emit({ kind: "copy", to, from: asAddress(value), length, site });
  });
  return [area, ...copies];
}

export function startList(cursor: Cursor, list: Address): void {
  const { stack, counters } = listLayout(cursor), area = cursor.frame!.extraArguments;
  if (!area) throw new Unsupported("va_start in a function without `...`");
  const put = (offset: number, type: Type, value: Term): void =>
    storeTo(cursor, shifted(list, offset), type, value, cursor.hiddenSite());
  put(stack, POINTER, area);
  for (const [offset, value] of counters) {
    put(offset, { kind: "int", bits: 32 }, constant(value, 32));
  }
}

export function copyList(cursor: Cursor, to: Address, from: Address): void {
  const length = constant(listLayout(cursor).size, cursor.layout.pointerBits);
  cursor.emit({ kind: "copy", to, from, length, site: cursor.hiddenSite() });
}

/** The address of the next argument in a `va_list` that a function has received as `list`. */
export function argumentsIn(cursor: Cursor, list: Value): Term {
  const { counters, stack } = listLayout(cursor);
  if (counters.length === 0) return cursor.scalars(list)[0];
  return asTerm(loadFrom(cursor, shifted(asAddress(list), stack), POINTER));
}

/** The argument of `type` at `pointer`, and the address of the one after it. */
export function takeArgument(cursor: Cursor, pointer: Term, type: Type): [Value, Term] {
  if (isIndirect(cursor, type)) throw new Unsupported("this argument from a va_list");
  const { skip, bytes, alignment } = slotsOf(cursor, type);
  const start = alignment > slotBytes(cursor)
    ? and(add(pointer, cursor.word(alignment - 1)), cursor.word(-alignment))
    : pointer;
  return [loadFrom(cursor, addressAt(start, skip), type), add(start, cursor.word(bytes))];
}

/** The `va_arg` instruction, which clang leaves to the back end on a few small targets. */
export function nextArgument(cursor: Cursor, { operands, type }: Instruction): Value {
  const list = shifted(addressIn(cursor, operands[0]), listLayout(cursor).stack);
  const [value, next] = takeArgument(cursor, asTerm(loadFrom(cursor, list, POINTER)), type);
  storeTo(cursor, list, POINTER, next, cursor.hiddenSite());
  return value;
}
