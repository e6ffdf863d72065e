// The first contents of an object with an initialiser, cut like its variables.

import { constant, filled, store } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Span } from "../address.ts";
import type { Datum } from "../object.ts";
import { assembled, bytesOf, firstEndingAfter, type Instance } from "./instance.ts";
import type { Table } from "./shape.ts";

const endOf = ({ offset, value }: Datum): number => offset + value.width / 8;

function dataOf({ object: { content } }: Instance): readonly Datum[] {
  return typeof content === "string" ? [] : content;
}

export function initialCell(instance: Instance, { start, end }: Span): Term {
  const data = dataOf(instance), { bigEndian } = instance.geometry, pieces: [number, Term][] = [];
  for (let i = firstEndingAfter(data, start, endOf); i < data.length && data[i].offset < end; i++) {
    const from = Math.max(start, data[i].offset), to = Math.min(end, endOf(data[i]));
    pieces.push([
      from - start,
      bytesOf(data[i].value, from - data[i].offset, to - from, bigEndian),
    ]);
  }
  return assembled(pieces, end - start, bigEndian);
}

export function initialColumn(instance: Instance, table: Table, column: Span): Term {
  const { rowBits } = instance.geometry, zero = constant(0, 8 * (column.end - column.start));
  let array = filled(zero, rowBits), row = 0;
  for (const datum of dataOf(instance)) {
    row = Math.max(row, Math.floor((datum.offset - table.start) / table.stride));
    for (; table.start + row * table.stride < Math.min(endOf(datum), table.end); row++) {
      const start = table.start + row * table.stride;
      const value = initialCell(instance, { start: start + column.start, end: start + column.end });
      if (value !== zero) array = store(array, constant(row, rowBits), value);
    }
  }
  return array;
}
