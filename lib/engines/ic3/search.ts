// IC3's main loop (Bradley, "SAT-Based Model Checking without Unrolling", 2011; Een, Mishchenko and
// Brayton, "Efficient Implementation of Property Directed Reachability", 2011): block every failure
// in the top frame, open a new frame, push lemmas up, until two frames are equal.

import type { Task } from "../../support/task.ts";
import { type Effort, entry, learn, stats } from "./generalize.ts";
import { Edge, type Site } from "./graph.ts";
import { type Obligation, ObligationQueue } from "./obligations.ts";

export const knobs: Record<string, number> = {};
export const knob = (name: string, value: number): number => knobs[name] ?? value;

export type Outcome =
  /** The lemmas of this level and above are inductive. */
  | { readonly kind: "fixpoint"; readonly level: number }
  /** An obligation at location 0. */
  | { readonly kind: "path"; readonly start: Obligation };

/** The state of one IC3 run. */
export class Search {
  /** The highest frame. */
  top: number = 1;
  private readonly queue: ObligationQueue = new ObligationQueue();

  constructor(private readonly sites: readonly Site[], private readonly effort: Effort) {}

  /** Works off one obligation, or looks for the next; `undefined` while there is more to do. */
  *advance(): Task<Outcome | undefined> {
    const next = this.queue.pop(this.top);
    if (next) return yield* this.block(...next);
    for (const site of this.sites) {
      if (!(yield* site.frames.allows(this.top, [site.fails]))) continue;
      this.queue.push({ site, cube: site.frames.lift(), attempts: 0 }, this.top);
      return undefined;
    }
    this.top++;
    return yield* this.propagate();
  }

  private *block(obligation: Obligation, level: number): Task<Outcome | undefined> {
    const { site, cube } = obligation;
    if (site.index === 0) return { kind: "path", start: obligation };
    let blockedTo = site.frames.covering(cube, level)?.level;
    if (
      blockedTo === undefined && knob("ISB", 1) && obligation.attempts > 0 &&
      !(yield* site.frames.allows(level, cube))
    ) blockedTo = level;
    if (blockedTo === undefined) {
      obligation.attempts++;
      stats.obligations++;
      stats.lifted += cube.length;
      const result = yield* entry(site, cube, level);
      if (result instanceof Edge) {
        const { source, delay } = result, successor = { edge: result, obligation };
        this.queue.push(obligation, level);
        this.queue.push(
          { site: source, cube: source.frames.lift(), successor, attempts: 0 },
          level - delay,
        );
        return undefined;
      }
      const tries = Math.max(
        obligation.successor?.obligation.attempts ?? 0,
        obligation.successor?.obligation.successor?.obligation.attempts ?? 0,
      );
      const effort = tries < knob("DYN", 0) ? { ...this.effort, ctgs: 0 } : this.effort;
      blockedTo = yield* learn(site, result, level, this.top, effort);
    }
    // It has to be blocked in every frame, and trying now finds failures deeper than the frames.
    if (blockedTo < this.top + knob("KEEP", 0)) this.queue.push(obligation, blockedTo + 1);
    return undefined;
  }

  private *propagate(): Task<Outcome | undefined> {
    for (let level = 1; level < this.top; level++) {
      for (const site of this.sites) {
        const lemmas = site.frames.lemmas[level] ?? [];
        for (const lemma of lemmas.toSorted((a, b) => a.cube.length - b.cube.length)) {
          if (lemma.level !== level) continue;
          stats.push++;
          const result = yield* entry(site, lemma.cube, level + 1);
          if (!(result instanceof Edge)) site.frames.add(result, level + 1);
        }
      }
      if (this.sites.every(({ frames }) => !frames.lemmas[level]?.length)) {
        return { kind: "fixpoint", level };
      }
    }
    return undefined;
  }
}
