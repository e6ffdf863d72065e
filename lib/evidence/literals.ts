// Types and constants in C, exact to the bit, and text made safe for a comment or a shell.

import type { Interpretation } from "../program/program.ts";
import { toSigned } from "../term/bits.ts";
import { decode, formatOf, showFloat } from "../term/float/format.ts";

/** The C type and the suffix of constants and built-in functions, by a float's width. */
const FLOATS: Readonly<Record<number, readonly [string, string]>> = {
  16: ["_Float16", "f16"],
  32: ["float", "f"],
  64: ["double", ""],
  80: ["long double", "l"],
  128: ["long double", "l"],
};

const INTEGERS: readonly (readonly [number, string])[] = [
  [8, "char"],
  [16, "short"],
  [32, "int"],
  [64, "long long"],
];

/** A C type that is passed and returned like a value of `width` bits. */
export function cType(width: number, interpretation: Interpretation): string {
  if (interpretation === "float") return FLOATS[width][0];
  if (interpretation === "pointer") return "void *";
  if (interpretation === "bool" || width === 1) return "_Bool";
  const base = INTEGERS.find(([bits]) => width <= bits)?.[1] ?? "__int128";
  return interpretation === "unsigned"
    ? `unsigned ${base}`
    : base === "char"
    ? "signed char"
    : base;
}

function floatLiteral(bits: bigint, width: number): string {
  const suffix = FLOATS[width][1];
  const sign = bits >> BigInt(width - 1) ? "-" : "";
  const exact = decode(bits, width);
  if (exact.kind === "finite") {
    const digits = `0x${exact.significand.toString(16)}p${exact.exponent}`;
    return `${sign}${digits}${suffix} /* ${showFloat(bits, width)} */`;
  }
  if (exact.kind !== "nan") return `${sign}__builtin_inf${suffix}()`;
  const quietBit = 1n << BigInt(formatOf(width).precision - 2);
  const name = bits & quietBit ? "nan" : "nans";
  return `${sign}__builtin_${name}${suffix}("0x${(bits & (quietBit - 1n)).toString(16)}")`;
}

/** A constant of the type {@linkcode cType} with exactly these bits. */
export function cLiteral(bits: bigint, width: number, interpretation: Interpretation): string {
  if (interpretation === "float") return floatLiteral(bits, width);
  if (interpretation === "pointer") return bits === 0n ? "0" : `(void *)0x${bits.toString(16)}`;
  if (width > 64) return `(unsigned __int128)${bits >> 64n}u << 64 | ${BigInt.asUintN(64, bits)}u`;
  if (interpretation !== "signed") return bits < 2n ** 31n ? `${bits}` : `${bits}u`;
  const value = toSigned(bits, width);
  return value === -(2n ** 63n) ? `${value + 1n} - 1` : `${value}`;
}

/** Whether `name` can stand in C source as the name of a function or variable. */
export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);
}

/** `text` on one line, unable to end a block comment, even through a trigraph. */
export function commentText(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "?").replace(/\*(?=\/)|\/(?=\*)/g, "$& ");
}

/** `word` as one word for a POSIX shell, in a form that {@linkcode commentText} leaves alone. */
export function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  return `'${word.replaceAll("'", "'\\''").replace(/\*(?=\/)|\/(?=\*)/g, "$&''")}'`;
}
