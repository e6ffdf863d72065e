// Reactive programs hide their bugs behind long exact sequences of inputs, which random runs from
// the start do not find. This search keeps one state of every kind that it has seen, and goes on
// from those it has tried least (as in Go-Explore: Ecoffet, Huizinga, Lehman, Stanley and Clune).

import { type Random, scramble } from "../../support/random.ts";
import type { Task } from "../../support/task.ts";
import { NARROW, toWord } from "../../term/compile/word.ts";
import { type Checkpoint, START } from "./history.ts";
import type { Runner } from "./runner.ts";
import type { World } from "./world.ts";

interface Cell {
  checkpoint: Checkpoint;
  /** How often a run has started here. */
  tries: number;
}

/** One reading of one gauge, and some of the cells that have it. */
interface Trait {
  readonly cells: Cell[];
  tries: number;
}

/** What tells kinds of states apart: which thresholds a variable lies between, and its size. */
interface Gauge {
  readonly slot: number;
  readonly thresholds: Int32Array;
  /** A variable that no loop changes is a setting, whose size alone says nothing new. */
  readonly sized: boolean;
  readonly traits: Map<number, Trait>;
}

function reading({ slot, thresholds, sized }: Gauge, ints: Int32Array): number {
  const value = ints[slot];
  let rank = 0;
  while (rank < thresholds.length && thresholds[rank] < value) rank++;
  const onThreshold = rank < thresholds.length && thresholds[rank] === value;
  const size = sized ? Math.clz32(value < 0 ? ~value : value) : 0;
  return rank << 7 | size << 1 | Number(onThreshold);
}

/** One of the less tried of `items`. */
function lessTried<T extends { tries: number }>(items: readonly T[], random: Random): T {
  let best = random.pick(items);
  for (let k = 1; k < TOURNAMENT; k++) {
    const rival = random.pick(items);
    if (rival.tries < best.tries) best = rival;
  }
  return best;
}

/** Bounds the memory of the archive, in saved values. */
const MAX_VALUES = 4_000_000;
const TOURNAMENT = 4;
const CELLS_PER_TRAIT = 32;
/** Steps without anything new after which an excursion ends. */
const PATIENCE = 12;

export class Archive {
  readonly #cells: Cell[] = [{ checkpoint: START, tries: 0 }];
  readonly #byKind: Map<number, Cell> = new Map();
  readonly #traits: Trait[] = [];
  readonly #gauges: (Gauge[] | undefined)[] = [];
  #values: number = 0;

  constructor(readonly world: World) {}

  /** One of the less tried states. */
  pick(runner: Runner): Checkpoint {
    return this.#pickCell(runner).checkpoint;
  }

  /** A short run from a saved state. */
  *explore(runner: Runner): Task<void> {
    const origin = this.#pickCell(runner);
    origin.tries++;
    runner.resume(origin.checkpoint);
    // A state that keeps giving nothing may lie before a long stretch of states of one kind.
    for (let left = PATIENCE + origin.tries; left > 0 && runner.step(); left--) {
      if (this.#keep(runner)) left = PATIENCE;
      if (runner.mustPause()) yield;
    }
  }

  /** Half the time by way of a trait, so that a rare one is not lost among common ones. */
  #pickCell({ random }: Runner): Cell {
    if (this.#traits.length === 0 || random.chance(0.5)) return lessTried(this.#cells, random);
    const trait = lessTried(this.#traits, random);
    trait.tries += trait.cells.length;
    return lessTried(trait.cells, random);
  }

  /** Whether the state of `runner` is of a new kind. */
  #keep(runner: Runner): boolean {
    const kind = this.#kind();
    const known = this.#byKind.get(kind);
    if (known) {
      // States of one kind differ in what the gauges miss, so now and then another takes over.
      const shorter = runner.depth < known.checkpoint.depth;
      if (runner.random.chance(shorter ? 1 / 2 : 1 / 64)) known.checkpoint = runner.checkpoint();
      return false;
    }
    if (this.#values > MAX_VALUES) return false;
    const cell = { checkpoint: runner.checkpoint(), tries: 0 };
    this.#values += cell.checkpoint.state.values.length + 32;
    this.#byKind.set(kind, cell);
    this.#cells.push(cell);
    const { at, registers: { ints } } = this.world.machine;
    for (const gauge of this.#gauges[at]!) {
      const value = reading(gauge, ints), cells = gauge.traits.get(value)?.cells;
      if (cells) cells[Math.min(cells.length, runner.random.below(CELLS_PER_TRAIT))] = cell;
      else {
        const trait = { cells: [cell], tries: 0 };
        gauge.traits.set(value, trait);
        this.#traits.push(trait);
        runner.discoveries++;
      }
    }
    return true;
  }

  #kind(): number {
    const { at, registers: { ints } } = this.world.machine;
    let hash = scramble(at + 1);
    for (const gauge of this.#gauges[at] ??= this.#gaugesAt(at)) {
      hash = Math.imul(hash ^ reading(gauge, ints), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #gaugesAt(at: number): Gauge[] {
    const { machine, hints, stages } = this.world;
    const { changed } = this.world.loopsOf(stages[at]);
    return machine.places[at].variables
      .filter(({ width, indexWidth }) => width <= NARROW && indexWidth === 0)
      .map((variable) => ({
        slot: machine.registers.slot(variable),
        thresholds: Int32Array.from(
          hints.thresholds.get(variable) ?? [],
          (threshold) => toWord(threshold, variable.width) as number,
        ).sort(),
        sized: changed.has(variable),
        traits: new Map(),
      }));
  }
}
