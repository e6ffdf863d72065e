// A system without arrays, for formats that have none. Within a step nothing is lost: a read looks
// through the step's writes. Between steps an array keeps only its first cells, and a read of any
// other cell gives an arbitrary value. That adds runs and removes none, so proofs carry over.

import type { Location, System } from "../encode/system.ts";
import { constant, eq, extract, fresh, ite, readThrough, select, ult } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import type { Legend } from "./legend.ts";
import { unfolding } from "./plain.ts";

/** `system` with each array that is state replaced by as many variables as its capacity. */
export function withoutArrays(
  system: System,
  capacities: ReadonlyMap<Term, number>,
  legend: Legend,
): System {
  const cells = new Map<Term, Term[]>();
  for (const [array, length] of capacities) {
    const variables = Array.from({ length }, () => fresh("cell", array.width));
    variables.forEach((cell, at) => legend.call(cell, `${legend.name(array)}{${at}}`));
    cells.set(array, variables);
  }

  function convert(location: Location): Location {
    const unknown = new UnknownCells(legend);
    const rewrite = unfolding((term) => {
      if (term.op !== "select") return undefined;
      const [array, index] = term.args;
      if (array.op !== "var") return readThrough(term, 1);
      return cellAt(cells.get(array) ?? [], index, () => unknown.read(array, index));
    });
    const spread = (variable: Term, value: Term): Term[] =>
      cells.get(variable)?.map((_, at) => select(value, constant(at, value.indexWidth))) ?? [value];
    const transitions = location.transitions.map(({ target, guard, values }) => ({
      target,
      guard: rewrite(guard),
      values: system.locations[target].variables
        .flatMap((variable, at) => spread(variable, values[at])).map(rewrite),
    }));
    const failures = location.failures.map(({ check, guard }) => ({
      check,
      guard: rewrite(guard),
    }));
    const variables = location.variables.flatMap((variable) => cells.get(variable) ?? [variable]);
    const roots = [...transitions, ...failures].map(({ guard }) => guard)
      .concat(transitions.flatMap(({ values }) => values));
    const isState = new Set(variables);
    const inputs = variablesOf(roots).filter((variable) => !isState.has(variable));
    return { block: location.block, variables, inputs, transitions, failures, premises: [] };
  }

  return { ...system, locations: system.locations.map(convert), summary: undefined };
}

/** The cell at `index`, chosen by a tree of multiplexers; past the last, what `beyond` gives. */
function cellAt(cells: readonly Term[], index: Term, beyond: () => Term): Term {
  if (index.op === "const") return cells[Number(index.value)] ?? beyond();
  if (cells.length === 0) return beyond();
  let layer = cells;
  for (let bit = 0; layer.length > 1; bit++) {
    const odd = extract(index, bit, 1), pairs = layer;
    layer = Array.from(
      { length: Math.ceil(pairs.length / 2) },
      (_, at) => ite(odd, pairs[2 * at + 1] ?? pairs[2 * at], pairs[2 * at]),
    );
  }
  if (cells.length === 2 ** index.width) return layer[0];
  return ite(ult(index, constant(cells.length, index.width)), layer[0], beyond());
}

/** Arbitrary cells of one step: a new input for each read, unless an earlier one had its index. */
class UnknownCells {
  private readonly reads: Map<Term, { index: Term; value: Term }[]> = new Map();

  constructor(private readonly legend: Legend) {}

  read(array: Term, index: Term): Term {
    const earlier = this.reads.get(array) ?? [];
    const input = fresh("cell", array.width);
    const at = index.op === "const" ? index.value : "";
    this.legend.call(input, `${this.legend.name(array)}{${at}}?`);
    let value = input;
    for (const other of earlier) {
      if (index.op !== "const" || other.index.op !== "const") {
        value = ite(eq(index, other.index), other.value, value);
      }
    }
    earlier.push({ index, value });
    this.reads.set(array, earlier);
    return value;
  }
}
