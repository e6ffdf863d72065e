// Runs the steps of a graph on one path. What an input is, and what becomes of a test that depends
// on one, is up to the search that uses it.

import { FALSE } from "../../term/build.ts";
import { Term } from "../../term/term.ts";
import { Liveness } from "../flow/liveness.ts";
import { orderFrom } from "../flow/order.ts";
import type { MemoryGraph, Node } from "../graph.ts";
import { borrowType } from "../memory/object.ts";
import { isMemoryStep, mapTerms, type Origin, type Step, variableSetBy } from "../steps.ts";
import { Memory } from "./memory.ts";
import { type Chooser, Path } from "./path.ts";
import { Residue } from "./residue.ts";
import { Pointer, Stuck, upTo, type Value } from "./values.ts";

/** Whether running the steps meets every enabled check. These two only a later stage states. */
export function isInterpretable({ registry: { options: { checks } } }: MemoryGraph): boolean {
  return !checks.has("enum-range") && !checks.has("termination");
}

export abstract class Interpreter implements Chooser {
  readonly path: Path = new Path(this);
  readonly residue: Residue;
  readonly memory: Memory;
  /** The step that comes next. */
  node: Node;
  index: number = 0;
  readonly #order: readonly Node[];
  /** By a step that looks for leaks, the variables that are live there. */
  readonly #live = new Map<Step, Term[]>();
  #liveness: Liveness | undefined;
  #variables: Term[] | undefined;

  constructor(readonly graph: MemoryGraph) {
    this.residue = new Residue(graph.display, graph.layout.pointerBits);
    this.memory = new Memory(
      this.path,
      this.residue,
      graph.registry,
      (origin, width) => this.input(origin, width),
    );
    this.#order = orderFrom(this.node = graph.entry);
  }

  abstract fork(condition: Term): boolean;

  pin(_term: Term): bigint | undefined {
    return undefined;
  }

  abstract input(origin: Origin, width: number): Value;

  /** An input that stays a variable. */
  symbol(origin: Origin, width: number): Term {
    const variable = this.graph.registry.variable(width);
    this.residue.add({ kind: "input", variable, origin });
    return variable;
  }

  /** Runs the rest of the current node, and tells whether the path goes on. */
  advance(): boolean {
    const { path, node: { steps, edges } } = this;
    path.work += steps.length - this.index + 1;
    for (; this.index < steps.length; this.index++) {
      if (!this.step(steps[this.index])) return false;
    }
    if (edges.length === 0) return false;
    let taken = 0;
    while (taken < edges.length - 1 && !path.holds(path.valueOf(edges[taken].condition))) taken++;
    this.node = edges[taken].target, this.index = 0;
    return true;
  }

  step(step: Step): boolean {
    const { path, residue } = this;
    if (isMemoryStep(step)) this.memory.execute(step, this.#roots);
    else if (step.kind === "assign") {
      const value = path.valueOf(step.value);
      if (
        value instanceof Pointer && value.offset === 0 && value.block.object.type.kind === "unknown"
      ) {
        borrowType(
          value.block.object,
          this.graph.registry.pointerTypes.get(step.variable),
          value.block.size,
        );
      }
      path.assign(step.variable, value);
    } else if (step.kind === "note") {
      if (!residue.isMuted) residue.note(step, step.terms.map((term) => path.valueOf(term)));
    } else if (step.kind === "input") {
      path.assign(step.variable, this.input(step.origin, step.variable.width));
    } else if (step.kind === "assume" || step.kind === "check") return this.#test(step);
    else throw new Stuck();
    return true;
  }

  #test(step: Step & { kind: "assume" | "check" }): boolean {
    const { path, residue } = this, isCheck = step.kind === "check";
    const value = path.valueOf(isCheck ? step.fails : step.condition),
      ends = value === (isCheck ? 1n : 0n);
    if (typeof value === "bigint" && !ends) {
      if (isCheck && step.check.kind === "assert") {
        residue.add({ kind: "check", check: step.check, fails: FALSE });
      }
      return true;
    }
    if ((!ends && !(value instanceof Term)) || (isCheck && step.check.kind === "capacity")) {
      throw new Stuck();
    }
    residue.add(mapTerms(step, (term) => residue.shown(path.valueOf(term), term.width)));
    return !ends;
  }

  readonly #roots = (): (Value | undefined)[] => {
    const { node, index, path } = this, step = node.steps[index];
    if (!this.#live.has(step)) {
      this.#liveness ??= new Liveness(this.#order, this.graph.registry);
      this.#variables ??= [
        ...new Set(
          this.#order.flatMap(({ steps }) => steps.flatMap((step) => variableSetBy(step) ?? [])),
        ),
      ];
      this.#live.set(step, this.#variables.filter(this.#liveness.before(node, index)));
    }
    const roots = this.#live.get(step)!.map((variable) => path.held(variable));
    for (const array of this.graph.stack?.arrays.values() ?? []) {
      const depth = (this.path.held(this.graph.stack!.depth) ?? 0n) as bigint;
      for (let cell = upTo(this.path.held(array), depth - 1n); cell; cell = cell.below) {
        roots.push(cell.value);
      }
    }
    return roots;
  };
}
