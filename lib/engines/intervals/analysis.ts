// One run to a fixed point, as invariants, and whether they are enough for a proof.

import { failureOf } from "../../encode/flat.ts";
import { instancesFor } from "../../encode/instances.ts";
import { obligations } from "../../encode/obligations.ts";
import type { Proof } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { allOf, and } from "../../term/build.ts";
import { variablesOf } from "../../term/walk.ts";
import { type Box, describe, differOnArrays } from "./box.ts";
import { Fixpoint, type Resolution } from "./fixpoint.ts";
import type { Layout } from "./layout.ts";

/** Inductive boxes for each location, and the proof that they would make. */
export interface Analysis {
  readonly layout: Layout;
  readonly boxes: readonly (readonly Box[])[];
  readonly proof: Proof & { readonly kind: "induction" };
}

/** The ranges of the layout's variables, together with what it assumes. */
export function* analyse(layout: Layout, resolution: Resolution): Task<Analysis> {
  const boxes = yield* new Fixpoint(layout, resolution).solve();
  const invariants = layout.slots.map((slots, at) =>
    and(layout.assumed[at], describe(slots, boxes[at]))
  );
  const indices = new Set(layout.slots.flat().map(({ index }) => index));
  const used = variablesOf(invariants).filter((variable) => indices.has(variable));
  const quantified = used.length > 0 ? used : undefined;
  return { layout, boxes, proof: { kind: "induction", invariants, depth: 0, quantified } };
}

/** The proof of `analysis`, if its boxes exclude every failure. */
export function* confirmed({ layout, boxes, proof }: Analysis): Task<Proof | undefined> {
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
