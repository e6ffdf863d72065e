// The constructors of terms. Each simplifies by local rules, which `rewrite/` holds by family.

import { evaluateFloat } from "./float/evaluate.ts";
import { formatOf } from "./float/format.ts";
import { add, ashr, lshr, mul, sdiv, shl, srem, sub, udiv, urem } from "./rewrite/arithmetic.ts";
import { filled, select, splice, store } from "./rewrite/arrays.ts";
import { eq, saddo, slt, smulo, ssubo, ult, umulo } from "./rewrite/comparisons.ts";
import { and, ite, not, or, outOfOrder, xor } from "./rewrite/logic.ts";
import { concat, extract, resize, sext, zext } from "./rewrite/slices.ts";
import { constant, isConstant, node } from "./table.ts";
import type { FloatOp, Term } from "./term.ts";

export { bool, constant, FALSE, fresh, isConstant, TRUE, variable } from "./table.ts";
export {
  add,
  ashr,
  lshr,
  mul,
  neg,
  sdiv,
  shl,
  srem,
  sub,
  udiv,
  urem,
} from "./rewrite/arithmetic.ts";
export { filled, readThrough, select, splice, store } from "./rewrite/arrays.ts";
export {
  eq,
  less,
  ne,
  saddo,
  sle,
  slt,
  smulo,
  ssubo,
  uaddo,
  ule,
  ult,
  umulo,
  usubo,
} from "./rewrite/comparisons.ts";
export { allOf, and, anyOf, implies, ite, not, or, xor } from "./rewrite/logic.ts";
export { concat, extract, resize, sext, zext } from "./rewrite/slices.ts";

/** A floating-point operation whose result has `width` bits. */
export function float(
  op: FloatOp,
  args: readonly Term[],
  width: number,
  parameter: number = 0,
): Term {
  const [a, b] = args;
  if (args.every(isConstant)) {
    const values = args.map((arg) => arg.value);
    return constant(evaluateFloat(op, a.width, width, parameter, values), width);
  }
  if (op === "fneg" && a.op === "fneg") return a.args[0];
  if (a.op === "sitofp" || a.op === "uitofp") {
    if (op === "fround") return a;
    const [whole] = a.args, signed = a.op === "sitofp";
    const isExact = whole.width <= Math.min(width, formatOf(a.width).precision);
    if (isExact && op === (signed ? "fptosi" : "fptoui")) return resize(whole, width, signed);
  }
  const commutes = op === "fadd" || op === "fmul" || op === "feq";
  return node(op, width, commutes && outOfOrder(a, b) ? [b, a] : args, parameter);
}

/** What tells one operation from another, apart from its arguments. */
export type Shape = Pick<Term, "op" | "width" | "indexWidth" | "parameter">;

/** The operation of `term` on other arguments. */
export function rebuild(term: Term, args: readonly Term[]): Term {
  for (let i = 0; i < args.length; i++) if (args[i] !== term.args[i]) return build(term, args);
  return term;
}

/** The operation `shape` on `args`. */
export function build(shape: Shape, args: readonly Term[]): Term {
  const a = args[0], b = args[1];
  switch (shape.op) {
    case "const":
    case "var":
      throw new Error(`a ${shape.op} has no arguments`);
    case "not":
      return not(a);
    case "and":
      return and(a, b);
    case "or":
      return or(a, b);
    case "xor":
      return xor(a, b);
    case "add":
      return add(a, b);
    case "sub":
      return sub(a, b);
    case "mul":
      return mul(a, b);
    case "udiv":
      return udiv(a, b);
    case "urem":
      return urem(a, b);
    case "sdiv":
      return sdiv(a, b);
    case "srem":
      return srem(a, b);
    case "shl":
      return shl(a, b);
    case "lshr":
      return lshr(a, b);
    case "ashr":
      return ashr(a, b);
    case "concat":
      return concat(a, b);
    case "extract":
      return extract(a, shape.parameter, shape.width);
    case "zext":
      return zext(a, shape.width);
    case "sext":
      return sext(a, shape.width);
    case "ite":
      return ite(a, b, args[2]);
    case "eq":
      return eq(a, b);
    case "ult":
      return ult(a, b);
    case "slt":
      return slt(a, b);
    case "saddo":
      return saddo(a, b);
    case "ssubo":
      return ssubo(a, b);
    case "smulo":
      return smulo(a, b);
    case "umulo":
      return umulo(a, b);
    case "filled":
      return filled(a, shape.indexWidth);
    case "select":
      return select(a, b);
    case "store":
      return store(a, b, args[2]);
    case "splice":
      return splice(a, b, args[2], args[3], args[4]);
    default:
      return float(shape.op, args, shape.width, shape.parameter);
  }
}
