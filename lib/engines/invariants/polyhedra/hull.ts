// The linear equations over the rationals that all given points satisfy (Karr, 1976).

import { gcd } from "../../../term/integers.ts";

/** A factor for each coordinate and then a constant; their total is zero. */
export type Equation = readonly bigint[];

function inLowestTerms(row: bigint[]): Equation {
  const common = row.reduce(gcd);
  return common > 1n ? row.map((factor) => factor / common) : row;
}

export class AffineHull {
  /** Each has a coordinate that no other mentions. */
  equations: readonly Equation[];

  /** At first there is no point, so every equation holds. */
  constructor(dimensions: number) {
    const unit = (one: number): Equation =>
      Array.from({ length: dimensions + 1 }, (_, i) => i === one ? 1n : 0n);
    this.equations = Array.from({ length: dimensions + 1 }, (_, i) => unit(dimensions - i));
  }

  /** `point` is the coordinates and then their denominator. */
  admit(point: readonly bigint[]): void {
    const errors = this.equations.map((row) =>
      row.reduce((total, factor, i) => factor === 0n ? total : total + factor * point[i], 0n)
    );
    const lost = errors.findIndex((error) => error !== 0n);
    if (lost < 0) return;
    const pivot = this.equations[lost];
    this.equations = this.equations.map((row, at) =>
      at === lost || errors[at] === 0n
        ? row
        : inLowestTerms(row.map((factor, i) => factor * errors[lost] - pivot[i] * errors[at]))
    ).toSpliced(lost, 1);
  }
}
