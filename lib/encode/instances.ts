// An invariant that holds for every index is used through a few instances: at the cells that the
// formula at hand reads. Any choice of instances is sound.

import { isConstant, readThrough } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { postOrder, substitution } from "../term/walk.ts";

/** Writes looked through to find the cell that a read may come from. */
const WRITES_PER_STEP = 16;

/** The `row` in an index of the form `row * size + offset`: an array of structs, seen as bytes. */
export function rowOf(index: Term): Term | undefined {
  const start = index.op === "add" && isConstant(index.args[1]) ? index.args[0] : index;
  return start.op === "mul" && isConstant(start.args[1]) ? start.args[0] : undefined;
}

/** The indices at which `goal` reads arrays, and their rows. */
export function readIndices(goal: Term): Term[] {
  const reads = postOrder([goal]).filter(({ op }) => op === "select");
  const unfolded = postOrder(reads.map((read) => readThrough(read, WRITES_PER_STEP)));
  const indices = unfolded.filter(({ op }) => op === "select").map(({ args }) => args[1]);
  return [...new Set([...indices, ...indices.flatMap((index) => rowOf(index) ?? [])])];
}

/** `fact` with each of the `quantified` variables set, in turn, to each index that `goal` reads. */
export function instancesFor(fact: Term, quantified: readonly Term[], goal: Term): Term[] {
  if (quantified.length === 0) return [];
  return readIndices(goal).flatMap((index) =>
    quantified.filter((cell) => cell.width === index.width && cell !== index)
      .map((cell) => substitution(new Map([[cell, index]]))(fact))
  );
}
