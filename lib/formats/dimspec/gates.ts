// Recovers functions from clauses. Engines carry constants through functions and lift states
// through them; with bare constraints they can do neither.
//
// Variables are settled one by one, starting from those that are known. Take the clauses in which
// only x is unsettled: (x or C) and (not x or D). If all the C and D together are unsatisfiable,
// these clauses force x, and x equals the conjunction of the D. That one test finds AND, XOR,
// multiplexers, equivalences, units and guarded assignments, and settling in order rules out
// cycles. When nothing is forced, one more variable becomes a free input.

import type { Clauses } from "./clauses.ts";

/** How a section's unknown variables get their values, and which clauses remain to be met. */
export interface Gates {
  /** Variables that no clauses force. */
  readonly free: readonly number[];
  /**
   * Definitions in the order of evaluation, one after the other: a literal, a count, and that many
   * clauses. The literal is true unless one of the clauses needs it to be false.
   */
  readonly definitions: readonly number[];
  /** The clauses that the definitions do not imply. */
  readonly constraints: readonly number[];
}

/** Decisions in one test of whether a variable is forced: enough for a 16-way multiplexer. */
const MAX_DECISIONS = 16;
/** Rounds of unit propagation after each decision. */
const MAX_ROUNDS = 4;
/** A variable is tested after each new clause up to this many, then whenever they have doubled. */
const ALWAYS_TESTED = 16;

/** Splits `clauses` into definitions and constraints, given the variables that are `known`. */
export function recoverGates(clauses: Clauses, known: (variable: number) => boolean): Gates {
  return new Recovery(clauses).run(known);
}

class Recovery {
  private readonly free: number[] = [];
  private readonly definitions: number[] = [];
  private readonly settled: Uint8Array;
  /** 1 or -1 for a constant, and for a variable that the running test has assigned; else 0. */
  private readonly values: Int8Array;
  private readonly implied: Uint8Array;
  /** For each clause, how many of its variables are unsettled. */
  private readonly unsettled: Int32Array;
  /** For each variable, the clauses that wait for it alone, as `c` or `~c` by its sign in them. */
  private readonly waiting: (number[] | undefined)[];
  private readonly queue: number[] = [];
  private readonly queued: Uint8Array;
  private readonly testedWith: Int32Array;
  private decisionsLeft: number = 0;

  constructor(private readonly clauses: Clauses) {
    const size = clauses.variables + 1;
    this.settled = new Uint8Array(size);
    this.values = new Int8Array(size);
    this.queued = new Uint8Array(size);
    this.testedWith = new Int32Array(size);
    this.waiting = new Array(clauses.count > 0 ? size : 0);
    this.implied = new Uint8Array(clauses.count);
    this.unsettled = new Int32Array(clauses.count);
  }

  run(known: (variable: number) => boolean): Gates {
    const { clauses, settled } = this;
    const unknown: number[] = [];
    for (let clause = 0; clause < clauses.count; clause++) {
      this.unsettled[clause] = clauses.starts[clause + 1] - clauses.starts[clause];
      if (this.unsettled[clause] === 1) this.wake(clause);
    }
    for (let variable = 1; variable <= clauses.variables; variable++) {
      if (!clauses.has(variable)) continue;
      if (known(variable)) this.settle(variable);
      else unknown.push(variable);
    }
    this.defineForced();
    // Encoders number inputs before gates; where one does not, spare the evident gates.
    for (const spareGates of [true, false]) {
      for (const variable of unknown) {
        if (settled[variable] || this.define(variable)) {
          this.defineForced();
        } else if (!spareGates || !this.isAndOutput(variable)) {
          this.free.push(variable);
          this.settle(variable);
          this.defineForced();
        }
      }
    }
    const constraints: number[] = [];
    this.implied.forEach((implied, clause) => implied || constraints.push(clause));
    return { free: this.free, definitions: this.definitions, constraints };
  }

  private settle(variable: number): void {
    this.settled[variable] = 1;
    this.waiting[variable] = undefined;
    const value = this.values[variable];
    for (const occurrence of this.clauses.of(variable)) {
      const clause = occurrence < 0 ? ~occurrence : occurrence;
      if (value === (occurrence < 0 ? -1 : 1)) this.implied[clause] = 1;
      if (--this.unsettled[clause] === 1 && !this.implied[clause]) this.wake(clause);
    }
  }

  /** Hands `clause` to its one unsettled variable. */
  private wake(clause: number): void {
    const { literals, starts } = this.clauses;
    let at = starts[clause];
    while (this.settled[Math.abs(literals[at])]) at++;
    const variable = Math.abs(literals[at]);
    const count = (this.waiting[variable] ??= []).push(literals[at] > 0 ? clause : ~clause);
    if (this.queued[variable]) return;
    // A long clause completes a wide gate, and its length pays for the test.
    const affordable = ALWAYS_TESTED + starts[clause + 1] - starts[clause];
    if (count > affordable && count < 2 * this.testedWith[variable]) return;
    this.queued[variable] = 1;
    this.queue.push(variable);
  }

