// The meaning of terms: their values under an assignment.

import { type ArrayChange, arrayChange, readCell, ZERO_ARRAY } from "./array_value.ts";
import { mask, toSigned, wrap } from "./bits.ts";
import { evaluateFloat } from "./float/evaluate.ts";
import type { ArrayValue, Assignment, FloatOp, Op, Term, Value } from "./term.ts";

function bit(holds: boolean): bigint {
  return holds ? 1n : 0n;
}

function outsideSigned(exact: bigint, width: number): bigint {
  return bit(toSigned(exact, width) !== exact);
}

/** The result of an integer operation on two operands of `width` bits. */
export function applyBinary(op: Op, width: number, a: bigint, b: bigint): bigint {
  switch (op) {
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "add":
      return wrap(a + b, width);
    case "sub":
      return wrap(a - b, width);
    case "mul":
      return wrap(a * b, width);
    case "udiv":
      return b === 0n ? mask(width) : a / b;
    case "urem":
      return b === 0n ? a : a % b;
    case "sdiv":
      if (b === 0n) return toSigned(a, width) < 0n ? 1n : mask(width);
      return wrap(toSigned(a, width) / toSigned(b, width), width);
    case "srem":
      return b === 0n ? a : wrap(toSigned(a, width) % toSigned(b, width), width);
    case "shl":
      return b >= width ? 0n : wrap(a << b, width);
    case "lshr":
      return b >= width ? 0n : a >> b;
    case "ashr":
      return wrap(toSigned(a, width) >> (b >= width ? BigInt(width) : b), width);
    case "eq":
      return bit(a === b);
    case "ult":
      return bit(a < b);
    case "slt":
      return bit(toSigned(a, width) < toSigned(b, width));
    case "saddo":
      return outsideSigned(toSigned(a, width) + toSigned(b, width), width);
    case "ssubo":
      return outsideSigned(toSigned(a, width) - toSigned(b, width), width);
    case "smulo":
      return outsideSigned(toSigned(a, width) * toSigned(b, width), width);
    case "umulo":
      return bit(a * b > mask(width));
    default:
      throw new Error(`${op} is not a binary integer operation`);
  }
}

const FLOAT_OPS: ReadonlySet<Op> = new Set<FloatOp>([
  "fadd",
  "fsub",
  "fmul",
  "fdiv",
  "frem",
  "fma",
  "fsqrt",
  "fround",
  "fneg",
  "fabs",
  "feq",
  "flt",
  "fle",
  "fconvert",
  "sitofp",
  "uitofp",
  "fptosi",
  "fptoui",
]);

export function isFloatOp(op: Op): op is FloatOp {
  return FLOAT_OPS.has(op);
}

/** The value of `term` when its arguments have `values`. A variable gives zero. */
export function applyOp(term: Term, values: readonly Value[]): Value {
  const { op, width, args } = term;
  const numbers = values as readonly bigint[];
  switch (op) {
    case "const":
      return term.value;
    case "var":
      return term.indexWidth > 0 ? ZERO_ARRAY : 0n;
    case "not":
      return numbers[0] ^ mask(width);
    case "concat":
      return (numbers[0] << BigInt(args[1].width)) | numbers[1];
    case "extract":
      return wrap(numbers[0] >> BigInt(term.parameter), width);
    case "zext":
      return numbers[0];
    case "sext":
      return wrap(toSigned(numbers[0], args[0].width), width);
    case "ite":
      return values[numbers[0] ? 1 : 2];
    case "filled":
      return { rest: numbers[0], cells: ZERO_ARRAY.cells };
    case "select":
      return readCell(values[0] as ArrayValue, numbers[1]);
    case "store":
    case "splice":
      return arrayChange(values[0] as ArrayValue, changeOf(term, values));
    default:
      return isFloatOp(op)
        ? evaluateFloat(op, args[0].width, width, term.parameter, numbers)
        : applyBinary(op, args[0].width, numbers[0], numbers[1]);
  }
}

function changeOf({ op, indexWidth }: Term, values: readonly Value[]): ArrayChange {
  const [, start, second, , from] = values as readonly bigint[];
  return op === "store"
    ? { kind: "store", index: start, value: second }
    : { kind: "splice", start, count: second, source: values[3] as ArrayValue, from, indexWidth };
}

/** Evaluates terms under `assignment`, each at most once, and only the taken arm of an `ite`. */
export function evaluator(assignment: Assignment): (term: Term) => Value {
  const known = new Map<Term, Value>();
  const lookUp = (term: Term): Value | undefined => {
    if (term.op === "const") return term.value;
    return term.op === "var" ? assignment.get(term) ?? applyOp(term, []) : known.get(term);
  };
  return (root) => {
    const stack = lookUp(root) === undefined ? [root] : [];
    while (stack.length > 0) {
      const term = stack[stack.length - 1];
      const values: Value[] = [];
      const condition = term.op === "ite" ? lookUp(term.args[0]) : undefined;
      const needed = condition === undefined ? term.args : [term.args[condition ? 1 : 2]];
      for (const arg of needed) {
        const value = lookUp(arg);
        if (value === undefined) {
          stack.push(arg);
          break;
        }
        values.push(value);
      }
      if (values.length < needed.length) continue;
      known.set(term, condition === undefined ? applyOp(term, values) : values[0]);
      stack.pop();
    }
    return lookUp(root)!;
  };
}
