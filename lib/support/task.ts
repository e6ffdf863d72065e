// Long computations are generators that pause when their time slice ends. One thread can then
// interleave several engines, notice a timeout, and drop a computation at any pause.

import { COST, now, spend, withClock } from "./clock.ts";

/** A computation that yields whenever {@linkcode sliceOver} holds, and ends with a `T`. */
export type Task<T> = Generator<void, T, void>;

let sliceEnd: number = Infinity;

/** Whether the running task should yield now. Costs a clock read: ask every 10 µs or more. */
export function sliceOver(): boolean {
  spend(COST.look);
  return now() >= sliceEnd;
}

/** Advances `task` to its next pause, which it should take after about `milliseconds`. */
export function runSlice<T>(task: Task<T>, milliseconds: number): IteratorResult<void, T> {
  const outer = sliceEnd;
  sliceEnd = Math.min(outer, now() + milliseconds);
  try {
    return task.next();
  } finally {
    sliceEnd = outer;
  }
}

/** Drops a paused task and runs its `finally` blocks, which free its solvers. */
export function cancel<T>(task: Task<T>): void {
  (task as Task<T | undefined>).return(undefined);
}

/** Runs `task` to its end without pausing. */
export function runToEnd<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

/** Runs `task` until it ends or has had `milliseconds`, pausing whenever the caller must. */
function* advance<T>(task: Task<T>, milliseconds: number): Task<IteratorResult<void, T>> {
  // A series of tasks that each end without a pause must not hold the thread.
  if (sliceOver()) yield;
  for (let left = milliseconds;;) {
    const start = now();
    const step = runSlice(task, left);
    left -= now() - start;
    if (step.done) return step;
    if (sliceOver()) yield;
    if (left <= 0) return step;
  }
}

/** Runs `task` for at most `milliseconds` of its own time; `undefined` if that is too little. */
export function* within<T>(milliseconds: number, task: Task<T>): Task<T | undefined> {
  try {
    const step = yield* advance(task, milliseconds);
    return step.done ? step.value : undefined;
  } finally {
    cancel(task);
  }
}

/**
 * The first result of `tasks` that is not `undefined`. They take turns that start at `milliseconds`
 * and grow, so an easy question costs only the first of them.
 */
export function* firstOf<T>(
  tasks: readonly Task<T | undefined>[],
  milliseconds: number,
): Task<T | undefined> {
  const running = new Set(tasks);
  try {
    for (let turn = milliseconds; running.size > 0; turn *= 1.5) {
      for (const task of running) {
        const step = yield* advance(task, turn);
        if (!step.done) continue;
        if (step.value !== undefined) return step.value;
        running.delete(task);
      }
    }
    return undefined;
  } finally {
    tasks.forEach(cancel);
  }
}

const MILLISECONDS_BETWEEN_RESTS = 150;
let lastRest: number = performance.now();

/** Lets timers, signals and messages through, mostly at a tenth of the cost of `setTimeout`. */
export function nextTurn(): Promise<void> {
  // An event loop that always has a message ready looks at its timers only now and then.
  if (performance.now() - lastRest > MILLISECONDS_BETWEEN_RESTS) {
    lastRest = performance.now();
    return new Promise((resolve) => setTimeout(resolve, 1));
  }
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}

/**
 * Runs `task` on this thread, keeping the event loop alive; `undefined` once `signal` aborts. If
 * `counted` holds, its clock is the counted work.
 */
export async function runUntil<T>(
  task: Task<T>,
  signal?: AbortSignal,
  counted: boolean = false,
): Promise<T | undefined> {
  try {
    while (!signal?.aborted) {
      const step = withClock(counted, () => runSlice(task, 100));
      if (step.done) return step.value;
      await nextTurn();
    }
    return undefined;
  } finally {
    cancel(task);
  }
}
