// Locals, loads and stores. A variable whose address is never taken is a term variable from the
// start; everything else becomes a step on memory.

import { type SourceVariable, UNKNOWN_TYPE } from "../../llvm/debug.ts";
import { Flag, type Instruction, type Operand, type Type } from "../../llvm/module.ts";
import * as terms from "../../term/build.ts";
import { constant, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { interpretationOf } from "../display.ts";
import type { Address } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import type { Site } from "../steps.ts";
import type { Cursor, Local, Register } from "./context.ts";
import { globalRegister, malformed, newRegister, operandTerm, operandValue } from "./operands.ts";
import { asAddress, leavesOf, Unsupported, type Value, valueOf } from "./value.ts";

function registerAt(cursor: Cursor, pointer: Operand): Register | undefined {
  if (pointer.kind === "local") return cursor.frame!.registers.get(pointer.slot);
  return pointer.kind === "global" ? globalRegister(cursor, pointer.key) : undefined;
}

export function addressIn(cursor: Cursor, operand: Operand): Address {
  if (operand.type.kind !== "pointer") throw new Unsupported("an address that is not a pointer");
  return asAddress(operandValue(cursor, operand));
}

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
  count: Term = constant(1, cursor.layout.pointerBits),
  variable: Term = cursor.registry.variable(cursor.layout.pointerBits),
): Term {
  cursor.emit({ kind: "create", variable, object, count, site: cursor.site() });
  return variable;
}

/** A nameless local of `unit` bytes, for the arguments of a call. */
export function createScratch(cursor: Cursor, unit: number): Local {
  const object = {
    name: "",
    storage: "local",
    position: cursor.position,
    type: UNKNOWN_TYPE,
    unit,
    content: [],
    nests: cursor.frame?.reentrant,
  } as const;
  return { object, pointer: create(cursor, object) };
}

export function destroy(cursor: Cursor, local: Local): void {
  cursor.emit({ kind: "destroy", ...local, site: cursor.site() });
}

/** Whether the life of the `alloca` in `slot` lies between markers. */
function hasMarkers(cursor: Cursor, slot: number): boolean {
  return cursor.frame!.instrumented && cursor.frame!.survey.marked.has(slot);
}

export function allocate(cursor: Cursor, { result, subject, operands }: Instruction): void {
  const { layout, registry } = cursor,
    frame = cursor.frame!,
    declared = frame.survey.declared.get(result);
  const source: Omit<SourceVariable, "parameter"> = {
    name: frame.isLibrary ? "" : declared?.name ?? "",
    type: declared?.type ?? UNKNOWN_TYPE,
    position: declared && !frame.isLibrary ? declared.position : cursor.position,
  };
  // A pointer in scope keeps its block from leaking even if it is never read again.
  const isRoot = cursor.enabled("leak") && subject!.kind === "pointer" && source.name !== "";
  if (!frame.survey.inMemory.has(result) && !isRoot) {
    const register = newRegister(registry, layout.bitsOf(subject!), source);
    frame.registers.set(result, register);
    if (!hasMarkers(cursor, result)) forget(cursor, register);
    // Only markers and declarations mention the address.
    frame.values[result] = constant(0, layout.pointerBits);
    return;
  }
  const isAllocaCall = operands.length > 0 && !declared;
  const object: MemoryObject = {
    ...source,
    storage: "local",
    unit: layout.sizeOf(subject!),
    content: "uninitialised",
    nests: frame.reentrant || isAllocaCall,
  };
  const local = { object, pointer: registry.variable(layout.pointerBits) };
  frame.locals.set(result, local);
  frame.values[result] = local.pointer;
  frame.entry.assign(local.pointer, constant(0, layout.pointerBits));
  if (hasMarkers(cursor, result)) return;
  // A variable-length array lives until its declaration is reached again.
  if (operands.length > 0 && declared) destroy(cursor, local);
  const count = operands[0] && resize(operandTerm(cursor, operands[0]), layout.pointerBits, false);
  create(cursor, object, count, local.pointer);
}

/** Ends the lives of the frame's locals, once all its blocks are translated. */
export function leaveFrame(cursor: Cursor): void {
  for (const [slot, local] of cursor.frame!.locals) {
    if (!hasMarkers(cursor, slot)) destroy(cursor, local);
  }
}

/** Starts or ends the life of the `alloca` in `slot`, at a marker. */
export function markLife(cursor: Cursor, slot: number, starts: boolean): void {
  if (!hasMarkers(cursor, slot)) return;
  const register = cursor.frame!.registers.get(slot), local = cursor.frame!.locals.get(slot);
  if (register && starts) forget(cursor, register);
  else if (local && starts) create(cursor, local.object, undefined, local.pointer);
  else if (local) destroy(cursor, local);
}