  private defineForced(): void {
    for (const variable of this.queue) {
      this.queued[variable] = 0;
      this.define(variable);
    }
    this.queue.length = 0;
  }

  /** Defines and settles `variable` if the clauses that wait for it force its value. */
  private define(variable: number): boolean {
    const waiting = this.waiting[variable];
    if (!waiting) return false;
    this.testedWith[variable] = waiting.length;
    const positive: number[] = [], negative: number[] = [];
    for (const entry of waiting) {
      if (entry < 0) negative.push(~entry);
      else positive.push(entry);
    }
    const sign = this.constantSign(positive, variable) - this.constantSign(negative, variable);
    if (sign !== 0) {
      this.values[variable] = sign;
      this.definitions.push(sign * variable, 0);
    } else {
      if (positive.length === 0 || negative.length === 0) return false;
      this.decisionsLeft = MAX_DECISIONS;
      if (!this.refutes(positive.concat(negative), variable)) return false;
      // Either side will do. For an AND gate, the one with more clauses lists the operands.
      const [side, other] = negative.length >= positive.length
        ? [negative, positive]
        : [positive, negative];
      this.definitions.push(side === negative ? variable : -variable, side.length);
      for (const clause of side) {
        this.definitions.push(clause);
        this.implied[clause] = 1;
      }
      for (const clause of other) {
        if (this.clashesWithAll(clause, side, variable)) this.implied[clause] = 1;
      }
    }
    this.settle(variable);
    return true;
  }

  /** 1 if constants falsify one of `side` apart from `variable`; else 0. */
  private constantSign(side: readonly number[], variable: number): number {
    return side.some((clause) => this.openLiterals(clause, variable) === 0) ? 1 : 0;
  }

  /** How many literals of `clause`, apart from `skipped`, have no value; -1 if one is true. */
  private openLiterals(clause: number, skipped: number): number {
    const { literals, starts } = this.clauses;
    let open = 0;
    for (let at = starts[clause]; at < starts[clause + 1]; at++) {
      const literal = literals[at], variable = Math.abs(literal);
      if (this.values[variable] * literal > 0) return -1;
      if (this.values[variable] === 0 && variable !== skipped) open++;
    }
    return open;
  }

  private firstOpen(clause: number, skipped: number): number {
    const { literals, starts } = this.clauses;
    let at = starts[clause];
    while (this.values[Math.abs(literals[at])] !== 0 || Math.abs(literals[at]) === skipped) at++;
    return literals[at];
  }

  /** A small DPLL search: true only if `set`, without the variable `skipped`, is unsatisfiable. */
  private refutes(set: readonly number[], skipped: number): boolean {
    const assigned: number[] = [];
    let conflict = false, branch = 0;
    for (let round = 0, before = -1; round < MAX_ROUNDS && assigned.length > before; round++) {
      before = assigned.length;
      branch = 0;
      for (const clause of set) {
        const open = this.openLiterals(clause, skipped);
        if (open < 0) continue;
        if ((conflict = open === 0)) break;
        const literal = this.firstOpen(clause, skipped);
        if (open > 1) branch ||= Math.abs(literal);
        else {
          this.values[Math.abs(literal)] = Math.sign(literal);
          assigned.push(Math.abs(literal));
        }
      }
      if (conflict) break;
    }
    if (!conflict && branch !== 0 && this.values[branch] === 0 && this.decisionsLeft-- > 0) {
      assigned.push(branch);
      conflict = [1, -1].every((value) => {
        this.values[branch] = value;
        return this.refutes(set, skipped);
      });
    }
    for (const variable of assigned) this.values[variable] = 0;
    return conflict;
  }

  /** Whether all resolvents of `clause` with `side` on `pivot` are tautologies. */
  private clashesWithAll(clause: number, side: readonly number[], pivot: number): boolean {
    const { clauses, values } = this;
    const assigned = clauses.at(clause).filter((literal) =>
      Math.abs(literal) !== pivot && values[Math.abs(literal)] === 0
    );
    for (const literal of assigned) values[Math.abs(literal)] = -Math.sign(literal);
    const clashes = side.every((other) => this.openLiterals(other, pivot) < 0);
    for (const literal of assigned) values[Math.abs(literal)] = 0;
    return clashes;
  }

  /** Whether `variable` has the clauses of the output of an AND or OR gate. */
  private isAndOutput(variable: number): boolean {
    const { clauses } = this;
    const occurrences = clauses.of(variable);
    return [variable, -variable].some((output) => {
      const operands = new Set<number>(), long: Int32Array[] = [];
      for (const occurrence of occurrences) {
        const clause = clauses.at(occurrence < 0 ? ~occurrence : occurrence);
        if (occurrence < 0 === output < 0) {
          if (clause.length > 2) long.push(clause);
        } else if (clause.length === 2) operands.add(clause[0] + clause[1] + output);
      }
      return operands.size > 1 &&
        long.some((clause) => clause.every((each) => each === output || operands.has(-each)));
    });
  }
}
