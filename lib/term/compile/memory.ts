// Arrays in compiled code. Between steps an array is a `Memory`: pages that are shared with its
// copies until one writes. Within a step it is a chain of edits over one, so that old and new
// values exist side by side; the step's end applies the chain, in place where it can.

import type { ArrayValue } from "../term.ts";
import { fromWord, type Word } from "./word.ts";

const PAGE_BITS = 6;
const PAGE_SIZE = 1 << PAGE_BITS;
/** Pages below this number are found in a list, the others in a map. */
const NEAR_PAGES = 1 << 16;
/** A splice of more cells than this is recorded, and copied page by page when it is read. */
const EAGER_CELLS = 256n;

/** An array within a step. An index is an unsigned integer: a BigInt above 32 bits. */
export type Cells = Memory | Stored | Spliced;

interface Page {
  readonly cells: Word[];
  /** The memory that may write here without copying first has the same token. */
  readonly owner: object;
}

/** `count` cells from `start` on that equal those of `source` from `from` on. */
interface Window {
  readonly start: bigint;
  readonly count: bigint;
  readonly source: Memory;
  readonly from: bigint;
}

export class Memory {
  #near: (Page | undefined)[] = [];
  #far: Map<number | bigint, Page> | undefined = undefined;
  /** What lies under absent pages, oldest first; under them all lies `rest`. */
  #windows: readonly Window[] = [];
  #token: object = {};

  constructor(readonly rest: Word, readonly indexWidth: number) {}

