// Finds the variables that only ever hold a few constants at a location: the states, modes and flags
// that control-heavy C keeps in 32-bit integers. Conditions are ignored unless they are constant,
// so the result is inductive without any reasoning.

import { isBit } from "../circuit/cases.ts";
import type { System } from "../encode/system.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { VALUE_SETS } from "../support/tuning.ts";
import { applyOp } from "../term/evaluate.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";

/** The values of those variables of a location that have few. */
export type ValueSets = ReadonlyMap<Term, readonly bigint[]>;

/** Possible values; `undefined` for any. */
type Values = readonly bigint[] | undefined;

const NONE: Values = [], ZERO: Values = [0n], ONE: Values = [1n], BOTH: Values = [0n, 1n];

/** The value sets of each location; `undefined` for one that no run reaches. */
export function* findValueSets(system: System): Task<(ValueSets | undefined)[]> {
  // Engines that need them at the same time take turns at one analysis.
  const shared = analyses.get(system) ?? { task: analyse(system) };
  analyses.set(system, shared);
  while (!shared.result) {
    const step = shared.task.next();
    if (step.done) shared.result = step.value;
    else yield;
  }
  return shared.result;
}

const analyses: WeakMap<
  System,
  { task: Task<(ValueSets | undefined)[]>; result?: (ValueSets | undefined)[] }
> = new WeakMap();

function* analyse({ locations }: System): Task<(ValueSets | undefined)[]> {
  const states: (Map<Term, Values> | undefined)[] = locations.map(() => undefined);
  const steps: StepValues[] = [];
  states[0] = new Map();
  const pending = new Set([0]);
  for (const at of pending) {
    pending.delete(at);
    const { transitions } = locations[at];
    steps[at] ??= new StepValues(transitions.flatMap(({ guard, values }) => [guard, ...values]));
    steps[at].update(states[at]!);
    for (const { target, guard, values } of transitions) {
      if (!steps[at].of(guard)!.includes(1n)) continue;
      if (!states[target]) pending.add(target);
      const state = states[target] ??= new Map();
      locations[target].variables.forEach((variable, index) => {
        const before = state.has(variable) ? state.get(variable) : NONE;
        const after = union(before, steps[at].of(values[index]));
        state.set(variable, after);
        if (after !== before) pending.add(target);
      });
    }
    if (sliceOver()) yield;
  }
  return states.map((state) =>
    state && new Map(
      [...state].flatMap(([variable, values]) =>
        values && values.length < 2 ** variable.width ? [[variable, values]] : []
      ),
    )
  );
}

/** The values of a step's terms. An update only looks again at those whose arguments changed. */
class StepValues {
  private readonly terms: readonly Term[];
  private readonly index: Map<Term, number> = new Map();
  /** By index: the indices of the term's arguments, and of the terms that it is an argument of. */
  private readonly args: readonly (readonly number[])[];
  private readonly users: readonly number[][];
  private readonly values: Values[];
  private readonly stale: Uint8Array;

  constructor(roots: readonly Term[]) {
    this.terms = postOrder(roots);
    this.users = this.terms.map(() => []);
    this.values = this.terms.map(() => NONE);
    this.stale = new Uint8Array(this.terms.length).fill(1);
    this.args = this.terms.map((term, at) => {
      this.index.set(term, at);
      const args = term.args.map((arg) => this.index.get(arg)!);
      for (const arg of args) this.users[arg].push(at);
      return args;
    });
  }

  of(term: Term): Values {
    return this.values[this.index.get(term)!];
  }

  update(state: ReadonlyMap<Term, Values>): void {
    const { terms, values, stale } = this;
    for (const variable of state.keys()) {
      if (this.index.has(variable)) stale[this.index.get(variable)!] = 1;
    }
    for (let at = 0; at < terms.length; at++) {
      if (!stale[at]) continue;
      stale[at] = 0;
      const term = terms[at], before = values[at];
      if (!before || before === BOTH) continue;
      const found = term.op === "var" ? state.get(term) : this.compute(term, this.args[at]);
      const after = isBit(term) && found?.length !== 1 ? BOTH : found;
      if (after?.length === before.length) continue;
      values[at] = after;
      for (const user of this.users[at]) stale[user] = 1;
    }
  }

  private compute(term: Term, args: readonly number[]): Values {
    if (term.indexWidth > 0) return undefined;
    const { values } = this, { op } = term;
    const a = values[args[0]], b = values[args[1]];
    if (op === "ite") return a === BOTH ? union(b, values[args[2]]) : a![0] ? b : values[args[2]];
    // Circuits consist of these three, which are worth a short cut.
    if (term.width === 1 && op === "not") return a === BOTH ? a : a![0] ? ZERO : ONE;
    if (term.width === 1 && (op === "and" || op === "or")) {
      const decides = (bit: Values): boolean => bit !== BOTH && !bit![0] === (op === "and");
      return decides(a) ? a : decides(b) || a !== BOTH ? b : a;
    }
    let tuples: bigint[][] = [[]];
    for (const arg of args) {
      const choices = values[arg];
      if (!choices || tuples.length * choices.length > VALUE_SETS.mostValues) return undefined;
      tuples = tuples.flatMap((tuple) => choices.map((value) => [...tuple, value]));
    }
    const results = [...new Set(tuples.map((tuple) => applyOp(term, tuple) as bigint))];
    const isCopy = op === "zext" || op === "sext" || op === "extract";
    return results.length <= VALUE_SETS.mostComputed || isCopy ? results : undefined;
  }
}

/** `a` itself when `b` adds nothing to it. */
function union(a: Values, b: Values): Values {
  if (!a || !b) return undefined;
  const added = a === b ? [] : b.filter((value) => !a.includes(value));
  if (added.length === 0) return a;
  return a.length + added.length > VALUE_SETS.mostValues ? undefined : [...a, ...added];
}
