// The checks of one access, in the order that gives a fault its most telling name.

import { misaligned } from "../../../checks/alignment.ts";
import { indexOutOfBounds } from "../../../checks/bounds.ts";
import { type Detail, numbers } from "../../../checks/check.ts";
import { type PointerFault, pointerFault } from "../../../checks/pointer.ts";
import * as terms from "../../../term/build.ts";
import { and, anyOf, bool, constant, eq, FALSE, ne, not, sub, TRUE } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Site } from "../../steps.ts";
import { nullPage, pointerTo, sumOf } from "../address.ts";
import { headerCheck } from "../analysis/headers.ts";
import { gcd, isExact } from "../analysis/offsets.ts";
import type { Reach } from "../analysis/reach.ts";
import type { Instance } from "../layout/instance.ts";
import { describeExtent, describeObject } from "../object.ts";
import { type Candidate, chooseAmong } from "./candidates.ts";
import { checkMembers } from "./members.ts";
import type { Rewriter } from "./rewriter.ts";
import { fits } from "./sizes.ts";

export interface Access {
  readonly reach: Reach;
  readonly candidates: readonly Candidate[];
  readonly length: Term;
  readonly writes: boolean;
  /** When it takes place at all. */
  readonly active: Term;
  readonly site: Site;
}

/** Whether the root of an address is always a pointer that the analysis has followed, or null. */
export function isFollowed({ numbers }: Reach): boolean {
  return !numbers || (isExact(numbers) && numbers.low === 0);
}

/** Whether `pointer` is null, or the address of a member of that. */
export function isNullish({ registry }: Rewriter, pointer: Term): Term {
  const page = nullPage(pointer.width);
  // Small processors have their registers at the lowest addresses.
  const isUsed = registry.literals.values().some((literal) => literal < page);
  return terms.ult(pointer, constant(isUsed ? 1 : page, pointer.width));
}

/** Adds the checks of an access. */
export function validate(out: Rewriter, access: Access): void {
  const validation = new Validation(out, access), { checks } = out.registry.options;
  const indicesFirst = checks.has("bounds") || !checks.has("pointer");
  validation.checkRoot();
  if (indicesFirst) validation.checkIndices();
  validation.checkObject(indicesFirst);
  if (!indicesFirst) validation.checkIndices();
  validation.checkHeaders();
  validation.checkIntact();
  validation.checkAlignment();
}

/** A detail that names the chosen one of some instances, and where its life ended. */
export function describeDead(
  candidates: readonly Pick<Candidate, "instance" | "chosen">[],
): Detail {
  const chosen = (valueOf: (instance: Instance, index: number) => Term): Term =>
    candidates.reduceRight(
      (rest, { instance, chosen }, i) => terms.ite(chosen, valueOf(instance, i), rest),
      constant(0, 32),
    );
  const objects = candidates.map(({ instance }) => instance.object);
  return numbers(
    [chosen((_, i) => constant(i, 32)), chosen(({ endedAt }) => endedAt)],
    true,
    (at, line) => describeObject(objects[Number(at)], Number(line)),
  );
}

class Validation {
  readonly #root: Term;

  constructor(readonly out: Rewriter, readonly access: Access) {
    this.#root = access.reach.address.root;
  }

