// What checks demand of a single value, such as "null, or an element of the pool". Links move
// between variables and the cells of arrays, so whatever holds one must meet the same demand.

import type { System } from "../../../encode/system.ts";
import { CELLS } from "../../../support/tuning.ts";
import { allOf, not, variable } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { conjuncts, disjuncts, hasAtMost, substitution, variablesOf } from "../../../term/walk.ts";
import type { Rates } from "../rates.ts";

/** That `value` meets it; `undefined` if it is about values of another width. */
export type Demand = (value: Term) => Term | undefined;

/** For each variable of which `failure` says several things, that they do not all hold. */
function ownParts(failure: Term, rates: Rates): Term[] {
  const single = conjuncts(failure).filter((part) =>
    hasAtMost(CELLS.largestCondition, [part]) && variablesOf([part]).length === 1
  );
  return [...Map.groupBy(single, (part) => variablesOf([part])[0])]
    .filter(([subject, parts]) =>
      subject.indexWidth === 0 && parts.length > 1 && !rates.isCounter(subject)
    )
    .map(([subject, parts]) =>
      substitution(new Map([[subject, variable("$value", subject.width)]]))(not(allOf(parts)))
    );
}

export function demandsOf({ locations }: System, rates: Rates): Demand[] {
  const failures = locations.flatMap(({ failures }) => failures.map(({ guard }) => guard));
  const formulas = new Set(
    failures.flatMap(disjuncts).flatMap((failure) => ownParts(failure, rates)),
  );
  return [...formulas].flatMap((formula) =>
    variablesOf([formula]).map((subject): Demand => (value) =>
      value.width === subject.width ? substitution(new Map([[subject, value]]))(formula) : undefined
    )
  ).slice(0, CELLS.mostDemands);
}
