// An and-inverter graph in typed arrays. Equal gates are one node (structural hashing), and each
// new gate is first simplified against its operands' operands (Brummayer and Biere, "Local
// Two-Level And-Inverter Graph Minimization without Blowup", 2006).

import { grown } from "../sat/buffers.ts";
import { COST, spend } from "../support/clock.ts";

/** As in AIGER: twice a node's number, plus one if negated; `literal ^ 1` is the negation. */
export type Literal = number;

/** The literals of a word, lowest bit first. */
export type Bits = readonly Literal[];

/** Constant false: node 0. */
export const LOW: Literal = 0;
/** Constant true. */
export const HIGH: Literal = 1;

/** A graph that only grows. A gate's number is above those of its operands. */
export class Aig {
  /** The number of nodes: the constant, inputs and gates. */
  size: number = 1;
  /** Two operands for each node, the smaller first; zeros for an input. */
  private operands: Int32Array = new Int32Array(128);
  private uses: Uint8Array = new Uint8Array(64);
  /** Gates by the hash of their operands, with linear probing. */
  private table: Int32Array = new Int32Array(128);

  isGate(node: number): boolean {
    return this.operands[2 * node] !== 0;
  }

  /** A gate's smaller operand. */
  left(node: number): Literal {
    return this.operands[2 * node];
  }

  /** A gate's larger operand. */
  right(node: number): Literal {
    return this.operands[2 * node + 1];
  }

  /** Whether several gates read the node so far, or it is pinned. */
  isShared(node: number): boolean {
    return this.uses[node] > 1;
  }

  /** Asks encoders not to merge the literal's node into the gate that reads it. */
  pin(literal: Literal): void {
    this.uses[literal >> 1] = 2;
  }

  /** A new free node: an input or the output of a latch. */
  input(): Literal {
    return 2 * this.newNode();
  }

