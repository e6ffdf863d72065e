// Eliminates "in every round below n". A value that is linear in the round and does not wrap lies
// between its first and its last, so a comparison that holds at both ends holds throughout
// (after Kroening, Lewis and Weissenbacher, "Under-approximating loops in C programs for fast
// counterexample detection"). Every condition made here is sufficient; most are also necessary.

import { ACCELERATION } from "../../support/tuning.ts";
import { inverse, isPowerOfTwo, mask, toSigned, trailingZeros } from "../../term/bits.ts";
import * as t from "../../term/build.ts";
import { typeBounds } from "../../term/interval.ts";
import { collected } from "../../term/linear.ts";
import type { Term } from "../../term/term.ts";
import type { Example } from "./case.ts";
import { minus, plus, type Polynomial, polynomial, times, valueAt } from "./polynomial.ts";

/** The least and the greatest value in any round, or bounds on them. */
type Range = readonly [Term, Term];

/** Reasons about the first `count` rounds of a cycle; `count` is not zero. */
export class Rounds {
  /** What all answers so far rest on: over `count` and the values in round 0. */
  readonly conditions: Set<Term> = new Set();
  readonly #last: Term;
  readonly #known: Map<Term, Polynomial | undefined> = new Map();

  /** `moves` tells whether a term mentions a variable that changes. `example` is round 0. */
  constructor(count: Term, readonly moves: (term: Term) => boolean, readonly example: Example) {
    this.#last = t.sub(count, t.constant(1n, count.width));
  }

  /** States how a moving variable goes. Do so before asking about terms that mention it. */
  define(variable: Term, value: Polynomial): void {
    this.#known.set(variable, value);
  }

  require(condition: Term): void {
    if (condition !== t.TRUE) this.conditions.add(condition);
  }

