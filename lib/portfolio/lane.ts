// One thread's engines, taking turns in proportion to their shares.

import type { System } from "../encode/system.ts";
import type { Answer, Board, EngineContext } from "../engines/engine.ts";
import { ENGINES } from "../engines/table.ts";
import { checkProof } from "../evidence/proof.ts";
import { OutOfMemory } from "../support/errors.ts";
import { cancel, nextTurn, runSlice, type Task } from "../support/task.ts";

/** One copy of an engine. */
export interface Seat {
  readonly engine: string;
  readonly variant: number;
  readonly share: number;
}

export interface LaneOptions {
  readonly signal: AbortSignal;
  readonly memoryMegabytes?: number;
  readonly onStatus: (engine: string, text: string) => void;
  /** Called before each turn of an engine. */
  readonly onSlice?: () => void;
}

/** An answer whose proof, if it is one, has been checked; or why there is none. */
export type LaneResult =
  | (Answer & { readonly engine: string; readonly checkSeconds: number })
  | { readonly verdict: "unknown"; readonly outOfMemory: boolean };

/** Much of a first slice goes to compiling cold code. */
const SHORTEST_SLICE = 20, LONGEST_SLICE = 60;
const MILLISECONDS_BETWEEN_TURNS = 15;
/** An answer that only awaits its check is worth far more than the search for another. */
const CHECKING_BOOST = 10;
/** V8 aborts the process when a thread's heap is full, so engines end well before. */
const HEAP_BYTES = 1.6e9;

class Runner {
  task: Task<Answer | undefined> | undefined;
  share: number;
  /** Milliseconds used, divided by the share. */
  charged: number = 0;
  grownBytes: number = 0;
  checkMilliseconds: number | undefined;

  constructor(readonly seat: Seat) {
    this.share = seat.share;
  }

  async start(context: EngineContext): Promise<void> {
    const engine = await ENGINES.find(({ name }) => name === this.seat.engine)!.load();
    this.task = this.#checked(engine(context), context.system);
  }

  *#checked(search: Task<Answer | undefined>, system: System): Task<Answer | undefined> {
    const answer = yield* search;
    if (answer?.verdict === "safe") {
      this.share *= CHECKING_BOOST;
      this.checkMilliseconds = performance.now();
      yield* checkProof(system, answer.proof);
      this.checkMilliseconds = performance.now() - this.checkMilliseconds;
    }
    return answer;
  }
}

/** Blames growth on the engine that was running, and says when a limit is passed. */
class MemoryWatch {
  #bytes: number = 0;
  /** Freed memory is seldom returned, so after an engine has ended only new growth counts. */
  #forgiven: number = 0;

  constructor(readonly limitBytes: number) {}

  exceeded(runner: Runner): boolean {
    const { rss, heapUsed, external } = Deno.memoryUsage();
    runner.grownBytes += heapUsed + external - (this.#bytes || heapUsed + external);
    this.#bytes = heapUsed + external;
    const load = Math.max(rss / this.limitBytes, heapUsed / HEAP_BYTES);
    if (load <= 1 + this.#forgiven) return false;
    this.#forgiven = Math.min(load - 0.95, 0.25);
    return true;
  }
}

function withStatus(board: Board, status: (text: string) => void): Board {
  return {
    get invariants() {
      return board.invariants;
    },
    get safeDepth() {
      return board.safeDepth;
    },
    addInvariants: (invariants) => board.addInvariants(invariants),
    reachedDepth: (depth) => board.reachedDepth(depth),
    status,
  };
}

/** Runs `seats` until one answers, all give up, or the signal aborts. */
export async function runLane(
  system: System,
  seats: readonly Seat[],
  board: Board,
  { signal, memoryMegabytes, onStatus, onSlice }: LaneOptions,
): Promise<LaneResult> {
  const runners = new Set(seats.map((seat) => new Runner(seat)));
  const memory = new MemoryWatch((memoryMegabytes ?? Infinity) * 2 ** 20);
  const started = performance.now();
  let outOfMemory = false, lastTurn = started;
  const drop = (runner: Runner): void => {
    runners.delete(runner);
    if (runner.task) cancel(runner.task);
  };
  try {
    while (runners.size > 0 && !signal.aborted) {
      const runner = [...runners].reduce((a, b) => b.charged < a.charged ? b : a);
      const { engine, variant } = runner.seat;
      onSlice?.();
      if (!runner.task) {
        await runner.start({
          system,
          variant,
          board: withStatus(board, (text) => onStatus(engine, text)),
        });
      }
      const before = performance.now();
      try {
        const step = runSlice(
          runner.task!,
          Math.min(SHORTEST_SLICE + (before - started) / 20, LONGEST_SLICE),
        );
        if (step.done && step.value) {
          return { ...step.value, engine, checkSeconds: (runner.checkMilliseconds ?? 0) / 1000 };
        }
        if (step.done) drop(runner);
      } catch (error) {
        if (!(error instanceof OutOfMemory)) throw error;
        outOfMemory = true;
        drop(runner);
      }
      runner.charged += (performance.now() - before) / runner.share;
      if (performance.now() - lastTurn < MILLISECONDS_BETWEEN_TURNS) continue;
      if (memory.exceeded(runner) && runners.size > 0) {
        outOfMemory = true;
        drop([...runners].reduce((a, b) => b.grownBytes > a.grownBytes ? b : a));
      }
      await nextTurn();
      lastTurn = performance.now();
    }
    return { verdict: "unknown", outOfMemory };
  } finally {
    runners.forEach(drop);
  }
}
