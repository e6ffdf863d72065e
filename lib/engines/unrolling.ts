// Bounded model checking (Biere, Cimatti, Clarke and Zhu, 1999), one depth after another on the same
// solver (Eén and Sörensson, 2003). The unrolled steps describe every run of that length, so a model
// is a bug; and once no run goes on, there is none. Frames are asked about in growing batches, and a
// frame whose failure folds to false costs no query.

import { Unroller } from "../encode/unroll.ts";
import { checkCases } from "../solver/cases.ts";
import { Prover } from "../solver/prover.ts";
import { now } from "../support/clock.ts";
import { sliceOver, type Task, within } from "../support/task.ts";
import { BMC } from "../support/tuning.ts";
import { anyOf, FALSE, not, TRUE } from "../term/build.ts";
import { evaluator } from "../term/evaluate.ts";
import { termCount } from "../term/table.ts";
import type { Assignment, Term } from "../term/term.ts";
import type { Answer, EngineContext } from "./engine.ts";

function failingStep(failures: readonly Term[], model: Assignment): number {
  const value = evaluator(model);
  return failures.findIndex((failure) => value(failure) === 1n);
}

/** Moves `best` to ever earlier failures of its batch, until it is the shortest. */
function* shorten(
  prover: Prover,
  failures: readonly Term[],
  best: { model: Assignment; step: number },
): Task<void> {
  for (;;) {
    const { model } = yield* prover.check([anyOf(failures.slice(0, best.step))]);
    if (!model) return;
    Object.assign(best, { model, step: failingStep(failures, model) });
  }
}

/** Looks for a bug in the first `limit` steps; `"clear"` if there is none and runs go on. */
export function* unrollTo(
  { system, board, variant }: EngineContext,
  limit: number,
): Task<Answer | "clear" | undefined> {
  const unroller = new Unroller(system, "start"), prover = new Prover();
  const termsBefore = termCount();
  let nextEndCheck = 2;
  try {
    while (unroller.depth < limit) {
      const first = unroller.depth, failures: Term[] = [];
      const last = Math.min(
        limit,
        Math.ceil((first + 1) * BMC.growth[variant % BMC.growth.length]),
      );
      while (unroller.depth < last && unroller.frame.size > 0) {
        failures.push(unroller.step());
        if (termCount() - termsBefore > BMC.mostTerms) return undefined;
        if (sliceOver()) yield;
      }
      const fails = anyOf(failures), started = now();
      // Without loops there is just this one query, and no later one to learn for.
      const isOnly = system.locations.length === 1;
      const { model } = yield* (isOnly ? checkCases(prover, [fails]) : prover.check([fails]));
      if (model) {
        const allowance = BMC.shortening + (now() - started) / 4;
        const best = { model, step: failingStep(failures, model) };
        yield* within(allowance, shorten(prover, failures, best));
        return { verdict: "unsafe", trace: unroller.trace(best.model, first + best.step + 1) };
      }
      prover.hint(not(fails));
      const { depth, running } = unroller;
      board.reachedDepth(depth);
      board.status(`depth ${depth}`);
      let ended = running === FALSE;
      if (!ended && running !== TRUE && depth >= nextEndCheck) {
        // Showing that a run goes on proves nothing, so it may cost only as much as the search.
        const allowance = 30 + now() - started;
        const decision = yield* within(allowance, prover.check([running]));
        ended = decision?.core !== undefined;
        if (decision) nextEndCheck = depth * 1.5;
      }
      if (ended) return { verdict: "safe", proof: { kind: "exhaustion", depth } };
    }
    return "clear";
  } finally {
    prover.dispose();
  }
}

export function* unrolling(context: EngineContext): Task<Answer | undefined> {
  const result = yield* unrollTo(context, Infinity);
  return result === "clear" ? undefined : result;
}
