// Finds bugs by running the system as compiled code: millions of steps a second, where a solver
// unrolls hundreds. A failing run is its own evidence, so any way of choosing inputs is sound. Several
// take turns, since nothing tells in advance which kind of bug there is: random runs (Claessen and
// Hughes, "QuickCheck", 2000), long runs, an archive of states, fuzzing, and a solver for the last steps.

import type { Trace } from "../../encode/system.ts";
import { now } from "../../support/clock.ts";
import { cancel, runSlice, sliceOver, type Task, within } from "../../support/task.ts";
import { FUZZING, SIMULATION } from "../../support/tuning.ts";
import type { Machine } from "../../term/compile.ts";
import type { Saved } from "../../term/compile/registers.ts";
import type { Answer, Board, Engine, EngineContext } from "../engine.ts";
import { Archive } from "./archive.ts";
import { solveFrom, unblock } from "./concolic.ts";
import { Fuzzer } from "./fuzzer.ts";
import { type Checkpoint, partsOf, START, traceOf } from "./history.ts";
import { longRun } from "./long_run.ts";
import { type Crossing, Runner } from "./runner.ts";
import { shrink } from "./shrink.ts";
import { Simulator } from "./simulator.ts";

/** Ends with a failing trace, or with nothing once it has nothing more to try. */
type Search = Task<Trace | undefined>;

/** The ends of long runs that wait for the solver. */
type Backlog = { crossings: readonly Crossing[]; end: Checkpoint }[];

function failingTrace(runner: Runner): Trace {
  return traceOf(shrink(runner.simulator, partsOf(runner.history)));
}

/** The `index`th term, from 1, of 1 1 2 1 1 2 4 ...: restarts within a log factor of the best. */
function luby(index: number): number {
  for (;;) {
    const power = 2 ** (31 - Math.clz32(index));
    if (index === 2 * power - 1) return power;
    index -= power - 1;
  }
}

/** Runs from the start with new inputs in every step: short ones with small values first. */
function* shortRuns(runner: Runner): Search {
  for (let run = 1;; run++) {
    runner.chooser.reconfigure(Math.min(32 - Math.clz32(run), 10));
    runner.resume(START);
    for (let left = 32 * luby(run); left > 0 && runner.status === "running"; left--) {
      if (runner.mustPause()) yield;
      runner.step();
    }
    if (runner.status === "failed") return failingTrace(runner);
  }
}

/** Long runs with the effort that `effortOf` gives each. */
function* longRuns(runner: Runner, effortOf: (run: number) => number, backlog: Backlog): Search {
  for (let run = 1, unfinished = 1;; run++) {
    runner.chooser.reconfigure(Math.min(4 + run, 20));
    yield* longRun(runner, effortOf(unfinished));
    if (runner.status === "failed") return failingTrace(runner);
    if (runner.status === "running") unfinished++;
    backlog.push({ crossings: runner.crossings!, end: runner.checkpoint() });
    // Deep states are the dear ones.
    backlog.sort((a, b) => a.end.depth - b.end.depth).splice(
      0,
      backlog.length - SIMULATION.backlog,
    );
    if (sliceOver()) yield;
  }
}

/** A system without inputs has one run. */
function* onlyRun(runner: Runner): Search {
  yield* longRun(runner, Infinity);
  return runner.status === "failed" ? failingTrace(runner) : undefined;
}

function* fromArchive(runner: Runner, archive: Archive): Search {
  for (;;) {
    runner.chooser.reconfigure(6);
    yield* archive.explore(runner);
    if (runner.status === "failed") return failingTrace(runner);
    if (runner.mustPause()) yield;
  }
}

function* solving(runner: Runner, archive: Archive, backlog: Backlog): Search {
  const { simulator } = runner;
  for (let round = 1;; round++) {
    if (sliceOver()) yield;
    const { crossings, end } = (round % 2 === 1 && backlog.pop()) ||
      { crossings: [], end: archive.pick(runner) };
    const effort = luby(round);
    yield* within(20 * effort, unblock(runner, end));
    const trace = yield* within(20 * effort, solveFrom(simulator, crossings, end, 1 + effort));
    if (trace) return trace;
  }
}

function* fuzzing(runner: Runner): Search {
  return yield* new Fuzzer(runner).search();
}

/** A search, its share of the time, and the machine as it left it. */
interface Turn {
  readonly runner: Runner;
  readonly search: Search;
  readonly share: number;
  /** Multiplies the share of a search that has lately made discoveries. */
  bonus: number;
  /** Milliseconds used, divided by the share. */
  charged: number;
  left?: { at: number; registers: Saved };
}

function sumOf(turns: readonly Turn[]): number {
  return turns.reduce((sum, { runner }) => sum + runner.discoveries, 0);
}

/** Always runs the search that has had the least of its share, until one has a trace. */
function* takeTurns(machine: Machine, turns: readonly Turn[], board: Board): Search {
  try {
    for (
      let length = SIMULATION.firstTurn;;
      length = Math.min(length * 1.2, SIMULATION.longestTurn)
    ) {
      const turn = turns.reduce((a, b) => b.charged < a.charged ? b : a);
      if (turn.left) {
        machine.at = turn.left.at;
        machine.registers.restore(turn.left.registers);
      }
      const { discoveries } = turn.runner, start = now();
      const step = runSlice(turn.search, length);
      if (step.done) return step.value;
      const isNews = turn.runner.discoveries > discoveries;
      if (isNews) board.status(`coverage ${sumOf(turns)}`);
      turn.bonus = isNews ? SIMULATION.bonus : Math.max(1, turn.bonus * 0.85);
      turn.charged += (now() - start) / (turn.share * turn.bonus);
      const live = [...machine.places[machine.at].variables, ...machine.inputs];
      turn.left = { at: machine.at, registers: machine.registers.save(live) };
      if (sliceOver()) yield;
    }
  } finally {
    for (const { search } of turns) cancel(search);
  }
}

function* simulate({ system, board, variant }: EngineContext): Task<Answer | undefined> {
  const simulator = new Simulator(system);
  let seed = variant << 8;
  const turn = (share: number, start: (runner: Runner) => Search, charged = 0): Turn => {
    const runner = new Runner(simulator, seed++);
    return { runner, search: start(runner), share, bonus: 1, charged };
  };
  const setUp = SIMULATION.delayPerTerm * simulator.hints.size;
  const archive = new Archive(simulator), backlog: Backlog = [];
  const trace = simulator.machine.inputs.length === 0
    ? yield* onlyRun(new Runner(simulator, seed))
    : yield* takeTurns(simulator.machine, [
      turn(1, shortRuns),
      turn(2, (runner) => longRuns(runner, (run) => 2 ** (17 + 2 * run), backlog)),
      turn(1, (runner) => fromArchive(runner, archive)),
      turn(1, (runner) => longRuns(runner, (run) => 2 ** 18 * luby(run), backlog)),
      turn(1.5, fuzzing, FUZZING.delay + setUp),
      turn(0.5, (runner) => solving(runner, archive, backlog), SIMULATION.solverDelay + setUp),
    ], board);
  return trace && { verdict: "unsafe", trace };
}

/** Random, boundary and learnt inputs, closed forms and a solver for deep states. Never proves. */
export const simulation: Engine = simulate;
