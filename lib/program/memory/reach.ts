// Which bytes of which objects a step can touch if it is valid. Planning and rewriting both ask
// here, so the variables that one makes are those that the other looks for.

import type { Term } from "../../term/term.ts";
import type { Address } from "./address.ts";
import type { MemoryObject } from "./object.ts";
import { ANY, clip, gcd, isExact, type Offsets, offsets, plus } from "./offsets.ts";
import type { PointsTo } from "./points_to.ts";

/** Copies and fills of a known length up to this are done as loads and stores. */
const SHORT_BYTES = 256;
/** The largest piece that a longer one moves at once. */
const LARGEST_GRAIN = 8;

export interface Target {
  readonly object: MemoryObject;
  /** The offsets of the address's root. */
  readonly rootAt: Offsets;
  /** The offsets where a valid access can start; missing if there are none. */
  readonly at: Offsets | undefined;
}

export interface Reach {
  /** In the normal form of {@linkcode PointsTo.normalise}. */
  readonly address: Address;
  /** What its root can be besides a pointer to a target. */
  readonly numbers: Offsets | undefined;
  readonly targets: readonly Target[];
}

/** The length of a copy or fill if it is short and known. */
export function shortLength(length: Term): number | undefined {
  return length.op === "const" && length.value <= SHORT_BYTES ? Number(length.value) : undefined;
}

/** Whether a fill is long, with all its bounds known, so that it fits any shape. */
export function isPlainFill(length: Term, { targets }: Reach): boolean {
  return length.op === "const" && targets.every(({ at }) => !at || isExact(at));
}

export class Reacher {
  /** @param sizes The bytes of each object; `Infinity` where that is not known. */
  constructor(readonly pointsTo: PointsTo, readonly sizes: ReadonlyMap<MemoryObject, number>) {}

  /** The reach of an access of `bytes` bytes. */
  of(raw: Address, bytes: number): Reach {
    const address = this.pointsTo.normalise(raw), { field } = address;
    const { targets, numbers } = this.pointsTo.of(address.root);
    const anywhere = this.pointsTo.displacementOf(address);
    const displacement = field && address.indices.length > 0
      ? clip(anywhere, field.start, field.end - bytes)
      : anywhere;
    return {
      address,
      numbers,
      targets: [...targets].map(([object, rootAt]) => ({
        object,
        rootAt,
        at: displacement && clip(plus(rootAt, displacement), 0, this.sizes.get(object)! - bytes),
      })),
    };
  }

  /** The largest piece of which the length and all offsets of a long copy or fill are multiples. */
  grainOf(length: Term, reaches: readonly Reach[]): number {
    const { modulus, residue } = this.#lengths(length);
    return reaches.reduce(
      (grain, { address, targets }) =>
        targets.reduce(
          (grain, { rootAt }) => gcd(grain, rootAt.modulus, rootAt.residue + address.offset),
          gcd(grain, ...address.indices.map(({ scale }) => scale)),
        ),
      gcd(LARGEST_GRAIN, modulus, residue),
    );
  }

  /** The offsets of the pieces that a long copy or fill can touch in one of its targets. */
  piecesOf(
    { address }: Reach,
    { object, rootAt, at }: Target,
    length: Term,
    grain: number,
  ): Offsets | undefined {
    if (!at) return undefined;
    const { low, high } = this.#lengths(length);
    const fieldEnd = address.field && !(low === high) ? rootAt.high + address.field.end : Infinity;
    const end = Math.min(low < 0 ? Infinity : at.high + high, this.sizes.get(object)!, fieldEnd);
    return clip(offsets(-Infinity, Infinity, grain, 0), at.low, end - grain);
  }

  #lengths(length: Term): Offsets {
    const { targets, numbers = ANY } = this.pointsTo.of(length);
    if (targets.size > 0) return ANY;
    // Only a literal length is exempt from the rule that keeps a copy within its field.
    return isExact(numbers) && length.op !== "const"
      ? offsets(0, Infinity, Math.abs(numbers.low) || 1, 0)
      : numbers;
  }
}
