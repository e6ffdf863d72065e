// Finds where a program looks at an address. An object lives in a slot that we choose, which is as
// good as any real place while pointers are only moved, stepped and compared within their objects.
// Each other use gets a check, and a run that fails it has the program lowered again, with real
// addresses for the objects that it looked at.

import { mask } from "../../../term/bits.ts";
import {
  allOf,
  and,
  anyOf,
  constant,
  eq,
  FALSE,
  ite,
  not,
  or,
  resize,
  TRUE,
} from "../../../term/build.ts";
import { boundsOf } from "../../../term/rewrite/bounds.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import type { Step } from "../../steps.ts";
import { nullPage } from "../address.ts";
import type { Instance } from "../layout/instance.ts";
import type { Plan } from "../layout/plan.ts";
import { keyOf, type MemoryObject } from "../object.ts";
import type { Plane } from "../rewrite/shadows.ts";
import type { PointsTo } from "./points_to.ts";

/**
 * An operation whose result may depend on where `objects` are: on their `bits`, on how they lie
 * to each other if they are two (`order`), or on whether two that look different can be the same.
 */
export interface Look {
  readonly kind: "bits" | "order" | "identity";
  readonly operands: readonly Term[];
  readonly objects: readonly MemoryObject[];
}

const NONE: readonly Term[] = [];
const MOVES: ReadonlySet<string> = new Set(["ite", "filled", "select", "store", "splice"]);

/** The look that `term` itself takes, if any. */
export function lookOf(term: Term, pointsTo: PointsTo): Look | undefined {
  const { op, args } = term, { pointerBits } = pointsTo;
  if (MOVES.has(op)) return undefined;
  const slotted = (arg: Term): MemoryObject[] =>
    [...pointsTo.of(arg).targets.keys()]
      .filter((object) => object.address === undefined && !pointsTo.exposed.has(object));
  const operands = args.filter((arg) =>
    pointsTo.of(arg).targets.size > 0 && slotted(arg).length > 0
  );
  if (operands.length === 0) return undefined;
  const objects = [...new Set(operands.flatMap(slotted))],
    bits: Look = { kind: "bits", operands, objects };
  const alignment = BigInt(
    objects.reduce((least, { alignment = 1 }) => Math.min(least, alignment), Infinity),
  );
  // Whole bytes may be on their way through a copy; what is done with them counts.
  if (op === "extract") {
    const isAligned = 1n << BigInt(term.parameter + term.width) <= alignment;
    return isAligned || (term.width % 8 === 0 && term.parameter % 8 === 0) ? undefined : bits;
  }
  if (operands.some(({ width }) => width < pointerBits)) return bits;
  const other = args.find((arg) => !operands.includes(arg));
  const literal = other?.op === "const" ? other.value & mask(pointerBits) : undefined;
  switch (op) {
    case "zext":
      return undefined;
    case "add":
      return other ? undefined : bits;
    case "sub":
      return other === args[1] ? undefined : { ...bits, kind: other ? "bits" : "order" };
    case "eq":
      return other ? undefined : { ...bits, kind: "identity" };
    case "ult": {
      if (!other) return { ...bits, kind: "order" };
      const page = BigInt(nullPage(pointerBits));
      const isExtreme = literal !== undefined &&
        (literal < page || literal >= mask(pointerBits) - page);
      return isExtreme ? undefined : bits;
    }
    case "slt":
      return other ? bits : { ...bits, kind: "order" };
    case "and":
    case "or":
    case "xor": {
      // Tags, in the bits that alignment leaves free.
      const keepsHigh = op === "and" && literal !== undefined &&
        (literal ^ mask(pointerBits)) < alignment;
      const isLow = other !== undefined && (literal ?? boundsOf(other, false).high) < alignment;
      return keepsHigh || isLow ? undefined : bits;
    }
    default:
      return bits;
  }
}

export class Looks {
  readonly #looks = new Map<Term, Look>();
  /** By term, the looks anywhere under it. */
  readonly #under = new Map<Term, readonly Term[]>();

  /** @param computed The terms of the graph, which must be known before any object is born. */
  constructor(readonly plan: Plan, computed: readonly Term[]) {
    this.#scan(computed);
    for (const { kind, objects } of this.#looks.values()) {
      if (kind === "identity" && this.#instancesOf(objects).length > 1) {
        for (const object of objects) plan.compared.add(object);
      }
    }
    for (const object of plan.compared) {
      if (object.storage === "static" || (object.storage === "heap" && !plan.freed.has(object))) {
        continue;
      }
      for (const instance of plan.instances.get(object)!) {
        instance.isOverbuilt = plan.context.registry.variable(1);
      }
    }
  }

  /** Whether some look is at a value that is too narrow to be a whole pointer. */
  get atPieces(): boolean {
    return this.#looks.values().some((look) => this.#piecesIn(look).length > 0);
  }

