// Bit-blasting that keeps control apart from data. A word is held as a few cases, each a term without
// choices and the condition under which the word equals it (the value summaries of Sen et al.,
// "MultiSE", 2015). Comparing a word that holds one of some constants then costs no data bits, and
// what data remains appears as plain comparisons of variables, which lemmas can speak of.

import { constant, FALSE, isConstant, rebuild, sub, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";
import { type Aig, type Bits, constantBits, HIGH, type Literal, LOW } from "./aig.ts";
import { Blaster, type Supplier } from "./blast.ts";

/** Terms, and conditions of which exactly one holds. */
export type Cases = ReadonlyMap<Term, Literal>;

/** Ways to steer and watch a {@linkcode CaseBlaster}. */
export interface CaseHooks {
  /** The cases of a variable that holds one of a few constants. */
  casesOf?(variable: Term): Cases | undefined;
  /** Told of a comparison, before it is blasted, that is one of very many copies. */
  copied?(comparison: Term): void;
  /** Told of each condition. */
  visited?(condition: Term, literal: Literal): void;
  /** Told of each comparison of words that gets a circuit. */
  compared?(comparison: Term, literal: Literal): void;
}

/** The most cases of a word, and of those the most that are not constants. */
const MAX_CASES = 128, MAX_SYMBOLIC = 64;
/** The most copies of an operation's circuit that splitting it by cases may make. */
const MAX_COPIES = 4;

/** Whether `term` is a Boolean. */
export function isBit(term: Term): boolean {
  return term.width === 1 && term.indexWidth === 0;
}

/** Used like a `Blaster`, except that the supplier sees the terms of cases, not the choices. */
export class CaseBlaster {
  private readonly blaster: Blaster;
  private readonly literals: Map<Term, Literal> = new Map();
  private readonly cases: Map<Term, Cases> = new Map();

  constructor(
    readonly aig: Aig,
    private readonly supplier?: Supplier,
    private readonly hooks: CaseHooks = {},
  ) {
    this.blaster = new Blaster(aig, (term) => this.supply(term));
  }

  bits(term: Term): Bits {
    for (const part of this.unvisited([term])) this.visit(part);
    return isBit(term) ? [this.literals.get(term)!] : this.blaster.bits(term);
  }

  literal(term: Term): Literal {
    return this.literals.get(term) ?? this.bits(term)[0];
  }

  /** What is left to blast under `roots`, arguments first; for doing it a little at a time. */
  unvisited(roots: Iterable<Term>): Term[] {
    return postOrder(
      roots,
      (term) => term.indexWidth > 0 || this.literals.has(term) || this.cases.has(term),
    );
  }

  /** Blasts a term whose arguments have been. */
  visit(term: Term): void {
    if (!isBit(term)) this.cases.set(term, this.word(term) ?? new Map([[term, HIGH]]));
    else {
      const literal = this.condition(term);
      this.literals.set(term, literal);
      this.hooks.visited?.(term, literal);
    }
  }

  private word(term: Term): Cases | undefined {
    if (term.op === "const") return undefined;
    if (term.op === "var") return this.hooks.casesOf?.(term);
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
        return this.blaster.literal(term);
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
      for (const leaf of cases.keys()) this.hooks.copied?.(leaf);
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
    return countSymbolic(result) <= copiesAllowed(term) ? result : undefined;
  }

  private casesOf(term: Term): Cases {
    const literal = this.literals.get(term);
    if (literal === undefined) return this.cases.get(term) ?? new Map([[term, HIGH]]);
    if (literal <= HIGH) return new Map([[literal === HIGH ? TRUE : FALSE, HIGH]]);
    return new Map([[TRUE, literal], [FALSE, literal ^ 1]]);
  }

  /** The literal of a condition that is not split any further. */
  private blasted(leaf: Term): Literal {
    const inner = leaf.op === "not" ? leaf.args[0] : leaf;
    const isComparison = inner.op !== "extract" && inner.args[0]?.width > 1;
    const literal = this.blaster.literal(leaf);
    if (isComparison) this.hooks.compared?.(inner, this.blaster.literal(inner));
    return literal;
  }

  private supply(term: Term): Bits | undefined {
    const literal = this.literals.get(term);
    if (literal !== undefined) return [literal];
    const cases = this.cases.get(term);
    // Bits come from the term's own operation, unless its cases say the same with less or know more.
    const isOpaque = term.op === "select" || isQuadratic(term);
    if (cases && !cases.has(term) && (isOpaque || countSymbolic(cases) === 0)) {
      const rows = [...cases].map(([leaf, when]) => ({ bits: this.blaster.bits(leaf), when }));
      return Array.from(
        { length: term.width },
        (_, at) =>
          rows.every(({ bits }) => bits[at] === HIGH)
            ? HIGH
            : this.aig.any(rows.map(({ bits, when }) => this.aig.and(when, bits[at]))),
      );
    }
    return this.supplier?.(term) ?? (term.op === "eq" ? this.offsetEquality(term) : undefined);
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

/** Whether the circuit of a word operation grows with the square of its width. */
export function isQuadratic({ op, args, width }: Term): boolean {
  const divides = op === "udiv" || op === "urem" || op === "sdiv" || op === "srem";
  return width > 8 && (divides || (op === "mul" && !isConstant(args[1])));
}

function countSymbolic(cases: Cases): number {
  let count = 0;
  for (const leaf of cases.keys()) if (!isConstant(leaf)) count++;
  return count;
}

/** Equalities and constant offsets are cheap to have many of; other circuits are not. */
function copiesAllowed({ op, args }: Term): number {
  if (op === "eq") return MAX_CASES;
  const isWiring = op === "zext" || op === "sext" || op === "extract" || op === "select";
  const hasOffset = (op === "add" || op === "ult" || op === "slt") && args.some(isConstant);
  return isWiring || hasOffset ? MAX_SYMBOLIC : MAX_COPIES;
}
