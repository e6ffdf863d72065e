// The interval engine: ranges for every variable at every location, found in milliseconds and
// shared with the other engines. If they do not exclude the failures, it tries again with states
// kept apart by the values of flags, modes and short counters.

import { failureOf } from "../../encode/flat.ts";
import { decide } from "../../solver/decide.ts";
import { FloatDomain } from "../../solver/intervals/floats.ts";
import { sliceOver, type Task, within } from "../../support/task.ts";
import { and } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Answer, Engine } from "../engine.ts";
import { type Box, describe } from "./box.ts";
import { Fixpoint, Layout } from "./fixpoint.ts";

/** The boxes that one location may have, in the attempts after the first. */
const PARTITION_SIZES = [24, 400];

/** Invariants with more cases than this slow the other engines more than they help. */
const MOST_SHARED_BOXES = 24;

const PARTITION_MILLISECONDS = 1000, FIRST_CHECK_MILLISECONDS = 300;

/** Inductive boxes for each location, and the same as formulas. */
interface Analysis {
  readonly boxes: readonly (readonly Box[])[];
  readonly invariants: readonly Term[];
}

export const intervals: Engine = function* ({ system, board }): Task<Answer | undefined> {
  const layout = new Layout(system);
  let undecided: Analysis | undefined;
  for (const mostBoxes of [1, ...PARTITION_SIZES]) {
    board.status(mostBoxes === 1 ? "ranges" : `up to ${mostBoxes} cases`);
    const search = analyse(layout, mostBoxes);
    const analysis = yield* (mostBoxes === 1 ? search : within(PARTITION_MILLISECONDS, search));
    if (!analysis) break;
    if (analysis.boxes.every(({ length }) => length <= MOST_SHARED_BOXES)) {
      board.addInvariants(analysis.invariants);
    }
    const isSafe = yield* within(FIRST_CHECK_MILLISECONDS, excludesFailures(layout, analysis));
    if (isSafe) return proofBy(analysis);
    if (isSafe === undefined) undecided ??= analysis;
  }
  return undecided && (yield* excludesFailures(layout, undecided)) ? proofBy(undecided) : undefined;
};

function proofBy({ invariants }: Analysis): Answer {
  return { verdict: "safe", proof: { kind: "induction", invariants, depth: 0 } };
}

/** Separates states by as many integer variables as `mostBoxes` allows. */
function* analyse(layout: Layout, mostBoxes: number): Task<Analysis> {
  const candidates = layout.slots.flat().filter(({ domain }) => !(domain instanceof FloatDomain));
  const separated = new Set(mostBoxes === 1 ? [] : candidates.map(({ variable }) => variable));
  for (;;) {
    const fixpoint = new Fixpoint(layout, separated);
    if (yield* fixpoint.grow(mostBoxes)) {
      yield* fixpoint.narrow();
      const { boxes } = fixpoint;
      return { boxes, invariants: layout.slots.map((slots, at) => describe(slots, boxes[at])) };
    }
    for (const variable of mostVaried(layout, fixpoint.boxes, separated)) {
      separated.delete(variable);
    }
  }
}

/** The separated variables that take the most values at the location with the most boxes. */
function mostVaried(
  { slots }: Layout,
  boxes: readonly Box[][],
  separated: ReadonlySet<Term>,
): Term[] {
  const at = boxes.reduce((most, { length }, at) => length > boxes[most].length ? at : most, 0);
  const counts = slots[at].map(({ variable, domain }, slot) =>
    separated.has(variable) ? new Set(boxes[at].map((box) => domain.only(box[slot].range))).size : 0
  );
  const most = counts.reduce((a, b) => Math.max(a, b));
  return slots[at].filter((_, slot) => counts[slot] === most).map(({ variable }) => variable);
}

function* excludesFailures(layout: Layout, { boxes }: Analysis): Task<boolean> {
  for (const [at, location] of layout.system.locations.entries()) {
    if (location.failures.length === 0) continue;
    const doubtful: Box[] = [];
    for (const box of boxes[at]) {
      if (!layout.stepAt(at).isSafeIn(box)) doubtful.push(box);
      if (sliceOver()) yield;
    }
    if (doubtful.length === 0) continue;
    if (yield* decide(and(describe(layout.slots[at], doubtful), failureOf(location)))) return false;
  }
  return true;
}
