// Bounds that tie a total to a count. If one turn of a loop adds at most 255 to `s` and exactly 1
// to `i`, then `s - 255 * i` never grows.

import type { Location } from "../../encode/system.ts";
import { ite, sub } from "../../term/build.ts";
import { type Bounds, boundsOf, typeBounds } from "../../term/rewrite/bounds.ts";
import type { Term } from "../../term/term.ts";
import { magnitude, type Quantity, type Sum } from "./quantity.ts";

/** `value - variable`, with the choices in `value` kept on top, where bounds can see them. */
function change(value: Term, variable: Term, depth: number): Term {
  if (value.op !== "ite" || depth === 0) return sub(value, variable);
  const [condition, then, otherwise] = value.args;
  return ite(condition, change(then, variable, depth - 1), change(otherwise, variable, depth - 1));
}

/** Sums of two of `quantities` that the loop at `at` may keep from growing. */
export function rateSums(location: Location, at: number, quantities: readonly Quantity[]): Sum[] {
  const loop = location.transitions.find(({ target }) => target === at);
  const changes = new Map<Quantity, Bounds>();
  for (const quantity of quantities) {
    const { term } = quantity, value = loop?.values[location.variables.indexOf(term)];
    const bounds = value && boundsOf(change(value, term, 4), true, 6);
    if (bounds && bounds !== typeBounds(term.width, true)) changes.set(quantity, bounds);
  }
  const sums: Sum[] = [];
  for (const [count, [step, other]] of changes) {
    if (step !== other || step === 0n) continue;
    const [size, direction] = [magnitude(step), step < 0n ? -1n : 1n];
    for (const [total, [least, greatest]] of changes) {
      if (total === count) continue;
      for (const [sign, rate] of [[1n, greatest], [-1n, -least]]) {
        if (rate !== 0n && size !== magnitude(rate)) {
          sums.push([[sign * size, total], [-rate * direction, count]]);
        }
      }
    }
  }
  return sums;
}
