// Which variables can still influence a run. A variable that only feeds dead ones is dead too.

import { type Trie, Tries } from "../../support/trie.ts";
import type { Term } from "../../term/term.ts";
import { variablesOf } from "../../term/walk.ts";
import type { Node, Registry } from "../graph.ts";
import { isPure, type Step, termsOf, variableSetBy } from "../steps.ts";
import { predecessorsIn } from "./order.ts";

const NONE: readonly Term[] = [];
const knownVariables = new WeakMap<Term, readonly Term[]>();

/** The variables of `term`, remembered: every pass asks about the same terms. */
export function variablesIn(term: Term): readonly Term[] {
  if (term.op === "const") return NONE;
  if (term.op === "var") return [term];
  let variables = knownVariables.get(term);
  if (!variables) knownVariables.set(term, variables = variablesOf([term]));
  return variables;
}

export class Liveness {
  readonly #tries: Tries<true>;
  readonly #atEntry: Trie<true>[] = [];
  /** By rank, the steps that matter, last first. */
  readonly #needed: Step[][] = [];

  /** @param order The result of the latest `orderFrom`. */
  constructor(readonly order: readonly Node[], readonly registry: Registry) {
    const tries = this.#tries = new Tries(registry.slots.size);
    const predecessors = predecessorsIn(order);
    const stale = new Uint8Array(order.length).fill(1);
    for (let again = true; again;) {
      again = false;
      for (let rank = order.length - 1; rank >= 0; rank--) {
        if (!stale[rank]) continue;
        stale[rank] = 0;
        const live = tries.union(
          this.#atEntry[rank],
          this.#before(order[rank], 0, this.#needed[rank] = []),
        );
        if (live === this.#atEntry[rank]) continue;
        this.#atEntry[rank] = live;
        for (const predecessor of predecessors[rank]) {
          stale[predecessor.rank] = 1;
          again ||= predecessor.rank >= rank;
        }
      }
    }
  }

  /** Tells whether a variable is live just before step `index` of `node`. */
  before(node: Node, index: number): (variable: Term) => boolean {
    const live = this.#before(node, index, []);
    return (variable) => this.#tries.get(live, this.registry.slots.get(variable)!) === true;
  }

  removeDeadSteps(): void {
    for (const node of this.order) node.steps = this.#needed[node.rank].reverse();
  }

  #before(node: Node, index: number, needed: Step[]): Trie<true> {
    const tries = this.#tries, { slots } = this.registry;
    let live: Trie<true>;
    const changes = new Map<Term, boolean>();
    const read = (term: Term): void => {
      for (const variable of variablesIn(term)) changes.set(variable, true);
    };
    for (const { condition, target } of node.edges) {
      live = tries.union(live, this.#atEntry[target.rank]);
      read(condition);
    }
    for (let i = node.steps.length - 1; i >= index; i--) {
      const step = node.steps[i], variable = variableSetBy(step);
      if (variable) {
        const isLive = changes.get(variable) ?? tries.get(live, slots.get(variable)!);
        if (!isLive && isPure(step)) continue;
        changes.set(variable, false);
      }
      if (step.kind === "call") {
        step.routine.results.forEach((result) => changes.set(result, false));
      }
      termsOf(step).forEach(read);
      needed.push(step);
    }
    for (const [variable, isLive] of changes) {
      live = tries.set(live, slots.get(variable)!, isLive || undefined);
    }
    return live;
  }
}
