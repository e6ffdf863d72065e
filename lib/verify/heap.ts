// Gives shape analysis its turns, on a program that may outgrow its heap. It goes on where it stopped,
// since what it proves does not depend on the capacity.

import { selects } from "../engines/table.ts";
import type { HeapTheorem } from "../evidence/heap/invariant.ts";
import { clockOf } from "../portfolio/portfolio.ts";
import { withClock, workDone } from "../support/clock.ts";
import { nextTurn, runSlice, type Task } from "../support/task.ts";
import { SHAPES } from "../support/tuning.ts";
import type { Inquiry } from "./inquiry.ts";

export class ShapeSearch {
  turns: number = 0;
  #task: Task<HeapTheorem | undefined> | undefined;
  #hasEnded: boolean = false;

  isWorthATurn({ program, options: { engine }, over, bugs, blocker }: Inquiry): boolean {
    // That loops end is proved on the lowered program, which must then have room for every run.
    return !this.#hasEnded && program.withMemory !== undefined && !program.termination &&
      selects(engine, "shapes") && !over && bugs.size === 0 && !blocker &&
      program.checks.some(({ kind, exposes }) => kind === "capacity" && !exposes);
  }

  /** If it ends in a proof, every check of `inquiry` is proved. */
  async takeTurn(inquiry: Inquiry): Promise<void> {
    if (!this.isWorthATurn(inquiry)) return;
    const { program, options, stopwatch } = inquiry, clock = clockOf(options);
    const task = this.#task ??= (await import("../shape/prove.ts")).proveByShapes(
      await stopwatch.time("lower", program.withMemory!),
      (text) => options.onProgress?.({ engine: "shapes", text }),
    );
    const end = clock() + (SHAPES.firstTurns[this.turns++] ?? inquiry.elapsed / 2);
    const theorem = await stopwatch.time("solve", async () => {
      while (!options.signal?.aborted && clock() < end) {
        const step = withClock(clock === workDone, () => runSlice(task, SHAPES.turnSlice));
        this.#hasEnded = step.done === true;
        if (step.done) return step.value;
        await nextTurn();
      }
    });
    if (!theorem) return;
    inquiry.theorems = [theorem];
    inquiry.proved = new Set(program.checks.keys());
    inquiry.open = new Set();
    inquiry.engine = "shapes";
  }
}
