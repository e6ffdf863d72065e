// Classes of signals that have been equal, or opposite, in every run seen so far.

import { type Literal, wordOf } from "./aig.ts";

/** Signal 0 is the constant false. A class is led by its lowest signal. */
export class Partition {
  /** By signal: the literal of its leader that it has always equalled. */
  readonly leaders: Int32Array;
  private isBlank: boolean = true;

  constructor(signals: number) {
    this.leaders = new Int32Array(signals);
  }

  leaderOf(signal: number): Literal | undefined {
    return this.leaders[signal] >> 1 === signal ? undefined : this.leaders[signal];
  }

  /** Takes in the runs of `words` that `mask` selects. Returns whether they were news. */
  refine(words: Int32Array, mask: number): boolean {
    if (mask === 0) return false;
    const { leaders, isBlank } = this;
    if (isBlank) leaders.forEach((_, at) => leaders[at] = words[at] & mask & -mask ? 1 : 0);
    this.isBlank = false;
    const founders = new Map<number, Literal>();
    for (let signal = 1; signal < leaders.length; signal++) {
      const leader = leaders[signal], difference = (words[signal] ^ wordOf(words, leader)) & mask;
      if (difference === 0) continue;
      const key = (leader >> 1) * 2 ** 32 + (difference >>> 0);
      if (!founders.has(key)) founders.set(key, 2 * signal + (leader & 1));
      leaders[signal] = founders.get(key)! ^ (leader & 1);
    }
    return isBlank || founders.size > 0;
  }

  /** Takes a signal that leads no other out of its class. */
  isolate(signal: number): void {
    this.leaders[signal] = 2 * signal;
  }
}
