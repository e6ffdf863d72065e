// The rules of integer arithmetic and order. Each reading of the operands gives exact bounds,
// which wrap into a range; the result lies in both.

import { max, min } from "../../term/integers.ts";
import {
  absolute,
  type Bounds,
  cofactors,
  covers,
  difference,
  holdsZero,
  negated,
  product,
  roots,
  square,
  sum,
} from "../../term/interval.ts";
import {
  type IntegerDomain,
  type IntegerRange,
  integers,
  MAYBE,
  NO,
  type Reading,
  YES,
} from "./integers.ts";
import { choice, type IntegerCell, type IntegerRule, truth, union } from "./logic_rules.ts";
import type { Cell } from "./network.ts";

type Operation = (a: Bounds, b: Bounds) => Bounds;

/** The domain of `cell`, with its operations on integers. */
export function domainOf(cell: IntegerCell): IntegerDomain {
  return integers(cell.domain.width);
}

/** The range of an operation that commutes with wrapping. */
export function modular(
  domain: IntegerDomain,
  operation: Operation,
  a: IntegerRange,
  b: IntegerRange,
): IntegerRange | undefined {
  const signed = operation(a.signed, b.signed);
  const range = domain.wrapped(signed.low, signed.high);
  if (!hasGap(a) && !hasGap(b)) return range;
  const unsigned = operation(a.unsigned, b.unsigned);
  return domain.meet(range, domain.wrapped(unsigned.low, unsigned.high));
}

/** Whether the unsigned bounds may say more than the signed ones. */
function hasGap({ signed }: IntegerRange): boolean {
  return signed.low < 0n && signed.high >= 0n;
}

/** Narrows `cell` to the patterns whose `reading` is within `bounds`. */
export function confine(cell: IntegerCell, reading: Reading, bounds: Bounds | undefined): boolean {
  if (bounds && covers(bounds, cell.range[reading])) return true;
  return cell.narrow(bounds && domainOf(cell).clamped(reading, bounds.low, bounds.high));
}

/** `a + b`, which wraps and so can always be undone. */
export function addition(a: IntegerCell, b: IntegerCell): IntegerRule {
  const domain = domainOf(a);
  return {
    forward: () => modular(domain, sum, a.range, b.range),
    backward: (result) =>
      a.narrow(modular(domain, difference, result, b.range)) &&
      b.narrow(modular(domain, difference, result, a.range)),
  };
}

/** `a - b`. */
export function subtraction(a: IntegerCell, b: IntegerCell): IntegerRule {
  const domain = domainOf(a);
  return {
    forward: () => modular(domain, difference, a.range, b.range),
    backward: (result) =>
      a.narrow(modular(domain, sum, result, b.range)) &&
      b.narrow(modular(domain, difference, a.range, result)),
  };
}

/** `a * b`, which can be undone only where it does not wrap. */
export function multiplication(a: IntegerCell, b: IntegerCell): IntegerRule {
  const domain = domainOf(a);
  const multiply = a === b ? square : product;
  const undo = (result: IntegerRange, reading: Reading): boolean =>
    !covers(domain.full[reading], multiply(a.range[reading], b.range[reading])) ||
    confineFactors(a, b, reading, result[reading]);
  return {
    forward: () => modular(domain, multiply, a.range, b.range),
    backward: (result) => undo(result, "signed") && undo(result, "unsigned"),
  };
}

/** Narrows two factors whose exact product is within `products`. */
function confineFactors(
  a: IntegerCell,
  b: IntegerCell,
  reading: Reading,
  products: Bounds,
): boolean {
  const domain = domainOf(a);
  if (a === b) {
    const { low, high } = roots(products);
    const negative = domain.clamped(reading, -high, -low);
    return a.narrow(union(domain, domain.clamped(reading, low, high), negative));
  }
  const confineOne = (cell: IntegerCell, { range }: IntegerCell): boolean =>
    (holdsZero(products) && range.unsigned.low === 0n) ||
    confine(cell, reading, cofactors(products, range[reading]));
  return confineOne(a, b) && confineOne(b, a);
}

/** Whether `op` on `a` and `b` overflows. If it does not, `wrapped` holds its exact result. */
export function overflow(
  op: "add" | "sub" | "mul",
  reading: Reading,
  [a, b, wrapped]: readonly IntegerCell[],
): IntegerRule {
  const limits = domainOf(a).full[reading];
  const operation = op === "add" ? sum : op === "sub" ? difference : a === b ? square : product;
  const exact = (): Bounds => operation(a.range[reading], b.range[reading]);
  const confineOperands = (results: Bounds): boolean => {
    if (op === "mul") return confineFactors(a, b, reading, results);
    if (op === "add") {
      return confine(a, reading, difference(results, b.range[reading])) &&
        confine(b, reading, difference(results, a.range[reading]));
    }
    return confine(a, reading, sum(results, b.range[reading])) &&
      confine(b, reading, difference(a.range[reading], results));
  };
  return {
    forward() {
      const results = exact();
      return truth(
        !covers(limits, results),
        results.low <= limits.high && results.high >= limits.low,
      );
    },
    backward(result) {
      const { low, high } = exact();
      if (result === NO) {
        return confine(wrapped, reading, { low, high }) && confineOperands(wrapped.range[reading]);
      }
      if (low >= limits.low) {
        return high > limits.high && confineOperands({ low: limits.high + 1n, high });
      }
      return high > limits.high || confineOperands({ low, high: limits.low - 1n });
    },
  };
}

