// Invariant inference by guess and check. Guesses come from sampled states and from the program's
// own comparisons; the search keeps those that are inductive. What falls short of a proof goes on
// the board for the other engines.

import { withHistory } from "../../encode/history.ts";
import type { Proof } from "../../encode/system.ts";
import { cancel, firstOf, type Task, within } from "../../support/task.ts";
import { TRUE } from "../../term/build.ts";
import { type Answer, type Board, type EngineContext, LocalBoard } from "../engine.ts";
import { type Attempt, Inference } from "./inference.ts";
import { randomSamples } from "./samples.ts";
import { InvariantSearch } from "./search.ts";
import { Richness } from "./templates.ts";
import { hasStrings, historyOfEnds } from "./terminators.ts";

/** Milliseconds for one query, and for each attempt's first turn. */
const FIRST_PATIENCE = 120, PATIENCE_GROWTH = 4, FIRST_TURN = 400;
const FACTS_FOR_BOARD = 60;

type Induction = Proof & { kind: "induction" };

/** `task`, unless `isStale` comes true at one of its pauses. */
function* unless<T>(isStale: () => boolean, task: Task<T>): Task<T | undefined> {
  try {
    for (;;) {
      const step = task.next();
      if (step.done) return step.value;
      yield;
      if (isStale()) return undefined;
    }
  } finally {
    cancel(task);
  }
}

/** Searches again, with more patience, for as long as queries run out of time. */
function* pursue(
  inference: Inference,
  attempt: Attempt,
  board: Board,
): Task<Induction | undefined> {
  for (let patience = FIRST_PATIENCE;;) {
    board.status(
      `${Object.keys(Richness)[attempt.richness]} guesses${attempt.cells ? " over arrays" : ""}`,
    );
    const { invariants: proved } = board;
    const knowledge = yield* inference.knowledge(attempt, proved);
    const search = new InvariantSearch(knowledge, patience);
    // The first news from the other engines is ranges, which make every query easier.
    const isStale = (): boolean =>
      board.invariants !== proved && proved.every((known) => known === TRUE);
    try {
      const invariants = yield* unless(isStale, search.excludeFailures());
      if (invariants) {
        return { kind: "induction", invariants, depth: 0, quantified: knowledge.quantified };
      }
    } finally {
      search.dispose();
    }
    if (isStale()) continue;
    if (!search.impatient) return undefined;
    patience *= PATIENCE_GROWTH;
  }
}

function* shareFacts(inference: Inference, board: Board): Task<undefined> {
  board.status("facts for the other engines");
  const knowledge = yield* inference.knowledge({ richness: Richness.plain }, board.invariants);
  const search = new InvariantSearch(knowledge, FIRST_PATIENCE);
  try {
    yield* search.proveFacts(FACTS_FOR_BOARD, (found) => board.addInvariants(found));
  } finally {
    search.dispose();
  }
}

export function* invariants({ system, board, variant }: EngineContext): Task<Answer | undefined> {
  const inference = new Inference(system, yield* randomSamples(system, variant));
  yield* within(FIRST_PATIENCE, inference.diversify());
  const attempts = inference.attempts().map((attempt) => pursue(inference, attempt, board));
  const proof = yield* firstOf([...attempts, shareFacts(inference, board)], FIRST_TURN);
  return proof && { verdict: "safe", proof };
}

/** Infers what holds of every element in a range of an array. */
export function* cells({ system, board, variant }: EngineContext): Task<Answer | undefined> {
  const inference = new Inference(system, yield* randomSamples(system, variant));
  yield* within(FIRST_PATIENCE, inference.diversify());
  const attempts = inference.cellAttempts().map((attempt) => pursue(inference, attempt, board));
  const proof = yield* firstOf(attempts, FIRST_TURN);
  return proof && { verdict: "safe", proof };
}

/** Infers where strings end, and that loops stay before there. */
export function* strings({ system, board, variant }: EngineContext): Task<Answer | undefined> {
  if (!hasStrings(system)) return undefined;
  const history = historyOfEnds(system), extended = withHistory(system, history);
  const inference = new Inference(extended, yield* randomSamples(extended, variant));
  const attempts = Object.values(Richness).map((richness) =>
    pursue(inference, { richness, terminators: true }, board)
  );
  const proof = yield* firstOf(attempts, FIRST_TURN);
  return proof && { verdict: "safe", proof: { ...proof, history } };
}

/** Infers what recursive functions compute, as the invariants of the summary system. */
export function* summaries({ system, board }: EngineContext): Task<Answer | undefined> {
  // Running the summary would invent results for its calls, so there are no samples.
  const summary = system.summary!,
    inference = new Inference(summary, summary.locations.map(() => []));
  const own = Object.assign(new LocalBoard(summary), {
    status: (text: string) => board.status(text),
  });
  const attempts = [...inference.attempts(), ...inference.cellAttempts()]
    .map((attempt) => pursue(inference, attempt, own));
  const proof = yield* firstOf(attempts, FIRST_TURN);
  return proof && { verdict: "safe", proof: { ...proof, ofSummary: true } };
}
