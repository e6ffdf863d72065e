// Other tools know bit-vectors and arrays with reads, writes and constant contents. This rewrites
// away what only our terms have: float operations, tests for overflow, and reads of spliced or
// variably filled arrays.

import {
  add,
  and,
  extract,
  mul,
  ne,
  not,
  readThrough,
  rebuild,
  resize,
  sub,
  xor,
} from "../term/build.ts";
import { isFloatOp } from "../term/evaluate.ts";
import { expandFloat } from "../term/float/expand.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";

/** Whether `term` is an array operation that SMT-LIB and BTOR2 have no word for. */
export function isBulkWrite(term: Term): boolean {
  return term.op === "splice" || (term.op === "filled" && term.args[0].op !== "const");
}

/** A memoised rewriter. Bulk writes remain only in a result that is itself an array. */
export function plainTerms(): (term: Term) => Term {
  const hasBulkWrite = new Map<Term, boolean>();
  const known = (array: Term): boolean => array.indexWidth === 0 || hasBulkWrite.has(array);
  return unfolding((term) => {
    if (isFloatOp(term.op)) return expandFloat(term);
    if (term.op !== "select") return overflowTest(term);
    for (const array of postOrder([term.args[0]], known)) {
      hasBulkWrite.set(array, isBulkWrite(array) || array.args.some((a) => hasBulkWrite.get(a)));
    }
    return hasBulkWrite.get(term.args[0]) ? readThrough(term, 1) : undefined;
  });
}

/** `term` in plain arithmetic, if it is a test for overflow. */
function overflowTest({ op, args: [a, b] }: Term): Term | undefined {
  if (op === "saddo" || op === "ssubo") {
    const sign = (term: Term): Term => extract(term, a.width - 1, 1);
    const signsDiffer = xor(sign(a), sign(b));
    return op === "saddo"
      ? and(not(signsDiffer), xor(sign(a), sign(add(a, b))))
      : and(signsDiffer, xor(sign(a), sign(sub(a, b))));
  }
  if (op !== "smulo" && op !== "umulo") return undefined;
  const wide = (term: Term): Term => resize(term, 2 * a.width, op === "smulo");
  return ne(mul(wide(a), wide(b)), wide(mul(a, b)));
}

/**
 * Rewrites terms bottom-up until `unfolded` has no replacement for any part. It is asked once for
 * each term, after the arguments are rewritten, and its answers are rewritten in turn.
 */
export function unfolding(unfolded: (term: Term) => Term | undefined): (term: Term) => Term {
  const done = new Map<Term, Term>();
  return (root) => {
    // Beside each term, the equal term that stands in for it, once that is on the stack.
    const stack: [Term, Term?][] = [[root]];
    while (stack.length > 0) {
      const [term, standIn] = stack.pop()!;
      if (done.has(term)) continue;
      if (standIn) {
        done.set(term, done.get(standIn)!);
        continue;
      }
      const missing = term.args.filter((arg) => !done.has(arg));
      if (missing.length > 0) {
        stack.push([term], ...missing.map((arg): [Term] => [arg]));
        continue;
      }
      const rebuilt = rebuild(term, term.args.map((arg) => done.get(arg)!));
      const other = rebuilt === term ? unfolded(term) : rebuilt;
      if (other) stack.push([term, other], [other]);
      else done.set(term, term);
    }
    return done.get(root)!;
  };
}
