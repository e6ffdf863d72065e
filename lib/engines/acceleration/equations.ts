// Solves an equation modulo 2^width for an unknown that occurs linearly in it.

import { inverse, toSigned } from "../../term/bits.ts";
import { constant, eq, mul, resize, sub, TRUE, udiv, urem } from "../../term/build.ts";
import { abs } from "../../term/integers.ts";
import { linearOf, termOf } from "../../term/linear.ts";
import type { Term } from "../../term/term.ts";
import { rewriter, variablesOf } from "../../term/walk.ts";

export interface Solution {
  /** Replaces the unknown. */
  readonly apply: (term: Term) => Term;
  /** What is left of the equation. */
  readonly exists: Term;
  /** Whether it is the only solution, rather than the likely one. */
  readonly exact: boolean;
  /** The lowest gives the simplest terms. */
  readonly rank: number;
}

/** The ways to solve `equation` for a variable of which `isUnknown` holds. */
export function solutions(equation: Term, isUnknown: (term: Term) => boolean): Solution[] {
  if (equation.op !== "eq") return [];
  const form = linearOf(sub(equation.args[0], equation.args[1]));
  const { width } = form;
  return [...form.factors].flatMap(([atom, unsigned]) => {
    const truncated = atom.op === "extract" && atom.parameter === 0;
    const unknown = truncated || atom.op === "zext" || atom.op === "sext" ? atom.args[0] : atom;
    if (unknown.op !== "var" || !isUnknown(unknown)) return [];
    const factors = new Map(form.factors);
    factors.delete(atom);
    if (variablesOf(factors.keys()).includes(unknown)) return [];
    const factor = toSigned(unsigned, width), size = abs(factor);
    /** `size` times the atom. */
    const multiple = termOf({ ...form, factors }, (each) => factor < 0n ? each : -each);
    const solution = (value: Term, exists: Term, exact: boolean, rank: number): Solution => {
      const resized = resize(value, unknown.width, false);
      const apply = rewriter((term) => {
        if (term === unknown) return resized;
        const [a, b] = term.args;
        if (term.op !== "mul" || a !== unknown || a !== atom || b.op !== "const") return undefined;
        const by = toSigned(b.value, width);
        return by % size === 0n ? mul(multiple, constant(by / size, width)) : undefined;
      });
      return {
        apply,
        exists: atom === unknown ? exists : equation,
        exact: exact && !truncated,
        rank: rank + (truncated ? 6 : 0) + (isUnknown(multiple) ? 1 : 0),
      };
    };
    if (size === 1n) return [solution(multiple, TRUE, true, 0)];
    // A quotient misses the solutions that wrap, but solvers take it better than an inverse.
    const divisor = constant(size, width);
    const divides = eq(urem(multiple, divisor), constant(0n, width));
    const quotient = solution(udiv(multiple, divisor), divides, false, 2);
    if (size % 2n === 0n) return [quotient];
    return [
      quotient,
      solution(mul(multiple, constant(inverse(size, width), width)), TRUE, true, 4),
    ];
  });
}
