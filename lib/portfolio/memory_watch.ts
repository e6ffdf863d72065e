// Decides when an engine must end to keep the process within its memory limit.

import { type Account, collectGarbage } from "../support/memory.ts";

/** What an engine is blamed for. */
export interface Consumer {
  readonly account: Account;
  /** How much the thread's heap has grown during its turns. */
  heapBytes: number;
}

/** V8 aborts the process when a thread's heap is full, so engines end well before. */
const HEAP_BYTES = 1.6e9;
/** The rest of the limit is for what the threads allocate between two looks. */
const USABLE = 0.92;
/** Each engine is given room to grow by this share, so the hungriest of any thread ends first. */
const GROWTH = 0.25;
/** The share of the limit that must fill up between two garbage collections. */
const BETWEEN_COLLECTIONS = 0.03;

function bytesOf({ account, heapBytes }: Consumer): number {
  return account.bytes + Math.max(heapBytes, 0);
}

export class MemoryWatch {
  #heapBytes: number | undefined;
  #collectAt: number = 0;

  constructor(readonly limitBytes: number) {}

  /** After a turn of `last`: the one of `consumers` that must end, if one must. */
  victim<C extends Consumer>(last: Consumer, consumers: readonly C[]): C | undefined {
    let usage = Deno.memoryUsage();
    last.heapBytes += usage.heapUsed - (this.#heapBytes ?? usage.heapUsed);
    this.#heapBytes = usage.heapUsed;
    if (consumers.length === 0) return undefined;
    const hungriest = consumers.reduce((a, b) => bytesOf(b) > bytesOf(a) ? b : a);
    const load = ({ rss, heapUsed }: Deno.MemoryUsage): number =>
      Math.max(
        (rss + GROWTH * bytesOf(hungriest)) / (USABLE * this.limitBytes),
        heapUsed / HEAP_BYTES,
      );
    if (load(usage) <= Math.max(1, this.#collectAt)) return undefined;
    collectGarbage();
    usage = Deno.memoryUsage();
    this.#heapBytes = usage.heapUsed;
    const isShort = load(usage) > 1;
    this.#collectAt = isShort ? 0 : load(usage) + BETWEEN_COLLECTIONS;
    return isShort ? hungriest : undefined;
  }
}
