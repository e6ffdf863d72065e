// Closed forms for a cycle, exact modulo 2^width: the state after any number of rounds, and when
// a run really takes that many. Counters may add polynomials of other counters; arrays may be
// filled or copied cell by cell.

import type { System } from "../../encode/system.ts";
import { ACCELERATION } from "../../support/tuning.ts";
import { mask } from "../../term/bits.ts";
import * as t from "../../term/build.ts";
import { mentions } from "../../term/dependence.ts";
import { collected } from "../../term/linear.ts";
import type { Term } from "../../term/term.ts";
import { postOrder, substitution, variablesOf } from "../../term/walk.ts";
import { Case, type Example } from "./case.ts";
import type { Move } from "./move.ts";
import { delayed, plus, type Polynomial, polynomial, summed, valueAt } from "./polynomial.ts";
import { Rounds } from "./rounds.ts";

export interface ClosedForm {
  readonly cycle: Move;
  /** The variable for the number of rounds. */
  readonly count: Term;
  /** With `count` not zero, these imply that many rounds: over the first state and the inputs. */
  readonly conditions: readonly Term[];
  /** The state after `count` rounds, zero included. */
  readonly values: readonly Term[];
}

/** A closed form for `cycle` that fits the run which starts with `example`, if there is one. */
export function closedForm(system: System, cycle: Move, example: Example): ClosedForm | undefined {
  const { variables } = system.locations[cycle.from];
  const updates = new Map(variables.map((variable, k) => [variable, cycle.values[k]]));
  for (const [variable, value] of updates) if (variable === value) updates.delete(variable);
  const moves = mentions((variable) => updates.has(variable));
  const roots = [...cycle.conditions, ...updates.values()];
  if (postOrder(roots, (term) => !moves(term)).length > ACCELERATION.mostMovingTerms) {
    return undefined;
  }

  // Nothing in the cycle reads an output, so its value can be anything that the others give.
  const read = new Set(variablesOf(roots));
  const counters = [...updates.keys()].filter((each) => each.indexWidth === 0 && read.has(each));
  if (counters.length === 0) return undefined;
  const count = t.variable("$rounds", Math.max(...counters.map(({ width }) => width)));
  const rounds = new Rounds(count, moves, example);
  const guards = new Case(example);
  for (const condition of cycle.conditions) if (!guards.fix(condition)) return undefined;
  const solved = solveCounters(counters, updates, rounds, guards);
  if (!guards.literals().every((literal) => rounds.always(literal))) return undefined;

  const stateAt = (round: Term): Map<Term, Term> =>
    new Map([...solved].map(([variable, value]) => [variable, valueAt(value, round)]));
  const after = stateAt(count);
  const inLastRound = substitution(stateAt(t.sub(count, t.constant(1n, count.width))));
  const readsMovingArray = mentions((each) => each.indexWidth > 0 && updates.has(each));
  for (const [variable, value] of updates) {
    if (after.has(variable)) continue;
    const result = variable.indexWidth > 0
      ? sweep(variable, value, count, rounds)
      : readsMovingArray(value)
      ? undefined
      : t.ite(t.eq(count, t.constant(0n, count.width)), variable, inLastRound(value));
    if (!result) return undefined;
    after.set(variable, result);
  }
  const values = variables.map((variable) => after.get(variable) ?? variable);
  return { cycle, count, conditions: [...rounds.conditions], values };
}

/**
 * Solves the recurrences, each after those that it reads. Where none can be solved, one variable
 * is taken to keep the stride that it has in the example, and that becomes a guard.
 */
function solveCounters(
  counters: readonly Term[],
  updates: ReadonlyMap<Term, Term>,
  rounds: Rounds,
  guards: Case,
): Map<Term, Polynomial> {
  const solved = new Map<Term, Polynomial>();
  const open = new Map(counters.map((counter) => {
    const update = updates.get(counter)!;
    const increment = collected(t.sub(update, counter));
    const adds = !variablesOf([increment]).includes(counter);
    const rest = adds ? increment : update;
    return [counter, { adds, rest, needs: variablesOf([rest]) }];
  }));
  const settle = (counter: Term, value: Polynomial): void => {
    solved.set(counter, value);
    rounds.define(counter, value);
    open.delete(counter);
  };
  const assumeStride = (counter: Term): Polynomial => {
    const update = updates.get(counter)!;
    const stride = t.constant(rounds.example(t.sub(update, counter)) as bigint, counter.width);
    guards.fix(t.eq(update, t.add(counter, stride)));
    return polynomial([counter, stride]);
  };
  while (open.size > 0) {
    const ready = [...open].find(([, { needs }]) => !needs.some((each) => open.has(each)));
    if (!ready) {
      const [counter] = [...open].find(([each, { needs }]) => needs.includes(each)) ?? [...open][0];
      settle(counter, assumeStride(counter));
      continue;
    }
    const [counter, { adds, rest }] = ready;
    const value = rounds.valueOf(rest);
    const sum = value && adds ? summed(value) : undefined;
    if (sum) settle(counter, plus([counter], sum));
    else if (value && !adds) {
      // It trails other values by a round, so it must be in step with them from the start.
      const trailing = delayed(value);
      rounds.require(t.eq(counter, trailing[0]));
      settle(counter, trailing);
    } else settle(counter, assumeStride(counter));
  }
  return solved;
}

/** The array after `count` rounds that each write the next cell: a constant, or another's cell. */
function sweep(array: Term, update: Term, count: Term, rounds: Rounds): Term | undefined {
  if (update.op !== "store" || update.args[0] !== array) return undefined;
  const [, index, cell] = update.args;
  const { indexWidth } = array;
  const length = t.resize(count, indexWidth, false);
  rounds.require(t.ne(rounds.last(indexWidth), t.constant(mask(indexWidth), indexWidth)));
  const target = rounds.valueOf(index);
  const [up, down] = [t.constant(1n, indexWidth), t.constant(-1n, indexWidth)];
  if (target?.length !== 2 || (target[1] !== up && target[1] !== down)) return undefined;
  const lowest = ([first, stride]: Polynomial): Term =>
    stride === up ? first : t.add(t.sub(first, length), up);
  if (cell.op === "select" && !rounds.moves(cell.args[0]) && rounds.moves(cell)) {
    const source = rounds.valueOf(cell.args[1]);
    if (source?.length !== 2 || source[1] !== target[1]) return undefined;
    return t.splice(array, lowest(target), length, cell.args[0], lowest(source));
  }
  const value = rounds.valueOf(cell);
  if (value?.length !== 1) return undefined;
  const filler = t.filled(value[0], indexWidth);
  return t.splice(array, lowest(target), length, filler, t.constant(0n, indexWidth));
}

/** Replaces `form.count` by `rounds`, a term that is not zero. */
export function withRounds(form: ClosedForm, rounds: Term): (term: Term) => Term {
  const none = t.eq(form.count, t.constant(0n, form.count.width));
  return substitution(new Map([[none, t.FALSE], [form.count, rounds]]));
}
