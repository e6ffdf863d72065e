// Growing typed arrays, which hold all the bulk data of solvers and circuits.

import { OutOfMemory } from "../support/errors.ts";
import { allocate } from "../support/memory.ts";

type Numbers = Int8Array | Uint8Array | Int32Array | Float64Array;

/** Offsets into an array are 32-bit integers, and some are stored doubled. */
const MAX_LENGTH = 2 ** 29;

/** A copy of `array` with room for at least `length` elements; new ones are zero. */
export function grown<T extends Numbers>(array: T, length: number): T {
  if (length > MAX_LENGTH) throw new OutOfMemory("the formula is too large");
  const Kind = array.constructor as new (length: number) => T;
  const size = Math.min(MAX_LENGTH, Math.max(length, 2 * array.length));
  try {
    const larger = allocate(size * array.BYTES_PER_ELEMENT, () => new Kind(size));
    larger.set(array);
    return larger;
  } catch (cause) {
    throw new OutOfMemory("no memory is left for the formula", { cause });
  }
}
