// All linear equations modulo 2^w that the states satisfy (Karr 1976; Müller-Olm and Seidl 2005).
// An equation whose factors are all even is a congruence, such as "x is odd".

import { GUESSES } from "../../support/tuning.ts";
import { exactQuotient, inverse, toSigned, trailingZeros, wrap } from "../../term/bits.ts";
import { add, constant, eq } from "../../term/build.ts";
import { abs, max } from "../../term/integers.ts";
import type { Fact, Guesses } from "./guesses.ts";
import { numberIn, type Quantity, sidesOf } from "./quantity.ts";
import type { State } from "./state.ts";

/** A factor for each quantity and then a constant; their total is zero. */
export type Row = bigint[];

/** `row` times 2^`zeros` is an equation, in which only the column `pivot` is not eliminated elsewhere. */
export interface Solved {
  readonly row: Row;
  readonly zeros: number;
  readonly pivot: number;
}

function subtractRow(row: Row, factor: bigint, other: Row, width: number): void {
  if (factor === 0n) return;
  for (let i = 0; i < row.length; i++) {
    if (other[i] !== 0n) row[i] = wrap(row[i] - factor * other[i], width);
  }
}

/** The equations among some columns of numbers. */
export class Equations {
  #rows: Row[];

  constructor(readonly columns: number, readonly width: number) {
    const unit = (_: unknown, one: number): Row =>
      Array.from({ length: columns + 1 }, (_, i) => i === one ? 1n : 0n);
    this.#rows = Array.from({ length: columns + 1 }, unit).reverse();
  }

  /** Keeps the equations that `values` satisfy; says whether any was lost. */
  admit(values: readonly bigint[]): boolean {
    const { width } = this;
    const errors = this.#rows.map((row) => {
      let total = row[this.columns];
      for (let i = 0; i < values.length; i++) if (row[i] !== 0n) total += row[i] * values[i];
      return wrap(total, width);
    });
    let pivot = -1, fewest = width;
    errors.forEach((error, i) => {
      if (error !== 0n && trailingZeros(error) < fewest) {
        [pivot, fewest] = [i, trailingZeros(error)];
      }
    });
    if (pivot < 0) return false;
    this.#rows.forEach((row, i) => {
      if (i === pivot || errors[i] === 0n) return;
      subtractRow(row, exactQuotient(errors[i], errors[pivot], width), this.#rows[pivot], width);
    });
    this.#rows[pivot] = this.#rows[pivot].map((factor) =>
      wrap(factor << BigInt(width - fewest), width)
    );
    this.#rows = this.#rows.filter((row) => row.some((factor) => factor !== 0n));
    return true;
  }

  /** The equations in echelon form, odd pivots first and late columns first: the sparsest way. */
  solved(): Solved[] {
    const { width } = this, done: Solved[] = [];
    const left = new Set(this.#rows.map((row) => [...row]));
    for (;;) {
      let best: Solved | undefined;
      for (const row of left) {
        for (let pivot = this.columns - 1; pivot >= 0; pivot--) {
          if (row[pivot] === 0n) continue;
          const zeros = trailingZeros(row[pivot]);
          if (!best || zeros < best.zeros || (zeros === best.zeros && pivot > best.pivot)) {
            best = { row, zeros, pivot };
          }
          if (zeros === 0) break;
        }
      }
      if (!best) break;
      const { row, pivot } = best, shift = BigInt(best.zeros), half = (1n << shift) >> 1n;
      const unit = inverse(row[pivot] >> shift, width);
      row.forEach((factor, i) => row[i] = wrap(factor * unit, width));
      left.delete(row);
      for (const other of [...left, ...done.map(({ row }) => row)]) {
        subtractRow(other, (other[pivot] + half) >> shift, row, width);
      }
      done.push(best);
    }
    return done.map(({ row, zeros, pivot }) => ({
      row: row.map((f) => f >> BigInt(zeros)),
      zeros,
      pivot,
    }));
  }
}

/** The odd multiple of `row` with the smallest factors: `x = y / 3` reads better as `3x = y`. */
export function smallest(row: Row, width: number): { row: Row; largest: bigint } {
  let best = { row, largest: 1n << BigInt(width) };
  for (let odd = 1n; odd <= GUESSES.largestDenominator && odd < best.largest; odd += 2n) {
    const scaled = row.map((factor) => toSigned(factor * odd, width));
    const largest = scaled.slice(0, -1).map(abs).reduce(max);
    if (largest < best.largest) best = { row: scaled, largest };
  }
  return best;
}

export function equationOf(row: Row, quantities: readonly Quantity[], width: number): Fact {
  const sum = quantities.map((quantity, i) => [row[i], quantity] as const).filter(([f]) =>
    f !== 0n
  );
  const [left, right] = sidesOf(sum, width);
  return { term: eq(add(left, constant(row.at(-1)!, width)), right), cost: sum.length };
}

export class Affine implements Guesses {
  readonly #equations: Equations;
  #facts: Fact[] | undefined;

  /** `factors` are the large numbers that an equation may use: the program's own. */
  constructor(
    private readonly quantities: readonly Quantity[],
    private readonly width: number,
    private readonly factors: ReadonlySet<bigint>,
    private readonly baseCost: number,
  ) {
    this.#equations = new Equations(quantities.length, width);
  }

  admit(state: State): void {
    const values = this.quantities.map((quantity) => numberIn(state, quantity));
    if (this.#equations.admit(values)) this.#facts = undefined;
  }

  facts(): Fact[] {
    const byRest = new Map<string, Row>();
    return this.#facts ??= this.#equations.solved().flatMap(({ row, zeros, pivot }) => {
      // Two quantities that chance explains by the same others still differ by a constant.
      const rest = `${zeros} ${row.slice(0, -1).with(pivot, 0n)}`, twin = byRest.get(rest);
      if (!twin) byRest.set(rest, row);
      const isTied = twin &&
        row.some((factor, i) => factor !== 0n && i !== pivot && i < row.length - 1);
      const rows = isTied ? [row, row.map((factor, i) => factor - twin[i])] : [row];
      return rows.flatMap((each) => this.#factOf(each, zeros));
    });
  }

  #factOf(row: Row, zeros: number): Fact[] {
    const width = this.width - zeros, best = smallest(row, width);
    if (best.largest > GUESSES.largestFactor && !this.factors.has(best.largest)) return [];
    const { term, cost } = equationOf(best.row, this.quantities, width);
    return [{ term, cost: this.baseCost + cost + (zeros > 0 ? 4 : 0) }];
  }
}
