// From an LLVM module to a program: translate and inline, remove recursion, lay out memory, and
// simplify before and after.

import type { Module } from "../llvm/module.ts";
import { FALSE } from "../term/build.ts";
import { dropEnvironmentChecks } from "./concurrency/environment.ts";
import { interleave } from "./concurrency/interleave.ts";
import { Display } from "./display.ts";
import { executeAll } from "./execution/execute.ts";
import { markAssertions } from "./flow/assertions.ts";
import { orderFrom } from "./flow/order.ts";
import { simplify } from "./flow/simplify.ts";
import { specialise } from "./flow/specialise.ts";
import { type MemoryGraph, type Node, Registry, type Routine } from "./graph.ts";
import { lowerMemory } from "./memory/lower.ts";
import type { LowerOptions, Stage } from "./options.ts";
import type { Block, Check, Input, Program, Statement, Termination } from "./program.ts";
import { type CallStack, markRoutines, skeletonOf, useStack, withSummaries } from "./recursion.ts";
import { isMemoryStep, type Step } from "./steps.ts";
import { coarsened, forgetMemory } from "./translate/coarse.ts";
import { translate } from "./translate/entry.ts";

export type { LowerOptions };

const HOSTED = /linux|darwin|apple|windows|bsd|solaris|aix|wasi|emscripten|fuchsia|haiku/;

/** Is shown the graph after each stage. It must not keep it: the next stage changes it. */
export type Observer = (stage: Stage, entries: readonly Node[]) => void;

/**
 * The program that `module` is under these options. Throws a `UsageError` if the entry function is
 * missing, and an `InputError` if the module is malformed or past a limit.
 */
export function lower(module: Module, options: LowerOptions, observe?: Observer): Program {
  return new Lowering(module, options).program(observe);
}

/** One way through the stages. They change the graph in place, so it gives one result. */
class Lowering {
  readonly #registry: Registry;
  readonly #display: Display;
  readonly #start: Node;
  /** The recursive functions, unless a scheduler has taken them in. */
  readonly #routines: readonly Routine[];
  readonly #interleaved: ReturnType<typeof interleave> | undefined;

