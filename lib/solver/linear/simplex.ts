// Whether bounds on unknowns and on sums of them have a rational solution: the general simplex of
// Dutertre and de Moura (CAV 2006). Unknowns outside the basis sit on integers and each row has
// one denominator, so that all arithmetic is on integers.

import { COST, spend } from "../../support/clock.ts";
import { LINEAR } from "../../support/tuning.ts";
import { abs, floorDivide, gcd } from "../../term/integers.ts";
import type { Bounds } from "../../term/interval.ts";
import { addInto } from "../../term/linear.ts";
import type { Coefficients, Linear, Unknown } from "./expression.ts";

/** A bound, and the caller's name for why it holds; a negative name is never reported. */
export interface Limit {
  readonly value: bigint;
  readonly reason: number;
}

/** What the simplex must know of an unknown the first time that it meets it. */
export interface Declaration {
  readonly bounds: Bounds;
  /** For an unknown that stands for a sum of others. */
  readonly sum?: Coefficients;
}

class Column {
  lower: Limit;
  upper: Limit;
  /** The value is `numerator / denominator`; the denominator is positive. */
  numerator: bigint = 0n;
  denominator: bigint = 1n;
  /** In the basis: `denominator` times the value, as a sum of columns outside it. */
  row: Map<Column, bigint> | undefined;

  constructor(readonly unknown: Unknown, readonly floor: Limit, readonly ceiling: Limit) {
    this.lower = floor;
    this.upper = ceiling;
  }

  /** Reduces the row to lowest terms and recomputes the value. */
  refresh(): void {
    const row = this.row!;
    spend(COST.rule * row.size);
    let common = this.denominator;
    for (const coefficient of row.values()) if (common !== 1n) common = gcd(coefficient, common);
    this.denominator /= common;
    this.numerator = 0n;
    for (const [column, coefficient] of row) {
      if (common !== 1n) row.set(column, coefficient / common);
      this.numerator += coefficient / common * column.numerator;
    }
  }

  /** Replaces `basic` in this row by its own row. */
  substitute(basic: Column): void {
    const row = this.row!, factor = row.get(basic)!, scale = basic.denominator;
    row.delete(basic);
    if (scale !== 1n) {
      for (const [column, coefficient] of row) row.set(column, coefficient * scale);
      this.denominator *= scale;
    }
    addInto(row, basic.row!, factor);
  }
}

const UNUSED: Limit = { value: 0n, reason: -1 };

export class Simplex {
  readonly #columns: Map<Unknown, Column> = new Map();
  readonly #basis: Set<Column> = new Set();

  constructor(readonly declaration: (unknown: Unknown) => Declaration) {}

  /** Takes back every bound but the declared ones. The solution stays, as the next start. */
  relax(): void {
    for (const column of this.#columns.values()) {
      column.lower = column.floor;
      column.upper = column.ceiling;
    }
  }

  /** Bounds `unknown` from above or below. */
  limit(unknown: Unknown, side: "lower" | "upper", limit: Limit): void {
    const column = this.#column(unknown), old = column[side].value;
    if (side === "lower" ? limit.value > old : limit.value < old) column[side] = limit;
  }

  /** The current bounds of `unknown`. */
  bounds(unknown: Unknown): [bigint, bigint] {
    const { lower, upper } = this.#column(unknown);
    return [lower.value, upper.value];
  }

  /** The value of `unknown` in the solution, as a fraction. */
  value(unknown: Unknown): { readonly numerator: bigint; readonly denominator: bigint } {
    return this.#column(unknown);
  }

  /** The value of `expression` in a solution in which its unknowns are integers. */
  integerValue({ coefficients, offset }: Linear): bigint {
    for (const [unknown, factor] of coefficients) {
      const { numerator, denominator } = this.#column(unknown);
      offset += factor * (numerator / denominator);
    }
    return offset;
  }

  /**
   * For an unknown with a fractional value, that unknown less the whole parts of its row. This is
   * fractional too, and often confined where the unknown is not: `x / 3` against `(x + 1) / 3`.
   */
  fractionalPart(unknown: Unknown): Linear["coefficients"] {
    const { row, denominator } = this.#column(unknown), sum = new Map([[unknown, 1n]]);
    for (const [column, coefficient] of row!) {
      const parts = this.declaration(column.unknown).sum ?? new Map([[column.unknown, 1n]]);
      addInto(sum, parts, -(coefficient / denominator));
    }
    return sum;
  }

  /** Finds a solution, or returns the reasons of bounds that contradict each other. */
  conflict(): number[] | undefined {
    for (const column of this.#columns.values()) {
      const { lower, upper, numerator, row } = column;
      if (lower.value > upper.value) return reasonsOf([lower, upper]);
      if (row) continue;
      if (numerator < lower.value) this.#move(column, lower.value);
      else if (numerator > upper.value) this.#move(column, upper.value);
    }
    for (let pivots = 0;; pivots++) {
      const greedy = pivots < LINEAR.greedyPivots;
      const leaving = this.#violated(greedy);
      if (!leaving) return undefined;
      const rise = leaving.numerator < leaving.lower.value * leaving.denominator;
      const wanted = rise ? leaving.lower : leaving.upper;
      const blocking = [wanted];
      let entering: Column | undefined, smallest = 0n;
      for (const [column, coefficient] of leaving.row!) {
        const stop = rise === coefficient > 0n ? column.upper : column.lower;
        // A small coefficient keeps the solution integral.
        const size = !greedy ? 0n : abs(coefficient);
        if (column.numerator === stop.value) blocking.push(stop);
        else if (
          !entering || size < smallest || (size === smallest && column.unknown < entering.unknown)
        ) {
          [entering, smallest] = [column, size];
        }
      }
      if (!entering) return reasonsOf(blocking);
      this.#pivot(leaving, entering, wanted.value);
    }
  }

