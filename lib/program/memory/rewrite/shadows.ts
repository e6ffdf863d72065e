// Shadow values, which travel with the bits that they describe, through variables and memory. Each
// kind is a plane: a twin for each variable and cell that can hold one, and zero for the others.

import { add, and, constant, filled, mul, not, or, rebuild } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import { variablesIn } from "../../flow/variables.ts";
import type { Step } from "../../steps.ts";
import { allSettled, someBounded } from "../analysis/targets.ts";
import { Instance } from "../layout/instance.ts";
import type { Plan } from "../layout/plan.ts";
import type { MemoryObject } from "../object.ts";
import type { Candidate } from "./candidates.ts";

/** A variable or array like `term` with `bit` in every place. */
export function uniform({ width, indexWidth }: Term, bit: 0 | 1): Term {
  const value = constant(-bit, width);
  return indexWidth > 0 ? filled(value, indexWidth) : value;
}

/** The shadow of an operation that computes, given those of its operands. */
type Rule = (term: Term, shadows: readonly Term[]) => Term;

interface Meaning {
  readonly rule: Rule;
  /** Whether all bits of a term have a 1 in every run. */
  readonly isSet?: (term: Term) => boolean;
  /** Whether all bits of an object start with a 1. */
  readonly startsSet?: (object: MemoryObject) => boolean;
}

/** By the operations that only move bits, which of their operands those come from. */
const MOVED: Partial<Record<Term["op"], readonly number[]>> = {
  concat: [0, 1],
  extract: [0],
  zext: [0],
  sext: [0],
  ite: [1, 2],
  filled: [0],
  select: [0],
  store: [0, 2],
  splice: [0, 3],
};

export class Plane {
  readonly twins = new Map<Term, Term>();
  readonly #shadows = new Map<Term, Term>();
  readonly #instances = new Map<Instance, Instance>();

