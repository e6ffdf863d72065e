// The rules that need no arithmetic: connectives, choices, equality and constant tables.

import type { Domain } from "./domain.ts";
import { type IntegerRange, integers, MAYBE, NO, YES } from "./integers.ts";
import type { Cell, Rule } from "./network.ts";

/** A cell that holds a bit-vector or a Boolean. */
export type IntegerCell = Cell<IntegerRange>;
/** A rule that gives a bit-vector or a Boolean. */
export type IntegerRule = Rule<IntegerRange>;

/** The range of a Boolean that may or may not be true, and false. */
export function truth(canHold: boolean, canFail: boolean): IntegerRange | undefined {
  return canHold ? (canFail ? MAYBE : YES) : canFail ? NO : undefined;
}

/** A range around both, either of which may be empty. */
export function union<R>(domain: Domain<R>, a: R | undefined, b: R | undefined): R | undefined {
  return a === undefined ? b : b === undefined ? a : domain.join(a, b);
}

function opposite(range: IntegerRange): IntegerRange {
  return range === YES ? NO : range === NO ? YES : MAYBE;
}

/** The opposite of the Boolean `a`. */
export function negation(a: IntegerCell): IntegerRule {
  return { forward: () => opposite(a.range), backward: (result) => a.narrow(opposite(result)) };
}

/** `and`, which one `NO` decides, or `or`, which one `YES` does. */
export function connective(deciding: IntegerRange, a: IntegerCell, b: IntegerCell): IntegerRule {
  const neutral = opposite(deciding);
  return {
    forward: () => a.range === neutral || b.range === deciding ? b.range : a.range,
    backward: (result) =>
      result === neutral
        ? a.narrow(neutral) && b.narrow(neutral)
        : (a.range !== neutral || b.narrow(result)) && (b.range !== neutral || a.narrow(result)),
  };
}

/** Whether the Booleans `a` and `b` differ. */
export function parity(a: IntegerCell, b: IntegerCell): IntegerRule {
  const differ = (x: IntegerRange, y: IntegerRange): IntegerRange =>
    x === MAYBE ? MAYBE : x === YES ? opposite(y) : y;
  return {
    forward: () => differ(a.range, b.range),
    backward: (result) => a.narrow(differ(result, b.range)) && b.narrow(differ(result, a.range)),
  };
}

/** `condition ? a : b`. An arm that cannot give the result decides the condition. */
export function choice<R>(condition: IntegerCell, a: Cell<R>, b: Cell<R>): Rule<R> {
  const { domain } = a;
  return {
    forward: () =>
      condition.range === MAYBE
        ? domain.join(a.range, b.range)
        : (condition.range === YES ? a : b).range,
    backward(result) {
      const gives = ({ range }: Cell<R>): boolean => domain.meet(range, result) !== undefined;
      if (condition.range === MAYBE && !condition.narrow(truth(gives(a), gives(b)))) return false;
      return condition.range === MAYBE || (condition.range === YES ? a : b).narrow(result);
    },
  };
}

/** Whether two terms have the same bits. */
export function equality<R>(a: Cell<R>, b: Cell<R>): IntegerRule {
  const { domain } = a;
  const isPoint = ({ range }: Cell<R>): boolean => domain.only(range) !== undefined;
  const avoid = (cell: Cell<R>, other: Cell<R>): boolean =>
    !isPoint(other) || cell.narrow(domain.without(cell.range, other.range));
  return {
    forward: () =>
      domain.meet(a.range, b.range) === undefined ? NO : isPoint(a) && isPoint(b) ? YES : MAYBE,
    backward: (result) =>
      result === YES ? a.narrow(b.range) && b.narrow(a.range) : avoid(a, b) && avoid(b, a),
  };
}

/** One cell of a constant array. */
export interface Entry<R> {
  readonly index: bigint;
  readonly value: R;
}

/** A read of `entries`, which are in order of index; any other index gives `rest`. */
export function tableRead<R>(
  index: IntegerCell,
  entries: readonly Entry<R>[],
  rest: Cell<R>,
): Rule<R> {
  const { domain } = rest;
  /** How many entries lie below `limit`. */
  const rank = (limit: bigint): number => {
    let [low, high] = [0, entries.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (entries[middle].index < limit) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const reach = (): { from: number; to: number; misses: boolean } => {
    const { low, high } = index.range.unsigned;
    const [from, to] = [rank(low), rank(high + 1n)];
    index.network.work += (to - from) >> 3;
    return { from, to, misses: high - low >= to - from };
  };
  return {
    forward() {
      const { from, to, misses } = reach();
      let range = misses ? rest.range : entries[from].value;
      for (let at = from; at < to; at++) range = domain.join(range, entries[at].value);
      return range;
    },
    backward(result) {
      const differs = (value: R): boolean => domain.meet(value, result) === undefined;
      let { from, to, misses } = reach();
      if (misses && !differs(rest.range)) return from < to || rest.narrow(result);
      while (from < to && differs(entries[from].value)) from++;
      while (from < to && differs(entries[to - 1].value)) to--;
      const indices = integers(index.domain.width);
      return from < to && index.narrow(indices.wrapped(entries[from].index, entries[to - 1].index));
    },
  };
}
