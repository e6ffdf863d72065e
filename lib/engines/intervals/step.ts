// One location's step on boxes: where it can go from a box, and whether it can fail there.

import type { Location } from "../../encode/system.ts";
import { isFloatCell, TermNetwork } from "../../solver/intervals/cells.ts";
import { FloatDomain } from "../../solver/intervals/floats.ts";
import { MAYBE, NO, YES } from "../../solver/intervals/integers.ts";
import { union } from "../../solver/intervals/logic_rules.ts";
import type { Cell } from "../../solver/intervals/network.ts";
import {
  conditionOf,
  type Effort,
  liveArguments,
  liveCells,
  tighten,
} from "../../solver/intervals/tighten.ts";
import { INTERVALS } from "../../support/tuning.ts";
import type { Term } from "../../term/term.ts";
import { pairUp } from "../../term/walk.ts";
import { type Box, type Fact, type Slot, subjectOf } from "./box.ts";

/** Some of the states that a step can reach. */
export interface Image {
  readonly target: number;
  readonly box: Box;
}

/** A transition as cells; `values` go with the slots of the target. */
interface Exit {
  readonly target: number;
  readonly guard: Cell;
  readonly values: readonly Cell[];
}

/** How much a step tells apart. */
export interface Precision {
  /** For each location, the slots whose values go into separate boxes. */
  readonly separated: readonly (readonly number[])[];
  /** Whether each float is bounded on every path to it, which keeps affine forms whole. */
  readonly byCases: boolean;
}

/** The terms of one location as a network, which is reused for every box. */
export class Step {
  readonly network: TermNetwork;
  /** For each slot, its variable, or all reads of its array. */
  readonly #subjects: readonly (readonly Cell[])[];
  readonly #exits: readonly Exit[];
  readonly #failures: readonly Cell[];
  readonly #effort: Effort;
  /** The constants of the variables in the box that was entered. */
  readonly #constants: Map<Cell, ReadonlySet<bigint>> = new Map();

