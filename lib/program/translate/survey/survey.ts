// What the translation needs to know of a function before it reads the first instruction, found
// once for all inlined copies.

import type { SourceVariable } from "../../../llvm/debug.ts";
import type { DataLayout } from "../../../llvm/layout.ts";
import {
  Flag,
  type FunctionSymbol,
  type Instruction,
  type Operand,
  type Type,
} from "../../../llvm/module.ts";
import { findStableLoads } from "./stable_loads.ts";

export interface Survey {
  /** The instruction that sets each slot. */
  readonly definitions: readonly (Instruction | undefined)[];
  /** The C variable that each `alloca` holds. */
  readonly declared: ReadonlyMap<number, SourceVariable>;
  /** The `alloca`s that are more than loaded and stored whole. */
  readonly inMemory: ReadonlySet<number>;
  /** The `alloca`s whose life starts at a marker. */
  readonly marked: ReadonlySet<number>;
  /** The blocks where a sanitizer reports a fault, with the reporting call. */
  readonly faults: ReadonlyMap<number, Instruction>;
  /** By slot, 1 for a load that needs no copy of its variable. */
  readonly stableLoads: Uint8Array;
  /** By block, how many branches lead there, apart from those after a fault. */
  readonly entries: Uint32Array;
  readonly calls: readonly Instruction[];
  /** The symbols that it mentions, and those among them whose address it takes. */
  readonly mentioned: ReadonlySet<string>;
  readonly addressed: ReadonlySet<string>;
  /** By slot, how many operands name it. */
  readonly uses: Uint32Array;
  /** By slot, how many of those store to it, and how many only compare it with zero. */
  readonly stores: Uint32Array;
  readonly signTests: Uint32Array;
  /** The `alloca`s with a volatile access. */
  readonly volatiles: ReadonlySet<number>;
  readonly size: number;
}

export function isScalar(type: Type): boolean {
  return type.kind === "int" || type.kind === "float" || type.kind === "pointer";
}

/** `operand` without the constant casts around it. */
export function stripCasts(operand: Operand): Operand {
  while (operand.kind === "expression" && /cast$/.test(operand.instruction.opcode)) {
    operand = operand.instruction.operands[0];
  }
  return operand;
}

/** The key of the function that a call names; empty for other instructions. */
export function calleeKey({ opcode, operands }: Instruction): string {
  const callee = opcode === "call" ? stripCasts(operands[0]) : undefined;
  return callee?.kind === "global" ? callee.key : "";
}

/** Adds the keys of the symbols inside a constant to `keys`. */
export function collectSymbols(operand: Operand, keys: Set<string>): void {
  if (operand.kind === "global") keys.add(operand.key);
  else if (operand.kind === "aggregate") operand.elements.forEach((e) => collectSymbols(e, keys));
  else if (operand.kind === "expression") {
    for (const inner of operand.instruction.operands) collectSymbols(inner, keys);
  }
}

/** The instruction or constant expression that computes `operand`, apart from casts of pointers. */
export function producerOf(
  operand: Operand | undefined,
  definitions: Survey["definitions"],
): Instruction | undefined {
  for (let steps = 0; operand && steps <= definitions.length; steps++) {
    const producer = operand.kind === "local"
      ? definitions[operand.slot]
      : operand.kind === "expression"
      ? operand.instruction
      : undefined;
    if (producer?.opcode !== "bitcast" || producer.type.kind !== "pointer") return producer;
    operand = producer.operands[0];
  }
  return undefined;
}

/** What `pointer` is a part of: a global, an `alloca`, or a pointer that comes from elsewhere. */
export function baseOf(pointer: Operand, definitions: Survey["definitions"]): Operand {
  for (let steps = 0; steps <= definitions.length + 8; steps++) {
    const producer = pointer.kind === "local"
      ? definitions[pointer.slot]
      : pointer.kind === "expression"
      ? pointer.instruction
      : undefined;
    if (!producer || !["getelementptr", "bitcast", "member"].includes(producer.opcode)) break;
    pointer = producer.operands[0];
  }
  return pointer;
}

