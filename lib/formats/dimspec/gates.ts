// Recovers functions from clauses. Engines carry constants through functions and lift states
// through them; with bare constraints they can do neither.
//
// Variables are settled one by one, starting from those that are known. Take the clauses in which
// only x is unsettled: (x or C) and (not x or D). If all the C and D together are unsatisfiable,
// these clauses force x, and x equals the conjunction of the D. That one test finds AND, XOR,
// multiplexers, equivalences, units and guarded assignments, and settling in order rules out
// cycles. When nothing is forced, one more variable becomes a free input.

import { sliceOver, type Task } from "../../support/task.ts";
import type { Clauses } from "./clauses.ts";
import { Probe } from "./probe.ts";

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

type Selection = (variable: number) => boolean;

/** The fewest constraints that a missed AND gate leaves. */
const AND_CLAUSES = 3;
/** A variable is tested after each new clause up to this many, then whenever they have doubled. */
const ALWAYS_TESTED = 16;
const TESTS_PER_CLOCK_READ = 1024;

/** Splits `clauses` into definitions and constraints, given the variables that are `known`. */
export function* recoverGates(clauses: Clauses, known: Selection): Task<Gates> {
  // Most encoders number inputs before gates, and then plain order finds every gate.
  const inOrder = yield* new Recovery(clauses).run(known, () => false);
  const isGate: Selection = (variable) => isAndOutput(clauses, variable);
  if (inOrder.constraints.length < AND_CLAUSES || !inOrder.free.some(isGate)) return inOrder;
  // An input can look like a gate too, so neither order is always better.
  const gatesLast = yield* new Recovery(clauses).run(known, isGate);
  return gatesLast.free.length < inOrder.free.length ? gatesLast : inOrder;
}

class Recovery {
  private readonly free: number[] = [];
  private readonly definitions: number[] = [];
  private readonly probe: Probe;
  private readonly settled: Uint8Array;
  private readonly implied: Uint8Array;
  /** For each clause, how many of its variables are unsettled. */
  private readonly unsettled: Int32Array;
  /**
   * The clauses that wait for one variable alone are a linked list. A link is `c + 1` for clause
   * `c`, negated if the variable is negative in it; 0 ends the list.
   */
  private readonly firstWaiting: Int32Array;
  private readonly nextWaiting: Int32Array;
  private readonly waitingCount: Int32Array;
  /** The count at the last test. */
  private readonly testedWith: Int32Array;
  /** Variables to test. It may have repeats. */
  private readonly pending: number[] = [];
  private tests: number = 0;

  constructor(private readonly clauses: Clauses) {
    const size = clauses.variables + 1;
    this.probe = new Probe(clauses);
    this.settled = new Uint8Array(size);
    this.firstWaiting = new Int32Array(size);
    this.waitingCount = new Int32Array(size);
    this.testedWith = new Int32Array(size);
    this.implied = new Uint8Array(clauses.count);
    this.unsettled = new Int32Array(clauses.count);
    this.nextWaiting = new Int32Array(clauses.count);
  }

  /** Variables become free in their order, the `deferred` ones last. */
  *run(known: Selection, deferred: Selection): Task<Gates> {
    const { clauses, settled, implied } = this;
    const unknown: number[] = [];
    for (let clause = 0; clause < clauses.count; clause++) {
      if ((this.unsettled[clause] = clauses.length(clause)) === 1) this.wake(clause);
    }
    for (let variable = 1; variable <= clauses.variables; variable++) {
      if (!clauses.has(variable)) continue;
      if (known(variable)) this.settle(variable);
      else unknown.push(variable);
    }
    yield* this.defineForced();
    for (const firstPass of [true, false]) {
      for (const variable of unknown) {
        if (settled[variable]) continue;
        if (!this.define(variable) && !(firstPass && deferred(variable))) {
          this.free.push(variable);
          this.settle(variable);
        }
        yield* this.defineForced();
      }
    }
    const constraints: number[] = [];
    for (let at = 0; at < clauses.count; at++) if (!implied[at]) constraints.push(at);
    return { free: this.free, definitions: this.definitions, constraints };
  }

