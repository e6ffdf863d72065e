// Invariant inference by guess and check. Guesses come from sampled states and from the program's
// own comparisons; the search keeps those that are inductive. What falls short of a proof goes on
// the board for the other engines.

import { withHistory } from "../../encode/history.ts";
import type { Proof, System } from "../../encode/system.ts";
import { isNonlinear } from "../../solver/cost.ts";
import { cancel, firstOf, sliceOver, type Task, within } from "../../support/task.ts";
import { wrap } from "../../term/bits.ts";
import { TRUE } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { type Answer, type Board, type EngineContext, LocalBoard } from "../engine.ts";
import { Cells } from "./cells.ts";
import { Candidates, type Fact } from "./guesses.ts";
import { Knowledge } from "./knowledge.ts";
import { polynomialFacts } from "./polynomials.ts";
import { diversify, randomSamples, type Samples } from "./samples.ts";
import { InvariantSearch } from "./search.ts";
import { coincidences, guessesFor, Richness, tablesFor } from "./templates.ts";
import { hasStrings, historyOfEnds, terminatorFacts } from "./terminators.ts";
import { Lexicon } from "./vocabulary.ts";

/** Milliseconds for one query, and for each attempt's first turn. */
const FIRST_PATIENCE = 120, PATIENCE_GROWTH = 4, FIRST_TURN = 400;
const FACTS_FOR_BOARD = 60;

interface Attempt {
  readonly richness: number;
  readonly polynomial?: boolean;
  readonly cells?: boolean;
  readonly tables?: boolean;
  readonly terminators?: boolean;
}

class Inference {
  readonly #lexicon: Lexicon;
  readonly #cells: Cells | undefined;
  readonly #polynomials: Fact[][] = [];

  constructor(readonly system: System, private readonly samples: Samples) {
    this.#lexicon = new Lexicon(system);
    const array = system.locations.flatMap(({ variables }) => variables).find((v) =>
      v.indexWidth > 0
    );
    this.#cells = array && new Cells(this.#lexicon, array.indexWidth);
  }

  attempts(): Attempt[] {
    const { plain, relational, guarded } = Richness;
    const attempts: Attempt[] = [{ richness: plain }, { richness: relational }, {
      richness: guarded,
    }];
    // Phases of linear growth also fit polynomials, but those make for much harder queries.
    const nonlinear = this.#lexicon.terms.some(isNonlinear);
    attempts.splice(nonlinear ? 1 : 3, 0, { richness: relational, polynomial: true });
    if (this.system.locations.some(({ premises }) => premises.length > 0)) {
      attempts.push({ richness: plain, tables: true });
    }
    if (!this.#cells) return attempts;
    return [...attempts.toSpliced(1, 0, { richness: plain, cells: true }), {
      richness: guarded,
      cells: true,
    }];
  }

  diversify(): Task<void> {
    return diversify(this.system, this.samples, (at) => coincidences(this.#lexicon, at));
  }

  /** The guesses of `attempt` that fit the samples. */
  *knowledge(
    { richness, polynomial, cells, tables, terminators }: Attempt,
    proved: readonly Term[],
  ): Task<Knowledge> {
    const lexicon = this.#lexicon, cell = cells ? this.#cells : undefined;
    const guesses = [];
    for (const [at, { variables }] of lexicon.vocabularies.entries()) {
      guesses.push(guessesFor(lexicon, at, richness, cell?.wordsAt(at)));
      if (tables) guesses[at].push(...tablesFor(lexicon, at));
      if (terminators) guesses[at].push(new Candidates(terminatorFacts(lexicon, at)));
      if (sliceOver()) yield;
      if (!polynomial) continue;
      this.#polynomials[at] ??= yield* polynomialFacts(variables, this.samples[at].map(evaluator));
      guesses[at].push(new Candidates(this.#polynomials[at]));
    }
    const knowledge = new Knowledge(this.system, guesses, cell ? [cell.index] : [], proved);
    for (const [at, samples] of this.samples.entries()) {
      for (const [i, sample] of samples.entries()) {
        const states = cell
          ? [0, 1, 2].map((k) => this.#withCell(sample, cell.index, 3 * i + k))
          : [sample];
        for (const state of states) knowledge.admit(at, evaluator(state));
        if (sliceOver()) yield;
      }
    }
    return knowledge;
  }

  /** `sample` with the cell near zero, or near the value of a variable, by turns. */
  #withCell(sample: Assignment, index: Term, turn: number): Assignment {
    const anchors = [0n, ...sample.values().filter((value) => typeof value === "bigint")];
    const offset = BigInt(Math.floor(turn / anchors.length) % 4 - 2);
    return new Map(sample).set(index, wrap(anchors[turn % anchors.length] + offset, index.width));
  }
}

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
  const attempts = inference.attempts().map((attempt) => pursue(inference, attempt, own));
  const proof = yield* firstOf(attempts, FIRST_TURN);
  return proof && { verdict: "safe", proof: { ...proof, ofSummary: true } };
}
