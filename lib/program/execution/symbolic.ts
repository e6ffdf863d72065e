// Symbolic execution (King, 1976) for programs that build a heap by themselves, as the tests of a
// data structure do. On one path each address is known, so a thousand blocks cost no more than
// running the program, where variables for each would be too many.

import { EXECUTION } from "../../support/tuning.ts";
import type { Term } from "../../term/term.ts";
import type { Node } from "../graph.ts";
import type { Origin } from "../steps.ts";
import { Interpreter } from "./interpreter.ts";
import { Failed } from "./memory.ts";
import { Stuck } from "./values.ts";

/** A path that waits its turn, at the step where it parted from another. */
interface Fork {
  readonly node: Node;
  readonly index: number;
  readonly mark: number;
  readonly condition: Term;
  readonly end: Node;
}

export class SymbolicExecution extends Interpreter {
  readonly #waiting: Fork[] = [];
  readonly #refusals = new Set<Term>();
  #forks: number = 0;

  /** Follows every path to its end, and returns what depends on inputs. */
  run(): Node {
    const { path, residue, memory: { heap } } = this;
    for (let blocks = 0;;) {
      try {
        while (this.advance()) {
          blocks = Math.max(blocks, heap.alive);
          if (
            path.work >
              Math.min(EXECUTION.leastWork + EXECUTION.workPerBlock * blocks, EXECUTION.mostWork)
          ) {
            throw new Stuck();
          }
        }
      } catch (error) {
        if (!(error instanceof Failed)) throw error;
      }
      const fork = this.#waiting.pop();
      if (!fork) return residue.finish();
      path.undo(fork.mark);
      path.isUndoable = this.#waiting.length > 0;
      path.decide(fork.condition, false);
      [this.node, this.index, residue.end] = [fork.node, fork.index, fork.end];
    }
  }

  fork(condition: Term): boolean {
    if (!this.#refusals.has(condition) && ++this.#forks > EXECUTION.mostForks) throw new Stuck();
    const { node, index, path: { mark } } = this;
    this.#waiting.push({ node, index, mark, condition, end: this.residue.fork(condition) });
    this.path.isUndoable = true;
    return true;
  }

  input(origin: Origin, width: number): Term {
    const variable = this.symbol(origin, width);
    if (origin.source === "allocation") this.#refusals.add(variable);
    return variable;
  }
}
