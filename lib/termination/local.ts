// Most loops end whatever state they start in. Then one query about one round proves a ranking
// function, and a model of that query is the next sample. No invariant and no engine is needed.

import type { System } from "../encode/system.ts";
import { checkProof } from "../evidence/proof.ts";
import type { Theorem } from "../evidence/theorem.ts";
import { Prover } from "../solver/prover.ts";
import { sliceOver, type Task, within } from "../support/task.ts";
import { TERMINATION } from "../support/tuning.ts";
import { and, constant, FALSE, not, slt, TRUE } from "../term/build.ts";
import { evaluator } from "../term/evaluate.ts";
import type { Term } from "../term/term.ts";
import { substitution, variablesOf } from "../term/walk.ts";
import { type Round, roundOf } from "./body.ts";
import { Guesser } from "./guess.ts";
import type { Loop } from "./loops.ts";
import { decreases, measuresFor, type Ranking, type Sum, termOfSum } from "./measures.ts";
import type { Subject } from "./monitors.ts";

/** Why a loop ends. */
export interface Argument {
  readonly loop: Loop;
  readonly theorem: Theorem;
  readonly engine: string;
  /** None if the theorem is about the number of rounds, or shows that no state comes twice. */
  readonly ranking?: Ranking;
  /** The most rounds, in terms of the state on entry. */
  readonly bound?: Sum;
}

/** The theorem that `fails`, a formula about one round, never holds. */
function* theoremOf({ program }: Loop, fails: Term): Task<Theorem> {
  const failures = [{ check: program.checks.length, guard: fails }], inputs = variablesOf([fails]);
  const round = { block: 0, variables: [], inputs, transitions: [], failures, premises: [] };
  const system: System = { locations: [round], signed: new Set(), floats: new Set() };
  const proof = { kind: "induction", invariants: [TRUE], depth: 0 } as const;
  yield* checkProof(system, proof);
  return { program, system, proof };
}

/** `sum` with the constants that the only way into `loop` gives its variables. */
function onEntry(sum: Sum, { program: { blocks }, body, head }: Loop): Sum {
  const ways = blocks.filter(({ edges }, at) =>
    !body.has(at) && edges.some(({ target }) => target === head)
  );
  const known = new Map<Term, Term>();
  for (const one of ways.length === 1 ? ways[0].statements : []) {
    if (one.kind !== "assign") continue;
    if (one.value.op === "const") known.set(one.variable, one.value);
    else known.delete(one.variable);
  }
  return sum.map((part) => ({ ...part, term: substitution(known)(part.term) }));
}

/** A measure that is positive whenever a round comes back bounds the number of rounds. */
function* boundOf(loop: Loop, ranking: Ranking, { guard }: Round): Task<Sum | undefined> {
  if (ranking.length !== 1 || ranking[0].test !== TRUE || loop.hasSideEntry) return undefined;
  const prover = new Prover();
  try {
    for (const extra of [0, 1]) {
      const sum = [...ranking[0].sum, { factor: 1n, term: constant(extra, 2), signed: false }];
      const term = termOfSum(sum), isSpent = not(slt(constant(0, term.width), term));
      if (!(yield* prover.check([guard, isSpent])).model) return onEntry(sum, loop);
    }
    return undefined;
  } finally {
    prover.dispose();
  }
}

/** An argument that holds of every state at the head, if the guesses have one. */
export function* rankLocally(subject: Subject): Task<Argument | undefined> {
  const { loop, steering, overflows } = subject;
  const round = roundOf(loop, [...steering.changing, ...overflows.of.values()]);
  if (!round) return undefined;
  const after = substitution(new Map(steering.changing.map((one) => [one, round.valueOf(one)])));
  const cleared = substitution(new Map(overflows.of.values().map((flag) => [flag, FALSE])));
  const overflowsIn = (variable: Term): Term =>
    overflows.of.has(variable) ? cleared(round.valueOf(overflows.of.get(variable)!)) : FALSE;
  const guesser = new Guesser(measuresFor(steering, loop.program.names)), prover = new Prover();
  try {
    for (let left = TERMINATION.localGuesses; left > 0; left--) {
      const ranking = guesser.guess();
      if (!ranking) return undefined;
      const fails = not(decreases(ranking, (term) => term, after, overflowsIn));
      const { model } = yield* prover.check([round.guard, fails]);
      if (!model) {
        const theorem = yield* theoremOf(loop, and(round.guard, fails));
        const bound = yield* within(TERMINATION.bounding, boundOf(loop, ranking, round));
        return { loop, theorem, engine: "ranking", ranking, bound };
      }
      const value = evaluator(model);
      const next = new Map(steering.variables.map((one) => [one, value(after(one))]));
      guesser.admit(model, next, ranking);
      if (sliceOver()) yield;
    }
    return undefined;
  } finally {
    prover.dispose();
  }
}
