// The birth and death of locals. One whose address is never taken is a term variable from the start.

import { UNKNOWN_TYPE } from "../../llvm/debug.ts";
import type { Instruction } from "../../llvm/module.ts";
import { ne, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { interpretationOf } from "../display.ts";
import { type Address, addressAt } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import type { Site } from "../steps.ts";
import type { Cursor, Frame, Local, Register } from "./context.ts";
import { newRegister } from "./globals.ts";
import { operandTerm } from "./instructions/operands.ts";
import type { Alive } from "./survey/scopes.ts";
import { calleeKey } from "./survey/survey.ts";

function forget(cursor: Cursor, { variable, name, type, position }: Register): void {
  const interpretation = interpretationOf(type);
  const origin = {
    source: "uninitialised",
    name: name || "result",
    interpretation,
    position,
  } as const;
  cursor.emit({ kind: "input", variable, origin });
}

/** Brings `count` units of `object` to life, and returns the variable with their address. */
export function create(
  cursor: Cursor,
  object: MemoryObject,
  count: Term = cursor.word(1),
  variable: Term = cursor.registry.variable(cursor.layout.pointerBits),
): Term {
  cursor.emit({ kind: "create", variable, object, count, site: cursor.site() });
  return variable;
}

/** A nameless local of `unit` bytes, as for the arguments of a call. */
export function createScratch(cursor: Cursor, unit: number): Local {
  const object = {
    name: "",
    storage: "local",
    position: cursor.position,
    type: UNKNOWN_TYPE,
    unit,
    alignment: 16,
    content: [],
    nests: cursor.frame?.reentrant,
  } as const;
  return { object, pointer: create(cursor, object) };
}

export function destroy(cursor: Cursor, local: Local): void {
  cursor.emit({ kind: "destroy", ...local, site: cursor.site() });
}

/** Overwrites `length` bytes with arbitrary ones, which a trace calls `name`. */
export function scramble(
  cursor: Cursor,
  to: Address,
  length: Term,
  content: "uninitialised" | "approximation" | "system",
  name: string,
  site: Site = cursor.hiddenSite(),
): void {
  const element = { kind: "unsigned", bits: 8 } as const;
  const type = { kind: "array", bits: 0, element } as const, { position } = cursor;
  const object = { name, storage: "local", position, type, unit: 1, content } as const;
  const pointer = create(cursor, object, length);
  cursor.emit({ kind: "copy", to, from: addressAt(pointer), length, site });
  destroy(cursor, { object, pointer });
}

/** Whether the life of the `alloca` in `slot` lies between markers. */
function hasMarkers({ instrumented, survey }: Frame, slot: number): boolean {
  return instrumented && survey.marked.has(slot);
}

/** Whether clang's remarks say that the compound literal of `alloca` is `const`. */
function isConstantLiteral({ symbol }: Frame, alloca: Instruction): boolean {
  const isLiteral = ({ name }: Instruction): boolean => name.startsWith(".compoundliteral");
  const literals = isLiteral(alloca) ? symbol.blocks[0].filter(isLiteral) : [];
  return literals.length > 0 &&
    symbol.debug.remarks.some((remark) =>
      remark.kind === "literals" && remark.function === symbol.name &&
      remark.constant.length === literals.length && remark.constant[literals.indexOf(alloca)]
    );
}

/** Such a recursive function cannot end the run, so its dead pointers are lost when it returns. */
function callsOnlyItself({ frame, translation }: Cursor): boolean {
  return frame!.reentrant &&
    frame!.survey.calls.map(calleeKey).every((key) =>
      /^llvm\.(lifetime|\w+\.with\.overflow)/.test(key) ||
      translation.calls.functionAt(key) === frame!.symbol
    );
}

export function allocate(cursor: Cursor, alloca: Instruction): void {
  const { layout, registry } = cursor, { result, subject, operands } = alloca;
  const frame = cursor.frame!, declared = frame.survey.declared.get(result);
  const source = {
    name: frame.isLibrary ? "" : declared?.name ?? "",
    type: declared?.type ?? UNKNOWN_TYPE,
    position: declared && !frame.isLibrary ? declared.position : cursor.position,
  };
  // A pointer in scope keeps its block from leaking even if it is never read again.
  const isRoot = cursor.enabled("leak") && source.name !== "" && !callsOnlyItself(cursor) &&
    (subject!.kind === "pointer" ||
      (subject!.kind === "int" && subject!.bits >= layout.pointerBits &&
        frame.symbol.blocks.some((block) => block.some(({ opcode }) => opcode === "ptrtoint"))));
  if (!frame.survey.inMemory.has(result) && !isRoot) {
    const register = newRegister(registry, layout.bitsOf(subject!), source);
    frame.registers.set(result, register);
    forget(cursor, register);
    // Only markers and declarations mention the address.
    frame.values[result] = cursor.word(0);
    return;
  }
  const isAllocaCall = operands.length > 0 && !declared;
  const object: MemoryObject = {
    ...source,
    storage: "local",
    unit: layout.sizeOf(subject!),
    alignment: alloca.alignment || 1,
    content: "uninitialised",
    readOnly: declared ? declared.isConstant : isConstantLiteral(frame, alloca),
    nests: frame.reentrant || isAllocaCall,
  };
  const local = { object, pointer: registry.variable(layout.pointerBits) };
  frame.locals.set(result, local);
  frame.values[result] = local.pointer;
  frame.entry.assign(local.pointer, cursor.word(0));
  if (hasMarkers(frame, result) || (operands.length === 0 && frame.scopes.tracks(result))) return;
  // A variable-length array lives no longer than until its declaration is reached again.
  if (operands.length > 0 && declared) destroy(cursor, local);
  if (isAllocaCall && frame.reentrant) {
    cursor.giveUp(
      "cannot model alloca in a loop of a recursive function",
      ne(local.pointer, cursor.word(0)),
    );
  }
  const count = operands[0] && resize(operandTerm(cursor, operands[0]), layout.pointerBits, false);
  if (count) cursor.demand(count, "an argument");
  create(cursor, object, count, local.pointer);
}

/** Ends the lives of the locals of `frame`: all of them, or just those that no marker ends. */
export function leaveFrame(cursor: Cursor, frame: Frame, isAbrupt: boolean = false): void {
  for (const [slot, local] of frame.locals) {
    if (!isAbrupt && hasMarkers(frame, slot)) continue;
    cursor.emit({ kind: "destroy", ...local, isEvery: !frame.reentrant, site: cursor.site() });
  }
}

function changeLife(cursor: Cursor, slot: number, starts: boolean): void {
  const { registers, locals, survey } = cursor.frame!;
  const register = registers.get(slot), local = locals.get(slot);
  if (register && starts) forget(cursor, register);
  else if (local && !starts) destroy(cursor, local);
  else if (local && survey.definitions[slot]!.operands.length === 0) {
    create(cursor, local.object, undefined, local.pointer);
  }
}

/** Starts or ends the life of the `alloca` in `slot`, at a marker. */
export function markLife(cursor: Cursor, slot: number, starts: boolean): void {
  if (hasMarkers(cursor.frame!, slot)) changeLife(cursor, slot, starts);
}

/** Starts and ends the lives that have no markers, on the way from one place to another. */
export function changeScope(cursor: Cursor, before: Alive, after: Alive): void {
  for (const slot of before) if (!after.includes(slot)) changeLife(cursor, slot, false);
  for (const slot of after) if (!before.includes(slot)) changeLife(cursor, slot, true);
}

/** Each time a run reaches a declaration, the variable's value is indeterminate again. */
export function declare(cursor: Cursor, { operands: [pointer] }: Instruction): void {
  if (pointer.kind !== "local" || hasMarkers(cursor.frame!, pointer.slot)) return;
  const { registers, locals, survey } = cursor.frame!, declared = survey.declared.get(pointer.slot);
  if (!declared?.name || declared.parameter > 0) return;
  const register = registers.get(pointer.slot), local = locals.get(pointer.slot);
  if (register) forget(cursor, register);
  else if (local) cursor.emit({ kind: "forget", ...local, site: cursor.site() });
}