/** The slot of the `alloca` that a lifetime marker is about; -1 for other instructions. */
export function markedSlot(call: Instruction, definitions: Survey["definitions"]): number {
  if (!calleeKey(call).startsWith("llvm.lifetime.")) return -1;
  let pointer = call.operands[call.operands.length - 1];
  const cast = pointer.kind === "local" ? definitions[pointer.slot] : undefined;
  if (cast?.opcode === "bitcast") pointer = cast.operands[0];
  const isAlloca = pointer.kind === "local" && definitions[pointer.slot]?.opcode === "alloca";
  return isAlloca && pointer.kind === "local" ? pointer.slot : -1;
}

function isFaultReport(instruction: Instruction): boolean {
  const key = calleeKey(instruction);
  return key === "llvm.ubsantrap" || key.startsWith("__ubsan_handle_");
}

/** @param typeOf The type of the global variable with a key. */
export function survey(
  symbol: FunctionSymbol,
  layout: DataLayout,
  typeOf: (key: string) => Type | undefined,
): Survey {
  const definitions = new Array<Instruction | undefined>(symbol.slots).fill(undefined);
  const faults = new Map<number, Instruction>(), instructions: Instruction[] = [];
  const entries = new Uint32Array(symbol.blocks.length).fill(1, 0, 1);
  symbol.blocks.forEach((block, index) => {
    const report = block.find(isFaultReport);
    if (report) faults.set(index, report);
    else for (const target of block[block.length - 1].targets) entries[target]++;
    for (const instruction of block) {
      if (instruction.result >= 0) definitions[instruction.result] = instruction;
      if (!report) instructions.push(instruction);
    }
  });
  const declared = new Map<number, SourceVariable>(), calls: Instruction[] = [];
  const inMemory = new Set<number>(), marked = new Set<number>();
  const mentioned = new Set<string>(), addressed = new Set<string>();
  const escape = (operand: Operand): void => {
    if (operand.kind !== "local") return collectSymbols(operand, addressed);
    inMemory.add(operand.slot);
    const cast = definitions[operand.slot];
    const source = cast?.opcode === "bitcast" ? cast.operands[0] : undefined;
    if (source?.kind === "local" && !inMemory.has(source.slot)) escape(source);
  };
  const access = (pointer: Operand, type: Type): void => {
    if (pointer.kind === "global") mentioned.add(pointer.key);
    const held = pointer.kind === "global"
      ? typeOf(pointer.key)
      : pointer.kind === "local" && definitions[pointer.slot]?.opcode === "alloca"
      ? definitions[pointer.slot]!.subject
      : undefined;
    if (!held || !isScalar(type) || layout.bitsOf(held) !== layout.bitsOf(type)) escape(pointer);
  };
  const [uses, stores, signTests] = [0, 1, 2].map(() => new Uint32Array(symbol.slots));
  const volatiles = new Set<number>();
  for (const instruction of instructions) {
    const { opcode, operands } = instruction, [first, second] = operands;
    for (const operand of operands) if (operand.kind === "local") uses[operand.slot]++;
    if (opcode === "store" && second.kind === "local") stores[second.slot]++;
    if (opcode === "icmp" && first.kind === "local" && second.kind === "number" && !second.value) {
      signTests[first.slot]++;
    }
    const accessed = instruction.flags & Flag.volatile ? operands.at(-1)! : undefined;
    if (accessed?.kind === "local") volatiles.add(accessed.slot);
    if (opcode === "load") access(first, instruction.type);
    else if (opcode === "store") {
      escape(first);
      access(operands[1], first.type);
    } else if (opcode === "declare") {
      const variable = symbol.debug.variable(instruction.indices[0]);
      if (first.kind === "local") declared.set(first.slot, variable);
    } else if (opcode === "call") {
      const key = calleeKey(instruction), slot = markedSlot(instruction, definitions);
      if (slot >= 0) marked.add(slot);
      else operands.slice(key ? 1 : 0).forEach(escape);
      if (key) mentioned.add(key);
      calls.push(instruction);
    } else if (opcode !== "bitcast" || first.kind !== "local") {
      operands.forEach(escape);
      if (opcode === "alloca" && (first || !isScalar(instruction.subject!))) {
        inMemory.add(instruction.result);
      }
    }
  }
  for (const key of addressed) mentioned.add(key);
  const size = instructions.length, stableLoads = findStableLoads(symbol.blocks, symbol.slots);
  const counts = { entries, calls, mentioned, addressed, uses, stores, signTests, volatiles };
  return { definitions, declared, inMemory, marked, faults, stableLoads, ...counts, size };
}