/** A range around `piece` of all pairs of halves, in each of which the signs are fixed. */
export function byHalves(
  a: IntegerCell,
  b: IntegerCell,
  piece: (a: IntegerRange, b: IntegerRange) => IntegerRange,
): IntegerRange | undefined {
  const domain = domainOf(a);
  let range: IntegerRange | undefined;
  for (const x of domain.halves(a.range)) {
    for (const y of domain.halves(b.range)) range = union(domain, range, piece(x, y));
  }
  return range;
}

/** The sizes of quotients or remainders, for dividends and divisors of the given sizes. */
function divided(part: "quotient" | "remainder", a: Bounds, b: Bounds): Bounds {
  const least = a.low / b.high, greatest = a.high / b.low;
  if (part === "quotient") return { low: least, high: greatest };
  if (least !== greatest) return { low: 0n, high: min(a.high, b.high - 1n) };
  return { low: a.low - least * b.high, high: min(a.high - least * b.low, b.high - 1n) };
}

/** Division towards zero. By zero, the quotient is -1 or 1 and the remainder is the dividend. */
export function division(
  part: "quotient" | "remainder",
  reading: Reading,
  a: IntegerCell,
  b: IntegerCell,
): IntegerRule {
  const domain = domainOf(a);
  const piece = (x: IntegerRange, y: IntegerRange): IntegerRange => {
    const negative = x[reading].low < 0n;
    const divisors = absolute(y[reading]);
    const byZero = part === "remainder"
      ? x
      : negative
      ? domain.point(1n)
      : domain.wrapped(-1n, -1n);
    if (divisors.high === 0n) return byZero;
    const sizes = divided(part, absolute(x[reading]), {
      low: max(divisors.low, 1n),
      high: divisors.high,
    });
    const flips = negative !== (part === "quotient" && y[reading].low < 0n);
    const { low, high } = flips ? negated(sizes) : sizes;
    const range = domain.wrapped(low, high);
    return divisors.low === 0n ? domain.join(range, byZero) : range;
  };
  return {
    forward: () => byHalves(a, b, piece),
    backward(result) {
      const results = result[reading], divisors = b.range[reading];
      if (divisors.low <= 0n) return true;
      if (part === "quotient") {
        const { low, high } = product(results, divisors);
        const slack = divisors.high - 1n;
        return confine(a, reading, {
          low: low > 0n ? low : low - slack,
          high: high < 0n ? high : high + slack,
        });
      }
      const dividends = a.range[reading];
      if (divisors.low === divisors.high && dividends.low >= 0n) {
        return confine(a, reading, congruent(dividends, results, divisors.low));
      }
      return confine(a, reading, {
        low: results.low > 0n ? results.low : dividends.low,
        high: results.high < 0n ? results.high : dividends.high,
      });
    },
  };
}

/** `bounds` with each end moved inwards until it is congruent to one of `residues`. */
export function congruent({ low, high }: Bounds, residues: Bounds, modulus: bigint): Bounds {
  const skip = (distance: bigint): bigint => {
    const past = (distance % modulus + modulus) % modulus;
    return past > residues.high - residues.low ? modulus - past : 0n;
  };
  return { low: low + skip(low - residues.low), high: high - skip(residues.high - high) };
}

/** Whether `a < b`. */
export function order(reading: Reading, a: IntegerCell, b: IntegerCell): IntegerRule {
  const keepBelow = (x: IntegerCell, y: IntegerCell, gap: bigint): boolean => {
    const low = x.range[reading].low, high = y.range[reading].high;
    return confine(x, reading, { low, high: high - gap }) &&
      confine(y, reading, { low: low + gap, high });
  };
  return {
    forward() {
      const x = a.range[reading], y = b.range[reading];
      return truth(x.low < y.high, x.high >= y.low);
    },
    backward: (result) => result === YES ? keepBelow(a, b, 1n) : keepBelow(b, a, 0n),
  };
}

/** `cell` as another plus a constant, which may be zero. */
export function offsetOf(cell: Cell): [base: Cell, offset: bigint] {
  const [base, step] = cell.args;
  return cell.op === "add" && step.op === "const" ? [base, step.term.value] : [cell, 0n];
}

/** `x < y ? a : b`. In a minimum, a clamp or a saturating count, the condition limits an arm. */
export function orderedChoice(
  reading: Reading,
  condition: IntegerCell,
  a: IntegerCell,
  b: IntegerCell,
): IntegerRule {
  const plain = choice(condition, a, b), domain = domainOf(a);
  const [x, y] = condition.args as IntegerCell[];
  /** The range of `arm` if `below + gap <= above`. */
  const given = (
    arm: IntegerCell,
    below: IntegerCell,
    above: IntegerCell,
    gap: bigint,
  ): IntegerRange | undefined => {
    const [base, offset] = arm === below || arm === above ? [arm, 0n] : offsetOf(arm);
    if (base !== below && base !== above) return arm.range;
    const own = (base as IntegerCell).range[reading];
    const low = base === below ? own.low : max(own.low, below.range[reading].low + gap);
    const high = base === below ? min(own.high, above.range[reading].high - gap) : own.high;
    return low > high
      ? undefined
      : domain.meet(arm.range, domain.wrapped(low + offset, high + offset));
  };
  return {
    ...plain,
    forward: () =>
      condition.range === MAYBE
        ? union(domain, given(a, x, y, 1n), given(b, y, x, 0n))
        : plain.forward(),
  };
}
