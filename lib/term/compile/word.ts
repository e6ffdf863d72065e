// How compiled code holds a bit-vector. The forms are those that V8 keeps in machine registers:
// an int32 up to 32 bits, a BigInt above. Widths 32 and 64 are signed, all others unsigned.

export type Word = number | bigint;

/** The widest bit-vector that is held in a `number`. */
export const NARROW = 32;

/** The word for the low `width` bits of `value`. */
export function toWord(value: bigint, width: number): Word {
  const bits = isSigned(width) ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
  return width <= NARROW ? Number(bits) | 0 : bits;
}

/** The unsigned value of a word. */
export function fromWord(word: Word, width: number): bigint {
  return BigInt.asUintN(width, BigInt(word));
}

function isSigned(width: number): boolean {
  return width === 32 || width === 64;
}

// The rest builds source text. Every result is an operand: it needs no further parentheses.

/** Source for the word with this value. */
export function literal(value: bigint, width: number): string {
  const word = toWord(value, width);
  const text = width <= NARROW ? `${word}` : `${word}n`;
  return word < 0 ? `(${text})` : text;
}

/** Source that cuts the integer `code`, a BigInt if `width` is wide, down to a word. */
export function cut(code: string, width: number): string {
  if (width === 32) return `(${code}|0)`;
  if (width < 32) return `((${code})&${2 ** width - 1})`;
  return `BigInt.as${isSigned(width) ? "Int" : "Uint"}N(${width},${code})`;
}

/** Source that reads the word `code` as an unsigned integer. */
export function unsigned(code: string, width: number): string {
  if (!isSigned(width)) return code;
  return width === 32 ? `(${code}>>>0)` : `BigInt.asUintN(64,${code})`;
}

/** Source that reads the word `code` as a signed integer. */
export function signed(code: string, width: number): string {
  if (isSigned(width)) return code;
  return width < 32 ? `(${code}<<${32 - width}>>${32 - width})` : `BigInt.asIntN(${width},${code})`;
}

/** Source for the low 32 bits of a BigInt, by way of scratch memory: `Number` is ten times slower. */
function lowHalf(code: string): string {
  return `(long[0]=${code},int[0])`;
}

/** Source that turns the integer `code`, of the type that `from` bits have, into a word. */
export function convert(code: string, from: number, to: number): string {
  if (from <= NARROW) return cut(to <= NARROW ? code : `BigInt(${code})`, to);
  return cut(to <= NARROW ? lowHalf(code) : code, to);
}

/** Source for the word `code` as an index: a `number` where that is cheap, which is nearly always. */
export function asIndex(code: string, width: number): string {
  if (width <= NARROW) return unsigned(code, width);
  const small = `${code}>=0n&&${code}<${2 ** 31}n`;
  return `(${small}?${lowHalf(code)}:${unsigned(code, width)})`;
}
