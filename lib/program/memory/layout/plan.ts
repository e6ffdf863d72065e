// Plans memory for the whole program: how many of each object can be alive at once, and the
// variables and addresses of those instances.

import { add, and, anyOf, constant, ite, or, sub, ult } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { substitution } from "../../../term/walk.ts";
import { interpretationOf, nameOfPart } from "../../display.ts";
import type { MemoryGraph, Node } from "../../graph.ts";
import { nullPage, type Span } from "../address.ts";
import { gcd, isExact } from "../analysis/offsets.ts";
import type { PointsTo } from "../analysis/points_to.ts";
import { Usage } from "../analysis/usage.ts";
import type { MemoryObject } from "../object.ts";
import { initialCell, initialColumn } from "./initial.ts";
import { type Geometry, Instance } from "./instance.ts";
import { placeObjects, type Stretch } from "./placement.ts";
import type { Shape } from "./shape.ts";

export interface MemoryContext extends Omit<MemoryGraph, "entry"> {
  /** Whether the target has no operating system, so that any address may be memory. */
  readonly isBareMetal: boolean;
  /** The objects that a run can create again, if the cycles of the graph would say so of all. */
  readonly repeated?: ReadonlySet<MemoryObject>;
}

/** The number of instances at a capacity level. */
export function capacityAt(level: number): number {
  return 2 * 3 ** level;
}

export class Plan extends Usage {
  readonly instances = new Map<MemoryObject, Instance[]>();
  /** Replaces the variables that hold the addresses of static objects, for initialisers. */
  readonly withAddresses: (term: Term) => Term;
  /** The addresses of all slots are from the first number up to the second. */
  #extent: readonly [bigint, bigint] = [0n, 0n];

  /** Objects start at this address or above it. */
  readonly lowest: number;
  /** The objects whose addresses are compared with those of others. */
  readonly compared = new Set<MemoryObject>();
  /** The instances with real addresses. */
  readonly placed: Instance[] = [];

  constructor(order: readonly Node[], pointsTo: PointsTo, readonly context: MemoryContext) {
    super(order, pointsTo, context.registry, context.repeated);
    this.lowest = context.display.functions.keys()
      .reduce(
        (sofar, address) => Math.max(sofar, Number(address) + 1),
        nullPage(pointsTo.pointerBits),
      );
    this.#instantiate(this.shapes());
    this.withAddresses = substitution(
      new Map(
        [...this.creates].map((
          [object, { variable }],
        ) => [variable, this.instances.get(object)![0].address()]),
      ),
    );
    for (const instances of this.instances.values()) {
      for (const instance of instances) this.#furnish(instance);
    }
  }

  /** Whether `pointer` is in any slot, or in an object with a real address. */
  isAmongObjects(pointer: Term): Term {
    const [start, end] = this.#extent, { width } = pointer;
    const isInSlot = ult(sub(pointer, constant(start, width)), constant(end - start, width));
    return or(isInSlot, anyOf(this.placed.map((instance) => instance.owns(pointer))));
  }

  /** The instances that `term` may point to. */
  instancesFor(term: Term): Instance[] {
    return [...this.pointsTo.of(term).targets.keys()].flatMap((object) =>
      this.instances.get(object)!
    );
  }

  /** The address by which the display knows what `pointer` points to: the one in a slot. */
  shownAs(pointer: Term): Term {
    if (this.placed.length === 0 || pointer.width !== this.pointsTo.pointerBits) return pointer;
    const moved = this.instancesFor(pointer).filter(({ base }) => base.op === "var");
    const among = (test: (instance: Instance) => Term, otherwise: Term): Term =>
      moved.reduce((rest, instance) => {
        const shift = sub(constant(instance.slot.base, pointer.width), instance.base);
        return ite(test(instance), add(pointer, shift), rest);
      }, otherwise);
    return among(
      (instance) => and(instance.alive, instance.contains(pointer)),
      among((instance) => instance.owns(pointer), pointer),
    );
  }

  /** The addresses that the user or the program names. */
  get fixed(): Stretch[] {
    const { literals, options: { regions = [] } } = this.context.registry;
    return [
      ...[...literals].map((start) => ({ start, end: start + 1n })),
      ...regions.map(({ start, size }) => ({ start, end: start + BigInt(size) })),
    ];
  }

  /** Whether memory can hold a pointer to one of several elements. */
  get keepsIndexedPointers(): boolean {
    return [...this.pointsTo.contents.values()].flatMap((contents) => [...contents.values()])
      .some(({ targets }) => [...targets.values()].some((at) => !isExact(at)));
  }

  /** Whether the contents of `object` never change, so that they need no variables. */
  isConstant(object: MemoryObject): boolean {
    return object.storage === "static" && typeof object.content !== "string" &&
      !this.written.has(object);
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
      targets.has(object) && variable !== this.creates.get(object)!.variable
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
    const sizes = objects.map((object) =>
      object.address === undefined ? this.sizes.get(object)! : 0
    );
    const slots = placeObjects(sizes, pointerBits, this.lowest - 1, this.fixed);
    for (const { base, bits } of slots) {
      const half = 1n << BigInt(bits - 1), [start, end] = this.#extent;
      this.#extent = [
        start > 0n && start < base ? start : base - half,
        end > base ? end : base + half,
      ];
    }
    const serials = new Map<string, number>();
    objects.forEach((object, i) => {
      const serial = (serials.get(object.name) ?? 0) + 1, size = this.sizes.get(object)!;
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
        slots[i],
      );
      if (object.address !== undefined || this.pointsTo.exposed.has(object)) {
        instance.base = object.address === undefined
          ? registry.variable(pointerBits)
          : constant(object.address, pointerBits);
        instance.isPlaced = true;
        this.placed.push(instance);
      }
      if (size === Infinity) instance.count = registry.variable(pointerBits);
      if (object.storage !== "static") instance.alive = registry.variable(1);
      const [line = 0, ...lines] = this.ends.get(object) ?? [];
      if (lines.length === 0) instance.endedAt = constant(line, 32);
      else if (object.storage === "heap" && registry.options.checks.has("pointer")) {
        instance.endedAt = registry.variable(32);
      }
      if (this.repeated.has(object) && this.freed.has(object)) {
        instance.hasLived = registry.variable(1);
      }
      if (!this.instances.get(object)?.push(instance)) this.instances.set(object, [instance]);
      else this.shared.add(object);
    });
    display.objects = [...this.instances.values()].flat()
      .filter(({ object }) => object.address === undefined)
      .map(({ name, object: { type }, slot: { base, bits } }) => (
        { name, type, base, reach: 1n << BigInt(bits - 1) }
      ));
  }

  /** A power of two that divides the count of `object`: the element size in `malloc(n * 4)`. */
  #factorOf(object: MemoryObject): number {
    const { targets, numbers } = this.pointsTo.of(this.creates.get(object)!.count);
    return object.storage === "heap" && numbers && targets.size === 0
      ? gcd(numbers.modulus, numbers.residue, 1024)
      : 1;
  }

  #furnish(instance: Instance): void {
    const { object, shape, geometry } = instance, { registry } = this.context;
    if (this.isConstant(object)) {
      instance.isFixed = true;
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
