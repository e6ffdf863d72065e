// A memory as an array value without listing it: most readers want a few of its 100,000 cells.

import type { ArrayValue } from "../term.ts";
import { Memory } from "./memory.ts";
import { fromWord, toWord } from "./word.ts";

type Cells = ReadonlyMap<bigint, bigint>;

class LazyCells implements Cells {
  #listed: Cells | undefined;

  constructor(readonly memory: Memory, readonly width: number) {}

  get(index: bigint): bigint | undefined {
    const word = this.memory.get(index);
    return word === this.memory.rest ? undefined : fromWord(word, this.width);
  }

  has(index: bigint): boolean {
    return this.get(index) !== undefined;
  }

  get size(): number {
    return this.#all().size;
  }

  keys(): MapIterator<bigint> {
    return this.#all().keys();
  }

  values(): MapIterator<bigint> {
    return this.#all().values();
  }

  entries(): MapIterator<[bigint, bigint]> {
    return this.#all().entries();
  }

  [Symbol.iterator](): MapIterator<[bigint, bigint]> {
    return this.entries();
  }

  forEach(visit: (cell: bigint, index: bigint, cells: Cells) => void): void {
    this.#all().forEach(visit);
  }

  #all(): Cells {
    return this.#listed ??= this.memory.toValue(this.width).cells;
  }
}

/** A memory of its own with the contents of `array`. */
export function memoryOf(array: ArrayValue, width: number, indexWidth: number): Memory {
  if (array.cells instanceof LazyCells) return array.cells.memory.copy();
  const memory = new Memory(toWord(array.rest, width), indexWidth);
  for (const [index, cell] of array.cells) memory.set(index, toWord(cell, width));
  return memory;
}

/** At least the number of `array.cells`, found without listing those of a view. */
export function extentOf({ cells }: ArrayValue): number {
  return cells instanceof LazyCells ? cells.memory.extent() : cells.size;
}

/** The contents of `memory`, which must not change any more. */
export function viewOfMemory(memory: Memory, width: number): ArrayValue {
  return { rest: fromWord(memory.rest, width), cells: new LazyCells(memory, width) };
}
