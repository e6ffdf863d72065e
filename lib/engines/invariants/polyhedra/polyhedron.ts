// What is known of one location's numbers: their equations, and a bound in each direction of a
// template. It starts empty and grows to take in each piece of states that it is shown.

import { bitLength } from "../../../term/bits.ts";
import { add, constant, eq } from "../../../term/build.ts";
import { abs } from "../../../term/integers.ts";
import type { Term } from "../../../term/term.ts";
import { atMost, ceilingOf } from "../bounds.ts";
import { type Quantity, sidesOf, type Sum } from "../quantity.ts";
import type { Template } from "./directions.ts";
import { AffineHull } from "./hull.ts";

/** Factors, each with the place of its variable in the template. */
export type Row = readonly (readonly [bigint, number])[];

export interface Bound {
  readonly key: string;
  readonly row: Row;
  /** What the types allow. */
  readonly ceiling: bigint;
  limit: bigint;
  /** How often it gave way at all, and to a step that itself made the sum greater. */
  raises: number;
  increases: number;
}

/** `row` is at most `limit`, or equals it. */
export interface Constraint {
  readonly row: Row;
  readonly limit: bigint;
  /** Missing from an equation. */
  readonly bound?: Bound;
}

/** The bound on `row` that follows from `unit`, the bounds on `x` and `-x` for each variable. */
export function impliedLimit(row: Row, unit: (index: number) => bigint): bigint {
  let total = 0n;
  for (const [factor, at] of row) total += abs(factor) * unit(2 * at + Number(factor < 0n));
  return total;
}

export class Polyhedron {
  isEmpty: boolean = true;
  readonly hull: AffineHull;
  readonly bounds: readonly Bound[];
  readonly byKey: ReadonlyMap<string, Bound>;

  constructor(readonly quantities: readonly Quantity[], { variables, directions }: Template) {
    this.hull = new AffineHull(quantities.length);
    this.bounds = [...directions].map(([key, direction]) => {
      const row = [...direction].map(([v, factor]) => [factor, variables.indexOf(v)] as const);
      const ceiling = ceilingOf(this.#sumOf(row));
      return { key, row, ceiling, limit: ceiling, raises: 0, increases: 0 };
    });
    this.byKey = new Map(this.bounds.map((bound) => [bound.key, bound]));
  }

  /** Without those that the types or the ranges of the variables imply. */
  constraints(): Constraint[] {
    const unit = (index: number): bigint => this.bounds[index].limit;
    const isFixed = (at: number): boolean => unit(2 * at) === -unit(2 * at + 1);
    const equations = this.hull.equations.map((equation) => ({
      row: equation.slice(0, -1).flatMap((factor, at) => factor ? [[factor, at] as const] : []),
      limit: -equation.at(-1)!,
    })).filter(({ row }) => !row.every(([, at]) => isFixed(at)));
    const inequalities = this.bounds.filter(({ row, limit, ceiling }) =>
      limit < (row.length === 1 ? ceiling : impliedLimit(row, unit))
    ).map((bound) => ({ row: bound.row, limit: bound.limit, bound }));
    return [...equations, ...inequalities];
  }

  termOf({ row, limit, bound }: Constraint): Term {
    const sum = this.#sumOf(row);
    if (bound) return atMost(sum, limit);
    // An equation of integers needs a width at which neither side wraps.
    const weight = row.reduce((total, [factor]) => total + abs(factor), 0n);
    const widest = Math.max(...sum.map(([, { term }]) => term.width));
    const [[, first], [, second] = sum[0]] = sum;
    const isCopy = weight === 2n && limit === 0n && first.signed === second.signed &&
      row[0][0] === -row.at(-1)![0];
    const width = isCopy ? widest : widest + bitLength(weight) + 2;
    const [left, right] = sidesOf(sum, width);
    return eq(left, add(right, constant(limit, width)));
  }

  #sumOf(row: Row): Sum {
    return row.map(([factor, at]) => [factor, this.quantities[at]]);
  }
}
