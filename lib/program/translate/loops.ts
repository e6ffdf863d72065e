// For the check `termination`: marks the head of each loop of the source while it is still known
// which loop that is, and whether it is meant to go on for ever.

import { HANGS } from "../../checks/termination.ts";
import type { FunctionSymbol, Instruction } from "../../llvm/module.ts";
import { components } from "../../support/graph.ts";
import type { Node, Registry } from "../graph.ts";
import type { Frame } from "./context.ts";
import { calleeKey } from "./survey/survey.ts";

/** More than the blocks of any function. */
const DEPTH_OF_CALL = 2 ** 24;
/** Loops inside recursion have negative depths, by which the search tells them from the others. */
const DEPTH_OF_RECURSION = 2 ** 48;
const EXITS = /^(_?exit|_Exit|quick_exit|pthread_exit|_?(sig)?longjmp)$/;

/** A function's blocks, numbered in the order of the source. */
interface Layout {
  readonly blocks: readonly (readonly Instruction[])[];
  /** By the index that a block has in the module. */
  readonly numbers: readonly number[];
  readonly successors: readonly (readonly number[])[];
  /** By the head of each loop, the last block that goes back to it. */
  readonly latches: ReadonlyMap<number, number>;
}

const layouts = new WeakMap<FunctionSymbol, Layout>();

function successorsOf(block: readonly Instruction[]): readonly number[] {
  const { opcode, operands: [test], targets } = block[block.length - 1];
  const isDecided = opcode === "br" && targets.length === 2 && test.kind === "number";
  return isDecided ? [targets[test.value === 0n ? 1 : 0]] : targets;
}

function layoutOf({ blocks: unordered, textOrder }: FunctionSymbol): Layout {
  const blocks = textOrder.map((index) => unordered[index]), numbers: number[] = [];
  textOrder.forEach((index, number) => numbers[index] = number);
  const successors = blocks.map((block) => successorsOf(block).map((index) => numbers[index]));
  const latches = new Map<number, number>();
  for (const { members } of components([0], (at) => successors[at])) {
    const cycle = new Set(members);
    for (const at of members.toSorted((a, b) => a - b)) {
      for (const to of successors[at]) if (to <= at && cycle.has(to)) latches.set(to, at);
    }
  }
  return { blocks, numbers, successors, latches };
}

/** Whether the loop at `head` is inside no other, and only a failure leaves it. */
function isMainLoop({ blocks, successors, latches }: Layout, head: number): boolean {
  if (latches.entries().some(([other, latch]) => other < head && latch >= head)) return false;
  const last = latches.get(head)!;
  const exits = (block: readonly Instruction[]): boolean =>
    block.some((one) => one.opcode === "ret" || EXITS.test(calleeKey(one)));
  const isFailure = (at: number): boolean =>
    blocks[at].at(-1)!.opcode === "unreachable" && blocks[at].length === 1;
  return blocks.slice(head, last + 1).every((block, at) =>
    !exits(block) &&
    successors[head + at].every((to) => (head <= to && to <= last) || isFailure(to))
  );
}

/** Marks `node`, where block `index` of `frame` starts, if that is the head of a loop. */
export function markLoop(registry: Registry, frame: Frame, index: number, node: Node): void {
  const { symbol, isLibrary } = frame, { debug } = symbol;
  const layout = layouts.get(symbol) ?? layouts.set(symbol, layoutOf(symbol)).get(symbol)!;
  const head = layout.numbers[index], latch = layout.latches.get(head);
  if (latch === undefined) return;
  const { loop, location } = layout.blocks[latch].at(-1)!;
  const own = loop >= 0 ? debug.loopPosition(loop) : location >= 0 && debug.position(location);
  const position = !isLibrary && own && own.line > 0 ? own : frame.position;
  let depth = frame.reentrant ? head - DEPTH_OF_RECURSION : head;
  for (let { caller } = frame; caller; { caller } = caller) depth += DEPTH_OF_CALL;
  const { entry, svComp } = registry.options;
  const isEndless = !svComp && !frame.caller && symbol.name === entry &&
    isMainLoop(layout, head);
  if (isEndless) registry.takeForGranted("A main loop is meant to run for ever.", position);
  const check = isEndless || registry.excuses.grant("termination", position)
    ? undefined
    : registry.check("termination", position, isLibrary ? HANGS.library : HANGS.loop);
  node.steps.push({ kind: "keep", variables: [], mark: { check, depth } });
}
