// A C program as one control-flow graph over terms. Calls are inlined; C variables and memory
// are term variables, which statements assign. No run reads a variable before assigning it.

import type { CheckKind, Detail } from "../checks/check.ts";
import type { Term, Value } from "../term/term.ts";
import type { MemoryGraph } from "./graph.ts";

/** A place in the user's source. Lines and columns count from 1; 0 is unknown. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

/** The position of what has none in the source. */
export const NOWHERE: Position = { file: "", line: 0, column: 0, function: "" };

export function lineOf({ file, line }: Position): string {
  return `${line}:${file}`;
}

/** One way to fail at one place in the source. All inlined copies of the place share it. */
export interface Check {
  /**
   * Two kinds are not bugs. `unsupported`: the run meets something that cannot be modelled.
   * `capacity`: it needs more heap or stack than this lowering provides.
   */
  readonly kind: CheckKind | "unsupported" | "capacity";
  readonly position: Position;
  readonly message: string;
  /**
   * Of a `capacity` check that asks for no room, but for a more exact lowering: the objects that
   * need real addresses, or the name of a guess to drop.
   */
  readonly exposes?: readonly string[];
}

/** The message of the `assert` checks that only mark a line, for coverage. */
export const LINE_MARK = "the line is reached";

/** For a position in an inlined function, that of the call. */
export const CALLS: WeakMap<Position, Position> = new WeakMap();

/** How C reads a bit pattern. */
export type Interpretation = "signed" | "unsigned" | "bool" | "float" | "pointer";

/** One inlined place where an arbitrary value enters. */
export interface Input {
  /** The variable that the `input` statement sets; nothing else assigns it. May be an array. */
  readonly variable: Term;
  readonly source:
    | "call" // of an input function or a bodiless one
    | "parameter" // of the entry function
    | "extern" // the first value of a variable without a definition
    | "volatile" // one read of such a variable, or of a memory-mapped register
    | "uninitialised"
    | "allocation" // 1 if this call of an allocator returns NULL
    | "system" // a choice of the linker, the C library or the processor, such as an address
    | "approximation"; // stands for an exact value that is not modelled, such as sin(x)
  /** The function that is called, or the C variable. */
  readonly name: string;
  readonly interpretation: Interpretation;
  readonly position: Position;
  /** For a piece of an `extern` object or of a parameter's target: cell i is at offset + i * stride. */
  readonly part?:
    & { readonly object: string }
    & Readonly<Record<"offset" | "stride" | "rows", number>>;
}

/** What the program leaves to its surroundings, which a native build has to supply. */
export interface Outside {
  /** Functions without a body that are taken to do nothing. */
  readonly functions: ReadonlySet<string>;
  /** The sizes of the variables without a definition. */
  readonly variables: ReadonlyMap<string, number>;
  /** Those of the entry function; for a pointer, the size of its target. */
  readonly parameters: readonly { readonly name: string; readonly bytes?: number }[];
}

/** An assignment in the user's terms, such as `queue.items[3].length` and `7`. */
export interface Shown {
  readonly name: string;
  readonly value: string;
  /** The value by the names of enum constants, or as text, where the source has it so. */
  readonly spelling?: string;
}

export type Statement =
  | { readonly kind: "assign"; readonly variable: Term; readonly value: Term }
  /** Gives `inputs[input].variable` a new arbitrary value. Each input has one such statement. */
  | { readonly kind: "input"; readonly input: number }
  /** Ends the run without an error unless `condition` holds. `position` marks the user's own. */
  | {
    readonly kind: "assume";
    readonly condition: Term;
    readonly position?: Position;
    /** Set if it stands for a branch to the end of the run. */
    readonly isBranch?: boolean;
  }
  /** Ends the run with `checks[check]` failed if `fails` holds. */
  | {
    readonly kind: "check";
    readonly check: number;
    readonly fails: Term;
    readonly detail?: Detail;
    /** The position of this inlined copy, which `CALLS` knows. */
    readonly at?: Position;
  }
  /** Changes nothing. A trace shows what `describe` makes of the values of `terms` here. */
  | {
    readonly kind: "note";
    readonly position: Position;
    readonly terms: readonly Term[];
    readonly describe: (values: readonly Value[]) => Shown;
    /** Whether it says which thread or handler runs from here on. */
    readonly isSwitch?: boolean;
    /** The variables that the write which it shows may change. */
    readonly sets?: readonly Term[];
  }
  /**
   * Only in a summary program, after a recursive call's results were made arbitrary: some run
   * enters `block` (the callee's exit) with its variables holding these values. Ignoring it is
   * sound; a proof may assume the invariant of `block` for them.
   */
  | { readonly kind: "recall"; readonly block: number; readonly values: ReadonlyMap<Term, Term> };

export interface Edge {
  readonly condition: Term;
  readonly target: number;
}

/** Says that a block starts a round of a loop, or a call of a recursive function. */
export interface LoopMark {
  /** What fails if runs can come back here for ever. Without it, they are meant to. */
  readonly check?: Check;
  /** Less than that of each loop inside this one. A loop that the source does not have has none. */
  readonly depth?: number;
}

/** A loop's head, or the place where a recursive function returns. */
export type Mark = LoopMark | "return";

/** What the check `termination` needs. Its checks have no statements, and are listed only here. */
export interface Termination {
  readonly checks: readonly Check[];
  /** Whether no verdict may rest on how signed arithmetic wraps around. */
  readonly forbidsOverflow: boolean;
  /** For a recursive program: like its `summary`, but without checks, and memory holds anything. */
  readonly skeleton?: Program;
}

export interface Block {
  readonly statements: readonly Statement[];
  /** Exactly one condition holds, read after the statements. Without edges the run ends. */
  readonly edges: readonly Edge[];
  /** For a loop head, the position of the loop. */
  readonly position?: Position;
  /** Only with the check `termination`. */
  readonly mark?: Mark;
}

/** What the user calls a variable. */
export interface VariableName {
  /** A C expression such as `ring.head`. */
  readonly name: string;
  /** The function that it is local to. */
  readonly function?: string;
  readonly interpretation: Interpretation;
  /** For an array of known size, how many cells from index 0 on are part of the object. */
  readonly cells?: number;
}

export interface Program {
  /** Runs start in block 0, which no edge enters. */
  readonly blocks: readonly Block[];
  readonly checks: readonly Check[];
  readonly inputs: readonly Input[];
  /** Variables that stand for something in the source; the others are temporaries. */
  readonly names: ReadonlyMap<Term, VariableName>;
  /** Sentences for the report on what the model takes for granted. */
  readonly assumptions: readonly string[];
  /** What is wrong with the program, though no enabled check is about it. */
  readonly warnings?: readonly { readonly message: string; readonly position: Position }[];
  readonly outside?: Outside;
  /** By `lineOf`, the variables that the source reads there, though their values may be folded in. */
  readonly reads?: ReadonlyMap<string, ReadonlySet<Term>>;
  /**
   * For a recursive program, a second one without a stack, where a recursive call either jumps
   * into the callee for good or goes on with arbitrary results and a `recall`. It has the same
   * `checks` and at least the same failures, so it serves for proofs only.
   */
  readonly summary?: Program;
  readonly termination?: Termination;
  /** Builds a program with at least the same failures and room for any number of threads, for proofs. */
  readonly abstraction?: () => Program;
  /** Builds the graph as it is before memory becomes variables. Missing if it has a scheduler. */
  readonly withMemory?: () => MemoryGraph;
}
