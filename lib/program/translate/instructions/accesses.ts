// Loads and stores. Those of a variable whose address is never taken use its term variable;
// everything else becomes a step on memory.

import { unnamedValue } from "../../../checks/enum_range.ts";
import { pointerFault } from "../../../checks/pointer.ts";
import { forbiddenAlias } from "../../../checks/type.ts";
import type { SourceType } from "../../../llvm/debug.ts";
import { Flag, type Instruction, type Operand, type Type } from "../../../llvm/module.ts";
import * as terms from "../../../term/build.ts";
import { resize, TRUE } from "../../../term/build.ts";
import { Term } from "../../../term/term.ts";
import { interpretationOf } from "../../display.ts";
import { type Address, shifted } from "../../memory/address.ts";
import type { Site } from "../../steps.ts";
import type { Cursor, Register } from "../context.ts";
import { globalRegister } from "../globals.ts";
import { initialises } from "../survey/initialisers.ts";
import { isScalar } from "../survey/survey.ts";
import { indivisibly } from "../sync.ts";
import { asAddress, leavesOf, Unsupported, type Value, valueOf } from "../value.ts";
import { alignmentOf, convertedTo } from "./addresses.ts";
import { checkVariableUse } from "./declarations.ts";
import { loadStatus, storeStatus } from "./masks.ts";
import { malformed, operandTerm, operandValue } from "./operands.ts";

export function registerAt(cursor: Cursor, pointer: Operand): Register | undefined {
  if (pointer.kind === "local") return cursor.frame!.registers.get(pointer.slot);
  return pointer.kind === "global" ? globalRegister(cursor, pointer.key, operandTerm) : undefined;
}

export function addressIn(cursor: Cursor, operand: Operand): Address {
  if (operand.type.kind !== "pointer") throw new Unsupported("an address that is not a pointer");
  const address = asAddress(operandValue(cursor, operand));
  cursor.demand(address.root, "an address");
  return address;
}

/** The site of a load or store of `type`, with what the optional checks need to know. */
function siteOf(cursor: Cursor, access: Instruction, type: Type): Site {
  const { flags, aliasing } = access;
  const site = cursor.site((flags & Flag.volatile) !== 0);
  if (!isScalar(type) || !(cursor.enabled("alignment") || cursor.enabled("type"))) return site;
  const name = cursor.enabled("type") && aliasing >= 0 &&
    cursor.frame!.symbol.debug.aliasedType(aliasing);
  return {
    ...site,
    alignment: cursor.enabled("alignment") ? alignmentOf(cursor, access, type) : undefined,
    through: name ? { name, kind: type.kind as "int" | "float" | "pointer" } : undefined,
  };
}

