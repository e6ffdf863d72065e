// Sums and counts. A loop that adds up an array says which series matters; its sums up to the loop's
// index and up to the array's end then serve as variables, and the guesses are their equations.

import { readsIn } from "../../../encode/instances.ts";
import type { System, Total, Totals } from "../../../encode/system.ts";
import { withTotals } from "../../../encode/totals.ts";
import { CELLS } from "../../../support/tuning.ts";
import { constant, extract, variable } from "../../../term/build.ts";
import { applyBinary } from "../../../term/evaluate.ts";
import type { Assignment, Term } from "../../../term/term.ts";
import { postOrder, substitution, variablesOf } from "../../../term/walk.ts";
import { Affine } from "../affine.ts";
import type { Guesses } from "../guesses.ts";
import { Parities } from "../parities.ts";
import { stateOf } from "../state.ts";
import { isSmall, type Lexicon, over } from "../vocabulary.ts";
import type { Sweeps } from "./sweeps.ts";

type Series = Pick<Total, "op" | "summand">;

/** What one round of each loop adds to its variables, if that comes from the element at hand. */
function seriesIn({ locations }: System, sweeps: Sweeps): Series[] {
  const found = new Map<Term, Series>(), { cell } = sweeps;
  locations.forEach(({ variables, transitions }, at) => {
    transitions.find(({ target }) => target === at)?.values.forEach((value, i) => {
      const sum = variables[i];
      if (sum.indexWidth > 0 || !isSmall(value) || !variablesOf([value]).includes(sum)) return;
      const uses = postOrder([value]).filter(({ args }) => args.includes(sum));
      const op = (["add", "xor"] as const).find((op) =>
        uses.some((use) => use.op === op || (op === "add" && use.op === "sub")) &&
        !uses.some((use) => /^(eq|ult|slt|select)$/.test(use.op))
      );
      const [{ args: [, index] = [] } = {}] = readsIn([value]);
      if (!op || index?.width !== cell.width) return;
      const atCell = sweeps.inverse(at, index).set(sum, constant(0n, sum.width));
      const summand = substitution(atCell)(value);
      if (readsIn([summand]).length > 0) found.set(summand, { op, summand });
    });
  });
  return [...found.values()].slice(0, CELLS.mostSeries);
}

export class Summation {
  readonly totals: Totals;
  /** The system in which they are variables. */
  readonly system: System;

  /** `undefined` if no loop adds up an array. */
  static of(lexicon: Lexicon, sweeps: Sweeps): Summation | undefined {
    const series = seriesIn(lexicon.system, sweeps);
    return series.length > 0 ? new Summation(lexicon, sweeps, series) : undefined;
  }

  private constructor(
    private readonly lexicon: Lexicon,
    private readonly sweeps: Sweeps,
    series: readonly Series[],
  ) {
    const position = sweeps.cell;
    this.totals = lexicon.system.locations.map(({ variables }, at) => {
      const indices = sweeps.indicesAt(at).slice(0, CELLS.summedIndices);
      const ends = new Set([...indices, ...sweeps.endsAt(at).slice(0, CELLS.summedEnds)]);
      return series.filter(({ summand }) => over([...variables, position], [summand]).length > 0)
        .flatMap(({ op, summand }, which) =>
          [...ends].map((end, place) => (
            {
              variable: variable(`$total ${at} ${which} ${place}`, summand.width),
              op,
              position,
              summand,
              end,
            }
          ))
        );
    });
    this.system = withTotals(lexicon.system, this.totals);
  }

  guessesAt(at: number): Guesses[] {
    const { lexicon } = this, { variables } = lexicon.vocabularies[at], totals = this.totals[at];
    const scalars = variables.map(({ term }) => term);
    // While elements are being moved, one may be in the array twice and another in a variable.
    const moved = totals.flatMap(({ summand, position }) => {
      const [read, other] = readsIn([summand]);
      const held = scalars.filter((v) =>
        !other && v.width === read.width && !lexicon.rates.isCounter(v)
      );
      return [
        ...this.sweeps.indicesAt(at).map((index) => new Map([[position, index]])),
        ...held.map((value) => new Map([[read, value]])),
      ].map((map) => substitution(map)(summand));
    });
    const terms = [...scalars, ...over(lexicon.system.locations[at].variables, moved)];
    const quantities = [...terms, ...totals.map(({ variable }) => variable)].map((term) =>
      scalars.includes(term) ? lexicon.quantity(term) : { term, signed: true }
    );
    const ops = new Set(this.totals.flat().map(({ op }) => op));
    return [...new Set(quantities.map(({ term }) => term.width))].flatMap((width): Guesses[] => {
      const cut = quantities.map((each) =>
        each.term.width > width ? { ...each, term: extract(each.term, 0, width) } : each
      );
      return [...ops].map((op) =>
        op === "add" ? new Affine(cut, width, lexicon.literals, 0) : new Parities(cut, width)
      );
    });
  }

  /** Those of `samples` whose arrays are short enough to add up, with their totals. */
  samplesAt(at: number, samples: readonly Assignment[]): Assignment[] {
    let left = CELLS.mostSummed;
    return samples.flatMap((sample) => {
      const ends = this.totals[at].map(({ end }) => stateOf(sample)(end) as bigint);
      const length = ends.reduce((a, b) => a + b, 0n), completed = new Map(sample);
      if (length > left) return [];
      left -= length;
      this.totals[at].forEach(({ variable, op, position, summand }, which) => {
        let sum = 0n;
        for (let index = 0n; index < ends[which]; index++) {
          const term = stateOf(completed.set(position, index))(summand) as bigint;
          sum = applyBinary(op, summand.width, sum, term);
        }
        completed.set(variable, sum);
      });
      return [completed];
    });
  }
}
