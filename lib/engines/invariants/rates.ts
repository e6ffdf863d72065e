// Quantities that tie a total to a count. If one turn of a loop adds at most 255 to `s` and exactly
// 1 to `i`, then `s - 255 * i` never grows; if it adds exactly 2, the final `s` is known throughout.

import type { System } from "../../encode/system.ts";
import { GUESSES } from "../../support/tuning.ts";
import { add, constant, mul, sub } from "../../term/build.ts";
import { abs } from "../../term/integers.ts";
import { type Bounds, typeBounds } from "../../term/interval.ts";
import { collected } from "../../term/linear.ts";
import { boundsOf } from "../../term/rewrite/bounds.ts";
import type { Term } from "../../term/term.ts";
import type { Quantity, Sum } from "./quantity.ts";

function endsOf(bounds: readonly Bounds[] = []): bigint[] {
  return bounds.flatMap(({ low, high }) => [low, high]);
}

function onlyValue(bounds?: readonly Bounds[]): bigint | undefined {
  const values = new Set(endsOf(bounds));
  return values.size === 1 ? [...values][0] : undefined;
}

/** How the variables change in a step. Setting one to a constant does not count. */
export class Rates {
  /** For each variable, the bounds of each change that is neither zero nor unbounded. */
  readonly #changes: Map<Term, Bounds[]> = new Map();
  /** Variables with a change that their type alone does not bound. */
  readonly #irregular: Set<Term> = new Set();

  /** By location, the same for the steps from there alone. */
  readonly #local: Map<Term, Bounds[]>[] = [];

  constructor({ locations }: System) {
    for (const { transitions } of locations) {
      this.#local.push(new Map());
      for (const { target, values } of this.#local.length > 1 ? transitions : []) {
        locations[target].variables.forEach((variable, i) => {
          if (variable.indexWidth === 0 && variable.width > 1) this.#note(variable, values[i], 5);
        });
      }
    }
  }

  #note(variable: Term, value: Term, depth: number): void {
    if (value === variable || value.op === "const") return;
    if (value.op === "ite" && depth > 0) {
      for (const arm of value.args.slice(1)) this.#note(variable, arm, depth - 1);
      return;
    }
    const change = sub(value, variable);
    const bounds = boundsOf(value.op === "extract" ? collected(change) : change, true, 6);
    if (bounds === typeBounds(variable.width, true)) return void this.#irregular.add(variable);
    for (const changes of [this.#changes, this.#local.at(-1)!]) {
      if (!changes.get(variable)?.push(bounds)) changes.set(variable, [bounds]);
    }
  }

  /** The one constant by which `variable` changes, if there is one. */
  stepOf(variable: Term): bigint | undefined {
    return onlyValue(this.#changes.get(variable));
  }

  /** The same, in the steps from location `at`. */
  stepAt(at: number, variable: Term): bigint | undefined {
    return onlyValue(this.#local[at].get(variable));
  }

  /** Whether some step changes `variable` by a constant. */
  isCounter(variable: Term): boolean {
    return this.#changes.get(variable)?.some(({ low, high }) => low === high) ?? false;
  }

  /**
   * Sums of a total and counts that may stay bounded. `constants` are guesses at unknown rates, and
   * `stored` at what elements of arrays add.
   */
  sums(
    quantities: readonly Quantity[],
    constants: readonly bigint[],
    stored: readonly bigint[],
  ): Sum[] {
    const counts = quantities.filter(({ term }) => this.stepOf(term));
    const guessed = [...new Set(constants.map(abs))].filter((rate) => rate > 1n)
      .sort((a, b) => Number(b - a)).slice(0, GUESSES.mostRates);
    const sums: Sum[] = [];
    for (const count of counts) {
      const step = this.stepOf(count.term)!, direction = step < 0n ? -1n : 1n;
      for (const total of quantities.filter((other) => other !== count)) {
        const known = endsOf(this.#changes.get(total.term));
        if (known.length === 0 && !this.#irregular.has(total.term)) continue;
        // An inner loop adds to the total too, and the turns that it has taken are another count.
        const inner = this.stepOf(total.term)
          ? counts.filter((c) => c !== count && c !== total)
          : [];
        const isUnknown = this.#irregular.has(total.term) || inner.length > 0;
        const unknown = [...isUnknown ? guessed : [], ...this.stepOf(total.term) ? [] : stored];
        for (const rate of new Set([...known, ...unknown, ...unknown.map((rate) => -rate)])) {
          if (rate === 0n || abs(rate) === abs(step)) continue;
          for (const sign of [1n, -1n]) {
            const sum: Sum = [[sign * abs(step), total], [-sign * rate * direction, count]];
            const turns = inner.map((
              other,
            ): Sum => [...sum, [-sign * abs(step) * this.stepOf(total.term)!, other]]);
            sums.push(sum, ...turns.slice(0, 2));
          }
        }
      }
    }
    return sums;
  }

  /** Sums that stay bounded if a count is raised in one of every so many rounds, for `periods`. */
  periodic(quantities: readonly Quantity[], periods: readonly bigint[]): Sum[] {
    const counts = quantities.filter(({ term }) => this.stepOf(term) === 1n);
    return counts.flatMap((count) =>
      counts.filter((rounds) => rounds !== count).flatMap((rounds) =>
        periods.map((period): Sum => [[period, count], [-1n, rounds]])
      )
    );
  }

  /** What counters will hold when another, `i`, reaches the `n` of a predicate `i < n`. */
  finalValues(quantities: readonly Quantity[], predicates: readonly Term[]): Quantity[] {
    return predicates.filter(({ op, args }) =>
      (op === "slt" || op === "ult") && this.stepOf(args[0]) === 1n
    )
      .flatMap(({ args: [count, end] }) =>
        quantities.flatMap(({ term, signed }) => {
          const step = this.stepOf(term);
          if (
            !step || term === count || term.width !== count.width || abs(step) === 1n
          ) return [];
          return { term: add(term, mul(sub(end, count), constant(step, term.width))), signed };
        })
      );
  }
}
