// Array values that remember a change instead of copying, so that a write costs constant time.

import { OutOfMemory } from "../support/errors.ts";
import { wrap } from "./bits.ts";
import type { ArrayValue } from "./term.ts";

export const ZERO_ARRAY: ArrayValue = { rest: 0n, cells: new Map() };

/** The longest spliced range that is ever written out cell by cell. */
const MOST_CELLS = 1n << 23n;

export type ArrayChange =
  | { readonly kind: "store"; readonly index: bigint; readonly value: bigint }
  | {
    readonly kind: "splice";
    readonly start: bigint;
    readonly count: bigint;
    readonly source: ArrayValue;
    readonly from: bigint;
    readonly indexWidth: number;
  };

class ChangedArray implements ArrayValue {
  readonly rest: bigint;
  listed: Map<bigint, bigint> | undefined = undefined;

  constructor(readonly before: ArrayValue, readonly change: ArrayChange) {
    this.rest = before.rest;
  }

  get cells(): ReadonlyMap<bigint, bigint> {
    return this.listed ??= listCells(this);
  }
}

function listCells(array: ArrayValue): Map<bigint, bigint> {
  const changes: ArrayChange[] = [];
  for (; array instanceof ChangedArray && !array.listed; array = array.before) {
    changes.push(array.change);
  }
  const cells = new Map(array.cells);
  for (const change of changes.reverse()) {
    if (change.kind === "store") cells.set(change.index, change.value);
    else spliceCells(cells, array.rest, change);
  }
  return cells;
}

function spliceCells(
  cells: Map<bigint, bigint>,
  rest: bigint,
  { start, count, source, from, indexWidth }: ArrayChange & { kind: "splice" },
): void {
  if (source.rest === rest) {
    for (const index of cells.keys()) {
      if (wrap(index - start, indexWidth) < count) cells.delete(index);
    }
  } else {
    if (count > MOST_CELLS) throw new OutOfMemory(`an array of ${count} cells`);
    for (let i = 0n; i < count; i++) cells.set(wrap(start + i, indexWidth), source.rest);
  }
  for (const [index, value] of source.cells) {
    const offset = wrap(index - from, indexWidth);
    if (offset < count) cells.set(wrap(start + offset, indexWidth), value);
  }
}

/** `array` after `change`. */
export function arrayChange(array: ArrayValue, change: ArrayChange): ArrayValue {
  return new ChangedArray(array, change);
}

/** The cell of `array` at `index`. */
export function readCell(array: ArrayValue, index: bigint): bigint {
  while (array instanceof ChangedArray && !array.listed) {
    const change: ArrayChange = array.change;
    array = array.before;
    if (change.kind === "store") {
      if (change.index === index) return change.value;
      continue;
    }
    const offset = wrap(index - change.start, change.indexWidth);
    if (offset < change.count) {
      array = change.source;
      index = wrap(change.from + offset, change.indexWidth);
    }
  }
  return array.cells.get(index) ?? array.rest;
}
