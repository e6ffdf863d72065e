// Finds where each variable can point: to which objects, and at which offsets in them. Inlining
// makes it sensitive to calls; it ignores the order of steps. Integers carry pointers too.

import { toSigned } from "../../../term/bits.ts";
import { boundsOf } from "../../../term/rewrite/bounds.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import { variablesIn } from "../../flow/variables.ts";
import type { Node } from "../../graph.ts";
import { isMemoryStep, type Step } from "../../steps.ts";
import { type Address, type Extent, type Index, type Member, startOf } from "../address.ts";
import { isPool, type MemoryObject } from "../object.ts";
import {
  ANY,
  clip,
  exactly,
  gcd,
  isExact,
  join,
  type Offsets,
  offsets,
  plus,
  times,
} from "./offsets.ts";
import {
  EVERYWHERE,
  joinTargets,
  moved,
  NOWHERE,
  pointingTo,
  scattered,
  type Targets,
  unbounded,
} from "./targets.ts";

/** What a term can be: a pointer into one of `targets`, or one of the signed `numbers`. */
export interface Possible {
  readonly targets: Targets;
  readonly numbers: Offsets | undefined;
}

/** Pointers, or pieces of them, that `bytes` bytes at one of the offsets `at` may hold. */
export interface Content {
  readonly at: Offsets;
  readonly bytes: number;
  readonly targets: Targets;
}

const NOTHING: Possible = { targets: NOWHERE, numbers: undefined };
const ANY_NUMBER: Possible = { targets: NOWHERE, numbers: ANY };
/** From this pass on, a bound that still moves is dropped. */
const WIDENING_PASS = 3;
const LONG_COPY = 64;

function joinPossible(a: Possible, b: Possible, widen: boolean = false): Possible {
  const targets = joinTargets(a.targets, b.targets, widen);
  const numbers = a.numbers && b.numbers
    ? join(a.numbers, b.numbers, widen)
    : a.numbers ?? b.numbers;
  return targets === a.targets && numbers === a.numbers ? a : { targets, numbers };
}

/** What is left of `numbers` in `width` bits: if they may wrap, only their low bits. */
function wrapped(numbers: Offsets, width: number, least: number = -(2 ** (width - 1))): Offsets {
  if (numbers.low >= least && numbers.high < 2 ** (width - 1)) return numbers;
  const modulus = gcd(numbers.modulus, 2 ** Math.min(width, 30));
  return offsets(-Infinity, Infinity, modulus, numbers.residue);
}

/** The signed values that the shape of `term` allows. */
export function rangeOf(term: Term): Offsets {
  const bounds = boundsOf(term, true), low = Number(bounds.low), high = Number(bounds.high);
  // A bound that only says "any int" must not pass for knowledge.
  return offsets(low <= -(2 ** 31) ? -Infinity : low, high >= 2 ** 31 - 1 ? Infinity : high, 1, 0);
}

/** The offsets from its root that `address` can have. */
export function displacementOf({ offset, indices }: Address): Offsets {
  return indices.reduce((sum, index) => plus(sum, offsetsOfIndex(index)), exactly(offset));
}

function offsetsOfIndex({ term, scale, count }: Index): Offsets {
  const range = rangeOf(term);
  return times(count === undefined ? range : clip(range, 0, count - 1) ?? exactly(0), scale);
}

/** A product with a constant as an index, and any other term as an index of bytes. */
function asIndex(term: Term, sign: number): Index {
  const factor = term.op === "mul" && term.args[1].op === "const"
    ? Number(toSigned(term.args[1].value, term.width))
    : Infinity;
  return Math.abs(factor) < 2 ** 40
    ? { term: term.args[0], scale: sign * factor }
    : { term, scale: sign };
}

/** Whether `term` plainly has too few bits to be a pointer. */
function isNarrow(term: Term, pointerBits: number): boolean {
  return (term.op === "zext" || term.op === "sext" ? term.args[0] : term).width < pointerBits;
}

/** Whether `term` keeps only a few low bits of its operand, as a test of a tag does. */
export function keepsLowBits(term: Term): boolean {
  if (term.op === "extract") return term.parameter === 0 && term.width < 8;
  return term.op === "urem" || (term.op === "and" && boundsOf(term, false).high < 255n);
}

