// Checks a proof about lists and trees, with none of the code that found it. From the start of the
// program and from each shape, every run must reach a shape of the next invariant without failing.

import type { CheckKind } from "../../checks/check.ts";
import { Liveness } from "../../program/flow/liveness.ts";
import { orderFrom } from "../../program/flow/order.ts";
import type { Node } from "../../program/graph.ts";
import { decide } from "../../solver/decide.ts";
import { COST, spend } from "../../support/clock.ts";
import { sliceOver, type Task } from "../../support/task.ts";
import { allOf, FALSE, not, TRUE } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import { covers, type Implication } from "./cover.ts";
import { alwaysHas, checkForm, closure, Gap, linksIn, need } from "./grammar.ts";
import type { Content, HeapProof, HeapTheorem, Kind, Link, Shape, Target } from "./invariant.ts";
import { countBits } from "./invariant.ts";
import { type Choose, Memory, pointsTo } from "./memory.ts";
import { Run } from "./run.ts";
import { Shortlist } from "./shortlist.ts";

const PATH_COST = 1000 * COST.visit;
const START: Shape = { variables: new Map(), blocks: [], facts: [] };

/** The checks that are steps of the graph or follow from them. */
const KNOWN_CHECKS: ReadonlySet<CheckKind> = new Set<CheckKind>([
  "assert",
  "overflow",
  "unsigned-overflow",
  "conversion",
  "div-by-zero",
  "shift",
  "exit-code",
  "float-cast",
  "float-overflow",
  "nan",
  "bounds",
  "pointer",
  "pointer-overflow",
  "leak",
]);

/** Thrown by a choice among nothing. */
class Impossible {}

/** A `Choose` for each sequence of choices, in depth-first order. */
function* everyChoice(): Generator<Choose> {
  const taken: { index: number; readonly count: number }[] = [];
  do {
    let depth = 0;
    yield (options) => {
      if (options.length === 0) throw new Impossible();
      return options[(taken[depth++] ??= { index: 0, count: options.length }).index];
    };
    while (taken.length > 0 && ++taken.at(-1)!.index === taken.at(-1)!.count) taken.pop();
  } while (taken.length > 0);
}

/** Whether each block of `link` that `isEnd` leads back up to the block `source`. */
function leadsBack(link: Link, source: number, isEnd: (kind: Kind) => boolean): boolean {
  const pointUp = ({ kinds }: Link, target: Target): boolean =>
    kinds.every((kind) =>
      !closure<Kind>({ kinds: [kind] }, linksIn).some(isEnd) ||
      kind.cells.some(({ content }) => pointsTo(content, target))
    );
  return pointUp(link, source) &&
    closure<Kind>(link, linksIn).every((kind) =>
      linksIn(kind).every((link) => pointUp(link, link.name))
    );
}

/** Whether the live variables and the objects lead to every block, and so to every segment. */
function reachesAll({ blocks, variables }: Memory, isLive: (variable: Term) => boolean): boolean {
  const held: Content[] = [...variables].filter(([variable]) => isLive(variable)).map(([, value]) =>
    value
  );
  const reached = new Set<Target>(), links: Link[] = [];
  const isReached = (index: number): boolean => {
    const isEnd = ({ claims }: Kind): boolean => claims.some(({ of }) => reached.has(of));
    return blocks[index]!.object !== undefined ||
      held.some((content) => pointsTo(content, index)) ||
      links.some((link) =>
        alwaysHas(link, ({ cells }) => cells.some(({ content }) => pointsTo(content, index)))
      ) ||
      linksIn(blocks[index]!).some((link) =>
        alwaysHas(link, isEnd) && leadsBack(link, index, isEnd)
      );
  };
  for (let size = -1; size < reached.size;) {
    size = reached.size;
    for (const [index, block] of blocks.entries()) {
      if (!block || reached.has(index) || !isReached(index)) continue;
      reached.add(index);
      held.push(...block.cells.map(({ content }) => content));
      links.push(...linksIn(block));
    }
  }
  return blocks.every((block, index) => !block || reached.has(index));
}

class Checker {
  readonly obligations = new Map<Term, string>();
  readonly #satisfiable = new Set<Term>([TRUE]);
  readonly #liveness: Liveness;
  readonly #heads: ReadonlySet<Node>;
  readonly #findsLeaks: boolean;
  readonly #shortlists = new Map<Node, Shortlist>();
  readonly #live = new Map<Node, (variable: Term) => boolean>();

