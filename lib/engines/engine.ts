// What every engine is: a task that looks at a system and may end with evidence.

import type { Proof, System, Trace } from "../encode/system.ts";
import type { Task } from "../support/task.ts";
import { allOf, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { conjuncts } from "../term/walk.ts";

export type Answer =
  | { readonly verdict: "safe"; readonly proof: Proof }
  | { readonly verdict: "unsafe"; readonly trace: Trace };

/** What engines tell each other, across threads too. It changes only while a task is paused. */
export interface Board {
  /** The strongest known inductive invariants, one for each location; a new array when they grow. */
  readonly invariants: readonly Term[];
  /** No run fails within this many steps. */
  readonly safeDepth: number;
  /** `invariants` must be inductive, given those already on the board. */
  addInvariants(invariants: readonly Term[]): void;
  reachedDepth(depth: number): void;
  /** A few words for the progress line, such as "frame 12". */
  status(text: string): void;
}

export interface EngineContext {
  readonly system: System;
  readonly board: Board;
  /** 0 for the first copy of an engine; further copies vary their seeds and options by it. */
  readonly variant: number;
}

/** Ends with `undefined` when it has nothing more to try. */
export type Engine = (context: EngineContext) => Task<Answer | undefined>;

/** A board for engines that run on one thread. */
export class LocalBoard implements Board {
  invariants: readonly Term[];
  safeDepth: number = 0;

  constructor(system: System) {
    this.invariants = system.locations.map(() => TRUE);
  }

  addInvariants(invariants: readonly Term[]): void {
    const joined = this.invariants.map((known, at) =>
      allOf([...new Set([...conjuncts(known), ...conjuncts(invariants[at])])])
    );
    if (joined.some((term, at) => term !== this.invariants[at])) this.invariants = joined;
  }

  reachedDepth(depth: number): void {
    this.safeDepth = Math.max(this.safeDepth, depth);
  }

  status(_text: string): void {}
}
