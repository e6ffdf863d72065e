// One case of a formula, picked by an example: choices are resolved as they fall in the example,
// and the comparisons that make them fall so are collected as literals.

import { bool, not, rebuild, TRUE } from "../../term/build.ts";
import type { Term, Value } from "../../term/term.ts";
import { rewriter } from "../../term/walk.ts";

export type Example = (term: Term) => Value;

export class Case {
  readonly #literals: Set<Term> = new Set();
  readonly #seen: Set<Term> = new Set();
  readonly #pending: Term[] = [];

  /** A term without choices that equals the given one wherever the literals hold. */
  readonly simplify: (term: Term) => Term = rewriter((term) =>
    term.width === 1 && term.indexWidth === 0 ? bool(this.fix(term)) : undefined
  );

  constructor(readonly example: Example) {}

  /** The value of `bit` in the example, which the literals will imply. */
  fix(bit: Term): boolean {
    if (bit.op !== "const" && !this.#seen.has(bit)) {
      this.#seen.add(bit);
      this.#pending.push(bit);
    }
    return this.#holds(bit);
  }

  /** Atoms and negated atoms, all true in the example. */
  literals(): Term[] {
    for (let bit; (bit = this.#pending.pop());) this.#justify(bit);
    return [...this.#literals];
  }

  #holds(bit: Term): boolean {
    return this.example(bit) === TRUE.value;
  }

  #justify(bit: Term): void {
    const { op, args } = bit;
    const holds = this.#holds(bit);
    if (op === "ite") {
      this.fix(args[this.fix(args[0]) ? 1 : 2]);
    } else if ((op === "and" && !holds) || (op === "or" && holds)) {
      const reasons = args.filter((arg) => this.#holds(arg) === holds);
      this.fix(reasons.find((arg) => this.#seen.has(arg)) ?? reasons[0]);
    } else if (op === "and" || op === "or" || op === "xor" || op === "not") {
      for (const arg of args) this.fix(arg);
    } else {
      const atom = rebuild(bit, args.map(this.simplify));
      if (atom !== bit) this.fix(atom);
      else this.#literals.add(holds ? bit : not(bit));
    }
  }
}