  private settle(variable: number): void {
    const { occurrences, firsts } = this.clauses;
    const value = this.probe.values[variable];
    this.settled[variable] = 1;
    for (let at = firsts[variable]; at < firsts[variable + 1]; at++) {
      const negative = occurrences[at] < 0, clause = negative ? ~occurrences[at] : occurrences[at];
      if (value === (negative ? -1 : 1)) this.implied[clause] = 1;
      if (--this.unsettled[clause] === 1 && !this.implied[clause]) this.wake(clause);
    }
  }

  /** Hands `clause` to its one unsettled variable. */
  private wake(clause: number): void {
    const { literals, starts } = this.clauses;
    let at = starts[clause];
    while (this.settled[Math.abs(literals[at])]) at++;
    const variable = Math.abs(literals[at]), count = ++this.waitingCount[variable];
    this.nextWaiting[clause] = this.firstWaiting[variable];
    this.firstWaiting[variable] = literals[at] > 0 ? clause + 1 : -clause - 1;
    // A long clause completes a wide gate, and its length pays for the test.
    const affordable = ALWAYS_TESTED + this.clauses.length(clause);
    if (count <= affordable || count >= 2 * this.testedWith[variable]) this.pending.push(variable);
  }

  /** Breadth first, so that a gate's clauses have all arrived before those of others do. */
  private *defineForced(): Task<void> {
    const { pending } = this;
    for (let at = 0; at < pending.length; at++) {
      if (!this.settled[pending[at]]) this.define(pending[at]);
      if (++this.tests % TESTS_PER_CLOCK_READ === 0 && sliceOver()) yield;
    }
    pending.length = 0;
  }

  /** Defines and settles `variable` if the clauses that wait for it force its value. */
  private define(variable: number): boolean {
    const { probe } = this;
    if (this.testedWith[variable] === this.waitingCount[variable]) return false;
    this.testedWith[variable] = this.waitingCount[variable];
    const all: number[] = [], positive: number[] = [], negative: number[] = [];
    let sign = 0;
    for (let link = this.firstWaiting[variable]; link !== 0;) {
      const clause = Math.abs(link) - 1;
      if (probe.openLiterals(clause, variable) === 0) sign = Math.sign(link);
      all.push(clause);
      (link > 0 ? positive : negative).push(clause);
      link = this.nextWaiting[clause];
    }
    if (sign !== 0) {
      probe.values[variable] = sign;
      this.definitions.push(sign * variable, 0);
    } else if (all.length === 1 || !probe.refutes(all, variable)) return false;
    // Either side will do. For an AND gate, the one with more clauses lists the operands.
    else if (negative.length >= positive.length) this.record(variable, negative, positive);
    else this.record(-variable, positive, negative);
    this.settle(variable);
    return true;
  }

  /** Defines `literal` by the clauses `side`, which have its negation; the `others` have it. */
  private record(literal: number, side: readonly number[], others: readonly number[]): void {
    this.definitions.push(literal, side.length);
    for (const clause of side) {
      this.definitions.push(clause);
      this.implied[clause] = 1;
    }
    for (const clause of others) {
      if (this.probe.clashesWithAll(clause, side, Math.abs(literal))) this.implied[clause] = 1;
    }
  }
}

/** Whether `variable` has the clauses of the output of an AND or OR gate. */
function isAndOutput(clauses: Clauses, variable: number): boolean {
  const { literals, starts, occurrences, firsts } = clauses;
  return [variable, -variable].some((output) => {
    const operands = new Set<number>(), long: number[] = [];
    for (let at = firsts[variable]; at < firsts[variable + 1]; at++) {
      const negative = occurrences[at] < 0,
        clause = negative ? ~occurrences[at] : occurrences[at];
      const length = clauses.length(clause), start = starts[clause];
      if (negative === output < 0) {
        if (length > 2) long.push(clause);
      } else if (length === 2) operands.add(literals[start] + literals[start + 1] + output);
    }
    return operands.size > 1 &&
      long.some((clause) =>
        literals.subarray(starts[clause], starts[clause + 1])
          .every((literal) => literal === output || operands.has(-literal))
      );
  });
}
