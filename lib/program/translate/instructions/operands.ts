// The values of operands.

import type { FunctionSymbol, ModuleSymbol, Operand } from "../../../llvm/module.ts";
import { InputError } from "../../../support/errors.ts";
import { concat, constant } from "../../../term/build.ts";
import { Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import { isAbsent, placeGlobal } from "../globals.ts";
import { isScalar } from "../survey/survey.ts";
import { asTerm, isAggregate, leavesOf, Unsupported, type Value, valueOf } from "../value.ts";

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
    case "label": {
      const owner = cursor.translation.calls.functionAt(operand.owner.key);
      const block = owner?.labels.get(operand.label) ?? malformed(cursor, "no such label");
      return labelAddress(cursor, owner!, block);
    }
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
  return { root: value.root, offset: value.offset, indices };
}

export function operandTerm(cursor: Cursor, operand: Operand): Term {
  return asTerm(operandValue(cursor, operand));
}

/** An address for a function or a label. Those are small numbers, below the addresses of objects. */
function codeAddress(cursor: Cursor, name: string): Term {
  const { functions } = cursor.translation.display;
  const address = cursor.word(FIRST_FUNCTION_ADDRESS + 4 * functions.size);
  functions.set(address.value, name);
  return address;
}

/** The address of a block, for a computed `goto`. */
export function labelAddress(cursor: Cursor, owner: FunctionSymbol, block: number): Term {
  const { addresses } = cursor.translation,
    key = `${block} of ${owner.name} in ${owner.debug.sourceName}`;
  const [label] = [...owner.labels].find(([, index]) => index === block)!;
  return addresses.get(key) ?? addresses.set(key, codeAddress(cursor, `&&${label}`)).get(key)!;
}

/** The address of a function or of a global variable in memory. */
export function addressOf(cursor: Cursor, symbol: ModuleSymbol): Term {
  const { addresses } = cursor.translation;
  let address = addresses.get(symbol);
  if (address) return address;
  if (symbol.kind === "alias") {
    addresses.set(symbol, cursor.word(0)); // ends a cycle of aliases
    address = operandTerm(cursor, symbol.target);
  } else if (symbol.kind === "variable") address = placeGlobal(cursor, symbol, operandTerm);
  else address = isAbsent(cursor, symbol) ? cursor.word(0) : codeAddress(cursor, symbol.name);
  addresses.set(symbol, address);
  return address;
}
