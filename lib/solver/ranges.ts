// The ranges that formulas give variables outright. Arithmetic on numbers known to be small cannot
// wrap, which spares the linear solver most of its case splits.

import { toSigned, wrap } from "../term/bits.ts";
import { max, min } from "../term/integers.ts";
import { type Bounds, meet, typeBounds } from "../term/interval.ts";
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
  const signed = op === "slt", { low: least, high: greatest } = typeBounds(edge.width, signed);
  const value = signed ? toSigned(edge.value, edge.width) : edge.value, gap = negated ? 0n : 1n;
  const isUpper = (variable === a) !== negated;
  return {
    variable,
    signed,
    bounds: isUpper ? { low: least, high: value - gap } : { low: value + gap, high: greatest },
  };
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
      const bounds = meet(known.bounds, limit.bounds);
      if (known.signed !== limit.signed || !bounds) continue;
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
    for (const { variable, bounds: { low, high } } of this.#limits.values()) {
      const nearestZero = max(low, min(high, 0n));
      if (!model.has(variable)) completed.set(variable, wrap(nearestZero, variable.width));
    }
    return completed;
  }
}
