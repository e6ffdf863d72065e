// JavaScript source for each operation on words and on native floats. An operation without a
// template here is rare, and compiled code hands it to the evaluator.

import { Rounding, type Term } from "../term.ts";
import type { Template } from "./schedule.ts";
import { convert, cut, literal, NARROW, signed, unsigned } from "./word.ts";

/** Source for a bit-vector operation on words. */
export function wordTemplate(term: Term): Template | undefined {
  const { width, args, parameter } = term;
  const from = args[0].width;
  const narrow = from <= NARROW;
  const number = (value: number): string => narrow ? `${value}` : `${value}n`;
  const u = (code: string): string => unsigned(code, from);
  const s = (code: string): string => signed(code, from);
  const [zero, ones, limit] = [number(0), literal(-1n, from), number(from)];
  const outsideSigned = (exact: string): string =>
    narrow
      ? `${exact}<${-(2 ** (from - 1))}||${exact}>=${2 ** (from - 1)}?1:0`
      : `${exact}!==BigInt.asIntN(${from},${exact})?1:0`;
  switch (term.op) {
    case "not":
      return (a) => `${a}^${ones}`;
    case "and":
      return (a, b) => `${a}&${b}`;
    case "or":
      return (a, b) => `${a}|${b}`;
    case "xor":
      return (a, b) => `${a}^${b}`;
    case "add":
      return (a, b) => cut(`${a}+${b}`, width);
    case "sub":
      return (a, b) => cut(`${a}-${b}`, width);
    case "mul":
      return (a, b) => cut(narrow ? `Math.imul(${a},${b})` : `${a}*${b}`, width);
    case "udiv":
      return (a, b) => `${b}===${zero}?${ones}:${cut(`${u(a)}/${u(b)}`, width)}`;
    case "urem":
      return (a, b) => `${b}===${zero}?${a}:${cut(`${u(a)}%${u(b)}`, width)}`;
    case "sdiv":
      return (a, b) =>
        `${b}===${zero}?(${s(a)}<${zero}?${number(1)}:${ones}):${cut(`${s(a)}/${s(b)}`, width)}`;
    case "srem":
      return (a, b) => `${b}===${zero}?${a}:${cut(`${s(a)}%${s(b)}`, width)}`;
    case "shl":
      return (a, b) => `${u(b)}<${limit}?${cut(`${a}<<${b}`, width)}:${zero}`;
    case "lshr":
      return (a, b) =>
        `${u(b)}<${limit}?${cut(narrow ? `${a}>>>${b}` : `${u(a)}>>${b}`, width)}:${zero}`;
    case "ashr":
      return (a, b) => cut(`${s(a)}>>(${u(b)}<${limit}?${b}:${number(from - 1)})`, width);
    case "concat": {
      const low = args[1].width;
      const shift = width <= NARROW ? `${low}` : `${low}n`;
      return (a, b) =>
        cut(`${convert(a, from, width)}<<${shift}|${convert(unsigned(b, low), low, width)}`, width);
    }
    case "extract":
      return (a) => convert(parameter === 0 ? a : `${a}>>${number(parameter)}`, from, width);
    case "zext":
      return (a) => convert(u(a), from, width);
    case "sext":
      return (a) => convert(s(a), from, width);
    case "eq":
      return (a, b) => `${a}===${b}?1:0`;
    case "ult":
      return (a, b) => `${u(a)}<${u(b)}?1:0`;
    case "slt":
      return (a, b) => `${s(a)}<${s(b)}?1:0`;
    case "saddo":
      return (a, b) =>
        from === 32 || from === 64
          ? `((${a}^${cut(`${a}+${b}`, from)})&(${b}^${cut(`${a}+${b}`, from)}))<${zero}?1:0`
          : outsideSigned(`${s(a)}+${s(b)}`);
    case "ssubo":
      return (a, b) =>
        from === 32 || from === 64
          ? `((${a}^${cut(`${a}-${b}`, from)})&(${a}^${b}))<${zero}?1:0`
          : outsideSigned(`${s(a)}-${s(b)}`);
    // A product of two numbers may be rounded, but not across a power of two below 2^53.
    case "smulo":
      return (a, b) => outsideSigned(`${s(a)}*${s(b)}`);
    case "umulo":
      return (a, b) => `${u(a)}*${u(b)}>=${1n << BigInt(from)}${narrow ? "" : "n"}?1:0`;
    default:
      return undefined;
  }
}

/** Whether a JavaScript number holds floats of this width. */
export function isNative(width: number): boolean {
  return width === 32 || width === 64;
}

const ROUNDERS: Readonly<Record<number, string>> = {
  [Rounding.floor]: "floor",
  [Rounding.ceil]: "ceil",
  [Rounding.trunc]: "trunc",
};

/**
 * Source for an operation with a native float as its result, on native floats or, for a
 * conversion from an integer, on a word. Rounding twice, to double and then to single precision,
 * is exact for these operations (Figueroa 1995).
 */
export function floatTemplate(term: Term): Template | undefined {
  if (!isNative(term.width) || term.args.length === 0) return undefined;
  const from = term.args[0].width;
  const round = (code: string): string => term.width === 32 ? `Math.fround(${code})` : code;
  switch (term.op) {
    case "fadd":
      return (a, b) => round(`${a}+${b}`);
    case "fsub":
      return (a, b) => round(`${a}-${b}`);
    case "fmul":
      return (a, b) => round(`${a}*${b}`);
    case "fdiv":
      return (a, b) => round(`${a}/${b}`);
    case "frem":
      return (a, b) => `${a}%${b}`;
    case "fsqrt":
      return (a) => round(`Math.sqrt(${a})`);
    case "fneg":
      return (a) => `-${a}`;
    case "fabs":
      return (a) => `Math.abs(${a})`;
    case "fround":
      return term.parameter in ROUNDERS
        ? (a) => `Math.${ROUNDERS[term.parameter]}(${a})`
        : undefined;
    case "fconvert":
      return isNative(from) ? round : undefined;
    case "sitofp":
      return from <= NARROW ? (a) => round(signed(a, from)) : undefined;
    case "uitofp":
      return from <= NARROW ? (a) => round(unsigned(a, from)) : undefined;
    default:
      return undefined;
  }
}

/** Source for an operation from native floats to a word. */
export function floatReaderTemplate(term: Term): Template | undefined {
  if (!isNative(term.args[0].width)) return undefined;
  const { width } = term;
  const within = (low: number, high: number): Template | undefined =>
    width <= NARROW ? (a) => `${a}>${low}&&${a}<${high}?${cut(a, width)}:0` : undefined;
  switch (term.op) {
    case "feq":
      return (a, b) => `${a}===${b}?1:0`;
    case "flt":
      return (a, b) => `${a}<${b}?1:0`;
    case "fle":
      return (a, b) => `${a}<=${b}?1:0`;
    case "fptosi":
      return within(-(2 ** (width - 1)) - 1, 2 ** (width - 1));
    case "fptoui":
      return within(-1, 2 ** width);
    default:
      return undefined;
  }
}