  constructor(readonly proof: HeapProof) {
    const { entry, registry } = proof.graph, order = orderFrom(entry);
    this.#liveness = new Liveness(order, registry);
    this.#heads = new Set(
      order.flatMap(({ edges, rank }) =>
        edges.map(({ target }) => target).filter((target) => target.rank <= rank)
      ),
    );
    this.#findsLeaks = registry.options.checks.has("leak");
    need(registry.options.checks.isSubsetOf(KNOWN_CHECKS), "shapes cover the enabled checks");
    need(
      [...this.#heads].every((head) => proof.invariants.has(head)),
      "each loop has an invariant",
    );
  }

  *checkFrom(start: Node, shape: Shape): Task<void> {
    const { layout } = this.proof.graph;
    checkForm(shape, countBits(layout.pointerBits));
    for (const choose of everyChoice()) {
      spend(PATH_COST);
      if (sliceOver()) yield;
      const memory = new Memory(shape, choose, layout);
      try {
        const end = this.#follow(start, new Run(memory));
        if (end) yield* this.#checkArrival(memory, end);
      } catch (thrown) {
        if (thrown instanceof Impossible) continue;
        if (!(thrown instanceof Gap) || !(yield* this.#refutes([...memory.facts], thrown.reason))) {
          throw thrown;
        }
      }
    }
  }

  /** The next node with an invariant, unless the run ends before. */
  #follow(node: Node, run: Run): Node | undefined {
    const { memory } = run;
    do {
      for (const [index, step] of node.steps.entries()) {
        if (step.kind !== "findLeaks") run.take(step);
        else need(reachesAll(memory, this.#liveness.before(node, index)), "no block is lost");
      }
      if (node.edges.length === 0) return undefined;
      const edges = node.edges.map(({ condition, target }) => ({
        condition: run.bits(condition),
        target,
      }));
      const { condition, target } = memory.choose(
        edges.filter(({ condition }) => condition !== FALSE),
      );
      memory.assume(condition);
      node = target;
    } while (!this.proof.invariants.has(node));
    return node;
  }

  *#checkArrival(memory: Memory, node: Node): Task<void> {
    const place = node.position ? `the loop at line ${node.position.line}` : `node ${node.rank}`;
    if (this.#findsLeaks && this.#heads.has(node)) {
      if (!this.#live.has(node)) this.#live.set(node, this.#liveness.before(node, 0));
      need(reachesAll(memory, this.#live.get(node)!), `no block is lost at ${place}`);
    }
    const claim = `the invariant of ${place} holds on entry`;
    if (!this.#shortlists.has(node)) {
      this.#shortlists.set(node, new Shortlist(this.proof.invariants.get(node)!));
    }
    for (const shape of this.#shortlists.get(node)!.for(memory)) {
      for (const implications of covers(memory, shape, !this.#findsLeaks)) {
        if (yield* this.#proves(memory, implications, claim)) return;
      }
    }
    throw new Gap(claim);
  }

  *#proves({ facts }: Memory, implications: readonly Implication[], claim: string): Task<boolean> {
    for (const { given, goals } of implications) {
      const open = goals.filter((goal) =>
        goal !== TRUE && !facts.has(goal) && !given.includes(goal)
      );
      if (
        open.length > 0 && !(yield* this.#refutes([...facts, ...given, not(allOf(open))], claim))
      ) return false;
    }
    return true;
  }

  *#refutes(formulas: readonly Term[], claim: string): Task<boolean> {
    const formula = allOf(formulas);
    if (formula === FALSE || this.obligations.has(formula)) return true;
    if (this.#satisfiable.has(formula) || (yield* decide(formula))) {
      return this.#satisfiable.add(formula), false;
    }
    this.obligations.set(formula, claim);
    return true;
  }
}

/** The theorem that `proof` proves, or a sentence that it fails to show. */
export function* checkHeapProof(proof: HeapProof): Task<HeapTheorem | string> {
  try {
    const checker = new Checker(proof);
    yield* checker.checkFrom(proof.graph.entry, START);
    for (const [node, shapes] of proof.invariants) {
      for (const shape of shapes) yield* checker.checkFrom(node, shape);
    }
    return { ...proof, obligations: checker.obligations };
  } catch (thrown) {
    if (thrown instanceof Gap) return thrown.reason;
    throw thrown;
  }
}
