// What the interval reasoning needs to know about one kind of value.

import type { Bounds } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";

/** The patterns within both bounds. Each of the four ends is one of them. */
export interface IntegerRange {
  readonly signed: Bounds;
  /** The same object as `signed` if no value is negative. */
  readonly unsigned: Bounds;
}

/** Real numbers from `low` to `high`, both included. */
export interface Span {
  readonly low: number;
  readonly high: number;
}

/** Sets of bit patterns, as immutable ranges of type `R`. The empty set is `undefined`. */
export interface Domain<R> {
  readonly width: number;
  readonly full: R;
  /** Arithmetic whose exact result is at most this large neither wraps nor overflows. */
  readonly largest: number;

  /** The smallest range that holds `bits`. */
  point(bits: bigint): R;
  /** The pattern in `range`, if it holds only one. */
  only(range: R): bigint | undefined;
  /** The bit patterns of `range`, or more. */
  patterns(range: R): IntegerRange;
  /** The intersection; `a` itself if it lies within `b`. */
  meet(a: R, b: R): R | undefined;
  /** A range around both; `a` itself if it holds `b`. */
  join(a: R, b: R): R;
  /** `range` without the one pattern of `point`, as far as a range can say so. */
  without(range: R, point: R): R | undefined;
  /** Two smaller ranges that cover `range`, the one nearer to zero first; none for a point. */
  split(range: R): readonly [R, R] | undefined;
  /** A pattern in `range`, at `position` from 0 (its least) to 1 (its greatest). */
  sample(range: R, position: number): bigint;
  /** The values of `range` as real numbers, integers being signed, if they all are finite. */
  span(range: R): Span | undefined;
  /** A range with all values from `low` to `high`. */
  within(low: number, high: number): R | undefined;
  /** A range around `grown` whose ends, where they are past `old`, move on to thresholds. */
  widen(old: R, grown: R, thresholds: Thresholds): R;
  /** A formula that says that `term` is in `range`. */
  describe(term: Term, range: R): Term;
}

/** The places where a bound that keeps growing may come to rest. */
export interface Thresholds {
  /** A place at or above `bound`, or infinity. */
  above(bound: number): number;
  /** A place at or below `bound`, or minus infinity. */
  below(bound: number): number;
}
