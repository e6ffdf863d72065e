// Guesses a ranking function from sampled rounds. A measure that rises in no sample can come first
// in the dictionary order; the samples in which it falls are then settled, and the rest go to the
// next. Taking any such measure loses no solution (Alias et al., 2010), so greed is complete.

import { TERMINATION } from "../support/tuning.ts";
import { evaluator } from "../term/evaluate.ts";
import type { Assignment, Term, Value } from "../term/term.ts";
import { type Measure, type Ranking, valueOfSum } from "./measures.ts";

/** The states at the start and at the end of a round. */
interface Sample {
  readonly before: (term: Term) => Value;
  readonly after: (term: Term) => Value;
  /** How each measure changes: -1, 0 or 1. */
  readonly signs: Map<Measure, number>;
}

function valueOf({ test, sum, otherwise }: Measure, value: (term: Term) => Value): bigint {
  return valueOfSum(value(test) === 1n ? sum : otherwise, value);
}

function signOf(measure: Measure, { before, after, signs }: Sample): number {
  let sign = signs.get(measure);
  if (sign === undefined) {
    signs.set(
      measure,
      sign = Math.sign(Number(valueOf(measure, after) - valueOf(measure, before))),
    );
  }
  return sign;
}

function orders(ranking: Ranking, sample: Sample): boolean {
  return ranking.map((measure) => signOf(measure, sample)).find((sign) => sign !== 0) === -1;
}

function greedy(measures: readonly Measure[], samples: readonly Sample[]): Ranking | undefined {
  let ranking: Measure[] = [];
  for (let open = samples; open.length > 0;) {
    let best: Measure | undefined, rest = open;
    for (const measure of measures) {
      if (open.some((sample) => signOf(measure, sample) > 0)) continue;
      const level = open.filter((sample) => signOf(measure, sample) === 0);
      if (level.length < rest.length) [best, rest] = [measure, level];
      if (rest.length === 0) break;
    }
    if (!best || ranking.push(best) > TERMINATION.longestRanking) return undefined;
    open = rest;
  }
  for (const measure of ranking) {
    const without = ranking.filter((other) => other !== measure);
    if (samples.every((sample) => orders(without, sample))) ranking = without;
  }
  return ranking;
}

export class Guesser {
  readonly #samples: Sample[] = [];
  /** For each tier so far, its measures after those of the tiers before. */
  readonly #pools: Measure[][] = [];
  readonly #wrapping: Set<Measure> = new Set();

  constructor(readonly tiers: readonly (() => Measure[])[]) {}

  /** Adds a round. If a check has rejected it though `ranking` falls there, that was by an overflow. */
  admit(before: Assignment, after: Assignment, ranking: Ranking = []): void {
    const sample = { before: evaluator(before), after: evaluator(after), signs: new Map() };
    // The latest samples refute most, so they are looked at first.
    this.#samples.unshift(sample);
    if (orders(ranking, sample)) this.#wrapping.add(ranking.find((one) => signOf(one, sample))!);
  }

  /** The simplest ranking that fits all samples, without the `avoided` measures. */
  guess(avoided: ReadonlySet<Measure> = new Set()): Ranking | undefined {
    for (const [at, tier] of this.tiers.entries()) {
      this.#pools[at] ??= [...this.#pools[at - 1] ?? [], ...tier()];
      const pool = this.#pools[at].filter((one) => !avoided.has(one) && !this.#wrapping.has(one));
      const ranking = greedy(pool, this.#samples);
      if (ranking) return ranking;
    }
    return undefined;
  }
}
