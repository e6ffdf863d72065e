// Where the steps that stand for one step on memory go.

import type { Fault } from "../../../checks/check.ts";
import { FALSE, or } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Registry } from "../../graph.ts";
import type { Position } from "../../program.ts";
import type { Origin, Step } from "../../steps.ts";
import type { Changes } from "../layout/instance.ts";
import type { Plan } from "../layout/plan.ts";
import type { Shadows } from "./shadows.ts";
import { askToTolerate, mayTolerate, tolerates } from "./tolerance.ts";

export class Rewriter {
  readonly registry: Registry;
  /** When the step is invalid, if runs go on after that. */
  invalid: Term = FALSE;

  constructor(
    readonly plan: Plan,
    readonly shadows: Shadows,
    readonly steps: Step[],
    readonly position: Position,
  ) {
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

  /** Marks a limit of the model. */
  limit(kind: "unsupported" | "capacity", message: string, fails: Term): void {
    if (fails === FALSE) return;
    const check = this.registry.check(kind, this.position, message);
    this.steps.push({ kind: "check", check, fails });
  }

  /** Adds a check, and returns false if its kind is off. */
  check(fault: Fault, position: Position = this.position): boolean {
    const step = fault.fails === FALSE ? undefined : this.registry.stepFor(fault, position);
    if (step) this.steps.push(step);
    return step !== undefined;
  }

  /** What follows an invalid access is undefined, so with its check off it leaves the run open. */
  fault(fault: Fault, isHarmless: boolean = false): void {
    if (fault.fails === FALSE || this.check(fault)) return;
    this.doubt(
      `cannot model what follows a memory fault (${fault.message})`,
      fault.fails,
      isHarmless,
    );
  }

  /**
   * Marks a limit of the model that only runs with undefined behaviour meet.
   * @param isHarmless Whether the step can still take place, if such runs go on.
   */
  doubt(message: string, fails: Term, isHarmless: boolean = false): void {
    const { registry, position } = this;
    if (fails === FALSE || !mayTolerate(registry.options)) {
      return this.limit("unsupported", message, fails);
    }
    if (!tolerates(registry)) {
      return void this.steps.push({
        kind: "check",
        check: askToTolerate(registry, position),
        fails,
      });
    }
    registry.takeForGranted(
      "No run has undefined behaviour, or else an invalid read gives any value and an invalid write changes nothing.",
    );
    if (!isHarmless) this.invalid = or(this.invalid, fails);
  }
}