  constructor(
    readonly plan: Plan,
    variables: Iterable<Term>,
    readonly objects: ReadonlySet<MemoryObject>,
    readonly meaning: Meaning,
  ) {
    for (const variable of variables) this.twins.set(variable, this.#twinOf(variable));
  }

  of(root: Term): Term {
    for (const term of postOrder([root], (term) => this.#shadows.has(term))) {
      const shadows = term.args.map((arg) => this.#shadows.get(arg)!), moved = MOVED[term.op];
      const shadow = this.twins.get(term) ??
        (this.meaning.isSet?.(term)
          ? uniform(term, 1)
          : shadows.every((shadow) => shadow === uniform(shadow, 0))
          ? uniform(term, 0)
          : moved
          ? rebuild(term, term.args.map((arg, i) => moved.includes(i) ? shadows[i] : arg))
          : this.meaning.rule(term, shadows));
      this.#shadows.set(term, shadow);
    }
    return this.#shadows.get(root)!;
  }

  /** The step that gives `variable` this shadow, if it can have one. */
  assign(variable: Term, shadow: () => Term): Step[] {
    const twin = this.twins.get(variable);
    return twin ? [{ kind: "assign", variable: twin, value: shadow() }] : [];
  }

  /** The first value of `variable`, a twin in `object`. */
  initial(object: MemoryObject, variable: Term): Term {
    return uniform(variable, this.meaning.startsSet?.(object) ? 1 : 0);
  }

  /** The shadow of the contents of `instance`. */
  behind(instance: Instance): Instance {
    let twin = this.#instances.get(instance);
    if (twin) return twin;
    const { object, name, shape, geometry, unit, slot } = instance;
    const isFixed = instance.isFixed || !this.objects.has(object);
    const twinOf = (term: Term): Term => isFixed ? this.initial(object, term) : this.#twinOf(term);
    twin = Object.assign(new Instance(object, name, shape, geometry, unit, slot), {
      isFixed,
      cells: instance.cells.map(twinOf),
      columns: instance.columns.map((columns) => columns.map(twinOf)),
    });
    this.#instances.set(instance, twin);
    return twin;
  }

  among(candidates: readonly Candidate[]): Candidate[] {
    return candidates.map((candidate) => ({
      ...candidate,
      instance: this.behind(candidate.instance),
    }));
  }

  #twinOf({ width, indexWidth }: Term): Term {
    return this.plan.context.registry.variable(width, indexWidth);
  }
}

export interface Shadows {
  /** The first address of the member that a pointer keeps to, and the one past its last; or zeros. */
  readonly member?: { readonly start: Plane; readonly end: Plane };
  /** A 1 for each bit that was never written. */
  readonly unwritten?: Plane;
  /** A 1 for each bit that may come from an address. */
  readonly pieces?: Plane;
  readonly planes: readonly Plane[];
}

/** A pointer keeps its member through sums with numbers, and loses it in all else. */
const memberRule: Rule = (term, [a, b]) => {
  if (term.op !== "add" && term.op !== "sub") return uniform(term, 0);
  const zero = uniform(term, 0);
  if (term.op === "sub") return b === zero ? a : zero;
  return a === zero || b === zero ? add(a, b) : zero;
};

/** A mask or a shift leaves some bits out. Other operations have demanded all of theirs. */
const unwrittenRule: Rule = (term, [a, b]) => {
  const [x, y] = term.args;
  switch (term.op) {
    case "not":
      return a;
    case "xor":
      return or(a, b);
    case "and":
      return or(and(a, or(b, y)), and(b, x));
    case "or":
      return or(and(a, or(b, not(y))), and(b, not(x)));
    case "mul":
      // That is how a shift to the left is written.
      return y.op === "const" && (y.value & y.value - 1n) === 0n ? mul(a, y) : uniform(term, 0);
    default:
      return uniform(term, 0);
  }
};

/** The variables that a value which was never written may get to. */
function possiblyUnwritten(steps: readonly Step[]): Set<Term> {
  const found = new Set<Term>(), readers = new Map<Term, Term[]>();
  for (const step of steps) {
    if (step.kind === "load" || (step.kind === "input" && step.origin.source === "uninitialised")) {
      found.add(step.variable);
    }
    for (const read of step.kind === "assign" ? variablesIn(step.value) : []) {
      const { variable } = step as Step & { kind: "assign" };
      if (!readers.get(read)?.push(variable)) readers.set(read, [variable]);
    }
  }
  for (const variable of found) readers.get(variable)?.forEach((reader) => found.add(reader));
  return found;
}

/** Tells the bytes of a pointer from the small numbers that share a union or a pool with it. */
function planePieces(plan: Plan): Plane {
  const { pointsTo } = plan, { variables, contents, pointerBits } = pointsTo;
  const points = (term: Term): boolean => pointsTo.of(term).targets.size > 0;
  const narrow = variables.keys().filter((term) => term.width < pointerBits && points(term));
  return new Plane(plan, narrow, new Set(contents.keys()), {
    rule: (term) => uniform(term, 0),
    isSet: (term) => term.width >= pointerBits && points(term),
    startsSet: ({ content }) =>
      typeof content !== "string" && content.some(({ value }) => points(value)),
  });
}

/** @param looksAtPieces Whether the program computes with what may be a piece of a pointer. */
export function planShadows(plan: Plan, steps: readonly Step[], looksAtPieces: boolean): Shadows {
  const { variables, contents } = plan.pointsTo;
  const isNeeded = variables.values().some(({ targets }) => !allSettled(targets));
  const bounded = variables.keys()
    .filter((key) => isNeeded && someBounded(variables.get(key)!.targets)).toArray();
  const holders = new Set(
    contents.keys().filter((key) =>
      contents.get(key)!.values().some(({ targets }) => someBounded(targets))
    ),
  );
  const [start, end] = [0, 1].map(() => new Plane(plan, bounded, holders, { rule: memberRule }));
  const member = bounded.length > 0 ? { start, end } : undefined;
  const unwritten = steps.some(({ kind }) => kind === "demand")
    ? new Plane(plan, possiblyUnwritten(steps), new Set(plan.instances.keys()), {
      rule: unwrittenRule,
      startsSet: ({ content }) => content === "uninitialised",
    })
    : undefined;
  const pieces = looksAtPieces ? planePieces(plan) : undefined;
  const planes = [member?.start, member?.end, unwritten, pieces].filter((plane) => !!plane);
  return { member, unwritten, pieces, planes };
}

/** The steps that keep the shadows up with `step`, which is not on memory; they go before it. */
export function follow({ planes, unwritten }: Shadows, step: Step): Step[] {
  if (step.kind !== "assign" && step.kind !== "input") return [];
  return planes.flatMap((plane) =>
    plane.assign(step.variable, () => {
      if (step.kind === "assign") return plane.of(step.value);
      const isUnwritten = plane === unwritten && step.origin.source === "uninitialised";
      return uniform(step.variable, isUnwritten ? 1 : 0);
    })
  );
}
