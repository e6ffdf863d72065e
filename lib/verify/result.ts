// What a verification ends with. All of it is plain data that can go into JSON as it is, except
// the fields named `evidence`, from which harnesses, certificates and invariants are made.

import type { CheckKind } from "../checks/check.ts";
import type { Proof, Trace } from "../encode/system.ts";
import type { TraceEvent } from "../evidence/events.ts";
import type { Sequel } from "../evidence/harness_hang.ts";
import type { HeapTheorem } from "../evidence/heap/invariant.ts";
import type { Counterexample } from "../evidence/replay.ts";
import type { Theorem } from "../evidence/theorem.ts";
import type { Position } from "../program/program.ts";
import type { Argument } from "../termination/local.ts";

export type { Counterexample, Theorem, TraceEvent };

/** A theorem, and for one about a loop, why that ends. */
export type Proven = Theorem & { readonly argument?: Argument };

/** A way to fail, and its place in the source. */
export interface Violation extends Position {
  readonly kind: CheckKind;
  readonly message: string;
}

/** A bug, and a run that meets it. */
export interface Bug {
  readonly violation: Violation;
  /** What went wrong in this run, with its values. */
  readonly detail?: string;
  readonly trace: readonly TraceEvent[];
  /** For a hang: the events of `trace` from this index on, but for the last, go on for ever. */
  readonly cycleStart?: number;
  /** Variables whose values the run depends on and which no harness can set. */
  readonly uncontrolled: readonly string[];
  /** A hang in which no state comes twice has a `recurrence`, the proof that it stays in its loop. */
  readonly evidence: Counterexample & { readonly sequel?: Sequel; readonly recurrence?: Theorem };
}

/** One row of the table of checks. Without `all`, a bug leaves the other checks `unknown`. */
export type CheckResult =
  & Violation
  & (
    /** `unreachable` is set when it is proved that no run gets to the check. */
    | { readonly verdict: "safe"; readonly unreachable?: true }
    | { readonly verdict: "unsafe"; readonly bug: Bug }
    | { readonly verdict: "unknown" }
  );

export interface CoveredLine extends Omit<Position, "column"> {
  readonly state: "reached" | "unreachable" | "open";
}

/** Something that makes a verdict worth less than it seems. */
export interface Warning {
  readonly message: string;
  readonly position?: Position;
}

/** Why there is no verdict. */
export type Obstacle =
  | "timeout" // or another abort through the signal
  | "gave-up" // every engine ended without an answer, or ran out of memory
  | "unsupported" // a run reaches something that cannot be modelled
  | "approximation" // the only bug found depends on a value that is not modelled exactly
  | "capacity"; // runs need more heap or stack than any model that was tried

/** Where the time went and how large the problem was. */
export interface Statistics {
  /** `recheck`, the check of proofs, is a part of `solve`. */
  readonly seconds: Readonly<
    Record<"lower" | "encode" | "solve" | "recheck" | "replay" | "vacuity", number>
  >;
  readonly encoding: "large" | "small";
  readonly blocks: number;
  readonly locations: number;
  /** The bits of the largest state, arrays apart. */
  readonly stateBits: number;
  /** How often the engines were started. */
  readonly rounds: number;
  /** The capacity level of the last lowering. */
  readonly capacity: number;
}

interface Common {
  /** The engine that settled it; without a verdict, the one that was asked for. */
  readonly engine: string;
  readonly seconds: number;
  /** The seed of the engines' random choices. */
  readonly seed: number;
  /** The triple of the machine; missing if the run ended before anything was compiled. */
  readonly target?: string;
  /** Every enabled check, by file, line and column. */
  readonly checks: readonly CheckResult[];
  /** If it was asked for: every line with code, by file and line. */
  readonly coverage?: readonly CoveredLine[];
  /** What the model takes for granted. */
  readonly assumptions: readonly string[];
  readonly warnings: readonly Warning[];
  readonly statistics: Statistics;
}

/** No run fails a check. */
export interface Safe extends Common {
  readonly verdict: "safe";
  /** Together they cover every check. There are several with `all`, and one for each loop to end. */
  readonly evidence: readonly (Proven | HeapTheorem)[];
}

/** A run fails a check. With `all`, this is the first failing row of `checks`. */
export interface Unsafe extends Common, Bug {
  readonly verdict: "unsafe";
}

/** Neither could be shown. */
export interface Unknown extends Common {
  readonly verdict: "unknown";
  readonly obstacle: Obstacle;
  /** One sentence, with the source line if there is one. */
  readonly reason: string;
  readonly position?: Position;
  /** No run fails within this many steps: loop iterations, or blocks in the small encoding. */
  readonly safeDepth: number;
  /** The loops in or right after which an open check stands. */
  readonly loops?: readonly Position[];
  /** What to try next. */
  readonly advice: readonly string[];
}

/** The result of checking a program. */
export type Result = Safe | Unsafe | Unknown;

/** The result of solving a bare transition system: `unsafe` is a reachable goal. */
export type SystemResult =
  & { readonly engine: string; readonly seconds: number; readonly seed: number }
  & (
    | { readonly verdict: "safe"; readonly proof: Proof }
    | { readonly verdict: "unsafe"; readonly trace: Trace }
    | { readonly verdict: "unknown"; readonly reason: string; readonly safeDepth: number }
  );

/** The bugs of `result`: at most one, or with `all` one for each failing check. */
export function bugsOf(result: Result): Bug[] {
  return result.checks.flatMap((check) => check.verdict === "unsafe" ? [check.bug] : []);
}
