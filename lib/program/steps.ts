// What a node of the graph can do, and which terms each kind of step reads.

import type { Detail } from "../checks/check.ts";
import type { Use } from "../checks/uninitialised.ts";
import { FALSE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import type { SyncEvent } from "./concurrency/events.ts";
import type { Node, Routine } from "./graph.ts";
import type { Address } from "./memory/address.ts";
import type { MemoryObject } from "./memory/object.ts";
import type { Check, Input, Mark, Position, Statement } from "./program.ts";

/** Where an arbitrary value comes from. */
export type Origin = Omit<Input, "variable">;

/** The place in the source of a step on memory. */
export interface Site {
  readonly position: Position;
  readonly volatile: boolean;
  /** Whether a trace shows what it writes. */
  readonly shown: boolean;
  /** Whether it gives a variable its first value, which even a constant gets. */
  readonly initialises?: boolean;
  /** Whether it reads for a contract's sake, and so gives some value instead of failing. */
  readonly isUnchecked?: boolean;
  /** For the `alignment` check: what the address must be a multiple of. */
  readonly alignment?: number;
  /** For the `type` check: what the source accesses it as, unless that may alias anything. */
  readonly through?: { readonly name: string; readonly kind: "int" | "float" | "pointer" };
}

/** What can be asked of any pointer, valid or not. A set asks whether its object is one of these. */
export type Question =
  | ("object" | "offset" | "size" | "number" | "isAlive" | "isHeap" | "isWritable")
  | ReadonlySet<MemoryObject>;

/** A stretch of the graph that gets its meaning once memory has become variables. */
export type Bracket =
  /** One round of a loop with a contract. Without an `assigns` clause, its writes are inferred. */
  | { readonly kind: "round"; readonly infersWrites: boolean }
  /** The body of a `forall`. It starts with the bound variable, and ends with its value and the result. */
  | { readonly kind: "forall" };

export type MemoryStep =
  & { readonly site: Site }
  & (
    | { readonly kind: "load"; readonly variable: Term; readonly from: Address }
    | { readonly kind: "store"; readonly to: Address; readonly value: Term }
    | {
      readonly kind: "copy";
      readonly to: Address;
      readonly from: Address;
      readonly length: Term;
      /** How the ranges may overlap: as for `memmove` (the default), an assignment or `memcpy`. */
      readonly overlap?: "any" | "exact" | "none";
    }
    /** Checks a range as an access would, and does nothing else. */
    | {
      readonly kind: "probe";
      readonly at: Address;
      readonly length: Term;
      readonly writes: boolean;
    }
    | { readonly kind: "fill"; readonly to: Address; readonly value: Term; readonly length: Term }
    /** Brings `count` units of the object to life, and sets `variable` to their address. */
    | {
      readonly kind: "create";
      readonly variable: Term;
      readonly object: MemoryObject;
      readonly count: Term;
    }
    /** Ends the life of a local, or makes its contents arbitrary again. */
    | {
      readonly kind: "destroy" | "forget";
      readonly object: MemoryObject;
      readonly pointer: Term;
      /** Whether that goes for all its copies, and not just the one at `pointer`. */
      readonly isEvery?: boolean;
    }
    | { readonly kind: "free"; readonly pointer: Term }
    /** Checks that a handle such as a `FILE *` is neither null nor closed, and may close it. */
    | { readonly kind: "handle"; readonly pointer: Term; readonly closes: boolean }
    /** Gives any contents to the object at `pointer` and, if `isDeep`, to all that it leads to. */
    | { readonly kind: "havoc"; readonly pointer: Term; readonly isDeep: boolean }
    /** Compares an access with those of the other parts of an expression; see `memory/rewrite/order.ts`. */
    | {
      readonly kind: "touch";
      readonly expression: object;
      /** -1 starts the expression. */
      readonly part: number;
      /** A number above 0 for a variable that is not in memory. */
      readonly register: number;
      readonly pointer: Term;
      readonly length: Term;
      readonly writes: boolean;
    }
    /** Sets `variable` to the size of the heap block at `pointer`. */
    | { readonly kind: "measure"; readonly variable: Term; readonly pointer: Term }
    /** Checks an address that is kept as a plain number or, if `isExact`, just computed. */
    | { readonly kind: "derive"; readonly to: Address; readonly isExact?: boolean }
    /** Sets `variable` to an address whose member or container matters to later accesses. */
    | { readonly kind: "bind"; readonly variable: Term; readonly to: Address }
    /** Checks that all bits of `value` have been written. */
    | { readonly kind: "demand"; readonly value: Term; readonly use: Use }
    /** Sets `variable` to whether two ranges, each a pointer and a length, have a byte in common. */
    | { readonly kind: "overlap"; readonly variable: Term; readonly terms: readonly Term[] }
    /** Sets `variable` to a plain number that says something of the object at `pointer`. */
    | {
      readonly kind: "inspect";
      readonly variable: Term;
      readonly pointer: Term;
      readonly asks: Question;
    }
    | {
      readonly kind: "bracket";
      readonly bracket: Bracket;
      readonly isEnd: boolean;
      readonly terms: readonly Term[];
    }
    | { readonly kind: "findLeaks" }
  );

export type Step =
  | Extract<Statement, { kind: "assign" | "assume" }>
  | Extract<Statement, { kind: "note" }> & { readonly isPointer?: boolean }
  | { readonly kind: "input"; readonly variable: Term; readonly origin: Origin }
  | {
    readonly kind: "check";
    readonly check: Check;
    readonly fails: Term;
    readonly detail?: Detail;
    readonly at?: Position;
  }
  /** Reads the variables themselves, so that no pass removes or replaces them, or loses the mark. */
  | { readonly kind: "keep"; readonly variables: readonly Term[]; readonly mark?: Mark }
  | { readonly kind: "recall"; readonly exit: Node; readonly values: ReadonlyMap<Term, Term> }
  /** Leaves its results in those of the routine. */
  | {
    readonly kind: "call";
    readonly routine: Routine;
    readonly args: readonly Term[];
    readonly position: Position;
  }
  | SyncStep
  | MemoryStep;

export interface SyncStep {
  readonly kind: "sync";
  readonly event: SyncEvent;
  readonly terms: readonly Term[];
  readonly variable: Term | undefined;
  readonly position: Position;
}

export function isMemoryStep(step: Step): step is MemoryStep {
  return "site" in step;
}

/** The variable that `step` sets, if it is one. */
export function variableSetBy(step: Step): Term | undefined {
  return "variable" in step ? step.variable : undefined;
}

/** Whether the only effect of `step` is on its variable. Harnesses count on every input call. */
export function isPure(step: Step): boolean {
  if (step.kind !== "input") return step.kind === "assign" || step.kind === "bind";
  return !["call", "allocation", "parameter", "volatile"].includes(step.origin.source);
}

type Rewrite = (term: Term) => Term;

/** `step` with the terms that it reads rewritten; the roots of addresses by `root`. */
export function mapTerms(step: Step, map: Rewrite, root: Rewrite = map): Step {
  const moved = (address: Address): Address => ({
    root: root(address.root),
    offset: address.offset,
    indices: address.indices.map(({ term, scale, count }) => ({ term: map(term), scale, count })),
    member: address.member,
    container: address.container,
  });
  switch (step.kind) {
    case "assign": {
      const value = map(step.value);
      return value === step.value ? step : { kind: "assign", variable: step.variable, value };
    }
    case "check": {
      const { kind, check, detail, at } = step, fails = map(step.fails);
      if (!detail || fails === FALSE) return { kind, check, fails, detail: undefined, at };
      const terms = detail.terms.map((term) => map(term));
      return { kind, check, fails, detail: { terms, describe: detail.describe }, at };
    }
    case "assume":
      return { ...step, condition: map(step.condition) };
    case "note":
    case "sync":
    case "overlap":
    case "bracket":
      return { ...step, terms: step.terms.map((term) => map(term)) };
    case "recall":
      return { ...step, values: new Map([...step.values].map(([key, term]) => [key, map(term)])) };
    case "call":
      return { ...step, args: step.args.map((term) => map(term)) };
    case "load":
      return { ...step, from: moved(step.from) };
    case "store":
      return { ...step, to: moved(step.to), value: map(step.value) };
    case "copy":
      return { ...step, to: moved(step.to), from: moved(step.from), length: map(step.length) };
    case "fill":
      return { ...step, to: moved(step.to), value: map(step.value), length: map(step.length) };
    case "probe":
      return { ...step, at: moved(step.at), length: map(step.length) };
    case "derive":
    case "bind":
      return { ...step, to: moved(step.to) };
    case "demand":
      return { ...step, value: map(step.value) };
    case "create":
      return { ...step, count: map(step.count) };
    case "destroy":
    case "forget":
    case "free":
    case "handle":
    case "havoc":
    case "inspect":
    case "measure":
      return { ...step, pointer: map(step.pointer) };
    case "touch":
      return { ...step, pointer: map(step.pointer), length: map(step.length) };
    case "input":
    case "keep":
    case "findLeaks":
      return step;
  }
}

/** The terms that `step` reads. */
export function termsOf(step: Step): readonly Term[] {
  if (step.kind === "assign") return [step.value];
  if (step.kind === "check") return step.detail ? [step.fails, ...step.detail.terms] : [step.fails];
  if (step.kind === "keep") return step.variables;
  if (step.kind === "note") return step.terms;
  const terms: Term[] = [];
  mapTerms(step, (term) => (terms.push(term), term));
  return terms;
}
