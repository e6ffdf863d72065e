// Slicing: keeps the locations on a way from the start to a failure, and at each of them the
// variables that a guard on such a way depends on.

import { constant, FALSE, filled } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { postOrder, rewriter } from "../term/walk.ts";
import type { Failure, Location } from "./system.ts";

interface Link {
  readonly target: number;
  readonly guard: Term;
  /** Asked only for the variables that turn out to matter at the target. */
  readonly valueOf: (variable: Term) => Term;
}

/** A location whose variables are not yet chosen. */
export interface Sketch {
  readonly block: number;
  readonly inputs: ReadonlySet<Term>;
  /** Set where premises point: the variables that they speak of, which stay. */
  readonly pinned?: Iterable<Term>;
  readonly transitions: readonly Link[];
  readonly premises: readonly Link[];
  readonly failures: readonly Failure[];
}

function closure(seeds: number[], next: (location: number) => number[]): Set<number> {
  const found = new Set(seeds);
  for (const location of found) for (const other of next(location)) found.add(other);
  return found;
}

function relevantLocations(sketches: readonly Sketch[]): number[] {
  const targets = (links: readonly Link[]): number[] =>
    links.filter(({ guard }) => guard !== FALSE).map(({ target }) => target);
  const reachable = closure([0], (at) => [
    ...targets(sketches[at].transitions),
    ...targets(sketches[at].premises),
  ]);
  const sources: number[][] = sketches.map(() => []);
  for (const at of reachable) {
    for (const to of targets(sketches[at].transitions)) sources[to].push(at);
  }
  const failing = [...reachable].filter((at) =>
    sketches[at].failures.some((f) => f.guard !== FALSE)
  );
  const relevant = closure(
    [0, ...failing],
    (at) => [...sources[at], ...targets(sketches[at].premises)],
  );
  return [...relevant].sort((a, b) => a - b);
}

/** What one location reads, found as the values that it must supply become known. */
class Needs {
  readonly variables: Set<Term> = new Set();
  readonly inputs: Set<Term> = new Set();
  readonly seen: Set<Term> = new Set();
  /** The links into this location, each with the values asked of it so far. */
  readonly suppliers: { from: number; link: Link; values: Map<Term, Term> }[] = [];
}

export function zeroOf({ width, indexWidth }: Term): Term {
  return indexWidth > 0 ? filled(constant(0n, width), indexWidth) : constant(0n, width);
}

export function slice(sketches: readonly Sketch[]): Location[] {
  const kept = relevantLocations(sketches);
  const renumbered = new Map(kept.map((old, index) => [old, index]));
  const needs = new Map(kept.map((at) => [at, new Needs()]));
  const isKept = ({ guard, target }: Link): boolean => guard !== FALSE && needs.has(target);
  const supplied = new Map<Link, Map<Term, Term>>();
  const pending: [location: number, term: Term][] = [];
  for (const at of kept) {
    const { transitions, premises, failures, pinned } = sketches[at];
    for (const link of [...transitions, ...premises].filter(isKept)) {
      const values = new Map<Term, Term>();
      supplied.set(link, values);
      needs.get(link.target)!.suppliers.push({ from: at, link, values });
      pending.push([at, link.guard]);
    }
    for (const { guard } of failures) pending.push([at, guard]);
    for (const variable of pinned ?? []) pending.push([at, variable]);
  }
  while (pending.length > 0) {
    const [at, root] = pending.pop()!;
    const { variables, inputs, seen, suppliers } = needs.get(at)!;
    for (const term of postOrder([root], (term) => seen.has(term))) {
      seen.add(term);
      if (term.op !== "var") continue;
      if (sketches[at].inputs.has(term)) inputs.add(term);
      else variables.add(term);
      if (!variables.has(term)) continue;
      for (const { from, link, values } of suppliers) {
        values.set(term, link.valueOf(term));
        pending.push([from, values.get(term)!]);
      }
    }
  }
  const inOrder = (terms: Set<Term>): Term[] => [...terms].sort((a, b) => a.id - b.id);
  const variables = new Map(kept.map((at) => [at, inOrder(needs.get(at)!.variables)]));
  return kept.map((at) => {
    const { block, transitions, premises, failures } = sketches[at];
    // A variable that seems read at the start is read only on paths that no run takes.
    const unset = needs.get(at)!.variables;
    const close = at === 0 && unset.size > 0
      ? rewriter((term) => unset.has(term) ? zeroOf(term) : undefined)
      : (term: Term): Term => term;
    const finish = (link: Link): Location["transitions"][number] => ({
      target: renumbered.get(link.target)!,
      guard: close(link.guard),
      values: variables.get(link.target)!.map((key) => close(supplied.get(link)!.get(key)!)),
    });
    return {
      block,
      variables: at === 0 ? [] : variables.get(at)!,
      inputs: inOrder(needs.get(at)!.inputs),
      transitions: transitions.filter(isKept).map(finish),
      premises: premises.filter(isKept).map(finish)
        .map(({ target, guard, values }) => ({ location: target, guard, values })),
      failures: failures.map(({ check, guard }) => ({ check, guard: close(guard) }))
        .filter(({ guard }) => guard !== FALSE),
    };
  });
}
