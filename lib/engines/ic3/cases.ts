// Bit-blasting that keeps control apart from data. A word is held as a few cases, each a term without
// choices and the condition under which the word equals it (the value summaries of Sen et al.,
// "MultiSE", 2015). Comparing a word that holds one of some constants then costs no data bits, and
// what data remains appears as plain comparisons of variables, which lemmas can speak of.

import { type Aig, type Bits, constantBits, HIGH, type Literal, LOW } from "../../circuit/aig.ts";
import { Blaster } from "../../circuit/blast.ts";
import { isExpensive } from "../../solver/cost.ts";
import { knob } from "./search.ts";
import { constant, FALSE, isConstant, rebuild, sub, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";

/** Terms, and conditions of which exactly one holds. */
export type Cases = ReadonlyMap<Term, Literal>;

/** What the blaster needs from its user. */
export interface Leaves {
  /** The cases of a variable that holds one of a few constants. */
  casesOf(variable: Term): Cases | undefined;
  /** The bits of any other variable, or of a read of an array variable. */
  bitsOf(term: Term): Bits;
  /** Told of each comparison of words that gets a circuit. */
  compared(comparison: Term, literal: Literal): void;
  /** Free bits that stand for the result of a large circuit, which `define` builds. */
  deferred(width: number, define: () => Bits): Bits;
}

/** The most cases of a word, and of those the most that are not constants. */
const MAX_CASES = 128, MAX_SYMBOLIC = 64;
/** The most copies of an operation's circuit that splitting it by cases may make. */
const MAX_COPIES = 4;

/** Whether `term` is a Boolean. */
export function isBit(term: Term): boolean {
  return term.width === 1 && term.indexWidth === 0;
}

/** Blasts terms whose only array operations are reads of variables. */
export class CaseBlaster {
  private readonly blaster: Blaster;
  /** Builds the arithmetic that `blaster` defers. */
  private readonly exact: Blaster;
  private readonly literals: Map<Term, Literal> = new Map();
  private readonly cases: Map<Term, Cases> = new Map();
  private readonly costly: Map<Term, boolean> = new Map();

  constructor(private readonly aig: Aig, private readonly leaves: Leaves) {
    this.blaster = new Blaster(aig, (term) => this.supply(term));
    this.exact = new Blaster(
      aig,
      (term) => this.isPlain(term) ? undefined : this.blaster.bits(term),
    );
  }

  bits(term: Term): Bits {
    for (const part of this.unvisited([term])) this.visit(part);
    return this.blaster.bits(term);
  }

  literal(term: Term): Literal {
    return this.literals.get(term) ?? this.bits(term)[0];
  }

  /** What is left to blast under `roots`, arguments first; for doing it a little at a time. */
  unvisited(roots: Iterable<Term>): Term[] {
    return postOrder(roots, (term) => this.literals.has(term) || this.cases.has(term));
  }

  /** Blasts a term whose arguments have been. */
  visit(term: Term): void {
    if (isBit(term)) this.literals.set(term, this.condition(term));
    else this.cases.set(term, this.word(term) ?? new Map([[term, HIGH]]));
  }

  private word(term: Term): Cases | undefined {
    if (term.op === "const") return undefined;
    if (term.op === "var") return this.leaves.casesOf(term);
    const cases = term.op === "ite" ? this.choice(term) : this.split(term);
    return cases && cases.size <= MAX_CASES && countSymbolic(cases) <= MAX_SYMBOLIC
      ? cases
      : undefined;
  }

  private condition(term: Term): Literal {
    const { aig, literals } = this;
    const a = literals.get(term.args[0])!, b = literals.get(term.args[1])!;
    switch (term.op) {
      case "const":
        return term === TRUE ? HIGH : LOW;
      case "var":
        return this.leaves.bitsOf(term)[0];
      case "not":
        return a ^ 1;
      case "and":
        return aig.and(a, b);
      case "or":
        return aig.or(a, b);
      case "xor":
        return aig.xor(a, b);
      case "ite":
        return aig.ite(a, b, literals.get(term.args[2])!);
    }
    const side = term.args.findIndex((arg) => this.isWideChoice(arg));
    const other = term.args[1 - side];
    if (side < 0 || !other || !isConstant(other)) return this.comparison(term);
    // Too many cases: the comparison moves to the arms, and a bit is chosen instead of a word.
    const moved = new Map<Term, Literal>();
    const on = (arm: Term): Literal =>
      moved.get(arm) ?? this.comparison(term, term.args.with(side, arm));
    for (const choice of postOrder([term.args[side]], (inner) => !this.isWideChoice(inner))) {
      const [condition, then, otherwise] = choice.args;
      moved.set(choice, aig.ite(literals.get(condition)!, on(then), on(otherwise)));
    }
    return moved.get(term.args[side])!;
  }

  private isWideChoice(term: Term): boolean {
    return term.op === "ite" && this.cases.get(term)?.has(term) === true;
  }

  /** The condition `term` on other arguments. */
  private comparison(term: Term, args: readonly Term[] = term.args): Literal {
    const cases = this.split(term, args);
    if (!cases) return this.blasted(rebuild(term, args));
    if (args !== term.args || (term.op !== "eq" && countSymbolic(cases) > MAX_COPIES)) {
      // One of very many copies: even a sum is worth deferring.
      for (const leaf of cases.keys()) {
        if (leaf.args.some((arg) => arg.args[0]?.width > 1)) this.costly.set(leaf, true);
      }
    }
    return this.aig.any([...cases].map(([leaf, when]) => this.aig.and(when, this.blasted(leaf))));
  }

  private choice(term: Term): Cases | undefined {
    if (term.args.some((arg) => this.isWideChoice(arg))) return undefined;
    const condition = this.literals.get(term.args[0])!;
    const then = this.casesOf(term.args[1]), otherwise = this.casesOf(term.args[2]);
    const merged = new Map<Term, Literal>();
    for (const leaf of new Set([...then.keys(), ...otherwise.keys()])) {
      const when = this.aig.ite(condition, then.get(leaf) ?? LOW, otherwise.get(leaf) ?? LOW);
      if (when !== LOW) merged.set(leaf, when);
    }
    return merged;
  }

  /** The operation on each combination of its arguments' cases, if they are few enough. */
  private split(term: Term, operands: readonly Term[] = term.args): Cases | undefined {
    const { aig } = this;
    const args = operands.map((arg) => this.casesOf(arg));
    const product = args.reduce((product, cases) => product * cases.size, 1);
    if (product > MAX_CASES * MAX_COPIES) return undefined;
    let tuples: [Term[], Literal][] = [[[], HIGH]];
    for (const cases of args) {
      tuples = tuples.flatMap(([tuple, before]) =>
        [...cases].map((
          [leaf, when],
        ): [Term[], Literal] => [[...tuple, leaf], aig.and(before, when)])
      );
    }
    const result = new Map<Term, Literal>();
    for (const [tuple, when] of tuples) {
      if (when === LOW) continue;
      const leaf = rebuild(term, tuple);
      result.set(leaf, aig.or(result.get(leaf) ?? LOW, when));
    }
    return countSymbolic(result) <= copiesAllowed(term, result) ? result : undefined;
  }

  private casesOf(term: Term): Cases {
    const literal = this.literals.get(term);
    if (literal === undefined) return this.cases.get(term)!;
    if (literal <= HIGH) return new Map([[literal === HIGH ? TRUE : FALSE, HIGH]]);
    return new Map([[TRUE, literal], [FALSE, literal ^ 1]]);
  }

  /** The literal of a condition that is not split any further. */
  private blasted(leaf: Term): Literal {
    const inner = leaf.op === "not" ? leaf.args[0] : leaf;
    const isComparison = inner.op !== "extract" && inner.args[0]?.width > 1;
    const literal = this.blaster.literal(leaf);
    if (isComparison) this.leaves.compared(inner, this.blaster.literal(inner));
    return literal;
  }

  private supply(term: Term): Bits | undefined {
    const literal = this.literals.get(term);
    if (literal !== undefined) return [literal];
    const cases = this.cases.get(term);
    // Bits come from the term's own operation, unless its cases say the same with less or know more.
    if (cases && !cases.has(term) && (term.op === "select" || countSymbolic(cases) === 0)) {
      const rows = [...cases].map(([leaf, when]) => ({ bits: this.blaster.bits(leaf), when }));
      return Array.from(
        { length: term.width },
        (_, at) =>
          rows.every(({ bits }) => bits[at] === HIGH)
            ? HIGH
            : this.aig.any(rows.map(({ bits, when }) => this.aig.and(when, bits[at]))),
      );
    }
    if (term.op === "var" || term.op === "select") return this.leaves.bitsOf(term);
    const isComparison = term.width === 1 && term.args[0]?.width > 1;
    if (isLarge(term) || (isComparison && this.isCostly(term))) {
      return this.leaves.deferred(term.width, () => this.exact.bits(term));
    }
    return term.op === "eq" ? this.offsetEquality(term) : undefined;
  }

  /** Whether `term` is an operation on words that has no cases of its own. */
  private isPlain(term: Term): boolean {
    if (isLarge(term)) return true;
    return term.op !== "ite" && term.op !== "select" && term.args[0]?.width > 1 &&
      !this.literals.has(term) && this.cases.get(term)?.has(term) !== false;
  }

  /** Whether a large circuit is among the operations of `root`, short of any choice. */
  private isCostly(root: Term): boolean {
    const { costly } = this;
    for (const term of postOrder([root], (term) => costly.has(term) || !this.isPlain(term))) {
      costly.set(term, isLarge(term) || term.args.some((arg) => costly.get(arg)));
    }
    return costly.get(root) === true;
  }

  /** `x = y + c` as `x - y = c`, so that all such comparisons share one subtraction. */
  private offsetEquality({ args: [a, b] }: Term): Bits | undefined {
    const hasOffset = (term: Term): boolean => term.op === "add" && isConstant(term.args[1]);
    if (isConstant(b) || hasOffset(a) === hasOffset(b)) return undefined;
    const [plain, { args: [base, offset] }] = hasOffset(a) ? [b, a] : [a, b];
    const [difference, value] = plain.id < base.id
      ? [sub(plain, base), offset]
      : [sub(base, plain), sub(constant(0, offset.width), offset)];
    const wanted = constantBits(value.value, value.width);
    return [this.aig.all(this.blaster.bits(difference).map((bit, at) => bit ^ wanted[at] ^ 1))];
  }
}

/** Whether the operation takes many times the gates of an addition. */
function isLarge(term: Term): boolean {
  const divides = ["udiv", "urem", "sdiv", "srem"].includes(term.op);
  return knob("DEFER", 1) > 0 && (isExpensive(term) || (divides && term.width > 8));
}

function countSymbolic(cases: Cases): number {
  let count = 0;
  for (const leaf of cases.keys()) if (!isConstant(leaf)) count++;
  return count;
}

/** Equalities and constant offsets are cheap to have many of; multipliers and the like are not. */
function copiesAllowed(term: Term, cases: Cases): number {
  switch (term.op) {
    case "eq":
      return MAX_CASES;
    case "zext":
    case "sext":
    case "extract":
    case "select":
      return MAX_SYMBOLIC;
    case "add":
    case "ult":
    case "slt":
      return term.args.some(isConstant) ? MAX_SYMBOLIC : MAX_COPIES;
    case "sub":
    case "and":
    case "or":
    case "xor":
    case "not":
    case "concat":
      return MAX_COPIES;
    default:
      return Math.min(1, cases.size);
  }
}
