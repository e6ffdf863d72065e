// Gives objects their addresses. Each sits in the middle of an aligned slot of its own, as large
// as the address space allows, so that a pointer's high bits tell its object even when it has
// moved somewhat past either end.

import { InputError } from "../../../support/errors.ts";

export interface Slot {
  readonly bits: number;
  readonly base: bigint;
}

/** The most that a slot is given without need; more than any machine can allocate. */
const AMPLE_BITS = 48;

/** The addresses from `start` up to but not including `end`. */
export interface Stretch {
  readonly start: bigint;
  readonly end: bigint;
}

/** Slots of these sizes from the address 2^`first` on; `undefined` if they pass `limit`. */
function arrange(
  bits: readonly number[],
  first: number,
  taken: readonly Stretch[],
  limit: bigint,
): Slot[] | undefined {
  const slots = new Array<Slot>(bits.length);
  let next = 1n << BigInt(bits.reduce((a, b) => Math.max(a, b), first));
  for (const i of [...bits.keys()].sort((a, b) => bits[b] - bits[a])) {
    const size = 1n << BigInt(bits[i]);
    for (const { start, end } of taken) {
      if (start < next + size && end > next) next = (end + size - 1n) / size * size;
    }
    slots[i] = { bits: bits[i], base: next + size / 2n };
    if ((next += size) > limit) return undefined;
  }
  return slots;
}

/**
 * A slot for each of `sizes`, in bytes; `Infinity` if it is not known. When space runs out, the
 * largest objects get slots that are too small for them.
 * @param reserved The addresses below this are taken.
 * @param fixed Further addresses that are taken.
 */
export function placeObjects(
  sizes: readonly number[],
  pointerBits: number,
  reserved: number,
  fixed: readonly Stretch[] = [],
): Slot[] {
  // Leaving the upper half free keeps even an oversized object from wrapping round to null.
  const limit = 1n << BigInt(pointerBits === 16 ? 16 : pointerBits - 1);
  const needOf = (size: number): number => size < Infinity ? Math.ceil(Math.log2(size + 1)) + 1 : 0;
  const needs = sizes.map(needOf), first = needOf(reserved / 2);
  const taken = fixed.toSorted((a, b) => Number(a.start - b.start));
  const attempt = (least: number, most: number): Slot[] | undefined =>
    arrange(needs.map((need) => Math.min(Math.max(need, least), most)), first, taken, limit);
  let most = pointerBits - 2;
  while (most > first && !attempt(2, most)) most--;
  for (let least = Math.min(AMPLE_BITS, most); least >= 2; least--) {
    const slots = attempt(least, most);
    if (slots) return slots;
  }
  throw new InputError(`${sizes.length} objects do not fit ${pointerBits}-bit addresses`);
}
