// Time: how long each stage took, and limits within the caller's own.

import { after } from "../support/timer.ts";
import type { Statistics } from "./result.ts";

type Stage = keyof Statistics["seconds"];

/** The seconds since `start`, a value of `performance.now()`, to the millisecond. */
export function secondsSince(start: number): number {
  return Math.round(performance.now() - start) / 1000;
}

/** Adds up the time of each stage. */
export class Stopwatch {
  readonly seconds: Record<Stage, number> = {
    lower: 0,
    encode: 0,
    solve: 0,
    recheck: 0,
    replay: 0,
    vacuity: 0,
  };

  async time<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.add(stage, secondsSince(start));
    }
  }

  add(stage: Stage, seconds: number): void {
    this.seconds[stage] = Math.round(1000 * (this.seconds[stage] + seconds)) / 1000;
  }
}

/** Runs `work` with a signal that aborts with `outer`, or after `milliseconds` if they are finite. */
export async function limited<T>(
  outer: AbortSignal | undefined,
  milliseconds: number,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const limit = new AbortController();
  // Timers hold 31 bits; a longer limit is as good as none.
  const cancel = milliseconds < 2 ** 31 ? after(milliseconds, () => limit.abort()) : undefined;
  try {
    return await work(outer ? AbortSignal.any([outer, limit.signal]) : limit.signal);
  } finally {
    cancel?.();
  }
}
