// What the engines that guess invariants share about one system: its samples, its linear relations,
// and the guesses made from them. Each is computed once, by whichever engine needs it first.

import { termsOf } from "../../encode/flat.ts";
import { withHistory } from "../../encode/history.ts";
import type { History, System } from "../../encode/system.ts";
import { LinearSolver } from "../../solver/linear/solver.ts";
import { Ranges } from "../../solver/ranges.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { INFERENCE, PRICE } from "../../support/tuning.ts";
import type { Term } from "../../term/term.ts";
import { hasAtMost } from "../../term/walk.ts";
import { Cells } from "./arrays/cells.ts";
import { cellGuesses, polynomialClaims } from "./arrays/guesses.ts";
import { hasStrings, historyOfEnds, terminatorFacts } from "./arrays/terminators.ts";
import { Summation } from "./arrays/totals.ts";
import { type Goal, goalsOf } from "./focus.ts";
import { Candidates, type Fact, type Guesses } from "./guesses.ts";
import { Knowledge } from "./knowledge.ts";
import { linearInvariants } from "./polyhedra/fixpoint.ts";
import { polynomialFacts } from "./polynomials.ts";
import { randomSamples, type Samples } from "./samples.ts";
import { stateOf } from "./state.ts";
import { type Attempt, casesFor, guessesFor, tablesFor } from "./templates.ts";
import { Lexicon } from "./vocabulary.ts";
import { withinWork } from "./work.ts";

/** A task that several may wait for. Each that does advances it. */
function shared<T>(task: Task<T>): () => Task<T> {
  let step: IteratorResult<void, T> | undefined, failure: unknown;
  return function* () {
    while (!step?.done) {
      if (failure) throw failure;
      try {
        step = task.next();
      } catch (error) {
        throw failure = error;
      }
      if (!step.done) yield;
    }
    return step.value;
  };
}

const pools: WeakMap<System, Pool> = new WeakMap();

export class Pool {
  /** By location, linear facts that together are inductive, if they were found in time. */
  readonly relations: () => Task<Term[][] | undefined>;
  /** The failures that those do not exclude. */
  readonly goals: () => Task<Goal[]>;
  /** The same for the system that remembers where its strings end, if it has any. */
  readonly strings: Pool | undefined;
  /** How far the work on the relations has come. */
  stepsFollowed: number = 0;
  readonly #samples: () => Task<Samples>;
  readonly #cells: Map<number, () => Task<Cells>> = new Map();
  readonly #polynomials: Fact[][] = [];
  #lexicon: Lexicon | undefined;

  /** The pool of `system` on this thread. */
  static of(system: System): Pool {
    if (!pools.has(system)) pools.set(system, new Pool(system));
    return pools.get(system)!;
  }

  /** A pool with a `history` is for the system of `base` with those variables added. */
  private constructor(readonly system: System, readonly history?: History, base?: Pool) {
    this.relations = base?.relations ?? shared(this.#relate());
    this.goals = base?.goals ?? shared(this.#screen());
    this.#samples = base ? base.#samples : shared(this.#sample());
    if (base || this.isSummary || !hasStrings(system)) return;
    const ends = historyOfEnds(system);
    this.strings = new Pool(withHistory(system, ends), ends, this);
  }

  get lexicon(): Lexicon {
    return this.#lexicon ??= new Lexicon(this.system);
  }

  get isSummary(): boolean {
    return this.system.locations.some(({ premises }) => premises.length > 0);
  }

  /** The guesses of `attempt` that fit the samples, beside the `known` invariants. */
  *knowledge(attempt: Attempt, known: readonly Term[]): Task<Knowledge> {
    const { lexicon } = this, samples = yield* this.#samples(), guesses: Guesses[][] = [];
    const cells = attempt.cells ? yield* this.#cellsOf(attempt.cells) : undefined;
    for (const [at, { variables, assumed }] of lexicon.vocabularies.entries()) {
      const words = cells?.wordsAt(at, attempt.focus);
      guesses.push(guessesFor(lexicon, at, attempt));
      guesses[at].push(new Candidates(assumed.map((term) => ({ term, cost: PRICE.assumption }))));
      if (words) guesses[at].push(...yield* cellGuesses(lexicon, at, words, attempt, samples[at]));
      if (this.history) guesses[at].push(new Candidates(terminatorFacts(lexicon, at)));
      if (attempt.cases) guesses[at].push(...casesFor(lexicon, at, known[at]));
      if (attempt.tables) guesses[at].push(...tablesFor(lexicon, at));
      if (sliceOver()) yield;
      if (!attempt.polynomial) continue;
      this.#polynomials[at] ??= yield* polynomialFacts(variables, samples[at].map(stateOf));
      guesses[at].push(new Candidates(this.#polynomials[at]));
    }
    const { summation } = attempt, { system } = summation ?? this;
    const knowledge = new Knowledge(system, guesses, cells ? [cells.index] : [], known);
    for (const [at, states] of samples.entries()) {
      for (const state of summation?.samplesAt(at, states) ?? states) {
        knowledge.admit(at, stateOf(state));
        if (sliceOver()) yield;
      }
    }
    return knowledge;
  }

  /** The sums over arrays with indices of `width` bits, if a loop computes any. */
  *summation(width: number): Task<Summation | undefined> {
    if (this.isSummary) return undefined;
    return Summation.of(this.lexicon, (yield* this.#cellsOf(width)).sweeps);
  }

  #cellsOf(width: number): Task<Cells> {
    if (!this.#cells.has(width)) this.#cells.set(width, shared(this.#studyCells(width)));
    return this.#cells.get(width)!();
  }

  *#studyCells(width: number): Task<Cells> {
    const { lexicon } = this, relations = yield* this.relations();
    const cells = new Cells(lexicon, relations ?? this.system.locations.map(() => []), width);
    for (const [at, samples] of lexicon.isNonlinear ? (yield* this.#samples()).entries() : []) {
      const words = cells.wordsAt(at);
      if (words) cells.suggest(yield* polynomialClaims(lexicon, at, words, samples));
    }
    return cells;
  }

  *#sample(): Task<Samples> {
    const { system } = this.strings ?? this;
    // Running a summary would invent results for its calls.
    if (this.isSummary) return system.locations.map(() => []);
    return yield* randomSamples(system);
  }

  *#screen(): Task<Goal[]> {
    const relations = yield* this.relations(), goals = goalsOf(this.system), open: Goal[] = [];
    if (!relations) return goals;
    for (const [from, own] of Map.groupBy(goals, ({ from }) => from)) {
      const solver = new LinearSolver(new Ranges(relations[from]));
      for (const each of own) {
        const query = solver.check([...relations[from], each.goal]);
        if (!(yield* withinWork(INFERENCE.screening, query))?.core) open.push(each);
      }
    }
    return open;
  }

  *#relate(): Task<Term[][] | undefined> {
    const { locations } = this.system;
    if (!locations.every((location) => hasAtMost(INFERENCE.largestStep, termsOf(location)))) {
      return undefined;
    }
    return yield* withinWork(
      INFERENCE.relations + INFERENCE.relationsPerLocation * locations.length,
      linearInvariants(this.lexicon, () => this.stepsFollowed++),
    );
  }
}
