// Random testing, for programs so large that lowering their memory takes longer than finding a
// shallow bug. A run that ends goes back to one of its inputs and draws again, mostly to one after
// the last new node, so that what it has reached is kept.

import { Random } from "../../support/random.ts";
import { EXECUTION } from "../../support/tuning.ts";
import { wrap } from "../../term/bits.ts";
import { constant, eq, not } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { type MemoryGraph, Node } from "../graph.ts";
import { NOWHERE } from "../program.ts";
import type { Origin, Step } from "../steps.ts";
import { Interpreter } from "./interpreter.ts";
import { Failed } from "./memory.ts";
import { Stuck, type Value } from "./values.ts";

/** The state just before an input. */
interface Checkpoint {
  readonly node: Node;
  readonly index: number;
  readonly mark: number;
  readonly drawn: number;
}

/** A run with a value for each input. Approximations stay symbolic, so no failure rests on one. */
abstract class ConcreteRun extends Interpreter {
  fork(): never {
    throw new Stuck();
  }

  /** Runs on, and tells whether that ends in a failure of the user's. */
  fails(goesOn: () => boolean): boolean {
    try {
      while (this.advance() && goesOn());
      return false;
    } catch (error) {
      if (error instanceof Failed || error instanceof Stuck) return error instanceof Failed;
      throw error;
    }
  }

  override step(step: Step): boolean {
    if (step.kind !== "check") return super.step(step);
    const fails = this.path.valueOf(step.fails);
    if (fails instanceof Term) return super.step({ kind: "assume", condition: not(step.fails) });
    if (super.step(step)) return true;
    throw step.check.kind === "unsupported" ? new Stuck() : new Failed();
  }
}

class Search extends ConcreteRun {
  readonly drawn: bigint[] = [];
  readonly #random = new Random(1);
  readonly #checkpoints: Checkpoint[] = [];
  /** By rank, the constants that the tests at the end of a node, and just after it, compare with. */
  readonly #constants: bigint[][] = [];
  #deadline: number = EXECUTION.longestStretch;

  /** Whether some run within this much work fails; `drawn` then has its inputs. */
  find(work: number): boolean {
    const { path } = this,
      random = this.#random,
      checkpoints = this.#checkpoints,
      seen = new Set<Node>();
    path.isUndoable = this.residue.isMuted = true;
    let kept = 0, restart = EXECUTION.firstRestart;
    const goesOn = (): boolean => {
      if (!seen.has(this.node)) seen.add(this.node), kept = checkpoints.length;
      const isIdle = this.node.steps.length === 0 && this.node.edges[0]?.target === this.node;
      return !isIdle && path.work < Math.min(work, this.#deadline) &&
        this.drawn.length < EXECUTION.mostInputs;
    };
    while (!this.fails(goesOn)) {
      const { length } = checkpoints;
      if (length === 0 || path.work >= work) return false;
      const reach = random.chance(0.97) ? Math.min(length, length - kept + 2) : length;
      // Each order of magnitude of the distance is as likely as the next.
      let distance = Math.floor((reach + 1) ** random.fraction());
      // An early input, such as a large count, can spoil all that follows.
      if (path.work > restart) {
        distance = length,
          restart = path.work + EXECUTION.firstRestart + path.work / 50,
          seen.clear();
      }
      const [back] = checkpoints.splice(length - distance);
      kept = Math.min(kept, checkpoints.length);
      path.undo(back.mark);
      [this.node, this.index, this.drawn.length] = [back.node, back.index, back.drawn];
    }
    return true;
  }

  override step(step: Step): boolean {
    if (step.kind === "input" && step.origin.source !== "approximation") {
      const { node, index, path: { mark } } = this;
      this.#checkpoints.push({ node, index, mark, drawn: this.drawn.length });
      this.#deadline = this.path.work + EXECUTION.longestStretch;
    }
    return super.step(step);
  }

  input(origin: Origin, width: number): Value {
    if (origin.source === "approximation") return this.symbol(origin, width);
    const value = wrap(this.#draw(origin, width), width);
    return this.drawn.push(value), value;
  }

  #draw({ source }: Origin, width: number): bigint {
    const random = this.#random, { node } = this;
    if (source === "allocation") return BigInt(random.chance(0.05));
    const near = this.#constants[node.rank] ??= constantsNear(node), kind = random.fraction();
    if (kind < 0.4 && near.length > 0) return random.pick(near);
    if (kind < 0.8) return BigInt(random.pick([0, 0, 0, 1, 1, 2, 3, -1]));
    if (kind < 0.95) return BigInt(width === 8 && random.chance(0.5) ? 45 : random.below(128));
    return random.chance(0.5)
      ? random.bits(width)
      : (1n << BigInt(width - 1)) - BigInt(random.below(2));
  }
}

function constantsNear(node: Node): bigint[] {
  const edges = [node, ...node.edges.map(({ target }) => target)].flatMap(({ edges }) => edges);
  return postOrder(edges.map(({ condition }) => condition)).filter(({ op, width }) =>
    op === "const" && width > 1
  ).map(({ value }) => value);
}

/** The run that a search has found, with its inputs tied to their values. */
class Repetition extends ConcreteRun {
  constructor(graph: MemoryGraph, readonly values: Iterator<bigint>) {
    super(graph);
  }

  input(origin: Origin, width: number): Value {
    const variable = this.symbol(origin, width);
    if (origin.source === "approximation") return variable;
    const { value } = this.values.next();
    this.residue.add({ kind: "assume", condition: eq(variable, constant(value, width)) });
    return value;
  }
}

/** A graph with one failing run of `graph`, and a `capacity` check that stands for all others. */
export function failingRun(graph: MemoryGraph, work: number): Node | undefined {
  const search = new Search(graph), { registry } = graph;
  if (!search.find(work)) return undefined;
  const run = new Repetition(graph, search.drawn.values());
  if (!run.fails(() => true)) return undefined;
  const position = NOWHERE, start = new Node();
  const isOther = registry.variable(1),
    origin = { source: "system", name: "", interpretation: "bool", position } as const;
  const check = registry.check("capacity", position, "more runs than the model has room for");
  start.steps.push({ kind: "input", variable: isOther, origin }, {
    kind: "check",
    check,
    fails: isOther,
  });
  start.jump(run.residue.finish());
  return start;
}
