// The rules of float arithmetic and order. Going backward, the exact result lay between the
// neighbours of the rounded one, and the inverse operation on those bounds an operand.

import { evaluateFloat } from "../../term/float/evaluate.ts";
import { floatBits, floatValue } from "../../term/float/format.ts";
import { Rounding } from "../../term/term.ts";
import type { Span } from "./domain.ts";
import {
  absolute,
  difference,
  negated,
  type Operation,
  product,
  quotient,
  remainder,
  root,
  square,
  sum,
  unrounded,
} from "./float_bounds.ts";
import {
  type FloatDomain,
  type FloatRange,
  floatRange,
  floats,
  ONLY_NAN,
  ORDERED,
} from "./floats.ts";
import { NO, YES } from "./integers.ts";
import { type IntegerRule, truth, union } from "./logic_rules.ts";
import type { Cell, Rule } from "./network.ts";

/** A cell that holds a float. */
export type FloatCell = Cell<FloatRange>;
/** A rule that gives a float. */
export type FloatRule = Rule<FloatRange>;

function formatOfCell(cell: FloatCell): FloatDomain {
  return floats(cell.domain.width);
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

/** `a + b`. */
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

/** `a - b`. */
export function floatSubtraction(a: FloatCell, b: FloatCell): FloatRule {
  return binary(
    a,
    b,
    difference,
    (domain, exact) =>
      confine(a, sum(domain, exact, b.range)) && confine(b, difference(domain, a.range, exact)),
  );
}

/** `a * b`, as a square if they are one cell. */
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

/** `a / b`. */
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

/** `fmod(a, b)`. */
export function floatRemainder(a: FloatCell, b: FloatCell): FloatRule {
  const rule = binary(a, b, remainder, () => true);
  return { ...rule, forward: () => exactly("frem", [a, b]) ?? rule.forward() };
}

/** The results at the corners of finite ranges, between which all others lie. */
function fusedCorners([a, b, c]: readonly FloatCell[]): FloatRange | undefined {
  const domain = formatOfCell(a), { width } = domain;
  const ends = ({ low, high }: Span): bigint[] => [floatBits(low, width), floatBits(high, width)];
  const [xs, ys] = [a, b].map(({ range }) => ends(a === b ? absolute(range) : range));
  const [lows, highs] = ends(c.range).map((z) =>
    xs.flatMap((x) =>
      ys.map((y) => floatValue(evaluateFloat("fma", width, width, 0, [x, y, z]), width))
    )
  );
  return domain.within(Math.min(...lows), Math.max(...highs));
}

/** `a * b + c`, rounded once. */
export function fusedMultiplyAdd(args: readonly FloatCell[]): FloatRule {
  const [a, b, c] = args, domain = formatOfCell(a), outwards = floats(128);
  return {
    forward() {
      if (args.some(({ range }) => range === ONLY_NAN)) return ONLY_NAN;
      const exact = exactly("fma", args);
      if (exact) return exact;
      if (!domain.wide && args.every(({ range }) => domain.span(range))) return fusedCorners(args);
      const { low, high, nan } = sum(outwards, product(outwards, a.range, b.range), c.range);
      return domain.rounded(low, high, nan);
    },
  };
}

/** `sqrt(a)`. */
export function floatRoot(a: FloatCell): FloatRule {
  const domain = formatOfCell(a);
  return {
    forward: () => root(domain, a.range),
    backward: (result) =>
      result.nan || confine(a, square(domain, unrounded(domain, result), result)),
  };
}

/** `-a`. */
export function floatNegation(a: FloatCell): FloatRule {
  return { forward: () => negated(a.range), backward: (result) => a.narrow(negated(result)) };
}

/** `fabs(a)`. */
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

/** `a` as a whole number, by one of {@linkcode Rounding}. */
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
