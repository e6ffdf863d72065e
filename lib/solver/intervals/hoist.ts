// An unrolled loop fails in step 1, or in step 2, and so on, and what step 2 assumes of its input
// is hidden inside the later alternatives. If a variable matters only where such a bound on it
// holds, the bound can be assumed outright: in any model that breaks it, the variable is free.

import { PRUNING } from "../../support/tuning.ts";
import { wrap } from "../../term/bits.ts";
import { isConstant, not } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";

/** A predicate on one variable, or its negation. */
interface Bound {
  readonly variable: Term;
  readonly predicate: Term;
  readonly holds: boolean;
}

function isJunction({ op, width }: Term): boolean {
  return width === 1 && (op === "and" || op === "or");
}

/** The variable that `term` compares with a constant, perhaps after a conversion. */
function boundedVariable({ width, args }: Term): Term | undefined {
  if (width > 1 || args.length !== 2 || !args.some(isConstant)) return undefined;
  let subject = args[isConstant(args[0]) ? 1 : 0];
  while (subject.args.length === 1) subject = subject.args[0];
  return subject.op === "var" && subject.indexWidth === 0 ? subject : undefined;
}

/** Those of up to 32 `bounds`, one to a bit, without which the last of `terms` ignores the variable. */
function guarding(
  terms: readonly Term[],
  places: ReadonlyMap<Term, number>,
  bounds: readonly Bound[],
): Bound[] {
  const mentions = new Int32Array(terms.length);
  // At 2n + 1 for term n and at 2n for its negation: whether it implies the bound, and whether,
  // true while the bound is broken, it stays true for every value of the variable.
  const implies = new Int32Array(2 * terms.length), survives = new Int32Array(2 * terms.length);
  bounds.forEach(({ variable, predicate, holds }, bit) => {
    mentions[places.get(variable)!] |= 1 << bit;
    implies[2 * places.get(predicate)! + Number(holds)] |= 1 << bit;
  });
  terms.forEach((term, at) => {
    const args = term.args.map((arg) => places.get(arg)!);
    for (const arg of args) mentions[at] |= mentions[arg];
    for (let truth = 0; truth < 2; truth++) {
      const own = 2 * at + truth;
      if (isJunction(term)) {
        const a = 2 * args[0] + truth, b = 2 * args[1] + truth;
        const needsBoth = (term.op === "and") === (truth === 1);
        implies[own] = needsBoth ? implies[a] | implies[b] : implies[a] & implies[b];
        survives[own] = survives[a] & survives[b];
      } else if (term.op === "not" && term.width === 1) {
        implies[own] = implies[2 * args[0] + 1 - truth];
        survives[own] = survives[2 * args[0] + 1 - truth];
      }
      survives[own] |= implies[own] | ~mentions[at];
    }
  });
  return bounds.filter((_, bit) => survives.at(-1)! >> bit & 1);
}

/** Bounds on variables such that, if `formula` has a model, it has one within them. */
export function hoistedBounds(formula: Term): Term[] {
  const terms = postOrder([formula]), places = new Map(terms.map((term, at) => [term, at]));
  const candidates = terms.flatMap((predicate) => {
    const variable = isJunction(predicate) ? undefined : boundedVariable(predicate);
    return variable ? [true, false].map((holds) => ({ variable, predicate, holds })) : [];
  });
  const found: Bound[] = [];
  for (let at = 0; at < candidates.length && at / 32 * terms.length < PRUNING.hoisting; at += 32) {
    found.push(...guarding(terms, places, candidates.slice(at, at + 32)));
  }
  return [...Map.groupBy(found, ({ variable }) => variable)].flatMap(([variable, bounds]) => {
    const claims = bounds.map(({ predicate, holds }) => holds ? predicate : not(predicate));
    const limits = bounds.map(({ predicate }) => predicate.args.find(isConstant)!.value);
    const canHold = [0n, ...limits.flatMap((limit) => [limit, limit + 1n, limit - 1n])].some(
      (guess) => {
        const valueOf = evaluator(new Map([[variable, wrap(guess, variable.width)]]));
        return claims.every((claim) => valueOf(claim) === 1n);
      },
    );
    return canHold ? claims : [];
  });
}
