// Branch and prune: narrow the ranges, try a few points, split a condition or a number, repeat.
// A contradiction names the splits that it rests on, and the search jumps back over the others.

import { Random } from "../../support/random.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { PRUNING } from "../../support/tuning.ts";
import { allOf } from "../../term/build.ts";
import { evaluator } from "../../term/evaluate.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { disjuncts } from "../../term/walk.ts";
import { chooseSplit } from "./branching.ts";
import { isFloatCell, TermNetwork } from "./cells.ts";
import { Enumerator } from "./enumerate.ts";
import { hoistedBounds } from "./hoist.ts";
import { YES } from "./integers.ts";
import type { Cell } from "./network.ts";
import type { Relation } from "./relations.ts";
import { type Effort, liveCells, tighten } from "./tighten.ts";

const NONLINEAR: ReadonlySet<Cell["op"]> = new Set([
  "mul",
  "udiv",
  "urem",
  "sdiv",
  "srem",
  "smulo",
  "umulo",
]);

/** A split on the path to the present box. */
interface Decision {
  readonly cell: Cell;
  /** The trail's length before it. */
  readonly mark: number;
  /** The half that is still to be searched, if any. */
  other: unknown;
  /** The earlier decisions that refuting the first half rested on. */
  reasons: number;
}

/** The bit of the decision at `depth`. Deep ones share bits, which only prevents jumps. */
function reasonAt(depth: number): number {
  return 1 << (depth % 30);
}

class Search {
  readonly formula: Term;
  readonly #network: TermNetwork;
  readonly #root: Cell;
  readonly #path: Decision[] = [];
  readonly #splits: Uint16Array;
  readonly #random: Random = new Random(1);
  readonly #enumerator: Enumerator;
  /** The comparisons that the present box leaves open. */
  readonly #relations: Relation[] = [];
  #boxes: number = 0;

  constructor(asked: Term) {
    const isUnrolled = disjuncts(asked).length > 2;
    const formula = this.formula = isUnrolled ? allOf([...hoistedBounds(asked), asked]) : asked;
    this.#network = new TermNetwork([formula]);
    this.#root = this.#network.integer(formula);
    this.#splits = new Uint16Array(this.#network.cells.length);
    this.#enumerator = new Enumerator(formula);
  }

  /** Assumes the formula and deduces what it can without splitting. False if it is refuted. */
  #start(): boolean {
    const network = this.#network;
    const effort: Effort = { rounds: 3, probing: 4 * network.cells.length + 4000, linear: true };
    return network.assume(this.#root, YES) &&
      tighten(network, [this.#root], effort, this.#relations);
  }

  *run(): Task<Assignment | "unsat" | undefined> {
    let review: number = this.#patience(), open = 1;
    for (let isPossible = this.#start();; this.#boxes++) {
      if (sliceOver()) yield;
      const found = isPossible ? this.#tryPoints() : "unsat";
      if (found === "unsat") {
        if (!this.#backtrack()) return "unsat";
        const decision = this.#path.at(-1)!, half = decision.other;
        decision.other = undefined;
        isPossible = this.#enter(decision.cell, half);
      } else if (found) return found;
      else {
        const cell = chooseSplit(this.#root, this.#splits, this.#path.length);
        if (!cell) return undefined;
        const [first, other] = cell.domain.split(cell.range)!;
        this.#path.push({ cell, mark: this.#network.trail.length, other, reasons: 0 });
        this.#splits[cell.index]++;
        isPossible = this.#enter(cell, first);
      }
      if (this.#boxes < review) continue;
      const left = this.#openShare();
      if (left > open * (1 - PRUNING.leastProgress)) return undefined;
      [review, open] = [4 * review, left];
    }
  }

  #patience(): number {
    const { cells } = this.#network;
    if (cells.some(isFloatCell)) return PRUNING.patience.floats;
    return cells.some(({ op }) => NONLINEAR.has(op))
      ? PRUNING.patience.nonlinear
      : PRUNING.patience.linear;
  }

  /** The share of the search tree that is left, if all halves were equally hard. */
  #openShare(): number {
    return this.#path.reduceRight((share, { other }) => (share + (other ? 1 : 0)) / 2, 1);
  }

  #enter(cell: Cell, half: unknown): boolean {
    const network = this.#network, depth = this.#path.length - 1;
    const probing = depth % 4 === 0 ? 2 * network.cells.length : -1;
    return network.assume(cell, half, reasonAt(depth)) &&
      tighten(network, [this.#root], { rounds: 1, probing, linear: true }, this.#relations);
  }

  /** Goes back to the last decision that the contradiction needs and that has a half left. */
  #backtrack(): boolean {
    let { reasons } = this.#network;
    for (let depth = this.#path.length - 1; depth >= 0; depth--) {
      const decision = this.#path[depth], own = reasonAt(depth);
      const isNeeded = (reasons & own) !== 0;
      if (depth < 30) reasons &= ~own;
      this.#network.undo(decision.mark);
      if (isNeeded && decision.other !== undefined) {
        decision.reasons = reasons;
        return true;
      }
      // The halves cover only the range that the cell had, which has its own reasons.
      if (isNeeded) reasons |= decision.reasons | decision.cell.reasons;
      this.#splits[decision.cell.index]--;
      this.#path.pop();
    }
    return false;
  }

  /** Looks for a model in the present box; "unsat" if the box is small and has none. */
  #tryPoints(): Assignment | "unsat" | undefined {
    const network = this.#network;
    const live = liveCells(network, [this.#root]);
    const leaves = live.filter(({ op, rule }) => !rule && op !== "const");
    const isPoint = leaves.every(({ domain, range }) => !domain.split(range));
    for (const position of isPoint ? [() => 0] : this.#guesses()) {
      const model = new Map(
        network.leaves.filter(({ op }) => op === "var")
          .map((cell) => [cell.term, cell.domain.sample(cell.range, position(cell))]),
      );
      if (evaluator(model)(this.formula) === 1n) return model;
    }
    if (this.#boxes < PRUNING.boxesBeforeCompiling && !isPoint) return undefined;
    network.reasons = live.reduce((reasons, cell) => reasons | cell.reasons, 0);
    return this.#enumerator.search(leaves);
  }

  /** Points worth trying, each as a position from 0 to 1 in the range of every variable. */
  #guesses(): ((variable: Cell) => number)[] {
    const random = this.#random, boxes = this.#boxes;
    const anywhere = (): number => random.chance(0.25) ? random.below(2) : random.fraction();
    if (boxes % 4 !== 1 && boxes >= PRUNING.eagerBoxes) return [];
    const corners = this.#relations.slice(-2).map(bestCorner);
    return boxes === 0
      ? [() => 0.5, () => 0, () => 1, anywhere, ...corners]
      : [anywhere, ...corners];
  }
}

/** The corner that does most for `relation`: for a linear filter, the worst sequence of inputs. */
function bestCorner({ form, span }: Relation): (variable: Cell) => number {
  const direction = span.high === Infinity ? 1 : span.low === -Infinity ? -1 : 0;
  const weights = new Map(form.unknowns.map((unknown, at) => [unknown, form.weights[at]]));
  return ({ index }) => (1 + direction * Math.sign(weights.get(index) ?? 0)) / 2;
}

/** A model of `formula`, or that it has none; `undefined` once the search stops gaining ground. */
export function searchByIntervals(formula: Term): Task<Assignment | "unsat" | undefined> {
  return new Search(formula).run();
}
