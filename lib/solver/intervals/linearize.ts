// Tightens ranges with affine forms, which remember how values depend on each other where
// intervals forget. A float operation is the exact one plus a bounded rounding error; an integer
// operation is the exact one where it cannot wrap. What has no form becomes a new unknown.

import { Rounding } from "../../term/term.ts";
import { isFloatCell } from "./cells.ts";
import type { Span } from "./domain.ts";
import { floats } from "./floats.ts";
import {
  anyIn,
  blurred,
  combine,
  divide,
  type Form,
  multiply,
  type Operand,
  sizeOf,
  spanOf,
  squareRoot,
} from "./forms.ts";
import { MAYBE, NO, YES } from "./integers.ts";
import { truth } from "./logic_rules.ts";
import type { Cell, Network } from "./network.ts";
import { applyRelations, confineUnknowns, type Known, type Relation } from "./relations.ts";

const COMPARISONS: ReadonlySet<Cell["op"]> = new Set(["eq", "slt", "ult", "feq", "flt", "fle"]);

/**
 * Narrows `cells`, which are in order, by their forms. False on a contradiction. `relations` is
 * left with the comparisons that must hold and do not yet follow, the newest last.
 */
export function linearize(
  network: Network,
  cells: readonly Cell[],
  relations: Relation[] = [],
): boolean {
  const known = new Map<number, Known>();
  relations.length = 0;
  for (const cell of cells) {
    const isTruth = cell.domain.width === 1;
    if (isTruth && cell.args.every((arg) => arg.domain.width === 1)) continue;
    network.work += 2;
    const operands = cell.args.map((arg) => known.get(arg.index));
    let reasons = cell.overflows?.reasons ?? 0;
    cell.args.forEach((arg, at) => reasons |= arg.reasons | (operands[at]?.reasons ?? 0));
    if (isTruth) {
      const [a, b] = operands;
      if (a && b && !decide(cell, a, b, reasons, relations)) return false;
      continue;
    }
    const form = formOf(cell, operands);
    const reach = form && spanOf(form);
    if (reach && !network.assume(cell, cell.domain.within(reach.low, reach.high), reasons)) {
      return false;
    }
    network.work += (form?.unknowns.length ?? 0) >> 4;
    const span = cell.domain.span(cell.range);
    if (!span) continue;
    const error = form?.unknowns.at(-1) === cell.index ? form.weights.at(-1)! : 0;
    const isFree = !form || 2 * error >= span.high - span.low;
    reasons = cell.reasons | (isFree ? 0 : reasons);
    known.set(cell.index, { form: isFree ? anyIn(span, cell.index) : form, span, reasons, isFree });
  }
  return relations.every((relation) => confineUnknowns(network, relation, known)) &&
    applyRelations(network, relations, known) && network.propagate();
}

/** The form of the value of `cell`, with its rounding. */
function formOf(cell: Cell, operands: readonly (Operand | undefined)[]): Form | undefined {
  const { op, index, domain, args } = cell;
  if (op === "ite") {
    return args[0].range === MAYBE ? undefined : operands[args[0].range === YES ? 1 : 2]?.form;
  }
  if (args.length === 0 || !operands.every((operand) => operand !== undefined)) return undefined;
  const exact = exactForm(cell, op, operands);
  if (!exact || !Number.isFinite(sizeOf(exact))) return undefined;
  if (!isFloatCell(cell)) {
    return cell.overflows?.range === NO || fits(exact, cell) ? exact : undefined;
  }
  if (sizeOf(exact) > domain.largest) return undefined;
  if (op === "fneg" || op === "fabs") return exact;
  const { roundoff, tiniest } = floats(domain.width);
  return blurred(index, exact, sizeOf(exact) * roundoff + tiniest);
}

function fits(form: Form, { domain }: Cell): boolean {
  const { low, high } = spanOf(form);
  return Math.ceil(low) >= -domain.largest - 1 && Math.floor(high) <= domain.largest;
}

