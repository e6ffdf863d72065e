// Answers a series of related queries by racing the decision methods that suit each. The method
// that won last goes first, so a series settles on the right one.

import { firstOf, type Task } from "../support/task.ts";
import { SOLVER } from "../support/tuning.ts";
import { allOf, FALSE, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { type Makeup, makeupOf } from "./cost.ts";
import type { Decision } from "./decision.ts";
import { searchByIntervals } from "./intervals/search.ts";
import { LinearSolver } from "./linear/solver.ts";
import { Ranges } from "./ranges.ts";
import { Solver } from "./solver.ts";

type Method = "linear" | "intervals" | "bits";

export class Prover {
  #linear: LinearSolver | undefined;
  #bits: Solver | undefined;
  readonly #hints: Term[];
  /** Recent wins, which fade. */
  readonly #merit: Record<Method, number> = { linear: 1, intervals: 0.5, bits: 0 };

  /** `ranges` are taken for granted in every query, and are in no core. */
  constructor(private readonly ranges: Ranges = new Ranges()) {
    this.#hints = [...ranges.formulas];
  }

  /** Tells of a formula that follows from all later queries, and may make them easier. */
  hint(formula: Term): void {
    this.#hints.push(formula);
  }

  /** Decides the conjunction of `formulas`. */
  *check(formulas: readonly Term[]): Task<Decision> {
    if (formulas.includes(FALSE)) return { core: [FALSE] };
    const open = formulas.filter((formula) => formula !== TRUE);
    if (open.length === 0) return { model: this.ranges.complete(new Map()) };
    const makeup = makeupOf(open);
    const methods = suitable(makeup).sort((a, b) => this.#merit[b] - this.#merit[a]);
    const attempts = methods.map((method) => this.#attempt(method, open));
    const isCostlyToBlast = makeup.floats && methods[0] === "intervals";
    return (yield* firstOf(
      attempts,
      isCostlyToBlast ? SOLVER.floatTurn : SOLVER.firstTurn,
    ))!;
  }

  dispose(): void {
    this.#bits?.dispose();
  }

  *#attempt(method: Method, formulas: readonly Term[]): Task<Decision | undefined> {
    const decision =
      yield* (method === "linear"
        ? this.#byArithmetic(formulas)
        : method === "intervals"
        ? byIntervals(formulas, this.ranges)
        : this.#byBits(formulas));
    if (!decision) return undefined;
    for (const other of Object.keys(this.#merit) as Method[]) this.#merit[other] *= 0.7;
    this.#merit[method] += 0.3;
    return decision;
  }

  #byArithmetic(formulas: readonly Term[]): Task<Decision | undefined> {
    if (!this.#linear || this.#linear.size > SOLVER.mostAtoms) {
      this.#linear = new LinearSolver(this.ranges);
    }
    return this.#linear.check(formulas);
  }

  *#byBits(formulas: readonly Term[]): Task<Decision> {
    const solver = this.#bits ??= new Solver();
    for (const hint of this.#hints.splice(0)) solver.assert(hint);
    if (yield* solver.check(formulas)) return { model: solver.model() };
    return { core: formulas.filter((formula) => solver.needed(formula)) };
  }
}

function* byIntervals(formulas: readonly Term[], ranges: Ranges): Task<Decision | undefined> {
  const answer = yield* searchByIntervals(allOf([...ranges.formulas, ...formulas]));
  return answer === "unsat" ? { core: formulas } : answer && { model: ranges.complete(answer) };
}

function suitable({ small, arithmetic, floats, nonlinear }: Makeup): Method[] {
  const methods: Method[] = ["bits"];
  if (floats || nonlinear) methods.unshift("intervals");
  if (small && arithmetic && !floats) methods.unshift("linear");
  return methods;
}
