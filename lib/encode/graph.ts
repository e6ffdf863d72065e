// What the encoder needs to know of a program's shape: an order of its blocks, where steps end,
// and how long each variable matters.

import type { Block, Edge, Program } from "../program/program.ts";
import { reversePostOrder } from "../support/graph.ts";
import { FALSE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";

export interface BlockOrder {
  /** Reachable blocks in reverse post-order: only edges into a loop head go backwards. */
  readonly blocks: readonly number[];
  /** Each block's place in `blocks`. */
  readonly rank: Int32Array;
  /** Every cycle passes one of these, in an irreducible graph too. */
  readonly loopHeads: ReadonlySet<number>;
}

export function orderBlocks({ blocks }: Program): BlockOrder {
  const edgesOf = (block: number): Edge[] =>
    blocks[block].edges.filter(({ condition }) => condition !== FALSE);
  const order = reversePostOrder(0, edgesOf), loopHeads = new Set<number>();
  const rank = new Int32Array(blocks.length).fill(-1);
  order.forEach((block, place) => {
    rank[block] = place;
    for (const { target } of edgesOf(block)) if (rank[target] >= 0) loopHeads.add(target);
  });
  return { blocks: order, rank, loopHeads };
}

/** The variables that a block reads before it writes them, and those that it writes. */
function accesses(program: Program, block: Block): { reads: Term[]; writes: Set<Term> } {
  const reads: Term[] = [], writes = new Set<Term>(), seen = new Set<Term>();
  const read = (...roots: Term[]): void => {
    for (const term of postOrder(roots, (term) => term.op === "const" || seen.has(term))) {
      seen.add(term);
      if (term.op === "var" && !writes.has(term)) reads.push(term);
    }
  };
  for (const statement of block.statements) {
    switch (statement.kind) {
      case "assign":
        read(statement.value);
        writes.add(statement.variable);
        break;
      case "input":
        writes.add(program.inputs[statement.input].variable);
        break;
      case "assume":
        read(statement.condition);
        break;
      case "check":
        read(statement.fails);
        break;
      case "recall":
        read(...statement.values.values());
        break;
      case "note":
        break;
    }
  }
  for (const edge of block.edges) read(edge.condition);
  return { reads, writes };
}

/**
 * For each variable that outlives a block, the rank of the last block that may read it within a
 * step; `Infinity` if it may be live where a step ends.
 */
export function lastUses(
  program: Program,
  order: BlockOrder,
  cuts: ReadonlySet<number>,
): Map<Term, number> {
  const predecessors: number[][] = program.blocks.map(() => []);
  const writes: Set<Term>[] = [];
  const readers = new Map<Term, number[]>();
  for (const index of order.blocks) {
    const block = program.blocks[index];
    for (const { target } of block.edges) predecessors[target].push(index);
    const access = accesses(program, block);
    writes[index] = access.writes;
    for (const variable of access.reads) {
      if (!readers.get(variable)?.push(index)) readers.set(variable, [index]);
    }
  }
  const uses = new Map<Term, number>();
  const visitor = new Int32Array(program.blocks.length).fill(-1);
  for (const [variable, live] of readers) {
    let last = order.rank[live[live.length - 1]];
    // A read far from any write would be searched for through the whole program, once for each
    // variable. Keeping a variable is always sound, so the search may stop early.
    for (let budget = 200; live.length > 0 && last < Infinity; budget--) {
      const block = live.pop()!;
      if (cuts.has(block) || budget === 0) last = Infinity;
      for (const before of predecessors[block]) {
        if (visitor[before] !== variable.id && !writes[before].has(variable)) live.push(before);
        visitor[before] = variable.id;
      }
    }
    uses.set(variable, last);
  }
  return uses;
}
