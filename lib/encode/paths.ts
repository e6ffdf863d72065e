// Path conditions as a tree. Where paths join, their values are told apart by the branch that
// separated them rather than by whole conditions, and the arms of a branch add up to `TRUE` again.

import { and, anyOf, ite, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";

/** Paths that share a `Fork` exclude each other, and together cover their parent. */
export interface Fork {
  readonly arms: number;
}

export class Path {
  readonly depth: number;
  #guard: Term | undefined;

  constructor(
    readonly parent: Path | undefined = undefined,
    readonly condition: Term = TRUE,
    readonly fork: Fork | undefined = undefined,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.#guard = parent ? undefined : TRUE;
  }

  /** This path, where `condition` holds too. */
  where(condition: Term, fork?: Fork): Path {
    return condition === TRUE ? this : new Path(this, condition, fork);
  }

  /** The whole condition under which a step comes this way. */
  get guard(): Term {
    const pending: Path[] = this.#guard ? [] : [this];
    while (pending.length > 0 && !pending.at(-1)!.parent!.#guard) {
      pending.push(pending.at(-1)!.parent!);
    }
    for (const path of pending.reverse()) path.#guard = and(path.parent!.#guard!, path.condition);
    return this.#guard!;
  }
}

/** A path and what it carries. */
export interface Arrival<T> {
  readonly path: Path;
  readonly state: T;
}

type Choose<T> = (condition: Term, then: T, otherwise: T) => T;

/** An arrival seen from an ancestor: it leaves by the child `via`, and then needs `rest`. */
interface Climber<T> {
  readonly via: Path | undefined;
  readonly rest: Term;
  readonly state: T;
}

function meet<T>(climbers: readonly Climber<T>[], choose: Choose<T>): { rest: Term; state: T } {
  const whole = climbers.map(({ via, rest }) => and(via?.condition ?? TRUE, rest));
  const fork = climbers[0].via?.fork;
  const exclusive = fork !== undefined && climbers.every(({ via }) => via?.fork === fork);
  const complete = exclusive && climbers.length === fork.arms;
  let { rest, state } = climbers[climbers.length - 1];
  for (let i = climbers.length - 2; i >= 0; i--) {
    const condition = exclusive ? climbers[i].via!.condition : whole[i];
    state = choose(condition, climbers[i].state, state);
    if (complete) rest = ite(condition, climbers[i].rest, rest);
  }
  return { rest: complete ? rest : anyOf(whole), state };
}

/** Joins paths that exclude each other, climbing the tree from the deepest until all have met. */
export function joinPaths<T>(arrivals: readonly Arrival<T>[], choose: Choose<T>): Arrival<T> {
  if (arrivals.length === 1) return arrivals[0];
  const waiting = arrivals.toSorted((a, b) => a.path.depth - b.path.depth);
  let level = new Map<Path, Climber<T>[]>();
  const place = (at: Path, climber: Climber<T>): void => {
    if (!level.get(at)?.push(climber)) level.set(at, [climber]);
  };
  for (let depth = waiting.at(-1)!.path.depth;; depth--) {
    while (waiting.at(-1)?.path.depth === depth) {
      const { path, state } = waiting.pop()!;
      place(path, { via: undefined, rest: TRUE, state });
    }
    const current = level;
    level = new Map();
    for (const [path, climbers] of current) {
      const { rest, state } = meet(climbers, choose);
      if (current.size === 1 && waiting.length === 0) return { path: path.where(rest), state };
      place(path.parent!, { via: path, rest, state });
    }
  }
}
