// Bit-vector terms as integer arithmetic, with wrap-around made explicit. An operation without a
// linear meaning becomes an arbitrary number, so a refutation holds and a solution needs checking.

import { HIGH, type Literal, LOW } from "../../circuit/aig.ts";
import { LINEAR } from "../../support/tuning.ts";
import { bitLength, mask, toSigned, trailingZeros } from "../../term/bits.ts";
import { build, extract, readThrough } from "../../term/build.ts";
import { typeBounds } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";
import type { Ranges } from "../ranges.ts";
import { type Linear, minus, number, plus, times } from "./expression.ts";
import { type Theory, unknownOf } from "./theory.ts";

const ZERO = number(0n), ONE = number(1n);
const PARTNER = { udiv: "urem", urem: "udiv", sdiv: "srem", srem: "sdiv" } as const;

/** A read of an array variable. */
export interface Read {
  readonly array: Term;
  readonly index: Linear;
  readonly value: Linear;
}

/** The recursion here is as deep as the terms, so callers keep to small ones. */
export class Translator {
  readonly numbers: Map<Term, Linear> = new Map();
  readonly flags: Map<Term, Literal> = new Map();
  readonly reads: Read[] = [];
  readonly #literals: Map<Term, Literal> = new Map();
  readonly #residues: Map<Term, Linear> = new Map();

  constructor(readonly theory: Theory, private readonly ranges: Ranges) {}

  literal(term: Term): Literal {
    if (!this.#literals.has(term)) this.#literals.set(term, this.#translateFormula(term));
    return this.#literals.get(term)!;
  }

  #translateFormula(term: Term): Literal {
    const { theory } = this, { aig } = theory, [a, b, c] = term.args;
    const leaves = (exact: Linear, signed: boolean): Literal =>
      theory.inside(exact, typeBounds(a.width, signed)) ^ 1;
    switch (term.op) {
      case "const":
        return term.value ? HIGH : LOW;
      case "not":
        return this.literal(a) ^ 1;
      case "and":
      case "or":
      case "xor":
        return aig[term.op](this.literal(a), this.literal(b));
      case "ite":
        return aig.or(
          aig.and(this.literal(a), this.literal(b)),
          aig.and(this.literal(a) ^ 1, this.literal(c)),
        );
      case "eq": {
        const gap = this.#reduced(minus(this.#residue(a, true), this.#residue(b, true)), a.width);
        const size = 1n << BigInt(a.width);
        const wraps = gap.bounds.low <= -size || gap.bounds.high >= size;
        return theory.equal(wraps ? theory.wrapped(gap, typeBounds(a.width, true)) : gap, ZERO);
      }
      case "ult":
      case "slt":
        return theory.atMost(this.value(b, term.op === "slt"), this.value(a, term.op === "slt")) ^
          1;
      case "saddo":
        return leaves(plus(this.value(a, true), this.value(b, true)), true);
      case "ssubo":
        return leaves(minus(this.value(a, true), this.value(b, true)), true);
      case "smulo":
      case "umulo": {
        const signed = term.op === "smulo";
        return leaves(theory.product(this.value(a, signed), this.value(b, signed)), signed);
      }
      case "extract":
      case "select":
        return theory.atMost(
          ONE,
          theory.wrapped(this.#translateNumber(term, false), { low: 0n, high: 1n }),
        );
      default: {
        const [flag] = aig.inputs(1);
        if (term.op === "var") this.flags.set(term, flag);
        return flag;
      }
    }
  }

  /** The value of `term` as a signed or an unsigned number. */
  value(term: Term, signed: boolean): Linear {
    const residue = this.#reduced(this.#residue(term, signed), term.width);
    return this.theory.wrapped(residue, typeBounds(term.width, signed));
  }

  /** `value` with the smallest coefficients that leave it the same modulo 2^`width`. */
  #reduced(value: Linear, width: number): Linear {
    const coefficients = new Map(value.coefficients);
    let changed = false;
    for (const [unknown, coefficient] of coefficients) {
      const small = toSigned(coefficient, width);
      if (small === coefficient) continue;
      changed = true;
      if (small === 0n) coefficients.delete(unknown);
      else coefficients.set(unknown, small);
    }
    if (!changed) return value;
    const offset = toSigned(value.offset, width);
    return { coefficients, offset, bounds: this.theory.plainBounds(coefficients, offset) };
  }

