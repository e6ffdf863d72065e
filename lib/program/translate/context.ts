// The state of a translation at its three scales: the program, one inlined call, one place in it.

import type { SourceType } from "../../llvm/debug.ts";
import type { DataLayout } from "../../llvm/layout.ts";
import type { FunctionSymbol, Instruction, Module, ModuleSymbol, Type } from "../../llvm/module.ts";
import { FALSE, TRUE } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import type { Display } from "../display.ts";
import { Node, type Registry, type Routine } from "../graph.ts";
import { keptPointer } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import type { CheckKind, Input, Interpretation, Position } from "../program.ts";
import type { Site, Step } from "../steps.ts";
import type { CallGraph } from "./call_graph.ts";
import type { Inlining } from "./inlining.ts";
import type { Survey } from "./survey.ts";
import { asTerm, leavesOf, Unsupported, type Value } from "./value.ts";

/** A C variable that needs no memory, since its address is never taken. */
export interface Register {
  /** A `_Bool` has one bit here. */
  readonly variable: Term;
  /** Empty for what the compiler made up. */
  readonly name: string;
  readonly type: SourceType;
  readonly position: Position;
  /** Whether it is declared but defined nowhere. */
  readonly external?: boolean;
}

/** An object on the stack, and the variable that holds its address. */
export interface Local {
  readonly object: MemoryObject;
  readonly pointer: Term;
}

export interface Translation {
  readonly module: Module;
  readonly layout: DataLayout;
  readonly registry: Registry;
  readonly display: Display;
  readonly calls: CallGraph;
  readonly inlining: Inlining;
  readonly hasDestructors: boolean;
  /** Where globals get their first values. */
  readonly prologue: Node;
  readonly addresses: Map<ModuleSymbol, Term>;
  readonly registers: Map<ModuleSymbol, Register>;
  readonly routines: Map<FunctionSymbol, Routine>;
  /** Operands can be expressions, and calls lead to blocks: the two ways back up the layers. */
  readonly evaluatePure: (cursor: Cursor, instruction: Instruction) => Value;
  readonly nodeOfBlock: (translation: Translation, frame: Frame, index: number) => Node;
  /** Work that is put off, so that deep call chains need no deep stack. */
  readonly pending: (() => void)[];
}

/** One inlined call, or the one copy of a recursive function. */
export interface Frame {
  readonly symbol: FunctionSymbol;
  readonly survey: Survey;
  /** Whether clang's sanitizers mark its faults; otherwise the instructions are checked. */
  readonly instrumented: boolean;
  /** Whether several calls can be active in this frame at once. */
  readonly reentrant: boolean;
  /** How many calls through pointers into cycles of the call graph it is inside. */
  readonly nesting: number;
  /** Whether it is a function of the C library, all of which counts as being at `position`. */
  readonly isLibrary: boolean;
  /** The start of the function; for one of the C library, the user's call. */
  readonly position: Position;
  readonly values: (Value | undefined)[];
  readonly registers: Map<number, Register>;
  readonly locals: Map<number, Local>;
  /** The node where each block starts, once a branch to it is seen. */
  readonly nodes: (Node | undefined)[];
  /** By the slot of a `phi`, the variables that edges put its value in. */
  readonly incoming: Map<number, readonly Term[]>;
  readonly entry: Node;
  readonly exit: Node;
  readonly results: readonly Term[];
  /** The address of the arguments after `...`. */
  readonly extraArguments: Term | undefined;
}

/** The place where steps are added. */
export class Cursor {
  readonly layout: DataLayout;
  readonly registry: Registry;
  /** The debug location of the latest instruction that has one, or -1. */
  location: number = -1;
  /** The `nesting` of the frames that are entered from here. */
  nesting: number;
  #position: Position;

  constructor(
    readonly translation: Translation,
    public node: Node,
    position: Position,
    readonly frame?: Frame,
  ) {
    this.layout = translation.layout;
    this.registry = translation.registry;
    this.#position = position;
    this.nesting = frame?.nesting ?? 0;
  }

  /** Where in the source the steps come from. Few instructions need it, so it is read late. */
  get position(): Position {
    if (this.location < 0 || this.frame!.isLibrary) return this.#position;
    const position = this.frame!.symbol.debug.position(this.location);
    return position.line > 0 ? this.#position = position : this.#position;
  }

  emit(step: Step): void {
    this.node.steps.push(step);
  }

  site(volatile: boolean = false): Site {
    return { position: this.position, volatile, shown: !this.frame?.isLibrary };
  }

  /** The site of a write that the source does not show. */
  hiddenSite(): Site {
    return { position: this.position, volatile: false, shown: false };
  }

  enabled(kind: CheckKind): boolean {
    return this.registry.options.checks.has(kind);
  }

  /** Adds a check, unless its kind is switched off. */
  check(kind: CheckKind, message: string, fails: Term): void {
    if (!this.enabled(kind)) return;
    this.emit({ kind: "check", check: this.registry.check(kind, this.position, message), fails });
  }

  assume(condition: Term): void {
    this.emit({ kind: "assume", condition });
  }

  /** Ends the runs that get here; what is added afterwards is unreachable. */
  stop(): void {
    this.node = new Node();
  }

  /** Leaves undecided the runs that get here while `condition` holds. */
  giveUp(message: string, condition: Term = TRUE): void {
    if (condition === FALSE) return;
    const check = this.registry.check("unsupported", this.position, message);
    this.emit({ kind: "check", check, fails: condition });
    if (condition === TRUE) this.stop();
  }

  /** Runs `translate`, and gives up where it meets something that has no model. */
  attempt(translate: () => void): void {
    try {
      translate();
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      this.giveUp(`cannot model ${error.message}`);
    }
  }

  /** A new temporary with an arbitrary value. */
  arbitrary(
    width: number,
    source: Input["source"],
    name: string,
    interpretation: Interpretation,
  ): Term {
    const variable = this.registry.variable(width), { position } = this;
    this.emit({ kind: "input", variable, origin: { source, name, interpretation, position } });
    return variable;
  }

  /** `value`, or an arbitrary one if it is `undefinedWhen` and the check for that is switched off. */
  unlessUndefined(kind: CheckKind, value: Term, undefinedWhen: () => Term): Term {
    if (this.enabled(kind) || !this.frame) return value;
    return this.approximateIf(undefinedWhen(), value, `an operation that fails the ${kind} check`);
  }

  /** `value`, or an arbitrary one called `name` if `condition` holds. */
  approximateIf(condition: Term, value: Term, name: string): Term {
    if (condition === FALSE) return value;
    // A branch, unlike a choice in a term, keeps the input out of the runs that do not use it.
    const result = this.registry.variable(value.width), [open, defined] = this.node.fork(condition);
    defined.assign(result, value);
    this.node = open;
    open.assign(result, this.arbitrary(value.width, "approximation", name, "signed"));
    this.node = open.jump(defined.jump(new Node()));
    return result;
  }

  /** New temporaries for the scalars of a value of `type`. */
  temporaries(type: Type): Term[] {
    return leavesOf(this.layout, type)
      .map((leaf) => this.registry.variable(this.layout.bitsOf(leaf.type)));
  }

  /** The scalars of a value that is about to be stored or passed on. */
  scalars(value: Value): Term[] {
    if (Array.isArray(value)) return value;
    if (value instanceof Term || value.indices.length === 0) return [asTerm(value)];
    this.emit({ kind: "derive", to: value, site: this.site() });
    return [keptPointer(value)];
  }
}
