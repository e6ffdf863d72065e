// Whether an access fits, as a term in which no sum or product can wrap around.

import { and, constant, FALSE, mul, sub, udiv, ule, ult } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { type Index, sumOf } from "../address.ts";
import { gcd, modulo } from "../analysis/offsets.ts";

/** Whether `length` bytes at `offset` plus `indices` lie within `count` units from offset 0. */
export function fits(
  offset: number,
  indices: readonly Index[],
  length: Term,
  count: Term,
  unit: number,
): Term {
  const { width } = count, word = (value: number): Term => constant(value, width);
  const modulus = gcd(...indices.map(({ scale }) => scale)), bytes = Number(length.value);
  if (length.op === "const" && unit > 0 && modulus === 0) {
    return offset < 0 || offset + bytes >= 2 ** width
      ? FALSE
      : ule(word(Math.ceil((offset + bytes) / unit)), count);
  }
  const size = mul(count, word(unit));
  if (length.op === "const" && modulus > 0) {
    // Counting in elements keeps products, which could wrap, out of the test.
    const end = modulo(offset, modulus) + bytes;
    const element = sumOf(word(Math.floor(offset / modulus)), indices, modulus);
    if (end === 0 && modulus === unit) return ule(element, count);
    if (end <= modulus && modulus === unit) return ult(element, count);
    if (end === modulus) return ult(element, udiv(size, word(modulus)));
    if (end >= 2 ** width) return FALSE;
    return and(ule(word(end), size), ule(element, udiv(sub(size, word(end)), word(modulus))));
  }
  const start = sumOf(word(offset), indices);
  return and(ule(start, size), ule(length, sub(size, start)));
}
