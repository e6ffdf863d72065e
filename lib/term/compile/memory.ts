// Arrays in compiled code. Between steps an array is a `Memory`: pages that are shared with its
// copies until one writes. Within a step it is a chain of edits over one, so that old and new
// values exist side by side; the step's end applies the chain, in place where it can.

import type { ArrayValue } from "../term.ts";
import { fromWord, type Word } from "./word.ts";

const PAGE_BITS = 6;
const PAGE_SIZE = 1 << PAGE_BITS;
/** Pages come in books, so that a copy of a large memory starts with a short list. */
const BOOK_BITS = 7;
const BOOK_SIZE = 1 << BOOK_BITS;
/** Cells below this index are found through books, the others through a map of pages. */
const NEAR_CELLS = 1 << 26;
/** A splice of more cells than this is recorded, and copied page by page when it is read. */
const EAGER_CELLS = 256n;

/** An array within a step. Its indices are unsigned, and equal ones have the same type. */
export type Cells = Memory | Stored | Spliced;

/** A page of cells, or a book of pages. */
interface Part<T> {
  readonly items: T[];
  /** The memory that may write here without copying first has the same token. */
  readonly owner: object;
}

type Page = Part<Word>;
type Book = Part<Page | undefined>;

/** `count` cells from `start` on that equal those of `source` from `from` on. */
interface Window {
  readonly start: bigint;
  readonly count: bigint;
  readonly source: Memory;
  readonly from: bigint;
}

export class Memory {
  #books: (Book | undefined)[] = [];
  #far: Map<number | bigint, Page> | undefined = undefined;
  /** What lies under absent pages, oldest first; under them all lies `rest`. */
  #windows: readonly Window[] = [];
  #token: object = {};

  constructor(readonly rest: Word, readonly indexWidth: number) {}

  get(index: Word): Word {
    if (typeof index === "number" && index < NEAR_CELLS) {
      const page = this.#nearPage(index >> PAGE_BITS);
      if (page !== undefined) return page.items[index & (PAGE_SIZE - 1)];
    }
    const number = pageNumber(index);
    const page = this.#page(number) ??
      (this.#windows.length > 0 ? this.#ownPage(number) : undefined);
    return page ? page.items[offsetOf(index)] : this.rest;
  }

  set(index: Word, value: Word): void {
    if (typeof index === "number" && index < NEAR_CELLS) {
      const page = this.#nearPage(index >> PAGE_BITS);
      if (page !== undefined && page.owner === this.#token) {
        page.items[index & (PAGE_SIZE - 1)] = value;
        return;
      }
    }
    this.#ownPage(pageNumber(index)).items[offsetOf(index)] = value;
  }

  /** An independent array with the same contents, at the cost of its page table. */
  copy(): Memory {
    const twin = new Memory(this.rest, this.indexWidth);
    twin.#books = this.#books.slice();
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
    const paged = this.#pageNumbers().length * PAGE_SIZE;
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
    for (const number of this.#pageNumbers()) {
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

  #pageNumbers(): Word[] {
    const numbers: Word[] = [...this.#far?.keys() ?? []];
    this.#books.forEach((book, b) => {
      book?.items.forEach((page, k) => page && numbers.push(b * BOOK_SIZE + k));
    });
    return numbers;
  }

  #nearPage(number: number): Page | undefined {
    const books = this.#books, at = number >> BOOK_BITS;
    return at < books.length ? books[at]?.items[number & (BOOK_SIZE - 1)] : undefined;
  }

  #page(number: Word): Page | undefined {
    return isNear(number) ? this.#nearPage(number) : this.#far?.get(number);
  }

  #ownPage(number: Word): Page {
    const old = this.#page(number), owner = this.#token;
    if (old?.owner === owner) return old;
    const page = { items: old?.items.slice() ?? this.#blankPage(number), owner };
    if (!isNear(number)) {
      (this.#far ??= new Map()).set(number, page);
      return page;
    }
    const books = this.#books, at = number >> BOOK_BITS;
    while (books.length <= at) books.push(undefined);
    if (books[at]?.owner !== owner) books[at] = { items: books[at]?.items.slice() ?? [], owner };
    books[at].items[number & (BOOK_SIZE - 1)] = page;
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

function isNear(page: Word): page is number {
  return typeof page === "number" && page < NEAR_CELLS / PAGE_SIZE;
}

function offsetOf(index: Word): number {
  return typeof index === "number" ? index & (PAGE_SIZE - 1) : Number(index % BigInt(PAGE_SIZE));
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
