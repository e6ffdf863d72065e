// What is certain wherever a party is: the sections that it is in, the locks and masks that it
// holds, and the threads that it cannot have started yet.

import { TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { orderFrom } from "../flow/order.ts";
import { Node } from "../graph.ts";
import { isExact } from "../memory/analysis/offsets.ts";
import type { PointsTo } from "../memory/analysis/points_to.ts";
import type { MemoryObject } from "../memory/object.ts";
import { isMemoryStep, type Step } from "../steps.ts";
import { MASKS } from "./events.ts";
import type { Party } from "./parties.ts";

export interface HeldLock {
  readonly object: MemoryObject;
  readonly offset: number;
  readonly isShared: boolean;
}

/** What holds before the first step of a node. */
export interface Guards {
  /** How many indivisible sections it is in, and whether the outermost is the work of a lock. */
  readonly depth: number;
  readonly isInLock: boolean;
  readonly locks: readonly HeldLock[];
  readonly masks: readonly string[];
  /** The sites whose threads may exist. */
  readonly started: readonly object[];
}

/** Makes each step that other parties can matter to the first of its node, and each end a node. */
export function splitNodes(entry: Node): void {
  const startsNode = (step: Step): boolean =>
    isMemoryStep(step) || step.kind === "sync" || step.kind === "assume";
  for (const node of orderFrom(entry)) {
    const last = node.steps.at(-1);
    const isClosed = last?.kind === "sync"
      ? last.event.kind === "exit"
      : last?.kind === "check" && last.fails === TRUE;
    if (last && node.edges.length === 0 && !isClosed) node.jump(new Node());
    for (let at = node.steps.length - 1; at > 0; at--) {
      if (!startsNode(node.steps[at])) continue;
      node.jump(Object.assign(new Node(), { steps: node.steps.splice(at), edges: node.edges }));
    }
  }
}

export function isSameLock(a: HeldLock, b: HeldLock): boolean {
  return a.object === b.object && a.offset === b.offset;
}

/** `known` itself if `other` tells nothing new. */
function meet(known: Guards, other: Guards): Guards {
  const locks = known.locks.filter((lock) =>
    other.locks.some((held) => isSameLock(lock, held) && held.isShared === lock.isShared)
  );
  const masks = known.masks.filter((mask) => other.masks.includes(mask));
  const started = [...new Set([...known.started, ...other.started])];
  const isSame = locks.length === known.locks.length && masks.length === known.masks.length &&
    started.length === known.started.length;
  return isSame ? known : { ...known, locks, masks, started };
}

export class GuardAnalysis {
  readonly at = new Map<Node, Guards>();
  /** Whether some node is both inside and outside a section. */
  isUnbalanced: boolean = false;

  /** @param repeated The objects of which there can be several, so that none is the one lock. */
  constructor(readonly pointsTo: PointsTo, readonly repeated: ReadonlySet<MemoryObject>) {}

  analyse({ entry }: Party): void {
    this.at.set(entry, { depth: 0, isInLock: false, locks: [], masks: [], started: [] });
    for (const pending = [entry]; pending.length > 0;) {
      const node = pending.pop()!, after = this.after(this.at.get(node)!, node.steps[0]);
      for (const { target } of node.edges) {
        const known = this.at.get(target), met = known ? meet(known, after) : after;
        this.isUnbalanced ||= after.depth < 0 || met.depth !== after.depth;
        if (met === known) continue;
        this.at.set(target, met);
        pending.push(target);
      }
    }
  }

  after(before: Guards, step: Step | undefined): Guards {
    if (step?.kind !== "sync") return before;
    const { event, terms: [operand] } = step, { depth } = before;
    switch (event.kind) {
      case "begin": {
        const isInLock = depth === 0 ? event.role !== "atomic" : before.isInLock;
        return {
          ...before,
          depth: depth + 1,
          isInLock,
          locks: this.#locksAfter(before.locks, event.role, operand),
        };
      }
      case "end":
        return { ...before, depth: depth - 1, isInLock: depth > 1 && before.isInLock };
      case "start":
        return { ...before, started: [...new Set([...before.started, event.site])] };
      case "set": {
        const masks = before.masks.filter((mask) => mask !== event.register);
        const isSet = operand.op === "const" && operand.value !== 0n &&
          MASKS.some((mask) => mask === event.register);
        return { ...before, masks: isSet ? [...masks, event.register] : masks };
      }
      default:
        return before;
    }
  }

  #locksAfter(held: readonly HeldLock[], role: string, pointer: Term): readonly HeldLock[] {
    if (role === "atomic" || role === "peek") return held;
    const { targets } = this.pointsTo.of(pointer);
    if (role === "release") {
      return held.filter(({ object, offset }) => {
        const at = targets.get(object);
        return !at || offset < at.low || offset > at.high;
      });
    }
    const [[object, at] = []] = targets;
    if (!object || targets.size > 1 || !isExact(at!) || this.repeated.has(object)) return held;
    return [...held, { object, offset: at!.low, isShared: role === "share" }];
  }
}
