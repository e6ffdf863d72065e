// Proof obligations: cubes whose every state leads to a failure, queued by the frame that must be
// shown not to reach them.

import type { Cube } from "./cube.ts";
import type { Edge, Site } from "./graph.ts";

export interface Obligation {
  readonly site: Site;
  readonly cube: Cube;
  /** Where each of its states can step; `undefined` if the step fails. */
  readonly successor?: { readonly edge: Edge; readonly obligation: Obligation };
  /** How often it has been taken from the queue. */
  attempts: number;
}

/** Lowest level first; within a level, the newest first, which follows one path to its start. */
export class ObligationQueue {
  private readonly levels: Obligation[][] = [];

  push(obligation: Obligation, level: number): void {
    while (this.levels.length <= level) this.levels.push([]);
    this.levels[level].push(obligation);
  }

  /** Takes the next obligation whose level is at most `top`. */
  pop(top: number): [Obligation, number] | undefined {
    const level = this.levels.findIndex((waiting) => waiting.length > 0);
    return level < 0 || level > top ? undefined : [this.levels[level].pop()!, level];
  }
}
