// Checks an inductive invariant case by case. With thousands of states and as much code, the one
// formula for a whole step is beyond a SAT solver, while each case leaves a handful of terms. The
// cuts are only advice: whatever they are, the ranges between them cover every value.

import { cofactor, isWithin, rangesBetween } from "../encode/cofactor.ts";
import { failureOf } from "../encode/flat.ts";
import type { Cuts, System } from "../encode/system.ts";
import { decide } from "../solver/decide.ts";
import { searchByIntervals } from "../solver/intervals/search.ts";
import { sliceOver, type Task, within } from "../support/task.ts";
import { allOf, FALSE, not, TRUE } from "../term/build.ts";
import type { Bounds } from "../term/interval.ts";
import type { Term } from "../term/term.ts";
import { pairUp, substitution, variablesOf } from "../term/walk.ts";

/** Ranges refute nearly every case at once. The others go to the complete solver. */
const RANGE_MILLISECONDS = 50;

function* refute(formula: Term, what: string): Task<void> {
  if (formula === FALSE) return;
  if ((yield* within(RANGE_MILLISECONDS, searchByIntervals(formula))) === "unsat") return;
  if (yield* decide(formula)) throw new Error(`the proof is wrong: ${what}`);
}

/** Ends if `invariants` are inductive and exclude every failure of `system`. Throws otherwise. */
export function* checkByCases(system: System, invariants: readonly Term[], cuts: Cuts): Task<void> {
  const { locations } = system;
  if (invariants[0] !== TRUE) throw new Error("the proof is wrong: it restricts the start");
  for (const [at, location] of locations.entries()) {
    const targets = location.transitions.map(({ target }) => target);
    const steps = location.transitions.map(({ guard, values }) => [guard, ...values]);
    const cases = [{
      ranges: new Map<Term, Bounds>(),
      known: invariants[at],
      fails: failureOf(location),
      steps,
    }];
    for (let next; (next = cases.pop());) {
      if (sliceOver()) yield;
      const { ranges, known, fails, steps } = next;
      const computed = steps.flat().filter(({ op }) => op !== "var");
      const read = new Set(variablesOf([known, fails, ...computed]));
      const variable = cuts.keys().find((each) => read.has(each) && !ranges.has(each));
      for (const range of variable ? rangesBetween(variable, cuts.get(variable)!) : []) {
        const here = cofactor(new Map([[variable!, range]]));
        if (here(known) === FALSE) continue;
        cases.push({
          ranges: new Map(ranges).set(variable!, range),
          known: here(known),
          fails: here(fails),
          steps: steps.map((step) => here(step[0]) === FALSE ? [FALSE] : step.map(here)),
        });
      }
      if (variable) continue;
      const given = [known, ...ranges.entries().map(([each, range]) => isWithin(each, range))];
      yield* refute(allOf([fails, ...given]), `a step from location ${at} fails`);
      for (const [k, [guard, ...values]] of steps.entries()) {
        if (guard === FALSE) continue;
        const after = substitution(pairUp(locations[targets[k]].variables, values));
        const broken = not(cofactor(ranges)(after(invariants[targets[k]])));
        if (broken === not(known)) continue;
        yield* refute(allOf([guard, ...given, broken]), `a step from location ${at} breaks it`);
      }
    }
  }
}