  get(index: Word): Word {
    const at = Number(index);
    const page = at < NEAR_PAGES * PAGE_SIZE
      ? this.#near[at >> PAGE_BITS]
      : this.#far?.get(pageNumber(index));
    if (page !== undefined) return page.cells[offsetOf(index, at)];
    if (this.#windows.length === 0) return this.rest;
    return this.#ownPage(pageNumber(index)).cells[offsetOf(index, at)];
  }

  set(index: Word, value: Word): void {
    const at = Number(index);
    let page = at < NEAR_PAGES * PAGE_SIZE ? this.#near[at >> PAGE_BITS] : undefined;
    if (page === undefined || page.owner !== this.#token) page = this.#ownPage(pageNumber(index));
    page.cells[offsetOf(index, at)] = value;
  }

  /** An independent array with the same contents, at the cost of its page table. */
  copy(): Memory {
    const twin = new Memory(this.rest, this.indexWidth);
    twin.#near = this.#near.slice();
    twin.#far = this.#far && new Map(this.#far);
    twin.#windows = this.#windows;
    this.#token = {};
    return twin;
  }

  /** Copies a range in. `window.source` must never change afterwards. */
  splice(window: Window): void {
    const { start, count, source, from } = window;
    if (count <= EAGER_CELLS) {
      for (let k = 0n; k < count; k++) {
        this.set(this.#wrap(start + k), source.get(this.#wrap(from + k)));
      }
      return;
    }
    for (const index of this.#pagedIndices()) {
      const offset = this.#wrap(index - start);
      if (offset < count) this.set(index, source.get(this.#wrap(from + offset)));
    }
    const visible = (old: Window): boolean => this.#wrap(old.start - start) + old.count > count;
    this.#windows = [...this.#windows.filter(visible), window];
  }

  /** The contents as a value. Its size is that of the ranges which differ from `rest`. */
  toValue(width: number): ArrayValue {
    const cells = new Map<bigint, bigint>();
    // Reading may add pages, so the indices are listed first.
    for (const index of [...this.#indicesBesides(this.rest)]) {
      const word = this.get(index);
      if (word !== this.rest) cells.set(index, fromWord(word, width));
    }
    return { rest: fromWord(this.rest, width), cells };
  }

  /** At least the number of cells that `toValue` has to list. */
  extent(): number {
    const paged = (this.#near.filter(Boolean).length + (this.#far?.size ?? 0)) * PAGE_SIZE;
    return this.#windows.reduce((sum, { count, source }) => {
      return sum + (source.rest === this.rest ? source.extent() : Number(count));
    }, paged);
  }

  /** Every index whose cell may differ from `rest`, the caller's. */
  *#indicesBesides(rest: Word): Generator<bigint> {
    yield* this.#pagedIndices();
    for (const { start, count, source, from } of this.#windows) {
      if (source.rest !== rest) {
        for (let k = 0n; k < count; k++) yield this.#wrap(start + k);
      } else {
        for (const index of source.#indicesBesides(rest)) yield this.#wrap(index - from + start);
      }
    }
  }

  *#pagedIndices(): Generator<bigint> {
    const size = BigInt(Math.min(PAGE_SIZE, 2 ** this.indexWidth));
    const numbers: Word[] = [...this.#far?.keys() ?? []];
    this.#near.forEach((page, number) => page && numbers.push(number));
    for (const number of numbers) {
      const first = BigInt(number) << BigInt(PAGE_BITS);
      for (let k = 0n; k < size; k++) yield first + k;
    }
  }

  #wrap(index: bigint): bigint {
    return BigInt.asUintN(this.indexWidth, index);
  }

  #underneath(index: bigint): Word {
    for (let k = this.#windows.length - 1; k >= 0; k--) {
      const { start, count, source, from } = this.#windows[k];
      const offset = this.#wrap(index - start);
      if (offset < count) return source.get(this.#wrap(from + offset));
    }
    return this.rest;
  }

  #ownPage(number: Word): Page {
    const near = typeof number === "number" && number < NEAR_PAGES;
    const old = near ? this.#near[number] : this.#far?.get(number);
    if (old?.owner === this.#token) return old;
    const page = { cells: old?.cells.slice() ?? this.#blankPage(number), owner: this.#token };
    if (near) {
      while (this.#near.length < number) this.#near.push(undefined);
      this.#near[number] = page;
    } else (this.#far ??= new Map()).set(number, page);
    return page;
  }

  #blankPage(number: Word): Word[] {
    const cells = new Array<Word>(PAGE_SIZE).fill(this.rest);
    if (this.#windows.length === 0) return cells;
    const first = BigInt(number) << BigInt(PAGE_BITS);
    const { start, count, source, from } = this.#windows.at(-1)!;
    const offset = this.#wrap(first - start), origin = Number(this.#wrap(from + offset));
    // Most pages lie wholly in the newest window, and need no BigInt for each cell.
    const plain = offset + BigInt(PAGE_SIZE) <= count &&
      origin + PAGE_SIZE <= Math.min(2 ** this.indexWidth, Number.MAX_SAFE_INTEGER);
    return cells.map((_, k) =>
      plain ? source.get(origin + k) : this.#underneath(first + BigInt(k))
    );
  }
}

/** A `number` whenever the index is exact as one, so that both types of index find one page. */
function pageNumber(index: Word): Word {
  const at = Number(index);
  if (at <= Number.MAX_SAFE_INTEGER) return Math.floor(at / PAGE_SIZE);
  return BigInt(index) >> BigInt(PAGE_BITS);
}

function offsetOf(index: Word, asNumber: number): number {
  if (asNumber <= Number.MAX_SAFE_INTEGER) return asNumber & (PAGE_SIZE - 1);
  return Number(BigInt.asUintN(PAGE_BITS, BigInt(index)));
}

/** `base` with one cell changed. */
export class Stored {
  constructor(readonly base: Cells, readonly index: Word, readonly value: Word) {}
}

/** `base` with a range changed. */
export class Spliced {
  readonly window: Window;

  constructor(readonly base: Cells, start: Word, count: Word, source: Cells, from: Word) {
    // A copy, because the memory under `source` may be written before this edit is applied.
    this.window = {
      start: BigInt(start),
      count: BigInt(count),
      source: detach(source),
      from: BigInt(from),
    };
  }
}

/** The cell of `array` at `index`. */
export function load(array: Cells, index: Word): Word {
  for (; !(array instanceof Memory); array = array.base) {
    if (array instanceof Stored) {
      if (array.index === index) return array.value;
    } else {
      const { start, count, source, from } = array.window;
      const offset = BigInt.asUintN(source.indexWidth, BigInt(index) - start);
      if (offset < count) return source.get(BigInt.asUintN(source.indexWidth, from + offset));
    }
  }
  return array.get(index);
}

/** The contents of `array` in a memory of their own. */
export function detach(array: Cells): Memory {
  return applyEdits(array, undefined);
}

/** The contents of `array`, made in place if it edits `dead`, whose old value nobody needs. */
export function applyEdits(array: Cells, dead: Memory | undefined): Memory {
  if (array === dead) return dead;
  if (array instanceof Stored && array.base === dead) {
    dead.set(array.index, array.value);
    return dead;
  }
  const edits: (Stored | Spliced)[] = [];
  for (; !(array instanceof Memory); array = array.base) edits.push(array);
  const memory = array === dead ? array : array.copy();
  for (const edit of edits.reverse()) {
    if (edit instanceof Stored) memory.set(edit.index, edit.value);
    else memory.splice(edit.window);
  }
  return memory;
}
