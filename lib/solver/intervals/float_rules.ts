// The rules of float arithmetic and order. Going backward, the exact result lay between the
// neighbours of the rounded one, and the inverse operation on those bounds an operand.

import { evaluateFloat } from "../../term/float/evaluate.ts";
import { Rounding } from "../../term/term.ts";
import type { Span } from "./domain.ts";
import {
  type FloatDomain,
  type FloatRange,
  floatRange,
  floats,
  isNegative,
  magnitude,
  ONLY_NAN,
  ORDERED,
} from "./floats.ts";
import { NO, YES } from "./integers.ts";
import { type IntegerRule, truth, union } from "./logic_rules.ts";
import type { Cell, Rule } from "./network.ts";

export type FloatCell = Cell<FloatRange>;
export type FloatRule = Rule<FloatRange>;

/** An operation on two ranges, neither of them NaN alone, rounded into `domain`. */
type Operation = (domain: FloatDomain, a: FloatRange, b: FloatRange) => FloatRange;

function formatOfCell(cell: FloatCell): FloatDomain {
  return floats(cell.domain.width);
}

function holdsZero({ low, high }: Span): boolean {
  return low <= 0 && high >= 0;
}

function holdsInfinity(a: Span): boolean {
  return magnitude(a) === Infinity;
}

function negated(a: FloatRange): FloatRange {
  return a === ONLY_NAN ? a : { low: -a.high, high: -a.low, nan: a.nan };
}

function absolute(a: FloatRange): FloatRange {
  if (a === ONLY_NAN) return a;
  return { low: Math.max(a.low, -a.high, 0), high: Math.abs(magnitude(a)), nan: a.nan };
}

const sum: Operation = (domain, a, b) => {
  const low = a.low + b.low, high = a.high + b.high;
  const nan = a.nan || b.nan || Number.isNaN(a.low + b.high) || Number.isNaN(a.high + b.low);
  // An end is NaN only if an operand is one infinity, which is then every other result.
  return domain.rounded(
    Number.isNaN(low) ? Infinity : low,
    Number.isNaN(high) ? -Infinity : high,
    nan,
  )!;
};

const difference: Operation = (domain, a, b) => sum(domain, a, negated(b));

/** A corner of a product or quotient. Next to an undefined one, results can be zero. */
function corner(result: number, x: number, y: number): number {
  return !Number.isNaN(result) ? result : isNegative(x) === isNegative(y) ? 0 : -0;
}

const product: Operation = (domain, a, b) => {
  const p = corner(a.low * b.low, a.low, b.low), q = corner(a.low * b.high, a.low, b.high);
  const r = corner(a.high * b.low, a.high, b.low), s = corner(a.high * b.high, a.high, b.high);
  const nan = a.nan || b.nan || (holdsInfinity(a) && holdsZero(b)) ||
    (holdsInfinity(b) && holdsZero(a));
  return domain.rounded(Math.min(p, q, r, s), Math.max(p, q, r, s), nan)!;
};

const square: Operation = (domain, a) => {
  const { low, high, nan } = absolute(a);
  return domain.rounded(low * low, high * high, nan)!;
};

const quotient: Operation = (domain, a, b) => {
  const nan = a.nan || b.nan || (holdsZero(a) && holdsZero(b)) ||
    (holdsInfinity(a) && holdsInfinity(b));
  if (isNegative(b.low) !== isNegative(b.high)) return nan ? domain.full : ORDERED;
  const p = corner(a.low / b.low, a.low, b.low), q = corner(a.low / b.high, a.low, b.high);
  const r = corner(a.high / b.low, a.high, b.low), s = corner(a.high / b.high, a.high, b.high);
  return domain.rounded(Math.min(p, q, r, s), Math.max(p, q, r, s), nan)!;
};

const remainder: Operation = (_domain, a, b) => {
  const nan = a.nan || b.nan || holdsInfinity(a) || holdsZero(b);
  if (magnitude(a) < absolute(b).low) return { ...a, nan };
  const size = Math.abs(magnitude(b));
  return {
    low: isNegative(a.low) ? Math.max(a.low, -size) : 0,
    high: isNegative(a.high) ? -0 : Math.min(a.high, size),
    nan,
  };
};

