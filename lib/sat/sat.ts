// What every SAT solver offers: clauses that only grow, and queries under assumptions.

import type { Task } from "../support/task.ts";

/** Twice a variable's number, plus one if negated; `literal ^ 1` is the negation. */
export type SatLiteral = number;

/** Where clauses go: a solver, or a file being written. */
export interface ClauseSink {
  /** The positive literal of a new variable. Variables are numbered from 0. */
  newVariable(): SatLiteral;
  /** The sink does not keep the array. */
  addClause(literals: readonly SatLiteral[]): void;
}

/** An incremental solver. Any method may throw `OutOfMemory`; only `dispose` works after that. */
export interface SatSolver extends ClauseSink {
  /**
   * Whether the clauses and `assumptions` can all hold. `constraint` is one more clause, for this
   * query alone. A paused query may be dropped; the solver keeps what it has learned.
   */
  solve(assumptions?: readonly SatLiteral[], constraint?: readonly SatLiteral[]): Task<boolean>;
  /** After a satisfiable query, until the next clause or query: the literal's value. */
  value(literal: SatLiteral): boolean;
  /** After an unsatisfiable query, until the next clause or query: whether it needed `assumption`. */
  failed(assumption: SatLiteral): boolean;
  dispose(): void;
}