  /** A number equal to `term` modulo 2^width. `signed` is only a hint of the range to aim for. */
  #residue(term: Term, signed: boolean): Linear {
    if (term.op === "const") return number(signed ? toSigned(term.value, term.width) : term.value);
    if (!this.#residues.has(term)) {
      const residue = term.width === 1
        ? this.theory.choice(this.literal(term), ONE, ZERO)
        : this.#translateNumber(term, signed);
      this.#residues.set(term, residue);
    }
    return this.#residues.get(term)!;
  }

  #translateNumber(term: Term, signed: boolean): Linear {
    const { theory } = this, [a, b, c] = term.args;
    const operand = (arg: Term): Linear => this.#residue(arg, signed || arg.op === "const");
    switch (term.op) {
      case "not":
        return minus(number(signed ? -1n : mask(term.width)), operand(a));
      case "add":
        return plus(operand(a), operand(b));
      case "sub":
        return minus(operand(a), operand(b));
      case "mul":
        if (b.op === "const") return times(operand(a), toSigned(b.value, b.width));
        return theory.product(this.value(a, signed), this.value(b, signed));
      case "zext":
      case "sext":
        return this.value(a, term.op === "sext");
      case "concat":
        return plus(this.value(b, false), operand(a), 1n << BigInt(b.width));
      case "extract":
        if (term.parameter === 0) return operand(a);
        return theory.quotient(this.value(a, signed), 1n << BigInt(term.parameter));
      case "ite":
        return theory.choice(this.literal(a), this.#residue(b, signed), this.#residue(c, signed));
      case "udiv":
      case "urem":
      case "sdiv":
      case "srem":
        return this.#division(term);
      case "and":
      case "or":
      case "xor": {
        const both = this.#conjunction(a, b);
        if (term.op === "and") return both;
        return plus(
          plus(this.value(a, false), this.value(b, false)),
          both,
          term.op === "or" ? -1n : -2n,
        );
      }
      case "select":
        return a.op === "var"
          ? this.#read(term)
          : this.#residue(readThrough(term, LINEAR.writesAtOnce), signed);
      default: {
        const arbitrary = theory.unknown(this.ranges.of(term) ?? typeBounds(term.width, signed));
        if (term.op === "var") this.numbers.set(term, arbitrary);
        return arbitrary;
      }
    }
  }

  /** `a & b`: exact for a constant mask, which is cut into its runs of ones. */
  #conjunction(a: Term, b: Term): Linear {
    const { theory } = this;
    if (b.op !== "const") {
      const both = theory.unknown(typeBounds(a.width, false));
      for (const arg of [a, b]) {
        theory.define(unknownOf(both), theory.atMost(both, this.value(arg, false)));
      }
      return both;
    }
    let sum = ZERO;
    for (let left = b.value; left !== 0n;) {
      const low = trailingZeros(left), run = left & ~(left + (1n << BigInt(low)));
      sum = plus(sum, this.value(extract(a, low, bitLength(run) - low), false), 1n << BigInt(low));
      left -= run;
    }
    return sum;
  }

  #division({ op, args, width }: Term): Linear {
    const { theory } = this, { aig } = theory;
    const signed = op === "sdiv" || op === "srem", wantsQuotient = op === "udiv" || op === "sdiv";
    const [dividend, divisor] = args.map((arg) => this.value(arg, signed));
    const negative = theory.atMost(ZERO, dividend) ^ 1;
    if (divisor.coefficients.size === 0 && divisor.offset > 0n) {
      // C rounds towards zero, which for a negative dividend is upwards.
      const shifted = theory.choice(
        negative,
        plus(dividend, number(divisor.offset - 1n)),
        dividend,
      );
      const quotient = theory.quotient(shifted, divisor.offset);
      if (wantsQuotient) return quotient;
      const largest = divisor.offset - 1n;
      return {
        ...plus(dividend, quotient, -divisor.offset),
        bounds: { low: signed ? -largest : 0n, high: largest },
      };
    }
    const other = build({
      op: PARTNER[op as keyof typeof PARTNER],
      width,
      indexWidth: 0,
      parameter: 0,
    }, args);
    const [quotient, rest] = [0, 1].map(() => theory.unknown(typeBounds(width, signed)));
    const usual = aig.and(negative ^ 1, theory.atMost(ONE, divisor));
    const meaning = [
      theory.equal(dividend, plus(theory.product(quotient, divisor), rest)),
      theory.atMost(ZERO, rest),
      theory.atMost(divisor, rest) ^ 1,
      theory.atMost(ZERO, quotient),
      theory.atMost(quotient, dividend),
      theory.atMost(rest, dividend),
    ].reduce((all, part) => aig.and(all, part));
    for (const result of [quotient, rest]) {
      theory.define(unknownOf(result), aig.or(usual ^ 1, meaning));
    }
    if (!this.#residues.has(other)) this.#residues.set(other, wantsQuotient ? rest : quotient);
    return wantsQuotient ? quotient : rest;
  }

  #read({ args: [array, at], width }: Term): Linear {
    const { theory } = this;
    const index = this.value(at, true), value = theory.unknown(typeBounds(width, true));
    for (const other of this.reads) {
      if (other.array !== array) continue;
      const agree = theory.aig.or(
        theory.equal(index, other.index) ^ 1,
        theory.equal(value, other.value),
      );
      theory.define(unknownOf(value), agree);
    }
    this.reads.push({ array, index, value });
    return value;
  }
}
