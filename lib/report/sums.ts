// Rearranges an equation as people write one: `x + -2 * y + -1 == 0` becomes `x == 2 * y + 1`.

import { toSigned } from "../term/bits.ts";
import type { Term } from "../term/term.ts";

/** `factor * term`, or the constant `factor`. The factor is positive. */
export interface Summand {
  readonly factor: bigint;
  readonly term?: Term;
}

/** Beyond this many parts, a sum is left as it is. */
const MOST_PARTS = 64;

/** Two sums that are equal, modulo the width, exactly when `a` and `b` are. */
export function balance(a: Term, b: Term): [Summand[], Summand[]] {
  const factors = new Map<Term | undefined, bigint>();
  const count = (term: Term | undefined, factor: bigint): void =>
    void factors.set(term, (factors.get(term) ?? 0n) + factor);
  const pending: [Term, bigint][] = [[b, -1n], [a, 1n]];
  for (let parts = 0; pending.length > 0; parts++) {
    const [term, factor] = pending.pop()!;
    const [x, y] = term.args;
    if (term.op === "const") count(undefined, factor * term.value);
    else if (parts > MOST_PARTS) count(term, factor);
    else if (term.op === "add") pending.push([y, factor], [x, factor]);
    else if (term.op === "sub") pending.push([y, -factor], [x, factor]);
    else if (term.op === "mul" && y.op === "const") pending.push([x, factor * y.value]);
    else if (term.op === "shl" && y.op === "const") pending.push([x, factor << y.value]);
    else count(term, factor);
  }
  const summands = [...factors]
    .map(([term, factor]) => ({ term, factor: toSigned(BigInt.asUintN(a.width, factor), a.width) }))
    .sort((first, second) => Number(!first.term) - Number(!second.term));
  const side = (sign: bigint): Summand[] =>
    summands.filter(({ factor }) => factor * sign > 0n)
      .map(({ term, factor }) => ({ term, factor: factor * sign }));
  const [left, right] = [side(1n), side(-1n)];
  return left.some(({ term }) => term) ? [left, right] : [right, left];
}
