// Finds the loads whose variable cannot change while their value is in use. Most are like that, and
// their value can be the variable itself, with no temporary to create and fold away again.

import type { Instruction, Operand } from "../../../llvm/module.ts";

const WITH_EFFECTS = new Set(["load", "store", "br", "switch", "ret"]);
/** These may change any variable, or keep an operand for later. */
const BARRIERS = new Set(["call", "declare", "alloca", "phi", "atomicrmw", "cmpxchg", "va_arg"]);

/** By slot, 1 for the result of such a load. */
export function findStableLoads(
  blocks: readonly (readonly Instruction[])[],
  slots: number,
): Uint8Array {
  const home = new Int32Array(slots), stable = new Uint8Array(slots);
  /** The place in its block of the last step that needs a value; `Infinity` if not in the block. */
  const lastUse = new Float64Array(slots);
  blocks.forEach((block, index) => {
    for (const { result } of block) if (result >= 0) home[result] = index;
  });
  blocks.forEach((block, index) => {
    for (const { opcode, operands } of block) {
      for (const operand of operands) {
        if (operand.kind !== "local") continue;
        if (home[operand.slot] !== index || BARRIERS.has(opcode)) lastUse[operand.slot] = Infinity;
      }
    }
  });
  const nextStore = new Map<number | string, number>();
  const keyOf = (pointer: Operand): number | string =>
    pointer.kind === "local" ? pointer.slot : pointer.kind === "global" ? pointer.key : -1;
  for (const block of blocks) {
    let nextBarrier = block.length;
    if (nextStore.size > 0) nextStore.clear();
    for (let at = block.length - 1; at >= 0; at--) {
      const { opcode, operands, result } = block[at];
      if (opcode === "load" && result >= 0) {
        const change = Math.min(nextBarrier, nextStore.get(keyOf(operands[0])) ?? Infinity);
        stable[result] = Number(lastUse[result] <= change);
      } else if (opcode === "store") nextStore.set(keyOf(operands[1]), at);
      else if (BARRIERS.has(opcode)) nextBarrier = at;
      const until = WITH_EFFECTS.has(opcode) || result < 0 ? at : Math.max(at, lastUse[result]);
      for (const operand of operands) {
        if (operand.kind === "local") {
          lastUse[operand.slot] = Math.max(lastUse[operand.slot], until);
        }
      }
    }
  }
  return stable;
}
