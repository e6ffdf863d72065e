// Writes values in the place of variables, in one pass: constants, copies of C variables, and
// whatever a temporary holds. A loop head forgets the variables that its loop assigns.

import { type Trie, Tries } from "../../support/trie.ts";
import { FALSE, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { rewriter } from "../../term/walk.ts";
import type { Node, Registry } from "../graph.ts";
import { mapTerms, type Step, variableSetBy } from "../steps.ts";
import { variablesIn } from "./liveness.ts";
import { orderFrom, predecessorsIn } from "./order.ts";

/**
 * What is known of one assignment. Its `value` holds for as long as each of that term's variables
 * still has the fact in `premises`, that is, has not been assigned since.
 */
interface Fact {
  readonly value: Term | undefined;
  readonly premises: readonly Fact[];
}

/** A value with more variables stays behind its temporary: each use would test them all. */
const MOST_PREMISES = 12;

function sameConstant(a: Fact, b: Fact): Fact | undefined {
  return a.value === b.value && a.value?.op === "const" ? a : undefined;
}

class Propagation {
  readonly #tries: Tries<Fact>;
  readonly #predecessors: Node[][];
  /** By rank, the facts that arrive along forward edges. */
  readonly #arriving: Trie<Fact>[][];
  #afterEntry: Trie<Fact>;
  /** The facts within the current node: `changes` over `facts`. */
  #facts: Trie<Fact>;
  readonly #changes = new Map<Term, Fact>();
  /** Conditions of the current node that a check has ruled out. */
  readonly #refuted = new Map<Term, Fact>();

  constructor(readonly order: readonly Node[], readonly registry: Registry) {
    this.#tries = new Tries(registry.slots.size);
    this.#predecessors = predecessorsIn(order);
    this.#arriving = order.map((_, rank) => rank === 0 ? [undefined] : []);
  }

  run(): void {
    for (const node of this.order) {
      const isLoopHead = this.#predecessors[node.rank].some(({ rank }) => rank >= node.rank);
      // With a second way into its loop, a head may be live though no forward edge to it is.
      if (this.#arriving[node.rank].length === 0 && !isLoopHead) continue;
      this.#facts = this.#join(this.#arriving[node.rank]);
      this.#arriving[node.rank] = [];
      if (isLoopHead) this.#forgetLoop(node);
      this.#rewrite(node);
      for (const [variable, fact] of this.#changes) this.#put(variable, fact);
      this.#changes.clear();
      this.#refuted.clear();
      if (node.rank === 0) this.#afterEntry = this.#facts;
      for (const { target } of node.edges) this.#arriving[target.rank].push(this.#facts);
    }
  }

  #join(states: readonly Trie<Fact>[]): Trie<Fact> {
    return states.reduce((a, b) => this.#tries.intersection(a, b, sameConstant), states[0]);
  }

  #put(variable: Term, fact: Fact | undefined): void {
    this.#facts = this.#tries.set(this.#facts, this.registry.slots.get(variable)!, fact);
  }

  #forgetLoop(head: Node): void {
    const body = new Set(this.#predecessors[head.rank].filter(({ rank }) => rank >= head.rank));
    for (const node of body) {
      if (node !== head) this.#predecessors[node.rank].forEach((before) => body.add(before));
    }
    // Reaching the entry means that the loop has another way in; only the entry's facts hold there.
    if (body.delete(this.order[0])) this.#facts = this.#join([this.#facts, this.#afterEntry]);
    for (const { steps } of body.add(head)) {
      for (const step of steps) {
        const variable = variableSetBy(step);
        if (variable) this.#put(variable, undefined);
      }
    }
  }

  #rewrite(node: Node): void {
    const steps: Step[] = [];
    for (const original of node.steps) {
      const step = mapTerms(original, this.#resolve, this.#resolvePointer);
      if (this.#isIdle(step)) continue;
      steps.push(step);
      const variable = variableSetBy(step);
      const value = step.kind === "assign" ? step.value : undefined;
      if (variable) this.#changes.set(variable, this.#capture(value));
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
    const resolve = rewriter((term) => this.#replacement(term, false));
    node.edges = node.edges
      .map(({ condition, target }) => ({ condition: resolve(condition), target }))
      .filter(({ condition }) => condition !== FALSE);
  }

  #isIdle(step: Step): boolean {
    if (step.kind === "assume") return step.condition === TRUE;
    if (step.kind === "assign") {
      return step.value === step.variable ||
        (step.value.op === "const" && this.#factOf(step.variable)?.value === step.value);
    }
    // An assertion stays even if it cannot fail: whether a run reaches it is of interest.
    if (step.kind !== "check" || step.check.kind === "assert") return false;
    return step.fails === FALSE || this.#valueOf(this.#refuted.get(step.fails)) !== undefined;
  }

  #factOf(variable: Term): Fact | undefined {
    return this.#changes.get(variable) ??
      this.#tries.get(this.#facts, this.registry.slots.get(variable)!);
  }

  #capture(value: Term | undefined): Fact {
    const variables = value && variablesIn(value);
    if (!variables || variables.length > MOST_PREMISES) return { value: undefined, premises: [] };
    const premises = variables.map((variable) => {
      let fact = this.#factOf(variable);
      if (!fact) this.#changes.set(variable, fact = this.#capture(undefined));
      return fact;
    });
    return { value, premises };
  }

  #valueOf(fact: Fact | undefined): Term | undefined {
    if (!fact?.value) return undefined;
    const variables = variablesIn(fact.value);
    return fact.premises.every((premise, i) => this.#factOf(variables[i]) === premise)
      ? fact.value
      : undefined;
  }

  /** A C variable gives way only to a constant or another one, so that states keep their names. */
  #replacement(term: Term, always: boolean): Term | undefined {
    const value = term.op === "var" ? this.#valueOf(this.#factOf(term)) : undefined;
    if (!value) return undefined;
    const { names } = this.registry;
    return always || value.op === "const" || !names.has(term) || names.has(value)
      ? value
      : undefined;
  }

  readonly #resolve = (term: Term): Term => {
    if (term.args.length === 0) return this.#replacement(term, false) ?? term;
    if (!variablesIn(term).some((variable) => this.#replacement(variable, false))) return term;
    return rewriter((inner) => this.#replacement(inner, false))(term);
  };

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
