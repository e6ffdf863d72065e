// Replays a trace on a system that has no program behind it.

import type { System, Trace } from "../encode/system.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { Machine } from "../term/compile.ts";
import { evaluator } from "../term/evaluate.ts";
import { min } from "../term/integers.ts";
import type { Assignment } from "../term/term.ts";
import { checkMetaStep } from "./meta_step.ts";
import { valueIn } from "./run.ts";
import { disagreement, isSkipped } from "./stretches.ts";

/** Up to this many steps are interpreted; more are worth compiling. */
const FEW_STEPS = 200n;
const BURST_STEPS = 1n << 12n;

interface State {
  readonly at: number;
  readonly values: Assignment;
}

function interpret(system: System, { at, values }: State, inputs: Assignment): State {
  const { transitions } = system.locations[at];
  const evaluate = evaluator(new Map([...inputs, ...values]));
  const taken = transitions.find(({ guard }) => evaluate(guard) === 1n);
  if (!taken) throw disagreement("the run ends too early");
  const { variables } = system.locations[taken.target];
  const next = variables.map((variable, index) =>
    [variable, evaluate(taken.values[index])] as const
  );
  return { at: taken.target, values: new Map(next) };
}

function* runCompiled(system: System, stretches: Trace): Task<State> {
  const machine = new Machine(system.locations);
  for (const stretch of stretches) {
    if (isSkipped(stretch)) {
      if (machine.at !== stretch.metaStep.location) {
        throw disagreement("a meta-step starts elsewhere");
      }
      const after = yield* checkMetaStep(system, stretch, machine.state());
      for (const one of system.locations[machine.at].variables) {
        machine.write(one, valueIn(after, one));
      }
      continue;
    }
    machine.setInputs(stretch.inputs);
    for (let left = stretch.steps; left > 0n; left -= BURST_STEPS) {
      const steps = Number(min(left, BURST_STEPS));
      if (machine.run(steps) < steps) throw disagreement("the run ends too early");
      if (sliceOver()) yield;
    }
  }
  return { at: machine.at, values: machine.state() };
}

/** The check that the last step of `trace` fails. Throws if there is none. */
export function* replayOnSystem(system: System, trace: Trace): Task<number> {
  const stretches = trace.filter((stretch) => stretch.steps > 0n);
  const last = stretches.pop();
  if (!last) throw disagreement("it has no steps");
  stretches.push({ inputs: last.inputs, steps: last.steps - 1n });
  let state: State = { at: 0, values: new Map() };
  if (stretches.reduce((sum, { steps }) => sum + steps, 0n) > FEW_STEPS) {
    state = yield* runCompiled(system, stretches);
  } else {
    for (const { inputs, steps } of stretches) {
      for (let step = 0n; step < steps; step++) {
        state = interpret(system, state, inputs);
        if (sliceOver()) yield;
      }
    }
  }
  const evaluate = evaluator(new Map([...last.inputs, ...state.values]));
  const failure = system.locations[state.at].failures.find(({ guard }) => evaluate(guard) === 1n);
  if (!failure) throw disagreement("its last step reaches no goal");
  return failure.check;
}
