// The ranges that formulas give variables outright. Arithmetic on numbers known to be small cannot
// wrap, which spares the linear solver most of its case splits.

import { toSigned, wrap } from "../term/bits.ts";
import { type Bounds, typeBounds } from "../term/rewrite/bounds.ts";
import type { Assignment, Term } from "../term/term.ts";

interface Limit {
  readonly variable: Term;
  readonly signed: boolean;
  readonly bounds: Bounds;
}

/** What `formula` says, if it only orders a variable and a constant. */
function limitOf(formula: Term): Limit | undefined {
  const negated = formula.op === "not", { op, args: [a, b] } = negated ? formula.args[0] : formula;
  if (op !== "slt" && op !== "ult") return undefined;
  const [variable, edge] = a.op === "const" ? [b, a] : [a, b];
  if (variable.op !== "var" || edge.op !== "const") return undefined;
  const signed = op === "slt", [least, greatest] = typeBounds(edge.width, signed);
  const value = signed ? toSigned(edge.value, edge.width) : edge.value, gap = negated ? 0n : 1n;
  const isUpper = (variable === a) !== negated;
  return { variable, signed, bounds: isUpper ? [least, value - gap] : [value + gap, greatest] };
}

export class Ranges {
  /** The formulas that the ranges stand for, exactly. */
  readonly formulas: Term[] = [];
  readonly #limits: Map<Term, Limit> = new Map();

  /** Takes those of `formulas` that limit a variable and agree with the ones taken before. */
  constructor(formulas: readonly Term[] = []) {
    for (const formula of formulas) {
      const limit = limitOf(formula);
      if (!limit) continue;
      const known = this.#limits.get(limit.variable) ?? limit;
      const [a, b] = [known.bounds, limit.bounds];
      const bounds = [a[0] > b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]] as const;
      if (known.signed !== limit.signed || bounds[0] > bounds[1]) continue;
      this.#limits.set(limit.variable, { ...limit, bounds });
      this.formulas.push(formula);
    }
  }

  /** One number for each value that `variable` can have, equal to it modulo 2^width. */
  of(variable: Term): Bounds | undefined {
    return this.#limits.get(variable)?.bounds;
  }

  /** `model`, with a value in range for each variable that it leaves open. */
  complete(model: Assignment): Assignment {
    if (this.#limits.size === 0) return model;
    const completed = new Map(model);
    for (const { variable, bounds: [least, greatest] } of this.#limits.values()) {
      const nearestZero = least > 0n ? least : greatest < 0n ? greatest : 0n;
      if (!model.has(variable)) completed.set(variable, wrap(nearestZero, variable.width));
    }
    return completed;
  }
}