  /** A word of new free nodes. */
  inputs(width: number): Literal[] {
    const bits: Literal[] = [];
    while (bits.length < width) bits.push(this.input());
    return bits;
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === LOW || a === (b ^ 1)) return LOW;
    if (a === HIGH || a === b) return b;
    spend(COST.gate);
    let simpler = this.absorb(b, a);
    if (simpler < 0 && this.isGate(a >> 1) && this.isGate(b >> 1)) simpler = this.combine(a, b);
    return simpler >= 0 ? simpler : this.gate(a, b);
  }

  or(a: Literal, b: Literal): Literal {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Literal, b: Literal): Literal {
    // Signs move to the output, so that all four forms share their nodes.
    const sign = (a ^ b) & 1;
    a &= ~1;
    b &= ~1;
    return this.and(this.and(a, b) ^ 1, this.or(a, b)) ^ sign;
  }

  ite(condition: Literal, then: Literal, otherwise: Literal): Literal {
    if (condition & 1) return this.ite(condition ^ 1, otherwise, then);
    if (condition === LOW || then === otherwise) return otherwise;
    if (then === (otherwise ^ 1)) return this.xor(condition, otherwise);
    if (then === HIGH || then === condition) return this.or(condition, otherwise);
    if (then === LOW || then === (condition ^ 1)) return this.and(condition ^ 1, otherwise);
    if (otherwise === LOW || otherwise === condition) return this.and(condition, then);
    if (otherwise === HIGH || otherwise === (condition ^ 1)) return this.or(condition ^ 1, then);
    const sign = then & 1;
    return this.or(this.and(condition, then ^ sign), this.and(condition ^ 1, otherwise ^ sign)) ^
      sign;
  }

  /** True when at least two operands are: the carry of a full adder. */
  majority(a: Literal, b: Literal, c: Literal): Literal {
    if (a > b) return this.majority(b, a, c);
    if (a <= HIGH) return a === LOW ? this.and(b, c) : this.or(b, c);
    if (c <= HIGH) return c === LOW ? this.and(a, b) : this.or(a, b);
    if (a === b || a === c || b === (c ^ 1)) return a;
    if (b === c || a === (c ^ 1)) return b;
    if (a & 1) return this.majority(a ^ 1, b ^ 1, c ^ 1) ^ 1;
    return this.or(this.and(a, b), this.and(c, this.or(a, b)));
  }

  /** The conjunction, as a balanced tree. */
  all(literals: readonly Literal[]): Literal {
    const layer = [...new Set(literals)];
    for (let count = layer.length; count > 1; count = (count + 1) >> 1) {
      for (let at = 0; at < count; at += 2) {
        layer[at >> 1] = at + 1 < count ? this.and(layer[at], layer[at + 1]) : layer[at];
      }
    }
    return layer[0] ?? HIGH;
  }

  /** The disjunction, as a balanced tree. */
  any(literals: readonly Literal[]): Literal {
    return this.all(literals.map((literal) => literal ^ 1)) ^ 1;
  }

  /** The inputs and gates that `roots` depend on, in ascending order: operands come first. */
  cone(roots: Iterable<Literal>): number[] {
    const needed = new Uint8Array(this.size);
    for (const root of roots) needed[root >> 1] = 1;
    const nodes: number[] = [];
    for (let node = this.size - 1; node > 0; node--) {
      if (!needed[node]) continue;
      nodes.push(node);
      needed[this.left(node) >> 1] = needed[this.right(node) >> 1] = 1;
    }
    return nodes.reverse();
  }

  /** Fills in the gates of `values`: a word for each node, which holds 32 runs side by side. */
  simulate(values: Int32Array): void {
    const operands = this.operands;
    for (let node = 1; node < this.size; node++) {
      const left = operands[2 * node];
      if (left !== 0) values[node] = wordOf(values, left) & wordOf(values, operands[2 * node + 1]);
    }
  }

  /** `outer & other` when `other` meets an operand of `outer`; else -1. */
  private absorb(outer: Literal, other: Literal): Literal {
    const x = this.left(outer >> 1), y = this.right(outer >> 1);
    const negated = (outer & 1) === 1;
    if (other === (x ^ 1) || other === (y ^ 1)) return negated ? other : LOW;
    if (other === x) return negated ? this.and(other, y ^ 1) : outer;
    if (other === y) return negated ? this.and(other, x ^ 1) : outer;
    return -1;
  }

  /** `a & b` when the two gates have an operand in common; else -1. */
  private combine(a: Literal, b: Literal): Literal {
    if ((a & 1) > (b & 1)) return this.combine(b, a);
    const p = this.left(a >> 1), q = this.right(a >> 1);
    const r = this.left(b >> 1), s = this.right(b >> 1);
    if (a & 1) {
      if ((p === r && q === (s ^ 1)) || (p === s && q === (r ^ 1))) return p ^ 1;
      if ((q === r && p === (s ^ 1)) || (q === s && p === (r ^ 1))) return q ^ 1;
      return -1;
    }
    if (p === (r ^ 1) || p === (s ^ 1) || q === (r ^ 1) || q === (s ^ 1)) return b & 1 ? a : LOW;
    if (!(b & 1)) return -1;
    if (r === p || r === q) return this.and(a, s ^ 1);
    if (s === p || s === q) return this.and(a, r ^ 1);
    return -1;
  }

  private gate(left: Literal, right: Literal): Literal {
    const known = this.table[this.slot(left, right)];
    if (known !== 0) return 2 * known;
    const node = this.newNode();
    this.operands[2 * node] = left;
    this.operands[2 * node + 1] = right;
    this.table[this.slot(left, right)] = node;
    if (this.uses[left >> 1] < 2) this.uses[left >> 1]++;
    if (this.uses[right >> 1] < 2) this.uses[right >> 1]++;
    return 2 * node;
  }

  /** Where the table holds this gate, or would. */
  private slot(left: Literal, right: Literal): number {
    const { table, operands } = this;
    const hash = Math.imul(left, 0x9e3779b1) + Math.imul(right, 0x85ebca6b) | 0;
    for (let at = hash ^ (hash >>> 15);; at++) {
      at &= table.length - 1;
      const node = table[at];
      if (node === 0 || (operands[2 * node] === left && operands[2 * node + 1] === right)) {
        return at;
      }
    }
  }

  private newNode(): number {
    if (this.size === this.uses.length) {
      this.uses = grown(this.uses, 2 * this.size);
      this.operands = grown(this.operands, 4 * this.size);
      this.table = grown(new Int32Array(0), 4 * this.size);
      for (let node = 1; node < this.size; node++) {
        if (this.isGate(node)) this.table[this.slot(this.left(node), this.right(node))] = node;
      }
    }
    return this.size++;
  }
}

/** The value of `literal` in 32 runs, from the values of nodes. */
export function wordOf(values: Int32Array, literal: Literal): number {
  return values[literal >> 1] ^ -(literal & 1);
}

/** The unsigned number that `bits` spell. */
export function numberOf(bits: Bits, isTrue: (literal: Literal) => boolean): bigint {
  let digits = "0b0";
  for (let at = bits.length - 1; at >= 0; at--) digits += isTrue(bits[at]) ? "1" : "0";
  return BigInt(digits);
}

/** The constant word for an unsigned `value`. */
export function constantBits(value: bigint, width: number): Literal[] {
  const digits = value.toString(2);
  const bits: Literal[] = [];
  for (let at = 1; at <= width; at++) bits.push(digits[digits.length - at] === "1" ? HIGH : LOW);
  return bits;
}
