// IC3 (Bradley, 2011). Frame k is a set of lemmas that hold of every state reached within k steps. A
// state that can fail is traced back, frame by frame, to the start, which is a bug; or to a frame from
// which no step enters it, which gives a new lemma. Once two frames are equal they are an inductive
// invariant. This file prepares the system, and states the result in the system's own terms.

import { isBit } from "../../circuit/cases.ts";
import type { System } from "../../encode/system.ts";
import type { Task } from "../../support/task.ts";
import { IC3 } from "../../support/tuning.ts";
import { allOf, anyOf, constant, eq, FALSE, not } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Answer, Board, Engine, EngineContext } from "../engine.ts";
import { findValueSets, type ValueSets } from "../value_sets.ts";
import { Adopted } from "./adopted.ts";
import { buildGraph, type Site } from "./graph.ts";
import { type Outcome, Search } from "./search.ts";
import { settingsFor } from "./settings.ts";
import { simplify } from "./simplify.ts";
import { traceFrom } from "./trace.ts";

/** Finds an inductive invariant or a failing run, by property-directed reachability. */
export const ic3: Engine = function* (context: EngineContext): Task<Answer | undefined> {
  const { board, variant } = context, onBits = isCircuit(context.system, []);
  const simplified = onBits ? yield* simplify(context.system, IC3.simplifying) : undefined;
  const system = simplified?.system ?? context.system;
  const valueSets = yield* findValueSets(system);
  const settings = settingsFor(variant, isCircuit(system, valueSets));
  for (let isExact = false;; isExact = true) {
    const sites = yield* buildGraph(system, valueSets, { ...settings, isExact });
    const adopted = new Adopted(sites);
    const outcome = yield* run(new Search(sites, settings), adopted, board);
    if (outcome.kind === "fixpoint") {
      const invariants = system.locations.map(() => FALSE);
      for (const site of sites) {
        invariants[site.index] = allOf([
          ...simplified ? [simplified.invariants[site.index]] : [],
          adopted.support(site),
          ...rangesOf(valueSets[site.index]!),
          ...lemmasOf(site, outcome.level),
        ]);
      }
      return { verdict: "safe", proof: { kind: "induction", invariants, depth: 0 } };
    }
    const trace = yield* traceFrom(outcome.start);
    if (trace) return { verdict: "unsafe", trace };
    if (!sites.some(({ place }) => place.isApproximate)) return undefined;
  }
};

/** Whether the state is mostly single bits, or words that have two values. */
function isCircuit({ locations }: System, valueSets: readonly (ValueSets | undefined)[]): boolean {
  const areBits = locations.flatMap(({ variables }, at) =>
    variables.map((variable) => isBit(variable) || valueSets[at]?.get(variable)?.length === 2)
  );
  return areBits.filter(Boolean).length > 0.75 * areBits.length;
}

function* run(search: Search, adopted: Adopted, board: Board): Task<Outcome> {
  for (let top = 0;;) {
    adopted.update(board.invariants);
    const outcome = yield* search.advance();
    if (outcome) return outcome;
    if (search.top === top) continue;
    top = search.top;
    board.reachedDepth(top - 1);
    board.status(`frame ${top}`);
  }
}

function rangesOf(valueSets: ValueSets): Term[] {
  return [...valueSets].map(([variable, values]) =>
    anyOf(values.map((value) => eq(variable, constant(value, variable.width))))
  );
}

function lemmasOf({ place, frames }: Site, level: number): Term[] {
  return frames.lemmas.slice(level).flat().map(({ cube }) =>
    anyOf(cube.map((literal) => not(place.termOf(literal))))
  );
}
