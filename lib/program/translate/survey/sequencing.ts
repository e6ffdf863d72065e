// Finds the parts of expressions that C leaves unordered. Clang emits the operands of an instruction
// one after the other, so each is a stretch of instructions.

import { BINARY_OPCODES } from "../../../llvm/instructions.ts";
import type { FunctionSymbol, Instruction } from "../../../llvm/module.ts";
import type { Survey } from "./survey.ts";

/** One operand of an instruction with several. */
export interface Part {
  readonly expression: Instruction;
  readonly index: number;
}

const UNORDERED = new Set([...BINARY_OPCODES, "icmp", "fcmp", "call", "store", "getelementptr"]);

export class Sequencing {
  /** The parts that each instruction is in. */
  readonly parts = new Map<Instruction, Part[]>();
  /** The expressions that start at each instruction. */
  readonly starts = new Map<Instruction, Instruction[]>();
  /** Assignments such as `i = i++`, whose value has stored to the same variable on the way. */
  readonly doubleStores = new Set<Instruction>();

  constructor(symbol: FunctionSymbol, readonly survey: Survey) {
    const all = inOrderOfText(symbol), places = new Map(all.map((one, at) => [one, at]));
    // The length of an array is computed once, long before the expressions that use it.
    const lengths = all.flatMap((one) => one.opcode === "alloca" ? [...this.#treeOf(one)] : []);
    const earlier = new Set(lengths);
    for (const expression of all.filter(({ opcode }) => UNORDERED.has(opcode))) {
      const stretches = this.#producersOf(expression).flatMap((producer) => {
        const tree = this.#treeOf(producer).difference(earlier);
        const own = [...tree].flatMap((one) => places.get(one) ?? []);
        if (own.length === 0) return [];
        let last = Math.max(...own);
        // The store of `i++` follows the load that is its value.
        for (let at = last + 1; at < places.get(expression)!; at++) {
          if (!this.#producersOf(all[at]).some((used) => tree.has(used))) continue;
          tree.add(all[at]);
          if (all[at].opcode === "store") last = at;
        }
        return [{ first: Math.min(...own), last }];
      }).sort((a, b) => a.first - b.first);
      if (expression.opcode === "store") this.#findDoubleStore(expression, all, places);
      if (
        stretches.length < 2 || stretches.some(({ first }, i) => first <= stretches[i - 1]?.last)
      ) continue;
      const start = all[stretches[0].first];
      this.starts.set(start, [...this.starts.get(start) ?? [], expression]);
      stretches.forEach(({ first, last }, index) => {
        for (const one of all.slice(first, last + 1)) {
          this.parts.set(one, [...this.parts.get(one) ?? [], { expression, index }]);
        }
      });
    }
  }

  #producersOf({ operands }: Instruction): Instruction[] {
    return operands.flatMap((operand) =>
      operand.kind === "local" ? this.survey.definitions[operand.slot] ?? [] : []
    );
  }

  /** @param isOpaque Whether the operands of an instruction are left out. */
  #treeOf(root: Instruction, isOpaque?: (one: Instruction) => boolean): Set<Instruction> {
    const tree = new Set([root]);
    for (const one of tree) {
      for (const used of isOpaque?.(one) ? [] : this.#producersOf(one)) tree.add(used);
    }
    return tree;
  }

  #findDoubleStore(
    store: Instruction,
    all: readonly Instruction[],
    places: ReadonlyMap<Instruction, number>,
  ): void {
    // A call and a condition are sequence points.
    const tree = this.#treeOf(
      store,
      ({ opcode, operands: [callee] }) =>
        opcode === "phi" ||
        (opcode === "call" && !("key" in callee && callee.key.startsWith("llvm."))),
    );
    const isSame = ({ operands }: Instruction): boolean =>
      JSON.stringify(operands.at(-1), ["kind", "slot", "key"]) ===
        JSON.stringify(store.operands[1], ["kind", "slot", "key"]) &&
      store.operands[1].kind !== "expression";
    const loads = [...tree].filter((one) => one.opcode === "load" && isSame(one));
    const isStepped = (load: Instruction): boolean =>
      all.slice(places.get(load), places.get(store)).some((other) =>
        other.opcode === "store" && isSame(other) && this.#treeOf(other).has(load)
      );
    if (loads.some(isStepped)) this.doubleStores.add(store);
  }
}

/** Blocks are numbered as they are first mentioned; this is each before the ones that it leads to. */
function inOrderOfText({ blocks }: FunctionSymbol): Instruction[] {
  const finished: number[] = [], seen = new Set([0]), stack = [{ index: 0, edge: 0 }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1], target = blocks[top.index].at(-1)!.targets.at(-++top.edge);
    if (target === undefined) finished.push(stack.pop()!.index);
    else if (!seen.has(target)) stack.push({ index: target, edge: 0 }), seen.add(target);
  }
  return finished.reverse().flatMap((index) => blocks[index]);
}
