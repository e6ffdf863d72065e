// Gives turns to the methods that need no room for the heap, on a program that may outgrow its own.
// Each goes on where it stopped, since what it proves does not depend on the capacity.

import { encode } from "../encode/encode.ts";
import { LocalBoard } from "../engines/engine.ts";
import { selects } from "../engines/table.ts";
import type { HeapTheorem } from "../evidence/heap/invariant.ts";
import { checkProof } from "../evidence/proof.ts";
import { clockOf, isRepeatable } from "../portfolio/portfolio.ts";
import type { MemoryGraph } from "../program/graph.ts";
import { withClock } from "../support/clock.ts";
import { nextTurn, runSlice, type Task } from "../support/task.ts";
import { INQUIRY } from "../support/tuning.ts";
import type { Inquiry } from "./inquiry.ts";
import type { Theorem } from "./result.ts";

type Proving = Task<Theorem | HeapTheorem | undefined>;
type Method = (graph: MemoryGraph, onProgress: (text: string) => void) => Proving;

/** By the names that reports print, in the order of their turns. */
const METHODS: Readonly<Record<string, () => Promise<Method>>> = {
  shapes: async () => (await import("../shape/prove.ts")).proveByShapes,
  async paths() {
    const { followPaths } = await import("../program/execution/paths.ts");
    const { unrolling } = await import("../engines/unrolling.ts");
    return function* (graph, onProgress) {
      const program = yield* followPaths(graph, onProgress);
      if (!program) return undefined;
      const system = encode(program, { encoding: "large" });
      const answer = yield* unrolling({ system, board: new LocalBoard(system), variant: 0 });
      if (answer?.verdict !== "safe") return undefined;
      yield* checkProof(system, answer.proof);
      return { program, system, proof: answer.proof };
    };
  },
};

export class HeapProofs {
  turns: number = 0;
  /** The methods that have not ended, with their tasks once they have begun. */
  readonly #tasks: Map<string, Proving | undefined>;

  constructor(engine: string) {
    const names = Object.keys(METHODS).filter((name) => selects(engine, name));
    this.#tasks = new Map(names.map((name) => [name, undefined]));
  }

  isWorthATurn({ program, over, bugs, blocker }: Inquiry): boolean {
    // That loops end is proved on the lowered program, which must then have room for every run.
    return this.#tasks.size > 0 && program.withMemory !== undefined && !program.termination &&
      !over && bugs.size === 0 && !blocker &&
      program.checks.some(({ kind, exposes }) => kind === "capacity" && !exposes);
  }

  /** One method has the turn, or more if it ends. A proof proves every check of `inquiry`. */
  async takeTurn(inquiry: Inquiry): Promise<void> {
    if (!this.isWorthATurn(inquiry)) return;
    const { program, options, stopwatch } = inquiry, clock = clockOf(options);
    const end = clock() +
      (INQUIRY.heapTurns[this.turns++] ?? INQUIRY.laterHeapTurn * inquiry.elapsed);
    for (const [engine, begun] of this.#tasks) {
      const task = begun ?? (await METHODS[engine]())(
        await stopwatch.time("lower", program.withMemory!),
        (text) => options.onProgress?.({ engine, text }),
      );
      const step = await stopwatch.time("solve", async () => {
        while (!options.signal?.aborted && clock() < end) {
          const step = withClock(isRepeatable(options), () => runSlice(task, INQUIRY.heapSlice));
          if (step.done) return step;
          await nextTurn();
        }
      });
      this.#tasks.delete(engine);
      if (!step) return void this.#tasks.set(engine, task);
      if (step.value) return inquiry.proveAll(step.value, engine);
    }
  }
}
