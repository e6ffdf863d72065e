// Where the steps that stand for one step on memory go.

import { FALSE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Registry } from "../graph.ts";
import type { Check, Position } from "../program.ts";
import type { Origin, Step } from "../steps.ts";
import type { Changes } from "./instance.ts";
import type { Plan } from "./plan.ts";

export class Rewriter {
  readonly registry: Registry;

  constructor(readonly plan: Plan, readonly steps: Step[], readonly position: Position) {
    this.registry = plan.context.registry;
  }

  assign(variable: Term, value: Term): void {
    this.steps.push({ kind: "assign", variable, value });
  }

  snapshot(value: Term): Term {
    if (value.op === "const") return value;
    const temporary = this.registry.variable(value.width, value.indexWidth);
    this.assign(temporary, value);
    return temporary;
  }

  /** Makes changes of which each depends on no other variable that changes. */
  commit(changes: Changes): void {
    for (const [variable, value] of changes) this.assign(variable, value);
  }

  input(variable: Term, origin: Omit<Origin, "position">): Term {
    this.steps.push({ kind: "input", variable, origin: { ...origin, position: this.position } });
    return variable;
  }

  check(
    kind: Check["kind"],
    message: string,
    fails: Term,
    position: Position = this.position,
  ): void {
    if (fails === FALSE) return;
    this.steps.push({ kind: "check", check: this.registry.check(kind, position, message), fails });
  }

  /** What follows an invalid access is undefined, so with its check off it leaves the run open. */
  fault(kind: "bounds" | "pointer", message: string, fails: Term): void {
    if (this.registry.options.checks.has(kind)) this.check(kind, message, fails);
    else this.check("unsupported", `cannot model what follows a memory fault (${message})`, fails);
  }
}
