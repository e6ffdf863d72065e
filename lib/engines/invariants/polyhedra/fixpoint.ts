// Linear relations between variables, such as an index and a length, by abstract interpretation
// over template polyhedra (Sankaranarayanan, Sipma and Manna, 2005). A solver finds a path of a step
// that leaves what is known of its target (Monniaux and Gonnord, 2011), and linear programming gives
// the exact bounds along that path. When no step has such a path, the bounds are inductive.
//
// A sum that a loop keeps increasing would take a round for each value. So its old bound is left
// out, and it goes straight to where the conditions of the path would stop it.

import { HIGH, type Literal } from "../../../circuit/aig.ts";
import type { Location, Transition } from "../../../encode/system.ts";
import { type Linear, number, plus } from "../../../solver/linear/expression.ts";
import { Optimiser, type Piece } from "../../../solver/linear/optimiser.ts";
import { sliceOver, type Task } from "../../../support/task.ts";
import { POLYHEDRA } from "../../../support/tuning.ts";
import { FALSE } from "../../../term/build.ts";
import { min } from "../../../term/integers.ts";
import type { Term } from "../../../term/term.ts";
import type { Lexicon } from "../vocabulary.ts";
import { type Template, templatesOf } from "./directions.ts";
import { type Bound, type Constraint, impliedLimit, Polyhedron, type Row } from "./polyhedron.ts";

function sumOf(row: Row, values: readonly Linear[]): Linear {
  return row.reduce((sum, [factor, at]) => plus(sum, values[at], factor), number(0n));
}

/** The first and the last location of each run of them that no step leaves backwards. */
function* stretchesOf(locations: readonly Location[]): Iterable<readonly [number, number]> {
  const lastInto = locations.map((_, at) => at);
  locations.forEach(({ transitions }, from) => {
    for (const { target } of transitions) lastInto[target] = Math.max(lastInto[target], from);
  });
  for (let first = 0, last = 0, at = 0; at < locations.length; at++) {
    last = Math.max(last, lastInto[at]);
    if (at < last) continue;
    yield [first, last];
    first = last + 1;
  }
}

/** The steps from one location. */
class Steps {
  readonly #optimiser: Optimiser = new Optimiser();
  readonly #before: readonly Linear[];

  constructor(private readonly locations: readonly Location[], private readonly from: Polyhedron) {
    const { translator } = this.#optimiser;
    this.#before = from.quantities.map(({ term, signed }) => translator.value(term, signed));
  }

  /** Grows `to` until `transition` stays within it; says whether it had to. */
  *cover(transition: Transition, to: Polyhedron, inLoop: boolean): Task<boolean> {
    const optimiser = this.#optimiser, { translator, theory: { aig } } = optimiser;
    const { variables } = this.locations[transition.target];
    const guard = translator.literal(transition.guard);
    const after = to.quantities.map(({ term, signed }) =>
      translator.value(transition.values[variables.indexOf(term)], signed)
    );
    for (let grew = false;; grew = true) {
      const known = this.from.constraints();
      const literals = known.map((constraint) => this.#literalOf(constraint, this.#before));
      const given = new Set(literals);
      const kept = to.isEmpty ? [] : to.constraints().map((each) => this.#literalOf(each, after));
      const leaves = to.isEmpty ? HIGH : aig.all(kept.filter((each) => !given.has(each))) ^ 1;
      const piece = yield* optimiser.find([guard, ...literals], leaves, after);
      if (!piece) return grew;
      const raised = admit(piece, after, to);
      const increased = raised.filter(({ key, value }) =>
        inLoop && value > (this.from.byKey.get(key)?.limit ?? value)
      );
      for (const { bound, value } of raised) {
        bound.limit = ++bound.raises > POLYHEDRA.mostRaises ? bound.ceiling : value;
      }
      if (increased.filter(({ bound }) => ++bound.increases > 1).length === 0) continue;
      const keys = new Set(increased.map(({ key }) => key));
      piece.relax([guard, ...literals.filter((_, i) => !keys.has(known[i].bound?.key ?? ""))]);
      for (const { bound, value } of admit(piece, after, to, keys)) bound.limit = value;
      for (const { bound } of increased) {
        if (bound.increases > POLYHEDRA.mostIncreases) bound.limit = bound.ceiling;
      }
      if (sliceOver()) yield;
    }
  }

  #literalOf({ row, limit, bound }: Constraint, values: readonly Linear[]): Literal {
    const { theory } = this.#optimiser, sum = sumOf(row, values);
    return bound ? theory.atMost(sum, number(limit)) : theory.equal(sum, number(limit));
  }
}

interface Raise {
  readonly key: string;
  readonly bound: Bound;
  readonly value: bigint;
}

/** Shows `piece` to the equations of `to`, and returns the bounds, among `only`, that it exceeds. */
function admit(
  piece: Piece,
  values: readonly Linear[],
  to: Polyhedron,
  only?: ReadonlySet<string>,
): Raise[] {
  const raises: Raise[] = [], units: bigint[] = [], { isEmpty, hull } = to;
  const maximum = (row: Row): bigint => piece.maximum(sumOf(row, values));
  // An equation holds of the piece if it does at both of its extremes.
  for (let at = 0; !only && at < hull.equations.length; at++) {
    const { equations } = hull;
    const row = values.map((_, i) => [equations[at][i], i] as const).filter(([factor]) => factor);
    for (const sign of [1n, -1n]) {
      maximum(row.map(([factor, i]) => [sign * factor, i]));
      hull.admit(piece.vertex(values));
    }
    if (hull.equations !== equations) at = -1;
  }
  for (const bound of to.bounds) {
    const { key, row, limit, ceiling } = bound, isUnit = units.length < 2 * values.length;
    if (isUnit) units.push(maximum(row));
    if ((!isEmpty && limit === ceiling) || (only && !only.has(key))) continue;
    let value = impliedLimit(row, (index) => units[index]);
    if (!isEmpty && value <= limit) continue;
    const varying = row.filter(([, at]) => units[2 * at] !== -units[2 * at + 1]);
    if (varying.length > 1) value = maximum(row);
    if (isEmpty) bound.limit = min(value, ceiling);
    else if (value > limit) raises.push({ key, bound, value: min(value, ceiling) });
  }
  to.isEmpty = false;
  return raises;
}

class Analysis {
  readonly #locations: readonly Location[];
  readonly #templates: readonly Template[];
  readonly polyhedra: readonly Polyhedron[];
  readonly #steps: Map<number, Steps> = new Map();

