// The state of the path that is being followed, and the way back to where it parted from another.

import { ite } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { apply, fromTerm, Stuck, toTerm, type Value } from "./values.ts";

export class Path {
  /** Terms evaluated and bytes moved, on all paths. */
  work: number = 0;
  /** Whether changes must be kept, since a path waits that does not have them. */
  isUndoable: boolean = false;
  /** Whether some value has depended on where blocks lie, and so may hide a pointer. */
  hasLostTrack: boolean = false;
  /** By the id of a term: what a variable holds, and what any other came to the last time. */
  readonly #values: (Value | undefined)[] = [];
  /** By the id of a term, its operations in order. */
  readonly #schedules: (readonly Term[] | undefined)[] = [];
  /** By the id of a condition, whether it holds on this path. */
  readonly #decided: Record<number, boolean | undefined> = {};
  /** An object, a key and the value before, for each change. */
  readonly #trail: unknown[] = [];

  /** @param fork Is told of each new condition, which this path goes on to take as true. */
  constructor(readonly fork: (condition: Term) => void) {}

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
    for (const term of this.#schedules[root.id] ?? this.#schedule(root)) {
      const { args } = term, first = this.#known(args[0]);
      const value = this.#values[term.id] = term.op === "ite"
        ? this.#choice(first, this.#known(args[1]), this.#known(args[2]), term.width)
        : apply(
          term,
          args.length === 1
            ? [first]
            : args.length === 2
            ? [first, this.#known(args[1])]
            : args.map((arg) => this.#known(arg)),
        );
      this.hasLostTrack ||= value === null && term.width > 1;
      this.work++;
    }
    return this.#values[root.id]!;
  }

  /** Whether `condition` is true on this path, which forks if that is open. */
  holds(condition: Value): boolean {
    if (typeof condition === "bigint") return condition === 1n;
    if (!(condition instanceof Term)) throw new Stuck();
    if (condition.op === "not") return !this.holds(condition.args[0]);
    if (this.#decided[condition.id] === undefined) {
      this.fork(condition);
      this.decide(condition, true);
    }
    return this.#decided[condition.id]!;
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

  #schedule(root: Term): readonly Term[] {
    const terms = postOrder([root]);
    this.#reserve(root);
    return this.#schedules[root.id] = terms.filter(({ args }) => args.length > 0);
  }

  #reserve({ id }: Term): void {
    while (this.#values.length <= id) this.#values.push(undefined), this.#schedules.push(undefined);
  }
}
