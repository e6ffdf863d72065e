// Loop acceleration (Boigelot and Wolper, 1994): explores a system region by region, taking any number
// of rounds of a cycle as one move. The solver names a step that leaves all regions so far, and the
// run from there shows which cycle to accelerate. Each move is exact, so a failure at the end of a
// chain of them is real. When no step leaves the regions, they are an inductive invariant.

import { failureOf } from "../../encode/flat.ts";
import type { System, Transition } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import { sliceOver, type Task, within } from "../../support/task.ts";
import { ACCELERATION } from "../../support/tuning.ts";
import { allOf, and, constant, FALSE, not, or, ule } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { pairUp, substitution } from "../../term/walk.ts";
import type { Answer, Engine, EngineContext } from "../engine.ts";
import { Chart } from "./chart.ts";
import { closedForm } from "./closed_form.ts";
import { chain, stepOf } from "./move.ts";
import { plainlyFollows } from "./projection.ts";
import {
  BEGINNING,
  failingRun,
  type Passage,
  type Region,
  regionAfter,
  roundsOf,
} from "./region.ts";

/** A passage, and values with which a run takes it. */
type Taken = readonly [Passage, Assignment];

/** The question whether a transition leads from a region to new states. */
interface Question {
  readonly region: Region;
  readonly transition: Transition;
  /** The time for the next attempt. Hard questions wait, since a bug may lie behind an easy one. */
  readonly milliseconds: number;
}

class Exploration {
  /** By location: the union of its regions. */
  readonly covered: Term[];
  /** Whether a question was dropped. */
  truncated: boolean = false;
  readonly #counts: number[];
  readonly #questions: Question[] = [];

  constructor(readonly system: System) {
    this.covered = system.locations.map(() => FALSE);
    this.#counts = system.locations.map(() => 0);
    this.#add(BEGINNING);
  }

  /** Some new regions; `undefined` if there are no more. */
  *next(): Task<Region[] | undefined> {
    const effort = Math.min(...this.#questions.map(({ milliseconds }) => milliseconds));
    const first = this.#questions.findIndex(({ milliseconds }) => milliseconds === effort);
    if (first < 0) return undefined;
    const [question] = this.#questions.splice(first, 1);
    if (this.#counts[question.transition.target] >= ACCELERATION.mostRegions) {
      this.truncated = true;
      return [];
    }
    const answer = yield* within(effort, this.#ask(question));
    if (answer && !answer.exit) return [];
    const found = answer?.exit ? yield* this.#extend(question.region, answer.exit) : [];
    if (!found) {
      this.truncated = true;
      return undefined;
    }
    this.#questions.push({ ...question, milliseconds: answer ? effort : 4 * effort });
    return found;
  }

  #add(region: Region): void {
    const { at } = region;
    this.covered[at] = or(this.covered[at], region.states);
    this.#counts[at]++;
    // Staying comes first, so that a loop is left from all its rounds at once.
    const transitions = this.system.locations[at].transitions
      .toSorted((a, b) => Number(b.target === at) - Number(a.target === at));
    for (const transition of transitions) {
      this.#questions.push({ region, transition, milliseconds: ACCELERATION.firstAttempt });
    }
  }

  *#ask({ region, transition: { target, guard, values } }: Question): Task<{ exit?: Assignment }> {
    const after = substitution(pairUp(this.system.locations[target].variables, values));
    return { exit: yield* decide(allOf([region.states, guard, not(after(this.covered[target]))])) };
  }

  /** Adds regions for the step that `exit` takes from `region`, unless it has too many branches. */
  *#extend(region: Region, exit: Assignment): Task<Region[] | undefined> {
    const move = stepOf(this.system, region.at, evaluator(exit))!;
    if (move.conditions.length > ACCELERATION.mostConditions) return undefined;
    const step: Taken = [{ move }, exit];
    const metaStep = yield* this.#metaStepFrom(region, exit);
    const added: Region[] = [];
    for (const [passage, example] of metaStep ? [metaStep, step] : [step]) {
      const next = yield* regionAfter(this.system, region, passage, example);
      if (metaStep && (yield* plainlyFollows(this.covered[next.at], [next.states]))) continue;
      this.#add(next);
      added.push(next);
    }
    return added;
  }

  /** The rounds of a cycle that the run from `exit` starts with. */
  *#metaStepFrom({ at, states }: Region, exit: Assignment): Task<Taken | undefined> {
    const { system } = this;
    const example = evaluator(exit);
    const inputs = system.locations.flatMap((location) => location.inputs);
    const chart = new Chart(system, pairUp(inputs, inputs.map(example)));
    yield* chart.follow(at, system.locations[at].variables.map(example));
    const [first] = chart.legs;
    const [part] = first.move.route;
    if (first.form && typeof part !== "number") {
      const ends = evaluator(pairUp(system.locations[at].variables, first.after));
      if (ends(this.covered[at]) === 1n) return undefined;
      return [roundsOf(first.form), new Map(first.before).set(first.form.count, part.rounds)];
    }
    // This run may be too short to repeat itself where others from the region do.
    const lap = chart.legs.slice(0, chart.legs.findIndex(({ move }) => move.to === at) + 1);
    if (lap.length === 0) return undefined;
    const form = closedForm(system, chain(system, lap.map(({ move }) => move)), example);
    if (!form) return undefined;
    const passage = roundsOf(form);
    const again = ule(constant(2n, form.count.width), form.count);
    const longer = yield* decide(allOf([again, ...passage.move.conditions, states]));
    return longer && [passage, longer];
  }
}

function* accelerate({ system, board }: EngineContext): Task<Answer | undefined> {
  const exploration = new Exploration(system);
  /** Whether a region has a failing state that its passages do not reach. */
  let tooWide = false, regions = 0;
  for (let found: Region[] | undefined = [BEGINNING]; found; found = yield* exploration.next()) {
    for (const region of found) {
      board.status(`${++regions} regions`);
      if (!(yield* decide(and(region.states, failureOf(system.locations[region.at]))))) continue;
      const trace = yield* failingRun(system, region);
      if (trace) return { verdict: "unsafe", trace };
      tooWide = true;
    }
    if (sliceOver()) yield;
  }
  const { covered, truncated } = exploration;
  if (truncated) return undefined;
  if (!tooWide) {
    return { verdict: "safe", proof: { kind: "induction", invariants: covered, depth: 0 } };
  }
  board.addInvariants(covered);
  return undefined;
}

/** Refutes and proves programs whose loops count, however far. */
export const acceleration: Engine = accelerate;
