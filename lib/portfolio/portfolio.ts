// Runs the engines side by side; the first checked answer stops the rest. The calling thread is
// one of the lanes, and has a head start, so an easy system is answered before any worker starts.

import type { System } from "../encode/system.ts";
import type { EngineChoice } from "../engines/table.ts";

import { pack, unpack } from "../term/pack.ts";
import { type FromWorker, type News, SharedBoard, type ToWorker } from "./board.ts";
import { type LaneResult, runLane, type Seat } from "./lane.ts";
import { seatEngines } from "./seating.ts";

export interface PortfolioOptions {
  readonly engine: EngineChoice;
  /** Threads, the calling one included. */
  readonly jobs: number;
  readonly signal?: AbortSignal;
  /** Past this size of the process, the hungriest engine ends. */
  readonly memoryMegabytes?: number;
  readonly onProgress?: (progress: { readonly engine: string; readonly text: string }) => void;
}

export type Outcome =
  | Exclude<LaneResult, { verdict: "unknown" }>
  | { readonly verdict: "unknown"; readonly reason: string; readonly safeDepth: number };

const HEAD_START_MILLISECONDS = 50;

/** The workers of one run, and the relay of news among them. */
class Crew {
  readonly #workers: Set<Worker> = new Set();

  constructor(readonly board: SharedBoard, readonly options: PortfolioOptions) {}

  start(system: System, lanes: readonly Seat[][]): Promise<LaneResult>[] {
    const packed = pack(system), missed = this.board.summary();
    this.board.publish = (news) => this.#relay(news);
    return lanes.map((seats) => {
      const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      this.#workers.add(worker);
      const { memoryMegabytes } = this.options;
      const messages: ToWorker[] = [
        { kind: "start", system: packed, seats, memoryMegabytes },
        ...missed,
      ];
      for (const message of messages) worker.postMessage(message);
      return this.#listen(worker);
    });
  }

  stop(): void {
    for (const worker of this.#workers) worker.terminate();
    this.#workers.clear();
  }

  #relay(news: News, from?: Worker): void {
    for (const worker of this.#workers) if (worker !== from) worker.postMessage(news);
  }

  #listen(worker: Worker): Promise<LaneResult> {
    return new Promise((resolve, reject) => {
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error(`a worker failed: ${event.message}`));
      };
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if (data.kind === "result") resolve(unpack(data.result));
        else if (data.kind === "error") reject(data.error);
        else if (data.kind === "status") this.options.onProgress?.(data);
        else {
          this.board.hear(data);
          this.#relay(data, worker);
        }
      };
    });
  }
}

/** Decides whether a run of `system` fails. A proof has been checked; a trace has yet to be. */
export async function runPortfolio(system: System, options: PortfolioOptions): Promise<Outcome> {
  const [own = [], ...others] = seatEngines(system, options.engine, options.jobs);
  const board = new SharedBoard(system), crew = new Crew(board, options);
  const finished = new AbortController();
  const signal = AbortSignal.any([finished.signal, ...options.signal ? [options.signal] : []]);
  const { promise: ended, resolve: end, reject } = Promise.withResolvers<LaneResult | undefined>();
  let open = 1 + others.length, outOfMemory = false, crewStarted = others.length === 0;

  const startCrew = (): void => {
    if (crewStarted || signal.aborted) return;
    crewStarted = true;
    crew.start(system, others).forEach(follow);
  };
  const follow = (lane: Promise<LaneResult>): void => {
    lane.then((result) => {
      if (result.verdict !== "unknown") return end(result);
      outOfMemory ||= result.outOfMemory;
      if (--open === 0 || signal.aborted) end(undefined);
      else startCrew();
    }).catch(reject);
  };
  signal.addEventListener("abort", () => end(undefined));
  const headStartEnd = performance.now() + HEAD_START_MILLISECONDS;
  const ownLane = runLane(system, own, board, {
    signal,
    memoryMegabytes: options.memoryMegabytes,
    onStatus: (engine, text) => options.onProgress?.({ engine, text }),
    onSlice: () => performance.now() >= headStartEnd && startCrew(),
  });
  follow(ownLane);
  try {
    const result = await ended;
    if (result && result.verdict !== "unknown") return result;
    const reason = signal.aborted
      ? "stopped"
      : outOfMemory
      ? "out of memory"
      : "the engines gave up";
    return { verdict: "unknown", reason, safeDepth: board.safeDepth };
  } finally {
    finished.abort();
    crew.stop();
    await ownLane.catch(() => {});
  }
}
