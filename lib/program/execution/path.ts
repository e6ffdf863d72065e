// The state of the path that is being followed, and the way back to where it parted from another.

import { ite } from "../../term/build.ts";
import { applyOp } from "../../term/evaluate.ts";
import { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { variablesIn } from "../flow/variables.ts";
import { apply, fromTerm, Pointer, Stuck, toTerm, type Value } from "./values.ts";

/** Settles what depends on inputs. It is asked before the current step has changed anything. */
export interface Chooser {
  /** Whether this path goes on with a new condition as true. */
  fork(condition: Term): boolean;
  /** The value that this path goes on with for `term`, if it can choose one. */
  pin(term: Term): bigint | undefined;
}

/** How a term is evaluated. */
interface Schedule {
  readonly operations: readonly Term[];
  /** If it has only one: its variable, and its results for the terms that this has held. */
  readonly variable: Term | undefined;
  readonly results: Map<Term, Value>;
}

export class Path {
  /** Terms evaluated and bytes moved, on all paths. */
  work: number = 0;
  /** Whether changes must be kept, since a path waits that does not have them. */
  isUndoable: boolean = false;
  /** Whether some value has depended on where blocks lie, and so may hide a pointer. */
  hasLostTrack: boolean = false;
  /** By the id of a term: what a variable holds, and what any other came to the last time. */
  readonly #values: (Value | undefined)[] = [];
  /** By the id of a term. */
  readonly #schedules: (Schedule | undefined)[] = [];
  /** By the id of a condition, whether it holds on this path. */
  readonly #decided: Record<number, boolean | undefined> = {};
  /** An object, a key and the value before, for each change. */
  readonly #trail: unknown[] = [];

  constructor(readonly chooser: Chooser) {}

  get mark(): number {
    return this.#trail.length;
  }

  /** Makes a change that {@linkcode undo} can take back. */
  set<T extends object, K extends keyof T>(target: T, key: K, value: T[K]): void {
    if (this.isUndoable) this.#trail.push(target, key, target[key]);
    target[key] = value;
  }

  /** Goes back to the state at `mark`. */
  undo(mark: number): void {
    const trail = this.#trail;
    for (let at = trail.length - 3; at >= mark; at -= 3) {
      (trail[at] as Record<string, unknown>)[trail[at + 1] as string] = trail[at + 2];
    }
    trail.length = mark;
  }

  decide(condition: Term, holds: boolean): void {
    this.set(this.#decided, condition.id, holds);
  }

  assign(variable: Term, value: Value): void {
    this.#reserve(variable);
    this.set(this.#values, variable.id, value);
  }

  /** What `variable` holds, if anything. */
  held(variable: Term): Value | undefined {
    return this.#values[variable.id];
  }

  valueOf(root: Term): Value {
    if (root.args.length === 0) return this.#known(root);
    const schedule = this.#schedules[root.id] ?? this.#schedule(root);
    const given = schedule.variable && this.#values[schedule.variable.id];
    if (!(given instanceof Term)) return this.#compute(schedule.operations);
    // Building a term is slow, and paths test the same inputs in the same ways.
    const { results } = schedule;
    return results.get(given) ?? results.set(given, this.#compute(schedule.operations)).get(given)!;
  }

  #compute(operations: readonly Term[]): Value {
    let value: Value = null;
    for (const term of operations) value = this.#values[term.id] = this.#apply(term);
    this.work += operations.length;
    return value;
  }

  #apply(term: Term): Value {
    const { op, args, width } = term, a = this.#known(args[0]);
    const b = args.length > 1 ? this.#known(args[1]) : 0n;
    let value: Value;
    if (op === "ite") value = this.#choice(a, b, this.#known(args[2]), width);
    else if (args.length === 1) value = apply(term, [a]);
    else if (args.length > 2) value = apply(term, args.map((arg) => this.#known(arg)));
    else if (typeof a === "bigint" && typeof b === "bigint" && op !== "select") {
      return applyOp(term, [a, b]) as bigint;
    } else value = apply(term, this.#operands(term, a, b));
    this.hasLostTrack ||= value === null && width > 1;
    return value;
  }

  /** Whether `condition` is true on this path, which forks if that is open. */
  holds(condition: Value): boolean {
    if (typeof condition === "bigint") return condition === 1n;
    if (!(condition instanceof Term)) throw new Stuck();
    if (condition.op === "not") return !this.holds(condition.args[0]);
    if (this.#decided[condition.id] === undefined) {
      this.decide(condition, this.chooser.fork(condition));
    }
    return this.#decided[condition.id]!;
  }

  /** The value of `root`, where only a number will do. */
  numberOf(root: Term): bigint {
    const value = this.#pinned(this.valueOf(root));
    if (typeof value !== "bigint") throw new Stuck();
    return value;
  }

  #pinned(value: Value): Value {
    return value instanceof Term ? this.chooser.pin(value) ?? value : value;
  }

  /** A pointer moves only by a number. */
  #operands({ op }: Term, a: Value, b: Value): Value[] {
    const moves = (a instanceof Pointer || b instanceof Pointer) && (op === "add" || op === "sub");
    return moves ? [this.#pinned(a), this.#pinned(b)] : [a, b];
  }

  #choice(condition: Value, yes: Value, no: Value, width: number): Value {
    if (condition === null) return null;
    const isPlain = (value: Value): boolean => typeof value === "bigint" || value instanceof Term;
    if (!(condition instanceof Term && isPlain(yes) && isPlain(no))) {
      return this.holds(condition) ? yes : no;
    }
    return fromTerm(ite(condition, toTerm(yes, width), toTerm(no, width)));
  }

  #known(term: Term): Value {
    return term.op === "const" ? term.value : this.#values[term.id] ?? null;
  }

  #schedule(root: Term): Schedule {
    const operations = postOrder([root]).filter(({ args }) => args.length > 0);
    const variables = variablesIn(root);
    this.#reserve(root);
    const variable = variables.length === 1 ? variables[0] : undefined;
    return this.#schedules[root.id] = { operations, variable, results: new Map() };
  }

  #reserve({ id }: Term): void {
    while (this.#values.length <= id) this.#values.push(undefined), this.#schedules.push(undefined);
  }
}
