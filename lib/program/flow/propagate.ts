// Writes values in the place of variables, in one pass: constants, copies of C variables, and
// whatever a temporary holds. A loop head forgets the variables that its loop assigns.

import type { Trie } from "../../support/trie.ts";
import { SIMPLIFYING } from "../../support/tuning.ts";
import { FALSE, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { rewriter } from "../../term/walk.ts";
import type { Node, Registry } from "../graph.ts";
import { mapTerms, type Step, variableSetBy } from "../steps.ts";
import { loopOf, orderFrom, predecessorsIn } from "./order.ts";
import { Overlay } from "./overlay.ts";
import { variablesIn } from "./variables.ts";

/**
 * What is known of one assignment. Its `value` holds for as long as each of that term's variables
 * still has the fact in `premises`, that is, has not been assigned since.
 */
interface Fact {
  readonly value: Term | undefined;
  readonly premises: readonly Fact[];
}

const NO_PREMISES: readonly Fact[] = [];

function sameConstant(a: Fact, b: Fact): Fact | undefined {
  return a.value === b.value && a.value?.op === "const" ? a : undefined;
}

class Propagation {
  readonly #facts: Overlay<Fact>;
  readonly #predecessors: Node[][];
  /** By rank, the facts that arrive along forward edges. */
  readonly #arriving: Trie<Fact>[][];
  #afterEntry: Trie<Fact>;
  /** Conditions of the current node that a check has ruled out. */
  readonly #refuted = new Map<Term, Fact>();

  constructor(readonly order: readonly Node[], readonly registry: Registry) {
    this.#facts = new Overlay(registry);
    this.#predecessors = predecessorsIn(order);
    this.#arriving = order.map((_, rank) => rank === 0 ? [undefined] : []);
  }

  run(): void {
    for (const node of this.order) {
      const body = loopOf(node, this.#predecessors), arriving = this.#arriving[node.rank];
      // With a second way into its loop, a head may be live though no forward edge to it is.
      if (arriving.length === 0 && !body?.has(this.order[0])) continue;
      // Reaching the entry means that the loop has another way in; only the entry's facts hold there.
      if (body?.delete(this.order[0]) && arriving.length > 0) arriving.push(this.#afterEntry);
      this.#facts.open(this.#join(arriving, 0, arriving.length));
      arriving.length = 0;
      for (const { steps } of body ?? []) {
        for (const step of steps) {
          const variable = variableSetBy(step);
          if (variable) this.#facts.set(variable, undefined);
        }
      }
      this.#rewrite(node);
      if (this.#refuted.size > 0) this.#refuted.clear();
      const facts = this.#facts.close();
      if (node.rank === 0) this.#afterEntry = facts;
      for (const { target } of node.edges) this.#arriving[target.rank].push(facts);
    }
  }

  /** By halves, since neighbours differ least. */
  #join(states: readonly Trie<Fact>[], from: number, to: number): Trie<Fact> {
    if (to - from <= 1) return states[from];
    const middle = (from + to) >> 1;
    return this.#facts.tries
      .intersection(this.#join(states, from, middle), this.#join(states, middle, to), sameConstant);
  }

  #rewrite(node: Node): void {
    const steps: Step[] = [];
    for (const original of node.steps) {
      const step = mapTerms(original, this.#resolve, this.#resolvePointer);
      if (this.#isIdle(step)) continue;
      steps.push(step);
      const variable = variableSetBy(step);
      const value = step.kind === "assign" ? step.value : undefined;
      if (variable) this.#facts.set(variable, this.#capture(value));
      else if (step.kind === "check") this.#refuted.set(step.fails, this.#capture(step.fails));
      if (
        (step.kind === "check" && step.fails === TRUE) ||
        (step.kind === "assume" && step.condition === FALSE)
      ) {
        node.edges = [];
        break;
      }
    }
    node.steps = steps;
    if (node.edges.length < 2) return;
    const resolve = node.edges.length === 2 ? this.#resolve : rewriter(this.#usualReplacement);
    node.edges = node.edges
      .map(({ condition, target }) => ({ condition: resolve(condition), target }))
      .filter(({ condition }) => condition !== FALSE);
  }

  #isIdle(step: Step): boolean {
    if (step.kind === "assume") return step.condition === TRUE;
    if (step.kind === "assign") {
      return step.value === step.variable ||
        (step.value.op === "const" && this.#facts.get(step.variable)?.value === step.value);
    }
    // An assertion stays even if it cannot fail: whether a run reaches it is of interest.
    if (step.kind !== "check" || step.check.kind === "assert") return false;
    return step.fails === FALSE || this.#valueOf(this.#refuted.get(step.fails)) !== undefined;
  }

  #capture(value: Term | undefined): Fact {
    const variables = value && variablesIn(value);
    if (!variables || variables.length > SIMPLIFYING.mostPremises) {
      return { value: undefined, premises: NO_PREMISES };
    }
    const premises = variables.map((variable) => {
      let fact = this.#facts.get(variable);
      if (!fact) this.#facts.set(variable, fact = this.#capture(undefined));
      return fact;
    });
    return { value, premises };
  }

  #valueOf(fact: Fact | undefined): Term | undefined {
    if (!fact?.value) return undefined;
    const variables = variablesIn(fact.value);
    return fact.premises.every((premise, i) => this.#facts.get(variables[i]) === premise)
      ? fact.value
      : undefined;
  }

  /** A C variable gives way only to a constant or another one, so that states keep their names. */
  #replacement(term: Term, always: boolean): Term | undefined {
    const value = term.op === "var" ? this.#valueOf(this.#facts.get(term)) : undefined;
    if (!value) return undefined;
    const { names } = this.registry;
    return always || value.op === "const" || !names.has(term) || names.has(value)
      ? value
      : undefined;
  }

  readonly #resolve = (term: Term): Term => {
    if (term.args.length === 0) return this.#replacement(term, false) ?? term;
    if (!variablesIn(term).some(this.#usualReplacement)) return term;
    return rewriter(this.#usualReplacement)(term);
  };

  readonly #usualReplacement = (term: Term): Term | undefined => this.#replacement(term, false);

  /** After `p = &table[i]`, an access through `p` is better seen as one at `table` and `i`. */
  readonly #resolvePointer = (term: Term): Term => {
    const pointer = this.#resolve(term), value = this.#replacement(pointer, true);
    return value?.op === "add" ? value : pointer;
  };
}

/** Rewrites the graph under `entry`, and drops the edges and checks that become impossible. */
export function propagate(entry: Node, registry: Registry): void {
  new Propagation(orderFrom(entry), registry).run();
}
