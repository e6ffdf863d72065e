// Where the search splits next: on what the newest unmet constraint depends on, conditions first.

import { PRUNING } from "../../support/tuning.ts";
import { MAYBE } from "./integers.ts";
import type { Cell } from "./network.ts";
import { conditionOf, liveArguments } from "./tighten.ts";

function isConnective({ domain, args }: Cell): boolean {
  return domain.width === 1 && args.every((arg) => arg.domain.width === 1);
}

/** The predicates and disjunctions that must hold and that the ranges do not yet make hold. */
function unmetConstraints(root: Cell): Cell[] {
  const unmet: Cell[] = [];
  const seen = new Set([root]);
  for (const stack = [root]; stack.length > 0;) {
    const cell = stack.pop()!;
    if (!cell.rule) continue;
    if (!isConnective(cell) || conditionOf(cell)) {
      if (conditionOf(cell) || cell.rule.forward() === MAYBE) unmet.push(cell);
      continue;
    }
    for (const arg of liveArguments(cell)) if (seen.size < seen.add(arg).size) stack.push(arg);
  }
  return unmet;
}

/** The cell to split, given how often each was split on the way here, `depth` times in all. */
export function chooseSplit(root: Cell, splits: Uint16Array, depth: number): Cell | undefined {
  const wantsNumber = depth % PRUNING.conditionsARound === PRUNING.conditionsARound - 1;
  const seen = new Set<Cell>();
  let condition: Cell | undefined, best: Cell | undefined, bestScore = Infinity;
  const consider = (cell: Cell, score: number): void => {
    if (score < bestScore && cell.domain.split(cell.range)) [best, bestScore] = [cell, score];
  };
  // The root comes last for what only an assumed condition, or an undecided NaN, depends on.
  for (const [rank, constraint] of [...unmetConstraints(root), root].entries()) {
    if (constraint === root && (best || condition)) break;
    if (rank === 0 && conditionOf(constraint)) return conditionOf(constraint);
    const handicap = rank === 0 ? 0 : PRUNING.headStart;
    for (const stack = [constraint]; stack.length > 0;) {
      const cell = stack.pop()!;
      if (seen.size === seen.add(cell).size || cell.op === "const") continue;
      condition ??= conditionOf(cell);
      if (condition && !wantsNumber && rank === 0) return condition;
      if (!cell.rule) consider(cell, splits[cell.index] + handicap);
      if (cell.op === "table") {
        consider(cell.args[0], splits[cell.args[0].index] / 16 + handicap - 1);
      }
      stack.push(...liveArguments(cell));
    }
  }
  return wantsNumber || (depth & 1) === 0 ? best ?? condition : condition ?? best;
}
