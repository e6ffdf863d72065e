// Which inputs of a failing run are out of a harness's reach. Many of those are overwritten before
// they matter, so each is tried with other values first.

import type { Input } from "../program/program.ts";
import { runToEnd, sliceOver, type Task, within } from "../support/task.ts";
import { mask } from "../term/bits.ts";
import type { Value } from "../term/term.ts";
import type { Counterexample } from "./replay.ts";
import { Run } from "./run.ts";

/** What is not ruled out in this time is listed. */
const MILLISECONDS = 30;

/** Zeros, ones, and a large positive and a large negative value. */
const PATTERNS: readonly ((ones: bigint) => bigint)[] = [
  () => 0n,
  (ones) => ones,
  (ones) => ones / 3n,
  (ones) => ones - ones / 3n,
];

/** The model's addresses mean nothing in a native run. */
function isOutOfReach({ source, interpretation }: Input): boolean {
  return source === "uninitialised" || source === "volatile" || interpretation === "pointer";
}

function* stillFails(
  { program, system, trace, check }: Counterexample,
  inputs: readonly Input[],
  pattern: (ones: bigint) => bigint,
): Task<boolean> {
  const changes = inputs.map(({ variable }) => {
    const rest = pattern(mask(variable.width));
    const value: Value = variable.indexWidth > 0 ? { rest, cells: new Map() } : rest;
    return [variable, value] as const;
  });
  const run = new Run(program, system);
  for (const stretch of trace) {
    const values = new Map([...stretch.inputs, ...changes]);
    for (let step = 0n; step < stretch.steps; step++) {
      const ending = run.step(values);
      if (ending) return ending.kind === "failed" && ending.check === check;
      if (sliceOver()) yield;
    }
  }
  return false;
}

/** The names of those of the inputs `read` that matter to the failure and that no harness sets. */
export function uncontrolledNames(evidence: Counterexample, read: readonly Input[]): string[] {
  const suspects = Map.groupBy(read.filter(isOutOfReach), ({ name }) => name);
  function* acquit(): Task<void> {
    // Those already acquitted change too: one of two values may be enough for the failure.
    const idle: Input[] = [];
    next: for (const [name, inputs] of suspects) {
      for (const pattern of PATTERNS) {
        if (!(yield* stillFails(evidence, [...idle, ...inputs], pattern))) continue next;
      }
      idle.push(...inputs);
      suspects.delete(name);
    }
  }
  runToEnd(within(MILLISECONDS, acquit()));
  return [...suspects.keys()];
}