export class PointsTo {
  readonly variables = new Map<Term, Possible>();
  readonly contents = new Map<MemoryObject, Map<string, Content>>();
  #terms = new Map<Term, Possible>();
  /** The variables and the objects whose values have grown in this pass. */
  #grown = new Set<Term | MemoryObject>();
  #widen: boolean = false;

  /** @param exposed The objects that stay the targets even of products and differences. */
  constructor(
    order: readonly Node[],
    readonly pointerBits: number,
    readonly exposed: ReadonlySet<MemoryObject> = new Set(),
  ) {
    const steps = order.flatMap((node) => node.steps);
    const relevant = steps.filter((step) => isMemoryStep(step) || "variable" in step);
    const guesses = this.#guessesIn(order, steps);
    for (let pass = 0; pass === 0 || this.#grown.size > 0; pass++) {
      const before = this.#grown, grown = this.#grown = new Set();
      const isNew = (variable: Term): boolean => before.has(variable) || grown.has(variable);
      this.#widen = pass >= WIDENING_PASS;
      this.#terms = new Map();
      for (const step of relevant) {
        if (pass === 0 || step.kind !== "assign" || variablesIn(step.value).some(isNew)) {
          this.#apply(step);
        }
      }
      for (const [input, known] of guesses) {
        this.#assign(input, { targets: unbounded(this.of(known).targets), numbers: ANY });
      }
    }
  }