/** `form` rounded to an integer. */
function rounded(own: number, form: Form, rounding: number, { low, high }: Span): Form {
  const down = rounding === Rounding.floor || (rounding === Rounding.trunc && low >= 0);
  const up = rounding === Rounding.ceil || (rounding === Rounding.trunc && high <= 0);
  const error = rounding === Rounding.trunc && !down && !up ? 1 : 0.5;
  return combine(own, [form, 1], undefined, down ? -0.5 : up ? 0.5 : 0, error);
}

/** The form of `op` on real numbers, before the result is rounded or wrapped. */
function exactForm(cell: Cell, op: Cell["op"], operands: readonly Operand[]): Form | undefined {
  const own = cell.index, [a, b, c] = operands;
  const isNatural = operands.every(({ span }) => span.low >= 0);
  switch (op) {
    case "add":
    case "fadd":
    case "saddo":
      return combine(own, [a.form, 1], [b.form, 1]);
    case "sub":
    case "fsub":
    case "ssubo":
      return combine(own, [a.form, 1], [b.form, -1]);
    case "mul":
    case "fmul":
    case "smulo":
      return multiply(own, a, b);
    case "fma":
      return combine(own, [multiply(own, a, b), 1], [c.form, 1]);
    case "fdiv":
      return divide(own, a, b);
    case "sdiv":
    case "udiv": {
      const quotient = op === "sdiv" || isNatural ? divide(own, a, b) : undefined;
      return quotient &&
        rounded(own, quotient, isNatural ? Rounding.floor : Rounding.trunc, spanOf(quotient));
    }
    case "fsqrt":
      return squareRoot(own, a);
    case "not":
      return combine(own, [a.form, -1], undefined, -1);
    case "fneg":
      return combine(own, [a.form, -1]);
    case "fabs":
      return isNatural ? a.form : a.span.high <= 0 ? combine(own, [a.form, -1]) : undefined;
    case "sext":
    case "sitofp":
    case "fconvert":
      return a.form;
    case "zext":
    case "uitofp":
      return isNatural ? a.form : undefined;
    case "extract": {
      const { parameter } = cell.term;
      if (parameter === 0) return a.form;
      return rounded(own, combine(own, [a.form, 2 ** -parameter]), Rounding.floor, a.span);
    }
    case "fround":
      return rounded(own, a.form, cell.term.parameter, a.span);
    case "fptosi":
    case "fptoui":
      return op === "fptosi" || isNatural
        ? rounded(own, a.form, Rounding.trunc, a.span)
        : undefined;
    default:
      return undefined;
  }
}

/** Decides a predicate on `a` and `b`; if it is decided already, adds that to `relations`. */
function decide(cell: Cell, a: Known, b: Known, reasons: number, relations: Relation[]): boolean {
  const { network, op, args } = cell;
  if (op === "saddo" || op === "ssubo" || op === "smulo") {
    return !fits(exactForm(cell, op, [a, b])!, args[0]) || network.assume(cell, NO, reasons);
  }
  const isPlain = a.isFree && b.isFree && (a.form.radius === 0 || b.form.radius === 0);
  if (!COMPARISONS.has(op) || isPlain) return true;
  if (op === "ult" && (a.span.low < 0 || b.span.low < 0)) return true;
  const gap = combine(cell.index, [b.form, 1], [a.form, -1]);
  if (!Number.isFinite(sizeOf(gap))) return true;
  const isEquality = op === "eq" || op === "feq";
  const holds = { low: op === "slt" || op === "ult" ? 1 : 0, high: isEquality ? 0 : Infinity };
  const { low, high } = spanOf(gap);
  // Between integers, a gap of less than 1 is none.

  const canFail = isEquality ? isFloatCell(args[0]) || low <= -1 || high >= 1 : low <= 0;
  const canHold = low <= holds.high && holds.low <= high;
  if (!network.assume(cell, truth(canHold, canFail), reasons)) return false;
  if (canHold && canFail && (cell.range === YES || (cell.range === NO && !isEquality))) {
    const span = cell.range === YES ? holds : { low: -Infinity, high: 0 };
    relations.push({ form: gap, span, reasons: reasons | cell.reasons });
  }
  return true;
}
