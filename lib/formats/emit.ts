// The entry to the writers. Whatever a format cannot hold is replaced by something that fails at
// least as often, and said aloud: an unreachable goal is always a proof of the program.

import type { System } from "../encode/system.ts";
import type { Program } from "../program/program.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";
import { writeAiger } from "./aiger/write.ts";
import { writeBtor2 } from "./btor2.ts";
import { writeDimspec } from "./dimspec/write.ts";
import { writeDot } from "./dot.ts";
import { withoutArrays } from "./finite.ts";
import { flattenWith } from "./flat.ts";
import { writeHorn } from "./horn.ts";
import { Legend } from "./legend.ts";
import { netlistOf } from "./netlist.ts";
import { isBulkWrite } from "./plain.ts";

export type EmitFormat = "dimspec" | "aiger" | "btor2" | "smt2" | "dot";

export interface EmitOptions {
  /** The most cells that one array keeps from step to step, where a format needs a finite model. */
  readonly cells?: number;
}

export interface Emitted {
  readonly bytes: Uint8Array;
  /** Reasons why a reachable failure may not be a bug. The file's comments have them too. */
  readonly warnings: readonly string[];
}

/** By default an array is kept whole up to this many cells. */
const WHOLE_CELLS = 256;
/** A longer one is inexact anyway, so it keeps few. */
const FIRST_CELLS = 32;

/** Writes `system`, the encoding of `program`. The same input gives the same bytes. */
export function emitSystem(
  program: Program,
  system: System,
  format: EmitFormat,
  options: EmitOptions = {},
): Emitted {
  const legend = new Legend(program, system);
  if (format === "dot") return { bytes: writeDot(program, system, legend), warnings: [] };

  const keepsArrays = (format === "btor2" || format === "smt2") && !carriesBulkWrites(system);
  const model = keepsArrays
    ? system
    : withoutArrays(system, capacities(program, system, options, legend), legend);
  return { bytes: write(model, format, legend), warnings: legend.warnings };
}

/** How many cells each array that is state keeps. Warns of those that need more. */
function capacities(
  program: Program,
  { locations }: System,
  { cells }: EmitOptions,
  legend: Legend,
): Map<Term, number> {
  const kept = new Map<Term, number>(), cut: string[] = [];
  for (const array of new Set(locations.flatMap(({ variables }) => variables))) {
    if (array.indexWidth === 0) continue;
    const needed = Math.min(program.names.get(array)?.cells ?? Infinity, 2 ** array.indexWidth);
    const most = cells ?? (needed <= WHOLE_CELLS ? needed : FIRST_CELLS);
    kept.set(array, Math.min(needed, most));
    if (needed <= most) continue;
    cut.push(program.names.has(array) ? legend.name(array) : "the call stack or other memory");
  }
  if (cut.length > 0) {
    legend.warn(
      `a capacity of ${cells ?? FIRST_CELLS} cells holds for ${[...new Set(cut)].join(", ")}; ` +
        "other cells read as arbitrary values, so a reachable failure may not be a bug; " +
        "--cells raises it",
    );
  }
  return kept;
}

function write(system: System, format: Exclude<EmitFormat, "dot">, legend: Legend): Uint8Array {
  if (format === "smt2") return writeHorn(system, legend);
  const flat = flattenWith(legend, system);
  if (format === "btor2") return writeBtor2(flat, legend);
  return (format === "aiger" ? writeAiger : writeDimspec)(netlistOf(flat, legend), legend.notes);
}

/** Whether some step hands the next one an array that plain reads and writes cannot express. */
function carriesBulkWrites({ locations }: System): boolean {
  const values = locations.flatMap(({ transitions }) =>
    transitions.flatMap(({ values }) => values)
  );
  return postOrder(values, (term) => term.indexWidth === 0).some(isBulkWrite);
}
