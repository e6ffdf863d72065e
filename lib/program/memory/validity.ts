// The checks of one access, in the order that gives a fault its most telling name.

import {
  and,
  anyOf,
  bool,
  constant,
  eq,
  FALSE,
  mul,
  ne,
  not,
  sub,
  TRUE,
  udiv,
  ule,
  ult,
  urem,
} from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { type Index, sumOf } from "./address.ts";
import type { Candidate } from "./candidates.ts";
import { gcd, isExact, modulo } from "./offsets.ts";
import type { Reach } from "./reach.ts";
import type { Rewriter } from "./rewriter.ts";

export const OUT_OF_BOUNDS = "array index out of bounds";

/** Whether `length` bytes at `offset` plus `indices` lie within `count` units from offset 0. */
function fits(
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

export interface Access {
  readonly reach: Reach;
  readonly candidates: readonly Candidate[];
  readonly length: Term;
  readonly writes: boolean;
  /** When it takes place at all. */
  readonly active: Term;
}

/** Whether the root of an address is always a pointer that the analysis has followed, or null. */
export function isFollowed({ numbers }: Reach): boolean {
  return !numbers || (isExact(numbers) && numbers.low === 0);
}

/** Adds the checks of an access. */
export function validate(out: Rewriter, access: Access): void {
  const validation = new Validation(out, access), { checks } = out.registry.options;
  const indicesFirst = checks.has("bounds") || !checks.has("pointer");
  validation.checkRoot();
  if (indicesFirst) validation.checkIndices();
  validation.checkObject(indicesFirst);
  if (!indicesFirst) validation.checkIndices();
  validation.checkAlignment();
}

class Validation {
  readonly #root: Term;

  constructor(readonly out: Rewriter, readonly access: Access) {
    this.#root = access.reach.address.root;
  }

  checkRoot(): void {
    const { reach, candidates } = this.access, root = this.#root, [first] = candidates;
    if (reach.numbers) this.#fault("pointer", "null pointer dereference", eq(root, this.#word(0)));
    if (this.out.registry.makesPointers && !isFollowed(reach)) {
      const isOwned = anyOf(candidates.map(({ instance }) => instance.owns(root)));
      const isLost = and(this.out.plan.isAmongObjects(root), not(isOwned));
      this.#giveUp("cannot tell which object a pointer made from an integer is in", isLost);
    }
    const invalid = first?.chosen !== TRUE
      ? not(this.#among(() => TRUE))
      : isFollowed(reach) || !isExact(first.target.rootAt)
      ? FALSE
      : ne(root, first.instance.address(first.target.rootAt.low));
    this.#fault("pointer", "access through an invalid pointer", invalid);
  }

  checkIndices(): void {
    const { reach: { address: { offset, indices, field } }, length } = this.access;
    for (const { term, count = Infinity } of indices) {
      if (count < 2 ** term.width) {
        this.#fault("bounds", OUT_OF_BOUNDS, ule(this.#word(count), term));
      }
    }
    const isOneElement = length.op === "const" &&
      indices.every(({ count }) => count !== undefined) &&
      length.value <= (indices.at(-1)?.scale ?? Infinity);
    if (!field || isOneElement) return;
    const isInside = fits(
      offset - field.start,
      indices,
      length,
      this.#word(1),
      field.end - field.start,
    );
    this.#fault("bounds", OUT_OF_BOUNDS, not(isInside));
  }

  checkObject(indicesHold: boolean): void {
    const isDead = (storage: string): Term =>
      this.#among(({ instance }) =>
        and(bool(instance.object.storage === storage), not(instance.alive))
      );
    this.#fault("pointer", "use after free", isDead("heap"));
    this.#fault("pointer", "use of a local variable after its end", isDead("local"));
    const isReadOnly = this.#among(({ instance }) => bool(instance.object.readOnly === true));
    if (this.access.writes) this.#fault("pointer", "write to a constant", isReadOnly);
    const outside = this.#among((candidate) => {
      const isOutside = this.#isOutside(candidate, indicesHold),
        { unknownSize } = candidate.instance.object;
      if (unknownSize) this.#giveUp(unknownSize, and(candidate.chosen, isOutside));
      return unknownSize ? FALSE : isOutside;
    });
    this.#fault("pointer", "access outside of an object", outside);
  }

  /** A pointer that was read from memory may have had some of its bytes overwritten. */
  checkAlignment(): void {
    if (isFollowed(this.access.reach)) return;
    const isAltered = this.#among(({ instance, target: { rootAt: { modulus, residue } } }) => {
      if (modulus === 0) return FALSE;
      const step = this.#word(gcd(modulus, 2 ** (this.#root.width - 2)));
      return ne(urem(sub(this.#root, instance.address(residue)), step), this.#word(0));
    });
    this.#giveUp("cannot model a pointer with altered bytes", isAltered);
  }

  #isOutside(
    { instance: { count, unit }, target, offset, indices }: Candidate,
    indicesHold: boolean,
  ): Term {
    const { length } = this.access;
    if (!target.at) return TRUE;
    const last = indices.reduce(
      (sum, { scale, count = Infinity }) => sum + Math.abs(scale) * (count - 1),
      offset,
    );
    const isImplied = indicesHold && length.op === "const" && count.op === "const" && offset >= 0 &&
      last + Number(length.value) <= unit;
    return isImplied ? FALSE : not(fits(offset, indices, length, count, unit));
  }

  #word(value: number): Term {
    return constant(value, this.#root.width);
  }

  /** Whether `test` holds for the candidate that is chosen. */
  #among(test: (candidate: Candidate) => Term): Term {
    return anyOf(this.access.candidates.map((candidate) => and(candidate.chosen, test(candidate))));
  }

  #fault(kind: "bounds" | "pointer", message: string, fails: Term): void {
    this.out.fault(kind, message, and(this.access.active, fails));
  }

  #giveUp(message: string, when: Term): void {
    this.out.check("unsupported", message, and(this.access.active, when));
  }
}