  /** The value of `term` in each round, if that is a polynomial. */
  valueOf(term: Term): Polynomial | undefined {
    if (!this.moves(term)) return [term];
    if (!this.#known.has(term)) {
      const value = term.indexWidth > 0 ? undefined : this.#derive(term);
      this.#known.set(
        term,
        value && value.length <= ACCELERATION.mostCoefficients ? value : undefined,
      );
    }
    return this.#known.get(term);
  }

  /** Requires that `literal` holds in every round; false if that cannot be expressed. */
  always(literal: Term): boolean {
    const negated = literal.op === "not";
    const atom = negated ? literal.args[0] : literal;
    const operands = atom.args.length === 2 ? this.#operands(atom) : undefined;
    const claim = (a: Term, b: Term): void => {
      const instance = t.build(atom, [a, b]);
      this.require(negated ? t.not(instance) : instance);
    };
    if (!this.moves(atom) || !operands || operands.every(({ length }) => length === 1)) {
      const value = this.valueOf(literal);
      if (value) value.forEach((bit, power) => this.require(power === 0 ? bit : t.not(bit)));
      return value !== undefined;
    }
    const [a, b] = operands;
    if (atom.op === "eq") {
      if (negated) this.#neverZero(minus(a, b));
      else this.#alwaysZero(minus(a, b));
      return true;
    }
    const isOrder = atom.op === "ult" || atom.op === "slt";
    const isProduct = atom.op === "smulo" || atom.op === "umulo";
    const isOverflow = isProduct || atom.op === "saddo" || atom.op === "ssubo";
    if (!isOrder && !(isOverflow && negated)) return false;
    const signed = atom.op !== "ult" && atom.op !== "umulo";
    const [rangeA, rangeB] = [this.#range(a, signed), this.#range(b, signed)];
    if ((isProduct ? a.length + b.length - 1 : Math.max(a.length, b.length)) <= 2) {
      claim(a[0], b[0]);
      claim(valueAt(a, this.#last), valueAt(b, this.#last));
    } else for (const x of rangeA) for (const y of rangeB) claim(x, y);
    return true;
  }

  /** The last round as a number of `width` bits. */
  last(width: number): Term {
    const last = this.#last;
    if (width < last.width) this.require(t.ule(last, t.constant(mask(width), last.width)));
    return t.resize(last, width, false);
  }

  /** Splits on a condition of round 0, and goes on with the example's side. */
  #ask(condition: Term): boolean {
    const holds = this.example(condition) === 1n;
    this.require(holds ? condition : t.not(condition));
    return holds;
  }

  #operands(term: Term): Polynomial[] | undefined {
    const operands = term.args.map((arg) => this.valueOf(arg));
    return operands.every((operand) => operand !== undefined) ? operands : undefined;
  }

  #derive(term: Term): Polynomial | undefined {
    const { op, args: [a, b], width } = term;
    if (op === "var") return undefined;
    if (op === "extract") return this.#extracted(term);
    if (op === "and" && b.op === "const" && isPowerOfTwo(b.value + 1n)) {
      return this.#widened(t.extract(a, 0, trailingZeros(b.value + 1n)), width, false);
    }
    if (op === "zext" || op === "sext") return this.#widened(a, width, op === "sext");
    const operands = this.#operands(term);
    if (!operands) return undefined;
    if (operands.every(({ length }) => length === 1)) {
      return [t.rebuild(term, operands.map(([value]) => value))];
    }
    const [p, q] = operands;
    switch (op) {
      case "add":
        return plus(p, q);
      case "sub":
        return minus(p, q);
      case "mul":
        return times(p, q);
      case "not":
        return minus([t.constant(-1n, width)], p);
      case "concat": {
        const high = p.map((coefficient) => t.concat(coefficient, t.constant(0n, b.width)));
        return plus(high, this.#widened(b, width, false)!);
      }
      case "udiv":
      case "urem":
      case "sdiv":
      case "srem":
        return p.length === 2 && b.op === "const" ? this.#divided(term, p) : undefined;
      default:
        return undefined;
    }
  }

  #widened(term: Term, width: number, signed: boolean): Polynomial | undefined {
    const value = this.valueOf(term);
    if (!value) return undefined;
    this.#range(value, signed);
    return value.map((coefficient, power) => t.resize(coefficient, width, signed || power > 0));
  }

  #extracted(term: Term): Polynomial | undefined {
    const { args: [whole], parameter: low, width } = term;
    const narrowed = low === 0 ? collected(term) : term;
    if (narrowed !== term) return this.valueOf(narrowed);
    const value = this.valueOf(whole);
    if (!value) return undefined;
    const part = (coefficient: Term): Term => t.extract(coefficient, low, width);
    const carries = (coefficient: Term): boolean =>
      !this.#ask(t.eq(collected(t.extract(coefficient, 0, low)), t.constant(0n, low)));
    if (low === 0 || !value.slice(1).some(carries)) return polynomial(value.map(part));
    const [least, greatest] = this.#range(value, false);
    const above = (end: Term): Term => t.extract(end, low, whole.width - low);
    this.require(t.eq(above(least), above(greatest)));
    return [part(value[0])];
  }

  /** By a constant: the stride is a multiple of it, or else the quotient must stay the same. */
  #divided(term: Term, value: Polynomial): Polynomial | undefined {
    const { op, width, args: [, divisor] } = term;
    if (toSigned(divisor.value, width) <= 0n) return undefined;
    const signed = op === "sdiv" || op === "srem", remainder = op === "urem" || op === "srem";
    const [start, stride] = value;
    const [least, greatest] = this.#range(value, signed);
    const zero = t.constant(0n, width);
    const first = t.rebuild(term, [start, divisor]);
    if (this.#ask(t.eq(t.srem(stride, divisor), zero))) {
      // Signed division rounds towards zero, so its pattern breaks there.
      if (signed) {
        this.require(this.#ask(t.slt(start, zero)) ? t.slt(greatest, zero) : t.sle(zero, least));
      }
      return remainder ? [first] : [first, t.sdiv(stride, divisor)];
    }
    const divide = signed ? t.sdiv : t.udiv;
    this.require(t.eq(divide(least, divisor), divide(greatest, divisor)));
    return remainder ? [first, stride] : [first];
  }

  /** Requires that `value` does not wrap, with all but its first coefficient read as signed. */
  #range(value: Polynomial, signed: boolean): Range {
    const { width } = value[0];
    const type = typeBounds(width, signed);
    const bottom = t.constant(type.low, width), top = t.constant(type.high, width);
    const product = (a: Term, b: Term): Term => {
      this.require(t.not(t.umulo(a, b)));
      return t.mul(a, b);
    };
    let least = value[0], greatest = value[0], power = t.constant(1n, width);
    for (const coefficient of value.slice(1)) {
      power = product(power, this.last(width));
      const falls = this.#ask(t.slt(coefficient, t.constant(0n, width)));
      const distance = product(power, falls ? t.neg(coefficient) : coefficient);
      this.require(t.ule(distance, falls ? t.sub(least, bottom) : t.sub(top, greatest)));
      if (falls) least = t.sub(least, distance);
      else greatest = t.add(greatest, distance);
    }
    return [least, greatest];
  }

  #alwaysZero(value: Polynomial): void {
    for (const each of value) this.require(t.eq(each, t.constant(0n, each.width)));
  }

  #neverZero(value: Polynomial): void {
    const [start, stride] = value;
    const { width } = start;
    if (value.length !== 2 || stride.op !== "const") {
      this.require(t.ne(this.#range(value, false)[0], t.constant(0n, width)));
      return;
    }
    // The first round with `start + stride * round = 0`, if there is one, must come too late.
    const zeros = trailingZeros(stride.value), rest = width - zeros;
    if (zeros > 0 && this.#ask(t.ne(t.extract(start, 0, zeros), t.constant(0n, zeros)))) return;
    const factor = t.constant(inverse(stride.value >> BigInt(zeros), rest), rest);
    const hit = collected(t.mul(t.extract(t.neg(start), zeros, rest), factor));
    this.require(t.ult(this.last(rest), hit));
  }
}
