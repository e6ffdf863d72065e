// A pointer into a small array varies in a few bits, yet a solver would search through all 64. This
// finds the bits of such pointers that never change, and writes them as constants at every read.

import { bitLength, mask, trailingZeros } from "../../term/bits.ts";
import { concat, constant, extract } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { postOrder, substitution } from "../../term/walk.ts";
import type { Node } from "../graph.ts";
import { mapTerms, type Step } from "../steps.ts";

interface Bits {
  /** The bits that can be 1, and those that always are. */
  readonly may: bigint;
  readonly must: bigint;
  /** Whether it can be an object's address plus an index, or part of that. */
  readonly isIndexed: boolean;
}

/** A chain of copies longer than this is left alone. */
const MOST_PASSES = 20;

function unknown(width: number): Bits {
  return { may: mask(width), must: 0n, isIndexed: false };
}

function either(a: Bits | undefined, b: Bits | undefined): Bits | undefined {
  if (!a || !b) return a ?? b;
  return { may: a.may | b.may, must: a.must & b.must, isIndexed: a.isIndexed || b.isIndexed };
}

/** The bits between the lowest that `may` has and the highest that `greatest` has. */
function spread(may: bigint, greatest: bigint): bigint {
  return may === 0n ? 0n : mask(bitLength(greatest)) & ~mask(trailingZeros(may));
}

/** `undefined` while some argument has no value yet. */
function bitsOf(
  term: Term,
  args: readonly (Bits | undefined)[],
  isAddress: (term: Term) => boolean,
): Bits | undefined {
  const [a, b, c] = args, all = mask(term.width);
  if (term.op === "const") return { may: term.value, must: term.value, isIndexed: false };
  if (term.op === "ite") return either(b, c);
  if (!["extract", "zext", "concat", "mul", "add"].includes(term.op)) return unknown(term.width);
  if (!a || args.includes(undefined)) return undefined;
  const isIndexed = a.isIndexed || b?.isIndexed === true;
  if (!b) {
    const low = BigInt(term.parameter);
    return { may: a.may >> low & all, must: a.must >> low & all, isIndexed };
  }
  if (term.op === "concat") {
    const low = BigInt(term.args[1].width);
    return { may: a.may << low | b.may, must: a.must << low | b.must, isIndexed };
  }
  if (term.op === "mul") {
    const lowest = a.may & -a.may, other = b.may & -b.may;
    return { may: spread(lowest * other, a.may * b.may) & all, must: 0n, isIndexed: false };
  }
  // Carries stay below the first run of zeros above the bits that vary or overlap.
  const loose = a.may & ~a.must | b.may & ~b.must | a.may & b.may, low = mask(bitLength(loose));
  const carried = spread((a.may | b.may) & low, (a.may & low) + (b.may & low)),
    high = (a.must | b.must) & ~low;
  if ((carried & high) !== 0n) return unknown(term.width);
  return {
    may: (carried | high) & all,
    must: high,
    isIndexed: isIndexed || term.args.some(isAddress),
  };
}

/** `variable` with the constant runs of its bits written out. */
function withConstants(variable: Term, { may, must }: Bits): Term {
  const varies = (bit: number): boolean => ((may ^ must) >> BigInt(bit) & 1n) === 1n,
    pieces: Term[] = [];
  for (let low = 0, high = 1; low < variable.width; low = high++) {
    while (high < variable.width && varies(high) === varies(low)) high++;
    pieces.push(
      varies(low) ? extract(variable, low, high - low) : constant(must >> BigInt(low), high - low),
    );
  }
  return pieces.reduce((low, high) => concat(high, low));
}

/** The bits of each variable, by all that is ever assigned to it; `undefined` if they do not settle. */
function findBits(
  steps: readonly Step[],
  isAddress: (term: Term) => boolean,
): Map<Term, Bits | undefined> | undefined {
  const variables = new Map<Term, Bits | undefined>();
  const assignments = steps.filter((step) => step.kind === "assign").filter(({ value }) =>
    value.indexWidth === 0
  );
  for (const step of steps) {
    if (step.kind === "input") variables.set(step.variable, unknown(step.variable.width));
  }
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const known = new Map<Term, Bits | undefined>();
    const valueOf = (term: Term): Bits | undefined =>
      term.op === "var" ? variables.get(term) : known.get(term);
    let isStable = true;
    for (const { variable, value } of assignments) {
      for (const term of postOrder([value], (term) => term.op === "var" || known.has(term))) {
        known.set(term, bitsOf(term, term.args.map(valueOf), isAddress));
      }
      const before = variables.get(variable), after = either(before, valueOf(value));
      isStable &&= before?.may === after?.may && before?.must === after?.must &&
        before?.isIndexed === after?.isIndexed;
      variables.set(variable, after);
    }
    if (isStable) return variables;
  }
  return undefined;
}

/** @param isAddress Whether a term is the constant address of something. */
export function narrowPointers(order: readonly Node[], isAddress: (term: Term) => boolean): void {
  const narrowed = new Map<Term, Term>();
  for (const [variable, bits] of findBits(order.flatMap(({ steps }) => steps), isAddress) ?? []) {
    if (bits?.isIndexed && (bits.may ^ bits.must) !== mask(variable.width)) {
      narrowed.set(variable, withConstants(variable, bits));
    }
  }
  if (narrowed.size === 0) return;
  const rewrite = substitution(narrowed);
  for (const node of order) {
    node.steps = node.steps.map((step) => mapTerms(step, rewrite));
    node.edges = node.edges.map(({ condition, target }) => ({
      condition: rewrite(condition),
      target,
    }));
  }
}
