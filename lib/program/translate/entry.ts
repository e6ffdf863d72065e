// The start of the translation: constructors, then the entry function with arbitrary arguments.

import { type SourceType, type SourceVariable, UNKNOWN_TYPE } from "../../llvm/debug.ts";
import type { FunctionSymbol, Instruction, Module, Type } from "../../llvm/module.ts";
import { POINTER } from "../../llvm/types.ts";
import { UsageError } from "../../support/errors.ts";
import { add, constant, ite, resize, slt, ult } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { type Display, interpretationOf } from "../display.ts";
import { Node, type Registry, type Routine } from "../graph.ts";
import { addressAt } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import { nodeOfBlock } from "./blocks.ts";
import { Cursor, type Translation } from "./context.ts";
import { storeTo } from "./instructions/accesses.ts";
import { callDefined } from "./instructions/calls.ts";
import { evaluatePure } from "./instructions/pure.ts";
import { endRun, exitRun } from "./library/process.ts";
import { listLines } from "./lines.ts";
import { create } from "./locals.ts";
import {
  createsThreads,
  findHandler,
  finishParty,
  listIdleHandlers,
  OtherParties,
} from "./parties.ts";
import { functionsRun } from "./sections.ts";
import { CallGraph } from "./survey/call_graph.ts";
import { planInlining } from "./survey/inlining.ts";
import { type Argument, leavesOf, Unsupported, valueOf } from "./value.ts";

/** The model of `atexit` defines it. */
const EXIT_HANDLERS = "__nobound_run_exit_handlers";

/** How many entries of `argv` are modelled; a run that reads a later one is not decided. */
const MODELLED_ARGUMENTS = 6;

/** The function with a body that is called `name`; a `static` one if no other is. */
function findEntry(module: Module, name: string): FunctionSymbol {
  const found = [module.symbols.get(name), ...module.symbols.values()].filter((symbol) =>
    symbol?.kind === "function" && symbol.name === name && symbol.blocks.length > 0
  ) as FunctionSymbol[];
  if (found.length === 0) {
    throw new UsageError(`no function ${name} is defined; name the entry point with --function`);
  }
  if (found.length > 1 && found[0].linkage === "internal") {
    const files = found.map(({ debug }) => debug.sourceName).join(" and ");
    throw new UsageError(`${name} is static in ${files}; check one of them`);
  }
  return found[0];
}

/** The graph of a program or a party, and the routines that its `call` steps enter. */
export interface Translated {
  readonly start: Node;
  readonly routines: Routine[];
}

