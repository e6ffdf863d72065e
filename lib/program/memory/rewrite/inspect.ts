// Answers questions about the object that a pointer is in. The answers are plain numbers, which do
// not depend on where objects lie, so a program may compare them freely.

import { and, bool, constant, eq, ite, lshr, or, sub, TRUE } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import type { Instance } from "../layout/instance.ts";
import type { Plan } from "../layout/plan.ts";
import type { Rewriter } from "./rewriter.ts";

/** The instances that `pointer` may be in, each with when it is. The first that applies counts. */
function ownersOf(plan: Plan, pointer: Term): (readonly [Instance, Term])[] {
  const { numbers } = plan.pointsTo.of(pointer);
  // A pointer that was made from a number, or made arbitrary, can be in any object.
  const instances = numbers && plan.context.registry.makesPointers
    ? [...plan.instances.values()].flat()
    : plan.instancesFor(pointer);
  if (!numbers && instances.length === 1) return [[instances[0], TRUE]];
  // A real address can also be in a dead object, or just past a neighbour.
  const live = instances.filter(({ isPlaced }) => isPlaced)
    .map((instance) => [instance, and(instance.alive, instance.contains(pointer))] as const);
  return [...live, ...instances.map((instance) => [instance, instance.owns(pointer)] as const)];
}

export function lowerInspect(
  out: Rewriter,
  { variable, pointer, asks }: MemoryStep & { kind: "inspect" },
): void {
  if (asks === "number") return out.assign(variable, pointer);
  const owners = ownersOf(out.plan, pointer), { width } = pointer;
  const word = (value: number | bigint): Term => constant(value, width);
  const choose = (valueOf: (instance: Instance) => Term, otherwise: Term): void =>
    out.assign(
      variable,
      owners.reduceRight((rest, [instance, is]) => ite(is, valueOf(instance), rest), otherwise),
    );
  const test = (holds: (instance: Instance) => Term): void => choose(holds, bool(false));
  if (typeof asks !== "string") return test(({ object }) => bool(asks.has(object)));
  switch (asks) {
    case "object": {
      // Null is object 0. Other stray pointers fall into classes that no real object is in.
      const high = lshr(pointer, word(width / 2)), isNullish = eq(high, word(0));
      const stray = ite(isNullish, word(0), or(high, word(1n << BigInt(width - 1))));
      return choose(({ slot }) => word(slot.base), stray);
    }
    case "offset":
      return choose(({ base }) => sub(pointer, base), pointer);
    case "size":
      for (const [{ object: { unknownSize } }, is] of owners) {
        if (unknownSize) out.limit("unsupported", unknownSize, is);
      }
      return choose(({ size }) => size, word(0));
    case "isAlive":
      return test(({ alive }) => alive);
    case "isHeap":
      return test(({ object }) => bool(object.storage === "heap"));
    case "isWritable":
      return test(({ object }) => bool(!object.readOnly));
  }
}