  /** From a solution, moves to one where `objective` is greatest; returns that, rounded down. */
  maximise({ coefficients, offset }: Linear): bigint {
    const goal = new Column(-1, UNUSED, UNUSED);
    this.#define(goal, coefficients);
    for (;;) {
      let entering: Column | undefined;
      for (const [column, coefficient] of goal.row!) {
        if (column.numerator === (coefficient > 0n ? column.upper : column.lower).value) continue;
        if (!entering || column.unknown < entering.unknown) entering = column;
      }
      if (!entering) break;
      this.#advance(entering, goal.row!.get(entering)! > 0n, goal);
    }
    this.#basis.delete(goal);
    return floorDivide(goal.numerator, goal.denominator) + offset;
  }

  /** Forgets the rows of sums that have no bounds but their declared ones, which never bind. */
  prune(): void {
    for (const column of this.#basis) {
      const isFree = column.lower === column.floor && column.upper === column.ceiling;
      if (!isFree || !this.declaration(column.unknown).sum) continue;
      this.#basis.delete(column);
      this.#columns.delete(column.unknown);
    }
  }

  /** Moves `entering` until it or a basic column meets a bound. Ties go by Bland's rule. */
  #advance(entering: Column, rise: boolean, goal: Column): void {
    const own = (rise ? entering.upper : entering.lower).value;
    let leaving = entering, stop = own;
    let room = rise ? own - entering.numerator : entering.numerator - own, rate = 1n;
    for (const basic of this.#basis) {
      const coefficient = basic.row!.get(entering);
      if (!coefficient || basic === goal) continue;
      const rises = coefficient > 0n === rise, { value } = rises ? basic.upper : basic.lower;
      const gap = value * basic.denominator - basic.numerator;
      const itsRoom = rises ? gap : -gap, itsRate = abs(coefficient);
      const order = itsRoom * rate - room * itsRate;
      if (order < 0n || (order === 0n && leaving !== entering && basic.unknown < leaving.unknown)) {
        [leaving, stop, room, rate] = [basic, value, itsRoom, itsRate];
      }
    }
    if (leaving === entering) this.#move(entering, own);
    else this.#pivot(leaving, entering, stop);
  }

  /** A basic column outside its bounds: that with the shortest row, or the first. */
  #violated(greedy: boolean): Column | undefined {
    let best: Column | undefined;
    for (const column of this.#basis) {
      if (best && (greedy ? column.row!.size >= best.row!.size : column.unknown > best.unknown)) {
        continue;
      }
      const { numerator, denominator, lower, upper } = column;
      if (numerator < lower.value * denominator || numerator > upper.value * denominator) {
        best = column;
      }
    }
    return best;
  }

  #move(column: Column, value: bigint): void {
    const change = value - column.numerator;
    column.numerator = value;
    for (const basic of this.#basis) {
      const coefficient = basic.row!.get(column);
      if (coefficient) basic.numerator += coefficient * change;
    }
  }

  #pivot(leaving: Column, entering: Column, value: bigint): void {
    const old = leaving.row!, pivot = old.get(entering)!, sign = pivot < 0n ? -1n : 1n;
    old.delete(entering);
    entering.row = new Map([[leaving, sign * leaving.denominator]]);
    addInto(entering.row, old, -sign);
    entering.denominator = sign * pivot;
    Object.assign(leaving, { row: undefined, numerator: value, denominator: 1n });
    this.#basis.delete(leaving);
    entering.refresh();
    for (const basic of this.#basis) {
      if (!basic.row!.has(entering)) continue;
      basic.substitute(entering);
      basic.refresh();
    }
    this.#basis.add(entering);
  }

  #column(unknown: Unknown): Column {
    let column = this.#columns.get(unknown);
    if (column) return column;
    const { bounds, sum } = this.declaration(unknown);
    column = new Column(unknown, { value: bounds.low, reason: -1 }, {
      value: bounds.high,
      reason: -1,
    });
    this.#columns.set(unknown, column);
    if (sum) this.#define(column, sum);
    return column;
  }

  #define(column: Column, sum: Coefficients): void {
    column.row = new Map();
    for (const [part, factor] of sum) column.row.set(this.#column(part), factor);
    for (const part of [...column.row.keys()]) if (part.row) column.substitute(part);
    column.refresh();
    this.#basis.add(column);
  }
}

function reasonsOf(limits: readonly Limit[]): number[] {
  return limits.map(({ reason }) => reason).filter((reason) => reason >= 0);
}
