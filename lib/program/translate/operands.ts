// The values of operands, and the globals that they bring into the program.

import { type SourceType, UNKNOWN_TYPE } from "../../llvm/debug.ts";
import {
  isDefined,
  type ModuleSymbol,
  type Operand,
  type VariableSymbol,
} from "../../llvm/module.ts";
import { InputError } from "../../support/errors.ts";
import { concat, constant, resize } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import { interpretationOf } from "../display.ts";
import type { Registry } from "../graph.ts";
import type { Datum } from "../memory/object.ts";
import type { Position } from "../program.ts";
import { Cursor, type Register, type Translation } from "./context.ts";
import { isScalar } from "./survey.ts";
import { asTerm, isAggregate, leavesOf, Unsupported, type Value, valueOf } from "./value.ts";

/** Functions get small addresses, below those of all objects. */
const FIRST_FUNCTION_ADDRESS = 0x100;

export function malformed(cursor: Cursor, what: string): never {
  const { file, line } = cursor.position;
  throw new InputError(`${file}${line ? `:${line}` : ""}: not valid LLVM IR: ${what}`);
}

export function operandValue(cursor: Cursor, operand: Operand): Value {
  const { layout } = cursor, { type } = operand;
  const each = (make: (bits: number) => Term): Value =>
    valueOf(type, leavesOf(layout, type).map((leaf) => make(layout.bitsOf(leaf.type))));
  switch (operand.kind) {
    case "local": {
      const value = cursor.frame?.values[operand.slot];
      if (!value) malformed(cursor, "a value is used before it is defined");
      const fits = Array.isArray(value)
        ? isAggregate(type)
        : (value instanceof Term ? value : value.root).width === layout.bitsOf(type);
      return fits ? value : malformed(cursor, "a value is used with another type");
    }
    case "number":
      return isScalar(type)
        ? constant(operand.value, layout.bitsOf(type))
        : each((bits) => constant(operand.value, bits));
    case "global":
      return addressOf(cursor, cursor.translation.module.symbols.get(operand.key)!);
    case "zero":
      return each((bits) => constant(0, bits));
    case "undefined":
      return each((bits) => cursor.arbitrary(bits, "approximation", "undefined", "unsigned"));
    case "bytes":
      return [...operand.bytes].map((byte) => constant(byte, 8));
    case "aggregate": {
      const parts = operand.elements.flatMap((part) => cursor.scalars(operandValue(cursor, part)));
      if (type.kind !== "vector" || parts.length === 0) return parts;
      return parts.reduce((sum, next) => layout.bigEndian ? concat(sum, next) : concat(next, sum));
    }
    case "expression":
      return withoutClaims(cursor.translation.evaluatePure(cursor, operand.instruction));
    case "assembly":
      throw new Unsupported("inline assembly");
    case "foreign":
      throw new Unsupported(operand.what);
  }
}

/**
 * LLVM folds casts and sums of constant addresses into indices, so those say nothing about the
 * source: `(char *)&s + 6` can arrive as element 6 of an array of 4 at the start of `s`.
 */
function withoutClaims(value: Value): Value {
  if (value instanceof Term || Array.isArray(value)) return value;
  const indices = value.indices.map(({ term, scale }) => ({ term, scale }));
  const { field, offset } = value;
  const isMeant = field && field.start > 0 && indices.length === 0 && offset < field.end;
  return { ...value, indices, field: isMeant ? field : undefined };
}

export function operandTerm(cursor: Cursor, operand: Operand): Term {
  return asTerm(operandValue(cursor, operand));
}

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