  checkRoot(): void {
    const { reach, candidates } = this.access, root = this.#root, [first] = candidates;
    const { plan, registry: { makesPointers, literals } } = this.out;
    if (reach.numbers) this.#fault("null", eq(root, this.#word(0)));
    const invalid = first?.chosen !== TRUE
      ? not(this.#among(() => TRUE))
      : isFollowed(reach) || !isExact(first.target.rootAt)
      ? FALSE
      : ne(root, first.instance.address(first.target.rootAt.low));
    if (!isFollowed(reach) && (makesPointers || literals.size > 0)) {
      const isOther = not(anyOf(candidates.map(({ instance }) => instance.owns(root))));
      if (plan.context.isBareMetal) {
        const message = "cannot tell whether there is memory at a fixed address";
        this.#giveUp(message, and(isOther, not(isNullish(this.out, root))));
      } else if (makesPointers) {
        const message = "cannot tell which object a pointer made from an integer is in";
        this.#giveUp(message, and(isOther, plan.isAmongObjects(root)));
      }
    }
    this.#fault("invalid", invalid);
  }

  checkIndices(): void {
    const { reach, length, active } = this.access;
    for (const { term, count = Infinity } of reach.address.indices) {
      if (count >= 2 ** term.width) continue;
      const fails = and(active, terms.ule(this.#word(count), term));
      this.out.fault(indexOutOfBounds(fails, [term, this.#word(count)]));
    }
    checkMembers(this.out, reach, length, active);
  }

  checkObject(indicesHold: boolean): void {
    for (const [storage, what] of [["heap", "freed"], ["local", "ended"]] as const) {
      const isDead = this.#among(({ instance }) =>
        and(bool(instance.object.storage === storage), not(instance.alive))
      );
      this.#fault(what, isDead, () => describeDead(this.access.candidates));
    }
    if (this.access.writes && !this.access.site.initialises) {
      const isReadOnly = this.#among(({ instance }) => bool(instance.object.readOnly === true));
      this.#fault("constant", isReadOnly, () => this.#about(() => ""));
    }
    const outside = this.#among((candidate) => {
      const isOutside = this.#isOutside(candidate, indicesHold),
        { unknownSize } = candidate.instance.object;
      if (unknownSize) this.#giveUp(unknownSize, and(candidate.chosen, isOutside));
      return unknownSize ? FALSE : isOutside;
    });
    this.#fault("outside", outside, () => this.#extent());
  }

  checkHeaders(): void {
    const { out } = this;
    const isInHeader = this.#among(({ target: { header }, offset, indices }) =>
      header > 0 ? terms.ult(sumOf(this.#word(offset), indices), this.#word(header)) : FALSE
    );
    const fails = and(this.access.active, and(isInHeader, not(out.invalid)));
    if (fails === FALSE) return;
    out.steps.push({ kind: "check", check: headerCheck(out.registry, out.position), fails });
  }

  /** A pointer that was read from memory may have had some of its bytes overwritten. */
  checkIntact(): void {
    if (isFollowed(this.access.reach)) return;
    const isAltered = this.#among(({ instance, target: { rootAt: { modulus, residue } } }) => {
      if (modulus === 0) return FALSE;
      const step = this.#word(gcd(modulus, 2 ** (this.#root.width - 2)));
      return ne(terms.urem(sub(this.#root, instance.address(residue)), step), this.#word(0));
    });
    this.#giveUp("cannot model a pointer with altered bytes", isAltered);
  }

  checkAlignment(): void {
    const { site: { alignment = 1 }, reach: { address } } = this.access;
    if (alignment > 1) this.out.check(misaligned(pointerTo(address), alignment));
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

  /** A detail that names the chosen object, after what `describe` makes of the values of `more`. */
  #about(describe: (...values: bigint[]) => string, more: readonly Term[] = []): Detail {
    const { candidates } = this.access;
    const which = chooseAmong(candidates, 32, (one) => constant(candidates.indexOf(one), 32));
    const names = candidates.map(({ instance: { object } }) => describeObject(object));
    return numbers([which, ...more], true, (at, ...rest) => describe(...rest) + names[Number(at)]);
  }

  #extent(): Detail {
    const { candidates, length } = this.access, { width } = length;
    const offset = chooseAmong(
      candidates,
      width,
      (one) => sumOf(this.#word(one.offset), one.indices),
    );
    const size = chooseAmong(candidates, width, ({ instance }) => instance.size);
    return this.#about(
      (length, offset, size) => describeExtent(BigInt.asUintN(width, length), offset, size),
      [length, offset, size],
    );
  }

  #word(value: number): Term {
    return constant(value, this.#root.width);
  }

  /** Whether `test` holds for the candidate that is chosen. */
  #among(test: (candidate: Candidate) => Term): Term {
    return anyOf(this.access.candidates.map((candidate) => and(candidate.chosen, test(candidate))));
  }

  #fault(what: PointerFault, when: Term, detail?: () => Detail): void {
    const fails = and(this.access.active, when);
    if (fails !== FALSE) {
      this.out.fault(pointerFault(what, fails, detail?.()), what === "freed" || what === "ended");
    }
  }

  #giveUp(message: string, when: Term): void {
    this.out.doubt(message, and(this.access.active, when));
  }
}
