// How the program uses each object: its size, which bytes it touches and how, and whether it is
// written, freed or created more than once.

import type { SourceType } from "../../../llvm/debug.ts";
import { components } from "../../../support/graph.ts";
import type { Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import { nameOfPart } from "../../display.ts";
import { successorsOf } from "../../flow/order.ts";
import type { Node, Registry } from "../../graph.ts";
import { isMemoryStep, type MemoryStep, type Step, termsOf } from "../../steps.ts";
import type { Span } from "../address.ts";
import { findTables, type Shape, shapeOf, type Use } from "../layout/shape.ts";
import { borrowType, type MemoryObject } from "../object.ts";
import { sparesHeaders } from "./headers.ts";
import { exactly, gcd, isExact } from "./offsets.ts";
import type { PointsTo } from "./points_to.ts";
import { isPlainFill, type Reach, Reacher, shortLength } from "./reach.ts";

type Create = MemoryStep & { kind: "create" };

/** The objects that are created on a cycle through `nodes`. */
export function createdInCycles(nodes: readonly Node[]): MemoryObject[] {
  return components(nodes, successorsOf)
    .flatMap(({ members, cyclic }) => cyclic ? members.flatMap(({ steps }) => steps) : [])
    .flatMap((step) => step.kind === "create" ? [step.object] : []);
}

export class Usage {
  readonly reacher: Reacher;
  readonly creates = new Map<MemoryObject, Create>();
  /** In bytes; `Infinity` where only a run knows. */
  readonly sizes = new Map<MemoryObject, number>();
  /** Objects that a run can create more than once. */
  readonly repeated = new Set<MemoryObject>();
  /** Objects whose addresses must be told from those of others. */
  readonly shared = new Set<MemoryObject>();
  readonly freed = new Set<MemoryObject>();
  /** The lines where the life of each object can end. */
  readonly ends = new Map<MemoryObject, Set<number>>();
  readonly written = new Set<MemoryObject>();
  readonly #uses = new Map<MemoryObject, Map<string, Use>>();
  /** The objects that each long copy connects. */
  readonly #copies: MemoryObject[][] = [];
  readonly #plainFills: { object: MemoryObject; span: Span }[] = [];

  constructor(
    order: readonly Node[],
    readonly pointsTo: PointsTo,
    registry: Registry,
    repeated?: ReadonlySet<MemoryObject>,
  ) {
    const steps = order.flatMap((node) => node.steps), { pointerBits } = pointsTo;
    this.reacher = new Reacher(this.pointsTo, this.sizes, sparesHeaders(registry.options));
    for (const step of steps) if (step.kind === "create") this.#declare(step);
    this.#lendTypes(registry);
    for (const object of repeated ?? createdInCycles(order)) this.repeated.add(object);
    for (const step of steps) if (isMemoryStep(step)) this.#survey(step);
    // Only an object that outgrows its slot can have addresses in common with another.
    const isLarge = (size: number): boolean => size >= 2 ** (pointerBits / 2 - 2);
    if ([...this.sizes.values()].some(isLarge)) this.#findComparisons(order, steps);
  }

  /** The writable objects that `pointer` may point to or, if `isDeep`, lead to. */
  reachedFrom(pointer: Term, isDeep: boolean): MemoryObject[] {
    const reached = new Set(this.pointsTo.of(pointer).targets.keys());
    for (const object of isDeep ? reached : []) {
      for (const { targets } of this.pointsTo.contents.get(object)?.values() ?? []) {
        for (const next of targets.keys()) reached.add(next);
      }
    }
    return [...reached].filter(({ readOnly }) => !readOnly);
  }

  #declare(step: Create): void {
    const { object, count } = step, { targets, numbers } = this.pointsTo.of(count);
    const isKnown = targets.size === 0 && numbers && isExact(numbers) && numbers.low >= 0;
    const size = isKnown ? numbers.low * object.unit : Infinity;
    const other = this.sizes.get(object) ?? size;
    this.sizes.set(object, size < 2 ** 48 && size === other ? size : Infinity);
    if (this.creates.has(object)) this.repeated.add(object);
    this.creates.set(object, step);
    this.#uses.set(object, new Map());
  }

  /** Names the parts of heap blocks after the type of some pointer to their start. */
  #lendTypes({ pointerTypes }: Registry): void {
    const lend = (
      type: SourceType,
      targets: Iterable<readonly [MemoryObject, { low: number; high: number }]>,
    ): void => {
      for (const [object, { low }] of targets) {
        if (low === 0) borrowType(object, type, this.sizes.get(object)!);
      }
    };
    for (const [variable, type] of pointerTypes) {
      lend(type, this.pointsTo.of(variable).targets);
    }
    for (const [{ type }, contents] of this.pointsTo.contents) {
      for (const { at, bytes, targets } of contents.values()) {
        lend(nameOfPart("", type, at.residue, bytes).type, targets);
      }
    }
  }

  #survey(step: MemoryStep): void {
    const { reacher } = this;
    switch (step.kind) {
      case "load":
        return this.#use(
          reacher.of(step.from, step.variable.width / 8),
          step.variable.width / 8,
          "scalar",
          false,
        );
      case "store":
        return this.#use(
          reacher.of(step.to, step.value.width / 8),
          step.value.width / 8,
          "scalar",
          true,
        );
      case "probe":
        return this.#use(reacher.of(step.at, 0), 0, "scalar", false);
      case "havoc":
        for (const object of this.reachedFrom(step.pointer, step.isDeep)) this.written.add(object);
        return;
      case "destroy":
        return step.isEvery ? undefined : this.#end(step.object, step);
      case "handle":
      case "free":
      case "measure": {
        const { targets } = this.pointsTo.of(step.pointer);
        if (step.kind === "handle" && !step.closes) return;
        for (const object of targets.keys()) {
          this.freed.add(object);
          if (step.kind !== "measure") this.#end(object, step);
        }
        return;
      }
      case "copy":
      case "fill": {
        const addresses = step.kind === "copy" ? [step.to, step.from] : [step.to];
        const bytes = shortLength(step.length),
          reaches = addresses.map((address) => reacher.of(address, bytes ?? 0));
        if (bytes === undefined) return this.#surveyLong(step.length, reaches);
        if (bytes > 0) reaches.forEach((reach, i) => this.#use(reach, bytes, "copy", i === 0));
      }
    }
  }

  #end(object: MemoryObject, { site }: MemoryStep): void {
    this.ends.set(object, (this.ends.get(object) ?? new Set()).add(site.position.line));
  }

  #surveyLong(length: Term, reaches: readonly Reach[]): void {
    const grain = this.reacher.grainOf(length, reaches), [to, from] = reaches;
    const isPlain = !from && isPlainFill(length, to);
    for (const { object, at } of isPlain ? to.targets : []) {
      if (at) {
        this.#plainFills.push({
          object,
          span: { start: at.low, end: at.low + Number(length.value) },
        });
      }
    }
    for (const reach of reaches) {
      const targets = reach.targets.map((target) => ({
        ...target,
        at: isPlain ? undefined : this.reacher.piecesOf(target, length, grain),
      }));
      this.#use({ ...reach, targets }, grain, "bulk", reach === to);
    }
    if (from) this.#copies.push([...to.targets, ...from.targets].map(({ object }) => object));
  }

  #use({ targets }: Reach, bytes: number, kind: Use["kind"], writes: boolean): void {
    for (const { object, at } of targets) {
      if (targets.length > 1) this.shared.add(object);
      if (writes && object.readOnly && object.storage === "static") continue;
      if (writes) this.written.add(object);
      if (at && bytes > 0) {
        this.#uses.get(object)!.set(`${kind} ${bytes} ${at.low} ${at.high} ${at.modulus}`, {
          at,
          bytes,
          kind,
        });
      }
    }
  }

  #findComparisons(order: readonly Node[], steps: readonly Step[]): void {
    const conditions = order.flatMap(({ edges }) => edges.map(({ condition }) => condition));
    for (const term of postOrder([...conditions, ...steps.flatMap(termsOf)])) {
      if (term.op !== "eq" || term.args[0].width < this.pointsTo.pointerBits) continue;
      const objects = new Set(
        term.args.flatMap((arg) => [...this.pointsTo.of(arg).targets.keys()]),
      );
      if (objects.size > 1) { for (const object of objects) this.shared.add(object); }
    }
  }

  /** How each object is cut into variables. */
  shapes(): Map<MemoryObject, Shape> {
    const uses = new Map([...this.#uses].map(([object, byKey]) => [object, [...byKey.values()]]));
    const spans = new Map(
      [...uses].map((
        [object, list],
      ) => [object, findTables(list, object.type, this.sizes.get(object)!)]),
    );
    // A fill that ends inside a table needs a row to end there.
    for (const { object, span } of this.#plainFills) {
      for (const table of spans.get(object)!) {
        for (
          const cut of [span.start, span.end].filter((cut) => cut > table.start && cut < table.end)
        ) {
          uses.get(object)!.push(rowBoundary(cut, table));
        }
      }
    }
    // A splice joins arrays of one sort, so the tables that copies connect get equal rows.
    const neighbours = new Map<MemoryObject, MemoryObject[]>();
    for (const [first, ...others] of this.#copies) {
      for (
        const [a, b] of [
          [first, first],
          ...others.flatMap((other) => [[first, other], [other, first]]),
        ]
      ) {
        if (a && !neighbours.get(a)?.push(b)) neighbours.set(a, [b]);
      }
    }
    const rowBytes = new Map<MemoryObject, number>();
    for (const { members } of components(neighbours.keys(), (object) => neighbours.get(object)!)) {
      const tables = members.flatMap((object) =>
        shapeOf(uses.get(object)!, spans.get(object)!).tables
      );
      const grains = members.flatMap((object) =>
        uses.get(object)!.filter(({ kind }) => kind === "bulk")
      );
      const bytes = tables.reduce(
        (sofar, { stride, start, end }) => gcd(sofar, stride, start, end < Infinity ? end : 0),
        grains.reduce((sofar, { bytes }) => gcd(sofar, bytes), 0),
      );
      for (const object of members) rowBytes.set(object, bytes);
    }
    return new Map(
      [...uses].map((
        [object, list],
      ) => [object, shapeOf(list, spans.get(object)!, rowBytes.get(object))]),
    );
  }
}

/** A use that only makes a row of `table` start at `cut`. */
function rowBoundary(cut: number, table: Span): Use {
  const bytes = gcd(8, cut, table.start);
  return { at: exactly(cut - bytes), bytes, kind: "bulk" };
}
