// Adds monitors to a program: variables, statements and checks that watch its runs.

import {
  type Block,
  type Check,
  type Input,
  NOWHERE,
  type Program,
  type Statement,
  type VariableName,
} from "../program/program.ts";
import { fresh, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import type { Loop } from "./loops.ts";

export function assign(variable: Term, value: Term): Statement {
  return { kind: "assign", variable, value };
}

export function jumpTo(target: number, statements: readonly Statement[] = []): Block {
  return { statements, edges: [{ condition: TRUE, target }] };
}

export class Editor {
  readonly blocks: Block[];
  readonly #checks: Check[];
  readonly #inputs: Input[];
  readonly #names: Map<Term, VariableName>;
  readonly #onEdges: { applies: (from: number, to: number) => boolean; added: Statement[] }[] = [];

  constructor(readonly program: Program, blocks: readonly Block[] = program.blocks) {
    this.blocks = [...blocks];
    this.#checks = [...program.checks];
    this.#inputs = [...program.inputs];
    this.#names = new Map(program.names);
  }

  /** The index of a new check. */
  check(check: Check): number {
    return this.#checks.push(check) - 1;
  }

  /** A variable for an earlier value of `variable`. */
  copyOf(variable: Term): Term {
    const copy = fresh("old", variable.width, variable.indexWidth);
    const name = this.#names.get(variable);
    if (name) this.#names.set(copy, { ...name, name: `\\old(${name.name})` });
    return copy;
  }

  /** Statements that give `variable` any value, and which no trace shows. */
  havoc(variable: Term): Statement[] {
    const value = fresh("any", variable.width, variable.indexWidth);
    const origin = { source: "system", name: "", interpretation: "unsigned" } as const;
    const input = this.#inputs.push({ ...origin, variable: value, position: NOWHERE }) - 1;
    return [{ kind: "input", input }, assign(variable, value)];
  }

  prepend(at: number, added: readonly Statement[]): void {
    this.blocks[at] = { ...this.blocks[at], statements: [...added, ...this.blocks[at].statements] };
  }

  onEntry({ body }: Loop, added: Statement[]): void {
    this.#onEdges.push({ applies: (from, to) => !body.has(from) && body.has(to), added });
  }

  /** Adds statements to the edges that end a round. */
  onRepeat({ body, head }: Loop, added: Statement[]): void {
    this.#onEdges.push({ applies: (from, to) => body.has(from) && to === head, added });
  }

  finish(): Program {
    const blocks = [...this.blocks], detours = new Map<string, number>();
    const detour = (from: number, to: number): number => {
      const rules = this.#onEdges.filter(({ applies }) => applies(from, to));
      if (rules.length === 0) return to;
      const key = `${to}:${rules.map((rule) => this.#onEdges.indexOf(rule))}`;
      if (!detours.has(key)) {
        detours.set(key, blocks.push(jumpTo(to, rules.flatMap(({ added }) => added))) - 1);
      }
      return detours.get(key)!;
    };
    for (const [from, block] of this.#onEdges.length > 0 ? this.blocks.entries() : []) {
      const edges = block.edges.map((edge) => ({ ...edge, target: detour(from, edge.target) }));
      blocks[from] = { ...block, edges };
    }
    const { assumptions, outside } = this.program;
    const [checks, inputs, names] = [this.#checks, this.#inputs, this.#names];
    return { blocks, checks, inputs, names, assumptions, outside };
  }
}
