// Keeps the two ends of each bracket findable while the graph is simplified. Each end becomes a
// `keep` step, which no pass moves or removes, and is known by its identity.

import { orderFrom, predecessorsIn } from "../flow/order.ts";
import { Node } from "../graph.ts";
import type { Rewriter } from "../memory/rewrite/rewriter.ts";
import type { Position } from "../program.ts";
import type { Bracket, MemoryStep, Step } from "../steps.ts";

export interface End {
  readonly bracket: Bracket;
  readonly isEnd: boolean;
  readonly position: Position;
}

/** The nodes on the paths from `first` to `last` that pass neither again, in an order of flow. */
export function between(first: Node, last: Node): Node[] {
  const cut = [first.edges, last.edges] as const;
  last.edges = [];
  const order = orderFrom(first), predecessors = predecessorsIn(order);
  [first.edges, last.edges] = cut;
  const inside = new Set(order[last.rank] === last ? [last] : []);
  for (const node of inside) {
    if (node !== first) predecessors[node.rank].forEach((before) => inside.add(before));
  }
  return order.filter((node) => inside.has(node));
}

export class Brackets {
  readonly ends = new Map<Step, End>();

  has(kind: Bracket["kind"]): boolean {
    return this.ends.values().some(({ bracket }) => bracket.kind === kind);
  }

  lower(out: Rewriter, { bracket, isEnd, terms, site }: MemoryStep & { kind: "bracket" }): void {
    const variables = terms.map((term, i) => {
      if (!isEnd || i > 0) return term;
      const variable = out.registry.variable(term.width);
      return (out.assign(variable, term), variable);
    });
    const step = { kind: "keep", variables } as const;
    this.ends.set(step, { bracket, isEnd, position: site.position });
    out.steps.push(step);
  }

  /** Gives each end of this kind a node to itself, and returns those nodes in the order of flow. */
  isolate(entry: Node, kind: Bracket["kind"]): Map<Node, End> {
    const isWanted = (step: Step): boolean => this.ends.get(step)?.bracket.kind === kind;
    for (let node of orderFrom(entry)) {
      for (let at; (at = node.steps.findIndex(isWanted)) >= 0;) {
        const own = new Node(), rest = new Node();
        [rest.steps, rest.edges] = [node.steps.splice(at + 1), node.edges];
        own.steps = node.steps.splice(at);
        node = node.jump(own).jump(rest);
      }
    }
    return new Map(
      orderFrom(entry).filter(({ steps }) => steps.some(isWanted))
        .map((node) => [node, this.ends.get(node.steps[0])!]),
    );
  }
}
