// What a reader makes of a DimSpec or AIGER file: a system of 1-bit terms for the engines, and a
// way back from their traces to the file's own variables.

import type { System, Trace } from "../encode/system.ts";
import { InputError } from "../support/errors.ts";
import { sliceOver, type Task } from "../support/task.ts";
import type { Assignment } from "../term/term.ts";

/** The most variables that a file may declare for one state. */
export const MAX_VARIABLES: number = 10_000_000;

/** How many terms a reader builds before it asks whether to pause. */
export const TERMS_PER_CLOCK_READ: number = 1024;

/** A reachability problem read from a file. */
export interface Problem {
  readonly format: "dimspec" | "aiger";
  /** Location 0 chooses an initial state; each later step is one of the file's transitions. */
  readonly system: System;
  readonly warnings: readonly string[];
  /** Checks `trace` against the file itself and counts its transitions; throws if it is no path. */
  checkPath(trace: Trace): Task<number>;
  /** `solution N STATES`, then the literals of each state of the path. */
  modelLines(trace: Trace): Iterable<string>;
}

/** One step of a trace after the first, which only chooses the initial state. */
export interface Step {
  readonly inputs: Assignment;
  /** The last step stays in its state and meets the goal. */
  readonly last: boolean;
}

/**
 * Replays steps on a file's own clauses or gates, throwing where they do not hold. Yields each
 * state, with the value of variable `v` at index `v - 1`; the array is reused.
 */
export type Replay = (start: Assignment, steps: Iterable<Step>) => Iterable<Uint8Array>;

/** The two path methods of a {@linkcode Problem} whose states have `variables` variables. */
export function pathsBy(
  replay: Replay,
  variables: number,
): Pick<Problem, "checkPath" | "modelLines"> {
  const stateCount = (trace: Trace): bigint => trace.reduce((sum, { steps }) => sum + steps, -1n);

  function* steps(trace: Trace): Iterable<Step> {
    const count = Number(stateCount(trace));
    let taken = 0;
    for (const { inputs, steps } of trace) {
      for (const end = taken + Number(steps); taken < end; taken++) {
        if (taken > 0) yield { inputs, last: taken === count };
      }
    }
  }

  function states(trace: Trace): Iterable<Uint8Array> {
    const first = trace.find(({ steps }) => steps > 0n);
    if (!first || stateCount(trace) < 1n) throw new Error("the path has no state");
    return replay(first.inputs, steps(trace));
  }

  return {
    *checkPath(trace: Trace): Task<number> {
      let transitions = -1;
      for (const _ of states(trace)) {
        if (++transitions % 16 === 0 && sliceOver()) yield;
      }
      return transitions;
    },
    *modelLines(trace: Trace): Iterable<string> {
      yield `solution ${variables} ${stateCount(trace)}`;
      for (const state of states(trace)) {
        yield Array.from(state, (value, at) => value ? at + 1 : -at - 1).join(" ");
      }
    },
  };
}

/** An error in the compiler style that editors link to. */
export function errorAt(name: string, line: number, message: string): InputError {
  return new InputError(`${name}:${line}: ${message}`);
}

/** The word that starts at `at`, quoted, and cut and escaped so that any terminal can show it. */
export function wordAt(bytes: Uint8Array, at: number): string {
  let word = "";
  for (const byte of bytes.subarray(at, at + 24)) {
    if (word !== "" && byte <= 32) break;
    const printable = byte > 32 && byte < 127;
    word += printable ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`;
  }
  return `"${word}"`;
}
