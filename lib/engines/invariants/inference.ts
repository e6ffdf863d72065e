// Makes the guesses of each attempt on one system, and fits them to its samples.

import type { System } from "../../encode/system.ts";
import { isNonlinear } from "../../solver/cost.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { wrap } from "../../term/bits.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { Cells } from "./cells.ts";
import { Candidates, type Fact } from "./guesses.ts";
import { Knowledge } from "./knowledge.ts";
import { polynomialFacts } from "./polynomials.ts";
import { diversify, type Samples } from "./samples.ts";
import { coincidences, guessesFor, Richness, tablesFor } from "./templates.ts";
import { terminatorFacts } from "./terminators.ts";
import { Lexicon } from "./vocabulary.ts";

/** Which kinds of guesses to try together. */
export interface Attempt {
  readonly richness: number;
  readonly polynomial?: boolean;
  readonly cells?: boolean;
  readonly tables?: boolean;
  readonly terminators?: boolean;
}

export class Inference {
  readonly #lexicon: Lexicon;
  readonly #array: Term | undefined;
  #cells: Cells | undefined;
  readonly #polynomials: Fact[][] = [];

  constructor(readonly system: System, private readonly samples: Samples) {
    this.#lexicon = new Lexicon(system);
    this.#array = system.locations.flatMap(({ variables }) => variables).find((v) =>
      v.indexWidth > 0
    );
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
    return attempts;
  }

  cellAttempts(): Attempt[] {
    const levels = this.#array ? [Richness.plain, Richness.guarded] : [];
    return levels.map((richness) => ({ richness, cells: true }));
  }

  diversify(): Task<void> {
    return diversify(this.system, this.samples, (at) => coincidences(this.#lexicon, at));
  }

  /** The guesses of `attempt` that fit the samples. */
  *knowledge(
    { richness, polynomial, cells, tables, terminators }: Attempt,
    proved: readonly Term[],
  ): Task<Knowledge> {
    const lexicon = this.#lexicon;
    const cell = cells ? this.#cells ??= new Cells(lexicon, this.#array!.indexWidth) : undefined;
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
