// The loops of a program, as nested strongly connected components (Bourdoncle, 1993). A run that
// never ends stays in one of them from some point on, and passes its head again and again.

import { HANGS } from "../checks/termination.ts";
import { orderBlocks } from "../encode/graph.ts";
import {
  type Block,
  type Check,
  type LoopMark,
  NOWHERE,
  type Program,
} from "../program/program.ts";
import { components } from "../support/graph.ts";
import { FALSE } from "../term/build.ts";

export interface Loop {
  readonly program: Program;
  readonly head: number;
  /** Its blocks, with the head and those of inner loops. */
  readonly body: ReadonlySet<number>;
  /** What fails if a run goes round for ever; none if it is meant to. */
  readonly check: Check | undefined;
  /** Whether a run can enter it elsewhere than at the head. */
  readonly hasSideEntry: boolean;
  /** The loops directly inside it. */
  readonly inner: Loop[];
}

function targetsOf({ edges }: Block): number[] {
  return edges.filter(({ condition }) => condition !== FALSE).map(({ target }) => target);
}

function markOf({ mark }: Block): LoopMark | undefined {
  return mark === "return" ? undefined : mark;
}

function depthOf(block: Block): number {
  return markOf(block)?.depth ?? Number.MAX_SAFE_INTEGER;
}

/** A mark speaks for the whole component only if no loop around its own is a part of that. */
function checkOf(head: Block, members: readonly Block[]): Check | undefined {
  const mark = markOf(head), outermost = members.toSorted((a, b) => depthOf(a) - depthOf(b));
  if (mark && (mark.depth === undefined || mark.depth === depthOf(outermost[0]))) return mark.check;
  const marked = outermost.map((block) => markOf(block)?.check).find(Boolean);
  if (marked) return marked;
  const position = [head, ...members].find(({ position }) => position)?.position ?? NOWHERE;
  return { kind: "termination", position, message: HANGS.loop };
}

/**
 * Every loop, each after those inside it. Returns from recursive calls are not followed, so with a
 * call stack these are only the cycles that never pop it.
 */
export function loopsOf(program: Program): Loop[] {
  const { blocks } = program, { blocks: reachable, rank } = orderBlocks(program);
  const predecessors: number[][] = blocks.map(() => []);
  for (const at of reachable) for (const to of targetsOf(blocks[at])) predecessors[to].push(at);
  const loops: Loop[] = [], regions = [{ region: new Set(reachable), found: [] as Loop[] }];
  for (const { region, found } of regions) {
    const successorsOf = (at: number): number[] =>
      blocks[at].mark === "return" ? [] : targetsOf(blocks[at]).filter((to) => region.has(to));
    for (const { members, cyclic } of components(region, successorsOf)) {
      if (!cyclic) continue;
      const body = new Set(members);
      const [head, ...others] = members
        .filter((at) => predecessors[at].some((from) => !body.has(from)))
        .sort((a, b) => depthOf(blocks[a]) - depthOf(blocks[b]) || rank[a] - rank[b]);
      const check = checkOf(blocks[head], members.map((at) => blocks[at]));
      const loop = { program, head, body, check, hasSideEntry: others.length > 0, inner: [] };
      loops.push(loop);
      found.push(loop);
      regions.push({ region: body.difference(new Set([head])), found: loop.inner });
    }
  }
  return loops.reverse();
}

/** The loops inside `loop`, at any depth. */
export function nestedIn(loop: Loop): Loop[] {
  const nested = [...loop.inner];
  for (const { inner } of nested) nested.push(...inner);
  return nested;
}

/**
 * Of a program with a call stack, the loops outside recursion that contain recursive calls. A body
 * has more than the loop, as the graph does not tell where a call returns to, but no loop around it.
 */
export function loopsAroundCalls(program: Program): Loop[] {
  const { blocks } = program, loops: Loop[] = [], regions = [new Set(orderBlocks(program).blocks)];
  for (const region of regions) {
    const within = (at: number): number[] => targetsOf(blocks[at]).filter((to) => region.has(to));
    for (const { members } of components(region, within)) {
      const marks = members.map((at) => blocks[at].mark);
      // A loop that the source does not have might be around the others.
      const isOrdered = marks.every((mark) =>
        !mark || mark === "return" || mark.depth !== undefined
      );
      const [head] = members.filter((at) => (markOf(blocks[at])?.depth ?? -1) >= 0)
        .sort((a, b) => depthOf(blocks[a]) - depthOf(blocks[b]));
      if (head === undefined || !isOrdered || !marks.includes("return")) continue;
      const body = new Set(members), { check } = markOf(blocks[head])!;
      loops.push({ program, head, body, check, hasSideEntry: true, inner: [] });
      regions.push(body.difference(new Set([head])));
    }
  }
  return loops;
}
