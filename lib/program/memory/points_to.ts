// Finds where each variable can point: to which objects, and at which offsets in them. Inlining
// makes it sensitive to calls; it ignores the order of steps. Integers carry pointers too.

import { toSigned } from "../../term/bits.ts";
import { boundsOf } from "../../term/rewrite/bounds.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { variablesIn } from "../flow/variables.ts";
import { isMemoryStep, type Step } from "../steps.ts";
import type { Address, Index } from "./address.ts";
import type { MemoryObject } from "./object.ts";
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

export type Targets = ReadonlyMap<MemoryObject, Offsets>;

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

const NOWHERE: Targets = new Map();
const NOTHING: Possible = { targets: NOWHERE, numbers: undefined };
const ANY_NUMBER: Possible = { targets: NOWHERE, numbers: ANY };
/** From this pass on, a bound that still moves is dropped. */
const WIDENING_PASS = 3;
const LONG_COPY = 64;

function joinTargets(a: Targets, b: Targets, widen: boolean = false): Targets {
  if (a.size === 0) return b.size === 0 ? a : b;
  let joined: Map<MemoryObject, Offsets> | undefined;
  for (const [object, at] of b) {
    const before = a.get(object), after = before ? join(before, at, widen) : at;
    if (after !== before) (joined ??= new Map(a)).set(object, after);
  }
  return joined ?? a;
}

function joinPossible(a: Possible, b: Possible, widen: boolean = false): Possible {
  const targets = joinTargets(a.targets, b.targets, widen);
  const numbers = a.numbers && b.numbers
    ? join(a.numbers, b.numbers, widen)
    : a.numbers ?? b.numbers;
  return targets === a.targets && numbers === a.numbers ? a : { targets, numbers };
}

function moved(targets: Targets, by: Offsets | undefined): Targets {
  if (!by || targets.size === 0) return NOWHERE;
  return new Map([...targets].map(([object, at]) => [object, plus(at, by)]));
}

/** What is left of `numbers` in `width` bits: if they may wrap, only their low bits. */
function wrapped(numbers: Offsets, width: number, least: number = -(2 ** (width - 1))): Offsets {
  if (numbers.low >= least && numbers.high < 2 ** (width - 1)) return numbers;
  const modulus = gcd(numbers.modulus, 2 ** Math.min(width, 30));
  return offsets(-Infinity, Infinity, modulus, numbers.residue);
}

/** The signed values that the shape of `term` allows. */
export function rangeOf(term: Term): Offsets {
  const [low, high] = boundsOf(term, true).map(Number);
  // A bound that only says "any int" must not pass for knowledge.
  return offsets(low <= -(2 ** 31) ? -Infinity : low, high >= 2 ** 31 - 1 ? Infinity : high, 1, 0);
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
  if (term.op === "and" || term.op === "urem") {
    return rangeOf(term).low >= 0 && rangeOf(term).high < 2 ** (pointerBits / 2);
  }
  return (term.op === "zext" || term.op === "sext" ? term.args[0] : term).width < pointerBits;
}

/** Whether `term` is a quotient, which a product can turn back into an aligned pointer. */
function isQuotient({ op, args: [inner] }: Term): boolean {
  return op === "udiv" || (op === "zext" && inner.op === "extract" && inner.parameter > 0);
}

export class PointsTo {
  readonly variables = new Map<Term, Possible>();
  readonly contents = new Map<MemoryObject, Map<string, Content>>();
  #terms = new Map<Term, Possible>();
  /** The variables and the objects whose values have grown in this pass. */
  #grown = new Set<Term | MemoryObject>();
  #widen: boolean = false;

  constructor(steps: readonly Step[], readonly pointerBits: number) {
    const relevant = steps.filter((step) => isMemoryStep(step) || "variable" in step);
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
    }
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
    let { root, offset, indices, field } = address;
    const points = (term: Term): boolean =>
      this.of(term).targets.size > 0 && !isNarrow(term, this.pointerBits);
    const carrier = points(root)
      ? undefined
      : indices.find(({ term, scale }) => scale === 1 && points(term));
    if (carrier) {
      indices = indices.map((index) => index === carrier ? { term: root, scale: 1 } : index);
      [root, field] = [carrier.term, undefined];
    }
    while (root.op === "add" || root.op === "sub") {
      const side = root.op === "add" && points(root.args[1]) ? 1 : 0, other = root.args[1 - side];
      if (!points(root.args[side]) || points(other)) break;
      const index = asIndex(other, root.op === "add" ? 1 : -1), shift = rangeOf(other);
      if (other.op === "const" && isExact(shift)) {
        offset += shift.low;
        field &&= { start: field.start + shift.low, end: field.end + shift.low };
      } else [indices, field] = [[...indices, index], undefined];
      root = root.args[side];
    }
    return { root, offset, indices, field };
  }

  /** The offsets from its root that `address` can have. */
  displacementOf({ offset, indices, field }: Address): Offsets {
    const all = indices.reduce((sum, index) => plus(sum, offsetsOfIndex(index)), exactly(offset));
    return field && indices.length > 0 ? clip(all, field.start, field.end) ?? all : all;
  }

  /** The pointers that `bytes` bytes at `at` in `object` may hold, whole or in part. */
  heldAt(object: MemoryObject, at: Offsets, bytes: number): Targets {
    let held = NOWHERE;
    for (const content of this.contents.get(object)?.values() ?? []) {
      const distance = clip(plus(at, times(content.at, -1)), 1 - bytes, content.bytes - 1);
      if (distance) held = joinTargets(held, content.targets);
    }
    return held;
  }

  #targetsOf(raw: Address): Targets {
    const address = this.normalise(raw);
    return moved(this.of(address.root).targets, this.displacementOf(address));
  }

  #compute(term: Term, [a, b, c, d]: readonly Possible[]): Possible {
    const { width } = term;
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
        const targets = isQuotient(term.args[0]) ? moved(a.targets, ANY) : NOWHERE;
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
    return { targets: moved(inside, ANY), numbers: ANY };
  }

  #sum(term: Term, a: Possible, b: Possible): Possible {
    const sign = term.op === "add" ? 1 : -1;
    // Pointer arithmetic does not wrap, so an element size that is no power of two counts too.
    const step = (arg: Term, { numbers }: Possible, sign: number): Offsets | undefined => {
      if (!numbers || isExact(numbers)) return numbers && times(numbers, sign);
      const shaped = offsetsOfIndex(asIndex(arg, sign));
      return shaped.modulus === 1 && numbers.modulus > 1 ? times(numbers, sign) : shaped;
    };
    const isDifference = sign < 0 && b.targets.size > 0;
    const targets = isDifference ? NOWHERE : joinTargets(
      moved(a.targets, step(term.args[1], b, sign)),
      moved(b.targets, step(term.args[0], a, 1)),
    );
    if (b.targets.size > 0 && (sign < 0 || a.targets.size > 0)) {
      return {
        targets: sign < 0 ? targets : moved(joinTargets(a.targets, b.targets), ANY),
        numbers: ANY,
      };
    }
    const sum = a.numbers && b.numbers && plus(a.numbers, times(b.numbers, sign));
    return { targets, numbers: sum && wrapped(sum, term.width) };
  }

  #apply(step: Step): void {
    switch (step.kind) {
      case "assign":
        return this.#assign(step.variable, this.of(step.value));
      case "input":
      case "measure":
        return this.#assign(step.variable, ANY_NUMBER);
      case "create": {
        const { object, variable } = step;
        this.#assign(variable, { targets: new Map([[object, exactly(0)]]), numbers: undefined });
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
