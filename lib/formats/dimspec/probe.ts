// Small questions about a few clauses, answered by trying values. Each leaves out one variable,
// the pivot, which all of the clauses have.

import type { Clauses } from "./clauses.ts";

/** Decisions in one search: enough for a 16-way multiplexer. */
const MAX_DECISIONS = 16;
/** Rounds of unit propagation after each decision. */
const MAX_ROUNDS = 4;

export class Probe {
  /** 1 or -1 for a variable that the caller knows to be constant, or that is being tried; else 0. */
  readonly values: Int8Array;
  /** The variables that are being tried. */
  private readonly trail: number[] = [];
  private decisionsLeft: number = 0;

  constructor(private readonly clauses: Clauses) {
    this.values = new Int8Array(clauses.variables + 1);
  }

  /** How many literals of `clause` have no value; -1 if one is true. */
  openLiterals(clause: number, pivot: number): number {
    const { literals, starts } = this.clauses;
    let open = 0;
    for (let at = starts[clause]; at < starts[clause + 1]; at++) {
      const literal = literals[at], variable = Math.abs(literal), value = this.values[variable];
      if (value === 0) open += variable === pivot ? 0 : 1;
      else if (value > 0 === literal > 0) return -1;
    }
    return open;
  }

  /** True only if the clauses `set` cannot all hold. It gives up on hard ones. */
  refutes(set: readonly number[], pivot: number): boolean {
    this.decisionsLeft = MAX_DECISIONS;
    return this.search(set, pivot, 0);
  }

  /** Whether every resolvent of `clause` with one of `others` is a tautology. */
  clashesWithAll(clause: number, others: readonly number[], pivot: number): boolean {
    const { literals, starts } = this.clauses;
    for (let at = starts[clause]; at < starts[clause + 1]; at++) {
      if (this.isOpen(literals[at], pivot)) this.assume(-literals[at]);
    }
    const clashes = others.every((other) => this.openLiterals(other, pivot) < 0);
    this.undo(0);
    return clashes;
  }

  /** DPLL below the literal `decision`, or 0 at the root. */
  private search(set: readonly number[], pivot: number, decision: number): boolean {
    const { trail } = this;
    const level = trail.length;
    if (decision !== 0) this.assume(decision);
    let refuted = false, branch = 0;
    for (let round = 0, before = -1; round < MAX_ROUNDS && trail.length > before; round++) {
      before = trail.length;
      branch = 0;
      for (let at = 0; at < set.length && !refuted; at++) {
        const open = this.openLiterals(set[at], pivot);
        if (open === 0) refuted = true;
        else if (open === 1) this.assume(this.firstOpen(set[at], pivot));
        else if (open > 1) branch ||= this.firstOpen(set[at], pivot);
      }
    }
    if (!refuted && branch !== 0 && this.isOpen(branch, pivot) && this.decisionsLeft-- > 0) {
      refuted = this.search(set, pivot, branch) && this.search(set, pivot, -branch);
    }
    this.undo(level);
    return refuted;
  }

  private isOpen(literal: number, pivot: number): boolean {
    return this.values[Math.abs(literal)] === 0 && Math.abs(literal) !== pivot;
  }

  private firstOpen(clause: number, pivot: number): number {
    const { literals, starts } = this.clauses;
    let at = starts[clause];
    while (!this.isOpen(literals[at], pivot)) at++;
    return literals[at];
  }

  private assume(literal: number): void {
    this.values[Math.abs(literal)] = literal > 0 ? 1 : -1;
    this.trail.push(Math.abs(literal));
  }

  private undo(level: number): void {
    while (this.trail.length > level) this.values[this.trail.pop()!] = 0;
  }
}
