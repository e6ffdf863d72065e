// Plans memory for the whole program: the size and shape of every object, how many of it can be
// alive at once, and the variables and addresses of those instances.

import type { SourceType } from "../../llvm/debug.ts";
import type { DataLayout } from "../../llvm/layout.ts";
import type { Term } from "../../term/term.ts";
import { postOrder, substitution } from "../../term/walk.ts";
import { type Display, interpretationOf, nameOfPart } from "../display.ts";
import { components } from "../flow/order.ts";
import type { Node, Registry } from "../graph.ts";
import type { CallStack } from "../recursion.ts";
import { isMemoryStep, type MemoryStep, type Step, termsOf } from "../steps.ts";
import type { Span } from "./address.ts";
import { initialCell, initialColumn } from "./initial.ts";
import { type Geometry, Instance } from "./instance.ts";
import type { MemoryObject } from "./object.ts";
import { exactly, gcd, isExact } from "./offsets.ts";
import { placeObjects } from "./placement.ts";
import { PointsTo } from "./points_to.ts";
import { type Reach, Reacher, shortLength } from "./reach.ts";
import { findTables, type Shape, shapeOf, type Use } from "./shape.ts";

export interface MemoryContext {
  readonly registry: Registry;
  readonly layout: DataLayout;
  readonly display: Display;
  readonly stack: CallStack | undefined;
}

type Create = MemoryStep & { kind: "create" };

/** The number of instances at a capacity level. */
export function capacityAt(level: number): number {
  return 2 * 3 ** level;
}

/** Whether a fill is long, with all its bounds known, so that it fits any shape. */
export function isPlainFill(length: Term, { targets }: Reach): boolean {
  return length.op === "const" && targets.every(({ at }) => !at || isExact(at));
}

export class Plan {
  readonly pointsTo: PointsTo;
  readonly reacher: Reacher;
  readonly instances = new Map<MemoryObject, Instance[]>();
  /** Objects that a run can create more than once. */
  readonly repeated = new Set<MemoryObject>();
  /** Objects whose addresses must be told from those of others. */
  readonly shared = new Set<MemoryObject>();
  readonly freed = new Set<MemoryObject>();
  /** Replaces the variables that hold the addresses of static objects, for initialisers. */
  readonly withAddresses: (term: Term) => Term;
  readonly #creates = new Map<MemoryObject, Create>();
  readonly #sizes = new Map<MemoryObject, number>();
  readonly #uses = new Map<MemoryObject, Map<string, Use>>();
  readonly #written = new Set<MemoryObject>();
  /** The objects that each long copy connects. */
  readonly #copies: MemoryObject[][] = [];
  readonly #plainFills: { object: MemoryObject; span: Span }[] = [];

