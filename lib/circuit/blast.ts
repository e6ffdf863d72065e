// Bit-blasting: turns terms into words of an and-inverter graph.

import { expandFloat } from "../term/float/expand.ts";
import type { Term } from "../term/term.ts";
import { type Aig, type Bits, constantBits, HIGH, type Literal, LOW } from "./aig.ts";
import * as words from "./arithmetic.ts";

/**
 * Gives the bits of a term, or `undefined` to have them built from its arguments. It is asked once
 * for each term, before the arguments, and may call the blaster. It must answer for `select`.
 */
export type Supplier = (term: Term) => Bits | undefined;

type Builder = (aig: Aig, args: readonly Bits[], term: Term) => Bits;

const BUILDERS: Partial<Record<Term["op"], Builder>> = {
  const: (_, __, term) => constantBits(term.value, term.width),
  var: (aig, _, term) => aig.inputs(term.width),
  not: (_, [a]) => words.inverted(a),
  and: (aig, [a, b]) => a.map((bit, at) => aig.and(bit, b[at])),
  or: (aig, [a, b]) => a.map((bit, at) => aig.or(bit, b[at])),
  xor: (aig, [a, b]) => a.map((bit, at) => aig.xor(bit, b[at])),
  add: (aig, [a, b]) => words.add(aig, a, b),
  sub: (aig, [a, b]) => words.subtract(aig, a, b),
  mul: (aig, [a, b]) => words.multiply(aig, a, b),
  udiv: (aig, [a, b]) => words.divideUnsigned(aig, a, b).quotient,
  urem: (aig, [a, b]) => words.divideUnsigned(aig, a, b).remainder,
  sdiv: (aig, [a, b]) => words.divideSigned(aig, a, b).quotient,
  srem: (aig, [a, b]) => words.divideSigned(aig, a, b).remainder,
  shl: (aig, [a, b]) => words.shiftLeft(aig, a, b),
  lshr: (aig, [a, b]) => words.shiftRight(aig, a, b, LOW),
  ashr: (aig, [a, b]) => words.shiftRight(aig, a, b, words.signOf(a)),
  concat: (_, [high, low]) => low.concat(high),
  extract: (_, [a], term) => a.slice(term.parameter, term.parameter + term.width),
  zext: (_, [a], term) => words.resized(a, term.width, LOW),
  sext: (_, [a], term) => words.resized(a, term.width, words.signOf(a)),
  ite: (aig, [condition, a, b]) => words.choose(aig, condition[0], a, b),
  eq: (aig, [a, b]) => [words.equal(aig, a, b)],
  ult: (aig, [a, b]) => [words.less(aig, a, b, false)],
  slt: (aig, [a, b]) => [words.less(aig, a, b, true)],
  saddo: (aig, [a, b]) => [words.sumOverflows(aig, a, b, LOW)],
  ssubo: (aig, [a, b]) => [words.sumOverflows(aig, a, words.inverted(b), HIGH)],
  smulo: (aig, [a, b]) => [words.signedProductOverflows(aig, a, b)],
  umulo: (aig, [a, b]) => [words.unsignedProductOverflows(aig, a, b)],
};

/** Blasts each term once. A variable that the supplier leaves alone becomes new inputs. */
export class Blaster {
  private readonly blasted: Map<Term, Bits> = new Map();

  constructor(readonly aig: Aig, private readonly supply?: Supplier) {}

  /** The bits of a bit-vector term, lowest first. */
  bits(root: Term): Bits {
    const known = this.blasted.get(root);
    if (known) return known;
    // A term is visited twice: first without its operands, then with them, once they are blasted.
    const stack: [Term, (readonly Term[])?][] = [[root]];
    while (stack.length > 0) {
      const [term, operands] = stack.pop()!;
      if (this.blasted.has(term)) continue;
      if (operands) {
        const args = operands.map((operand) => this.blasted.get(operand)!);
        this.blasted.set(term, BUILDERS[term.op]?.(this.aig, args, term) ?? args[0]);
        continue;
      }
      const supplied = this.supply?.(term);
      if (supplied) {
        this.blasted.set(term, supplied);
        continue;
      }
      const needed = operandsOf(term);
      stack.push([term, needed]);
      for (let at = needed.length - 1; at >= 0; at--) stack.push([needed[at]]);
    }
    return this.blasted.get(root)!;
  }

  /** The literal of a Boolean term. */
  literal(term: Term): Literal {
    return this.bits(term)[0];
  }

  /** The bits of `term` if it has been blasted. */
  known(term: Term): Bits | undefined {
    return this.blasted.get(term);
  }
}

/** A float operation has one operand: its expansion into integer operations. */
function operandsOf(term: Term): readonly Term[] {
  if (term.indexWidth > 0 || term.op === "select") {
    throw new Error(`an array reached the bit-blaster through "${term.op}"`);
  }
  return term.op in BUILDERS ? term.args : [expandFloat(term)];
}
