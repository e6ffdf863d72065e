// A long run. It holds its inputs for long stretches, which keeps its trace short and lets
// compiled code and closed forms do the work, and draws a few new ones in between.

import { sliceOver, type Task } from "../../support/task.ts";
import type { Leg } from "../acceleration/chart.ts";
import { START } from "./history.ts";
import type { Outcome, Runner } from "./runner.ts";

/** What a drawn step and a search for leaps cost, counted in held steps. */
const STEP_COST = 32, CHART_COST = 50_000;
/** A loop that is left within this many steps is not worth a search for leaps. */
const FIRST_HOLD = 256;
/** A run that idles this often in a row is taken to be stuck. */
const MAX_IDLES = 32;

export interface Observer {
  /** Called at moments that lie further and further apart. */
  pause(): void;
  leap(leg: Leg): void;
}

/** Runs from the start for the cost of about `effort` held steps. */
export function* journey(runner: Runner, effort: number, observer?: Observer): Task<void> {
  const { machine, random, world: { stages, tolls } } = runner;
  runner.crossings = [];
  runner.resume(START);
  runner.draw(machine.inputs);
  // Some runs hold each choice for as long as it lasts, some never do, and the rest lie between.
  const longestHold = random.pick([Infinity, Infinity, effort, Math.sqrt(effort), 0]);
  const allowance = effort;
  let idles = 0, forced = FIRST_HOLD, { discoveries } = runner;
  while (idles < MAX_IDLES) {
    // A run that gets where none has been before is too good to give up.
    if (runner.discoveries > discoveries) [effort, discoveries] = [allowance, runner.discoveries];
    if (effort <= 0) return;
    const burst = 1 << random.below(longestHold === Infinity ? 3 : 5);
    for (let k = 0; k < burst; k++, effort -= STEP_COST) {
      if (!runner.step()) return;
      observer?.pause();
    }
    if (sliceOver()) yield;
    // Where no input is read there is nothing to choose, so holds grow for as long as that lasts.
    const reads = machine.places[machine.at].inputs.length > 0;
    forced = reads ? FIRST_HOLD : 4 * forced;
    const wanted = Math.max(longestHold ** random.fraction(), reads ? 0 : forced);
    let left = Math.floor(Math.min(wanted, effort));
    for (let span = FIRST_HOLD; left > 0 && effort > 0; span *= 4) {
      const [depth, stage] = [runner.depth, stages[machine.at]];
      let outcome: Outcome = yield* runner.hold(Math.min(left, span));
      const steps = runner.depth - depth;
      effort -= steps;
      left -= steps;
      if (runner.status === "failed") return;
      observer?.pause();
      if (outcome === "held" && left > 0 && tolls[stage].pay(steps)) {
        outcome = yield* runner.leap(observer?.leap);
        tolls[stage].settle(outcome === "leapt");
        effort -= CHART_COST;
      }
      if (outcome === "leapt") span = 1;
      if (outcome === "idle") runner.chooser.changeMood();
      idles = outcome === "idle" ? idles + 1 : 0;
      if (outcome === "idle" || outcome === "stopped") break;
    }
  }
}
