// Pushes array reads back through the writes of a step, until each reads a variable. IC3 then takes
// such a read for a word of its own, and so forgets only that equal indices give equal cells.

import { readThrough, rebuild } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";

/** Rewrites bit-vector terms so that every `select` is of an array variable. Memoised. */
export function readResolver(): (term: Term) => Term {
  const done = new Map<Term, Term>();
  return (root) => {
    const stack = [root];
    while (stack.length > 0) {
      const term = stack[stack.length - 1];
      const readsWrites = term.op === "select" && term.args[0].op !== "var";
      const needed = done.has(term) ? [] : readsWrites ? [readThrough(term, 1)] : term.args;
      const missing = needed.filter((part) => !done.has(part));
      if (missing.length > 0) {
        stack.push(...missing);
        continue;
      }
      const parts = needed.map((part) => done.get(part)!);
      if (!done.has(term)) done.set(term, readsWrites ? parts[0] : rebuild(term, parts));
      stack.pop();
    }
    return done.get(root)!;
  };
}