  /** Translates. If `isModular` holds, an environment stands for the threads from loops. */
  constructor(
    readonly module: Module,
    readonly options: LowerOptions,
    readonly isModular: boolean = false,
  ) {
    const registry = this.#registry = new Registry(options), coarse = coarsened(module, options);
    this.#display = new Display(module.layout.bigEndian);
    const { start, routines, others } = translate(coarse ?? module, registry, this.#display);
    this.#start = start;
    this.#interleaved = others && interleave(start, routines, others, module, registry, isModular);
    this.#routines = this.#interleaved ? [] : routines;
    if (!this.#interleaved) this.#entries.forEach(markAssertions);
    if (coarse) forgetMemory(this.#entries, registry);
  }

  get #entries(): Node[] {
    return [this.#start, ...this.#routines.map(({ entry }) => entry)];
  }

  /** Stops before memory is lowered. */
  withMemory(): MemoryGraph {
    const graph = this.#graphAt(this.#start, this.#useStack());
    simplify(graph.entry, graph.registry);
    return graph;
  }

  program(observe?: Observer): Program {
    const { module, options, isModular } = this, registry = this.#registry, start = this.#start;
    const routines = this.#routines, interleaved = this.#interleaved;
    observe?.("translated", this.#entries);
    const termination = options.checks.has("termination") ? this.#termination() : undefined;
    const summarised = routines.length > 0 ? withSummaries(start, routines, registry) : undefined;
    // The summary goes first, so that the display keeps the addresses of the real program.
    if (summarised) this.#finish(summarised);
    const isPlain = this.#finish(start, this.#useStack(), observe);
    if (isModular) dropEnvironmentChecks(start, registry);
    if (interleaved && specialise(start, registry, interleaved.choice)) simplify(start, registry);
    observe?.("lowered", [start]);
    const summary = summarised && isPlain ? orderFrom(summarised) : undefined;
    const nodes = orderFrom(start), checks = listChecks(registry, [...nodes, ...summary ?? []]);
    return {
      ...toProgram(nodes, checks, registry),
      summary: summary && toProgram(summary, checks, registry),
      withMemory: interleaved ? undefined : () => new Lowering(module, options).withMemory(),
      abstraction: interleaved?.canBeModular && !isModular
        ? () => new Lowering(module, options, true).program()
        : undefined,
      warnings: [...registry.warnings].map(([message, position]) => ({ message, position })),
      outside: registry.outside,
      reads: registry.reads,
      termination,
    };
  }

  #useStack(): CallStack | undefined {
    return this.#routines.length > 0
      ? useStack(this.#start, this.#routines, this.#registry)
      : this.#interleaved?.stack;
  }

  #graphAt(entry: Node, stack?: CallStack): MemoryGraph {
    const { layout } = this.module;
    return { entry, registry: this.#registry, layout, display: this.#display, stack };
  }

  #termination(): Termination {
    const registry = this.#registry, routines = this.#routines;
    markRoutines(routines, registry);
    const skeleton = routines.length > 0 ? skeletonOf(this.#start, routines, registry) : undefined;
    if (skeleton) this.#finish(skeleton);
    return {
      checks: [...registry.checks.values()].filter(({ kind }) => kind === "termination"),
      forbidsOverflow: this.options.svComp,
      skeleton: skeleton && toProgram(orderFrom(skeleton), [], registry),
    };
  }

  /** Simplifies a graph and rids it of memory. Returns whether a summary can stand for it. */
  #finish(entry: Node, stack?: CallStack, observe?: Observer): boolean {
    const graph = this.#graphAt(entry, stack), { triple } = this.module;
    simplify(entry, graph.registry);
    observe?.("simplified", [entry]);
    if (!orderFrom(entry).some(({ steps }) => steps.some(isMemoryStep))) return true;
    const mayRun = entry === this.#start && !this.#interleaved && !this.options.marksLines;
    if (mayRun && executeAll(graph)) return true;
    const isBareMetal = triple !== "" && !HOSTED.test(triple);
    return lowerMemory(entry, { ...graph, isBareMetal, repeated: this.#interleaved?.repeated });
  }
}

/** The user's checks, even those that have turned out not to fail, and the others that remain. */
function listChecks(registry: Registry, nodes: readonly Node[]): Check[] {
  const present = new Set<Check>();
  for (const { steps } of nodes) {
    for (const step of steps) if (step.kind === "check") present.add(step.check);
  }
  return [...registry.checks.values()].filter((check) =>
    present.has(check) || !["unsupported", "capacity", "termination"].includes(check.kind)
  );
}

function toProgram(nodes: readonly Node[], checks: readonly Check[], registry: Registry): Program {
  const numbers = new Map(checks.map((check, index) => [check, index])), inputs: Input[] = [];
  const statementsOf = (step: Step): Statement | Statement[] => {
    switch (step.kind) {
      case "assign":
      case "assume":
      case "note":
        return step;
      case "check":
        return { ...step, check: numbers.get(step.check)! };
      case "input": {
        const value = registry.variable(step.variable.width, step.variable.indexWidth);
        const input = inputs.push({ ...step.origin, variable: value }) - 1;
        return [{ kind: "input", input }, { kind: "assign", variable: step.variable, value }];
      }
      case "recall":
        // No run leaves a routine whose exit is unreachable.
        if (nodes[step.exit.rank] !== step.exit) return { kind: "assume", condition: FALSE };
        return { kind: "recall", block: step.exit.rank, values: step.values };
      case "keep":
        return [];
      default:
        throw new Error(`a ${step.kind} step was not lowered`);
    }
  };
  const blocks = nodes.map(({ steps, edges, position }): Block => ({
    statements: steps.flatMap(statementsOf),
    edges: edges.map(({ condition, target }) => ({ condition, target: target.rank })),
    position,
    mark: registry.options.checks.has("termination")
      ? steps.flatMap((step) => step.kind === "keep" && step.mark || [])[0]
      : undefined,
  }));
  return { blocks, checks, inputs, names: registry.names, assumptions: registry.assumptions };
}
