// The control-flow graph that IC3 runs on. Each location has frames of its own (as in Lange,
// Neuhäußer and Noll, "IC3 Software Model Checking on Control Flow Automata", 2015), so no query
// carries a program counter or the code of another loop. Only edges that go back count as steps.

import { type Bits, type Literal, LOW } from "../../circuit/aig.ts";
import { failureOf } from "../../encode/flat.ts";
import type { System, Transition } from "../../encode/system.ts";
import { reversePostOrder } from "../../support/graph.ts";
import type { Task } from "../../support/task.ts";
import type { Term } from "../../term/term.ts";
import { pairUp, substitution } from "../../term/walk.ts";
import type { ValueSets } from "../value_sets.ts";
import { Activity } from "./activity.ts";
import { Frames } from "./frames.ts";
import { Place, type PlaceOptions } from "./place.ts";

/** A reachable location. */
export interface Site {
  readonly index: number;
  readonly place: Place;
  readonly frames: Frames;
  /** The step from here fails. */
  readonly fails: Literal;
  readonly incoming: Edge[];
  readonly activity: Activity;
  /** By word: which of its details lemmas have had, and how widening them has gone. */
  readonly widenings: Map<Term, { seen: Set<number | Term>; tries: number; credit: number }>;
}

/** A transition, as literals of its source's circuit. */
export class Edge {
  readonly guard: Literal;
  private readonly substitute: (term: Term) => Term;
  private readonly images: Map<number, Literal> = new Map();

  /** `delay` is 1 for an edge that closes a cycle: it leads from one frame into the next. */
  constructor(
    readonly source: Site,
    readonly target: Site,
    readonly transition: Transition,
    readonly delay: number,
  ) {
    this.guard = source.place.literal(transition.guard);
    this.substitute = substitution(pairUp(target.place.location.variables, transition.values));
  }

  /** The literal that says, before the step, that `literal` of the target holds after it. */
  before(literal: Literal): Literal {
    let image = this.images.get(literal >> 1);
    if (image === undefined) {
      const { word, bit, sign, generation } = this.target.place.atoms.get(literal >> 1)!;
      image = this.source.place.bits(this.substitute(word), generation + 1)[bit] ^ sign;
      this.images.set(literal >> 1, image);
    }
    return image ^ (literal & 1);
  }

  /** The bits, before the step, of the value that `word` of the target has after it. */
  bitsBefore(word: Term): Bits {
    return this.source.place.bits(this.substitute(word), 1);
  }
}

/** The sites, location 0 first, in an order where only edges with a delay go backwards. */
export function* buildGraph(
  system: System,
  valueSets: readonly (ValueSets | undefined)[],
  options: PlaceOptions,
): Task<Site[]> {
  const hasArrays = system.locations.some(({ variables, inputs }) =>
    [...variables, ...inputs].some((variable) => variable.indexWidth > 0)
  );
  const order = reversePostOrder(0, (at) => system.locations[at].transitions.toReversed()).filter((
    index,
  ) => valueSets[index]);
  const rank = new Map(order.map((index, at) => [index, at]));
  const sites: Site[] = [];
  for (const index of order) {
    const location = system.locations[index], failure = failureOf(location);
    const place = new Place(location, valueSets[index]!, options, hasArrays);
    const steps = location.transitions.flatMap(({ guard, values }) => [guard, ...values]);
    yield* place.prepare([failure, ...steps]);
    sites.push({
      index,
      place,
      frames: new Frames(place),
      fails: place.literal(failure),
      incoming: [],
      activity: new Activity(options.seed),
      widenings: new Map(),
    });
  }
  sites.forEach((source, from) => {
    for (const transition of source.place.location.transitions) {
      const to = rank.get(transition.target);
      if (to === undefined) continue;
      const edge = new Edge(source, sites[to], transition, to <= from ? 1 : 0);
      if (edge.guard !== LOW) sites[to].incoming.push(edge);
    }
  });
  return sites;
}
