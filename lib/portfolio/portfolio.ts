// Runs the engines side by side; the first checked answer stops the rest. The calling thread is
// one of the lanes, and has a head start, so an easy system is answered before any worker starts.

import type { System } from "../encode/system.ts";
import type { EngineChoice } from "../engines/table.ts";
import { workDone } from "../support/clock.ts";
import { runUntil, type Task } from "../support/task.ts";
import { after } from "../support/timer.ts";
import { pack, unpack } from "../term/pack.ts";
import { type FromWorker, type News, SharedBoard, type ToWorker } from "./board.ts";
import { type LaneResult, runLane, type Seat } from "./lane.ts";
import { headStart, seatEngines } from "./seating.ts";
import { type StartThread, startThread } from "./thread.ts";

export interface PortfolioOptions {
  readonly engine: EngineChoice;
  /** Threads, the calling one included. */
  readonly jobs: number;
  /** Varies every random choice. Given with one thread, it makes the run repeat exactly. */
  readonly seed?: number;
  /** A limit on the clock of {@linkcode clockOf}. */
  readonly milliseconds?: number;
  readonly signal?: AbortSignal;
  /** Engines end, the hungriest first, to keep the process below this size. */
  readonly memoryMegabytes?: number;
  readonly onProgress?: (progress: { readonly engine: string; readonly text: string }) => void;
  /** For a caller that is a worker itself, and can have the main thread do this. */
  readonly startThread?: StartThread;
}

export type Outcome =
  | Exclude<LaneResult, { verdict: "unknown" }>
  | { readonly verdict: "unknown"; readonly reason: string; readonly safeDepth: number };

/** The workers of one run, and the relay of news among them. */
class WorkerPool {
  /** For each worker's port, the way to stop it. */
  readonly #workers: Map<MessagePort, () => void> = new Map();

  constructor(readonly board: SharedBoard, readonly options: PortfolioOptions) {}

  start(system: System, lanes: readonly Seat[][]): Promise<LaneResult>[] {
    const { memoryMegabytes, seed } = this.options, packed = pack(system);
    const missed = this.board.summary();
    this.board.publish = (news) => this.#relay(news);
    return lanes.map((seats) =>
      this.#run([{ kind: "start", system: packed, seats, memoryMegabytes, seed }, ...missed])
    );
  }

  stop(): void {
    for (const port of this.#workers.keys()) this.#dismiss(port);
  }

  #dismiss(port: MessagePort): void {
    this.#workers.get(port)?.();
    this.#workers.delete(port);
    port.close();
  }

  #relay(news: News, from?: MessagePort): void {
    for (const port of this.#workers.keys()) if (port !== from) port.postMessage(news);
  }

  #run(messages: readonly ToWorker[]): Promise<LaneResult> {
    return new Promise((resolve, reject) => {
      const { port1: port, port2: theirs } = new MessageChannel();
      this.#workers.set(port, (this.options.startThread ?? startThread)(theirs, reject));
      for (const message of messages) port.postMessage(message);
      port.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if (data.kind === "result") {
          // Only the end of a thread frees its terms.
          this.#dismiss(port);
          resolve(unpack(data.result));
        } else if (data.kind === "error") reject(data.error);
        else if (data.kind === "status") this.options.onProgress?.(data);
        else {
          this.board.hear(data);
          this.#relay(data, port);
        }
      };
    });
  }
}

export function isRepeatable({ jobs, seed }: PortfolioOptions): boolean {
  return jobs === 1 && seed !== undefined;
}

/** The clock, in milliseconds, for all that decides what is searched when. */
export function clockOf(options: PortfolioOptions): () => number {
  return isRepeatable(options) ? workDone : () => performance.now();
}

/** Runs `task` on this thread by that clock; `undefined` once the signal of `options` aborts. */
export function runAlone<T>(task: Task<T>, options: PortfolioOptions): Promise<T | undefined> {
  return runUntil(task, options.signal, isRepeatable(options));
}

/** Decides whether a run of `system` fails. A proof has been checked; a trace has yet to be. */
export async function runPortfolio(system: System, options: PortfolioOptions): Promise<Outcome> {
  const [own = [], ...others] = seatEngines(system, options.engine, options.jobs);
  const board = new SharedBoard(system), workers = new WorkerPool(board, options);
  const finished = new AbortController(), counted = isRepeatable(options);
  const { milliseconds = Infinity } = options, limit = workDone() + milliseconds;
  // Timers hold 31 bits; a longer limit is as good as none.
  const stopTimer = !counted && milliseconds < 2 ** 31
    ? after(milliseconds, () => finished.abort())
    : undefined;
  const signal = AbortSignal.any([finished.signal, ...options.signal ? [options.signal] : []]);
  const { promise: ended, resolve: end, reject } = Promise.withResolvers<LaneResult | undefined>();
  let open = 1 + others.length, outOfMemory = false, workersStarted = others.length === 0;

  const startWorkers = (): void => {
    if (workersStarted || signal.aborted) return;
    workersStarted = true;
    workers.start(system, others).forEach(follow);
  };
  const follow = (lane: Promise<LaneResult>): void => {
    lane.then((result) => {
      if (result.verdict !== "unknown") return end(result);
      outOfMemory ||= result.outOfMemory;
      if (--open === 0 || signal.aborted) end(undefined);
      else startWorkers();
    }).catch(reject);
  };
  signal.addEventListener("abort", () => end(undefined));
  const headStartEnd = performance.now() + headStart(system, options.jobs);
  const ownLane = runLane(system, own, board, {
    signal,
    memoryMegabytes: options.memoryMegabytes,
    seed: options.seed,
    counted,
    milliseconds: counted ? milliseconds : Infinity,
    onStatus: (engine, text) => options.onProgress?.({ engine, text }),
    onSlice: () => performance.now() >= headStartEnd && startWorkers(),
  });
  follow(ownLane);
  try {
    const result = await ended;
    if (result && result.verdict !== "unknown") return result;
    const reason = signal.aborted || (counted && workDone() >= limit)
      ? "stopped"
      : outOfMemory
      ? "out of memory"
      : "the engines gave up";
    return { verdict: "unknown", reason, safeDepth: board.safeDepth };
  } finally {
    stopTimer?.();
    finished.abort();
    workers.stop();
    await ownLane.catch(() => {});
  }
}
