// Explicit states with symbolic data, for machines with thousands of states. A state is kept apart
// from the others by the values of the variables that have few, and by which side of each constant
// the rest lie on. That decides nearly every branch, so a step from it is a little arithmetic on
// ranges. When no step leads anywhere new, the states together are an inductive invariant. This is
// trace partitioning (Mauborgne and Rival, 2005), with the program's comparisons as the partition.

import { comparedIn, isWithin, rangesBetween } from "../../encode/cofactor.ts";
import { termsOf } from "../../encode/flat.ts";
import type { Cuts, System } from "../../encode/system.ts";
import { decide } from "../../solver/decide.ts";
import { COST, spend } from "../../support/clock.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { EXPLICIT } from "../../support/tuning.ts";
import { allOf, FALSE, ite, TRUE } from "../../term/build.ts";
import { type Bounds, covers, meet, typeBounds } from "../../term/interval.ts";
import type { Term } from "../../term/term.ts";
import { pairUp, postOrder } from "../../term/walk.ts";
import type { Answer, Board, EngineContext } from "../engine.ts";
import { findValueSets } from "../value_sets.ts";
import { Case, type Partition } from "./cases.ts";

/** A range for each variable of a location. */
type Box = readonly Bounds[];

interface State {
  readonly at: number;
  /** The ranges of the partition that it lies in. */
  readonly cell: Box;
  box: Box;
  growths: number;
}

/** Where the comparisons of `system` change, and around each value of a variable that has few. */
function* cutsOf(system: System): Task<Cuts> {
  const cuts = new Map<Term, bigint[]>();
  const cut = (variable: Term, ...values: bigint[]): unknown =>
    cuts.get(variable)?.push(...values) ?? cuts.set(variable, values);
  for (
    const [variable, values] of (yield* findValueSets(system)).flatMap((sets) => [...sets ?? []])
  ) {
    const signed = values.map((value) => BigInt.asIntN(variable.width, value));
    cut(variable, ...signed.flatMap((value) => [value, value + 1n]));
  }
  for (const term of postOrder(system.locations.flatMap(termsOf))) {
    if (term.op === "var" && term.width === 1 && term.indexWidth === 0) cut(term, 0n);
    const [variable, limit = 0n, isFirst] = comparedIn(term) ?? [];
    if (!variable) continue;
    if (term.op === "eq") cut(variable, limit, limit + 1n);
    else cut(variable, isFirst ? limit + 1n : limit, ...term.op === "ult" ? [0n] : []);
  }
  // Inputs go last, so that the work of fixing a state serves all of them.
  const inputs = new Set(system.locations.flatMap(({ inputs }) => inputs));
  return new Map([...cuts].sort(([a], [b]) => Number(inputs.has(a)) - Number(inputs.has(b))));
}

/** A range around `old` and `added`. Where it grows, it goes further by `margin`, within `limits`. */
function grown(old: Bounds, added: Bounds, margin: bigint, limits: Bounds): Bounds {
  return meet(limits, {
    low: added.low < old.low ? added.low - margin : old.low,
    high: added.high > old.high ? added.high + margin : old.high,
  })!;
}

/** All values that a variable has had in any state, and how often that range has grown. */
interface Extent {
  range: Bounds;
  growths: number;
}

class Search {
  readonly #partition: Partition;
  readonly #trees: Case[] = [];
  /** By location, and by the cell as text. */
  readonly #states: Map<string, State>[];
  readonly #pending: Set<State> = new Set();
  readonly #extents: Map<Term, Extent> = new Map();
  #count: number = 0;
  /** Of the state that is being expanded. */
  #successors: number = 0;

  constructor(readonly system: System, cuts: Cuts) {
    this.#partition = new Map([...cuts].map(([each, at]) => [each, rangesBetween(each, at)]));
    this.#states = system.locations.map(() => new Map());
  }

