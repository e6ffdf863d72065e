// Explicit-state search of a file's system: an oracle that shares nothing with the engines.

import type { Trace } from "../../lib/encode/system.ts";
import { type Problem, readProblem } from "../../lib/formats/read.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term, Value } from "../../lib/term/term.ts";

export function read(text: string | Uint8Array): Problem {
  const bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  return runToEnd(readProblem(bytes, "f"));
}

/** A shortest failing run of a system of 1-bit inputs. */
export function shortestTrace({ system: { locations } }: Problem): Trace | undefined {
  const seen = new Set<string>();
  const queue: [number, Value[], Trace][] = [[0, [], []]];
  for (const [at, state, before] of queue) {
    const { variables, inputs, transitions, failures } = locations[at];
    for (let choice = 0; choice < 2 ** inputs.length; choice++) {
      const chosen = new Map<Term, Value>(inputs.map((each, i) => [each, BigInt(choice >> i & 1)]));
      const known = variables.map((each, i) => [each, state[i]] as const);
      const valueOf = evaluator(new Map([...chosen, ...known]));
      const trace = [...before, { inputs: chosen, steps: 1n }];
      if (failures.some(({ guard }) => valueOf(guard))) return trace;
      const taken = transitions.find(({ guard }) => valueOf(guard));
      const next = taken?.values.map((value) => valueOf(value));
      const key = `${taken?.target} ${next}`;
      if (!next || seen.has(key)) continue;
      seen.add(key);
      queue.push([taken!.target, next, trace]);
    }
  }
  return undefined;
}

/** The fewest transitions to the goal, on a path that the file's own check accepts. */
export function distance(problem: Problem): number | undefined {
  const trace = shortestTrace(problem);
  return trace && runToEnd(problem.checkPath(trace));
}
