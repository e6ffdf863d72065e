// Sets of places that a pointer may hold: objects, offsets in them, and the member arrays that it
// keeps to.

import type { Span } from "../address.ts";
import type { MemoryObject } from "../object.ts";
import { ANY, exactly, join, type Offsets, plus } from "./offsets.ts";

/** The offsets of a pointer in one object. */
export interface Pointee extends Offsets {
  /** No valid access through it leaves these bytes. */
  readonly within: Span;
  /** The size of the smallest member that it may be held to; `Infinity` if there is none. */
  readonly least: number;
  /** Whether it is held to just the bytes of `within` in every run, so that it needs no shadow. */
  readonly isSettled: boolean;
}

export type Targets = ReadonlyMap<MemoryObject, Pointee>;

export const NOWHERE: Targets = new Map();
export const EVERYWHERE: Span = { start: -Infinity, end: Infinity };

export function pointingTo(object: MemoryObject): Targets {
  return new Map([[object, {
    ...exactly(0),
    within: EVERYWHERE,
    least: Infinity,
    isSettled: true,
  }]]);
}

/** Whether one of these pointers may be held to a member. */
export function someBounded(targets: Targets): boolean {
  return targets.values().some(({ least }) => least < Infinity);
}

/** Whether the object that one of these pointers is in tells which member it is held to. */
export function allSettled(targets: Targets): boolean {
  return targets.values().every(({ isSettled }) => isSettled);
}

function joinPointees(a: Pointee, b: Pointee, widen: boolean): Pointee {
  const at = join(a, b, widen), { start, end } = b.within;
  const within = start >= a.within.start && end <= a.within.end
    ? a.within
    : widen
    ? EVERYWHERE
    : { start: Math.min(start, a.within.start), end: Math.max(end, a.within.end) };
  const least = Math.min(a.least, b.least);
  const isSettled = a.isSettled && b.isSettled && start === a.within.start && end === a.within.end;
  const isSame = at === a && within === a.within && least === a.least && isSettled === a.isSettled;
  return isSame ? a : { ...at, within, least, isSettled };
}

/** The least set with both; `a` itself if that is it. With `widen`, a bound that moves is dropped. */
export function joinTargets(a: Targets, b: Targets, widen: boolean = false): Targets {
  if (a.size === 0) return b.size === 0 ? a : b;
  let joined: Map<MemoryObject, Pointee> | undefined;
  for (const [object, at] of b) {
    const before = a.get(object), after = before ? joinPointees(before, at, widen) : at;
    if (after !== before) (joined ??= new Map(a)).set(object, after);
  }
  return joined ?? a;
}

function mapped(targets: Targets, change: (pointee: Pointee) => Pointee): Targets {
  if (targets.size === 0) return NOWHERE;
  return new Map([...targets].map(([object, pointee]) => [object, change(pointee)]));
}

export function moved(targets: Targets, by: Offsets | undefined): Targets {
  return by ? mapped(targets, (pointee) => ({ ...pointee, ...plus(pointee, by) })) : NOWHERE;
}

/** The same pointers, which may have lost their members on the way. */
export function unbounded(targets: Targets): Targets {
  if (!someBounded(targets)) return targets;
  return mapped(
    targets,
    (pointee) => ({ ...pointee, within: EVERYWHERE, isSettled: pointee.least === Infinity }),
  );
}

/** Any places in the same objects. */
export function scattered(targets: Targets): Targets {
  return mapped(
    targets,
    ({ least }) => ({ ...ANY, within: EVERYWHERE, least, isSettled: least === Infinity }),
  );
}
