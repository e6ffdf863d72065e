// Explores a system region by region, taking any number of rounds of a cycle as one move. The
// solver names a step that leaves all regions so far, and the run from there shows which cycle to
// accelerate. When no step leaves them, the regions are an inductive invariant.

import { failureOf } from "../../encode/flat.ts";
import type { System } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { allOf, and, constant, FALSE, not, or, TRUE, ule } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { pairUp, substitution } from "../../term/walk.ts";
import type { Answer, Engine, EngineContext } from "../engine.ts";
import { Chart } from "./chart.ts";
import { closedForm } from "./closed_form.ts";
import { chain, stepOf } from "./move.ts";
import {
  BEGINNING,
  failingRun,
  type Passage,
  type Region,
  regionAfter,
  roundsOf,
} from "./region.ts";

/** A system that needs more regions at one location is not one of counting loops. */
const MAX_REGIONS = 48;

/** A passage, and values with which a run takes it. */
type Taken = readonly [Passage, Assignment];

class Exploration {
  /** By location: the union of its regions. */
  readonly covered: Term[];
  /** Regions from which a step may still lead to new states. */
  readonly open: Region[] = [BEGINNING];
  readonly #counts: number[];
  /** Whether a region was left unexplored. */
  truncated: boolean = false;

  constructor(readonly system: System) {
    this.covered = system.locations.map((_, at) => at === 0 ? TRUE : FALSE);
    this.#counts = system.locations.map(() => 0);
  }

  /** Adds regions for one step that leaves the covered states from `region`; none if none does. */
  *extend(region: Region): Task<Region[]> {
    const exit = yield* this.#exitFrom(region);
    if (!exit) return [];
    const step: Taken = [{ move: stepOf(this.system, region.at, evaluator(exit))! }, exit];
    const leap = yield* this.#leapFrom(region, exit);
    const added: Region[] = [];
    for (const [passage, example] of leap ? [leap, step] : [step]) {
      const next = yield* regionAfter(this.system, region, passage, example);
      const news = and(next.states, not(this.covered[next.at]));
      if (leap && !(yield* decide(news))) continue;
      this.covered[next.at] = or(this.covered[next.at], next.states);
      this.#counts[next.at]++;
      added.push(next);
    }
    return added;
  }

  *#exitFrom({ at, states }: Region): Task<Assignment | undefined> {
    const { locations } = this.system;
    // Staying comes first, so that a loop is left from all its rounds at once.
    const transitions = locations[at].transitions
      .toSorted((a, b) => Number(b.target === at) - Number(a.target === at));
    for (const { target, guard, values } of transitions) {
      if (this.#counts[target] >= MAX_REGIONS) {
        this.truncated = true;
        continue;
      }
      const lands = substitution(pairUp(locations[target].variables, values))(this.covered[target]);
      const exit = yield* decide(allOf([not(lands), guard, states]));
      if (exit) return exit;
    }
    return undefined;
  }

  /** The rounds of a cycle that the run from `exit` starts with. */
  *#leapFrom({ at, states }: Region, exit: Assignment): Task<Taken | undefined> {
    const { system } = this;
    const example = evaluator(exit);
    const inputs = system.locations.flatMap((location) => location.inputs);
    const chart = new Chart(system, pairUp(inputs, inputs.map(example)));
    yield* chart.follow(at, system.locations[at].variables.map(example));
    const [first] = chart.legs;
    if (first.form) return [roundsOf(first.form), new Map(first.before).set(first.form.count, 1n)];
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
  const { open, covered } = exploration;
  /** Whether a region has a failing state that its passages do not reach. */
  let tooWide = false, regions = 0;
  for (let found = [BEGINNING];;) {
    for (const region of found) {
      board.status(`${++regions} regions`);
      if (!(yield* decide(and(region.states, failureOf(system.locations[region.at]))))) continue;
      const trace = yield* failingRun(system, region);
      if (trace) return { verdict: "unsafe", trace };
      tooWide = true;
    }
    const region = open.shift();
    if (!region) break;
    found = yield* exploration.extend(region);
    if (found.length > 0) open.push(...found, region);
    if (sliceOver()) yield;
  }
  if (exploration.truncated) return undefined;
  if (!tooWide) {
    return { verdict: "safe", proof: { kind: "induction", invariants: covered, depth: 0 } };
  }
  board.addInvariants(covered);
  return undefined;
}

/** Refutes and proves programs whose loops count, however far. */
export const acceleration: Engine = accelerate;
