// Variadic functions. The extra arguments go into one object, laid out as the target passes them
// on the stack; a `va_list` that starts with its registers used up then reads only from there.

import { alignUp } from "../../llvm/layout.ts";
import type { Instruction, Type } from "../../llvm/module.ts";
import { POINTER } from "../../llvm/types.ts";
import { add, constant } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { type Address, addressAt } from "../memory/address.ts";
import type { Argument } from "./calls.ts";
import type { Cursor, Local } from "./context.ts";
import { asAddress, asTerm, Unsupported, type Value } from "./value.ts";
import { addressIn, createScratch, loadFrom, storeTo } from "./variables.ts";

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
  if (/^(powerpc-|s390|hexagon|xtensa)/.test(triple)) {
    throw new Unsupported(`variadic functions on ${triple}`);
  }
  return { size: layout.pointerBits / 8, stack: 0, counters: [] };
}

function slotBytes({ translation, layout }: Cursor): number {
  return translation.module.triple.startsWith("avr") ? 1 : layout.pointerBits / 8;
}

/** Puts the arguments after `...` into a new object. */
export function packArguments(cursor: Cursor, args: readonly Argument[]): Local {
  const { layout } = cursor, slot = slotBytes(cursor);
  const aligns = !/^i\d86/.test(cursor.translation.module.triple);
  let size = 0;
  const offsets = args.map(({ type, copied = type }) => {
    const start = alignUp(size, aligns ? layout.alignmentOf(copied) : 1),
      bytes = layout.sizeOf(copied);
    size = alignUp(start + bytes, slot);
    return layout.bigEndian && bytes < slot ? size - bytes : start;
  });
  const area = createScratch(cursor, size), site = cursor.hiddenSite();
  args.forEach(({ type, value, copied }, i) => {
    const to = addressAt(area.pointer, offsets[i]);
    if (!copied) return storeTo(cursor, to, type, value, site);
    const length = constant(layout.sizeOf(copied), layout.pointerBits);
    cursor.emit({ kind: "copy", to, from: asAddress(value), length, site });
  });
  return area;
}

export function startList(cursor: Cursor, list: Address): void {
  const { stack, counters } = listLayout(cursor), area = cursor.frame!.extraArguments;
  if (!area) throw new Unsupported("va_start in a function without `...`");
  const put = (offset: number, type: Type, value: Term): void =>
    storeTo(cursor, { ...list, offset: list.offset + offset }, type, value, cursor.hiddenSite());
  put(stack, POINTER, area);
  for (const [offset, value] of counters) {
    put(offset, { kind: "int", bits: 32 }, constant(value, 32));
  }
}

export function copyList(cursor: Cursor, to: Address, from: Address): void {
  const length = constant(listLayout(cursor).size, cursor.layout.pointerBits);
  cursor.emit({ kind: "copy", to, from, length, site: cursor.hiddenSite() });
}

/** The `va_arg` instruction, which clang leaves to the back end on a few small targets. */
export function nextArgument(cursor: Cursor, { operands, type }: Instruction): Value {
  const { layout } = cursor, list = addressIn(cursor, operands[0]), slot = slotBytes(cursor);
  if (listLayout(cursor).counters.length > 0 || layout.alignmentOf(type) > slot) {
    throw new Unsupported("the instruction va_arg on this target");
  }
  const pointer = asTerm(loadFrom(cursor, list, POINTER));
  const next = add(pointer, constant(alignUp(layout.sizeOf(type), slot), pointer.width));
  storeTo(cursor, list, POINTER, next, cursor.hiddenSite());
  return loadFrom(cursor, addressAt(pointer), type);
}
