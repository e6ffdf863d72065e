// Holds a pointer to the member array that it was taken from, wherever it is passed or stored.

import { leavesMember } from "../../../checks/bounds.ts";
import * as terms from "../../../term/build.ts";
import {
  add,
  allOf,
  and,
  anyOf,
  constant,
  eq,
  ite,
  not,
  sub,
  ule,
  ult,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import { type Address, keptPointer, pointerTo, startOf, sumOf } from "../address.ts";
import { displacementOf } from "../analysis/points_to.ts";
import type { Reach } from "../analysis/reach.ts";
import { allSettled } from "../analysis/targets.ts";
import type { Rewriter } from "./rewriter.ts";
import { fits } from "./sizes.ts";

/** The addresses that a pointer keeps to; an `end` of zero means that it is free. */
interface Bounds {
  readonly start: Term;
  readonly end: Term;
}

/** The bounds of `root`: those that its object implies, or else those in its shadows. */
function boundsOf({ plan, shadows: { member } }: Rewriter, root: Term): Bounds {
  const { targets } = plan.pointsTo.of(root), zero = constant(0, root.width);
  if (!allSettled(targets)) {
    return { start: member?.start.of(root) ?? zero, end: member?.end.of(root) ?? zero };
  }
  const instances = plan.instancesFor(root);
  const side = (which: keyof Bounds): Term =>
    instances.reduce((rest, instance) => {
      const { within, least } = targets.get(instance.object)!;
      if (least === Infinity) return rest;
      const isIt = instances.length === 1 ? terms.TRUE : instance.owns(root);
      return ite(isIt, instance.address(within[which]), rest);
    }, zero);
  return { start: side("start"), end: side("end") };
}

/** The bounds that an address has from its root. The way back to a struct frees it of them. */
function inheritedBounds(out: Rewriter, { address, targets }: Reach): Bounds | undefined {
  const { root, container } = address, { start, end } = boundsOf(out, root);
  const word = (value: number): Term => constant(value, root.width);
  if (end === word(0)) return undefined;
  if (!container || targets.every(({ rootAt }) => container.size <= rootAt.least)) {
    return { start, end };
  }
  const first = pointerTo(startOf(address, container));
  const isLeading = anyOf(container.leading.map((size) => eq(sub(end, start), word(size))));
  const encloses = and(
    ule(sub(end, first), word(container.size)),
    terms.or(ult(first, start), and(eq(first, start), isLeading)),
  );
  return { start: ite(encloses, word(0), start), end: ite(encloses, word(0), end) };
}

/** Checks that `length` bytes at an address stay in its members. */
export function checkMembers(out: Rewriter, reach: Reach, length: Term, active: Term): void {
  const { address } = reach, { root, member } = address;
  const word = (value: number): Term => constant(value, root.width);
  if (member && !staysInside(address, length)) {
    const offset = address.offset - member.offset, indices = address.indices.slice(member.depth);
    const fails = and(active, not(fits(offset, indices, length, word(1), member.size)));
    out.fault(leavesMember(fails, sumOf(word(offset), indices), length, word(member.size)));
  }
  const bounds = inheritedBounds(out, reach);
  if (!bounds) return;
  const offset = sub(pointerTo(address), bounds.start), size = sub(bounds.end, bounds.start);
  const isInside = length.op === "const" && size.op === "const"
    ? and(ule(length, size), ule(offset, sub(size, length)))
    : and(ule(offset, size), ule(length, sub(size, offset)));
  const fails = allOf([active, not(eq(bounds.end, word(0))), not(isInside)]);
  out.fault(leavesMember(fails, offset, length, size));
}

/** Whether the checks of its indices keep an access in its own member. */
function staysInside({ root, offset, indices, member }: Address, length: Term): boolean {
  const inner = { root, offset: offset - member!.offset, indices: indices.slice(member!.depth) };
  const { low, high } = displacementOf(inner);
  return length.op === "const" && low >= 0 && high + Number(length.value) <= member!.size;
}

export function lowerBind(out: Rewriter, { variable, to }: MemoryStep & { kind: "bind" }): void {
  const reach = out.plan.reacher.of(to, 0), { address } = reach, { member } = address;
  const zero = constant(0, variable.width), { member: planes, unwritten } = out.shadows;
  let { start, end } = inheritedBounds(out, reach) ?? { start: zero, end: zero };
  if (member) {
    const first = keptPointer(startOf(address, member));
    const last = add(first, constant(member.size, zero.width)), isFree = eq(end, zero);
    const least = (a: Term, b: Term): Term => ite(ult(a, b), a, b);
    const common = least(end, last);
    start = ite(isFree, first, least(ite(ult(start, first), first, start), common));
    end = ite(isFree, last, common);
  }
  out.steps.push(
    ...planes?.start.assign(variable, () => start) ?? [],
    ...planes?.end.assign(variable, () => end) ?? [],
    ...unwritten?.assign(variable, () => zero) ?? [],
  );
  out.assign(variable, keptPointer(to));
}