  /** `slots` has those of every location; this one is at `at`. */
  constructor(locations: readonly Location[], slots: readonly (readonly Slot[])[], at: number) {
    const { transitions, failures } = locations[at];
    const own = slots[at].map((slot) => subjectOf(slot, slot.variable));
    const values = transitions.map(({ target, values }) => {
      const valueOf = pairUp(locations[target].variables, values);
      return slots[target].map((slot) => subjectOf(slot, valueOf.get(slot.variable)!));
    });
    const isFloat = ({ domain }: Slot): boolean => domain instanceof FloatDomain;
    const network = this.network = new TermNetwork(
      [...own, ...[...transitions, ...failures].map(({ guard }) => guard), ...values.flat()],
      [
        ...own.filter((_, k) => isFloat(slots[at][k])),
        ...transitions.flatMap(({ target }, t) =>
          values[t].filter((_, k) => isFloat(slots[target][k]))
        ),
      ],
    );
    const view = (term: Term, slot: Slot): Cell =>
      isFloat(slot) ? network.float(term) : network.integer(term);
    const reads = Map.groupBy(network.leaves.map(({ term }) => term), ({ args }) => args[0]);
    this.#subjects = slots[at].map((slot) =>
      (slot.index ? reads.get(slot.variable)! : [slot.variable]).map((term) => view(term, slot))
    );
    this.#exits = transitions.map(({ target, guard }, t) => ({
      target,
      guard: network.integer(guard),
      values: slots[target].map((slot, k) => view(values[t][k], slot)),
    }));
    this.#failures = failures.map(({ guard }) => network.integer(guard));
    const { cells } = network;
    const hasFloats = cells.some(isFloatCell);
    this.#effort = {
      rounds: hasFloats ? 3 : 1,
      probing: (hasFloats ? 16 : 2) * cells.length + 1000,
      linear: hasFloats || cells.some(({ op }) => op === "sub" || op === "mul"),
    };
  }

  /** Boxes around all that one step from `box` reaches. */
  images(box: Box, { separated, byCases }: Precision): Image[] {
    const { network } = this, images: Image[] = [];
    if (!this.#enter(box)) return images;
    const mark = network.trail.length;
    for (const exit of this.#exits) {
      const wanted = separated[exit.target].map((slot) => exit.values[slot]);
      let cases = 0;
      const explore = (): void => {
        const condition = cases < INTERVALS.mostCases &&
          wanted.map(openCondition).find((cell) => cell);
        if (!condition) {
          if (!tighten(network, [exit.guard, ...exit.values], this.#effort)) return;
          if (
            byCases &&
            !exit.values.filter(isFloatCell).every((cell) =>
              cell.narrow(this.#rangeByCases(cell, exit.guard, INTERVALS.caseDepth))
            )
          ) return;
          images.push({ target: exit.target, box: exit.values.map((cell) => this.#factOf(cell)) });
          return;
        }
        const before = network.trail.length;
        cases++;
        for (const value of [YES, NO]) {
          if (network.assume(condition, value) && network.propagate()) explore();
          network.undo(before);
        }
      };
      if (network.assume(exit.guard, YES) && network.propagate()) explore();
      network.undo(mark);
    }
    return images;
  }

  /** Whether ranges alone show that no step from `box` fails. */
  isSafeIn(box: Box): boolean {
    const { network } = this;
    if (!this.#enter(box)) return true;
    const mark = network.trail.length;
    return this.#failures.every((guard) => {
      network.undo(mark);
      return !network.assume(guard, YES) || !tighten(network, [guard], this.#effort);
    });
  }

  #rangeByCases<R>(cell: Cell<R>, guard: Cell, depth: number): R | undefined {
    const { network } = this, mark = network.trail.length;
    const condition = depth > 0 &&
      liveCells(network, [cell]).map(conditionOf).findLast((open) => open);
    if (!condition) return cell.range;
    const [yes, no] = [YES, NO].map((value) => {
      const isPossible = network.assume(condition, value) &&
        tighten(network, [guard, cell], { rounds: 1, probing: -1, linear: true });
      const range = isPossible ? this.#rangeByCases(cell, guard, depth - 1) : undefined;
      network.undo(mark);
      return range;
    });
    return union(cell.domain, yes, no);
  }

  #enter(box: Box): boolean {
    const { network } = this;
    network.undo(0);
    this.#constants.clear();
    return box.every(({ range, constants }, at) =>
      this.#subjects[at].every((cell) => {
        if (constants) this.#constants.set(cell, constants);
        const isRuledOut = ({ op, args }: Cell): boolean =>
          op === "eq" && args[1].op === "const" && !constants!.has(args[1].term.value);
        const ruledOut = constants && constants.size > 1 ? cell.users.filter(isRuledOut) : [];
        return network.assume(cell, range) && ruledOut.every((test) => network.assume(test, NO));
      })
    ) && network.propagate();
  }

  #factOf(cell: Cell): Fact {
    return {
      range: cell.range,
      constants: isFloatCell(cell) ? undefined : this.#constantsOf(cell),
    };
  }

  /** The values of `root`, if it only chooses among constants and variables that hold few. */
  #constantsOf(root: Cell): ReadonlySet<bigint> | undefined {
    const { domain, range } = root;
    const only = domain.only(range);
    if (only !== undefined) return isCopied(root) ? new Set([only]) : undefined;
    const found = new Set<bigint>();
    const arms = new Set([root]);
    for (const cell of arms) {
      if (cell.op === "ite") {
        for (const arm of liveArguments(cell).slice(1, 3)) arms.add(arm);
        continue;
      }
      const values = cell.op === "const" ? [cell.term.value] : this.#constants.get(cell);
      if (!values) return undefined;
      for (const value of values) if (domain.meet(domain.point(value), range)) found.add(value);
    }
    this.network.work += arms.size >> 2;
    return found.size > 0 && found.size <= INTERVALS.mostConstants ? found : undefined;
  }
}

/** Whether the value is chosen rather than computed. A counter would fill its set one by one. */
function isCopied(cell: Cell): boolean {
  const { op } = chosenArm(cell);
  return op === "const" || op === "var" || op === "ite";
}

/** What `cell` stands for, as far as its conditions are decided. */
function chosenArm(cell: Cell): Cell {
  while (cell.op === "ite" && cell.args[0].range !== MAYBE) cell = liveArguments(cell)[1];
  return cell;
}

/** The first condition that keeps `cell` from having one value. */
function openCondition(cell: Cell): Cell | undefined {
  if (cell.domain.only(cell.range) !== undefined) return undefined;
  const arm = chosenArm(cell);
  return arm.op === "ite" ? arm.args[0] : undefined;
}
