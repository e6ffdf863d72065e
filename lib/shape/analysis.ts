// Shape analysis: runs the program on shapes until each loop has shapes that cover all its rounds.
// It follows symbolic memory graphs (Dudka, Peringer and Vojnar, 2013) in keeping blocks as bytes,
// and forest automata (Habermehl et al., 2011) in learning what segments look like.

import { countBits, type HeapProof, type Shape } from "../evidence/heap/invariant.ts";
import { Liveness } from "../program/flow/liveness.ts";
import { orderFrom, predecessorsIn } from "../program/flow/order.ts";
import type { MemoryGraph, Node } from "../program/graph.ts";
import { variableSetBy } from "../program/steps.ts";
import { COST, spend } from "../support/clock.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { SHAPES } from "../support/tuning.ts";
import { allOf, not } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { variablesOf } from "../term/walk.ts";
import { Executor } from "./execute.ts";
import { fold, type Folded, type Style } from "./fold.ts";
import { Oracle } from "./oracle.ts";
import { linksOf, Outline, type Precision } from "./outline.ts";
import { Restart, Slots } from "./slots.ts";
import { Cases, isLink, State, Stuck } from "./state.ts";
import { Summary } from "./summary.ts";
import { countFacts, settle } from "./unfold.ts";
import { bitsOf } from "./values.ts";

const FOLD_COST = 2000 * COST.visit;

const STYLES: readonly Style[] = [
  { isBackward: false, forgets: false },
  { isBackward: true, forgets: false },
  { isBackward: false, forgets: true },
];

/** Why an attempt found no proof. */
export type Failure = { readonly is: "stuck" | "irregular" | "large"; readonly reason: string };

/** What all attempts on one graph share. */
export class Subject {
  readonly slots = new Slots();
  readonly oracle = new Oracle();
  /** The nodes that get invariants, in the order of the graph. */
  readonly cuts: Node[] = [];
  readonly heads = new Set<Node>();
  /** The first of the styles that is not known to fail. */
  style: number = 0;
  readonly #liveness: Liveness;
  readonly #variables: readonly Term[];
  readonly #live = new Map<string, Term[]>();

  constructor(readonly graph: MemoryGraph) {
    const order = orderFrom(graph.entry), paths: number[] = [];
    predecessorsIn(order).forEach((predecessors, rank) => {
      const count = predecessors.reduce((sum, node) => sum + (paths[node.rank] ?? 0), 0);
      if (predecessors.some((node) => node.rank >= rank)) this.heads.add(order[rank]);
      const isCut = this.heads.has(order[rank]) || count > SHAPES.mostPaths;
      if (isCut) this.cuts.push(order[rank]);
      paths[rank] = isCut ? 1 : Math.max(1, count);
    });
    this.#liveness = new Liveness(order, graph.registry);
    const steps = order.flatMap(({ steps }) => steps);
    this.#variables = [...new Set(steps.flatMap((step) => variableSetBy(step) ?? []))];
  }

  liveAt(node: Node, index: number): readonly Term[] {
    const key = `${node.rank}.${index}`;
    if (!this.#live.has(key)) {
      this.#live.set(key, this.#variables.filter(this.#liveness.before(node, index)));
    }
    return this.#live.get(key)!;
  }
}

class Attempt {
  readonly #executor: Executor;
  readonly #style: Style;
  readonly #summaries = new Map<Node, Map<string, Summary>>();
  /** The summaries that have grown since they were last run, by their extra blocks and their cut. */
  readonly #waiting: Map<Node, Set<Summary>>[];
  #size: number = 0;

  constructor(readonly subject: Subject, readonly precision: Precision) {
    const { graph, cuts, style } = subject;
    this.#executor = new Executor(graph);
    const bits = precision.counts ? countBits(graph.layout.pointerBits) : undefined;
    this.#style = { ...STYLES[style], countBits: bits };
    for (const cut of cuts) this.#summaries.set(cut, new Map());
    this.#waiting = Array.from({ length: SHAPES.mostExtraBlocks + 1 }, () => new Map());
  }

