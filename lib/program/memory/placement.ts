// Gives objects their addresses. Each sits in the middle of an aligned slot of its own, as large
// as the address space allows, so that a pointer's high bits tell its object even when it has
// moved somewhat past either end.

import { InputError } from "../../support/errors.ts";

export interface Slot {
  readonly bits: number;
  readonly base: bigint;
}

/** The most that a slot is given without need; more than any machine can allocate. */
const AMPLE_BITS = 48;

/**
 * A slot for each of `sizes`, in bytes; `Infinity` if it is not known. When space runs out, the
 * largest objects get slots that are too small for them.
 * @param reserved The addresses below this are taken.
 */
export function placeObjects(
  sizes: readonly number[],
  pointerBits: number,
  reserved: number,
): Slot[] {
  // Leaving the upper half free keeps even an oversized object from wrapping round to null.
  const space = pointerBits === 16 ? 2 ** 16 : 2 ** (pointerBits - 1);
  const needs = [reserved / 2, ...sizes].map((size) =>
    size < Infinity ? Math.ceil(Math.log2(size + 1)) + 1 : 0
  );
  const bitsFor = (least: number, most: number): number[] =>
    needs.map((need) => Math.min(Math.max(need, least), most));
  // The reserved slot comes first, and so takes the room of the largest.
  const fits = (bits: readonly number[]): boolean =>
    bits.slice(1).reduce((sum, b) => sum + 2 ** b, 2 ** bits.reduce((a, b) => Math.max(a, b))) <=
      space;
  let most = pointerBits - 2, least = Math.min(AMPLE_BITS, most);
  while (most > needs[0] && !fits(bitsFor(2, most))) most--;
  while (least > 2 && !fits(bitsFor(least, most))) least--;
  const bits = bitsFor(least, most);
  if (!fits(bits)) {
    throw new InputError(`${sizes.length} objects do not fit ${pointerBits}-bit addresses`);
  }
  const slots = new Array<Slot>(sizes.length);
  let next = 1n << BigInt(bits.reduce((a, b) => Math.max(a, b)));
  for (const i of [...sizes.keys()].sort((a, b) => bits[b + 1] - bits[a + 1])) {
    const size = 1n << BigInt(bits[i + 1]);
    slots[i] = { bits: bits[i + 1], base: next + size / 2n };
    next += size;
  }
  return slots;
}