  /** A pointer that is an input, and is found to equal another, points where that one does. */
  #guessesIn(order: readonly Node[], steps: readonly Step[]): (readonly [Term, Term])[] {
    const inputs = new Set<Term>();
    // Harnesses for CBMC leave a variable uninitialised, and then assume what it is.
    const assumed = new Set(
      steps.flatMap((step) =>
        step.kind === "assume" && step.position ? variablesIn(step.condition) : []
      ),
    );
    for (const step of steps) {
      const isGiven = step.kind === "input" &&
        (step.origin.source === "call" || assumed.has(step.variable)) &&
        step.origin.interpretation === "pointer";
      if (isGiven || (step.kind === "assign" && inputs.has(step.value))) inputs.add(step.variable);
    }
    if (inputs.size === 0) return [];
    const conditions = [...order.flatMap(({ edges }) => edges), ...steps]
      .flatMap((test) => "condition" in test ? [test.condition] : []);
    return postOrder(conditions).flatMap(({ op, args: [a, b] }) =>
      op === "eq" ? ([[a, b], [b, a]] as const).filter(([side]) => inputs.has(side)) : []
    );
  }

  of(root: Term): Possible {
    const known = (term: Term): Possible | undefined =>
      term.op === "var" ? this.variables.get(term) ?? NOTHING : this.#terms.get(term);
    if (!known(root)) {
      const isLeaf = (term: Term): boolean =>
        term.op === "var" || term.width === 1 || this.#terms.has(term);
      for (const term of postOrder([root], isLeaf)) {
        this.#terms.set(
          term,
          this.#compute(term, term.args.map((arg) => known(arg) ?? ANY_NUMBER)),
        );
      }
    }
    return known(root) ?? ANY_NUMBER;
  }

  /** The same address with a root that holds the pointer and nothing that is added to it. */
  normalise(address: Address): Address {
    let { root, offset, indices } = address;
    const points = (term: Term): boolean =>
      this.of(term).targets.size > 0 && !isNarrow(term, this.pointerBits);
    const carrier = points(root)
      ? undefined
      : indices.find(({ term, scale }) => scale === 1 && points(term));
    if (carrier) {
      indices = indices.map((index) => index === carrier ? { term: root, scale: 1 } : index);
      address = { root: root = carrier.term, offset, indices };
    }
    while (root.op === "add" || root.op === "sub") {
      const side = root.op === "add" && points(root.args[1]) ? 1 : 0, other = root.args[1 - side];
      if (!points(root.args[side]) || points(other)) break;
      const shift = rangeOf(other);
      if (other.op === "const" && isExact(shift)) offset += shift.low;
      else indices = [asIndex(other, root.op === "add" ? 1 : -1), ...indices];
      root = root.args[side];
    }
    const moved = <T extends Extent>(extent: T | undefined): T | undefined =>
      extent && {
        ...extent,
        offset: extent.offset + offset - address.offset,
        depth: extent.depth + indices.length - address.indices.length,
      };
    const member = moved(address.member), container = moved(address.container);
    return { root, offset, indices, member, container };
  }

  /** Where `address`, in normal form, can point, and which members it then stays in. */
  targetsOf(address: Address): Targets {
    const { root, container } = address, { targets } = this.of(root);
    const member = this.memberOf(address), displacement = displacementOf(address);
    const memberAt = member && displacementOf(startOf(address, member));
    return new Map([...targets].map(([object, from]) => {
      let { within, least, isSettled } = from;
      if (container && container.size > least) [within, isSettled] = [EVERYWHERE, false];
      if (memberAt) {
        const start = Math.max(within.start, from.low + memberAt.low);
        within = { start, end: Math.min(within.end, from.high + memberAt.high + member.size) };
        least = Math.min(least, member.size);
        isSettled &&= isExact(from) && isExact(memberAt) && within.start <= within.end;
      }
      return [object, { ...plus(from, displacement), within, least, isSettled }];
    }));
  }

  /** The member that `address` must stay in, if that holds wherever its root points. */
  memberOf({ root, member }: Address): Member | undefined {
    return member?.isTrailing && [...this.of(root).targets.keys()].some(isPool)
      ? undefined
      : member;
  }

  /** The pointers that `bytes` bytes at `at` in `object` may hold, whole or in part. */
  heldAt(object: MemoryObject, at: Offsets, bytes: number): Targets {
    let held = NOWHERE;
    for (const content of this.contents.get(object)?.values() ?? []) {
      const distance = clip(plus(at, times(content.at, -1)), 1 - bytes, content.bytes - 1);
      if (!distance) continue;
      const isWhole = bytes === content.bytes && isExact(distance) && distance.low === 0;
      held = joinTargets(held, isWhole ? content.targets : unbounded(content.targets));
    }
    return held;
  }

  #targetsOf(raw: Address): ReadonlyMap<MemoryObject, Offsets> {
    const targets = this.targetsOf(this.normalise(raw));
    return new Map([...targets].flatMap(([object, pointee]) => {
      const at = clip(pointee, pointee.within.start, pointee.within.end);
      return at ? [[object, at] as const] : [];
    }));
  }

  #exposedAmong(targets: Targets): Targets {
    return scattered(new Map([...targets].filter(([object]) => this.exposed.has(object))));
  }

  #compute(term: Term, [a, b, c, d]: readonly Possible[]): Possible {
    const { width } = term;
    if (keepsLowBits(term)) return ANY_NUMBER;
    switch (term.op) {
      case "const":
        return { targets: NOWHERE, numbers: exactly(Number(toSigned(term.value, width))) };
      case "ite":
        return joinPossible(b, c);
      case "filled":
      case "select":
      case "sext":
        return a;
      case "store":
        return joinPossible(a, c);
      case "splice":
        return joinPossible(a, d);
      case "add":
      case "sub": {
        // A narrow number may be read from where pieces of pointers can be, and still be a number.
        const [x, y] = [a, b].map((side, i) =>
          side.targets.size > 0 && isNarrow(term.args[i], this.pointerBits) ? ANY_NUMBER : side
        );
        return this.#sum(term, x, y);
      }
      case "mul": {
        const { scale } = asIndex(term, 1),
          factor = scale === 1 ? ANY : a.numbers && times(a.numbers, scale);
        const numbers = a.targets.size > 0 ? times(ANY, scale) : factor;
        const targets = this.#exposedAmong(joinTargets(a.targets, b.targets));
        return { targets, numbers: numbers && wrapped(numbers, width) };
      }
      case "zext":
        return { ...a, numbers: a.numbers && wrapped(a.numbers, term.args[0].width, 0) };
      case "extract":
        if (term.parameter > 0 || width < this.pointerBits) break;
        return { ...a, numbers: a.numbers && wrapped(a.numbers, width) };
    }
    const inside = [a, b, c].reduce(
      (all, arg) => joinTargets(all, arg?.targets ?? NOWHERE),
      NOWHERE,
    );
    return { targets: scattered(inside), numbers: ANY };
  }

  #sum(term: Term, a: Possible, b: Possible): Possible {
    const sign = term.op === "add" ? 1 : -1;
    // Pointer arithmetic does not wrap, so an element size that is no power of two counts too.
    const step = (arg: Term, { numbers }: Possible, sign: number): Offsets | undefined => {
      if (!numbers || isExact(numbers)) return numbers && times(numbers, sign);
      const shaped = offsetsOfIndex(asIndex(arg, sign));
      return shaped.modulus === 1 && numbers.modulus > 1 ? times(numbers, sign) : shaped;
    };
    if (b.targets.size > 0 && (sign < 0 || a.targets.size > 0)) {
      const both = joinTargets(a.targets, b.targets), [first] = both.keys();
      const isLength = both.size === 1 && a.targets.size === 1 && !first.nests;
      const targets = sign > 0 ? scattered(both) : isLength ? NOWHERE : this.#exposedAmong(both);
      return { targets, numbers: ANY };
    }
    const targets = joinTargets(
      moved(a.targets, step(term.args[1], b, sign)),
      moved(b.targets, step(term.args[0], a, 1)),
    );
    const sum = a.numbers && b.numbers && plus(a.numbers, times(b.numbers, sign));
    return { targets, numbers: sum && wrapped(sum, term.width) };
  }

  #apply(step: Step): void {
    switch (step.kind) {
      case "assign":
        return this.#assign(step.variable, this.of(step.value));
      case "bind": {
        const address = this.normalise(step.to), { numbers } = this.of(address.root);
        const targets = this.targetsOf(address);
        return this.#assign(step.variable, { targets, numbers: numbers && ANY });
      }
      case "input":
      case "inspect":
      case "measure":
        return this.#assign(step.variable, ANY_NUMBER);
      case "create": {
        const { object, variable } = step;
        this.#assign(variable, { targets: pointingTo(object), numbers: undefined });
        for (const { offset, value } of typeof object.content === "string" ? [] : object.content) {
          if (value.op === "const") continue;
          this.#hold(object, {
            at: exactly(offset),
            bytes: value.width / 8,
            targets: this.of(value).targets,
          });
        }
        return;
      }
      case "load":
        for (const [object, at] of this.#targetsOf(step.from)) {
          const targets = this.heldAt(object, at, step.variable.width / 8);
          this.#assign(step.variable, { targets, numbers: ANY });
        }
        return this.#assign(step.variable, ANY_NUMBER);
      case "store": {
        const { targets } = this.of(step.value), bytes = step.value.width / 8;
        if (targets.size === 0) return;
        for (const [object, at] of this.#targetsOf(step.to)) {
          this.#hold(object, { at, bytes, targets });
        }
        return;
      }
      case "copy":
        return this.#copy(step);
    }
  }

  #copy({ from, to, length }: Step & { kind: "copy" }): void {
    const most = length.op === "const" ? Number(length.value) : Infinity;
    for (const [source, fromAt] of this.#targetsOf(from)) {
      for (const content of [...this.contents.get(source)?.values() ?? []]) {
        const within = clip(plus(content.at, times(fromAt, -1)), 1 - content.bytes, most - 1);
        if (!within) continue;
        for (const [object, toAt] of this.#targetsOf(to)) {
          // A copy within one object would move its contents on and on, by one offset each pass.
          const drift = object === source ? plus(toAt, times(fromAt, -1)) : exactly(0);
          const spread = offsets(-Infinity, Infinity, gcd(drift.modulus, drift.residue) || 1, 0);
          const at = plus(within, toAt), isLong = object === source && most > LONG_COPY;
          this.#hold(object, { ...content, at: isLong ? plus(at, spread) : at });
        }
      }
    }
  }

  #assign(variable: Term, value: Possible): void {
    const before = this.variables.get(variable) ?? NOTHING;
    const after = joinPossible(before, value, this.#widen);
    if (after === before) return;
    this.variables.set(variable, after);
    this.#grown.add(variable);
  }

  #hold(object: MemoryObject, content: Content): void {
    const contents = this.contents.get(object) ?? new Map<string, Content>();
    const { bytes, at: { modulus, residue } } = content, key = `${bytes} ${modulus} ${residue}`;
    const before = contents.get(key);
    const at = before ? join(before.at, content.at, this.#widen) : content.at;
    const targets = joinTargets(before?.targets ?? NOWHERE, content.targets, this.#widen);
    if (targets.size === 0 || (at === before?.at && targets === before.targets)) return;
    this.contents.set(object, contents.set(key, { at, bytes, targets }));
    this.#grown.add(object);
  }
}
