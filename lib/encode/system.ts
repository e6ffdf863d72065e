// The transition system that engines work on. Control stays explicit: a state is a location and
// values for that location's variables. Given its inputs, a step is deterministic.

import type { Bounds } from "../term/interval.ts";
import type { Assignment, Term } from "../term/term.ts";

export interface Transition {
  readonly target: number;
  readonly guard: Term;
  /** The new value of each of the target's `variables`, in their order. */
  readonly values: readonly Term[];
}

export interface Failure {
  /** An index into the program's checks. */
  readonly check: number;
  readonly guard: Term;
}

/** When `guard` holds, `values` is a reachable state of `location`. Sound to ignore. */
export interface Premise {
  readonly location: number;
  readonly guard: Term;
  readonly values: readonly Term[];
}

/**
 * A place where a step starts. Its terms range over `variables` and `inputs`. At most one guard
 * of its transitions and failures holds; if none does, the run ends without an error.
 */
export interface Location {
  /** The block of the program whose entry this is. */
  readonly block: number;
  /** What is live here and can influence a check. Locations share variables; some are arrays. */
  readonly variables: readonly Term[];
  /** Variables with a new arbitrary value in every step. */
  readonly inputs: readonly Term[];
  /** At most one for each target. */
  readonly transitions: readonly Transition[];
  readonly failures: readonly Failure[];
  readonly premises: readonly Premise[];
}

export interface System {
  /** Runs start at location 0, which has no variables and which no transition enters. */
  readonly locations: readonly Location[];
  /** Variables that the source reads as signed integers, or as floats: hints for guessing. */
  readonly signed: ReadonlySet<Term>;
  readonly floats: ReadonlySet<Term>;
  /** Whether a step is one basic block, as in the paper. */
  readonly smallBlocks?: boolean;
  /** The system of the program's `summary`: its proofs count, its failures do not. */
  readonly summary?: System;
}

/** Consecutive steps that all read the same input values, at whichever locations they pass. */
export interface Stretch {
  readonly inputs: Assignment;
  readonly steps: bigint;
  /** Lets a checker jump over the stretch when it is too long to run. */
  readonly metaStep?: MetaStep;
}

/**
 * A closed form for a stretch that goes `rounds` times round a cycle from `location`. To be
 * checked by induction: at round 0 it is the state reached, and from any round below `rounds`,
 * one more round with the stretch's inputs does not end the run and gives the next.
 */
export interface MetaStep {
  readonly location: number;
  /** One round: steps to these locations, and inner meta-steps. It ends at `location`. */
  readonly cycle: readonly (number | MetaStep)[];
  readonly rounds: bigint;
  /** The variable that counts rounds. */
  readonly round: Term;
  /** Each variable of `location` after `round` rounds, over `round` and the first state. */
  readonly values: readonly Term[];
}

/** A run from location 0 whose last step takes a failure. */
export type Trace = readonly Stretch[];

/** By location: more variables, and for each transition the new values of those of its target. */
export type History = readonly {
  readonly variables: readonly Term[];
  readonly values: readonly (readonly Term[])[];
}[];

/** `variable` is `summand` combined over each unsigned `position` below `end`, with wrap-around. */
export interface Total {
  readonly variable: Term;
  readonly op: "add" | "xor";
  readonly position: Term;
  /** Over `position` and the variables of the location. */
  readonly summand: Term;
  /** Over the variables of the location. */
  readonly end: Term;
}

/** By location. */
export type Totals = readonly (readonly Total[])[];

/** For some variables and inputs, the signed values at which to split them into ranges. */
export type Cuts = ReadonlyMap<Term, readonly bigint[]>;

/** Why no run takes a failure. */
export type Proof =
  /**
   * `invariants`, one for each location over its variables, are inductive. With them, any `depth`
   * steps without a failure are followed by another, and the first `depth + 1` have none.
   * At depth 0 the invariants alone exclude every failure.
   */
  | {
    readonly kind: "induction";
    readonly invariants: readonly Term[];
    readonly depth: number;
    /** Index variables in the invariants, which hold for every value of them. */
    readonly quantified?: readonly Term[];
    /** Variables that the invariants speak of beside the system's own. */
    readonly history?: History;
    /** Sums over arrays that they speak of. */
    readonly totals?: Totals;
    /** Whether this is a proof of the system's `summary`. */
    readonly ofSummary?: boolean;
    /** With none of the above, at depth 0: the cases in which it is easy to check. */
    readonly cuts?: Cuts;
  }
  /** No run has more than `depth` steps, and none fails within them. */
  | {
    readonly kind: "exhaustion";
    readonly depth: number;
    /** By location and input: the values that matter, so few that a checker can take every run. */
    readonly ranges?: readonly (readonly Bounds[])[];
  };
