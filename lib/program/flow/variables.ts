// The variables of terms. Every pass asks about the same terms, so the answers are kept.

import type { Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";

const NONE: readonly Term[] = [];
/** Up to this many nodes, a plain walk without a set of visited terms is faster. */
const SMALL = 40;
/** By the id of a term. */
const known: (readonly Term[] | undefined)[] = [];

function collect(root: Term): readonly Term[] {
  const variables: Term[] = [], stack = [root];
  for (let left = SMALL; left > 0; left--) {
    const term = stack.pop();
    if (!term) return variables.slice();
    if (term.op !== "var") stack.push(...term.args);
    else if (!variables.includes(term)) variables.push(term);
  }
  return variablesOf([root]);
}

export function variablesIn(term: Term): readonly Term[] {
  if (term.op === "const") return NONE;
  while (known.length <= term.id) known.push(undefined);
  return known[term.id] ??= collect(term);
}