  /** The checks that must pass before `roots` are computed. */
  guards(roots: readonly Term[], pieces: Plane | undefined): Step[] {
    this.#scan(roots);
    const looks = new Set(roots.flatMap((root) => this.#under.get(root)!));
    if (looks.size === 0) return [];
    const unsure = new Map(
      [...looks].map((term) => [term, this.#isUnsure(this.#looks.get(term)!, pieces)]),
    );
    const matters = this.#reaches(roots, unsure);
    return [...looks].flatMap((term): Step[] => {
      const look = this.#looks.get(term)!, fails = and(unsure.get(term)!, matters);
      if (fails === FALSE) return [];
      const exposes = [...new Set(look.objects.map(keyOf))].sort();
      const message = `needs real addresses for ${exposes.join(", ")}`;
      const check = this.plan.context.registry.request(exposes, message, look.objects[0].position);
      return [{ kind: "check", check, fails }];
    });
  }

  /** When one of `roots` is unsure. The other side of `&&`, `||` or `?:` can make a look pointless. */
  #reaches(roots: readonly Term[], unsure: ReadonlyMap<Term, Term>): Term {
    const doubts = new Map<Term, Term>(), doubtOf = (term: Term): Term => doubts.get(term) ?? FALSE;
    let canHide = false;
    for (const term of postOrder(roots, (term) => this.#under.get(term)!.length === 0)) {
      const { op, width, args } = term, inner = args.map(doubtOf);
      let doubt = anyOf(inner);
      if (doubt !== FALSE && (op === "ite" || (width === 1 && (op === "and" || op === "or")))) {
        const isOpen = (i: number): Term => or(inner[i], op === "and" ? args[i] : not(args[i]));
        doubt = op === "ite"
          ? or(inner[0], ite(args[0], inner[1], inner[2]))
          : allOf([doubt, isOpen(0), isOpen(1)]);
        canHide = true;
      }
      doubts.set(term, or(doubt, unsure.get(term) ?? FALSE));
    }
    return canHide ? anyOf(roots.map(doubtOf)) : TRUE;
  }

  #scan(roots: readonly Term[]): void {
    for (const term of postOrder(roots, (term) => this.#under.has(term))) {
      const look = lookOf(term, this.plan.pointsTo),
        inner = term.args.map((arg) => this.#under.get(arg)!);
      if (look) this.#looks.set(term, look);
      const parts = [...inner.filter(({ length }) => length > 0), ...look ? [[term]] : []];
      this.#under.set(term, parts.length > 1 ? [...new Set(parts.flat())] : parts[0] ?? NONE);
    }
  }

  #piecesIn({ operands }: Look): Term[] {
    return operands.filter(({ width }) => width < this.plan.pointsTo.pointerBits);
  }

  #instancesOf(objects: readonly MemoryObject[]): Instance[] {
    return objects.flatMap((object) => this.plan.instances.get(object)!);
  }

  /** When the look would give another result if its objects lay elsewhere. */
  #isUnsure(look: Look, pieces: Plane | undefined): Term {
    const { kind, operands, objects } = look;
    const { plan } = this, { pointerBits } = plan.pointsTo, instances = this.#instancesOf(objects);
    const narrow = this.#piecesIn(look);
    if (narrow.length > 0) {
      if (!pieces || narrow.length < operands.length) return TRUE;
      return anyOf(narrow.map((piece) => not(eq(pieces.of(piece), constant(0, piece.width)))));
    }
    const isAlone = instances.length === 1 &&
      (kind === "identity" || !plan.context.registry.makesPointers);
    if (kind !== "bits" && isAlone) return FALSE;
    const pointers = operands.map((operand) => resize(operand, pointerBits, false));
    const holds = operands.map((operand, i) =>
      plan.pointsTo.of(operand).numbers
        ? anyOf(plan.instancesFor(operand).map((instance) => instance.owns(pointers[i])))
        : TRUE
    );
    if (kind === "bits") return anyOf(holds);
    const doubts = kind === "order"
      ? allOf(pointers.map((pointer) => not(eq(pointer, constant(0, pointerBits)))))
      : and(allOf(holds), anyOf(operands.map((operand, i) => this.#isLoose(operand, pointers[i]))));
    if (doubts === FALSE) return FALSE;
    const together = instances.map((instance) => allOf(pointers.map((at) => instance.owns(at))));
    return allOf([doubts, anyOf(holds), not(anyOf(together))]);
  }

  /** Whether `pointer` is past its object, or in one that is gone, so that it may be in another. */
  #isLoose(operand: Term, pointer: Term): Term {
    const { plan } = this;
    return anyOf([...plan.pointsTo.of(operand).targets].flatMap(([object, { low, high }]) => {
      const size = plan.sizes.get(object)!;
      const isInside = low >= 0 && (high === 0 || (size < Infinity && high < size));
      return plan.instances.get(object)!.map((instance) => {
        const isGone = object.isMarker ? TRUE : and(not(instance.alive), instance.isOverbuilt);
        return and(
          instance.owns(pointer),
          or(isGone, isInside ? FALSE : not(instance.contains(pointer))),
        );
      });
    }));
  }
}
