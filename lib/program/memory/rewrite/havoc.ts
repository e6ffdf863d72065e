// Gives objects arbitrary contents, as a function that is not known might.

import { ite } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import { variablesOf } from "./lifetime.ts";
import { checkCapacity, type References } from "./references.ts";
import type { Rewriter } from "./rewriter.ts";
import { uniform } from "./shadows.ts";

export function lowerHavoc(
  out: Rewriter,
  { pointer, isDeep }: MemoryStep & { kind: "havoc" },
  references: () => References,
): void {
  const { plan, registry } = out;
  const instances = plan.reachedFrom(pointer, isDeep).flatMap((object) =>
    plan.instances.get(object)!
  );
  const deep = isDeep ? references().reachFrom(pointer, instances) : undefined;
  if (deep) checkCapacity(out, "pointers in one array", deep.isUnsure);
  // The pointers that lead to the others are about to change.
  const chosen = instances.map((instance) =>
    out.snapshot(deep?.reached.get(instance) ?? instance.owns(pointer))
  );
  instances.forEach((instance, i) => {
    const replace = (variable: Term, value: Term): void =>
      out.assign(variable, ite(chosen[i], value, variable));
    for (const variable of variablesOf(instance)) {
      const { name = instance.name, interpretation = "unsigned" } = registry.names.get(variable) ??
        {};
      const fresh = registry.variable(variable.width, variable.indexWidth);
      replace(variable, out.input(fresh, { source: "system", name, interpretation }));
    }
    for (const shadow of out.shadows.planes.map((plane) => plane.behind(instance))) {
      for (const twin of shadow.isFixed ? [] : variablesOf(shadow)) replace(twin, uniform(twin, 0));
    }
  });
}
