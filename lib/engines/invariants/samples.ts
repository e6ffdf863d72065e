// Reachable states to guess from: those of random runs, and those after a counterexample.

import type { Location, System, Transition } from "../../encode/system.ts";
import type { Task } from "../../support/task.ts";
import { INFERENCE } from "../../support/tuning.ts";
import type { Assignment } from "../../term/term.ts";
import { pairUp } from "../../term/walk.ts";
import { sampleStates } from "../simulation/sample.ts";
import { stateOf } from "./state.ts";
import { metered } from "./work.ts";

/** By location. */
export type Samples = Assignment[][];

/** The states that follow `transition` from `model`, whose other values serve as later inputs. */
export function* statesAfter(
  system: System,
  transition: Transition,
  model: Assignment,
  count: number,
): Iterable<{ at: number; state: Assignment }> {
  let next: Transition | undefined = transition, value = stateOf(model);
  for (; next && count > 0; count--) {
    const at: number = next.target, { variables, transitions }: Location = system.locations[at];
    const state = pairUp(variables, next.values.map(value));
    yield { at, state };
    value = stateOf(new Map([...model, ...state]));
    next = transitions.find(({ guard }) => value(guard) === 1n);
  }
}

/** Too few samples fit false equations, so a busy machine, which yields fewer, gets more time. */
export function* randomSamples(system: System): Task<Samples> {
  const samples: Samples = system.locations.map(() => []);
  for (
    let seed = 0, work = 0;
    seed < INFERENCE.samplingRounds && work < INFERENCE.samplingWork;
    seed++
  ) {
    const milliseconds = INFERENCE.sampling * 2 ** seed;
    const round = sampleStates(system, { perLocation: INFERENCE.samples, milliseconds, seed });
    const [values, spent] = yield* metered(round);
    values.forEach((states, at) => {
      if (states.length <= samples[at].length) return;
      samples[at] = states.map((state) => pairUp(system.locations[at].variables, state));
    });
    if (samples.slice(1).every(({ length }) => length >= INFERENCE.enoughStates)) break;
    work += spent;
  }
  return samples;
}
