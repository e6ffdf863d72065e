// Runs the engines side by side; the first checked answer stops the rest. The calling thread is
// one of the lanes, and has a head start, so an easy system is answered before any worker starts.

import type { System } from "../encode/system.ts";
import type { EngineChoice } from "../engines/table.ts";
import { pack, unpack } from "../term/pack.ts";
import { type FromWorker, type News, SharedBoard, type ToWorker } from "./board.ts";
import { type LaneResult, runLane, type Seat } from "./lane.ts";
import { headStart, seatEngines } from "./seating.ts";
import { type StartThread, startThread } from "./thread.ts";

export interface PortfolioOptions {
  readonly engine: EngineChoice;
  /** Threads, the calling one included. */
  readonly jobs: number;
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
class Crew {
  /** For each worker's port, the way to stop it. */
  readonly #workers: Map<MessagePort, () => void> = new Map();

  constructor(readonly board: SharedBoard, readonly options: PortfolioOptions) {}

  start(system: System, lanes: readonly Seat[][]): Promise<LaneResult>[] {
    const { memoryMegabytes } = this.options, packed = pack(system);
    const missed = this.board.summary();
    this.board.publish = (news) => this.#relay(news);
    return lanes.map((seats) =>
      this.#run([{ kind: "start", system: packed, seats, memoryMegabytes }, ...missed])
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
  const headStartEnd = performance.now() + headStart(system, options.jobs);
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
