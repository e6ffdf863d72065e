// What all runs of one system share: its compiled code, and what they have learnt about it.

import type { System } from "../../encode/system.ts";
import type { Random } from "../../support/random.ts";
import { Machine } from "../../term/compile.ts";
import type { Saved } from "../../term/compile/registers.ts";
import type { Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";
import { type Hints, hintsOf } from "./hints.ts";

/** How many accepted inputs are kept for a location. */
const LESSONS = 32;
const LOWEST_TOLL = 2 ** 11, HIGHEST_TOLL = 2 ** 22;

/** What the transitions within a stage do with variables. */
export interface Loops {
  readonly changed: ReadonlySet<Term>;
  readonly read: ReadonlySet<Term>;
}

/** Rations searches for leaps: each one in vain raises the price of the next, in held steps. */
class Toll {
  #price: number = LOWEST_TOLL;
  #credit: number = 0;

  /** Whether, with `steps` more held, another search is due. */
  pay(steps: number): boolean {
    this.#credit += steps;
    return this.#credit >= this.#price;
  }

  settle(leapt: boolean): void {
    this.#credit = 0;
    this.#price = leapt ? 0 : Math.min(8 * this.#price + LOWEST_TOLL, HIGHEST_TOLL);
  }
}

export class World {
  readonly machine: Machine;
  readonly hints: Hints;
  /** Numbers the strongly connected parts of the locations: a run never returns to a stage. */
  readonly stages: Int32Array;
  /** By location: its variables and its inputs. */
  readonly scopes: readonly (readonly Term[])[];
  /** By location: inputs that let a run go on from there where others did not. */
  readonly lessons: readonly Saved[][];
  /** By location: whether a run has been there. */
  readonly visited: Uint8Array;
  /** By stage. */
  readonly tolls: readonly Toll[];
  readonly #loops: Map<number, Loops> = new Map();

  constructor(readonly system: System) {
    const { locations } = system;
    this.machine = new Machine(locations);
    this.hints = hintsOf(system);
    this.stages = stagesOf(system);
    this.scopes = locations.map(({ variables, inputs }) => [...variables, ...inputs]);
    this.lessons = locations.map(() => []);
    this.tolls = locations.map(() => new Toll());
    this.visited = new Uint8Array(locations.length);
  }

  loopsOf(stage: number): Loops {
    if (this.#loops.has(stage)) return this.#loops.get(stage)!;
    const { locations } = this.system;
    const changed = new Set<Term>(), computed: Term[] = [];
    for (const { transitions } of locations.filter((_, at) => this.stages[at] === stage)) {
      for (const { target, guard, values } of transitions) {
        if (this.stages[target] !== stage) continue;
        computed.push(guard);
        locations[target].variables.forEach((variable, k) => {
          if (values[k] === variable) return;
          changed.add(variable);
          computed.push(values[k]);
        });
      }
    }
    const loops = { changed, read: new Set(variablesOf(computed)) };
    this.#loops.set(stage, loops);
    return loops;
  }

  learn(at: number, inputs: Saved, random: Random): void {
    const lessons = this.lessons[at];
    lessons[lessons.length < LESSONS ? lessons.length : random.below(LESSONS)] = inputs;
  }
}

/** Kosaraju's second pass. Locations come in reverse post-order; any other merges stages. */
function stagesOf({ locations }: System): Int32Array {
  const sources = locations.map((): number[] => []);
  locations.forEach(({ transitions }, at) => {
    for (const { target } of transitions) sources[target].push(at);
  });
  const stages = new Int32Array(locations.length).fill(-1);
  for (let first = 0; first < locations.length; first++) {
    const pending = [first];
    for (let at; (at = pending.pop()) !== undefined;) {
      if (stages[at] >= 0) continue;
      stages[at] = first;
      for (const source of sources[at]) pending.push(source);
    }
  }
  return stages;
}
