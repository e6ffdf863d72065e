// Every path of a program that reads a few bytes, as a parser does that builds a tree from a short
// text. It is symbolic execution (King, 1976) in which a path keeps the set of values that each byte
// can still have, so no path is taken twice or in vain. A test of anything else is taken both ways,
// and a check behind it becomes a formula for the solver. Those formulas keep only the tests that
// share inputs with the check (Cadar, Dunbar and Engler, 2008), so most paths give the same few.

import { sliceOver, type Task } from "../../support/task.ts";
import { COST, spend } from "../../support/clock.ts";
import { PATHS } from "../../support/tuning.ts";
import { allOf, constant, eq, not, TRUE } from "../../term/build.ts";
import { applyOp } from "../../term/evaluate.ts";
import { Term } from "../../term/term.ts";
import { variablesIn } from "../flow/variables.ts";
import type { MemoryGraph, Node } from "../graph.ts";
import { type Input, NOWHERE, type Program, type Statement } from "../program.ts";
import type { Origin, Step } from "../steps.ts";
import { Interpreter, isInterpretable } from "./interpreter.ts";
import { Failed } from "./memory.ts";
import { allValues, isAmong, isNarrow, type Table, tabulate, type ValueSet } from "./value_sets.ts";
import { Stuck } from "./values.ts";

/** A path that waits its turn, on which `condition` is false. */
interface Fork {
  readonly node: Node;
  readonly index: number;
  readonly mark: number;
  readonly condition: Term;
  /** The nodes that it has passed. */
  readonly length: number;
}

class Paths extends Interpreter {
  /** Under which of these a path may fail. */
  readonly failures = new Set<Term>();
  /** Paths share their first input of a width, their second, and so on, and hence their terms. */
  readonly inputs = new Map<string, Input>();
  readonly #waiting: Fork[] = [];
  readonly #tables = new Map<Term, Table | undefined>();
  /** By the id of a narrow input, what it can be on this path. */
  readonly #values: (ValueSet | undefined)[] = [];
  /** By width, the inputs of this path. */
  readonly #counts: (number | undefined)[] = [];
  /** The tests of this path that no set of values stands for. */
  readonly #taken = { tests: [] as readonly Term[] };
  #length: number = 0;

  /** Follows every path to its end, and throws `Stuck` if they are too long or one surely fails. */
  *run(onProgress: (text: string) => void): Task<void> {
    const { path } = this;
    path.isUndoable = this.residue.isMuted = true;
    for (let count = 1, nodes = 0;; count++) {
      try {
        while (this.advance()) {
          if (++this.#length > PATHS.longest) throw new Stuck();
          if (++nodes % 64 > 0) continue;
          spend(COST.visit * path.work), path.work = 0;
          if (sliceOver()) yield;
        }
      } catch (error) {
        if (!(error instanceof Failed)) throw error;
        this.#mayFail(TRUE);
      }
      if ((count & count - 1) === 0) onProgress(`${count} paths`);
      const fork = this.#waiting.pop();
      if (!fork) return;
      if (count >= PATHS.mostPaths) throw new Stuck();
      path.undo(fork.mark);
      [this.node, this.index, this.#length] = [fork.node, fork.index, fork.length];
      this.#take(fork.condition, false);
      path.decide(fork.condition, false);
    }
  }

  fork(condition: Term): boolean {
    const { node, index, path } = this, table = this.#tableOf(condition), { op, args } = condition;
    if (table) {
      const values = this.#valuesOf(table.input), passing = values & (table.results.get(1n) ?? 0n);
      if (passing === 0n || passing === values) return passing === values;
    } else if (op === "and") return path.holds(args[0]) && path.holds(args[1]);
    else if (op === "or") return path.holds(args[0]) || path.holds(args[1]);
    this.#waiting.push({ node, index, mark: path.mark, condition, length: this.#length });
    this.#take(condition, true);
    return true;
  }

  override pin(term: Term): bigint | undefined {
    if (term.op === "const") return term.value;
    if (!variablesIn(term).every(isNarrow)) return undefined;
    const table = this.#tableOf(term);
    if (!table) return applyOp(term, term.args.map((arg) => this.pin(arg)!)) as bigint;
    for (const [result, values] of table.results) {
      if ((values & this.#valuesOf(table.input)) === 0n) continue;
      const isIt = eq(term, constant(result, term.width));
      if (isIt === TRUE || this.path.holds(isIt)) return result;
    }
  }

  input(origin: Origin, width: number): Term {
    const count = this.#counts[width] ?? 0, key = `${width} ${count}`;
    if (count >= PATHS.mostInputs) throw new Stuck();
    this.path.set(this.#counts, width, count + 1);
    if (!this.inputs.has(key)) {
      this.inputs.set(key, { ...origin, variable: this.graph.registry.variable(width) });
    }
    return this.inputs.get(key)!.variable;
  }

  override step(step: Step): boolean {
    const { path } = this;
    if (step.kind === "assume") return path.holds(path.valueOf(step.condition));
    if (step.kind !== "check") return super.step(step);
    const fails = path.valueOf(step.fails);
    if (fails instanceof Term && !this.#tableOf(fails)) this.#mayFail(fails);
    else if (path.holds(fails)) throw new Failed();
    return true;
  }

  #tableOf(term: Term): Table | undefined {
    if (!this.#tables.has(term)) {
      if (this.#tables.size >= PATHS.mostTests) throw new Stuck();
      this.#tables.set(term, tabulate(term));
    }
    return this.#tables.get(term);
  }

  #valuesOf(input: Term): ValueSet {
    return this.#values[input.id] ?? allValues(input);
  }

  #take(condition: Term, holds: boolean): void {
    const table = this.#tableOf(condition), { tests } = this.#taken;
    if (table) {
      const values = this.#valuesOf(table.input) & table.results.get(holds ? 1n : 0n)!;
      return this.path.set(this.#values, table.input.id, values);
    }
    if (tests.length >= PATHS.mostOtherTests) throw new Stuck();
    this.path.set(this.#taken, "tests", [...tests, holds ? condition : not(condition)]);
  }

  #mayFail(fails: Term): void {
    const { tests } = this.#taken, kept = new Set(fails === TRUE ? tests : [fails]);
    const inputs = new Set<Term>();
    for (const formula of kept) {
      for (const input of variablesIn(formula).filter((one) => !inputs.has(one))) {
        inputs.add(input);
        for (const test of tests) if (variablesIn(test).includes(input)) kept.add(test);
      }
    }
    const sets = [...inputs].filter(isNarrow).map((one) => isAmong(one, this.#valuesOf(one)));
    this.failures.add(allOf([...kept, ...sets]));
    if (kept.size === 0 || this.failures.size > PATHS.mostFailures) throw new Stuck();
  }
}

/** A program of one block that fails if some path of `graph` does; `undefined` if it gives up. */
export function* followPaths(
  graph: MemoryGraph,
  onProgress: (text: string) => void,
): Task<Program | undefined> {
  if (!isInterpretable(graph)) return undefined;
  const paths = new Paths(graph);
  try {
    yield* paths.run(onProgress);
  } catch (error) {
    if (error instanceof Stuck) return undefined;
    throw error;
  }
  const inputs = [...paths.inputs.values()],
    position = NOWHERE;
  const statements = [
    ...inputs.map((_, input): Statement => ({ kind: "input", input })),
    ...[...paths.failures].map((fails): Statement => ({ kind: "check", check: 0, fails })),
  ];
  const checks = [{ kind: "assert", position, message: "a path fails" }] as const;
  return { blocks: [{ statements, edges: [] }], checks, inputs, names: new Map(), assumptions: [] };
}
