// Follows one concrete run under fixed inputs, and accelerates wherever it starts to repeat itself.
// A meta-step is a move like any other, so a repeating sequence of meta-steps folds into a nested one.

import type { MetaStep, Stretch, System } from "../../encode/system.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { ACCELERATION } from "../../support/tuning.ts";
import { mask } from "../../term/bits.ts";
import { constant, TRUE } from "../../term/build.ts";
import { mentions } from "../../term/dependence.ts";
import { evaluator } from "../../term/evaluate.ts";
import { min } from "../../term/integers.ts";
import type { Assignment, Value } from "../../term/term.ts";
import { pairUp } from "../../term/walk.ts";
import { type ClosedForm, closedForm, withRounds } from "./closed_form.ts";
import { chain, type Move, stepOf, stepsOf } from "./move.ts";

/** A move as one run takes it. */
export interface Leg {
  readonly move: Move;
  /** The variables of `move.from` and the inputs. */
  readonly before: Assignment;
  /** The variables of `move.to`, in their order. */
  readonly after: readonly Value[];
  /** Present for a meta-step. */
  readonly form?: ClosedForm;
  /** Equal for legs that do the same. */
  readonly shape: number;
}

/** Steps without a meta-step after which there is little hope of one. */
const PATIENCE = 2 * ACCELERATION.longestPeriod + 2;

export function metaStepOf(form: ClosedForm, rounds: bigint): MetaStep {
  const { cycle, count, values } = form;
  return { location: cycle.from, cycle: cycle.route, rounds, round: count, values };
}

/** The part of a trace that takes `part` of a route. */
export function stretchOf(part: number | MetaStep, inputs: Assignment): Stretch {
  return {
    inputs,
    steps: stepsOf([part]),
    ...(typeof part === "number" ? {} : { metaStep: part }),
  };
}

/** The most rounds that `form` allows from `start`, by bisection. */
function mostRounds(form: ClosedForm, start: Assignment): bigint {
  const counts = mentions((variable) => variable === form.count);
  const example = evaluator(start);
  if (form.conditions.some((each) => !counts(each) && example(each) === 0n)) return 0n;
  const bounds = form.conditions.filter(counts);
  const trial = new Map(start);
  const allows = (rounds: bigint): boolean => {
    const evaluate = evaluator(trial.set(form.count, rounds));
    return bounds.every((bound) => evaluate(bound) === 1n);
  };
  let allowed = 0n, refused = mask(form.count.width) + 1n;
  while (refused - allowed > 1n) {
    // Squaring first finds a short loop's end as fast as a long one's.
    const [far, middle] = [allowed * allowed + 1n, (allowed + refused) / 2n];
    const rounds = min(far, middle);
    if (allows(rounds)) allowed = rounds;
    else refused = rounds;
  }
  return allowed;
}

export class Chart {
  readonly legs: Leg[] = [];
  /** Whether the run came back to an earlier state, and so goes round for ever. */
  idles: boolean = false;
  readonly #shapes: Map<string, number> = new Map();
  /** For each cycle, how often it was seen since it last gave a meta-step. */
  readonly #misses: Map<string, number> = new Map();

  constructor(readonly system: System, readonly inputs: Assignment) {}

  /** Charts the run from `state` at `at`, until it stops or meta-steps have become unlikely. */
  *follow(at: number, state: readonly Value[]): Task<void> {
    for (
      let steps = 0, quiet = 0;
      steps < ACCELERATION.mostSteps && quiet < PATIENCE;
      steps++, quiet++
    ) {
      const before = new Map([
        ...this.inputs,
        ...pairUp(this.system.locations[at].variables, state),
      ]);
      const example = evaluator(before);
      const move = stepOf(this.system, at, example);
      if (!move) return;
      const shape = this.#shape(`${at} ${move.to} ${move.conditions.map(({ id }) => id)}`);
      this.legs.push({ move, before, after: move.values.map(example), shape });
      while (!this.idles && this.#fold()) quiet = 0;
      if (this.idles) return;
      ({ move: { to: at }, after: state } = this.legs.at(-1)!);
      if (sliceOver()) yield;
    }
  }

  #shape(description: string): number {
    if (!this.#shapes.has(description)) this.#shapes.set(description, this.#shapes.size);
    return this.#shapes.get(description)!;
  }

  /** If the last legs repeat those before them, replaces both by a meta-step that goes further. */
  #fold(): boolean {
    const { legs } = this;
    let shortest = Infinity;
    for (
      let period = 1;
      period <= Math.min(ACCELERATION.longestPeriod, legs.length / 2);
      period++
    ) {
      const first = legs.length - 2 * period, second = first + period;
      const lap = legs.slice(second);
      if (lap.some(({ shape }, k) => shape !== legs[first + k].shape)) continue;
      if (period % shortest === 0 && legs.slice(first).every(hasPeriod(shortest))) continue;
      shortest = Math.min(shortest, period);
      const { variables } = this.system.locations[lap[0].move.from];
      this.idles = variables.every((each, k) => lap[0].before.get(each) === lap.at(-1)!.after[k]);
      if (this.idles) return false;
      const name = `${lap.map(({ shape }) => shape)}`;
      const misses = this.#misses.get(name) ?? 0;
      this.#misses.set(name, misses + 1);
      if ((misses & (misses - 1)) !== 0) continue;
      const cycle = chain(this.system, lap.map(({ move }) => move));
      // The first lap may only bring values into step; two laps as one make sums polynomial.
      const isAccelerated = this.#metaStep(cycle, name, first) ||
        this.#metaStep(cycle, name, second) ||
        this.#metaStep(chain(this.system, [cycle, cycle]), `${name},${name}`, first);
      if (!isAccelerated) continue;
      this.#misses.delete(name);
      return true;
    }
    return false;
  }

  /** Replaces the legs from `start` on by as many rounds of `cycle` as the run takes. */
  #metaStep(cycle: Move, name: string, start: number): boolean {
    const { before } = this.legs[start];
    const example = evaluator(before);
    const form = closedForm(this.system, cycle, example);
    const rounds = form ? mostRounds(form, before) : 0n;
    if (!form || rounds < ACCELERATION.leastRounds) return false;
    const fixed = withRounds(form, constant(rounds, form.count.width));
    const move = {
      ...cycle,
      conditions: form.conditions.map(fixed).filter((condition) => condition !== TRUE),
      values: form.values.map(fixed),
      route: [metaStepOf(form, rounds)],
    };
    const shape = this.#shape(`${name}*${rounds}`);
    this.legs.length = start;
    this.legs.push({ move, before, after: move.values.map(example), form, shape });
    return true;
  }
}

function hasPeriod(period: number): (leg: Leg, k: number, legs: readonly Leg[]) => boolean {
  return ({ shape }, k, legs) => k < period || shape === legs[k - period].shape;
}
