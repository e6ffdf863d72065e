// The state of a translation at its three scales: the program, one inlined call, one place in it.

import type { CheckKind, Fault } from "../../checks/check.ts";
import type { Use } from "../../checks/uninitialised.ts";
import type { SourceType } from "../../llvm/debug.ts";
import type { DataLayout } from "../../llvm/layout.ts";
import type { FunctionSymbol, Instruction, Module, ModuleSymbol, Type } from "../../llvm/module.ts";
import { constant, FALSE, TRUE } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import type { Display } from "../display.ts";
import { Node, type Registry, type Routine } from "../graph.ts";
import { type Address, keptPointer, pointerTo } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import { CALLS, type Input, type Interpretation, type Position } from "../program.ts";
import type { Site, Step } from "../steps.ts";
import type { Anchored } from "./instructions/folded.ts";
import type { CallGraph } from "./survey/call_graph.ts";
import type { Inlining } from "./survey/inlining.ts";
import type { Alive, Scopes } from "./survey/scopes.ts";
import type { Sequencing } from "./survey/sequencing.ts";
import type { Survey } from "./survey/survey.ts";
import { leavesOf, Unsupported, type Value } from "./value.ts";

/** The file name that the models of the C library give themselves. */
export const LIBRARY_FILE = "<library>";

/** Whether `file` is a part of nobound, whose lines mean nothing to users. */
export function isOwnFile(file: string): boolean {
  return file === LIBRARY_FILE || file.endsWith("nobound.h");
}

/** The checks that the models of the C library are subject to, on behalf of their callers. */
const IN_LIBRARY: ReadonlySet<CheckKind> = new Set<CheckKind>(
  ["assert", "bounds", "pointer", "leak", "overflow", "div-by-zero", "uninitialised"],
);

/** A C variable that needs no memory, since its address is never taken. */
export interface Register {
  /** A `_Bool` has one bit here. */
  readonly variable: Term;
  /** Empty for what the compiler made up. */
  readonly name: string;
  readonly type: SourceType;
  readonly position: Position;
  readonly changes?: MemoryObject["changes"];
  /** The string literal that it holds, if it is a parameter that nothing assigns. */
  literal?: Term;
}

/** An object on the stack, and the variable that holds its address. */
export interface Local {
  readonly object: MemoryObject;
  readonly pointer: Term;
}

/** A call of `setjmp`, or of `longjmp` with the mark that it has read and the value that it passes. */
export interface Jump {
  readonly node: Node;
  readonly frame: Frame;
  readonly position: Position;
  readonly mark: Term;
  readonly value: Term;
}

export interface Translation {
  readonly module: Module;
  readonly layout: DataLayout;
  readonly registry: Registry;
  readonly display: Display;
  readonly calls: CallGraph;
  readonly inlining: Inlining;
  /** Where globals get their first values. */
  readonly prologue: Node;
  /** Where `exit` goes on, if there are destructors or exit handlers. */
  epilogue: Node | undefined;
  /** The thread or handler that is being translated, in a program that has several. */
  party: { readonly id: number } | undefined;
  /** Of symbols; and by names of their own, of sections, labels and objects of the C library. */
  readonly addresses: Map<ModuleSymbol | string, Term>;
  /** By its address, the bytes of each constant array of them. */
  readonly literals: Map<Term, Uint8Array>;
  readonly registers: Map<ModuleSymbol, Register>;
  readonly routines: Map<FunctionSymbol, Routine>;
  readonly outlines: Map<FunctionSymbol, Outline>;
  readonly jumps: Readonly<Record<"landings" | "departures", Jump[]>>;
  /** Operands can be expressions, and calls lead to blocks: the two ways back up the layers. */
  readonly evaluatePure: (cursor: Cursor, instruction: Instruction) => Value;
  readonly nodeOfBlock: (translation: Translation, frame: Frame, index: number) => Node;
  /** Work that is put off, so that deep call chains need no deep stack. */
  readonly pending: (() => void)[];
}