/** The exact results that round into `result`. */
export function unrounded(domain: FloatDomain, { low, high }: FloatRange): FloatRange {
  return { low: domain.before(low || -0), high: domain.after(high || 0), nan: false };
}

/** Narrows an operand to `range`, which says nothing if it was computed with an undefined corner. */
function confine(cell: FloatCell, range: FloatRange): boolean {
  return cell.narrow(range.nan ? ORDERED : formatOfCell(cell).within(range.low, range.high));
}

/** Narrows `cell` to the floats whose absolute value is in `sizes`. */
function confineSize(cell: FloatCell, sizes: FloatRange): boolean {
  const { domain, range } = cell;
  return cell.narrow(union(domain, domain.meet(range, sizes), domain.meet(range, negated(sizes))));
}

/** An operation whose `undo` narrows the operands, given exact results that are not NaN. */
function binary(
  a: FloatCell,
  b: FloatCell,
  operation: Operation,
  undo: (domain: FloatDomain, exact: FloatRange) => boolean,
): FloatRule {
  const domain = formatOfCell(a);
  return {
    forward: () =>
      a.range === ONLY_NAN || b.range === ONLY_NAN ? ONLY_NAN : operation(domain, a.range, b.range),
    backward: (result) =>
      result.nan ||
      (a.narrow(ORDERED) && b.narrow(ORDERED) && undo(domain, unrounded(domain, result))),
  };
}

export function floatAddition(a: FloatCell, b: FloatCell): FloatRule {
  return binary(
    a,
    b,
    sum,
    (domain, exact) =>
      confine(a, difference(domain, exact, b.range)) &&
      confine(b, difference(domain, exact, a.range)),
  );
}

export function floatSubtraction(a: FloatCell, b: FloatCell): FloatRule {
  return binary(
    a,
    b,
    difference,
    (domain, exact) =>
      confine(a, sum(domain, exact, b.range)) && confine(b, difference(domain, a.range, exact)),
  );
}

export function floatMultiplication(a: FloatCell, b: FloatCell): FloatRule {
  if (a === b) {
    return binary(
      a,
      a,
      square,
      (domain, exact) => confineSize(a, root(domain, { ...exact, low: Math.max(exact.low, 0) })),
    );
  }
  return binary(
    a,
    b,
    product,
    (domain, exact) =>
      confine(a, quotient(domain, exact, b.range)) && confine(b, quotient(domain, exact, a.range)),
  );
}

export function floatDivision(a: FloatCell, b: FloatCell): FloatRule {
  return binary(
    a,
    b,
    quotient,
    (domain, exact) =>
      confine(a, product(domain, exact, b.range)) && confine(b, quotient(domain, a.range, exact)),
  );
}

/** The result of `op` if each operand has one value, for operations whose intervals are loose. */
function exactly(op: "fma" | "frem", args: readonly FloatCell[]): FloatRange | undefined {
  const { domain } = args[0];
  const values = args.map(({ range }) => domain.only(range));
  if (!values.every((value) => value !== undefined)) return undefined;
  return domain.point(evaluateFloat(op, domain.width, domain.width, 0, values));
}

export function floatRemainder(a: FloatCell, b: FloatCell): FloatRule {
  const rule = binary(a, b, remainder, () => true);
  return { ...rule, forward: () => exactly("frem", [a, b]) ?? rule.forward() };
}

export function fusedMultiplyAdd(args: readonly FloatCell[]): FloatRule {
  const [a, b, c] = args;
  const outwards = floats(128);
  return {
    forward() {
      if (args.some(({ range }) => range === ONLY_NAN)) return ONLY_NAN;
      const { low, high, nan } = sum(outwards, product(outwards, a.range, b.range), c.range);
      return exactly("fma", args) ?? formatOfCell(a).rounded(low, high, nan);
    },
  };
}

function root(domain: FloatDomain, { low, high, nan }: FloatRange): FloatRange {
  if (high < 0) return ONLY_NAN;
  return domain.rounded(Math.sqrt(Math.max(low, -0)), Math.sqrt(high), nan || low < 0)!;
}