export function loadFrom(
  cursor: Cursor,
  from: Address,
  type: Type,
  site: Site = cursor.site(),
): Value {
  const leaves = leavesOf(cursor.layout, type).map((leaf) => {
    const bits = cursor.layout.bitsOf(leaf.type);
    const variable = cursor.registry.variable(8 * Math.ceil(bits / 8));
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

/** The optional checks of an access to a register, which memory does for the others. */
function checkRegister(cursor: Cursor, register: Register, access: Instruction, type: Type): void {
  if (cursor.within.length > 0) cursor.touchRegister(register, access.opcode === "store");
  const through = cursor.enabled("type") && siteOf(cursor, access, type).through,
    { kind } = register.type;
  const declared = kind === "signed" || kind === "unsigned" || kind === "bool" ? "int" : kind;
  if (through && declared !== through.kind && ["int", "float", "pointer"].includes(declared)) {
    cursor.check(forbiddenAlias(through.name, TRUE));
  }
}

export function checkEnum(cursor: Cursor, value: Term, type: SourceType): void {
  if (!cursor.enabled("enum-range") || !("constants" in type) || !type.constants) return;
  cursor.check(unnamedValue(value, type.constants.keys(), type.kind === "signed"));
}

/** Adds the steps of an access, as one if it is atomic. */
function inOrder<T>(cursor: Cursor, { opcode, flags }: Instruction, access: () => T): T {
  const isAtomic = flags & Flag.atomic || (opcode !== "load" && opcode !== "store");
  if (!isAtomic || !cursor.translation.party) return access();
  if (flags & Flag.weakOrder) {
    const text = "Atomic operations with a weaker order are sequentially consistent.";
    cursor.registry.takeForGranted(text, cursor.position);
  }
  return indivisibly(cursor, access);
}

export function load(cursor: Cursor, instruction: Instruction): Value {
  const { operands: [pointer], type, flags, result } = instruction;
  checkVariableUse(cursor, pointer);
  const register = registerAt(cursor, pointer);
  if (!register) {
    const from = addressIn(cursor, pointer), site = siteOf(cursor, instruction, type);
    return loadStatus(cursor, from) ??
      inOrder(cursor, instruction, () => loadFrom(cursor, from, type, site));
  }
  checkRegister(cursor, register, instruction, type);
  const { variable, name, changes, literal } = register, bits = cursor.layout.bitsOf(type);
  if (flags & Flag.volatile && changes) {
    const source = changes === "if unwritten" ? "approximation" : "volatile";
    const width = variable.width,
      fresh = cursor.arbitrary(width, source, name, interpretationOf(register.type));
    return resize(fresh, bits, false);
  }
  if (name) cursor.registry.noteRead(cursor.position, variable);
  const isStable = cursor.frame!.survey.stableLoads[result];
  return literal ?? resize(isStable ? variable : cursor.keep(variable), bits, false);
}

export function store(cursor: Cursor, instruction: Instruction): void {
  const { operands: [source, pointer] } = instruction, frame = cursor.frame!;
  checkVariableUse(cursor, pointer);
  const register = registerAt(cursor, pointer);
  let stored = operandValue(cursor, source);
  if (!register) {
    const site = siteOf(cursor, instruction, source.type), to = addressIn(cursor, pointer);
    const isFirst = initialises(cursor, instruction, pointer);
    if (storeStatus(cursor, to, () => cursor.scalars(stored)[0])) return;
    return inOrder(
      cursor,
      instruction,
      () =>
        storeTo(cursor, to, source.type, stored, isFirst ? { ...site, initialises: true } : site),
    );
  }
  checkRegister(cursor, register, instruction, source.type);
  const { variable, name, type } = register, { display, literals } = cursor.translation;
  stored = convertedTo(cursor, source, stored, type);
  const value = resize(cursor.scalars(stored)[0], variable.width, false);
  if (pointer.kind === "local") checkLocalStore(cursor, instruction, pointer.slot, value);
  const isParameter = source.kind === "local" && source.slot < frame.symbol.parameters.length;
  if (isParameter && pointer.kind === "local" && frame.survey.stores[pointer.slot] === 1) {
    if (stored instanceof Term && literals.has(stored)) register.literal = stored;
  }
  checkEnum(cursor, value, type);
  if (name && cursor.isShown) {
    cursor.emit({
      kind: "note",
      position: cursor.position,
      terms: [value],
      describe: ([bits]) => display.assignment(name, bits as bigint, variable.width, type),
      isPointer: type.kind === "pointer",
      sets: [variable],
    });
  }
  cursor.node.assign(variable, value);
}

/** A store to a local may change a constant, or be a `return`. */
function checkLocalStore(cursor: Cursor, store: Instruction, slot: number, value: Term): void {
  const { survey, hasResult } = cursor.frame!;
  if (survey.definitions[slot]!.name === "retval") {
    cursor.demand(value, "a return value");
    if (hasResult) cursor.node.assign(hasResult, TRUE);
  }
  const isChanged = survey.stores[slot] > 1 && survey.declared.get(slot)?.isConstant &&
    !initialises(cursor, store, store.operands[1]);
  if (isChanged) cursor.require(pointerFault("constant", TRUE));
}

const smaller = (signed: boolean) => (a: Term, b: Term): Term =>
  terms.ite(terms.less(a, b, signed), a, b);
const larger = (signed: boolean) => (a: Term, b: Term): Term =>
  terms.ite(terms.less(a, b, signed), b, a);

/** By the name of an atomic operation, the new value. */
export const UPDATES: ReadonlyMap<string, (old: Term, operand: Term) => Term> = new Map(
  Object.entries({
    xchg: (_: Term, operand: Term) => operand,
    add: terms.add,
    sub: terms.sub,
    and: terms.and,
    or: terms.or,
    xor: terms.xor,
    nand: (old: Term, operand: Term) => terms.not(terms.and(old, operand)),
    min: smaller(true),
    umin: smaller(false),
    max: larger(true),
    umax: larger(false),
    fadd: (old: Term, operand: Term) => terms.float("fadd", [old, operand], old.width),
    fsub: (old: Term, operand: Term) => terms.float("fsub", [old, operand], old.width),
  }),
);

/** `atomicrmw` and `cmpxchg`: a load and a store. */
export function updateAtomically(cursor: Cursor, instruction: Instruction): Value {
  return inOrder(cursor, instruction, () => update(cursor, instruction));
}

function update(cursor: Cursor, instruction: Instruction): Value {
  const { opcode, operands, predicate, flags } = instruction;
  const address = addressIn(cursor, operands[0]), { type } = operands[1];
  const [operand, desired] = operands.slice(1).map((argument) => operandTerm(cursor, argument));
  // The `__sync` functions do not say whether their object is volatile.
  const isFixed = address.root.op === "const";
  const site = {
    ...siteOf(cursor, instruction, type),
    volatile: isFixed || (flags & Flag.volatile) !== 0,
  };
  const [old] = cursor.scalars(loadFrom(cursor, address, type, site));
  if (opcode === "cmpxchg") {
    const spurious = flags & Flag.weak
      ? cursor.arbitrary(1, "system", "a spurious failure", "bool")
      : terms.FALSE;
    const matches = cursor.keep(terms.and(terms.eq(old, operand), terms.not(spurious)));
    storeTo(
      cursor,
      address,
      type,
      terms.ite(matches, resize(desired, old.width, false), old),
      site,
    );
    return [old, matches];
  }
  const combine = UPDATES.get(predicate);
  if (!combine) throw new Unsupported(`the atomic operation ${predicate}`);
  storeTo(cursor, address, type, combine(old, operand), site);
  return old;
}
