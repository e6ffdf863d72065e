// A constraint network over terms. Each term has a cell with a range; a rule computes the range
// from the arguments (forward) and cuts the arguments down to what can give it (backward). Every
// operation is total, so whatever is deduced holds for all values that meet the assumptions.

import { COST, spend } from "../../support/clock.ts";
import { PRUNING } from "../../support/tuning.ts";
import type { Term } from "../../term/term.ts";
import type { Domain } from "./domain.ts";

/** How a cell relates to its arguments. */
export interface Rule<R> {
  /** A range around the results, for the arguments' present ranges. */
  forward(): R | undefined;
  /** Narrows the arguments, given the result. False if that leaves one empty. */
  backward?(result: R): boolean;
}

/** The range of one term. */
export class Cell<R = unknown> {
  range: R;
  /** The decisions that the range rests on, as bits; see {@linkcode Network.assume}. */
  reasons: number = 0;
  readonly users: Cell[] = [];
  /** Arguments come before their users. */
  readonly index: number;
  /** A hash set of the leaves below: cells whose sets do not meet are independent. */
  readonly leaves: number;
  /** For arithmetic, the cell that says whether it overflows as signed. */
  overflows: Cell | undefined = undefined;

  constructor(
    readonly network: Network,
    readonly term: Term,
    /** The term's operation, or a change of domain, or a read of a constant table. */
    readonly op: Term["op"] | "cast" | "table",
    readonly domain: Domain<R>,
    readonly args: readonly Cell[],
    /** None for constants, and for leaves: variables and reads of unknown arrays. */
    readonly rule: Rule<R> | undefined,
  ) {
    this.index = network.cells.push(this) - 1;
    this.range = op === "const" ? domain.point(term.value) : rule?.forward() ?? domain.full;
    this.leaves = rule || op === "const" ? 0 : 1 << (network.leaves.push(this) % 31);
    for (const arg of args) {
      this.leaves |= arg.leaves;
      if (arg.op !== "const") arg.users.push(this);
    }
  }

  /** Cuts the range down to what is also in `range`. False if nothing is left. */
  narrow(range: R | undefined): boolean {
    return this.network.narrow(this, range, true);
  }
}

/** Cell indices, taken in order. */
class Agenda {
  #words: Int32Array = new Int32Array(8);
  #first: number = Infinity;
  #last: number = -1;

  get isEmpty(): boolean {
    return this.#first > this.#last;
  }

  add(index: number): void {
    const word = index >> 5;
    if (word >= this.#words.length) {
      const grown = new Int32Array(2 * word);
      grown.set(this.#words);
      this.#words = grown;
    }
    this.#words[word] |= 1 << index;
    if (word < this.#first) this.#first = word;
    if (word > this.#last) this.#last = word;
  }

  /** Removes and gives the lowest index, or -1. */
  takeLowest(): number {
    for (; this.#first <= this.#last; this.#first++) {
      const bits = this.#words[this.#first];
      if (bits !== 0) return this.#take(this.#first, 31 - Math.clz32(bits & -bits));
    }
    this.clear();
    return -1;
  }

  /** Removes and gives the highest index, or -1. */
  takeHighest(): number {
    for (; this.#first <= this.#last; this.#last--) {
      const bits = this.#words[this.#last];
      if (bits !== 0) return this.#take(this.#last, 31 - Math.clz32(bits));
    }
    this.clear();
    return -1;
  }

  clear(): void {
    for (let word = this.#first; word <= this.#last; word++) this.#words[word] = 0;
    this.#first = 2 ** 29;
    this.#last = -1;
  }

  #take(word: number, bit: number): number {
    this.#words[word] ^= 1 << bit;
    return 32 * word + bit;
  }
}

/** A range that a cell had, to go back to. */
export interface Change {
  readonly cell: Cell;
  readonly range: unknown;
  readonly reasons: number;
}

/** Cells, the work that their changes leave to do, and the way back. */
export class Network {
  readonly cells: Cell[] = [];
  readonly leaves: Cell[] = [];
  /** Every change so far. Its length marks a state for {@linkcode undo}. */
  readonly trail: Change[] = [];
  /** The reasons of what is being deduced; after a contradiction, the reasons of that. */
  reasons: number = 0;
  /** How many rules have run: a measure of time that repeats exactly. */
  work: number = 0;
  readonly #forward: Agenda = new Agenda();
  readonly #backward: Agenda = new Agenda();

  /** Narrows `cell`, for `reasons` that are the caller's to number. False on a contradiction. */
  assume<R>(cell: Cell<R>, range: R | undefined, reasons: number = 0): boolean {
    this.reasons = reasons;
    return cell.narrow(range);
  }

  /** As {@linkcode Cell.narrow}; `isNews` unless the range comes from the cell's own arguments. */
  narrow<R>(cell: Cell<R>, range: R | undefined, isNews: boolean): boolean {
    const narrowed = range === undefined ? undefined : cell.domain.meet(cell.range, range);
    if (narrowed === cell.range) return true;
    if (narrowed === undefined) {
      this.reasons |= cell.reasons;
      return false;
    }
    this.trail.push({ cell, range: cell.range, reasons: cell.reasons });
    cell.range = narrowed;
    cell.reasons |= this.reasons;
    if (isNews && cell.rule?.backward) this.#backward.add(cell.index);
    for (const user of cell.users) this.#forward.add(user.index);
    return true;
  }

  /** Draws the consequences for cells up to index `horizon`. False on a contradiction. */
  propagate(horizon: number = this.cells.length): boolean {
    let consistent = true;
    for (let sweep = 0; consistent && sweep < PRUNING.sweeps; sweep++) {
      consistent = this.#sweepBackward() && this.#sweepForward(horizon);
      if (this.#backward.isEmpty) break;
    }
    this.#forward.clear();
    this.#backward.clear();
    return consistent;
  }

  /** Goes back to when the trail had length `mark`. */
  undo(mark: number): void {
    while (this.trail.length > mark) {
      const { cell, range, reasons } = this.trail.pop()!;
      cell.range = range;
      cell.reasons = reasons;
    }
    this.#forward.clear();
    this.#backward.clear();
  }

  #sweepBackward(): boolean {
    for (let at; (at = this.#backward.takeHighest()) >= 0;) {
      const cell = this.cells[at];
      this.#begin(cell, cell.reasons);
      if (!cell.rule!.backward!(cell.range)) return false;
    }
    return true;
  }

  #sweepForward(horizon: number): boolean {
    for (let at; (at = this.#forward.takeLowest()) >= 0 && at <= horizon;) {
      const cell = this.cells[at];
      this.#begin(cell, 0);
      const computed = cell.rule!.forward();
      if (!this.narrow(cell, computed, false)) return false;
      // Where the arguments allow more than the cell does, their change may say more about them.
      if (cell.rule!.backward && cell.domain.meet(computed, cell.range) !== computed) {
        this.#backward.add(at);
      }
    }
    return true;
  }

  #begin(cell: Cell, reasons: number): void {
    for (const arg of cell.args) reasons |= arg.reasons;
    this.reasons = reasons;
    this.work++;
    spend(COST.rule);
  }
}