/** Each time a run reaches a declaration, the variable's value is indeterminate again. */
export function declare(cursor: Cursor, { operands: [pointer] }: Instruction): void {
  if (pointer.kind !== "local" || hasMarkers(cursor, pointer.slot)) return;
  const { registers, locals, survey } = cursor.frame!, declared = survey.declared.get(pointer.slot);
  if (!declared?.name || declared.parameter > 0) return;
  const register = registers.get(pointer.slot), local = locals.get(pointer.slot);
  if (register) forget(cursor, register);
  else if (local) cursor.emit({ kind: "forget", ...local, site: cursor.site() });
}

function shifted(address: Address, bytes: number): Address {
  return bytes === 0 ? address : { ...address, offset: address.offset + bytes };
}

export function loadFrom(cursor: Cursor, from: Address, type: Type, volatile?: boolean): Value {
  const leaves = leavesOf(cursor.layout, type).map((leaf) => {
    const bits = cursor.layout.bitsOf(leaf.type);
    const variable = cursor.registry.variable(8 * Math.ceil(bits / 8));
    const site = cursor.site(volatile);
    cursor.emit({ kind: "load", variable, from: shifted(from, leaf.offset), site });
    return resize(variable, bits, false);
  });
  return valueOf(type, leaves);
}

export function storeTo(
  cursor: Cursor,
  to: Address,
  type: Type,
  value: Value,
  site: Site = cursor.site(),
): void {
  const scalars = cursor.scalars(value), leaves = leavesOf(cursor.layout, type);
  if (scalars.length !== leaves.length) malformed(cursor, "a value does not match its type");
  leaves.forEach(({ offset }, i) => {
    const value = resize(scalars[i], 8 * Math.ceil(scalars[i].width / 8), false);
    cursor.emit({ kind: "store", to: shifted(to, offset), value, site });
  });
}

export function load(
  cursor: Cursor,
  { operands: [pointer], type, flags, result }: Instruction,
): Value {
  const register = registerAt(cursor, pointer), volatile = (flags & Flag.volatile) !== 0;
  if (!register) return loadFrom(cursor, addressIn(cursor, pointer), type, volatile);
  const bits = cursor.layout.bitsOf(type);
  if (volatile && register.external) {
    return cursor.arbitrary(bits, "volatile", register.name, interpretationOf(register.type));
  }
  const { variable } = register, isStable = cursor.frame!.survey.stableLoads[result];
  return resize(isStable ? variable : cursor.registry.snapshot(cursor.node, variable), bits, false);
}

export function store(cursor: Cursor, { operands: [source, pointer], flags }: Instruction): void {
  const register = registerAt(cursor, pointer), stored = operandValue(cursor, source);
  if (!register) {
    const volatile = (flags & Flag.volatile) !== 0;
    return storeTo(cursor, addressIn(cursor, pointer), source.type, stored, cursor.site(volatile));
  }
  const { variable, name, type } = register, { display } = cursor.translation;
  const value = resize(cursor.scalars(stored)[0], variable.width, false);
  if (name && !cursor.frame!.isLibrary) {
    cursor.emit({
      kind: "note",
      position: cursor.position,
      terms: [value],
      describe: ([bits]) => ({ name, value: display.value(bits as bigint, variable.width, type) }),
    });
  }
  cursor.node.assign(variable, value);
}

const UPDATES = new Map<string, (old: Term, operand: Term) => Term>(Object.entries({
  xchg: (_: Term, operand: Term) => operand,
  add: terms.add,
  sub: terms.sub,
  and: terms.and,
  or: terms.or,
  xor: terms.xor,
  nand: (old: Term, operand: Term) => terms.not(terms.and(old, operand)),
}));

/** `atomicrmw` and `cmpxchg`: with one thread, a load and a store. */
export function updateAtomically(
  cursor: Cursor,
  { opcode, operands, predicate }: Instruction,
): Value {
  const address = addressIn(cursor, operands[0]), { type } = operands[1];
  const [operand, desired] = operands.slice(1).map((argument) => operandTerm(cursor, argument));
  const [old] = cursor.scalars(loadFrom(cursor, address, type));
  if (opcode === "cmpxchg") {
    const matches = terms.eq(old, operand);
    storeTo(cursor, address, type, terms.ite(matches, resize(desired, old.width, false), old));
    return [old, matches];
  }
  const update = UPDATES.get(predicate);
  if (!update) throw new Unsupported(`the atomic operation ${predicate}`);
  storeTo(cursor, address, type, update(old, operand));
  return old;
}
