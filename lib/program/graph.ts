// The control-flow graph that the lowering works on. It starts with steps for memory and for
// recursive calls, which later passes rewrite into those that a `Program` has.

import type { Fault } from "../checks/check.ts";
import type { SourceType } from "../llvm/debug.ts";
import type { DataLayout } from "../llvm/layout.ts";
import { type Assumption, showAssumptions } from "../support/assumption.ts";
import { not, TRUE, variable } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import type { Display } from "./display.ts";
import { Excuses } from "./excuses.ts";
import type { LowerOptions } from "./options.ts";
import { type Check, lineOf, type Outside, type Position, type VariableName } from "./program.ts";
import type { CallStack } from "./recursion.ts";
import type { Step } from "./steps.ts";

export interface Branch {
  readonly condition: Term;
  readonly target: Node;
}

export class Node {
  steps: Step[] = [];
  /** Exactly one condition holds after the steps. Without edges the run ends. */
  edges: Branch[] = [];
  /** For a loop head, the position of the loop. */
  position: Position | undefined = undefined;
  /** The test that chooses among the edges. */
  branch: { readonly position: Position } | undefined = undefined;
  /** Scratch space of the walks: the node's place in the latest order, and who numbered it. */
  rank: number = -1;
  walk: number = 0;

  assign(variable: Term, value: Term): void {
    this.steps.push({ kind: "assign", variable, value });
  }

  jump(target: Node): Node {
    this.edges = [{ condition: TRUE, target }];
    return target;
  }

  /** Ends the node in a test, and returns new nodes for where it holds and where it does not. */
  fork(condition: Term): [Node, Node] {
    const yes = new Node(), no = new Node();
    this.edges = [{ condition, target: yes }, { condition: not(condition), target: no }];
    return [yes, no];
  }
}

/** The one copy of a recursive function, which `call` steps enter. */
export interface Routine {
  readonly entry: Node;
  readonly exit: Node;
  readonly parameters: readonly Term[];
  readonly results: readonly Term[];
}

/** A simplified graph that still has its steps on memory. */
export interface MemoryGraph {
  readonly entry: Node;
  readonly registry: Registry;
  readonly layout: DataLayout;
  readonly display: Display;
  /** Of a recursive program. */
  readonly stack: CallStack | undefined;
}

/** What all graphs of one lowering share: variables, checks and assumptions. */
export class Registry {
  /** Whether the program converts a computed integer to a pointer. */
  makesPointers: boolean = false;
  /** The numbers that it converts to pointers. */
  readonly literals = new Set<bigint>();
  /** How many variables there are. */
  size: number = 0;
  /** By the id of a variable, its number. */
  readonly #slots: number[] = [];
  readonly names = new Map<Term, VariableName>();
  /** The C types of the pointer variables, from which heap blocks borrow theirs. */
  readonly pointerTypes = new Map<Term, SourceType>();
  /** Variables that belong to no function's frame. */
  readonly globals = new Set<Term>();
  readonly checks = new Map<string, Check>();
  readonly reads = new Map<string, Set<Term>>();
  readonly excuses = new Excuses();
  readonly warnings = new Map<string, Position>();
  readonly #assumptions = new Map<string, Assumption>();
  readonly outside = {
    functions: new Set<string>(),
    variables: new Map<string, number>(),
    parameters: [] as Outside["parameters"][number][],
  };

  constructor(readonly options: LowerOptions) {}

  /** A new variable, which is a temporary unless it gets a `name`. */
  variable(width: number, indexWidth: number = 0, name?: VariableName): Term {
    const term = variable(`${name?.name ?? "t"}'${this.size}`, width, indexWidth);
    while (this.#slots.length < term.id) this.#slots.push(-1);
    this.#slots[term.id] = this.size++;
    if (name) this.names.set(term, name);
    return term;
  }

  /** Numbers the variables densely from 0. */
  slotOf(variable: Term): number {
    return this.#slots[variable.id];
  }

  /** A new temporary that `node` sets to `value`. */
  snapshot(node: Node, value: Term): Term {
    const temporary = this.variable(value.width, value.indexWidth);
    node.assign(temporary, value);
    return temporary;
  }

  /** Lists in the report what the verdict takes for granted, if need be at one place. */
  takeForGranted(text: string, place?: Position): void {
    const places = place?.line ? [place] : [];
    this.#assumptions.set(`${place?.file}:${place?.line}:${text}`, { text, places });
  }

  /** Remembers for traces that the source reads `variable` at `position`. */
  noteRead(position: Position, variable: Term): void {
    const line = lineOf(position);
    if (!this.reads.get(line)?.add(variable)) this.reads.set(line, new Set([variable]));
  }

  get assumptions(): string[] {
    return showAssumptions([...this.#assumptions.values(), ...this.excuses.summary()]);
  }

  /** The step that checks for `fault`; `undefined` if that is switched off, or excused there. */
  stepFor({ kind, message, fails, detail }: Fault, position: Position): Step | undefined {
    const { checks, svComp } = this.options;
    if (svComp && checks.has("termination") && (kind === "pointer" || kind === "bounds")) {
      this.takeForGranted("No access to memory is invalid, as termination tasks promise.");
      return { kind: "assume", condition: not(fails) };
    }
    if (!checks.has(kind) || this.excuses.grant(kind, position)) return undefined;
    return {
      kind: "check",
      check: this.check(kind, position, message),
      fails,
      detail,
      at: position,
    };
  }

  /** The check that all inlined copies of a place share. */
  check(kind: Check["kind"], position: Position, message: string): Check {
    const key = `${kind}:${position.line}:${position.column}:${message}:${position.file}`;
    let check = this.checks.get(key);
    if (!check) this.checks.set(key, check = { kind, position, message });
    return check;
  }

  /** The one check whose failure asks for a lowering in which `exposes` are exact. */
  request(exposes: readonly string[], message: string, position: Position): Check {
    let check = this.checks.get(message);
    if (!check) this.checks.set(message, check = { kind: "capacity", position, message, exposes });
    return check;
  }
}
