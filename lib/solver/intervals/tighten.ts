// Deduction beyond single rules. Trying both values of a condition and keeping what holds either
// way is what bounds a clamp such as `x > 1 ? 1 : x`; affine forms are tried in turn with it.

import { PRUNING } from "../../support/tuning.ts";
import { MAYBE, NO, YES } from "./integers.ts";
import { linearize } from "./linearize.ts";
import type { Cell, Network } from "./network.ts";
import type { Relation } from "./relations.ts";

/** The arguments that the value of `cell` still depends on. */
export function liveArguments({ op, domain, args }: Cell): readonly Cell[] {
  if (op === "ite" && args[0].range !== MAYBE) {
    return [args[0], args[args[0].range === YES ? 1 : 2]];
  }
  if (domain.width > 1 || (op !== "and" && op !== "or")) return args;
  const deciding = args.find(({ range }) => range === (op === "or" ? YES : NO));
  return deciding ? [deciding] : args;
}

/** The cells that the values of `roots` still depend on, in order. */
export function liveCells(network: Network, roots: readonly Cell[]): Cell[] {
  const isLive = new Uint8Array(network.cells.length);
  for (const { index } of roots) isLive[index] = 1;
  const live: Cell[] = [];
  for (let at = isLive.length - 1; at >= 0; at--) {
    if (!isLive[at]) continue;
    live.push(network.cells[at]);
    for (const { index } of liveArguments(network.cells[at])) isLive[index] = 1;
  }
  network.work += live.length >> 3;
  return live.reverse();
}

/** The open condition that `cell` branches on, if it is a choice or a disjunction that must hold. */
export function conditionOf({ op, range, args }: Cell): Cell | undefined {
  if (op === "ite") return args[0].range === MAYBE ? args[0] : undefined;
  const isOpen = (op === "or" && range === YES) || (op === "and" && range === NO) ||
    (op === "xor" && (range === YES || range === NO));
  return isOpen && args[0].range === MAYBE && args[1].range === MAYBE ? args[1] : undefined;
}

/** The last cell that branches on `condition`; nothing later can gain from knowing it. */
function horizonOf({ index, users }: Cell): number {
  const direct = users.flatMap((user) => user.op === "not" ? user.users : user);
  return direct.reduce((last, user) => Math.max(last, user.index), index);
}

/** What one value of a condition implies. */
interface Outcome {
  /** The ranges that changed; none if the value is impossible. */
  readonly ranges: ReadonlyMap<Cell, unknown> | undefined;
  readonly reasons: number;
}

class Prober {
  constructor(readonly network: Network, readonly workLimit: number) {}

  get isSpent(): boolean {
    return this.network.work > this.workLimit;
  }

  /** Keeps what holds for both values of `condition`. False if neither is possible. */
  probe(condition: Cell, horizon: number, depth: number): boolean {
    const { network } = this;
    const [yes, no] = [YES, NO].map((value) => this.#suppose(condition, value, horizon, depth));
    const reasons = yes.reasons | no.reasons;
    if (!yes.ranges && !no.ranges) return network.assume(condition, undefined, reasons);
    for (const [cell, range] of yes.ranges ?? no.ranges!) {
      const other = yes.ranges && no.ranges ? no.ranges.get(cell) : range;
      if (other === undefined) continue;
      if (!network.assume(cell, cell.domain.join(range, other), reasons)) return false;
    }
    return network.propagate(depth === 0 ? undefined : horizon);
  }

  #suppose(condition: Cell, value: unknown, horizon: number, depth: number): Outcome {
    const { network } = this, mark = network.trail.length;
    const isPossible = network.assume(condition, value) && network.propagate(horizon) &&
      (depth === PRUNING.nesting ||
        innerConditions(condition, mark).every((inner) =>
          this.isSpent || inner.range !== MAYBE || this.probe(inner, horizon, depth + 1)
        ));
    const ranges = new Map<Cell, unknown>();
    let reasons = isPossible ? 0 : network.reasons;
    for (let at = mark; isPossible && at < network.trail.length; at++) {
      const { cell } = network.trail[at];
      ranges.set(cell, cell.range);
      reasons |= cell.reasons;
    }
    network.undo(mark);
    return { ranges: isPossible ? ranges : undefined, reasons };
  }
}

/** The conditions that deciding `condition`, at `mark` of the trail, has brought to the front. */
function innerConditions(condition: Cell, mark: number): Cell[] {
  const found = new Set<Cell | undefined>();
  const { trail } = condition.network;
  for (let at = mark; at < trail.length; at++) {
    const { cell } = trail[at];
    if (cell.domain.width === 1 && cell.range !== MAYBE) found.add(conditionOf(cell));
  }
  for (const user of condition.users) {
    if (user.op !== "ite" || user.args[0] !== condition) continue;
    const arm = liveArguments(user)[1];
    if (arm.leaves & condition.leaves) found.add(conditionOf(arm));
  }
  return [...found].filter((cell) => cell !== undefined);
}

/** How hard {@linkcode tighten} tries. */
export interface Effort {
  readonly rounds: number;
  /** The work that trying conditions may take. */
  readonly probing: number;
  readonly linear: boolean;
}

/** Narrows what `roots` depend on, after ranges were assumed. False on a contradiction. */
export function tighten(
  network: Network,
  roots: readonly Cell[],
  effort: Effort,
  relations?: Relation[],
): boolean {
  if (!network.propagate()) return false;
  const prober = new Prober(network, network.work + effort.probing);
  for (let round = 0; round < effort.rounds; round++) {
    const before = network.trail.length;
    const live = liveCells(network, roots);
    if (effort.linear && !linearize(network, live, relations)) return false;
    const tried = new Set<Cell>();
    for (const cell of live) {
      if (prober.isSpent) break;
      const condition = conditionOf(cell);
      if (!condition || tried.has(condition)) continue;
      tried.add(condition);
      if (!prober.probe(condition, horizonOf(condition), 0)) return false;
    }
    if (network.trail.length === before) break;
  }
  return true;
}
