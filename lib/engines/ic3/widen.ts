// Lifts a lemma from bits to words. Left to itself, IC3 learns "x is 50 here" as 32 lemmas with one
// bit each, and "x equals y" as 64. When a word's bits keep turning up, the bits of a new lemma are
// replaced by a comparison that covers them and their like, if the lemma still holds.

import { type Bits, type Literal, numberOf } from "../../circuit/aig.ts";
import type { Task } from "../../support/task.ts";
import { constant, ne, ult } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { type Cube, toCube } from "./cube.ts";
import { entry } from "./generalize.ts";
import { Edge, type Site } from "./graph.ts";

/** Narrower words cost few lemmas anyway. */
const MIN_WIDTH = 5;
/** A word without credit is tried again after this many lemmas. */
const RETRY = 8;

/** A cube that takes in `cube` and that no step enters at `level` either. */
export function* widen(site: Site, cube: Cube, level: number): Task<Cube> {
  const bitsOf = Map.groupBy(cube, (literal) => site.place.atoms.get(literal >> 1)!.word);
  const words = [...bitsOf.keys()].filter(({ width }) => width >= MIN_WIDTH);
  for (const word of words) {
    const record = site.widenings.get(word) ?? { seen: 0, credit: 2 };
    site.widenings.set(word, record);
    const own = bitsOf.get(word)!.filter((literal) => cube.includes(literal));
    if (own.length === 0 || ++record.seen === 1) continue;
    if (record.credit <= 0 && record.seen % RETRY !== 0) continue;
    const rest = cube.filter((literal) => !own.includes(literal));
    const wider = (yield* asDifference(site, rest, own, level)) ??
      (yield* asComparison(site, rest, own, level));
    record.credit = wider ? Math.max(0, record.credit) + 2 : record.credit - 1;
    cube = wider ?? cube;
  }
  return cube;
}

/** The part of `rest` and `condition` that no step enters, if there is one. */
function* blocked(site: Site, rest: Cube, condition: Term, level: number): Task<Cube | undefined> {
  const literal = site.place.atomFor(condition);
  if (literal === undefined || rest.includes(literal ^ 1)) return undefined;
  const result = yield* entry(site, toCube(new Set([...rest, literal])), level);
  return result instanceof Edge ? undefined : result;
}

/** A bit that is set in one word and clear in another may stand for the words being different. */
function* asDifference(site: Site, rest: Cube, own: Bits, level: number): Task<Cube | undefined> {
  const atomOf = (literal: Literal) => site.place.atoms.get(literal >> 1)!;
  for (const literal of own) {
    const { word, bit } = atomOf(literal);
    const partner = rest.find((other) =>
      atomOf(other).bit === bit && atomOf(other).word.width === word.width && (other ^ literal) & 1
    );
    if (partner === undefined) continue;
    const other = atomOf(partner).word;
    return yield* blocked(
      site,
      rest.filter((l) => atomOf(l).word !== other),
      ne(word, other),
      level,
    );
  }
  return undefined;
}

/** The bits `own` may stand for the word not having its one value, or for its being large. */
function* asComparison(site: Site, rest: Cube, own: Bits, level: number): Task<Cube | undefined> {
  const { place } = site, { word } = place.atoms.get(own[0] >> 1)!;
  const bits = Array.from({ length: word.width }, (_, bit) => place.literal(word, bit));
  const witness = yield* entry(site, rest, level, bits);
  if (!(witness instanceof Edge)) return witness;
  const isSet = (bit: Literal): boolean => witness.source.frames.holds(witness.before(bit));
  if (own.every(isSet)) return undefined;
  const value = numberOf(bits, isSet);
  const single = yield* blocked(site, rest, ne(word, constant(value, word.width)), level);
  if (single) return single;
  // The least value that the cube allows, and then lower bounds while they hold.
  const least = numberOf(bits, (bit) => own.includes(bit));
  let best: Cube | undefined;
  for (let low = value, high = least; low < high;) {
    const bound = best
      ? 1n << BigInt((low.toString(2).length + high.toString(2).length >> 1) - 1)
      : high;
    if (best && (bound <= low || bound >= high)) break;
    const above = yield* blocked(site, rest, ult(constant(bound - 1n, word.width), word), level);
    if (above) [best, high] = [above, bound];
    else if (best) low = 2n * bound - 1n;
    else break;
  }
  return best;
}
