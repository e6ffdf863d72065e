// Other tools know bit-vectors and arrays with reads, writes and constant contents. This rewrites
// away what only our terms have: float operations, and reads of spliced or variably filled arrays.

import { readThrough, rebuild } from "../term/build.ts";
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
  const done = new Map<Term, Term>();

  function unfolded(term: Term): Term | undefined {
    if (isFloatOp(term.op)) return expandFloat(term);
    if (term.op !== "select") return undefined;
    const known = (array: Term): boolean => array.indexWidth === 0 || hasBulkWrite.has(array);
    for (const array of postOrder([term.args[0]], known)) {
      hasBulkWrite.set(array, isBulkWrite(array) || array.args.some((a) => hasBulkWrite.get(a)));
    }
    return hasBulkWrite.get(term.args[0]) ? readThrough(term, 1) : undefined;
  }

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
