// Proves a program with lists or trees of any size. Finer shapes prove more and cost more, so several
// precisions take turns, the cheapest first, until the checker accepts the proof of one.

import { checkHeapProof } from "../evidence/heap/check.ts";
import type { HeapTheorem } from "../evidence/heap/invariant.ts";
import type { MemoryGraph } from "../program/graph.ts";
import { now } from "../support/clock.ts";
import { runSlice, sliceOver, type Task } from "../support/task.ts";
import { SHAPES } from "../support/tuning.ts";
import { analyse, Subject } from "./analysis.ts";
import type { Precision } from "./outline.ts";

const PRECISIONS: readonly Precision[] = [
  { blursEnds: "everywhere" },
  { blursEnds: "in segments", counterValues: 8 },
  { blursEnds: "in segments", facts: true },
  { facts: true, counts: true },
  { counterValues: 8, depth: 0 },
  {},
  { facts: true, depth: 0 },
  { counterValues: 7, depth: 6, mostShapes: 2000 },
  { counterValues: 24, depth: 24, mostShapes: 800 },
];

/** A checked proof that no run of `graph` fails, if one is found. */
export function* proveByShapes(
  graph: MemoryGraph,
  onStatus?: (text: string) => void,
): Task<HeapTheorem | undefined> {
  if (graph.stack) return undefined;
  const subject = new Subject(graph);
  function* attempt(precision: Precision, level: number): Task<HeapTheorem | undefined> {
    // How far the end of a list is matters only to a program that counts.
    if (precision.depth && subject.slots.counters.size === 0) return undefined;
    const found = yield* analyse(subject, precision);
    const checked = "reason" in found ? undefined : yield* checkHeapProof(found);
    if (typeof checked === "object") return checked;
    const reason = "reason" in found ? found.reason : `it is not shown that ${checked}`;
    onStatus?.(`no proof at precision ${level}: ${reason}`);
    return undefined;
  }
  const running = PRECISIONS.map((precision, level) => ({
    task: attempt(precision, level),
    spent: 0,
  }));
  while (running.length > 0) {
    const costs = running.map(({ spent }, at) => (spent + SHAPES.delay) * SHAPES.preference ** at);
    const at = costs.indexOf(Math.min(...costs)), start = now();
    const step = runSlice(running[at].task, SHAPES.slice);
    running[at].spent += now() - start;
    if (step.done && step.value) return step.value;
    if (step.done) running.splice(at, 1);
    if (sliceOver()) yield;
  }
  return undefined;
}
