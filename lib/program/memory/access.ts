// Loads and stores: which instance an address is in, whether the access is valid, and its effect.

import {
  allOf,
  and,
  anyOf,
  ashr,
  constant,
  eq,
  FALSE,
  ite,
  mul,
  ne,
  not,
  or,
  sdiv,
  sub,
  TRUE,
  udiv,
  ule,
  ult,
  urem,
} from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { MemoryStep, Site } from "../steps.ts";
import { type Index, isShort, pointerTo, sumOf } from "./address.ts";
import type { Changes, Instance, Place } from "./instance.ts";
import { gcd, isExact, modulo } from "./offsets.ts";
import type { Reach, Target } from "./reach.ts";
import type { Rewriter } from "./rewriter.ts";

export const OUT_OF_BOUNDS = "array index out of bounds";
const OUTSIDE = "access outside of an object";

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
export function exactQuotient(dividend: Term, divisor: number): Term {
  const bits = Math.log2(divisor), { width } = dividend;
  return Number.isInteger(bits)
    ? ashr(dividend, constant(bits, width))
    : sdiv(dividend, constant(divisor, width));
}

export function candidatesOf({ plan }: Rewriter, { address, targets }: Reach): Candidate[] {
  const { root, offset, indices } = address;
  const isOnly = targets.length === 1 && plan.instances.get(targets[0].object)!.length === 1;
  return targets.flatMap((target) =>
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
}

/** Where the access is, `shift` bytes on; `undefined` if it cannot be valid. */
export function placeOf(
  { offset, indices, target: { at } }: Candidate,
  shift: number = 0,
): Place | undefined {
  if (!at) return undefined;
  const residue = at.modulus === 0 ? at.residue + shift : modulo(at.residue + shift, at.modulus);
  return {
    offset: offset + shift,
    indices,
    within: { ...at, low: at.low + shift, high: at.high + shift, residue },
  };
}

/** Whether `length` bytes at `offset` plus `indices` lie within `count` units from offset 0. */
export function fits(
  offset: number,
  indices: readonly Index[],
  length: Term,
  count: Term,
  unit: number,
): Term {
  const { width } = count, word = (value: number): Term => constant(value, width);
  const modulus = gcd(...indices.map(({ scale }) => scale)), bytes = Number(length.value);
  if (length.op === "const" && unit > 0 && modulus === 0) {
    return offset < 0 || offset + bytes >= 2 ** width
      ? FALSE
      : ule(word(Math.ceil((offset + bytes) / unit)), count);
  }
  const size = mul(count, word(unit));
  if (length.op === "const" && modulus > 0) {
    // Counting in elements keeps products, which could wrap, out of the test.
    const end = modulo(offset, modulus) + bytes;
    const element = sumOf(word(Math.floor(offset / modulus)), indices, modulus);
    if (end <= modulus && modulus === unit) return ult(element, count);
    if (end === modulus) return ult(element, udiv(size, word(modulus)));
    if (end >= 2 ** width) return FALSE;
    return and(ule(word(end), size), ule(element, udiv(sub(size, word(end)), word(modulus))));
  }
  const start = sumOf(word(offset), indices);
  return and(ule(start, size), ule(length, sub(size, start)));
}

export interface Validation {
  readonly length: Term;
  readonly writes: boolean;
  /** When the access takes place at all. */
  readonly active: Term;
}

/** Adds the checks of an access. */
export function validate(
  out: Rewriter,
  reach: Reach,
  candidates: readonly Candidate[],
  how: Validation,
): void {
  const { address: { root, offset, indices, field }, numbers } = reach, { length, active } = how;
  const word = (value: number): Term => constant(value, root.width);
  const fault = (kind: "bounds" | "pointer", message: string, fails: Term): void =>
    out.fault(kind, message, and(active, fails));
  const among = (test: (candidate: Candidate) => Term): Term =>
    anyOf(candidates.map((candidate) => and(candidate.chosen, test(candidate))));
  const checkBounds = (): void => {
    for (const { term, count } of indices) {
      if (count !== undefined && count < 2 ** root.width) {
        fault("bounds", OUT_OF_BOUNDS, not(ult(term, word(count))));
      }
    }
    if (!field || (indices.length === 0 && length.op === "const")) return;
    if (
      length.op === "const" && indices.every(({ count }) => count !== undefined) &&
      length.value <= indices.at(-1)!.scale
    ) return;
    fault(
      "bounds",
      OUT_OF_BOUNDS,
      not(fits(offset - field.start, indices, length, word(1), field.end - field.start)),
    );
  };
  const { checks } = out.registry.options, boundsFirst = checks.has("bounds");
  if (numbers) fault("pointer", "null pointer dereference", eq(root, word(0)));
  if (boundsFirst) checkBounds();
  const [first] = candidates, isNullOnly = !numbers || (isExact(numbers) && numbers.low === 0);
  if (first?.chosen !== TRUE) {
    fault(
      "pointer",
      "access through an invalid pointer",
      not(among(() => TRUE)),
    );
  } else if (!isNullOnly && isExact(first.target.rootAt)) {
    fault(
      "pointer",
      "access through an invalid pointer",
      ne(root, first.instance.address(first.target.rootAt.low)),
    );
  }
  for (
    const [storage, message] of [["heap", "use after free"], [
      "local",
      "use of a local variable after its end",
    ]]
  ) {
    fault(
      "pointer",
      message,
      among(({ instance }) => instance.object.storage === storage ? not(instance.alive) : FALSE),
    );
  }
  if (how.writes) {
    fault(
      "pointer",
      "write to a constant",
      among(({ instance }) => instance.object.readOnly ? TRUE : FALSE),
    );
  }
  const outside = ({ instance: { count, unit }, target, offset, indices }: Candidate): Term => {
    if (!target.at) return TRUE;
    const isCounted = length.op === "const" && count.op === "const" &&
      indices.every(({ count }) => count !== undefined);
    const end = indices.reduce(
      (sum, { scale, count = 0 }) => sum + scale * (count - 1),
      offset + Number(length.value),
    );
    // The checks of the indices then say it all.
    if (isCounted && offset >= 0 && end <= unit && (boundsFirst || !checks.has("pointer"))) {
      return FALSE;
    }
    return not(fits(offset, indices, length, count, unit));
  };
  for (const candidate of candidates) {
    const { unknownSize } = candidate.instance.object;
    if (unknownSize) {
      out.check("unsupported", unknownSize, allOf([active, candidate.chosen, outside(candidate)]));
    }
  }
  fault(
    "pointer",
    OUTSIDE,
    among((candidate) => candidate.instance.object.unknownSize ? FALSE : outside(candidate)),
  );
  if (!boundsFirst) checkBounds();
  // A pointer that was read from memory may have had some of its bytes overwritten.
  const misplaced = ({ instance, target: { rootAt: { modulus, residue } } }: Candidate): Term => {
    const step = gcd(modulus, 2 ** (root.width - 2));
    return modulus === 0
      ? FALSE
      : ne(urem(sub(root, instance.address(residue)), word(step)), word(0));
  };
  if (!isNullOnly) {
    out.check(
      "unsupported",
      "cannot model a pointer with altered bytes",
      and(active, among(misplaced)),
    );
  }
}

/** When a volatile access goes to a device: to an address that is neither null nor an object's. */
function deviceCondition(
  out: Rewriter,
  reach: Reach,
  candidates: readonly Candidate[],
  site: Site,
): Term {
  const { numbers, address: { root } } = reach;
  if (!site.volatile || !numbers || (isExact(numbers) && numbers.low === 0)) return FALSE;
  out.registry.assumptions.add(
    "A volatile access to an address outside all objects goes to a device: a read gives any value, and a write changes nothing.",
  );
  return not(
    anyOf([
      eq(root, constant(0, root.width)),
      ...candidates.map(({ instance }) => instance.owns(root)),
    ]),
  );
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
    if (place && !instance.object.readOnly) {
      instance.write(place, value, and(active, chosen), changes);
    }
  }
}

