// Shrinks the Boolean part of a system before IC3 looks at it. One-bit variables that are always
// constant, equal or opposite are found as the largest such set that is inductive (van Eijk,
// "Sequential Equivalence Checking Based on Structural Similarities", 2000) and merged; then
// conditions with the same function are. Whatever is computed from words counts as a free bit.

import { Aig, HIGH, type Literal, LOW, wordOf } from "../../circuit/aig.ts";
import { Blaster } from "../../circuit/blast.ts";
import { isBit } from "../../circuit/cases.ts";
import { Partition } from "../../circuit/partition.ts";
import { Sweeper } from "../../circuit/sweep.ts";
import { mapTerms } from "../../encode/flat.ts";
import type { Location, System } from "../../encode/system.ts";
import { Random } from "../../support/random.ts";
import { sliceOver, type Task, within } from "../../support/task.ts";
import { IC3 } from "../../support/tuning.ts";
import { allOf, eq, FALSE, not, rebuild, TRUE } from "../../term/build.ts";
import type { Op, Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";

export interface Simplified {
  /** Has the same variables, and the same steps from every state within `invariants`. */
  readonly system: System;
  /** Inductive, one for each location. */
  readonly invariants: readonly Term[];
}

const CONNECTIVES: ReadonlySet<Op> = new Set(["const", "not", "and", "or", "xor", "ite"]);

/** The conditions of one location as a circuit, whose first nodes are its one-bit variables. */
class Skeleton {
  readonly aig: Aig = new Aig();
  readonly blaster: Blaster = new Blaster(
    this.aig,
    (term) => CONNECTIVES.has(term.op) ? undefined : [this.aig.input()],
  );
  /** The variables first, then all other terms in post-order. */
  readonly terms: readonly Term[];
  readonly bits: readonly Term[];
  /** Of the states that reach the location; signal `i + 1` is `bits[i]`, and so is node `i + 1`. */
  readonly classes: Partition;
  /** For each transition, the new values of the target's one-bit variables. */
  readonly steps: readonly { target: number; guard: Literal; values: readonly Literal[] }[];

  constructor(readonly location: Location) {
    const { variables, transitions, failures } = location;
    this.bits = variables.filter(isBit);
    this.classes = new Partition(this.bits.length + 1);
    this.terms = postOrder([
      ...variables,
      ...failures.map(({ guard }) => guard),
      ...transitions.flatMap(({ guard, values }) => [guard, ...values]),
    ]);
    for (const term of this.terms) if (isBit(term)) this.blaster.literal(term);
    this.steps = transitions.map(({ target, guard, values }) => ({
      target,
      guard: this.blaster.literal(guard),
      values: [LOW, ...values.filter(isBit).map((value) => this.blaster.literal(value))],
    }));
  }

  aliases(): Map<number, Literal> {
    const leaders = [...this.classes.leaders.entries()];
    return new Map(leaders.filter(([signal, leader]) => leader >> 1 !== signal));
  }
}

/** Each of the two stages is dropped, or cut short, after `milliseconds`. */
export function* simplify(system: System, milliseconds: number): Task<Simplified> {
  const random = new Random(1), skeletons: Skeleton[] = [];
  for (const location of system.locations) {
    skeletons.push(new Skeleton(location));
    if (sliceOver()) yield;
  }
  const reached = yield* within(milliseconds, findClasses(skeletons, random));
  const invariants: Term[] = [], locations: Location[] = [];
  for (const [at, skeleton] of skeletons.entries()) {
    const aliases = reached?.has(at) ? skeleton.aliases() : new Map<number, Literal>();
    const sweeper = new Sweeper(skeleton.aig, aliases, random);
    yield* within(milliseconds * skeleton.aig.size / totalSize(skeletons), sweeper.sweep());
    const merged = mergeConditions(skeleton, sweeper);
    const equalities = allOf(skeleton.bits.map((bit) => eq(bit, merged(bit))));
    invariants.push(reached && !reached.has(at) ? FALSE : equalities);
    locations.push(mapTerms({ ...skeleton.location, premises: [] }, merged));
  }
  return { system: { ...system, locations }, invariants };
}

function totalSize(skeletons: readonly Skeleton[]): number {
  return skeletons.reduce((sum, { aig }) => sum + aig.size, 0);
}

/** Splits classes until every step keeps them. Returns the locations that can be reached. */
function* findClasses(skeletons: readonly Skeleton[], random: Random): Task<ReadonlySet<number>> {
  const reached = new Set([0]), pending = new Set([0]);
  for (const at of pending) {
    pending.delete(at);
    const { aig, steps } = skeletons[at];
    const sweeper = new Sweeper(aig, skeletons[at].aliases(), random);
    const refine = (): boolean =>
      steps.filter(({ target, guard, values }) => {
        const words = Int32Array.from(values, (value) => wordOf(sweeper.words, value));
        if (!skeletons[target].classes.refine(words, wordOf(sweeper.words, guard))) return false;
        reached.add(target);
        return pending.add(target);
      }).length > 0;
    for (let quiet = 0; quiet < IC3.quietRounds; quiet = refine() ? 0 : quiet + 1) {
      sweeper.simulate();
    }
    if (sliceOver()) yield;
    // The solver is only worth asking once simulation has nothing more to say.
    if (pending.has(at)) continue;
    for (const { target, guard, values } of steps) {
      const { classes } = skeletons[target];
      if (!reached.has(target)) {
        if ((yield* sweeper.differ(LOW, HIGH, guard)) === false) continue;
        refine();
        // A guard too hard to decide: any one state will do to start the target's classes from.
        if (!reached.has(target)) classes.refine(new Int32Array(values.length), 1);
        reached.add(target);
        pending.add(target);
      }
      for (let signal = 1; signal < values.length; signal++) {
        for (let leader; (leader = classes.leaderOf(signal)) !== undefined;) {
          const other = values[leader >> 1] ^ (leader & 1);
          const differs = yield* sweeper.differ(values[signal], other, guard);
          if (differs === false) break;
          if (differs) refine();
          else classes.isolate(signal);
          pending.add(target);
        }
      }
    }
  }
  return reached;
}

/** Rewrites the location's terms, putting the first of equal conditions in place of the others. */
function mergeConditions({ terms, blaster }: Skeleton, sweeper: Sweeper): (term: Term) => Term {
  const first = new Map<Literal, Term>([[LOW, FALSE], [HIGH, TRUE]]);
  const rewritten = new Map<Term, Term>();
  for (const term of terms) {
    const image = isBit(term) ? sweeper.image(blaster.literal(term)) : undefined;
    let result = image === undefined ? undefined : first.get(image);
    if (!result && image !== undefined && first.has(image ^ 1)) result = not(first.get(image ^ 1)!);
    result ??= rebuild(term, term.args.map((arg) => rewritten.get(arg)!));
    if (image !== undefined) first.set(image, result);
    rewritten.set(term, result);
  }
  return (term) => rewritten.get(term)!;
}