export function floatRoot(a: FloatCell): FloatRule {
  const domain = formatOfCell(a);
  return {
    forward: () => root(domain, a.range),
    backward: (result) =>
      result.nan || confine(a, square(domain, unrounded(domain, result), result)),
  };
}

export function floatNegation(a: FloatCell): FloatRule {
  return { forward: () => negated(a.range), backward: (result) => a.narrow(negated(result)) };
}

export function floatAbsolute(a: FloatCell): FloatRule {
  return { forward: () => absolute(a.range), backward: (result) => confineSize(a, result) };
}

function nearestAway(value: number): number {
  return Math.sign(value) * Math.round(Math.abs(value));
}

const ROUNDINGS: Readonly<Record<number, (value: number) => number>> = {
  [Rounding.floor]: Math.floor,
  [Rounding.ceil]: Math.ceil,
  [Rounding.trunc]: Math.trunc,
  [Rounding.nearestAway]: nearestAway,
  [Rounding.nearestEven]: (x) => Math.abs(x % 1) === 0.5 ? 2 * nearestAway(x / 2) : nearestAway(x),
};

export function floatRounding(a: FloatCell, rounding: number): FloatRule {
  const round = ROUNDINGS[rounding];
  return {
    forward: () => floatRange(round(a.range.low), round(a.range.high), a.range.nan),
    backward: (result) =>
      result.nan || confine(a, sum(formatOfCell(a), result, { low: -1, high: 1, nan: false })),
  };
}

/** `a < b` or `a <= b`, both false if either is NaN. */
export function floatOrder(strict: boolean, a: FloatCell, b: FloatCell): IntegerRule {
  const domain = formatOfCell(a);
  /** The floats, and perhaps NaN, that are at most `limit` or below it. */
  const upTo = (limit: number, below: boolean, nan: boolean): FloatRange | undefined => {
    if (below && limit === -Infinity) return nan ? ONLY_NAN : undefined;
    return {
      low: -Infinity,
      high: below && !domain.wide ? domain.before(limit || -0) : limit || 0,
      nan,
    };
  };
  /** Where an operand is NaN, the other one is free. */
  const keepBelow = (x: FloatCell, y: FloatCell, below: boolean, nan: boolean): boolean => {
    if (!y.range.nan && !x.narrow(upTo(y.range.high, below, nan))) return false;
    if (x.range.nan) return true;
    const mirrored = upTo(-x.range.low, below, nan);
    return y.narrow(mirrored && negated(mirrored));
  };
  return {
    forward() {
      const x = a.range, y = b.range;
      if (x === ONLY_NAN || y === ONLY_NAN) return NO;
      return strict
        ? truth(x.low < y.high, x.nan || y.nan || x.high >= y.low)
        : truth(x.low <= y.high, x.nan || y.nan || x.high > y.low);
    },
    backward: (result) =>
      result === YES
        ? a.narrow(ORDERED) && b.narrow(ORDERED) && keepBelow(a, b, strict, false)
        : keepBelow(b, a, !strict, true),
  };
}

/** `a == b`: the zeros are equal, and NaN is equal to nothing. */
export function floatEquality(a: FloatCell, b: FloatCell): IntegerRule {
  const domain = formatOfCell(a);
  if (a === b) {
    return {
      forward: () => truth(a.range !== ONLY_NAN, a.range.nan),
      backward: (result) => a.narrow(result === YES ? ORDERED : ONLY_NAN),
    };
  }
  const match = (cell: FloatCell, { range }: FloatCell): boolean =>
    cell.narrow(domain.within(range.low, range.high));
  const avoid = (cell: FloatCell, { range }: FloatCell): boolean => {
    if (range.nan || range.low !== range.high) return true;
    const values = range.low === 0 ? [-0, 0, -0] : [range.low];
    return values.every((low) =>
      cell.narrow(domain.without(cell.range, { low, high: low, nan: false }))
    );
  };
  return {
    forward() {
      const x = a.range, y = b.range;
      if (x === ONLY_NAN || y === ONLY_NAN) return NO;
      return truth(
        x.low <= y.high && y.low <= x.high,
        x.nan || y.nan || x.low < y.high || y.low < x.high,
      );
    },
    backward: (result) => result === YES ? match(a, b) && match(b, a) : avoid(a, b) && avoid(b, a),
  };
}