/** The register of a global variable; `undefined` if it lives in memory. */
export function globalRegister(cursor: Cursor, key: string): Register | undefined {
  const { translation, layout, registry } = cursor, symbol = translation.module.symbols.get(key)!;
  let register = translation.registers.get(symbol);
  if (register || symbol.kind !== "variable" || !isScalar(symbol.type)) return register;
  const bits = layout.bitsOf(symbol.type);
  // A pointer keeps its block from leaking even if it is never read again; memory remembers that.
  if (cursor.enabled("leak") && bits === layout.pointerBits) return undefined;
  if (translation.calls.addressed.has(symbol)) return undefined;
  const { variable, name, type, position } = register = {
    ...newRegister(registry, bits, describe(symbol, cursor.position)),
    external: !symbol.initialiser,
  };
  translation.registers.set(symbol, register);
  registry.globals.add(variable);
  atStart(translation, position, (start) => {
    const [datum] = symbol.initialiser ? dataOf(start, symbol.initialiser, 0, []) : [];
    const value = symbol.initialiser
      ? datum?.value ?? constant(0, bits)
      : start.arbitrary(bits, "extern", name, interpretationOf(type));
    start.node.assign(variable, resize(value, variable.width, false));
  });
  return register;
}

/** Adds steps to the prologue, later: initialisers can refer to each other in long chains. */
function atStart(translation: Translation, position: Position, add: (start: Cursor) => void): void {
  translation.pending.push(() => {
    const start = new Cursor(translation, translation.prologue, position);
    start.attempt(() => add(start));
  });
}

/** The address of a function or of a global variable in memory. */
export function addressOf(cursor: Cursor, symbol: ModuleSymbol): Value {
  const { translation, layout: { pointerBits }, registry } = cursor;
  let address = translation.addresses.get(symbol);
  if (address) return address;
  if (symbol.linkage === "weak" && !isDefined(symbol)) return constant(0, pointerBits);
  if (symbol.kind === "alias") {
    translation.addresses.set(symbol, constant(0, pointerBits)); // ends a cycle of aliases
    address = operandTerm(cursor, symbol.target);
  } else if (symbol.kind === "function") {
    const { functions } = translation.display;
    address = constant(FIRST_FUNCTION_ADDRESS + 4 * functions.size, pointerBits);
    functions.set(address.value, symbol.name);
  } else {
    registry.globals.add(address = registry.variable(pointerBits));
    defineInMemory(cursor, symbol, address);
  }
  translation.addresses.set(symbol, address);
  return address;
}

function defineInMemory(cursor: Cursor, symbol: VariableSymbol, variable: Term): void {
  const { translation, layout } = cursor, { initialiser } = symbol;
  const data: Datum[] = [], unit = layout.sizeOf(symbol.type);
  const described = describe(symbol, cursor.position), text = stringAt(initialiser);
  const object = {
    ...described,
    name: described.name || (text === undefined ? "" : JSON.stringify(text)),
    storage: "static",
    unit,
    content: initialiser ? data : "extern",
    readOnly: symbol.constant,
    // A linker script can name the start of any stretch of memory like this.
    unknownSize: !initialiser && (unit === 0 || isScalar(symbol.type))
      ? `the size of ${symbol.name} is not known`
      : undefined,
  } as const;
  const count = constant(1, layout.pointerBits);
  translation.prologue.steps.push({ kind: "create", variable, object, count, site: cursor.site() });
  if (initialiser) atStart(translation, object.position, (at) => dataOf(at, initialiser, 0, data));
}

/** The text of a constant that is a C string. */
export function stringAt(constant: Operand | undefined): string | undefined {
  if (constant?.kind !== "bytes" || constant.bytes.at(-1) !== 0) return undefined;
  return new TextDecoder().decode(constant.bytes.subarray(0, constant.bytes.indexOf(0)));
}

/** Adds to `data` the scalars of an initialiser that are not zero. */
function dataOf(cursor: Cursor, operand: Operand, offset: number, data: Datum[]): Datum[] {
  if (operand.kind === "bytes") {
    operand.bytes.forEach((byte, i) => {
      if (byte !== 0) data.push({ offset: offset + i, value: constant(byte, 8) });
    });
  } else if (operand.kind === "aggregate") {
    operand.elements.forEach((element, i) => {
      const part = cursor.layout.partOf(operand.type, i) ?? malformed(cursor, "too many fields");
      dataOf(cursor, element, offset + part.offset, data);
    });
  } else if (operand.kind !== "zero" && operand.kind !== "undefined") {
    const value = operandTerm(cursor, operand);
    data.push({ offset, value: resize(value, 8 * Math.ceil(value.width / 8), false) });
  }
  return data;
}