  constructor(private readonly lexicon: Lexicon, private readonly onStep: () => void) {
    this.#locations = lexicon.system.locations;
    this.#templates = templatesOf(lexicon);
    this.polyhedra = this.#templates.map((_, at) => this.#empty(at));
    this.polyhedra[0].isEmpty = false;
    this.polyhedra[0].hull.admit([1n]);
  }

  /** Settles the locations from `first` to `last`, and hands the result on to later ones. */
  *settle(first: number, last: number): Task<void> {
    const entries = this.polyhedra.slice(first, last + 1).map(({ isEmpty, bounds }) =>
      isEmpty ? undefined : bounds.map(({ limit }) => limit)
    );
    const waiting = new Set(entries.flatMap((entry, i) => entry ? first + i : []));
    while (waiting.size > 0) {
      const from = Math.min(...waiting);
      waiting.delete(from);
      const inside = this.#locations[from].transitions.filter(({ target }) => target <= last)
        .sort((a, b) => Number(b.target === from) - Number(a.target === from));
      for (const transition of inside) {
        const { target } = transition;
        const grew = yield* this.#cover(from, transition, this.polyhedra[target], true);
        if (grew && target !== from) waiting.add(target);
      }
    }
    for (let at = first; at <= last && first < last; at++) {
      yield* this.#narrow(at, entries[at - first], first, last);
    }
    for (let from = first; from <= last; from++) {
      for (const transition of this.#locations[from].transitions) {
        const { target } = transition;
        if (target > last) yield* this.#cover(from, transition, this.polyhedra[target], false);
      }
    }
    this.#steps.clear();
  }

  /** An outer loop's counter may be tested on one step and increased on another: bounds it anew. */
  *#narrow(at: number, entry: bigint[] | undefined, first: number, last: number): Task<void> {
    const wide = this.polyhedra[at], narrow = this.#empty(at);
    if (!wide.bounds.some(({ increases }) => increases > 1)) return;
    narrow.hull.equations = wide.hull.equations;
    narrow.isEmpty = !entry;
    entry?.forEach((limit, i) => narrow.bounds[i].limit = limit);
    for (let from = first; from <= last; from++) {
      const transition = this.#locations[from].transitions.find(({ target }) => target === at);
      if (transition) yield* this.#cover(from, transition, narrow, false);
    }
    narrow.bounds.forEach(({ limit }, i) => {
      if (limit < wide.bounds[i].limit) wide.bounds[i].limit = limit;
    });
  }

  *#cover(from: number, transition: Transition, to: Polyhedron, inLoop: boolean): Task<boolean> {
    const source = this.polyhedra[from];
    if (source.isEmpty) return false;
    this.onStep();
    if (!this.#steps.has(from)) this.#steps.set(from, new Steps(this.#locations, source));
    return yield* this.#steps.get(from)!.cover(transition, to, inLoop);
  }

  #empty(at: number): Polyhedron {
    const template = this.#templates[at];
    return new Polyhedron(template.variables.map((term) => this.lexicon.quantity(term)), template);
  }
}

/** By location, linear facts that together are inductive. Tells `onStep` of each step it follows. */
export function* linearInvariants(lexicon: Lexicon, onStep: () => void): Task<Term[][]> {
  const analysis = new Analysis(lexicon, onStep);
  for (const [first, last] of stretchesOf(lexicon.system.locations)) {
    yield* analysis.settle(first, last);
  }
  return analysis.polyhedra.map((polyhedron) =>
    polyhedron.isEmpty ? [FALSE] : polyhedron.constraints().map((each) => polyhedron.termOf(each))
  );
}
