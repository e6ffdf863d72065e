// Makes a short failing run easier to read: fewer steps and smaller inputs, for as long as the same
// check fails. The budget is counted in statements, so that runs repeat.

import type { Stretch, Trace } from "../encode/system.ts";
import { toSigned, wrap } from "../term/bits.ts";
import { abs } from "../term/integers.ts";
import type { Term } from "../term/term.ts";
import type { Counterexample } from "./replay.ts";
import { Run } from "./run.ts";

const MOST_STEPS = 100n;
const STATEMENTS = 20_000;

type Step = Stretch["inputs"];

/** Values nearer to zero than `value`, the nearest first. */
function smallerThan(value: bigint, { width }: Term): bigint[] {
  const signed = width > 1 ? toSigned(value, width) : value, size = abs(signed);
  const magnitudes = [0n, 1n, 2n, 3n, 4n, 8n, 16n, 100n, 256n, 1000n, 65536n].filter((one) =>
    one < size
  );
  const signs = signed < 0n ? [1n, -1n] : [1n];
  return [...new Set(magnitudes.flatMap((one) => signs.map((sign) => wrap(sign * one, width))))];
}

/** `undefined` if it finds nothing simpler. */
export function simplestTrace(
  { program, system, trace, check }: Counterexample,
): Trace | undefined {
  if (trace.reduce((sum, { steps }) => sum + steps, 0n) > MOST_STEPS) return undefined;
  const first = trace.flatMap(({ inputs, steps }) => Array<Step>(Number(steps)).fill(inputs));
  let best = first, budget = STATEMENTS;
  /** By step, the inputs that the best run reads. */
  let reads: Term[][] = [];
  const adopt = (steps: Step[]): boolean => {
    const run = new Run(program, system), read: Term[][] = [];
    for (const [at, inputs] of budget > 0 ? steps.entries() : []) {
      read.push([]);
      const ending = run.step(inputs, (statement) => {
        budget--;
        const input = statement.kind === "input" && program.inputs[statement.input];
        if (input && input.interpretation !== "float") read[at].push(input.variable);
      });
      if (!ending) continue;
      if (ending.kind !== "failed" || ending.check !== check) return false;
      [best, reads] = [at + 1 < steps.length ? steps.slice(0, at + 1) : steps, read];
      return true;
    }
    return false;
  };
  if (!adopt(first)) return undefined;
  for (const size of [4, 2, 1]) {
    for (let at = 1; at + size < best.length;) if (!adopt(best.toSpliced(at, size))) at++;
  }
  for (let at = 0; at < best.length; at++) {
    for (const variable of reads[at]) {
      const value = best[at]?.get(variable);
      if (typeof value !== "bigint") continue;
      smallerThan(value, variable).some((smaller) =>
        adopt(best.with(at, new Map(best[at]).set(variable, smaller)))
      );
    }
  }
  return best === first ? undefined : best.map((inputs) => ({ inputs, steps: 1n }));
}
