// A sequential circuit, as AIGER 1.9 describes one.

import type { Aig, Literal } from "./aig.ts";

export interface Latch {
  /** A free node of the graph: the value in this step. */
  readonly current: Literal;
  readonly next: Literal;
  /** The value in the first step; `undefined` for either. */
  readonly initial: boolean | undefined;
}

/** A run fails when it makes `bad` true, and all `constraints` hold up to and in that step. */
export interface Circuit {
  readonly aig: Aig;
  readonly inputs: readonly Literal[];
  readonly latches: readonly Latch[];
  readonly bad: Literal;
  readonly constraints: readonly Literal[];
}
