// Small systems written by hand, and the checks that every answer about them must pass.

import type { System } from "../../lib/encode/system.ts";
import { type Answer, type Engine, LocalBoard } from "../../lib/engines/engine.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { replayOnSystem } from "../../lib/evidence/system_replay.ts";
import { loadCadical } from "../../lib/sat/heaps.ts";
import { runToEnd, within } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import type { Term } from "../../lib/term/term.ts";
import { variablesOf } from "../../lib/term/walk.ts";

await loadCadical();

export type Updates = [Term, Term][];

/** The first of `go` whose guard holds is taken, unless `fails` does. */
export interface Sketch {
  fails?: Term;
  go?: { to: number; when?: Term; set?: Updates }[];
}

/** A system whose variables start as `start` says, or as zero, at location 1: `sketches[0]`. */
export function systemOf(variables: Term[], start: Updates, sketches: Sketch[]): System {
  const zero = (v: Term) =>
    v.indexWidth > 0 ? t.filled(t.constant(0, v.width), v.indexWidth) : t.constant(0, v.width);
  const first = {
    go: [{ to: 1, set: [...variables.map((v) => [v, zero(v)]), ...start] }],
  } as Sketch;
  const locations = [first, ...sketches].map(({ fails = t.FALSE, go = [] }, block) => {
    const merged = new Map<number, { target: number; guard: Term; values: Term[] }>();
    let undecided = t.not(fails);
    for (const { to, when = t.TRUE, set = [] } of go) {
      const guard = t.and(undecided, when), before = merged.get(to), updates = new Map(set);
      const values = variables
        .map((v) => updates.get(v) ?? v)
        .map((value, k) => before ? t.ite(before.guard, before.values[k], value) : value);
      merged.set(to, { target: to, guard: t.or(before?.guard ?? t.FALSE, guard), values });
      undecided = t.and(undecided, t.not(when));
    }
    const transitions = [...merged.values()];
    const read = variablesOf([
      fails,
      ...transitions.flatMap((each) => [each.guard, ...each.values]),
    ]);
    return {
      block,
      variables: block === 0 ? [] : variables,
      inputs: read.filter((v) => !variables.includes(v)),
      transitions,
      failures: fails === t.FALSE ? [] : [{ check: 0, guard: fails }],
      premises: [],
    };
  });
  return { locations, signed: new Set(), floats: new Set() };
}

/** The engine's answer, after its trace has been replayed or its proof checked. */
export function answerOf(
  engine: Engine,
  system: System,
  milliseconds = 60_000,
): Answer | undefined {
  const search = engine({ system, board: new LocalBoard(system), variant: 0 });
  const answer = runToEnd(within(milliseconds, search));
  if (answer?.verdict === "unsafe") runToEnd(replayOnSystem(system, answer.trace));
  if (answer?.verdict === "safe") runToEnd(checkProof(system, answer.proof));
  return answer;
}

export function stepsIn(answer: Answer | undefined): bigint | undefined {
  if (answer?.verdict !== "unsafe") return undefined;
  return answer.trace.reduce((sum, { steps }) => sum + steps, 0n);
}

export const n = (value: number | bigint, width = 32): Term => t.constant(value, width);
export const plus = (v: Term, by = 1): [Term, Term] => [v, t.add(v, n(by, v.width))];
export const words = (names: string, width = 32): Term[] =>
  names.split(" ").map((name) => t.fresh(name, width));

/** Three loops of `size` rounds inside each other, then a failure. */
export function nestedLoops(size: number): System {
  const [i, j, k] = words("i j k");
  return systemOf([i, j, k], [], [
    { fails: t.eq(i, n(size)), go: [{ to: 2, set: [[j, n(0)]] }] },
    { go: [{ to: 3, when: t.ult(j, n(size)), set: [[k, n(0)]] }, { to: 1, set: [plus(i)] }] },
    { go: [{ to: 3, when: t.ult(k, n(size)), set: [plus(k)] }, { to: 2, set: [plus(j)] }] },
  ]);
}
