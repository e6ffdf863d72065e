// The interval engine: ranges for every variable at every location, found in milliseconds and
// shared with the other engines. If they do not exclude the failures, it tries finer ones: for the
// cells of arrays, path by path, and with states kept apart by flags, modes and short counters.

import { failureOf } from "../../encode/flat.ts";
import { instancesFor } from "../../encode/instances.ts";
import { obligations } from "../../encode/obligations.ts";
import type { Proof } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";

import { firstOf, sliceOver, type Task, within } from "../../support/task.ts";
import { allOf } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { pairUp, variablesOf } from "../../term/walk.ts";
import type { Answer, EngineContext } from "../engine.ts";
import { type Box, describe, differOnArrays } from "./box.ts";
import { Fixpoint, type Resolution } from "./fixpoint.ts";
import { Layout } from "./layout.ts";
import { bySettling } from "./settling.ts";

/** The boxes that one location may have, in the analyses after the first. */
const PARTITION_SIZES = [1, 24, 400];

/** Invariants with more cases than this slow the other engines more than they help. */
const MOST_SHARED_BOXES = 24;

/** Milliseconds for one finer analysis, and for checking one. Other engines are weak on floats. */
const ALLOWANCES = {
  integers: { analysis: 1000, check: 500 },
  floats: { analysis: 5000, check: Infinity },
} as const;

/** How long a check has before a finer analysis starts beside it. */
const FIRST_TURN_MILLISECONDS = 250;

/** Inductive boxes for each location, and the proof that they would make. */
interface Analysis {
  readonly layout: Layout;
  readonly boxes: readonly (readonly Box[])[];
  readonly proof: Proof & { readonly kind: "induction" };
}

/** Proves a system safe by ranges, or leaves the ranges on the board. */
export function* intervals({ system, board }: EngineContext): Task<Answer | undefined> {
  board.status("ranges");
  const plain = new Layout(system, false);
  const first = yield* analyse(plain, { mostBoxes: 1, byCases: false, favoured: new Set() });
  const allowance = ALLOWANCES[plain.hasFloats ? "floats" : "integers"];
  const hasArrays = system.locations.some(({ variables }, at) =>
    variables.length > plain.slots[at].length
  );
  let layout: Layout | undefined = hasArrays ? undefined : plain;

  function* tryOut(analysis: Analysis, sizes: readonly number[]): Task<Proof | undefined> {
    const { boxes, proof } = analysis;
    const isSmall = boxes.every(({ length }) => length <= MOST_SHARED_BOXES);
    if (isSmall && !proof.quantified) board.addInvariants(proof.invariants);
    const check = within(allowance.check, confirmed(analysis));
    return yield* firstOf([check, refine(analysis, sizes)], FIRST_TURN_MILLISECONDS);
  }

  function* refine(last: Analysis, sizes: readonly number[]): Task<Proof | undefined> {
    for (const [at, mostBoxes] of sizes.entries()) {
      board.status(`up to ${mostBoxes} cases`);
      layout ??= new Layout(system, true);
      const resolution = { mostBoxes, byCases: true, favoured: shortCounters(first, mostBoxes) };
      const finer = yield* within(allowance.analysis, analyse(layout, resolution));
      if (!finer) break;
      const isNew = finer.proof.invariants.some((term, k) => term !== last.proof.invariants[k]);
      if (isNew) return yield* tryOut(finer, sizes.slice(at + 1));
    }
    if (!plain.hasFloats) return undefined;
    board.status("settling");
    return yield* within(allowance.analysis, bySettling(system, first.proof.invariants));
  }

  const proof = yield* tryOut(first, PARTITION_SIZES.slice(hasArrays || plain.hasFloats ? 0 : 1));
  return proof && { verdict: "safe", proof };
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

/** The proof of `analysis`, if its boxes exclude every failure. */
function* confirmed({ layout, boxes, proof }: Analysis): Task<Proof | undefined> {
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
    ) return undefined;
  }
  // As a formula, the cases could hold for different cells of one array, which boxes cannot.
  const isWeaker = proof.quantified && boxes.some((cases, at) => differOnArrays(slots[at], cases));
  for (const { formula } of isWeaker ? obligations(system, proof) : []) {
    if (yield* decide(formula)) return undefined;
  }
  return proof;
}