  constructor(order: readonly Node[], readonly context: MemoryContext) {
    const steps = order.flatMap((node) => node.steps);
    this.pointsTo = new PointsTo(steps, context.layout.pointerBits);
    this.reacher = new Reacher(this.pointsTo, this.#sizes);
    for (const step of steps) if (step.kind === "create") this.#declare(step);
    for (
      const { members, cyclic } of components(
        order,
        ({ edges }) => edges.map(({ target }) => target),
      )
    ) {
      for (const step of cyclic ? members.flatMap((node) => node.steps) : []) {
        if (step.kind === "create") this.repeated.add(step.object);
      }
    }
    for (const step of steps) if (isMemoryStep(step)) this.#survey(step);
    // Only an object that outgrows its slot can have addresses in common with another.
    const isLarge = (size: number): boolean => size >= 2 ** (context.layout.pointerBits / 2 - 2);
    if ([...this.#sizes.values()].some(isLarge)) this.#findComparisons(order, steps);
    this.#lendTypes();
    this.#instantiate(this.#shapes());
    this.withAddresses = substitution(
      new Map(
        [...this.#creates].map((
          [object, { variable }],
        ) => [variable, this.instances.get(object)![0].address()]),
      ),
    );
    for (const instances of this.instances.values()) {
      for (const instance of instances) this.#furnish(instance);
    }
  }

  /** Whether memory can hold a pointer to one of several elements. */
  get keepsIndexedPointers(): boolean {
    return [...this.pointsTo.contents.values()].flatMap((contents) => [...contents.values()])
      .some(({ targets }) => [...targets.values()].some((at) => !isExact(at)));
  }

  /** Whether the contents of `object` never change, so that they need no variables. */
  isConstant(object: MemoryObject): boolean {
    return object.storage === "static" && typeof object.content !== "string" &&
      !this.#written.has(object);
  }

  #declare(step: Create): void {
    const { object, count } = step, { targets, numbers } = this.pointsTo.of(count);
    const isKnown = targets.size === 0 && numbers && isExact(numbers) && numbers.low >= 0;
    const size = isKnown ? numbers.low * object.unit : Infinity;
    const other = this.#sizes.get(object) ?? size;
    this.#sizes.set(object, size < 2 ** 48 && size === other ? size : Infinity);
    if (this.#creates.has(object)) this.repeated.add(object);
    this.#creates.set(object, step);
    this.#uses.set(object, new Map());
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
      case "free":
      case "measure": {
        const { targets } = this.pointsTo.of(step.pointer);
        for (const object of targets.keys()) this.freed.add(object);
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
        at: isPlain ? undefined : this.reacher.piecesOf(reach, target, length, grain),
      }));
      this.#use({ ...reach, targets }, grain, "bulk", reach === to);
    }
    if (from) this.#copies.push([...to.targets, ...from.targets].map(({ object }) => object));
  }

  #use({ targets }: Reach, bytes: number, kind: Use["kind"], writes: boolean): void {
    for (const { object, at } of targets) {
      if (targets.length > 1) this.shared.add(object);
      if (writes && object.readOnly) continue;
      if (writes) this.#written.add(object);
      if (at) {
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
      if (term.op !== "eq" || term.args[0].width < this.context.layout.pointerBits) continue;
      const objects = new Set(
        term.args.flatMap((arg) => [...this.pointsTo.of(arg).targets.keys()]),
      );
      if (objects.size > 1) { for (const object of objects) this.shared.add(object); }
    }
  }

  /** Names the parts of heap blocks after the type of some pointer to their start. */
  #lendTypes(): void {
    const lend = (
      type: SourceType,
      targets: Iterable<readonly [MemoryObject, { low: number; high: number }]>,
    ): void => {
      const element = type.kind === "pointer" ? type.target() : undefined;
      for (const [object, { low }] of element?.bits ? targets : []) {
        const isBetter = object.type.kind === "unknown" ||
          (object.type.kind === "array" && object.type.element.bits === 8);
        if (object.storage !== "heap" || low !== 0 || !isBetter) continue;
        const bits = 8 * this.#sizes.get(object)!;
        object.type = bits === element!.bits
          ? element!
          : { kind: "array", bits: bits < Infinity ? bits : 0, element: element! };
      }
    };
    for (const [variable, type] of this.context.registry.pointerTypes) {
      lend(type, this.pointsTo.of(variable).targets);
    }
    for (const [{ type }, contents] of this.pointsTo.contents) {
      for (const { at, bytes, targets } of contents.values()) {
        lend(nameOfPart("", type, at.residue, bytes).type, targets);
      }
    }
  }

  #shapes(): Map<MemoryObject, Shape> {
    const uses = new Map([...this.#uses].map(([object, byKey]) => [object, [...byKey.values()]]));
    const spans = new Map(
      [...uses].map((
        [object, list],
      ) => [object, findTables(list, object.type, this.#sizes.get(object)!)]),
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

  #countOf(object: MemoryObject): number {
    const { capacity } = this.context.registry.options;
    if (!this.repeated.has(object)) return 1;
    if (object.nests) return capacityAt(capacity);
    // A local needs a second address only while a stale pointer to its last life is kept.
    return capacity > 0 && this.#isKept(object) ? capacityAt(capacity - 1) : 1;
  }

  #isKept(object: MemoryObject): boolean {
    return [...this.pointsTo.variables].some(([variable, { targets }]) =>
      targets.has(object) && variable !== this.#creates.get(object)!.variable
    ) || [...this.pointsTo.contents.values()].some((contents) =>
      [...contents.values()].some(({ targets }) =>
        targets.has(object)
      )
    );
  }

  #instantiate(shapes: ReadonlyMap<MemoryObject, Shape>): void {
    const { layout: { bigEndian, pointerBits }, display, registry } = this.context;
    const isHuge = [...shapes.values()].some(({ tables }) =>
      tables.some(({ end }) => end >= 2 ** 31)
    );
    const geometry: Geometry = {
      bigEndian,
      pointerBits,
      rowBits: isHuge ? pointerBits : Math.min(pointerBits, 32),
    };
    const objects = [...shapes.keys()].flatMap((object) =>
      new Array<MemoryObject>(this.#countOf(object)).fill(object)
    );
    const reserved = [...display.functions.keys()].reduce((a, b) => Math.max(a, Number(b)), 0xff);
    const slots = placeObjects(
      objects.map((object) => this.#sizes.get(object)!),
      pointerBits,
      reserved,
    );
    const serials = new Map<string, number>();
    objects.forEach((object, i) => {
      const serial = (serials.get(object.name) ?? 0) + 1, size = this.#sizes.get(object)!;
      serials.set(object.name, serial);
      const name = object.storage === "heap" && serial > 1
        ? `${object.name}#${serial}`
        : object.name || "temporary";
      const unit = size < Infinity ? size : object.unit * this.#factorOf(object);
      const instance = new Instance(
        object,
        name,
        shapes.get(object)!,
        geometry,
        unit,
        slots[i].base,
        slots[i].bits,
      );
      if (size === Infinity) instance.count = registry.variable(pointerBits);
      if (object.storage !== "static") instance.alive = registry.variable(1);
      if (!this.instances.get(object)?.push(instance)) this.instances.set(object, [instance]);
      else this.shared.add(object);
    });
    display.objects = [...this.instances.values()].flat()
      .map(({ name, object, base, slotBits }) => ({
        name,
        type: object.type,
        base,
        reach: 1n << BigInt(slotBits - 1),
      }));
  }

  /** A power of two that divides the count of `object`: the element size in `malloc(n * 4)`. */
  #factorOf(object: MemoryObject): number {
    const { targets, numbers } = this.pointsTo.of(this.#creates.get(object)!.count);
    return object.storage === "heap" && numbers && targets.size === 0
      ? gcd(numbers.modulus, numbers.residue, 1024)
      : 1;
  }

  #furnish(instance: Instance): void {
    const { object, shape, geometry } = instance, { registry } = this.context;
    if (this.isConstant(object)) {
      instance.cells = shape.cells.map((cell) => this.withAddresses(initialCell(instance, cell)));
      instance.columns = shape.tables.map((table) =>
        table.columns.map((column) => this.withAddresses(initialColumn(instance, table, column)))
      );
      return;
    }
    const variable = ({ start, end }: Span, rows?: number): Term => {
      const part = nameOfPart(instance.name, object.type, start, end - start);
      const name = {
        name: rows === undefined ? part.name : part.name.replace(/\[\d+\](?!.*\[)/, "[]"),
        function: object.storage === "heap" ? undefined : object.position.function || undefined,
        interpretation: interpretationOf(part.type),
        cells: rows === Infinity ? undefined : rows,
      };
      return registry.variable(
        8 * (end - start),
        rows === undefined ? 0 : geometry.rowBits,
        object.name ? name : undefined,
      );
    };
    instance.cells = shape.cells.map((cell) => variable(cell));
    instance.columns = shape.tables.map(({ start, end, stride, columns }) =>
      columns.map((column) =>
        variable(
          { start: start + column.start, end: start + column.end },
          Math.ceil((end - start) / stride),
        )
      )
    );
  }
}

/** A use that only makes a row of `table` start at `cut`. */
function rowBoundary(cut: number, table: Span): Use {
  const bytes = gcd(8, cut, table.start);
  return { at: exactly(cut - bytes), bytes, kind: "bulk" };
}
