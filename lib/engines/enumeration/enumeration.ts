// Stateless model checking (Godefroid, "VeriSoft", 1997) for systems with few inputs, or inputs with
// few values. A solver shows that no value outside a range does anything new, and then every run is
// taken. So the arithmetic does not matter: products and floats cost what they cost to compute.

import { termsOf } from "../../encode/flat.ts";
import type { System } from "../../encode/system.ts";
import { type Task, within } from "../../support/task.ts";
import { ENUMERATION } from "../../support/tuning.ts";
import type { Bounds } from "../../term/interval.ts";
import { hasAtMost } from "../../term/walk.ts";
import type { Answer, Engine, EngineContext } from "../engine.ts";
import { hintsOf } from "../simulation/hints.ts";
import { rangeOf } from "./ranges.ts";
import { combinations, type Ranges, runAll } from "./search.ts";

function* rangesOf(system: System): Task<Ranges | undefined> {
  const reading = system.locations.filter(({ inputs }) => inputs.length > 0);
  if (!reading.every((location) => hasAtMost(ENUMERATION.mostTerms, termsOf(location)))) {
    return undefined;
  }
  const { thresholds } = hintsOf(system);
  const ranges: Bounds[][] = [];
  for (const location of system.locations) {
    const here: Bounds[] = [];
    for (const input of location.inputs) {
      const range = yield* rangeOf(location, input, thresholds.get(input) ?? []);
      if (!range || combinations([...here, range]) > ENUMERATION.mostCombinations) return undefined;
      here.push(range);
    }
    ranges.push(here);
  }
  return ranges;
}

function* enumerate({ system }: EngineContext): Task<Answer | undefined> {
  const ranges = yield* within(ENUMERATION.ranging, rangesOf(system));
  if (!ranges) return undefined;
  const finding = yield* runAll(system, ranges);
  switch (finding.kind) {
    case "ended":
      return { verdict: "safe", proof: { kind: "exhaustion", depth: finding.depth, ranges } };
    case "failed":
      return { verdict: "unsafe", trace: finding.trace };
    case "endless":
      return undefined;
  }
}

/** Proves and refutes programs that end and whose inputs are narrowly bounded. */
export const enumeration: Engine = enumerate;
