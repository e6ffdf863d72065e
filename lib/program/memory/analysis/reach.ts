// Which bytes of which objects a step can touch if it is valid. Planning and rewriting both ask
// here, so the variables that one makes are those that the other looks for.

import type { Term } from "../../../term/term.ts";
import type { Address } from "../address.ts";
import type { MemoryObject } from "../object.ts";
import { headerOf } from "./headers.ts";
import { ANY, clip, gcd, isExact, type Offsets, offsets } from "./offsets.ts";
import type { PointsTo } from "./points_to.ts";
import type { Pointee } from "./targets.ts";

/** Copies and fills of a known length up to this are done as loads and stores. */
const SHORT_BYTES = 256;
/** The largest piece that a longer one moves at once. */
const LARGEST_GRAIN = 8;

export interface Target {
  readonly object: MemoryObject;
  /** The offsets of the address's root. */
  readonly rootAt: Pointee;
  /** The offsets where a valid access can start; missing if there are none. */
  readonly at: Offsets | undefined;
  /** The bytes at the start that `at` leaves out on a guess, which has to be checked. */
  readonly header: number;
  /** No valid access goes past this offset. */
  readonly end: number;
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
  constructor(
    readonly pointsTo: PointsTo,
    readonly sizes: ReadonlyMap<MemoryObject, number>,
    readonly sparesHeaders: boolean,
  ) {}

  /** The reach of an access of `bytes` bytes. */
  of(raw: Address, bytes: number): Reach {
    const normal = this.pointsTo.normalise(raw);
    const address = { ...normal, member: this.pointsTo.memberOf(normal) };
    const { targets: roots, numbers } = this.pointsTo.of(address.root);
    const targets = [...this.pointsTo.targetsOf(address)].map(([object, pointee]) => {
      const end = Math.min(this.sizes.get(object)!, pointee.within.end);
      const at = clip(pointee, Math.max(0, pointee.within.start), end - bytes);
      const rootAt = roots.get(object)!;
      const header = this.sparesHeaders && at && pointee.low < 0 ? headerOf(object.type) : 0;
      const startsInside = isExact(rootAt) && rootAt.low + address.offset < header;
      const behind = at && at.low < header && !startsInside && clip(at, header, Infinity);
      return { object, rootAt, at: behind || at, header: behind ? header : 0, end };
    });
    return { address, numbers, targets };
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
  piecesOf({ at, end }: Target, length: Term, grain: number): Offsets | undefined {
    if (!at) return undefined;
    const { low, high } = this.#lengths(length);
    const last = Math.min(low < 0 ? Infinity : at.high + high, end) - grain;
    return clip(offsets(-Infinity, Infinity, grain, 0), at.low, last);
  }

  #lengths(length: Term): Offsets {
    const { targets, numbers = ANY } = this.pointsTo.of(length);
    return targets.size > 0 ? ANY : numbers;
  }
}
