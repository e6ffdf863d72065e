// The instances that an address may be in, and reading and writing whichever it is.

import {
  and,
  anyOf,
  ashr,
  constant,
  eq,
  ite,
  not,
  or,
  sdiv,
  srem,
  sub,
  TRUE,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { type Address, type Index, pointerTo } from "../address.ts";
import { exactly, plus } from "../analysis/offsets.ts";
import type { Reach, Target } from "../analysis/reach.ts";
import type { Changes, Instance, Place } from "../layout/instance.ts";
import type { Rewriter } from "./rewriter.ts";

/** An instance that an access may go to. */
export interface Candidate {
  readonly instance: Instance;
  readonly target: Target;
  /** Whether the address is meant for this instance. */
  readonly chosen: Term;
  /** The offset in the instance. */
  readonly offset: number;
  readonly indices: readonly Index[];
}

/** The quotient of a signed number that `divisor` divides. */
function exactQuotient(dividend: Term, divisor: number): Term {
  const bits = Math.log2(divisor), { width } = dividend;
  return Number.isInteger(bits)
    ? ashr(dividend, constant(bits, width))
    : sdiv(dividend, constant(divisor, width));
}

export function candidatesOf({ plan }: Rewriter, { address, targets }: Reach): Candidate[] {
  const { root, offset, indices } = address;
  const isOnly = targets.length === 1 && plan.instances.get(targets[0].object)!.length === 1;
  const candidates = targets.flatMap((target) =>
    plan.instances.get(target.object)!.map((instance) => {
      const { modulus, residue } = target.rootAt, start = instance.address(residue);
      const chosen = isOnly ? TRUE : modulus === 0 ? eq(root, start) : instance.owns(root);
      const moving = modulus === 0
        ? []
        : [{ term: exactQuotient(sub(root, start), modulus), scale: modulus }];
      return {
        instance,
        target,
        chosen,
        offset: offset + residue,
        indices: [...moving, ...indices],
      };
    })
  );
  const isClear = isOnly || !candidates.some(({ instance }) => instance.base.op === "var");
  return isClear ? candidates : withOneChosen(candidates, address);
}

/**
 * A real address can be in a dead object and in a live one, or at the end of one and the start of
 * the next. It goes to the live object that the access is in. If that hides a fault, the fault shows
 * in a run where the objects lie apart.
 */
function withOneChosen(candidates: readonly Candidate[], address: Address): Candidate[] {
  const { root } = address, pointer = pointerTo(address), zero = constant(0, root.width);
  const hits = candidates.map(({ instance, chosen, target: { rootAt: { modulus, residue } } }) => {
    const excess = srem(sub(root, instance.address(residue)), constant(modulus || 1, root.width));
    return and(and(chosen, eq(excess, zero)), and(instance.alive, instance.contains(pointer)));
  });
  let isTaken = anyOf(hits);
  return candidates.map((candidate, i) => {
    const chosen = or(hits[i], and(candidate.chosen, not(isTaken)));
    isTaken = or(isTaken, candidate.chosen);
    return { ...candidate, chosen };
  });
}

/** Where the access is, `shift` bytes on; `undefined` if it cannot be valid. */
function placeOf({ offset, indices, target: { at } }: Candidate, shift: number): Place | undefined {
  return at && { offset: offset + shift, indices, within: plus(at, exactly(shift)) };
}

/** The value that the chosen candidate has, among those for which `valueOf` gives one. */
export function chooseAmong(
  candidates: readonly Candidate[],
  width: number,
  valueOf: (candidate: Candidate) => Term | undefined,
): Term {
  return candidates.reduceRight((rest: Term | undefined, candidate) => {
    const value = valueOf(candidate);
    return value && rest ? ite(candidate.chosen, value, rest) : value ?? rest;
  }, undefined) ?? constant(0, width);
}

export function readAt(candidates: readonly Candidate[], shift: number, bytes: number): Term {
  return chooseAmong(candidates, 8 * bytes, (candidate) => {
    const place = placeOf(candidate, shift);
    return place && candidate.instance.read(place, bytes);
  });
}

export function writeAt(
  candidates: readonly Candidate[],
  shift: number,
  value: Term,
  active: Term,
  changes: Changes,
): void {
  for (const candidate of candidates) {
    const place = placeOf(candidate, shift), { instance, chosen } = candidate;
    if (place) instance.write(place, value, and(active, chosen), changes);
  }
}
