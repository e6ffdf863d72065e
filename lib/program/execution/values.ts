// What a variable holds on one path: a number, a pointer into a known block, or a term over inputs.

import { toSigned } from "../../term/bits.ts";
import { constant, rebuild } from "../../term/build.ts";
import { applyOp } from "../../term/evaluate.ts";
import { Term } from "../../term/term.ts";
import { nullPage, type Span } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";

/** Thrown where a path does what only the general lowering can model. */
export class Stuck extends Error {}

/** Pointers further than this from their blocks could wrap around, on a target of 32 bits. */
const FARTHEST = 2 ** 28;

/** `size` bytes from `start` on; they repeat if the cell was filled in. */
export interface Cell {
  readonly start: number;
  readonly size: number;
  readonly value: Value;
}

/** One life of an object. */
export interface Block {
  readonly object: MemoryObject;
  readonly size: number;
  /** How many blocks of the heap came before it on its path. */
  readonly serial: number;
  alive: boolean;
  /** The line where it died. */
  endedAt: number;
  /** By offset, the cell of each byte that has been read or written. */
  bytes: (Cell | undefined)[] | undefined;
}

export class Pointer {
  /** @param member The member array that it was taken from. */
  constructor(readonly block: Block, readonly offset: number, readonly member?: Span) {}
}

/** An array of the call stack, from its top down. What lay above a cell that is written is dead. */
export class Saved {
  constructor(readonly depth: bigint, readonly value: Value, readonly below: Saved | undefined) {}
}

/** The part of `array` that is not above `depth`. */
export function upTo(array: Value | undefined, depth: bigint): Saved | undefined {
  let top = array instanceof Saved ? array : undefined;
  while (top && top.depth > depth) top = top.below;
  return top;
}

function onStack({ op }: Term, [array, depth, value]: readonly Value[]): Value {
  if (op === "filled") return new Saved(-1n, array, undefined);
  if (typeof depth !== "bigint" || op === "splice") throw new Stuck();
  if (op === "store") return new Saved(depth, value, upTo(array, depth - 1n));
  const top = upTo(array, depth);
  // Rewriting drops a store of the value that the array was filled with.
  return top && (top.depth === depth || top.depth < 0n) ? top.value : null;
}

/** `null` depends on where blocks lie. That does no harm until something depends on it. */
export type Value = bigint | Pointer | Term | Saved | null;

export function fromTerm(term: Term): Value {
  return term.op === "const" ? term.value : term;
}

export function toTerm(value: Value, width: number): Term {
  if (typeof value === "bigint") return constant(value, width);
  if (value instanceof Term) return value;
  throw new Stuck();
}

export function moved(pointer: Pointer, bytes: number, width: number): Pointer | null {
  const offset = pointer.offset + bytes;
  const isNear = Math.abs(offset) <= (width < 32 ? pointer.block.size + 1 : FARTHEST);
  return isNear ? new Pointer(pointer.block, offset, pointer.member) : null;
}

const isInside = ({ block, offset }: Pointer): boolean =>
  offset >= 0 && offset < block.size && !block.object.isMarker;
const isValid = ({ block, offset }: Pointer): boolean => offset >= 0 && offset <= block.size;

function onTwoPointers({ op, width }: Term, a: Pointer, b: Pointer): Value {
  if (a.block !== b.block) {
    const differ = a.block.alive && b.block.alive && isInside(a) && isInside(b);
    return op === "eq" && differ ? 0n : null;
  }
  if (op === "eq") return a.offset === b.offset ? 1n : 0n;
  if (op === "sub") return BigInt.asUintN(width, BigInt(a.offset - b.offset));
  if (op === "ult" && isValid(a) && isValid(b)) return a.offset < b.offset ? 1n : 0n;
  return null;
}

function onPointer(term: Term, a: Value, b: Value): Value {
  if (a instanceof Pointer && b instanceof Pointer) return onTwoPointers(term, a, b);
  const { op, width, args } = term, pointer = a instanceof Pointer ? a : b as Pointer;
  const number = pointer === a ? b : a;
  if (typeof number !== "bigint") return null;
  if (op === "eq" || op === "ult") {
    // No object lies in the first page or in the last.
    const page = nullPage(args[0].width), signed = toSigned(number, args[0].width);
    if (signed >= page || signed < -page || !isValid(pointer)) return null;
    return op === "ult" && (signed < 0n) === (pointer === a) ? 1n : 0n;
  }
  if (op !== "add" && (op !== "sub" || pointer !== a)) return null;
  return moved(pointer, Number(toSigned(number, width)) * (op === "add" ? 1 : -1), width);
}

/** The operation of `term`, which is no choice, on `values`. */
export function apply(term: Term, values: readonly Value[]): Value {
  if (term.indexWidth > 0 || term.op === "select") return onStack(term, values);
  let isNumber = true, isPlain = true;
  for (const value of values) {
    if (typeof value === "bigint") continue;
    isNumber = false;
    isPlain &&= value instanceof Term;
  }
  if (isNumber) return applyOp(term, values as bigint[]) as bigint;
  if (isPlain) {
    return fromTerm(rebuild(term, values.map((one, i) => toTerm(one, term.args[i].width))));
  }
  // One operand of a condition can settle it.
  if (term.width === 1 && term.op === "and" && values.includes(0n)) return 0n;
  if (term.width === 1 && term.op === "or" && values.includes(1n)) return 1n;
  return values.length === 2 && !values.includes(null)
    ? onPointer(term, values[0], values[1])
    : null;
}
