// Large buffers are allocated through an account, which knows who holds them and refuses what would
// take the process past its limit. A buffer that doubles would get there between any two looks.

import { OutOfMemory } from "./errors.ts";

/** Less than this is not worth asking the system about. */
const LEAST_BYTES = 1 << 16;

/** The large buffers of one computation. */
export class Account {
  /** Of those that the garbage collector has not freed yet. */
  bytes: number = 0;

  /** `limitBytes` is for the whole process. */
  constructor(readonly limitBytes: number) {}
}

let current: Account | undefined;
let collect: (() => void) | undefined;
const refunds = new FinalizationRegistry<() => void>((refund) => refund());

/** Runs `action`, and charges what it allocates to `account`. */
export function chargedTo<T>(account: Account, action: () => T): T {
  const outer = current;
  current = account;
  try {
    return action();
  } finally {
    current = outer;
  }
}

/** Frees what this thread no longer refers to. It takes long, so it is for when memory is short. */
export function collectGarbage(): void {
  if (!collect) {
    // Deno's Node layer is slow to load, so it is not imported.
    const { process } = globalThis;
    process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
    collect = process.getBuiltinModule("node:vm").runInNewContext("gc") as () => void;
  }
  // Buffers are freed in the background, which the second collection waits for.
  collect();
  collect();
}

/** What `make` returns, which holds `bytes` more. Throws `OutOfMemory` if there is no room. */
export function allocate<T extends object>(bytes: number, make: () => T): T {
  const account = current;
  if (!account || bytes < LEAST_BYTES) return make();
  const fits = (): boolean => Deno.memoryUsage().rss + bytes <= account.limitBytes;
  if (!fits()) {
    collectGarbage();
    if (!fits()) throw new OutOfMemory("the memory limit is reached");
  }
  const holder = make();
  account.bytes += bytes;
  refunds.register(holder, () => account.bytes -= bytes);
  return holder;
}
