// Which operations are hard as circuits, and what a formula is made of.

import { SOLVER } from "../support/tuning.ts";
import { isFloatOp } from "../term/evaluate.ts";
import type { Op, Term } from "../term/term.ts";

const QUADRATIC: ReadonlySet<Op> = new Set([
  "mul",
  "smulo",
  "umulo",
  "udiv",
  "urem",
  "sdiv",
  "srem",
]);
const ROUNDING: ReadonlySet<Op> = new Set(["fadd", "fsub", "fmul", "fdiv", "frem", "fma", "fsqrt"]);

/** A wide product or quotient of two unknowns. */
export function isNonlinear({ op, args }: Term): boolean {
  return QUADRATIC.has(op) && args[0].width > SOLVER.narrow && args[1].op !== "const";
}

/** An operation whose circuit is best left unbuilt until it matters. */
export function isExpensive(term: Term): boolean {
  return ROUNDING.has(term.op) || isNonlinear(term);
}

/** What a formula is made of, which decides the methods worth trying on it. */
export interface Makeup {
  /** Whether it is small enough for word-level reasoning; if not, the rest is a sample. */
  readonly small: boolean;
  readonly floats: boolean;
  readonly nonlinear: boolean;
  /** Whether it computes on words, rather than mostly naming bits or comparing with constants. */
  readonly arithmetic: boolean;
}

export function makeupOf(formulas: readonly Term[]): Makeup {
  let singleBits = 0, sums = 0;
  // Breadth first: the top of a long unrolling is all connectives in one direction.
  const found = new Set(formulas);
  for (const { args } of found) {
    if (found.size > SOLVER.smallTerms) break;
    for (const arg of args) found.add(arg);
  }
  const terms = [...found];
  for (const { op, width } of terms) {
    if (width === 1 && op === "extract") singleBits++;
    if (op === "add" || op === "sub" || op === "slt" || op === "ult" || QUADRATIC.has(op)) sums++;
  }
  return {
    small: found.size <= SOLVER.smallTerms,
    floats: terms.some(({ op }) => isFloatOp(op)),
    nonlinear: terms.some(isNonlinear),
    arithmetic: sums > 0 && singleBits <= 8 + sums,
  };
}
