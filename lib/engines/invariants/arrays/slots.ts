// A short array is kept as one variable for each element, and a write is a choice on its index. What
// holds of the elements behind a counter is then one guess for each: `count > 2` implies a bound on
// the third.

import { CELLS, INFERENCE } from "../../../support/tuning.ts";
import { constant, less } from "../../../term/build.ts";
import { integerFormOf } from "../../../term/linear.ts";
import type { Term } from "../../../term/term.ts";
import { signedSums, UpperBound } from "../bounds.ts";
import { assignments, decisiveParts, type Goal } from "../focus.ts";
import { AllGuesses, Guarded, type Guesses } from "../guesses.ts";
import type { Sum } from "../quantity.ts";
import type { Lexicon } from "../vocabulary.ts";

/** For each variable that is an element, the counters that index it, each with its value there. */
export type Slots = ReadonlyMap<Term, ReadonlyMap<Term, bigint>>;

/** The terms that `roots` may compute with, as opposed to choose by. */
function operandsOf(roots: readonly Term[], values?: ReadonlyMap<Term, Term[]>): Set<Term> {
  const operands = new Set(roots);
  for (const term of operands) {
    const inner = values?.get(term) ?? term.args.slice(term.op === "ite" ? 1 : 0);
    for (const operand of inner) operands.add(operand);
  }
  return operands;
}

/** The elements on which the checks of `goals` depend. */
export function slotsOf({ system, rates }: Lexicon, goals: readonly Goal[]): Slots {
  const values = assignments(system), slots = new Map<Term, Map<Term, bigint>>();
  const parts = goals.slice(0, INFERENCE.mostGoals).flatMap(({ from, goal }) =>
    decisiveParts(system.locations[from], goal)
  );
  for (const variable of operandsOf(parts, values)) {
    const writes = variable.indexWidth > 0 ? [] : operandsOf(values.get(variable) ?? []);
    for (const { op, args: [condition, , otherwise] } of writes) {
      if (op !== "ite" || otherwise !== variable || condition.op !== "eq") continue;
      const [index, place] = condition.args, { factors, offset } = integerFormOf(index);
      const [[counter, factor] = [], other] = factors;
      if (place.op !== "const" || other || factor !== 1n || !rates.isCounter(counter!)) continue;
      slots.set(variable, (slots.get(variable) ?? new Map()).set(counter, place.value - offset));
    }
    if (slots.size === CELLS.mostSlots) break;
  }
  return slots;
}

export function slotGuesses(lexicon: Lexicon, at: number, slots: Slots): Guesses[] {
  const { variables } = lexicon.system.locations[at];
  const counters = lexicon.vocabularies[at].variables
    .filter(({ term }) => lexicon.rates.isCounter(term) && !slots.has(term))
    .slice(0, CELLS.mostCounters);
  return variables.flatMap((variable) =>
    [...slots.get(variable) ?? []].filter(([index]) => variables.includes(index)).map(
      ([index, place]) => {
        const element = lexicon.quantity(variable), { signed } = lexicon.quantity(index);
        const sums = [
          ...signedSums([element], 1),
          ...counters.map((counter): Sum => [[1n, element], [-1n, counter]]),
        ];
        const bounds = sums.map((sum) => new UpperBound(sum, lexicon.thresholds));
        return new Guarded(
          less(constant(place, index.width), index, signed),
          new AllGuesses(bounds),
        );
      },
    )
  );
}
