// What all runs of one system share: its compiled code, and what they have learnt about it.

import type { System } from "../../encode/system.ts";
import { components } from "../../support/graph.ts";
import type { Random } from "../../support/random.ts";
import { SIMULATION } from "../../support/tuning.ts";
import { Machine } from "../../term/compile.ts";
import type { Saved } from "../../term/compile/registers.ts";
import type { Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";
import { type Hints, hintsOf } from "./hints.ts";

/** What the transitions within a component do with variables. */
export interface Loops {
  readonly changed: ReadonlySet<Term>;
  readonly read: ReadonlySet<Term>;
}

/** Rations attempts to accelerate: each one in vain raises the price of the next, in held steps. */
class Backoff {
  #price: number = SIMULATION.leastBackoff;
  #credit: number = 0;

  /** Whether, with `steps` more held, another search is due. */
  pay(steps: number): boolean {
    this.#credit += steps;
    return this.#credit >= this.#price;
  }

  settle(succeeded: boolean): void {
    this.#credit = 0;
    this.#price = succeeded
      ? 0
      : Math.min(8 * this.#price + SIMULATION.leastBackoff, SIMULATION.greatestBackoff);
  }
}

export class Simulator {
  readonly machine: Machine;
  readonly hints: Hints;
  /** Numbers the strongly connected parts of the locations: a run never returns to a component. */
  readonly components: Int32Array;
  /** By location: its variables and its inputs. */
  readonly scopes: readonly (readonly Term[])[];
  /** By location: inputs that let a run go on from there where others did not. */
  readonly accepted: readonly Saved[][];
  /** By location: whether a run has been there. */
  readonly visited: Uint8Array;
  /** By component. */
  readonly backoffs: readonly Backoff[];
  readonly #loops: Map<number, Loops> = new Map();

  constructor(readonly system: System) {
    const { locations } = system;
    this.machine = new Machine(locations);
    this.hints = hintsOf(system);
    this.components = componentsOf(system);
    this.scopes = locations.map(({ variables, inputs }) => [...variables, ...inputs]);
    this.accepted = locations.map(() => []);
    this.backoffs = locations.map(() => new Backoff());
    this.visited = new Uint8Array(locations.length);
  }

  loopsOf(component: number): Loops {
    if (this.#loops.has(component)) return this.#loops.get(component)!;
    const { locations } = this.system;
    const changed = new Set<Term>(), computed: Term[] = [];
    for (const { transitions } of locations.filter((_, at) => this.components[at] === component)) {
      for (const { target, guard, values } of transitions) {
        if (this.components[target] !== component) continue;
        computed.push(guard);
        locations[target].variables.forEach((variable, k) => {
          if (values[k] === variable) return;
          changed.add(variable);
          computed.push(values[k]);
        });
      }
    }
    const loops = { changed, read: new Set(variablesOf(computed)) };
    this.#loops.set(component, loops);
    return loops;
  }

  learn(at: number, inputs: Saved, random: Random): void {
    const accepted = this.accepted[at];
    accepted[
      accepted.length < SIMULATION.acceptedInputs
        ? accepted.length
        : random.below(SIMULATION.acceptedInputs)
    ] = inputs;
  }
}

/** For each location, the first one of its component. */
function componentsOf({ locations }: System): Int32Array {
  const numbers = new Int32Array(locations.length);
  const targetsOf = (at: number): number[] => locations[at].transitions.map(({ target }) => target);
  for (const { members } of components(locations.keys(), targetsOf)) {
    const first = members.reduce((a, b) => Math.min(a, b));
    for (const member of members) numbers[member] = first;
  }
  return numbers;
}
