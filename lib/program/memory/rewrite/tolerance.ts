// SV-COMP's `unreach-call` asks about runs without undefined behaviour. Yet the harnesses of its
// drivers pass pointers to nowhere, and their verdicts count the runs that go on from there. So
// under that property alone, an invalid access need not leave a run undecided.

import type { Registry } from "../../graph.ts";
import type { LowerOptions } from "../../options.ts";
import type { Check, Position } from "../../program.ts";

/** A check that `exposes` this asks for a lowering in which runs go on after invalid accesses. */
const INVALID_ACCESSES = "invalid accesses";

/** The check whose failure asks for that lowering. */
export function askToTolerate(registry: Registry, position: Position): Check {
  const message = "needs a model of memory with invalid accesses";
  return registry.request([INVALID_ACCESSES], message, position);
}

export function mayTolerate({ svComp, checks, exposed }: LowerOptions): boolean {
  return svComp && checks.size === 1 && checks.has("assert") && exposed !== "all";
}

/** Going on costs an input for each read, so a program without an open environment must ask for it. */
export function tolerates({ options, outside }: Registry): boolean {
  const { exposed } = options;
  return mayTolerate(options) &&
    (outside.functions.size > 0 || new Set(exposed).has(INVALID_ACCESSES));
}
