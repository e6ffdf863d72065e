// The checks of pointer arithmetic, as opposed to those of an access.

import { indexOutOfBounds } from "../../../checks/bounds.ts";
import { pointerFault } from "../../../checks/pointer.ts";
import { leavesObject } from "../../../checks/pointer_overflow.ts";
import { add, and, anyOf, constant, eq, FALSE, not, or, ult } from "../../../term/build.ts";
import { boundsOf } from "../../../term/rewrite/bounds.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import { type Address, type Index, isShort, pointerTo } from "../address.ts";
import { candidatesOf } from "./candidates.ts";
import type { Rewriter } from "./rewriter.ts";
import { fits } from "./sizes.ts";

/** Whether the product of an index and its scale is more than any object can span. */
function wrapsAround({ term, scale }: Index): Term {
  const most = (1n << BigInt(term.width - 1)) / BigInt(Math.abs(scale));
  const { low, high } = boundsOf(term, true);
  if (low >= -most && high <= most) return FALSE;
  return ult(constant(2n * most, term.width), add(term, constant(most, term.width)));
}

/** A pointer that is kept as a number must stay with its object, or it could pass for another's. */
function checkKept(out: Rewriter, to: Address): void {
  for (const index of to.indices) {
    const { term } = index;
    if (isShort(index)) {
      const count = constant(index.count, term.width);
      out.fault(indexOutOfBounds(ult(count, term), [term, count]));
    } else if (!out.registry.options.svComp) out.fault(pointerFault("wraps", wrapsAround(index)));
  }
  const { address, targets } = out.plan.reacher.of(to, 0), result = pointerTo(address);
  const instances = targets.filter(({ object }) => out.plan.shared.has(object))
    .flatMap(({ object }) => out.plan.instances.get(object)!);
  // Small steps cannot get far without a fault, unless the program compares addresses as it goes.
  const isSmall = to.indices.every(isShort) && Math.abs(to.offset) < 2 ** (result.width / 2 - 2);
  if (isSmall && !instances.some(({ isPlaced }) => isPlaced)) return;
  const before = instances.map((instance) => instance.owns(address.root));
  const stays = anyOf(instances.map((instance, i) => and(before[i], instance.owns(result))));
  const message = "cannot model a pointer that is far outside its object";
  out.doubt(message, and(anyOf(before), not(stays)));
}

/** C allows no pointer outside its object, apart from the one just past it. */
function checkInside(out: Rewriter, to: Address): void {
  const reach = out.plan.reacher.of(to, 0), { root } = reach.address;
  const zero = constant(0, root.width);
  let fails = and(eq(root, zero), not(eq(pointerTo(reach.address), zero)));
  for (const { instance, chosen, offset, indices } of candidatesOf(out, reach)) {
    const isOutside = or(
      not(fits(offset, indices, zero, instance.count, instance.unit)),
      anyOf(to.indices.map(wrapsAround)),
    );
    const when = and(and(chosen, not(eq(root, zero))), isOutside),
      { unknownSize } = instance.object;
    if (unknownSize) out.limit("unsupported", unknownSize, when);
    else fails = or(fails, when);
  }
  out.check(leavesObject(fails));
}

export function lowerDerive(out: Rewriter, { to, isExact }: MemoryStep & { kind: "derive" }): void {
  if (isExact) checkInside(out, to);
  else checkKept(out, to);
}
