// Cubes: conjunctions of literals, which stand for sets of states.

import type { Literal } from "../../circuit/aig.ts";

/** Literals of a place's atoms, in ascending order. */
export type Cube = readonly Literal[];

export function toCube(literals: Iterable<Literal>): Cube {
  return [...literals].sort((a, b) => a - b);
}

/** A hash such that a cube's bits are among those of any cube with more literals. */
export function signatureOf(cube: Cube): number {
  let signature = 0;
  for (const literal of cube) signature |= 1 << (Math.imul(literal, 0x9e3779b1) >>> 27);
  return signature;
}

/** Whether every literal of `general` is in `specific`. */
export function subsumes(general: Cube, specific: Cube): boolean {
  let at = 0;
  for (const literal of general) {
    while (at < specific.length && specific[at] < literal) at++;
    if (at === specific.length || specific[at++] !== literal) return false;
  }
  return true;
}