  /** Whether the states are closed under steps, and none of them can fail. */
  *explore(board: Board): Task<boolean> {
    this.#add(0, [], []);
    for (const state of this.#pending) {
      this.#pending.delete(state);
      this.#successors = 0;
      const location = this.system.locations[state.at];
      const tree = this.#trees[state.at] ??= Case.of(location, this.#partition);
      const isSafe = yield* this.#expand(tree, pairUp(location.variables, state.box));
      if (!isSafe || this.#count > EXPLICIT.mostStates) return false;
      board.status(`${2 ** (31 - Math.clz32(this.#count))} states`);
    }
    return true;
  }

  /** The states of each location as a formula: a decision tree, so that one case of it is small. */
  invariants(): Term[] {
    return this.system.locations.map(({ variables }, at) => {
      const split = [...this.#partition.keys()].filter((each) => variables.includes(each));
      const describe = (states: readonly State[], level: number): Term => {
        if (level === split.length) {
          const [{ box, cell }] = states;
          return allOf(
            variables.map((each, k) => covers(box[k], cell[k]) ? TRUE : isWithin(each, box[k])),
          );
        }
        const k = variables.indexOf(split[level]);
        return [...Map.groupBy(states, ({ cell }) => cell[k])].reduce(
          (rest, [range, group]) =>
            ite(isWithin(split[level], range), describe(group, level + 1), rest),
          FALSE,
        );
      };
      return this.#states[at].size > 0 ? describe([...this.#states[at].values()], 0) : FALSE;
    });
  }

  /** Adds the successors of the states `given` in the case `here`. False means giving up. */
  *#expand(here: Case, given: Map<Term, Bounds>): Task<boolean> {
    if (sliceOver()) yield;
    const { variable, fails, transitions } = here;
    if (variable) {
      const known = given.get(variable);
      for (const range of this.#partition.get(variable)!) {
        const part = known ? meet(known, range) : range;
        if (!part) continue;
        const inner = known ? given : new Map(given).set(variable, part);
        if (!(yield* this.#expand(here.child(range), inner))) return false;
      }
      return true;
    }
    if (fails !== FALSE) {
      const scalars = [...given].filter(([each]) => each.indexWidth === 0);
      const known = scalars.map(([each, range]) => isWithin(each, range));
      if (yield* decide(allOf([...known, fails]))) return false;
    }
    const boundsOf = here.evaluate(given);
    for (const { target, values } of transitions) this.#arrive(target, values.map(boundsOf), []);
    return ++this.#successors <= EXPLICIT.mostSuccessors;
  }

  /** Adds each part of `box` that lies in one cell; `cell` has the ranges chosen so far. */
  #arrive(at: number, box: Box, cell: Bounds[]): void {
    const { variables } = this.system.locations[at];
    let k = cell.length, ranges: readonly Bounds[] = [];
    for (; k < variables.length; k++) {
      ranges = this.#partition.get(variables[k])?.filter((range) => meet(range, box[k])) ??
        [typeBounds(variables[k].width, true)];
      if (ranges.length > 1) break;
      cell.push(ranges[0]);
    }
    if (k === variables.length) return this.#add(at, box, cell);
    for (const range of ranges) {
      if (++this.#successors > EXPLICIT.mostSuccessors) return;
      this.#arrive(at, box.with(k, meet(range, box[k])!), [...cell, range]);
    }
  }

  #add(at: number, box: Box, cell: Box): void {
    spend(COST.rule * 4 * box.length);
    const key = cell.map(({ low }) => low).join();
    const { variables } = this.system.locations[at];
    let state = this.#states[at].get(key);
    if (!state) {
      this.#states[at].set(key, state = { at, cell, box, growths: 0 });
      box.forEach((range, k) => this.#extend(variables[k], range));
      this.#count++;
    } else if (state.box.every((range, k) => covers(range, box[k]))) return;
    else {
      const widens = ++state.growths > EXPLICIT.exactGrowths;
      state.box = state.box.map((old, k) => {
        // A bound that crawls is likely to end where the variable has been in some other state.
        const limits = meet(cell[k], this.#extend(variables[k], box[k]))!;
        return grown(old, box[k], widens ? old.high - old.low : 0n, limits);
      });
    }
    this.#pending.add(state);
  }

  /** The extent of `variable`, once it holds `range`. */
  #extend(variable: Term, range: Bounds): Bounds {
    const extent = this.#extents.get(variable) ?? { range, growths: 0 }, old = extent.range;
    this.#extents.set(variable, extent);
    if (covers(old, range)) return old;
    const margin = ++extent.growths > EXPLICIT.exactExtents ? old.high - old.low : 0n;
    return extent.range = grown(old, range, margin, typeBounds(variable.width, true));
  }
}

/** Proves a state machine safe, or gives up at the first state that may fail. */
export function* explicit({ system, board }: EngineContext): Task<Answer | undefined> {
  const cuts = yield* cutsOf(system), search = new Search(system, cuts);
  if (!(yield* search.explore(board))) return undefined;
  const invariants = search.invariants();
  return { verdict: "safe", proof: { kind: "induction", invariants, depth: 0, cuts } };
}