/** What the source says of a function beyond its instructions, found once for all inlined copies. */
export interface Outline {
  readonly scopes: Scopes;
  readonly folded: ReadonlyMap<Instruction, readonly Anchored[]>;
  /** Only with the `order` check. */
  readonly sequencing: Sequencing | undefined;
}

/** A part of an expression that is running, in one frame. */
export interface Unordered {
  readonly frame: Frame;
  readonly expression: object;
  readonly part: number;
  readonly position: Position;
}

/** One inlined call, or the one copy of a recursive function. */
export interface Frame extends Outline {
  readonly symbol: FunctionSymbol;
  readonly survey: Survey;
  /** Missing for the entry function and for a routine. */
  readonly caller: Frame | undefined;
  readonly call: Instruction | undefined;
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
  /** The node where each block starts, once a branch to it is seen, and what is then alive. */
  readonly nodes: (Node | undefined)[];
  readonly alive: (Alive | undefined)[];
  /** By the slot of a `phi`, the variables that edges put its value in. */
  readonly incoming: Map<number, readonly Term[]>;
  /** The unordered parts of expressions that the call is in, and the identities of its own. */
  readonly within: readonly Unordered[];
  readonly expressions: Map<Instruction, object>;
  readonly entry: Node;
  readonly exit: Node;
  readonly results: readonly Term[];
  /** With the `type` check, whether a `return` has given it a result. */
  readonly hasResult: Term | undefined;
  /** The address of the arguments after `...`. */
  readonly extraArguments: Term | undefined;
}

const callSites = new WeakMap<Frame, Position | undefined>();

function callOf(frame: Frame): Position | undefined {
  const { caller, call } = frame;
  if (caller && call && !callSites.has(frame)) {
    callSites.set(frame, positionIn(caller, call.location));
  }
  return callSites.get(frame);
}

/** The position of a debug location in one inlined call. In our own code, it is that of the call. */
function positionIn(frame: Frame, location: number): Position | undefined {
  const position = frame.symbol.debug.position(location), call = callOf(frame);
  if (isOwnFile(position.file)) return call;
  if (position.line === 0 || !call) return position.line > 0 ? position : undefined;
  const copy = { ...position };
  CALLS.set(copy, call);
  return copy;
}

