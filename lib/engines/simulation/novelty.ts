// Reactive programs hide their bugs behind long exact sequences of inputs, which random runs from
// the start do not find. This search keeps one state of every kind that it has seen, and goes on
// from those it has tried least (as in Go-Explore: Ecoffet, Huizinga, Lehman, Stanley and Clune).

import { scramble } from "../../support/random.ts";
import { NARROW, toWord } from "../../term/compile/word.ts";
import { type Checkpoint, START } from "./history.ts";
import type { Runner } from "./runner.ts";
import type { World } from "./world.ts";

interface Cell {
  checkpoint: Checkpoint;
  /** How often a run has started here. */
  tries: number;
}

/** What tells kinds of states apart: which thresholds a variable lies between. */
interface Gauge {
  readonly slot: number;
  readonly thresholds: Int32Array;
}

/** Bounds the memory of the archive, in saved values. */
const MAX_VALUES = 4_000_000;
const TOURNAMENT = 4;
/** Steps without anything new after which an excursion ends. */
const PATIENCE = 12;

export class Archive {
  readonly #cells: Cell[] = [{ checkpoint: START, tries: 0 }];
  readonly #byKind: Map<number, Cell> = new Map();
  readonly #gauges: (Gauge[] | undefined)[] = [];
  #values: number = 0;

  constructor(readonly world: World) {}

  /** One of the less tried states. */
  pick(runner: Runner): Checkpoint {
    return this.#pickCell(runner).checkpoint;
  }

  /** A short run from a saved state. Tells how many steps it took. */
  explore(runner: Runner): number {
    const origin = this.#pickCell(runner);
    origin.tries++;
    runner.resume(origin.checkpoint);
    let steps = 0;
    // A state that keeps giving nothing may lie before a long stretch of states of one kind.
    for (let left = PATIENCE + origin.tries; left > 0 && runner.step(); left--, steps++) {
      if (this.#keep(runner)) left = PATIENCE;
    }
    return steps + 1;
  }

  #pickCell({ random }: Runner): Cell {
    let best = random.pick(this.#cells);
    for (let k = 1; k < TOURNAMENT; k++) {
      const rival = random.pick(this.#cells);
      if (rival.tries < best.tries) best = rival;
    }
    return best;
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
    return true;
  }

  #kind(): number {
    const { at, registers: { ints } } = this.world.machine;
    let hash = scramble(at + 1);
    for (const { slot, thresholds } of this.#gauges[at] ??= this.#gaugesAt(at)) {
      const value = ints[slot];
      let rank = 0;
      while (rank < thresholds.length && thresholds[rank] < value) rank++;
      const onThreshold = rank < thresholds.length && thresholds[rank] === value;
      const magnitude = Math.clz32(value < 0 ? ~value : value);
      hash = Math.imul(hash ^ (rank << 7 | magnitude << 1 | Number(onThreshold)), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #gaugesAt(at: number): Gauge[] {
    const { machine, hints } = this.world;
    return machine.places[at].variables
      .filter(({ width, indexWidth }) => width <= NARROW && indexWidth === 0)
      .map((variable) => ({
        slot: machine.registers.slot(variable),
        thresholds: Int32Array.from(
          hints.thresholds.get(variable) ?? [],
          (threshold) => toWord(threshold, variable.width) as number,
        ).sort(),
      }));
  }
}
