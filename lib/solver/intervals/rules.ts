// The rule of each operation whose operands are all floats or all integers.

import { add, mul, sub } from "../../term/build.ts";
import type { Op, Term } from "../../term/term.ts";
import { bitwise, complement, concatenation, extension, shift, slice } from "./bit_rules.ts";
import { floatConversion } from "./conversion_rules.ts";
import * as float from "./float_rules.ts";
import {
  addition,
  division,
  multiplication,
  order,
  overflow,
  subtraction,
} from "./integer_rules.ts";
import { NO, YES } from "./integers.ts";
import { connective, type IntegerCell, type IntegerRule, negation, parity } from "./logic_rules.ts";

/** The operation whose overflow each predicate tells. */
export const OVERFLOWS: Partial<
  Record<Op, readonly ["add" | "sub" | "mul", (a: Term, b: Term) => Term]>
> = {
  saddo: ["add", add],
  ssubo: ["sub", sub],
  smulo: ["mul", mul],
  umulo: ["mul", mul],
};

/** The rule of an operation from floats to a float. */
export function floatRule(
  { op, width, parameter }: Term,
  args: readonly float.FloatCell[],
): float.FloatRule {
  const [a, b] = args;
  switch (op) {
    case "fadd":
      return float.floatAddition(a, b);
    case "fsub":
      return float.floatSubtraction(a, b);
    case "fmul":
      return float.floatMultiplication(a, b);
    case "fdiv":
      return float.floatDivision(a, b);
    case "frem":
      return float.floatRemainder(a, b);
    case "fma":
      return float.fusedMultiplyAdd(args);
    case "fsqrt":
      return float.floatRoot(a);
    case "fround":
      return float.floatRounding(a, parameter);
    case "fneg":
      return float.floatNegation(a);
    case "fabs":
      return float.floatAbsolute(a);
    case "fconvert":
      return floatConversion(a, width);
    default:
      throw new Error(`${op} does not give a float`);
  }
}

/** The rule of an operation on integers. An overflow predicate also gets the wrapped result. */
export function integerRule(
  { op, width, parameter }: Term,
  args: readonly IntegerCell[],
): IntegerRule {
  const [a, b] = args;
  const reading = op[0] === "s" ? "signed" : "unsigned";
  switch (op) {
    case "not":
      return width === 1 ? negation(a) : complement(a);
    case "and":
    case "or":
      return width === 1 ? connective(op === "or" ? YES : NO, a, b) : bitwise(op, a, b);
    case "xor":
      return width === 1 ? parity(a, b) : bitwise(op, a, b);
    case "add":
      return addition(a, b);
    case "sub":
      return subtraction(a, b);
    case "mul":
      return multiplication(a, b);
    case "udiv":
    case "sdiv":
      return division("quotient", reading, a, b);
    case "urem":
    case "srem":
      return division("remainder", reading, a, b);
    case "shl":
    case "lshr":
    case "ashr":
      return shift(op, a, b);
    case "concat":
      return concatenation(a, b);
    case "extract":
      return slice(a, parameter, width);
    case "zext":
    case "sext":
      return extension(reading, a, width);
    case "ult":
    case "slt":
      return order(reading, a, b);
    case "saddo":
    case "ssubo":
    case "smulo":
    case "umulo":
      return overflow(OVERFLOWS[op]![0], reading, args);
    default:
      throw new Error(`${op} is not an integer operation`);
  }
}
