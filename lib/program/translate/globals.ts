// Global variables: which need memory, what they start with, and whether something outside the
// program can change them.

import { type SourceType, UNKNOWN_TYPE } from "../../llvm/debug.ts";
import {
  isDefined,
  type ModuleSymbol,
  type Operand,
  type VariableSymbol,
} from "../../llvm/module.ts";
import { InputError } from "../../support/errors.ts";
import { add, constant, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { interpretationOf } from "../display.ts";
import type { Registry } from "../graph.ts";
import type { Datum, MemoryObject } from "../memory/object.ts";
import type { Position } from "../program.ts";
import { Cursor, LIBRARY_FILE, type Register, type Translation } from "./context.ts";
import { checkFolded, foldedAt } from "./instructions/folded.ts";
import {
  INITIALISED,
  NOT_INITIALISED,
  type Section,
  sectionBoundedBy,
  sectionNamed,
} from "./sections.ts";
import { isScalar } from "./survey/survey.ts";

/** Gives the value of a scalar in an initialiser, which may be the address of another global. */
type Evaluate = (cursor: Cursor, operand: Operand) => Term;

const STANDARD_STREAM = /^_*std(in|out|err)p?$/;

/** A variable for a C variable of `bits` bits whose address is never taken. */
export function newRegister(
  registry: Registry,
  bits: number,
  { name, type, position }: { name: string; type: SourceType; position: Position },
): Register {
  const known = {
    name,
    function: position.function || undefined,
    interpretation: interpretationOf(type),
  };
  const variable = registry.variable(type.kind === "bool" ? 1 : bits, 0, name ? known : undefined);
  if (type.kind === "pointer") registry.pointerTypes.set(variable, type);
  return { variable, name, type, position };
}

/** Whether `symbol` is weak and has no definition, so that its address is null. */
export function isAbsent({ registry }: Cursor, symbol: ModuleSymbol): boolean {
  if (symbol.linkage !== "weak" || isDefined(symbol)) return false;
  registry.takeForGranted(`${symbol.name}, which is weak, is defined nowhere else.`);
  return true;
}

function describe(symbol: VariableSymbol, fallback: Position): Omit<Register, "variable"> {
  const { name, type, position } = symbol.debug.variable(symbol.description);
  if (name) return { name, type, position };
  // Clang describes no variable that is only declared.
  const { kind } = symbol.type, bits = "bits" in symbol.type ? symbol.type.bits : 0;
  const guessed: SourceType = kind === "int" || kind === "float"
    ? { kind: kind === "int" ? "signed" : "float", bits }
    : UNKNOWN_TYPE;
  const shown = symbol.linkage !== "internal" ? symbol.name : "";
  return { name: shown, type: guessed, position: { ...fallback, function: "" } };
}

/** Where the first value of `symbol` comes from, if not from its initialiser. */
function originOf(
  { registry }: Cursor,
  symbol: VariableSymbol,
  { file }: Position,
): "extern" | "system" | undefined {
  const { initialiser, constant, section, name } = symbol;
  if (!initialiser) return STANDARD_STREAM.test(name) ? undefined : "extern";
  if (constant || file === LIBRARY_FILE) return undefined;
  if (registry.options.nondetStatic || NOT_INITIALISED.test(section)) return "system";
  if (!INITIALISED.test(section)) {
    registry.takeForGranted(`The start-up code initialises the section ${section}.`);
  }
  return undefined;
}

function isZero(operand: Operand): boolean {
  return operand.kind === "zero" || (operand.kind === "number" && operand.value === 0n);
}

/**
 * A volatile variable changes by itself if code that no run reaches writes it, as a handler does. If
 * no code does, it is a flag for hardware to raise, or just a way to keep a value from the compiler.
 */
function changesOf(
  { translation, registry }: Cursor,
  symbol: VariableSymbol,
): MemoryObject["changes"] {
  if (!symbol.initialiser) return "if volatile";
  if (registry.options.svComp || !symbol.debug.variable(symbol.description).isVolatile) {
    return undefined;
  }
  const { calls } = translation, writers = calls.writersOf(symbol);
  if (writers.some((writer) => !calls.reached.has(writer))) return "if volatile";
  if (writers.length === 0 && isZero(symbol.initialiser)) return "if unwritten";
  const { name, position } = describe(symbol, symbol.debug.position(-1));
  registry.takeForGranted(`Only the program changes ${name}, though it is volatile.`, position);
  return undefined;
}

/** Adds steps to the prologue, later: initialisers can refer to each other in long chains. */
function atStart(translation: Translation, position: Position, add: (start: Cursor) => void): void {
  translation.pending.push(() => {
    const start = new Cursor(translation, translation.prologue, position);
    start.attempt(() => add(start));
  });
}

/** The address of `object`, which lives from the start. All uses of one `key` share it. */
export function staticObject(cursor: Cursor, key: string, object: () => MemoryObject): Term {
  const { addresses } = cursor.translation;
  return addresses.get(key) ?? addresses.set(key, createAtStart(cursor, object())).get(key)!;
}

function createAtStart(cursor: Cursor, object: MemoryObject): Term {
  const { translation, registry } = cursor, variable = registry.variable(cursor.layout.pointerBits);
  registry.globals.add(variable);
  const count = cursor.word(1);
  translation.prologue.steps.push({ kind: "create", variable, object, count, site: cursor.site() });
  return variable;
}

/** Adds to `data` the scalars of the first value of `symbol` that are not zero. */
function initialData(
  start: Cursor,
  symbol: VariableSymbol,
  offset: number,
  data: Datum[],
  evaluate: Evaluate,
): Datum[] {
  const add = (operand: Operand, offset: number): void => {
    if (operand.kind === "bytes") {
      operand.bytes.forEach((byte, i) => {
        if (byte !== 0) data.push({ offset: offset + i, value: constant(byte, 8) });
      });
    } else if (operand.kind === "aggregate") {
      operand.elements.forEach((element, i) => {
        const part = start.layout.partOf(operand.type, i);
        if (!part) throw new InputError(`not valid LLVM IR: ${symbol.name} has too many fields`);
        add(element, offset + part.offset);
      });
    } else if (operand.kind !== "zero" && operand.kind !== "undefined") {
      const value = evaluate(start, operand);
      data.push({ offset, value: resize(value, 8 * Math.ceil(value.width / 8), false) });
    }
  };
  for (const folded of foldedAt(symbol)) checkFolded(start, folded);
  if (symbol.initialiser) add(symbol.initialiser, offset);
  else {
    const { name } = symbol, { position } = start;
    const stream = { name: `*${name}`, position, type: UNKNOWN_TYPE, unit: 1, content: [] };
    const unknownSize = "cannot model the inside of a FILE";
    data.push({
      offset,
      value: createAtStart(start, { ...stream, storage: "static", unknownSize }),
    });
  }
  return data;
}

/** The register of a global variable; `undefined` if it lives in memory. */
export function globalRegister(
  cursor: Cursor,
  key: string,
  evaluate: Evaluate,
): Register | undefined {
  const { translation, layout, registry } = cursor, symbol = translation.module.symbols.get(key)!;
  let register = translation.registers.get(symbol);
  if (register || symbol.kind !== "variable" || !isScalar(symbol.type)) return register;
  const bits = layout.bitsOf(symbol.type);
  // A pointer keeps its block from leaking even if it is never read again; memory remembers that.
  if (registry.options.checks.has("leak") && bits === layout.pointerBits) return undefined;
  // Memory also knows of constants, of null, and of what parties share.
  const isSpecial = symbol.constant || (symbol.linkage === "weak" && !symbol.initialiser);
  if (isSpecial || translation.party || translation.calls.addressed.has(symbol)) return undefined;
  const { variable, name, type, position } = register = {
    ...newRegister(registry, bits, describe(symbol, cursor.position)),
    changes: changesOf(cursor, symbol),
  };
  translation.registers.set(symbol, register);
  registry.globals.add(variable);
  atStart(translation, position, (start) => {
    const origin = originOf(start, symbol, position);
    const value = origin
      ? start.arbitrary(bits, origin, name, interpretationOf(type))
      : initialData(start, symbol, 0, [], evaluate)[0]?.value ?? constant(0, bits);
    start.node.assign(variable, resize(value, variable.width, false));
  });
  return register;
}

/** The text of a C string. */
export function textOf(bytes: Uint8Array | undefined): string | undefined {
  if (bytes?.at(-1) !== 0) return undefined;
  return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
}

/** Brings a global variable into memory, and returns its address. */
export function placeGlobal(cursor: Cursor, symbol: VariableSymbol, evaluate: Evaluate): Term {
  const { translation, layout } = cursor, { module, calls } = translation, { initialiser } = symbol;
  const bounded = sectionBoundedBy(module, symbol);
  if (bounded) {
    const offset = symbol.name.startsWith("__stop") ? bounded.size : 0;
    return add(placeSection(cursor, bounded, evaluate), cursor.word(offset));
  }
  const isWalked = symbol.section && initialiser &&
    ["__start_", "__stop_"].some((end) =>
      calls.reached.has(module.symbols.get(end + symbol.section)!)
    );
  if (isWalked) {
    const section = sectionNamed(module, symbol.section);
    return add(placeSection(cursor, section, evaluate), cursor.word(section.offsets.get(symbol)!));
  }
  if (isAbsent(cursor, symbol)) return cursor.word(0);
  const data: Datum[] = [], unit = layout.sizeOf(symbol.type);
  const described = describe(symbol, cursor.position),
    origin = originOf(cursor, symbol, described.position);
  const bytes = initialiser?.kind === "bytes"
    ? initialiser.bytes
    : initialiser?.kind === "zero" && unit === 1
    ? Uint8Array.of(0)
    : undefined;
  const text = textOf(bytes);
  // A linker script can name the start of any stretch of memory like this.
  const isUnsized = origin === "extern" && (unit === 0 || isScalar(symbol.type));
  const address = createAtStart(cursor, {
    ...described,
    name: described.name || (text === undefined ? "" : JSON.stringify(text)),
    storage: "static",
    unit,
    alignment: symbol.alignment || layout.alignmentOf(symbol.type),
    content: origin ?? data,
    readOnly: symbol.constant,
    changes: changesOf(cursor, symbol),
    isMarker: isUnsized && (unit === 0 || symbol.name.startsWith("_")),
    unknownSize: isUnsized ? `the size of ${symbol.name} is not known` : undefined,
  });
  if (bytes && symbol.constant) translation.literals.set(address, bytes);
  if (!origin) {
    atStart(translation, described.position, (at) => initialData(at, symbol, 0, data, evaluate));
  }
  return address;
}

/** A section that the program walks through is one object. */
function placeSection(cursor: Cursor, { name, offsets, size }: Section, evaluate: Evaluate): Term {
  return staticObject(cursor, `section ${name}`, () => {
    const symbols = [...offsets.keys()],
      data: Datum[] = [],
      { position } = describe(symbols[0], cursor.position);
    const members = [...offsets].map(([symbol, offset]) => {
      const { name, type } = describe(symbol, position);
      return { name, type, bitOffset: 8 * offset, bits: 8 * cursor.layout.sizeOf(symbol.type) };
    });
    cursor.registry.takeForGranted(
      `The section ${name} holds just the variables of these files, in the order of their definitions.`,
    );
    const origin = originOf(
      cursor,
      symbols.find(({ constant }) => !constant) ?? symbols[0],
      position,
    );
    atStart(cursor.translation, position, (start) => {
      for (const [symbol, offset] of offsets) initialData(start, symbol, offset, data, evaluate);
    });
    return {
      name,
      storage: "static",
      position,
      type: { kind: "record", bits: 8 * size, members },
      unit: size,
      alignment: Math.max(1, ...symbols.map(({ alignment }) => alignment)),
      content: origin ?? data,
      readOnly: symbols.every(({ constant }) => constant),
    };
  });
}