  *run(): Task<HeapProof | Failure> {
    const { graph, cuts } = this.subject;
    let failure = yield* this.#explore(graph.entry, {
      variables: new Map(),
      blocks: [],
      facts: [],
    });
    while (!failure) {
      // Blocks that pile up do so soonest if their shapes go first.
      const waiting = this.#waiting.findLast(({ size }) => size > 0);
      if (!waiting) break;
      const cut = [...waiting.keys()].reduce((a, b) => a.rank < b.rank ? a : b);
      const [summary] = waiting.get(cut)!;
      waiting.get(cut)!.delete(summary);
      if (waiting.get(cut)!.size === 0) waiting.delete(cut);
      failure = yield* this.#explore(cut, summary.shape());
    }
    const shapesAt = (cut: Node): Shape[] =>
      [...this.#summaries.get(cut)!.values()].map((summary) => summary.shape());
    return failure ?? { graph, invariants: new Map(cuts.map((cut) => [cut, shapesAt(cut)])) };
  }

  /** Follows all paths from `start` to the next cuts. */
  *#explore(start: Node, { variables, blocks, facts }: Shape): Task<Failure | undefined> {
    const { slots, oracle } = this.subject;
    const attached = blocks.map((block) => ({
      ...block,
      cells: block.cells.map((cell) => {
        if (!isLink(cell.content)) return cell;
        return { ...cell, content: { ...cell.content, kinds: settle(cell.content.kinds, block) } };
      }),
    }));
    const counts = blocks.flatMap(linksOf).flatMap(({ content }) => content.count ?? []);
    const first = new State(slots, new Map(variables), attached, [
      ...counts.flatMap(countFacts),
      ...facts,
    ]);
    const open = [{ node: start, index: 0, state: first }];
    for (let path = open.pop(); path; path = open.pop()) {
      if (sliceOver()) yield;
      const { node, state } = path;
      try {
        if (!this.#advance(path)) continue;
        for (const { target, state } of this.#branch(path)) {
          if (!this.#summaries.has(target)) open.push({ node: target, index: 0, state });
          else {
            const failure = yield* this.#arrive(target, state);
            if (failure) return failure;
          }
        }
      } catch (thrown) {
        if (thrown instanceof Cases) {
          for (const state of thrown.states) open.push({ node, index: path.index, state });
        } else if (!(thrown instanceof Stuck)) throw thrown;
        else if (yield* oracle.model(state.facts)) return this.#stuck(state, thrown.reason);
      }
    }
    return undefined;
  }

  /** Runs the rest of the node's steps, and tells whether the run goes on. */
  #advance(path: { node: Node; index: number; state: State }): boolean {
    const { node, state } = path;
    for (; path.index < node.steps.length; path.index++) {
      const step = node.steps[path.index];
      if (step.kind !== "findLeaks") {
        if (!this.#executor.run(state, step)) return false;
      } else if (this.#fold(state, node, path.index).hasLost) throw new Stuck("a leak");
    }
    return true;
  }

  #branch({ node, state }: { node: Node; state: State }): { target: Node; state: State }[] {
    const conditions = node.edges.map(({ condition }) => bitsOf(state, condition));
    const possible = [...conditions.keys()].filter((at) =>
      conditions[at].op !== "const" || conditions[at].value === 1n
    );
    return possible.flatMap((at) => {
      const next = possible.length > 1 ? state.copy() : state;
      return next.assume(conditions[at]) ? [{ target: node.edges[at].target, state: next }] : [];
    });
  }

  #fold(state: State, node: Node, index: number): Folded {
    spend(FOLD_COST);
    return fold(state, this.subject.liveAt(node, index), this.#style);
  }

  *#arrive(cut: Node, state: State): Task<Failure | undefined> {
    const { slots, oracle, graph } = this.subject, folded = this.#fold(state, cut, 0);
    const outline = new Outline(folded, slots, this.precision),
      summaries = this.#summaries.get(cut)!;
    const leaks = folded.hasLost && graph.registry.options.checks.has("leak");
    if (leaks || !summaries.has(outline.key)) {
      if (state.conditions.length > 0 && !(yield* oracle.model(state.facts))) return undefined;
      if (leaks) return this.#stuck(state, "a leak");
      if (folded.extra > SHAPES.mostExtraBlocks) {
        return { is: "irregular", reason: "no list or tree" };
      }
      if (++this.#size > (this.precision.mostShapes ?? SHAPES.mostShapes)) {
        return { is: "large", reason: "too many shapes" };
      }
      summaries.set(outline.key, new Summary(outline));
    }
    const summary = summaries.get(outline.key)!;
    if (!(yield* summary.absorb(outline, oracle))) return undefined;
    const waiting = this.#waiting[Math.min(folded.extra, SHAPES.mostExtraBlocks)];
    waiting.set(cut, (waiting.get(cut) ?? new Set<Summary>()).add(summary));
    return undefined;
  }

  /** The tests that led here may be what some block never passes all at once. */
  #stuck({ conditions, slots }: State, reason: string): Failure {
    const isStored = (condition: Term): boolean =>
      variablesOf([condition]).every((symbol) => slots.slotOf(symbol)?.includes("."));
    const tests = conditions.filter(isStored);
    if (tests.length > 1) slots.noteTemplate(not(allOf(tests)));
    return { is: "stuck", reason };
  }
}

/** Looks for a proof at one precision, again as long as a failure has taught something. */
export function* analyse(subject: Subject, precision: Precision): Task<HeapProof | Failure> {
  for (let retries = 0;;) {
    const { style, slots } = subject, { lessons } = slots;
    try {
      const result = yield* new Attempt(subject, precision).run();
      if (!("is" in result)) return result;
      if (result.is === "irregular" && style + 1 < STYLES.length) {
        subject.style = Math.max(subject.style, style + 1);
      } else if (!precision.facts || slots.lessons === lessons || ++retries > SHAPES.mostRetries) {
        return result;
      }
    } catch (thrown) {
      if (!(thrown instanceof Restart)) throw thrown;
    }
  }
}
