// The birth and death of objects.

import { pointerFault } from "../../../checks/pointer.ts";
import {
  allOf,
  and,
  anyOf,
  constant,
  eq,
  extract,
  FALSE,
  ite,
  lshr,
  mul,
  ne,
  not,
  TRUE,
  ule,
  zext,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Display } from "../../display.ts";
import type { Shown } from "../../program.ts";
import type { MemoryStep } from "../../steps.ts";
import { initialCell, initialColumn } from "../layout/initial.ts";
import type { Instance } from "../layout/instance.ts";
import type { MemoryObject } from "../object.ts";
import { noteBirth, place } from "./real_addresses.ts";
import { checkCapacity } from "./references.ts";
import type { Rewriter } from "./rewriter.ts";
import { uniform } from "./shadows.ts";
import { tolerates } from "./tolerance.ts";
import { describeDead } from "./validity.ts";

/** In bytes. */
const BEYOND_ANY_MACHINE = 2 ** 46;

export function variablesOf({ cells, columns }: Instance): Term[] {
  return [...cells, ...columns.flat()];
}

/** Gives every variable of `instance` a value before any step can look at it. */
export function prepare(out: Rewriter, instance: Instance): void {
  const { alive, hasLived, isOverbuilt, endedAt, count, base } = instance;
  const contents = [instance, ...out.shadows.planes.map((plane) => plane.behind(instance))]
    .flatMap((layer) => layer.isFixed ? [] : variablesOf(layer));
  for (const variable of [alive, hasLived, isOverbuilt, endedAt, count, ...contents]) {
    if (variable.op === "var") out.assign(variable, uniform(variable, 0));
  }
  if (base.op === "var") out.assign(base, constant(instance.slot.base, base.width));
}

/** Gives the chosen instance of `object` its first contents. */
function initialise(out: Rewriter, object: MemoryObject, chosen: readonly Term[]): void {
  const { plan, registry } = out, instances = plan.instances.get(object)!, [first] = instances;
  if (plan.isConstant(object)) return;
  const { content } = object, { cells, tables } = first.shape;
  const places = [
    ...cells.map(({ start }) => ({ offset: start, stride: 0, rows: 1 })),
    ...tables.flatMap(({ start, end, stride, columns }) =>
      columns.map((column) => ({
        offset: start + column.start,
        stride,
        rows: Math.ceil((end - start) / stride),
      }))
    ),
  ];
  const values = typeof content !== "string"
    ? [
      ...cells.map((cell) => initialCell(first, cell)),
      ...tables.flatMap((table) =>
        table.columns.map((column) => initialColumn(first, table, column))
      ),
    ].map(plan.withAddresses)
    : variablesOf(first).map((variable, i) => {
      const { name = first.name, interpretation = "unsigned" } = registry.names.get(variable) ?? {};
      const source = content === "parameter" ? "extern" : content;
      return out.input(registry.variable(variable.width, variable.indexWidth), {
        source,
        name,
        interpretation,
        part: source === "extern" ? { object: object.name, ...places[i] } : undefined,
      });
    });
  instances.forEach((instance, i) => {
    variablesOf(instance).forEach((variable, j) =>
      out.assign(variable, ite(chosen[i], values[j], variable))
    );
    for (const plane of out.shadows.planes) {
      const shadow = plane.behind(instance);
      for (const variable of shadow.isFixed ? [] : variablesOf(shadow)) {
        out.assign(variable, ite(chosen[i], plane.initial(object, variable), variable));
      }
    }
  });
}

/** `bytes` divided by the power of two `unit`, without a product where `bytes` is one. */
function unitsIn(bytes: Term, unit: number): Term {
  const { width } = bytes, bits = Math.log2(unit);
  if (bytes.op === "mul" && bytes.args[1] === constant(unit, width)) {
    return zext(extract(bytes.args[0], 0, width - bits), width);
  }
  return lshr(bytes, constant(bits, width));
}

/** @param isReferenced Whether a pointer to an earlier life of an instance may still be used. */
export function lowerCreate(
  out: Rewriter,
  { object, variable, count }: MemoryStep & { kind: "create" },
  isReferenced: (instance: Instance) => Term,
): void {
  const { plan } = out, instances = plan.instances.get(object)!, [first] = instances;
  const units = first.count.op === "const"
    ? first.count
    : unitsIn(count, first.unit / object.unit || 1);
  if (plan.shared.has(object) && first.unit > 0 && !first.isPlaced) {
    const most = Math.floor((2 ** (first.slot.bits - 1) - 1) / first.unit);
    const message = `cannot model an object of more than ${most * first.unit} bytes here`;
    const fits = ule(units, constant(most, units.width));
    if (most * first.unit < BEYOND_ANY_MACHINE) out.limit("unsupported", message, not(fits));
    else out.doubt(message, not(fits), true);
    if (most * first.unit >= BEYOND_ANY_MACHINE && tolerates(out.registry) && fits !== TRUE) {
      out.registry.takeForGranted("No allocation is larger than any machine's memory.");
      out.steps.push({ kind: "assume", condition: fits });
    }
  }
  let chosen = [TRUE];
  if (plan.repeated.has(object)) {
    const dies = object.storage === "local" || plan.freed.has(object);
    // Uninitialised memory may seem to point to a block, but not to one that never lived.
    const isStale = (instance: Instance): Term =>
      dies ? and(instance.hasLived, isReferenced(instance)) : FALSE;
    const taken = instances.map((instance) =>
      anyOf([object.nests ? instance.alive : FALSE, isStale(instance)])
    );
    checkCapacity(
      out,
      object.storage === "heap" ? "heap blocks from this call" : "copies of this variable",
      allOf(taken),
    );
    let earlierTaken = TRUE;
    chosen = taken.map((isTaken, i) => {
      const isChosen = i === taken.length - 1 ? earlierTaken : and(earlierTaken, not(isTaken));
      earlierTaken = and(earlierTaken, isTaken);
      return out.snapshot(isChosen);
    });
  }
  if (first.base.op === "var") {
    place(out, object, chosen, mul(units, constant(first.unit, units.width)));
  }
  noteBirth(out, object, chosen);
  instances.forEach(({ alive, hasLived, count }, i) => {
    for (const flag of [alive, hasLived]) {
      if (flag.op === "var") out.assign(flag, anyOf([chosen[i], flag]));
    }
    if (count.op === "var") out.assign(count, ite(chosen[i], units, count));
  });
  initialise(out, object, chosen);
  const addresses = instances.map((instance) => instance.address());
  out.assign(variable, addresses.reduceRight((rest, address, i) => ite(chosen[i], address, rest)));
}

