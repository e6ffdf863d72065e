// Bit patterns as C reads them.

import type { Interpretation } from "../program/program.ts";
import { toSigned } from "../term/bits.ts";
import { showFloat } from "../term/float/format.ts";
import type { Value } from "../term/term.ts";

/** More cells of an array than this are not listed. */
const SHOWN_CELLS = 16;

/** `value` as people read it: `-1`, `0.1`, `NULL` or `{[3] = 7, others 0}`. */
export function showValue(value: Value, width: number, interpretation: Interpretation): string {
  if (typeof value !== "bigint") {
    const show = (cell: bigint): string => showValue(cell, width, interpretation);
    const cells = [...value.cells].filter(([, cell]) => cell !== value.rest)
      .sort(([a], [b]) => a < b ? -1 : 1);
    const listed = cells.slice(0, SHOWN_CELLS).map(([at, cell]) => `[${at}] = ${show(cell)}`);
    if (cells.length > SHOWN_CELLS) listed.push(`${cells.length - SHOWN_CELLS} more`);
    return `{${[...listed, `${cells.length ? "others" : "all"} ${show(value.rest)}`].join(", ")}}`;
  }
  switch (interpretation) {
    case "signed":
      return String(toSigned(value, width));
    case "unsigned":
    case "bool":
      return String(value);
    case "float":
      return showFloat(value, width);
    case "pointer":
      return value === 0n ? "NULL" : `0x${value.toString(16)}`;
  }
}
