// Tries every point of a small box with compiled code, at nanoseconds each. This settles what
// intervals are too coarse for, long before bisection would get down to single points.

import { PRUNING } from "../../support/tuning.ts";
import { add, constant, not } from "../../term/build.ts";
import { Machine } from "../../term/compile.ts";
import type { Bounds } from "../../term/interval.ts";
import type { Assignment, Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";
import { integers } from "./integers.ts";
import type { Cell } from "./network.ts";

/** The values that one variable takes, as runs of consecutive patterns. */
interface Axis {
  readonly variable: Term;
  readonly runs: readonly Bounds[];
  readonly size: number;
}

function axisOf({ term, domain, range }: Cell): Axis {
  const runs = integers(domain.width).halves(domain.patterns(range)).map(({ unsigned }) =>
    unsigned
  );
  const size = runs.reduce((sum, { low, high }) => sum + Number(high - low) + 1, 0);
  return { variable: term, runs, size };
}

/** Searches boxes for models of one formula, which it compiles when first needed. */
export class Enumerator {
  /** By the variable that a machine counts through. */
  readonly #machines: Map<Term, Machine> = new Map();

  constructor(readonly formula: Term) {}

  /** Looks for a model among the values of `leaves`; `undefined` if there are too many to try. */
  search(leaves: readonly Cell[]): Assignment | "unsat" | undefined {
    if (leaves.length === 0 || leaves.some(({ op }) => op !== "var")) return undefined;
    const [row, ...others] = leaves.map(axisOf).sort((a, b) => b.size - a.size);
    const rows = others.reduce((product, { size }) => product * size, 1);
    if (rows > PRUNING.mostRows || rows * row.size > PRUNING.mostPoints) return undefined;
    const machine = this.#machineFor(row.variable);
    leaves[0].network.work += rows * row.size * leaves[0].network.cells.length >> 7;
    for (const { variable, runs } of others) machine.write(variable, runs[0].low);
    if (!hasModel(machine, row, others.filter(({ size }) => size > 1))) return "unsat";
    return new Map(leaves.map(({ term }) => [term, machine.read(term)]));
  }

  #machineFor(counter: Term): Machine {
    const { formula } = this;
    const next = add(counter, constant(1, counter.width));
    const machine = this.#machines.get(counter) ?? new Machine([{
      variables: [counter],
      inputs: variablesOf([formula]).filter((variable) => variable !== counter),
      transitions: [{ target: 0, guard: not(formula), values: [next] }],
      failures: [{ guard: formula }],
    }]);
    this.#machines.set(counter, machine);
    return machine;
  }
}

/** Whether the machine fails somewhere on the axes. It is left at that point. */
function hasModel(machine: Machine, row: Axis, [axis, ...rest]: readonly Axis[]): boolean {
  return (axis ?? row).runs.some(({ low, high }) => {
    if (!axis) {
      const steps = Number(high - low) + 1;
      machine.write(row.variable, low);
      return machine.run(steps) < steps;
    }
    for (let value = low; value <= high; value++) {
      machine.write(axis.variable, value);
      if (hasModel(machine, row, rest)) return true;
    }
    return false;
  });
}