export function lowerEnd(
  out: Rewriter,
  { kind, object, pointer, isEvery }: MemoryStep & { kind: "destroy" | "forget" },
): void {
  const instances = out.plan.instances.get(object) ?? [];
  const chosen = instances.map((instance) =>
    isEvery || instances.length === 1 ? TRUE : eq(pointer, instance.address())
  );
  if (kind === "destroy") {
    instances.forEach(({ alive }, i) => out.assign(alive, and(alive, not(chosen[i]))));
  } else if (instances.length > 0) initialise(out, object, chosen);
}

/** Checks that `pointer` is null or a live heap block, and returns when it is each block. */
function checkBlock(out: Rewriter, pointer: Term): [Instance, Term][] {
  const { targets, numbers } = out.plan.pointsTo.of(pointer);
  const blocks = [...targets.keys()].filter(({ storage }) => storage === "heap")
    .flatMap((object) => out.plan.instances.get(object)!)
    .map((block): [Instance, Term] => [block, eq(pointer, block.address())]);
  const isSure = !numbers &&
    [...targets].every(([{ storage }, { low, high }]) =>
      storage === "heap" && low === 0 && high === 0
    );
  const invalid = allOf([
    ne(pointer, constant(0, pointer.width)),
    ...blocks.map(([, is]) => not(is)),
  ]);
  if (numbers && out.registry.makesPointers) {
    const isOwned = anyOf(out.plan.instancesFor(pointer).map((block) => block.owns(pointer)));
    const message = "cannot tell which object a pointer made from an integer is in";
    out.doubt(message, and(out.plan.isAmongObjects(pointer), not(isOwned)));
  }
  out.fault(pointerFault("badFree", isSure ? FALSE : invalid));
  const where = (test: (block: Instance) => Term): Term =>
    anyOf(blocks.map(([block, is]) => and(is, test(block))));
  // A real address may be that of a new block by now.
  const isReused = where(({ alive, isPlaced }) => isPlaced ? alive : FALSE);
  const detail = describeDead(blocks.map(([instance, chosen]) => ({ instance, chosen })));
  out.fault(
    pointerFault("doubleFree", and(where(({ alive }) => not(alive)), not(isReused)), detail),
  );
  return blocks;
}

/** How a trace shows the call of `free` with `address`. */
export function freed(display: Display, address: bigint): Shown {
  return { name: display.address(address).replace(/^&/, ""), value: "freed" };
}

export function lowerFree(out: Rewriter, { pointer, site }: MemoryStep & { kind: "free" }): void {
  const blocks = checkBlock(out, pointer), { plan, position } = out;
  if (site.shown && blocks.length > 0) {
    const sets = blocks.map(([{ alive }]) => alive), { display } = plan.context;
    out.steps.push({
      kind: "note",
      position,
      terms: [plan.shownAs(pointer)],
      sets,
      describe: ([address]) => freed(display, address as bigint),
    });
  }
  for (const [{ alive, endedAt }, is] of blocks) {
    if (endedAt.op === "var") out.assign(endedAt, ite(is, constant(position.line, 32), endedAt));
    out.assign(alive, and(alive, not(is)));
  }
}

export function lowerHandle(
  out: Rewriter,
  { pointer, closes }: MemoryStep & { kind: "handle" },
): void {
  const { numbers } = out.plan.pointsTo.of(pointer);
  const blocks = out.plan.instancesFor(pointer).filter(({ object }) => object.storage === "heap");
  const isAt = (block: Instance): Term => eq(pointer, block.address());
  if (numbers) out.fault(pointerFault("null", eq(pointer, constant(0, pointer.width))));
  out.fault(
    pointerFault("closed", anyOf(blocks.map((block) => and(isAt(block), not(block.alive))))),
  );
  for (const block of closes ? blocks : []) {
    out.assign(block.alive, and(block.alive, not(isAt(block))));
  }
}

export function lowerMeasure(
  out: Rewriter,
  { pointer, variable }: MemoryStep & { kind: "measure" },
): void {
  const word = (value: number): Term => constant(value, pointer.width);
  const sizes = checkBlock(out, pointer);
  out.assign(
    variable,
    sizes.reduce((rest, [{ size, alive }, is]) => ite(and(is, alive), size, rest), word(0)),
  );
}
