// Which variables can still influence a run. A variable that only feeds dead ones is dead too.

import type { Trie } from "../../support/trie.ts";
import type { Term } from "../../term/term.ts";
import type { Node, Registry } from "../graph.ts";
import { isPure, type Step, termsOf, variableSetBy } from "../steps.ts";
import { predecessorsIn } from "./order.ts";
import { Overlay } from "./overlay.ts";
import { variablesIn } from "./variables.ts";

export class Liveness {
  readonly #live: Overlay<true>;
  readonly #atEntry: Trie<true>[];
  /** By rank, the steps that matter, last first. */
  readonly #needed: Step[][];

  /** @param order The result of the latest `orderFrom`. */
  constructor(readonly order: readonly Node[], readonly registry: Registry) {
    const { tries } = this.#live = new Overlay<true>(registry);
    this.#atEntry = order.map(() => undefined);
    this.#needed = order.map(({ steps }) => steps);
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
    return (variable) => this.#live.tries.get(live, this.registry.slotOf(variable)) === true;
  }

  removeDeadSteps(): void {
    for (const node of this.order) node.steps = this.#needed[node.rank].toReversed();
  }

  #before(node: Node, index: number, needed: Step[]): Trie<true> {
    const live = this.#live;
    let after: Trie<true>;
    for (const { target } of node.edges) {
      after = live.tries.union(after, this.#atEntry[target.rank]);
    }
    live.open(after);
    for (const { condition } of node.edges) this.#read(condition);
    for (let i = node.steps.length - 1; i >= index; i--) {
      const step = node.steps[i], variable = variableSetBy(step);
      if (variable && !live.get(variable) && isPure(step)) continue;
      if (variable) live.set(variable, undefined);
      if (step.kind === "call") {
        for (const result of step.routine.results) live.set(result, undefined);
      }
      for (const term of termsOf(step)) this.#read(term);
      needed.push(step);
    }
    return live.close();
  }

  #read(term: Term): void {
    for (const variable of variablesIn(term)) this.#live.set(variable, true);
  }
}
