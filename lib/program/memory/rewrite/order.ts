// The `order` check. While an expression runs, any one of its accesses may be remembered, and each
// later access of another part is compared with that one. Some run remembers the one that matters.

import { unorderedAccesses } from "../../../checks/order.ts";
import * as terms from "../../../term/build.ts";
import { allOf, bool, constant, eq, ite, not, or, sub, ult } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import type { Rewriter } from "./rewriter.ts";

const NUMBER_BITS = 32;

export class Witnesses {
  /** By expression, the variables for the part, register, pointer, length and kind of the access. */
  readonly #remembered = new Map<object, Term[]>();

  lower(out: Rewriter, step: MemoryStep & { kind: "touch" }): void {
    const number = (value: number): Term => constant(value, NUMBER_BITS),
      { pointer, length } = step;
    const access = [number(step.part), number(step.register), pointer, length, bool(step.writes)];
    const variables = this.#remembered.get(step.expression) ??
      access.map(({ width }) => out.registry.variable(width));
    this.#remembered.set(step.expression, variables);
    if (step.part < 0) return variables.forEach((variable, i) => out.assign(variable, access[i]));
    const [part, register, start, bytes, writes] = variables, zero = constant(0, length.width);
    out.check(unorderedAccesses(allOf([
      not(eq(part, access[0])),
      eq(register, access[1]),
      or(writes, access[4]),
      terms.ne(bytes, zero),
      terms.ne(length, zero),
      or(ult(sub(pointer, start), bytes), ult(sub(start, pointer), length)),
    ])));
    const origin = { source: "system", name: "", interpretation: "bool" } as const;
    const isKept = out.input(out.registry.variable(1), origin);
    variables.forEach((variable, i) => out.assign(variable, ite(isKept, access[i], variable)));
  }
}
