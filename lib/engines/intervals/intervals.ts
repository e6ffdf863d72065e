// The interval engine: ranges for every variable at every location, found in milliseconds and
// shared with the other engines. If they do not exclude the failures, it tries finer ones: for the
// cells of arrays, path by path, and with states kept apart by flags, modes and short counters.

import { failureOf } from "../../encode/flat.ts";
import { instancesFor } from "../../encode/instances.ts";
import { obligations } from "../../encode/obligations.ts";
import type { Proof, System } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import { searchByIntervals } from "../../solver/intervals/search.ts";
import { sliceOver, type Task, within } from "../../support/task.ts";
import { allOf } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { pairUp, postOrder, variablesOf } from "../../term/walk.ts";
import type { Answer, EngineContext } from "../engine.ts";
import { type Box, describe, differOnArrays } from "./box.ts";
import { Fixpoint, type Resolution } from "./fixpoint.ts";
import { Layout } from "./layout.ts";

/** The boxes that one location may have, in the attempts after the first. */
const PARTITION_SIZES = [1, 24, 400];

/** Invariants with more cases than this slow the other engines more than they help. */
const MOST_SHARED_BOXES = 24;

/** For one finer analysis. With floats, the other engines have less use for the time. */
const ATTEMPT_MILLISECONDS = { integers: 1000, floats: 4000 } as const;

const FIRST_CHECK_MILLISECONDS = 500, STEP_MILLISECONDS = 30;

/** Depths at which a filter may have forgotten its state, and the most terms to unroll for that. */
const SETTLING_DEPTHS = [2, 4, 8, 16, 32, 64, 128, 256], MOST_TERMS = 20_000;

type Induction = Proof & { readonly kind: "induction" };

/** Inductive boxes for each location, and the proof that they would make. */
interface Analysis {
  readonly layout: Layout;
  readonly boxes: readonly (readonly Box[])[];
  readonly proof: Induction;
}

export function* intervals({ system, board }: EngineContext): Task<Answer | undefined> {
  const undecided: Analysis[] = [];
  let previous: readonly Term[] = [];
  const succeeds = function* (analysis: Analysis): Task<boolean> {
    const { boxes, proof: { invariants, quantified } } = analysis;
    if (invariants.every((invariant, at) => invariant === previous[at])) return false;
    previous = invariants;
    if (!quantified && boxes.every(({ length }) => length <= MOST_SHARED_BOXES)) {
      board.addInvariants(invariants);
    }
    const isSafe = yield* within(FIRST_CHECK_MILLISECONDS, excludesFailures(analysis));
    if (isSafe === undefined) undecided.push(analysis);
    return isSafe ?? false;
  };

  board.status("ranges");
  const plain = new Layout(system, false);
  const first = yield* analyse(plain, { mostBoxes: 1, byCases: false, favoured: new Set() });
  if (yield* succeeds(first)) return { verdict: "safe", proof: first.proof };

  const hasArrays = system.locations.some(({ variables }, at) =>
    variables.length > plain.slots[at].length
  );
  const layout = hasArrays ? new Layout(system, true) : plain;
  for (const mostBoxes of PARTITION_SIZES.slice(hasArrays || plain.hasFloats ? 0 : 1)) {
    board.status(`up to ${mostBoxes} cases`);
    const resolution = { mostBoxes, byCases: true, favoured: shortCounters(first, mostBoxes) };
    const finer = yield* within(
      ATTEMPT_MILLISECONDS[plain.hasFloats ? "floats" : "integers"],
      analyse(layout, resolution),
    );
    if (!finer) break;
    if (yield* succeeds(finer)) return { verdict: "safe", proof: finer.proof };
  }
  board.status("settling");
  const settled = plain.hasFloats &&
    (yield* within(ATTEMPT_MILLISECONDS.floats, bySettling(system, first.proof)));
  if (settled) return { verdict: "safe", proof: settled };
  // On integers, k-induction asks the same with more invariants.
  for (const analysis of plain.hasFloats ? undecided : []) {
    if (yield* excludesFailures(analysis)) return { verdict: "safe", proof: analysis.proof };
  }
  return undefined;
}

function* analyse(layout: Layout, resolution: Resolution): Task<Analysis> {
  const boxes = yield* new Fixpoint(layout, resolution).solve();
  const invariants = layout.slots.map((slots, at) => describe(slots, boxes[at]));
  const indices = new Set(layout.slots.flat().map(({ index }) => index));
  const used = variablesOf(invariants).filter((variable) => indices.has(variable));
  const quantified = used.length > 0 ? used : undefined;
  return { layout, boxes, proof: { kind: "induction", invariants, depth: 0, quantified } };
}

/** The variables that an innermost loop steps through fewer than `limit` values. */
function shortCounters({ layout, boxes }: Analysis, limit: number): Set<Term> {
  return new Set(layout.system.locations.flatMap(({ variables, transitions }, at) => {
    const round = transitions.find(({ target }) => target === at), [box] = boxes[at];
    if (!round || !box) return [];
    const next = pairUp(variables, round.values);
    return layout.slots[at].filter(({ variable, domain }, slot) => {
      const span = domain.span(box[slot].range);
      return next.get(variable)!.op === "add" && span && span.high - span.low < limit;
    }).map(({ variable }) => variable);
  }));
}

function* excludesFailures({ layout, boxes, proof }: Analysis): Task<boolean> {
  const { system, slots } = layout;
  for (const [at, location] of system.locations.entries()) {
    if (location.failures.length === 0) continue;
    const doubtful: Box[] = [];
    for (const box of boxes[at]) {
      if (!layout.stepAt(at).isSafeIn(box)) doubtful.push(box);
      if (sliceOver()) yield;
    }
    if (doubtful.length === 0) continue;
    const known = describe(slots[at], doubtful), fails = failureOf(location);
    if (
      yield* decide(allOf([known, ...instancesFor(known, proof.quantified ?? [], fails), fails]))
    ) return false;
  }
  // As a formula, the cases could hold for different cells of one array, which boxes cannot.
  const isWeaker = proof.quantified && boxes.some((cases, at) => differOnArrays(slots[at], cases));
  for (const { formula } of isWeaker ? obligations(system, proof) : []) {
    if (yield* decide(formula)) return false;
  }
  return true;
}

/**
 * k-induction by affine forms. No box is inductive for a filter that overshoots, but if it is
 * stable, then enough steps take every state of a box into the box again.
 */
function* bySettling(system: System, ranges: Induction): Task<Proof | undefined> {
  for (const depth of SETTLING_DEPTHS) {
    const proof = { ...ranges, depth };
    // The base and the step come last; the ranges themselves are known to hold.
    const [base, step] = [...obligations(system, proof)].slice(-2).map(({ formula }) => formula);
    if (postOrder([step]).length > MOST_TERMS) break;
    if ((yield* within(STEP_MILLISECONDS + depth, searchByIntervals(step))) !== "unsat") continue;
    return (yield* searchByIntervals(base)) === "unsat" ? proof : undefined;
  }
  return undefined;
}