/** With `others`, `start` is the prologue, whose one edge leads to the first party. */
export function translate(
  module: Module,
  registry: Registry,
  display: Display,
): Translated & { others?: OtherParties } {
  const entry = findEntry(module, registry.options.entry),
    handlers = module.symbols.get(EXIT_HANDLERS);
  const before = functionsRun(module, "before");
  const after = [
    ...handlers?.kind === "function" ? [handlers] : [],
    ...functionsRun(module, "after"),
  ];
  const interrupts = (registry.options.interrupts ?? []).map(({ name }) =>
    findHandler(module, name)
  );
  const roots = [...before, entry, ...after, ...interrupts].filter(({ blocks }) =>
    blocks.length > 0
  );
  const calls = new CallGraph(module, roots);
  const translation: Translation = {
    module,
    layout: module.layout,
    registry,
    display,
    calls,
    inlining: planInlining(calls, roots, registry.options.capacity),
    prologue: new Node(),
    epilogue: after.length > 0 ? new Node() : undefined,
    party: interrupts.length > 0 || createsThreads(calls) ? { id: 1 } : undefined,
    literals: new Map(),
    outlines: new Map(),
    jumps: { landings: [], departures: [] },
    addresses: new Map(),
    registers: new Map(),
    routines: new Map(),
    evaluatePure,
    nodeOfBlock,
    pending: [],
  };
  for (const symbol of module.symbols.values()) {
    if (symbol.kind !== "variable" || symbol.initialiser || symbol.linkage === "weak") continue;
    registry.outside.variables.set(symbol.name, module.layout.sizeOf(symbol.type));
  }
  const position = entry.debug.position(entry.description);
  const cursor = new Cursor(translation, translation.prologue.jump(new Node()), position);
  for (const { remarks } of new Set([...calls.surveys.keys()].map(({ debug }) => debug))) {
    registry.excuses.read(remarks);
    if (!remarks.some(({ kind }) => kind === "unread")) continue;
    registry.takeForGranted(
      "No constant expression has a fault: a file is too large to look for one.",
    );
  }
  const runEach = (cursor: Cursor, functions: readonly FunctionSymbol[]): void => {
    for (const symbol of functions) {
      if (symbol.blocks.length === 0) throw new Unsupported(`${symbol.name}, which has no body`);
      callDefined(cursor, symbol, []);
    }
  };
  cursor.attempt(() => {
    runEach(cursor, before);
    const [code] = callDefined(cursor, entry, entryArguments(cursor, entry));
    // Only the end of `main` is the end of the program.
    if (entry.name === "main") exitRun(cursor, entry.result.kind === "int" ? code : undefined);
    else endRun(cursor);
  });
  if (translation.epilogue) {
    const last = new Cursor(translation, translation.epilogue, position);
    last.attempt(() => (runEach(last, after), endRun(last)));
  }
  const routines = finishParty(translation);
  listIdleHandlers(translation);
  if (registry.options.marksLines) listLines(translation);
  const others = translation.party && new OtherParties(translation, interrupts, position);
  return { start: translation.prologue, routines, others };
}

/** The C variable that each parameter is stored to or, if passed in memory, stands for. */
function sourceParameters(cursor: Cursor, entry: FunctionSymbol): (SourceVariable | undefined)[] {
  const { declared } = cursor.translation.calls.surveys.get(entry)!;
  const sources = entry.parameters.map((_, slot) => declared.get(slot));
  for (const { opcode, operands: [value, pointer] } of entry.blocks[0]) {
    if (opcode !== "store" || value.kind !== "local" || pointer.kind !== "local") continue;
    if (value.slot < sources.length) sources[value.slot] ??= declared.get(pointer.slot);
  }
  return sources;
}

/** Whether the function does more with a parameter than store it in its variable. */
function isRead({ blocks }: FunctionSymbol, parameter: number): boolean {
  const usesOf = (slot: number): Instruction[] =>
    blocks.flat().filter(({ opcode, operands }) =>
      opcode !== "declare" &&
      operands.some((operand) => operand.kind === "local" && operand.slot === slot)
    );
  return usesOf(parameter).some(({ opcode, operands: [, home] }) =>
    opcode !== "store" || home.kind !== "local" || home.slot === parameter ||
    usesOf(home.slot).length > 1
  );
}

function entryArguments(cursor: Cursor, entry: FunctionSymbol): Argument[] {
  const { layout } = cursor,
    sources = sourceParameters(cursor, entry),
    isMain = entry.name === "main";
  let count: Term | undefined;
  return entry.parameters.map((type, i) => {
    const { name = `argument ${i + 1}`, type: source = UNKNOWN_TYPE } = sources[i] ?? {};
    if (type.kind === "pointer" && count && i <= 2) {
      if (!isRead(entry, i)) return { type, value: cursor.word(0) };
      const length = i === 1
        ? count
        : cursor.arbitrary(8, "system", `the length of ${name}`, "unsigned");
      return { type, value: stringVector(cursor, i === 1 ? "argv" : "envp", length) };
    }
    if (type.kind === "pointer") {
      // A struct that is passed or returned in memory has a hidden pointer.
      const hidden = sources[i] === undefined && i === 0
        ? entry.debug.resultType(entry.description)
        : source;
      return {
        type,
        value: pointee(cursor, name, source.kind === "pointer" ? source.target() : hidden),
      };
    }
    const leaves = leavesOf(layout, type).map((leaf) => {
      const bits = layout.bitsOf(leaf.type);
      cursor.registry.outside.parameters.push({ name });
      return cursor.arbitrary(bits, "parameter", name, readingOf(leaf.type, source));
    });
    if (isMain && i === 0 && type.kind === "int") {
      cursor.assume(slt(constant(0, type.bits), count = leaves[0]));
    }
    return { type, value: valueOf(type, leaves) };
  });
}