export function lowerLoad(
  out: Rewriter,
  { from, variable, site }: MemoryStep & { kind: "load" },
): void {
  const bytes = variable.width / 8,
    reach = out.plan.reacher.of(from, bytes),
    candidates = candidatesOf(out, reach);
  const device = deviceCondition(out, reach, candidates, site),
    length = constant(bytes, from.root.width);
  validate(out, reach, candidates, { length, writes: false, active: not(device) });
  const externs = site.volatile
    ? candidates.filter(({ instance }) => instance.object.content === "extern")
    : [];
  const isFresh = or(device, anyOf(externs.map(({ chosen }) => chosen)));
  const stored = readAt(candidates, 0, bytes);
  if (isFresh === FALSE) return out.assign(variable, stored);
  const address = pointerTo(from);
  const name = externs[0]?.instance.name ??
    (address.op === "const" ? `*0x${address.value.toString(16)}` : "a device register");
  const fresh = out.input(out.registry.variable(variable.width), {
    source: "volatile",
    name,
    interpretation: "unsigned",
  });
  out.assign(variable, ite(isFresh, fresh, stored));
}

export function lowerStore(
  out: Rewriter,
  { to, value, site }: MemoryStep & { kind: "store" },
): void {
  const bytes = value.width / 8,
    reach = out.plan.reacher.of(to, bytes),
    candidates = candidatesOf(out, reach);
  const active = not(deviceCondition(out, reach, candidates, site)), changes: Changes = new Map();
  validate(out, reach, candidates, {
    length: constant(bytes, to.root.width),
    writes: true,
    active,
  });
  if (
    site.shown &&
    (candidates.length === 0 || candidates.some(({ instance }) => instance.object.name))
  ) {
    const { display } = out.plan.context;
    out.steps.push({
      kind: "note",
      position: site.position,
      terms: [pointerTo(to), value],
      describe: ([address, bits]) => display.write(address as bigint, bits as bigint, value.width),
    });
  }
  writeAt(candidates, 0, value, active, changes);
  out.commit(changes);
}

/** A pointer that is kept as a number must stay in its object's slot, or it could pass for another's. */
export function lowerDerive(out: Rewriter, { to }: MemoryStep & { kind: "derive" }): void {
  for (const { term, count } of to.indices.filter(isShort)) {
    out.fault("bounds", OUT_OF_BOUNDS, ult(constant(count, term.width), term));
  }
  if (to.indices.every(isShort)) return;
  const { address, targets } = out.plan.reacher.of(to, 0), result = pointerTo(address);
  const strays = targets.filter(({ object }) => out.plan.shared.has(object))
    .flatMap(({ object }) => out.plan.instances.get(object)!)
    .map((instance) => and(instance.owns(address.root), not(instance.owns(result))));
  out.check("unsupported", "cannot model a pointer that is far outside its object", anyOf(strays));
}
