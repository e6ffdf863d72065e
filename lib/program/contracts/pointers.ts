// What primitives and contracts ask about pointers, and how they give a pointer a new value.

import type { Instruction, Operand } from "../../llvm/module.ts";
import { add, allOf, eq, sub, TRUE, ule } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Question } from "../steps.ts";
import { Cursor, type Frame } from "../translate/context.ts";
import { globalRegister } from "../translate/globals.ts";
import { storeTo } from "../translate/instructions/accesses.ts";
import { operandTerm, operandValue } from "../translate/instructions/operands.ts";
import { producerOf } from "../translate/survey/survey.ts";
import { asAddress, Unsupported } from "../translate/value.ts";

export function inspect(cursor: Cursor, pointer: Term, asks: Question): Term {
  const isTest = typeof asks !== "string" || asks.startsWith("is");
  const variable = cursor.registry.variable(isTest ? 1 : pointer.width);
  cursor.emit({ kind: "inspect", variable, pointer, asks, site: cursor.hiddenSite() });
  return variable;
}

export function isSameObject(cursor: Cursor, a: Term, b: Term): Term {
  return eq(inspect(cursor, a, "object"), inspect(cursor, b, "object"));
}

/** Whether `length` bytes from `start` lie within `size` bytes from 0. */
export function liesWithin(start: Term, length: Term, size: Term): Term {
  return allOf([ule(start, size), ule(length, sub(size, start))]);
}

/** Whether a run may read, or write, `length` bytes at `pointer`. */
export function isAccessible(cursor: Cursor, pointer: Term, length: Term, writes: boolean): Term {
  return allOf([
    inspect(cursor, pointer, "isAlive"),
    writes ? inspect(cursor, pointer, "isWritable") : TRUE,
    liesWithin(inspect(cursor, pointer, "offset"), length, inspect(cursor, pointer, "size")),
  ]);
}

/** Any pointer at all. The analysis of pointers still knows that it may be in the object of `old`. */
export function strayFrom(cursor: Cursor, old: Term, name: string): Term {
  const value = cursor.registry.variable(old.width);
  const any = cursor.arbitrary(old.width, "system", name, "pointer");
  cursor.registry.makesPointers = true;
  cursor.when(
    cursor.arbitrary(1, "system", `${name} is counted from its old value`, "bool"),
    () => cursor.node.assign(value, add(old, any)),
    () => cursor.node.assign(value, any),
  );
  return value;
}

/** The number of the parameter that `slot` is the home of, or -1. */
function parameterIn({ symbol }: Frame, slot: number): number {
  const { operands: [value] = [] } =
    symbol.blocks[0].find(({ opcode, operands: [, home] }) =>
      opcode === "store" && home.kind === "local" && home.slot === slot
    ) ?? {};
  return value?.kind === "local" && value.slot < symbol.parameters.length ? value.slot : -1;
}

/** The load that gives `operand`, apart from casts. */
function loadOf(frame: Frame, operand: Operand): Instruction | undefined {
  const producer = producerOf(operand, frame.survey.definitions);
  return producer?.opcode === "load" ? producer : undefined;
}

/**
 * Makes the variable that `operand` was read from hold `value`. If that is a parameter of a predicate,
 * the caller's argument changes too, and so on up to the frame `top`.
 */
export function reassign(cursor: Cursor, operand: Operand, value: Term, top: Frame): void {
  for (let frame = cursor.frame!;;) {
    const load = loadOf(frame, operand);
    if (!load) throw new Unsupported("a predicate that is to set a pointer that is no variable");
    const [home] = load.operands,
      there = new Cursor(cursor.translation, cursor.node, cursor.position, frame);
    const register = home.kind === "local"
      ? frame.registers.get(home.slot)
      : home.kind === "global" && globalRegister(there, home.key, operandTerm);
    if (register) cursor.node.assign(register.variable, value);
    else {
      const site = { ...cursor.hiddenSite(), initialises: true };
      storeTo(cursor, asAddress(operandValue(there, home)), load.type, value, site);
    }
    const parameter = home.kind === "local" && frame !== top ? parameterIn(frame, home.slot) : -1;
    if (parameter < 0) return;
    operand = frame.call!.operands[parameter + 1];
    frame = frame.caller!;
  }
}