function readingOf(type: Type, source: SourceType): ReturnType<typeof interpretationOf> {
  if (type.kind === "int" && type.bits === 1) return "bool";
  return type.kind === "float" ? "float" : interpretationOf(source);
}

/** What the address of a value of `type` is a multiple of, unless it is packed. */
function alignmentOf(cursor: Cursor, type: SourceType): number {
  if (type.kind === "array") return alignmentOf(cursor, type.element);
  if (type.kind !== "record") {
    return cursor.layout.alignmentOf({ kind: "int", bits: type.bits || 8 });
  }
  return Math.max(1, ...type.members.map((member) => alignmentOf(cursor, member.type)));
}

/** One object with arbitrary contents for the pointer parameter `name`. */
function pointee(cursor: Cursor, name: string, element: SourceType): Term {
  cursor.registry.takeForGranted(`${name} points to an object of its own, with any contents.`);
  cursor.registry.outside.parameters.push({ name, bytes: element.bits / 8 });
  return create(cursor, {
    name,
    storage: "static",
    position: cursor.position,
    type: { kind: "array", bits: element.bits, element },
    unit: element.bits / 8,
    alignment: alignmentOf(cursor, element),
    content: "parameter",
    unknownSize:
      `${name} is only known to point to one element; write a harness that sets its size`,
  });
}

/** `argv` or `envp`: strings of any length and contents, then a null pointer. */
function stringVector(cursor: Cursor, called: string, argc: Term): Term {
  const { position, layout: { pointerBits } } = cursor;
  const word = (value: number): Term => constant(value, pointerBits);
  const count = resize(argc, pointerBits, false), site = cursor.hiddenSite();
  const shared = { storage: "static", position, type: UNKNOWN_TYPE } as const;
  const vector: MemoryObject = {
    ...shared,
    name: called,
    alignment: cursor.layout.alignmentOf(POINTER),
    unit: pointerBits / 8,
    content: [],
    unknownSize: `${called} is modelled up to its null pointer and ${called}[${
      MODELLED_ARGUMENTS - 1
    }]`,
  };
  const few = ult(count, word(MODELLED_ARGUMENTS));
  const pointer = create(cursor, vector, ite(few, add(count, word(1)), word(MODELLED_ARGUMENTS)));
  const after = new Node();
  for (let i = 0; i < MODELLED_ARGUMENTS; i++) {
    const [present, absent] = cursor.node.fork(ult(word(i), count)), name = `${called}[${i}]`;
    absent.jump(after);
    cursor.node = present;
    // Systems limit an argument's length; Linux to 2^17 bytes.
    const bits = Math.min(17, pointerBits - 8);
    const length = resize(
      cursor.arbitrary(bits, "system", `strlen(${name})`, "unsigned"),
      pointerBits,
      false,
    );
    const element = { kind: "signed", bits: 8 } as const,
      type = { kind: "array", bits: 0, element } as const;
    const text = create(
      cursor,
      { ...shared, name, type, unit: 1, content: "system" },
      add(length, word(1)),
    );
    const end = { root: text, offset: 0, indices: [{ term: length, scale: 1 }] };
    storeTo(cursor, end, { kind: "int", bits: 8 }, constant(0, 8), site);
    storeTo(cursor, addressAt(pointer, i * vector.unit), POINTER, text, site);
  }
  cursor.node = cursor.node.jump(after);
  return pointer;
}