/** The place where steps are added. */
export class Cursor {
  readonly layout: DataLayout;
  readonly registry: Registry;
  /** The debug location of the latest instruction that has one, or -1. */
  location: number = -1;
  /** The `nesting` of the frames that are entered from here. */
  nesting: number;
  /** The unordered parts of expressions that this place is in. */
  within: readonly Unordered[];
  #position: Position;
  /** The location that `#position` was read from. */
  #located: number = -1;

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
    this.within = frame?.within ?? [];
  }

  /** Where in the source the steps come from. Few instructions need it, so it is read late. */
  get position(): Position {
    const { frame, location } = this;
    if (location < 0 || location === this.#located || frame!.isLibrary) return this.#position;
    this.#located = location;
    return this.#position = positionIn(frame!, location) ?? this.#position;
  }

  /** Whether traces show what happens here. */
  get isShown(): boolean {
    return !this.frame ||
      !isOwnFile(this.frame.symbol.debug.position(this.frame.symbol.description).file);
  }

  /** A constant of the width of a pointer. */
  word(value: number | bigint): Term {
    return constant(value, this.layout.pointerBits);
  }

  emit(step: Step): void {
    if (this.within.length > 0) this.#touchFor(step);
    this.node.steps.push(step);
  }

  site(volatile: boolean = false): Site {
    return { position: this.position, volatile, shown: this.isShown };
  }

  /** The site of a write that the source does not show. */
  hiddenSite(): Site {
    return { position: this.position, volatile: false, shown: false };
  }

  /** Whether checks of `kind` are wanted, unless a pragma excuses them. */
  enabled(kind: CheckKind): boolean {
    return this.registry.options.checks.has(kind) &&
      (!this.frame?.isLibrary || IN_LIBRARY.has(kind));
  }

  /** Adds a check, unless its kind is switched off. */
  check(fault: Fault): void {
    const step = this.enabled(fault.kind) && this.registry.stepFor(fault, this.position);
    if (step) this.emit(step);
  }

  /** Adds a check for what has no meaning, so that with the check off the run is left undecided. */
  require(fault: Fault): void {
    if (fault.fails === FALSE) return;
    const step = this.registry.stepFor(fault, this.position);
    if (step) this.emit(step);
    else this.giveUp(`cannot model what follows a memory fault (${fault.message})`, fault.fails);
  }

  /** Checks that all bits of `value` have been written. */
  demand(value: Term, use: Use): void {
    if (!this.enabled("uninitialised") || value.op === "const") return;
    this.emit({ kind: "demand", value, use, site: this.site() });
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

  /** Adds the steps of `then` for the runs in which `condition` holds, and of `otherwise`. */
  when(condition: Term, then: () => void, otherwise?: () => void): void {
    if (condition.op === "const") return (condition === TRUE ? then : otherwise)?.();
    const after = new Node(), [yes, no] = this.node.fork(condition);
    for (const [start, add] of [[yes, then], [no, otherwise]] as const) {
      this.node = start;
      add?.();
      this.node.jump(after);
    }
    this.node = after;
  }

  /** Adds a loop that runs `body` for as long as `goesOn`, which may add steps too, gives true. */
  repeat(goesOn: () => Term, body: () => void): void {
    const head = this.node = this.node.jump(new Node());
    head.position = this.position;
    const condition = goesOn(), [again, after] = this.node.fork(condition);
    this.node = again;
    body();
    this.node.jump(head);
    this.node = after;
  }

  /** A new temporary that holds `value` from here on. */
  keep(value: Term): Term {
    return this.registry.snapshot(this.node, value);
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
    if (!this.frame || (this.enabled(kind) && !this.registry.excuses.cover(kind, this.position))) {
      return value;
    }
    return this.approximateIf(undefinedWhen(), value, `an operation that fails the ${kind} check`);
  }

  /** `value`, or an arbitrary one called `name` if `condition` holds. */
  approximateIf(condition: Term, value: Term, name: string): Term {
    if (condition === FALSE) return value;
    // A branch, unlike a choice in a term, keeps the input out of the runs that do not use it.
    const result = this.registry.variable(value.width);
    const arbitrary = (): Term => this.arbitrary(value.width, "approximation", name, "signed");
    this.when(
      condition,
      () => this.node.assign(result, arbitrary()),
      () => this.node.assign(result, value),
    );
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
    if (value instanceof Term) return [value];
    if (value.indices.length > 0 || value.offset !== 0) {
      this.emit({ kind: "derive", to: value, site: this.site() });
    }
    if (!value.member && !value.container) return [keptPointer(value)];
    const variable = this.registry.variable(this.layout.pointerBits);
    this.emit({ kind: "bind", variable, to: value, site: this.site() });
    return [variable];
  }

  /** Tells the `order` check of an access to a variable that is not in memory. */
  touchRegister({ variable }: Register, writes: boolean): void {
    const isShared = this.registry.globals.has(variable);
    const parts = this.within.filter(({ frame }) => isShared || frame === this.frame);
    this.#touch(parts, this.registry.slotOf(variable) + 1, this.word(0), this.word(1), writes);
  }

  #touchFor(step: Step): void {
    const touch = (address: Address, length: Term, writes: boolean): void =>
      this.#touch(this.within, 0, pointerTo(address), length, writes);
    if (step.kind === "load") touch(step.from, this.word(step.variable.width / 8), false);
    if (step.kind === "store") touch(step.to, this.word(step.value.width / 8), true);
    if (step.kind === "copy") touch(step.from, step.length, false);
    if (step.kind === "copy" || step.kind === "fill") touch(step.to, step.length, true);
    if (step.kind === "call") this.giveUp("cannot follow the order of accesses into recursion");
  }

  #touch(
    parts: readonly Unordered[],
    register: number,
    pointer: Term,
    length: Term,
    writes: boolean,
  ): void {
    for (const { expression, part, position } of parts) {
      const site = { position, volatile: false, shown: false };
      this.node.steps.push({
        kind: "touch",
        expression,
        part,
        register,
        pointer,
        length,
        writes,
        site,
      });
    }
  }
}
