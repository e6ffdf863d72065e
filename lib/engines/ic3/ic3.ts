// The IC3 engine: prepares the system, runs the search beside the other engines, and states its
// result in the system's own terms.

import type { Task } from "../../support/task.ts";
import { allOf, anyOf, constant, eq, FALSE, not, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Answer, Board, Engine, EngineContext } from "../engine.ts";
import { Adopted } from "./adopted.ts";
import { stats } from "./generalize.ts";
import { buildGraph, type Site } from "./graph.ts";
import { knob, type Outcome, Search } from "./search.ts";
import { simplify } from "./simplify.ts";
import { traceFrom } from "./trace.ts";
import { findValueSets, type ValueSets } from "./value_sets.ts";

/** Finds an inductive invariant or a failing run, by property-directed reachability. */
export const ic3: Engine = function* (context: EngineContext): Task<Answer | undefined> {
  const { board } = context;
  const t0 = performance.now();
  const { system, invariants: merged } = knob("SIMP", 1)
    ? yield* simplify(context.system, 1000)
    : { system: context.system, invariants: context.system.locations.map(() => TRUE) };
  stats.simp = performance.now() - t0 | 0;
  const valueSets = yield* findValueSets(system);
  for (let isExact = false;; isExact = true) {
    const sites = yield* buildGraph(system, valueSets, { generations: knob("GEN", 4), isExact });
    stats.prep = performance.now() - t0 | 0;
    const adopted = new Adopted(sites);
    const outcome = yield* run(
      new Search(sites, { ctgs: knob("CTG", 3), patience: knob("PAT", 1000) }),
      adopted,
      board,
    );
    if (outcome.kind === "fixpoint") {
      const invariants = system.locations.map(() => FALSE);
      for (const site of sites) {
        const own = invariantOf(site, valueSets[site.index]!, outcome.level);
        invariants[site.index] = allOf([merged[site.index], adopted.support(site), own]);
      }
      return { verdict: "safe", proof: { kind: "induction", invariants, depth: 0 } };
    }
    const trace = yield* traceFrom(outcome.start);
    if (trace) return { verdict: "unsafe", trace };
    if (!sites.some(({ place }) => place.isApproximate)) return undefined;
    stats.exact++;
  }
};

function* run(search: Search, adopted: Adopted, board: Board): Task<Outcome> {
  for (let top = 0;;) {
    adopted.update(board.invariants);
    const outcome = yield* search.advance();
    if (outcome) return outcome;
    if (search.top === top) continue;
    stats.top = top = search.top;
    board.reachedDepth(top - 1);
    board.status(`frame ${top}`);
  }
}

function invariantOf({ place, frames }: Site, valueSets: ValueSets, level: number): Term {
  const ranges = [...valueSets].map(([variable, values]) =>
    anyOf(values.map((value) => eq(variable, constant(value, variable.width))))
  );
  const lemmas = frames.lemmas.slice(level).flat().map(({ cube }) =>
    anyOf(cube.map((literal) => not(place.termOf(literal))))
  );
  return allOf([...ranges, ...lemmas]);
}
