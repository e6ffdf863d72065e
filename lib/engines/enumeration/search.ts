// Takes every run of a system as compiled code, trying each value in each input's range. Runs that
// meet in one state go on as one.

import type { Stretch, System, Trace } from "../../encode/system.ts";
import { now } from "../../support/clock.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { ENUMERATION } from "../../support/tuning.ts";
import { wrap } from "../../term/bits.ts";
import { ENDED, Machine, MAX_STEPS, type Snapshot } from "../../term/compile.ts";
import { NARROW, toWord } from "../../term/compile/word.ts";
import type { Bounds } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";

/** By location, in the order of its inputs. */
export type Ranges = readonly (readonly Bounds[])[];

export type Finding =
  /** No run fails, and none has more than `depth` steps, counting the one that ends it. */
  | { readonly kind: "ended"; readonly depth: number }
  | { readonly kind: "failed"; readonly trace: Trace }
  /** The runs are too many or too long, or one comes back to a state. */
  | { readonly kind: "endless" };

/** A state on the current run in which inputs are read. */
interface Fork {
  readonly state: Snapshot;
  readonly key: string | undefined;
  /** The combination of inputs that is being tried. */
  choice: number;
  /** Steps from here to the next fork or the end, with that choice. */
  steps: number;
  /** The most steps of any run from here so far. */
  height: number;
}

/** Marks a state of the current run, whose height is not known yet. */
const OPEN = -1;

/** How many combinations of inputs `ranges` allow. */
export function combinations(ranges: readonly Bounds[]): number {
  return ranges.reduce((product, { low, high }) => product * Number(high - low + 1n), 1);
}

class Search {
  readonly #machine: Machine;
  /** Makes the machine stop wherever inputs are read. */
  readonly #zones: Int32Array;
  /** By location and input: its least value and how many it has. */
  readonly #digits: { input: Term; least: number; count: number }[][];
  readonly #combinations: number[];
  readonly #heights: Map<string, number> = new Map();
  readonly #forks: Fork[] = [];
  #work: number = 0;
  #chunk: number = ENUMERATION.firstChunk;
  /** Steps since the last look at the clock. */
  #unclocked: number = 0;

  constructor({ locations }: System, ranges: Ranges) {
    this.#machine = new Machine(locations);
    this.#zones = Int32Array.from(locations, ({ inputs }, at) => inputs.length > 0 ? at : -1);
    this.#combinations = ranges.map(combinations);
    this.#digits = locations.map(({ inputs }, at) =>
      inputs.map((input, k) => ({
        input,
        least: Number(ranges[at][k].low),
        count: combinations([ranges[at][k]]),
      }))
    );
  }

  *run(): Task<Finding> {
    const machine = this.#machine, forks = this.#forks;
    const first = this.#open(undefined);
    for (let fork; (fork = forks.at(-1));) {
      if (++fork.choice === this.#combinations[fork.state.at]) {
        this.#close();
        continue;
      }
      this.#choose(fork);
      fork.steps = machine.run(1);
      this.#work++;
      let going = fork.steps === 1;
      for (;;) {
        if (this.#unclocked++ >= ENUMERATION.firstChunk) {
          this.#unclocked = 0;
          if (sliceOver()) yield;
        }
        if (this.#hopeless(first)) return { kind: "endless" };
        if (!going || this.#zones[machine.at] >= 0) break;
        going = this.#goOn(fork);
      }
      if (!going && machine.stop !== ENDED) return { kind: "failed", trace: this.#trace() };
      const key = going ? this.#key() : undefined;
      const height = going ? key && this.#heights.get(key) : 1;
      if (height === OPEN) return { kind: "endless" };
      if (height) fork.height = Math.max(fork.height, fork.steps + height);
      else this.#open(key);
    }
    return { kind: "ended", depth: first.height };
  }

  #hopeless(first: Fork): boolean {
    const share = (first.choice + 1) / this.#combinations[0];
    return this.#forks.length > ENUMERATION.mostForks ||
      this.#heights.size > ENUMERATION.mostStates ||
      (this.#work > ENUMERATION.trialSteps && this.#work > ENUMERATION.mostSteps * share);
  }

  /** Takes some steps that read no input, and tells whether the run goes on. */
  #goOn(fork: Fork): boolean {
    const machine = this.#machine;
    const wanted = Math.min(Math.max(fork.steps, ENUMERATION.firstChunk), this.#chunk);
    const start = wanted === this.#chunk ? now() : undefined;
    const done = machine.run(wanted, this.#zones);
    if (start !== undefined && done === this.#chunk) {
      const quick = now() - start < 1;
      this.#chunk = quick
        ? Math.min(2 * done, MAX_STEPS)
        : Math.max(done >> 1, ENUMERATION.firstChunk);
    }
    fork.steps += done;
    this.#unclocked += done;
    this.#work += done;
    return done === wanted || this.#zones[machine.at] >= 0;
  }

  /** Names the current state exactly; states with arrays have no name. */
  #key(): string | undefined {
    const { at, variables, values } = this.#machine.save();
    return variables.some(({ indexWidth }) => indexWidth > 0) ? undefined : `${at}:${values}`;
  }

  #open(key: string | undefined): Fork {
    const fork = { state: this.#machine.save(), key, choice: -1, steps: 0, height: 0 };
    this.#forks.push(fork);
    if (key) this.#heights.set(key, OPEN);
    return fork;
  }

  #close(): void {
    const { key, height } = this.#forks.pop()!;
    if (key) this.#heights.set(key, height);
    const parent = this.#forks.at(-1);
    if (parent) parent.height = Math.max(parent.height, parent.steps + height);
  }

  #choose(fork: Fork): void {
    const { registers } = this.#machine;
    this.#machine.restore(fork.state);
    this.#eachInput(fork, (input, value) => {
      const { width } = input;
      registers.put(input, width === NARROW ? value : toWord(BigInt(value), width));
    });
  }

  #eachInput({ state, choice }: Fork, visit: (input: Term, value: number) => void): void {
    for (const { input, least, count } of this.#digits[state.at]) {
      visit(input, least + choice % count);
      choice = Math.floor(choice / count);
    }
  }

  #trace(): Trace {
    return this.#forks.map((fork): Stretch => {
      const inputs = new Map<Term, bigint>();
      this.#eachInput(fork, (input, value) => inputs.set(input, wrap(BigInt(value), input.width)));
      return { inputs, steps: BigInt(fork.steps + Number(fork === this.#forks.at(-1))) };
    });
  }
}

/** What comes of all runs whose inputs lie in `ranges`. */
export function runAll(system: System, ranges: Ranges): Task<Finding> {
  return new Search(system, ranges).run();
}
