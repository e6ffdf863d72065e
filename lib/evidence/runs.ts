// Checks an exhaustion proof that bounds the inputs. Its unrolling may be far too long for a solver,
// so a solver confirms the bounds, and then every run within them is taken again, by a search that
// shares nothing with the engine's.

import { mattersBeyond } from "../encode/input_ranges.ts";
import type { System } from "../encode/system.ts";
import { decide } from "../solver/decide.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { ENDED, Machine, type Snapshot } from "../term/compile.ts";
import { toWord } from "../term/compile/word.ts";
import { type Bounds, covers, typeBounds } from "../term/interval.ts";

type Ranges = readonly (readonly Bounds[])[];

/** Steps without inputs, and choices of inputs, between two looks at the clock. */
const CHUNK = 256, CHOICES_PER_LOOK = 32;

/** A state on the current run at which inputs are read. */
interface Fork {
  readonly state: Snapshot;
  /** Names the state, unless it has arrays. */
  readonly key: string | undefined;
  readonly depth: number;
  /** The values that are tried next; none once all have been. */
  values: bigint[] | undefined;
  /** The length of the longest run through here so far. */
  longest: number;
}

function wrong(what: string): Error {
  return new Error(`the proof is wrong: ${what}`);
}

/** Counts `values` up by one, like an odometer; `undefined` after the last. */
function advanced(values: bigint[], ranges: readonly Bounds[]): bigint[] | undefined {
  for (let k = 0; k < ranges.length; k++) {
    if (++values[k] <= ranges[k].high) return values;
    values[k] = ranges[k].low;
  }
  return undefined;
}

function* takeEveryRun({ locations }: System, limit: number, ranges: Ranges): Task<void> {
  const machine = new Machine(locations), forks: Fork[] = [];
  const zones = Int32Array.from(locations, ({ inputs }, at) => inputs.length > 0 ? at : -1);
  /** For each state whose runs have all been taken: the most steps that follow it. */
  const remaining = new Map<string, number>();
  const arrive = (depth: number): number => {
    const state = machine.save(), values = ranges[state.at].map(({ low }) => low);
    const hasArrays = state.variables.some(({ indexWidth }) => indexWidth > 0);
    const key = hasArrays ? undefined : `${state.at} ${state.values}`;
    const known = key === undefined ? undefined : remaining.get(key);
    if (known === undefined) forks.push({ state, key, depth, values, longest: depth });
    return depth + (known ?? 0);
  };
  arrive(0);
  for (let fork, choices = 1; (fork = forks.at(-1)); choices++) {
    const { state, key, values } = fork;
    if (fork.longest > limit) throw wrong("a run is too long");
    if (!values) {
      if (key !== undefined) remaining.set(key, fork.longest - fork.depth);
      forks.pop();
      const parent = forks.at(-1);
      if (parent) parent.longest = Math.max(parent.longest, fork.longest);
      continue;
    }
    machine.restore(state);
    locations[state.at].inputs.forEach((input, k) =>
      machine.registers.put(input, toWord(values[k], input.width))
    );
    fork.values = advanced(values, ranges[state.at]);
    let going = machine.run(1) === 1, depth = fork.depth + Number(going);
    while (going && zones[machine.at] < 0 && depth <= limit) {
      const done = machine.run(CHUNK, zones);
      depth += done;
      going = done === CHUNK || zones[machine.at] >= 0;
      if (done === CHUNK && sliceOver()) yield;
    }
    if (!going && machine.stop !== ENDED) throw wrong("a run fails");
    fork.longest = Math.max(fork.longest, going && depth <= limit ? arrive(depth) : depth + 1);
    if (choices % CHOICES_PER_LOOK === 0 && sliceOver()) yield;
  }
}

/** Ends if no run of `system` fails or has more than `depth` steps. Throws otherwise. */
export function* checkRuns(system: System, depth: number, ranges: Ranges): Task<void> {
  for (const [at, location] of system.locations.entries()) {
    if (ranges[at].length !== location.inputs.length) throw wrong("an input has no range");
    for (const [k, input] of location.inputs.entries()) {
      const range = ranges[at][k];
      if (range.low > range.high || !covers(typeBounds(input.width, true), range)) {
        throw wrong("a range does not fit its input");
      }
      for (const [end, side] of [[range.low, -1n], [range.high, 1n]] as const) {
        if (yield* decide(mattersBeyond(location, input, end, side))) {
          throw wrong("an input matters outside its range");
        }
      }
    }
  }
  yield* takeEveryRun(system, depth, ranges);
}
