// One object as variables, and how to read and write any of its bytes at any offset.

import {
  add,
  allOf,
  and,
  concat,
  constant,
  eq,
  extract,
  FALSE,
  ite,
  mul,
  or,
  select,
  store,
  sub,
  TRUE,
  ule,
  ult,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { type Index, type Span, sumOf } from "../address.ts";
import { countOf, gcd, isExact, modulo, type Offsets } from "../analysis/offsets.ts";
import type { MemoryObject } from "../object.ts";
import type { Slot } from "./placement.ts";
import { inside, outside, type Shape, type Table } from "./shape.ts";

/** An offset in an object: `offset` plus the `indices`, which is known to be one of `within`. */
export interface Place {
  readonly offset: number;
  readonly indices: readonly Index[];
  readonly within: Offsets;
}

/** The bytes of an access from `at` on that are `bytes` bytes from `from` of a cell or of a row. */
export interface Part {
  readonly variable: Term;
  readonly row: Term | undefined;
  readonly at: number;
  readonly from: number;
  readonly bytes: number;
}

/** The new values of variables, over their old ones. */
export type Changes = Map<Term, Term>;

export interface Geometry {
  readonly bigEndian: boolean;
  readonly pointerBits: number;
  /** The bits of a row number. */
  readonly rowBits: number;
}

/** The first index in `items`, which are in order, whose end is above `offset`. */
export function firstEndingAfter<T>(
  items: readonly T[],
  offset: number,
  endOf: (item: T) => number,
): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (endOf(items[middle]) > offset) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The `bytes` bytes of `term` from byte `from` on, in the order of memory. */
export function bytesOf(term: Term, from: number, bytes: number, bigEndian: boolean): Term {
  return extract(term, bigEndian ? term.width - 8 * (from + bytes) : 8 * from, 8 * bytes);
}

/** The value that has `pieces` one after the other in memory. */
export function joined(pieces: readonly Term[], bigEndian: boolean): Term {
  return pieces.reduce((sofar, next) => bigEndian ? concat(sofar, next) : concat(next, sofar));
}

/** `bytes` bytes that have each piece at its offset, in order, and zeros between. */
export function assembled(
  pieces: readonly (readonly [number, Term])[],
  bytes: number,
  bigEndian: boolean,
): Term {
  const all: Term[] = [];
  let end = 0;
  for (const [at, piece] of pieces) {
    if (at > end) all.push(constant(0, 8 * (at - end)));
    all.push(piece);
    end = at + piece.width / 8;
  }
  if (end < bytes) all.push(constant(0, 8 * (bytes - end)));
  return joined(all, bigEndian);
}

export class Instance {
  /** The term for each of the shape's cells and columns: a variable, or what it always holds. */
  cells: readonly Term[] = [];
  columns: readonly (readonly Term[])[] = [];
  /** Whether it is alive, for all but static objects. */
  alive: Term = TRUE;
  /** Whether it has ever been alive, for heap blocks that are reused. */
  hasLived: Term = TRUE;
  /** Whether another object has come to life since its death, and so may have its address. */
  isOverbuilt: Term = FALSE;
  /** The line where its last life ended, for findings alone; 0 if that is not known. */
  endedAt: Term = constant(0, 32);
  /** Its size is `count` times `unit` bytes. */
  count: Term;
  /** Its address: the middle of its slot, unless it `isPlaced`. */
  base: Term;
  /** Whether it has a real address, which other objects may be right next to. */
  isPlaced: boolean = false;
  /** Whether its cells and columns are not variables. */
  isFixed: boolean = false;

  constructor(
    readonly object: MemoryObject,
    readonly name: string,
    readonly shape: Shape,
    readonly geometry: Geometry,
    readonly unit: number,
    readonly slot: Slot,
  ) {
    this.count = constant(1, geometry.pointerBits);
    this.base = constant(slot.base, geometry.pointerBits);
  }

  get size(): Term {
    return mul(this.count, constant(this.unit, this.count.width));
  }

  /** The address of the byte at `offset`. */
  address(offset: number = 0): Term {
    return add(this.base, constant(offset, this.base.width));
  }

  /** Whether `pointer` points into this object or just past it; in a slot, anywhere near it. */
  owns(pointer: Term): Term {
    if (this.isPlaced) return ule(sub(pointer, this.base), this.size);
    const { bits } = this.slot;
    const high = (term: Term): Term => extract(term, bits, term.width - bits);
    return eq(high(pointer), high(this.base));
  }

  /** Whether `pointer` is the address of one of its bytes, or its own if it has none. */
  contains(pointer: Term): Term {
    return or(eq(pointer, this.base), ult(sub(pointer, this.base), this.size));
  }

  /** The parts of `bytes` bytes at a known offset, in order. */
  partsAt(offset: number, bytes: number): Part[] {
    const { cells, tables } = this.shape, end = offset + bytes, parts: Part[] = [];
    const first = firstEndingAfter(cells, offset, (cell) => cell.end);
    for (let i = first; i < cells.length && cells[i].start < end; i++) {
      parts.push(overlap(this.cells[i], undefined, cells[i], offset, end, offset));
    }
    for (const table of tables) {
      const from = Math.max(offset, table.start), to = Math.min(end, table.end);
      if (from < to) parts.push(...this.#partsInTable(table, from, [], to - from, from - offset));
    }
    return tables.length > 0 ? parts.sort((a, b) => a.at - b.at) : parts;
  }

  /** The row of `table` that the byte at `offset` plus `indices` is in. */
  rowAt(table: Table, offset: number, indices: readonly Index[]): Term {
    const first = Math.floor((offset - table.start) / table.stride);
    return sumOf(constant(first, this.geometry.rowBits), indices, table.stride);
  }

  read(place: Place, bytes: number): Term {
    const { bigEndian } = this.geometry;
    const valueOf = (parts: readonly Part[]): Term =>
      assembled(
        parts.map(({ variable, row, at, from, bytes }) =>
          [at, bytesOf(row ? select(variable, row) : variable, from, bytes, bigEndian)] as const
        ),
        bytes,
        bigEndian,
      );
    const [last, ...others] = this.#cases(place, bytes).reverse();
    return others.reduce(
      (rest, { when, parts }) => ite(when, valueOf(parts), rest),
      valueOf(last.parts),
    );
  }

  /** Adds to `changes` the write of `value` that happens if `guard` holds. */
  write(place: Place, value: Term, guard: Term, changes: Changes): void {
    if (this.isFixed) return;
    const { bigEndian } = this.geometry;
    for (const { when, parts } of this.#cases(place, value.width / 8)) {
      for (const { variable, row, at, from, bytes } of parts) {
        const current = changes.get(variable) ?? variable,
          old = row ? select(current, row) : current;
        const rest = old.width / 8 - from - bytes;
        const updated = joined([
          ...from > 0 ? [bytesOf(old, 0, from, bigEndian)] : [],
          bytesOf(value, at, bytes, bigEndian),
          ...rest > 0 ? [bytesOf(old, from + bytes, rest, bigEndian)] : [],
        ], bigEndian);
        changes.set(
          variable,
          ite(and(guard, when), row ? store(current, row, updated) : updated, current),
        );
      }
    }
  }

  /** The ways in which an access can fall on the variables; exactly one applies. */
  #cases({ offset, indices, within }: Place, bytes: number): { when: Term; parts: Part[] }[] {
    if (isExact(within)) return [{ when: TRUE, parts: this.partsAt(within.low, bytes) }];
    const { pointerBits } = this.geometry, modulus = gcd(...indices.map(({ scale }) => scale));
    const steps = sumOf(constant(0, pointerBits), indices, modulus);
    const stepsTo = (target: number): Term => constant((target - offset) / modulus, pointerBits);
    const tables = this.shape.tables.filter(({ stride }) => modulus % stride === 0);
    const cases = [...outside(within, bytes, tables)]
      .map((target) => ({ when: eq(steps, stepsTo(target)), parts: this.partsAt(target, bytes) }));
    for (const table of tables) {
      const taken = inside(within, bytes, table);
      if (!taken) continue;
      const from = sumOf(constant((offset - taken.low) / modulus, pointerBits), indices, modulus);
      const count = Math.min(countOf(taken), 2 ** (pointerBits - 1));
      const when = countOf(taken) === countOf(within) && taken.low === within.low
        ? []
        : [ult(from, constant(count, pointerBits))];
      cases.push({
        when: allOf(when),
        parts: this.#partsInTable(table, offset, indices, bytes, 0),
      });
    }
    return cases;
  }

  #partsInTable(
    table: Table,
    offset: number,
    indices: readonly Index[],
    bytes: number,
    at: number,
  ): Part[] {
    const variables = this.columns[this.shape.tables.indexOf(table)], parts: Part[] = [];
    const end = offset + bytes;
    for (
      let row = offset - modulo(offset - table.start, table.stride);
      row < end;
      row += table.stride
    ) {
      const number = this.rowAt(table, row, indices);
      table.columns.forEach((column, i) => {
        const span = { start: row + column.start, end: row + column.end };
        if (span.start >= end || span.end <= offset) return;
        parts.push(overlap(variables[i], number, span, offset, end, offset - at));
      });
    }
    return parts;
  }
}

/** The part of the bytes from `start` to `end` that lies in `span`; the access starts at `origin`. */
function overlap(
  variable: Term,
  row: Term | undefined,
  span: Span,
  start: number,
  end: number,
  origin: number,
): Part {
  const from = Math.max(start, span.start), to = Math.min(end, span.end);
  return { variable, row, at: from - origin, from: from - span.start, bytes: to - from };
}
