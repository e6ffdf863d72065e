// Invariant inference by guess and check. Linear relations are computed outright; other facts are
// guessed from sampled states and from the program's own conditions (Sharma et al., 2013), and the
// search keeps those that are inductive. A wrong guess costs only time, since nothing unproved is
// kept. What falls short of a proof goes on the board for the other engines.

import type { Proof, System } from "../../encode/system.ts";
import { withTotals } from "../../encode/totals.ts";
import { cancel, firstOf, type Task } from "../../support/task.ts";
import { INFERENCE } from "../../support/tuning.ts";
import { allOf, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { conjuncts } from "../../term/walk.ts";
import { type Answer, type Board, type EngineContext, LocalBoard } from "../engine.ts";
import { slotsOf } from "./arrays/slots.ts";
import { focusOf, type Goal, goalsOf } from "./focus.ts";
import { Knowledge } from "./knowledge.ts";
import { Pool } from "./pool.ts";
import { InvariantSearch } from "./search.ts";
import { type Attempt, Richness } from "./templates.ts";
import { withinWork } from "./work.ts";

type Induction = Proof & { kind: "induction" };

const { plain, relational, guarded } = Richness;

/** `task`, for as long as `goesOn` says so at each of its pauses. */
function* watched<T>(task: Task<T>, goesOn: () => boolean): Task<T | undefined> {
  try {
    for (;;) {
      const step = task.next();
      if (step.done) return step.value;
      yield;
      if (!goesOn()) return undefined;
    }
  } finally {
    cancel(task);
  }
}

/** The failures that the linear relations leave open. */
function* openGoals(pool: Pool, board: Board): Task<Goal[]> {
  return (yield* watched(pool.goals(), () => {
    board.status(`linear relations, ${pool.stepsFollowed} steps`);
    return true;
  }))!;
}

/** What is on the board, and the linear relations. */
function* knownTo(pool: Pool, board: Board): Task<Term[]> {
  const relations = yield* pool.relations();
  return board.invariants.map((known, at) => allOf([known, ...relations?.[at] ?? []]));
}

/** `proof` without the facts that it does not need. */
function* pruned(own: System, proof: Induction): Task<Induction | undefined> {
  const system = proof.totals ? withTotals(own, proof.totals) : own;
  const knowledge = Knowledge.of(system, proof.invariants.map(conjuncts), proof.quantified ?? []);
  const search = new InvariantSearch(knowledge, INFERENCE.patience);
  try {
    const invariants = yield* search.exclude(goalsOf(system));
    return invariants && { ...proof, invariants };
  } finally {
    search.dispose();
  }
}

function* byRelations(pool: Pool, board: Board): Task<Induction | undefined> {
  const goals = yield* openGoals(pool, board), relations = yield* pool.relations();
  if (!relations || goals.length > 0) return undefined;
  return { kind: "induction", invariants: relations.map(allOf), depth: 0 };
}

/** Searches again, with more patience, for as long as queries run out of time. */
function* pursue(pool: Pool, attempt: Attempt, board: Board): Task<Induction | undefined> {
  const open = yield* pool.goals(), { summation } = attempt;
  const goals = summation
    ? goalsOf(summation.system).filter(({ from }) => open.some((goal) => goal.from === from))
    : open;
  for (let patience: number = INFERENCE.patience;;) {
    const known = yield* knownTo(pool, board), { invariants: posted } = board;
    const name = `${Object.keys(Richness)[attempt.richness]} guesses${
      attempt.cells ? " over arrays" : ""
    }`;
    board.status(name);
    const knowledge = yield* pool.knowledge(attempt, known);
    const search = new InvariantSearch(knowledge, patience);
    // The first news from the other engines is ranges, which make every query easier.
    const isStale = (): boolean =>
      board.invariants !== posted && known.every((invariant) => invariant === TRUE);
    const goesOn = (): boolean => {
      // Only among guesses made for the open checks is each refutation a step towards an answer.
      if (attempt.focus || attempt.slots || attempt.cases || summation) {
        board.status(`${name}, ${search.refutations} refuted`);
      }
      return !isStale();
    };
    try {
      const invariants = yield* watched(search.exclude(goals), goesOn);
      if (invariants) {
        const { quantified } = knowledge, totals = summation?.totals;
        return { kind: "induction", invariants, depth: 0, quantified, totals };
      }
    } finally {
      search.dispose();
    }
    if (isStale()) continue;
    if (!search.impatient) return undefined;
    patience *= INFERENCE.patienceGrowth;
  }
}

function* shareFacts(pool: Pool, board: Board): Task<undefined> {
  const all = yield* knownTo(pool, board);
  const known = all.flatMap(conjuncts).length > INFERENCE.mostOnBoard ? board.invariants : all;
  board.status("facts for the other engines");
  board.addInvariants(known);
  const knowledge = yield* pool.knowledge({ richness: plain }, known);
  const search = new InvariantSearch(knowledge, INFERENCE.patience);
  try {
    yield* search.proveFacts(INFERENCE.factsForBoard, (found) => board.addInvariants(found));
  } finally {
    search.dispose();
  }
}

function scalarAttempts({ lexicon, isSummary }: Pool): Attempt[] {
  const attempts: Attempt[] = [plain, relational, guarded].map((richness) => ({ richness }));
  // Phases of linear growth also fit polynomials, but those make for much harder queries.
  const place = lexicon.isNonlinear ? 1 : attempts.length;
  attempts.splice(place, 0, { richness: relational, polynomial: true });
  return isSummary
    ? [...attempts, { richness: plain, cases: true }, { richness: plain, tables: true }]
    : attempts;
}

function* cellAttempts(pool: Pool, board: Board): Task<Attempt[]> {
  const { system, lexicon } = pool, focus = focusOf(system, yield* openGoals(pool, board));
  const polynomial = lexicon.isNonlinear;
  const widthsOf = (variables: readonly Term[]): number[] =>
    [...new Set(variables.map(({ indexWidth }) => indexWidth))].filter((width) => width > 0);
  const widths = widthsOf(system.locations.flatMap(({ variables }) => variables));
  const focused = widthsOf([...focus]);
  const summation = focused.length > 0 ? yield* pool.summation(focused[0]) : undefined;
  return [
    ...focused.map((cells) => ({ richness: plain, cells, polynomial, focus })),
    ...summation ? [{ richness: plain, summation }] : [],
    ...[plain, guarded].flatMap((richness) =>
      widths.map((cells) => ({ richness, cells, polynomial }))
    ),
  ];
}

/** The first proof among `searches`, without the facts that it turns out not to need. */
function* answerOf(
  { system, history }: Pool,
  searches: readonly Task<Induction | undefined>[],
  ofSummary?: true,
): Task<Answer | undefined> {
  const found = yield* firstOf(searches, INFERENCE.firstTurn);
  if (!found) return undefined;
  const proof = (yield* withinWork(INFERENCE.pruning, pruned(system, found))) ?? found;
  return { verdict: "safe", proof: { ...proof, history, ofSummary } };
}

export function* invariants({ system, board }: EngineContext): Task<Answer | undefined> {
  const pool = Pool.of(system);
  const answer = yield* answerOf(pool, [byRelations(pool, board)]);
  if (answer) return answer;
  const slots = slotsOf(pool.lexicon, yield* pool.goals());
  const attempts = [
    ...scalarAttempts(pool).map((each) => pursue(pool, each, board)),
    shareFacts(pool, board),
  ];
  if (slots.size === 0) return yield* answerOf(pool, attempts);
  const first = pursue(pool, { richness: plain, slots }, board);
  return yield* answerOf(pool, [first, firstOf(attempts, INFERENCE.firstTurn)]);
}

/** Infers what holds of every element in a range of an array. */
export function* cells({ system, board }: EngineContext): Task<Answer | undefined> {
  const pool = Pool.of(system);
  const [first, ...others] = (yield* cellAttempts(pool, board)).map((each) =>
    pursue(pool, each, board)
  );
  return first && (yield* answerOf(pool, [first, firstOf(others, INFERENCE.firstTurn)]));
}

/** Infers where strings end, and that loops stay before there. */
export function* strings({ system, board }: EngineContext): Task<Answer | undefined> {
  const pool = Pool.of(system).strings;
  if (!pool) return undefined;
  const attempts = Object.values(Richness).map((richness) => pursue(pool, { richness }, board));
  return yield* answerOf(pool, attempts);
}

/** Infers what recursive functions compute, as the invariants of the summary system. */
export function* summaries({ system, board }: EngineContext): Task<Answer | undefined> {
  const pool = Pool.of(system.summary!);
  const own = Object.assign(new LocalBoard(pool.system), {
    status: (text: string) => board.status(text),
  });
  const attempts = [...scalarAttempts(pool), ...yield* cellAttempts(pool, own)];
  return yield* answerOf(pool, attempts.map((attempt) => pursue(pool, attempt, own)), true);
}
