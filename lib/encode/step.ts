// One step, by symbolic execution of the loop-free blocks from one cut point to the next ones.

import type { Program } from "../program/program.ts";
import { type Trie, Tries } from "../support/trie.ts";
import { and, FALSE, ite, not, or } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { rewriter } from "../term/walk.ts";
import { type BlockOrder, lastUses } from "./graph.ts";
import { type Arrival, joinPaths, Path } from "./paths.ts";

/** Values by slot; none where a variable still has the value that the step began with. */
type Bindings = Trie<Term>;

/** Where a step can end, before slicing has decided which variables matter there. */
export interface Exit {
  readonly block: number;
  readonly guard: Term;
  /** The value on arrival; `undefined` if this exit says nothing about the variable. */
  readonly valueOf: (variable: Term) => Term | undefined;
}

export interface Step {
  readonly exits: Exit[];
  /** When each check fails. */
  readonly failures: Map<number, Term>;
  readonly recalls: Exit[];
  readonly inputs: Set<Term>;
}

export class StepEncoder {
  readonly #slots: Map<Term, number> = new Map();
  readonly #variables: Term[] = [];
  readonly #lastUse: number[] = [];
  readonly #trie: Tries<Term>;

  /** `recalled` are variables that recalls speak of, and so are live where a step ends. */
  constructor(
    readonly program: Program,
    readonly order: BlockOrder,
    readonly cuts: ReadonlySet<number>,
    recalled: Iterable<Term>,
    readonly selected: (check: number) => boolean,
  ) {
    const uses = lastUses(program, order, cuts);
    for (const variable of recalled) uses.set(variable, Infinity);
    for (const [variable, last] of uses) {
      this.#slots.set(variable, this.#variables.length);
      this.#variables.push(variable);
      this.#lastUse.push(last);
    }
    this.#trie = new Tries(uses.size);
  }

  /** The step that starts on entering `start`. */
  encode(start: number): Step {
    const step: Step = { exits: [], failures: new Map(), recalls: [], inputs: new Set() };
    const inside = new Map<number, Arrival<Bindings>[]>(), ends: typeof inside = new Map();
    const { blocks, rank } = this.order;
    if (rank[start] >= 0) inside.set(start, [{ path: new Path(), state: undefined }]);
    for (let place = rank[start]; inside.size > 0; place++) {
      const arrivals = inside.get(blocks[place]);
      if (!arrivals) continue;
      inside.delete(blocks[place]);
      for (const [target, arrival] of this.#run(blocks[place], this.#join(arrivals, place), step)) {
        const queue = this.cuts.has(target) ? ends : inside;
        if (!queue.get(target)?.push(arrival)) queue.set(target, [arrival]);
      }
    }
    for (const [block, arrivals] of ends) {
      const { path, state } = this.#join(arrivals, Infinity);
      const valueOf = (variable: Term): Term => this.#read(state, variable) ?? variable;
      if (path.guard !== FALSE) step.exits.push({ block, guard: path.guard, valueOf });
    }
    return step;
  }

  #read(state: Bindings, variable: Term): Term | undefined {
    const slot = this.#slots.get(variable);
    return slot === undefined ? undefined : this.#trie.get(state, slot);
  }

  #join(arrivals: readonly Arrival<Bindings>[], rank: number): Arrival<Bindings> {
    return joinPaths(
      arrivals,
      (condition, then, otherwise) =>
        this.#trie.join(then, otherwise, (slot, a, b) => {
          const variable = this.#variables[slot];
          return this.#lastUse[slot] < rank
            ? undefined
            : ite(condition, a ?? variable, b ?? variable);
        }),
    );
  }

  /** Runs one block, adds what it meets to `step`, and returns the paths that leave it. */
  #run(
    index: number,
    { path, state }: Arrival<Bindings>,
    step: Step,
  ): [number, Arrival<Bindings>][] {
    const block = this.program.blocks[index];
    const written = new Map<Term, Term>();
    const current = (term: Term): Term | undefined =>
      term.op === "var" ? written.get(term) ?? this.#read(state, term) : undefined;
    let value = rewriter(current);
    const write = (variable: Term, term: Term): void => {
      written.set(variable, term);
      value = rewriter(current);
    };
    for (const statement of block.statements) {
      switch (statement.kind) {
        case "assign":
          write(statement.variable, value(statement.value));
          break;
        case "input": {
          const { variable } = this.program.inputs[statement.input];
          if (this.#slots.has(variable)) {
            throw new Error(`input ${variable.name} outlives its block`);
          }
          step.inputs.add(variable);
          break;
        }
        case "assume":
          path = path.where(value(statement.condition));
          break;
        case "check": {
          const fails = value(statement.fails);
          if (fails !== FALSE && this.selected(statement.check)) {
            const before = step.failures.get(statement.check) ?? FALSE;
            step.failures.set(statement.check, or(before, and(path.guard, fails)));
          }
          path = path.where(not(fails));
          break;
        }
        case "recall": {
          const values = new Map([...statement.values].map(([key, term]) => [key, value(term)]));
          const valueOf = (variable: Term): Term | undefined => values.get(variable);
          step.recalls.push({ block: statement.block, guard: path.guard, valueOf });
          break;
        }
        case "note":
          break;
      }
      if (path.condition === FALSE) return [];
    }
    const edges = block.edges
      .map(({ condition, target }) => ({ condition: value(condition), target }))
      .filter(({ condition }) => condition !== FALSE);
    for (const [variable, term] of written) {
      const slot = this.#slots.get(variable);
      if (slot !== undefined) state = this.#trie.set(state, slot, term);
    }
    if (edges.length === 1) return [[edges[0].target, { path, state }]];
    const fork = { arms: edges.length };
    return edges.map((
      { condition, target },
    ) => [target, { path: path.where(condition, fork), state }]);
  }
}
