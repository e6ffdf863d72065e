// `memcpy`, `memmove` and `memset`, each as one step. A short one is a few loads and stores; a
// long one chooses for each cell and splices each table.

import { pointerFault } from "../../../checks/pointer.ts";
import {
  and,
  constant,
  filled,
  ite,
  lshr,
  ne,
  not,
  or,
  resize,
  splice,
  store,
  sub,
  TRUE,
  ult,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { MemoryStep } from "../../steps.ts";
import { pointerTo, type Span, sumOf } from "../address.ts";
import { clip, exactly, gcd, type Offsets, offsets } from "../analysis/offsets.ts";
import { isPlainFill, type Reach, shortLength, type Target } from "../analysis/reach.ts";
import { type Changes, type Instance, joined } from "../layout/instance.ts";
import { outside, type Table } from "../layout/shape.ts";
import { type Candidate, candidatesOf, chooseAmong, readAt, writeAt } from "./candidates.ts";
import type { Rewriter } from "./rewriter.ts";
import { validate } from "./validity.ts";

type Bulk = MemoryStep & { kind: "copy" | "fill" };

/** Where the bytes come from. Offsets count in the destination `to`. */
interface Source {
  bytesFor(to: Candidate, offset: number, bytes: number): Term;
  /** `array` with `count` of its rows from `first` on replaced. */
  spliced(array: Term, first: Term, count: Term, column: Span): Term;
}

function repeated(byte: Term, bytes: number): Term {
  return joined(new Array(bytes).fill(byte), false);
}

export function lowerBulk(out: Rewriter, step: Bulk): void {
  const { reacher } = out.plan, { length, site } = step, bytes = shortLength(length);
  if (bytes === 0) return;
  const reaches = (step.kind === "copy" ? [step.to, step.from] : [step.to]).map((address) =>
    reacher.of(address, bytes ?? 0)
  );
  const [to, from = []] = reaches.map((reach) => candidatesOf(out, reach));
  const active = ne(length, constant(0, length.width));
  const source = reaches[1]?.targets ?? [];
  const isDevice = source.some(({ object }) => object.changes === "always") ||
    (site.volatile && (reaches.some(({ targets }) => targets.length === 0) ||
      source.some(({ object }) => object.changes === "if volatile")));
  if (isDevice) return out.limit("unsupported", "cannot model a copy from or to a device", active);
  if (step.kind === "copy") {
    validate(out, { reach: reaches[1], candidates: from, length, writes: false, active, site });
  }
  validate(out, { reach: reaches[0], candidates: to, length, writes: true, active, site });
  if (step.kind === "copy") checkOverlap(out, step, reaches);
  const sets: Term[] = [];
  if (site.shown && to.some(({ instance }) => instance.object.name)) note(out, step, sets);
  for (const plane of out.shadows.planes) {
    const shadow = step.kind === "fill" ? { ...step, value: plane.of(step.value) } : step;
    move(out, shadow, reaches, plane.among(to), plane.among(from));
  }
  const first = out.steps.length;
  move(out, step, reaches, to, from);
  for (const done of out.steps.slice(first)) if (done.kind === "assign") sets.push(done.variable);
}

function checkOverlap(
  out: Rewriter,
  { to, from, length, overlap = "any" }: Bulk & { kind: "copy" },
  [target, source]: readonly Reach[],
): void {
  const isOne = ({ object }: Target): boolean =>
    source.targets.some((other) => other.object === object);
  if (overlap === "any" || out.registry.options.svComp || !target.targets.some(isOne)) return;
  const a = pointerTo(to), b = pointerTo(from);
  const overlaps = or(ult(sub(a, b), length), ult(sub(b, a), length));
  out.fault(pointerFault("overlap", overlap === "exact" ? and(overlaps, ne(a, b)) : overlaps));
}

/** Does the writes of `step`, to the contents of objects or to their shadows. */
function move(
  out: Rewriter,
  step: Bulk,
  reaches: readonly Reach[],
  targets: readonly Candidate[],
  from: readonly Candidate[],
): void {
  const { reacher } = out.plan, { length } = step, bytes = shortLength(length);
  const to = targets.filter(({ instance }) => !instance.isFixed)
    .map((target) => ({ ...target, chosen: and(target.chosen, not(out.invalid)) }));
  const changes: Changes = new Map();
  if (to.length === 0) return;
  if (bytes !== undefined) {
    const pieces = cutsOf(to, bytes).map(({ start, end }) => {
      const value = step.kind === "fill"
        ? repeated(step.value, end - start)
        : readAt(from, start, end - start);
      return { start, value: out.snapshot(value) };
    });
    for (const { start, value } of pieces) writeAt(to, start, value, TRUE, changes);
    return out.commit(changes);
  }
  const grain = reacher.grainOf(length, reaches);
  const source = step.kind === "fill"
    ? fillSource(step.value)
    : copySource(out, from, length, grain);
  const isPlain = step.kind === "fill" && isPlainFill(length, reaches[0]);
  for (const candidate of to) {
    const pieces = reacher.piecesOf(candidate.target, length, grain);
    if (!pieces) continue;
    const start = pieces.low,
      span = { start, end: isPlain ? start + Number(length.value) : pieces.high + grain };
    writeCells(candidate, span, isPlain ? undefined : length, grain, source, changes);
    writeTables(candidate, span, isPlain ? undefined : length, source, changes);
  }
  // The source may be among what changes.
  out.commit(new Map([...changes].map(([variable, value]) => [variable, out.snapshot(value)])));
}

function note(out: Rewriter, step: Bulk, sets: readonly Term[]): void {
  const { display } = out.plan.context;
  out.steps.push({
    kind: "note",
    position: out.position,
    sets,
    terms: [
      out.plan.shownAs(pointerTo(step.to)),
      step.length,
      step.kind === "fill" ? step.value : out.plan.shownAs(pointerTo(step.from)),
    ],
    describe: (values) => {
      const [to, length, source] = values as bigint[];
      const what = step.kind === "fill" ? `of ${source}` : `from ${display.address(source)}`;
      return display.bulkWrite(to, length, `{${length} bytes ${what}}`);
    },
  });
}

/** Cuts a short write where the variables of its first destination end. */
function cutsOf(to: readonly Candidate[], bytes: number): Span[] {
  const first = to.find(({ target }) => target.at);
  const parts = first?.instance.partsAt(first.target.at!.low, bytes) ?? [];
  const cuts = [...new Set([0, ...parts.map(({ at }) => at), bytes])];
  return cuts.slice(1).map((end, i) => ({ start: cuts[i], end }));
}

/** @param length Missing if all of `span` is written. */
function writeCells(
  to: Candidate,
  span: Span,
  length: Term | undefined,
  grain: number,
  source: Source,
  changes: Changes,
): void {
  const { instance } = to, { pointerBits } = instance.geometry;
  const start = sumOf(constant(to.offset, pointerBits), to.indices);
  for (const cell of instance.shape.cells) {
    const from = Math.max(cell.start, span.start), end = Math.min(cell.end, span.end);
    if (from >= end) continue;
    const bytes = length ? gcd(grain, from, end) : end - from;
    for (let offset = from; offset < end; offset += bytes) {
      const isHit = length ? ult(sub(constant(offset, pointerBits), start), length) : TRUE;
      const place = { offset, indices: [], within: exactly(offset) };
      instance.write(place, source.bytesFor(to, offset, bytes), and(to.chosen, isHit), changes);
    }
  }
}

function writeTables(
  to: Candidate,
  span: Span,
  length: Term | undefined,
  source: Source,
  changes: Changes,
): void {
  const { instance } = to, { rowBits } = instance.geometry;
  instance.shape.tables.forEach((table, t) => {
    const from = Math.max(table.start, span.start), end = Math.min(table.end, span.end);
    if (from >= end) return;
    const first = length
      ? instance.rowAt(table, to.offset, to.indices)
      : instance.rowAt(table, from, []);
    const count = length
      ? resize(lshr(length, constant(Math.log2(table.stride), length.width)), rowBits, false)
      : constant(Math.ceil((end - from) / table.stride), rowBits);
    const isWhole = !length && from === table.start && end === table.end;
    table.columns.forEach((column, c) => {
      const variable = instance.columns[t][c], current = changes.get(variable) ?? variable;
      const before = isWhole
        ? filled(source.bytesFor(to, 0, column.end - column.start), rowBits)
        : current;
      changes.set(variable, ite(to.chosen, source.spliced(before, first, count, column), current));
    });
  });
}

function fillSource(byte: Term): Source {
  return {
    bytesFor: (_to, _offset, bytes) => repeated(byte, bytes),
    spliced: (array, first, count, { start, end }) =>
      splice(array, first, count, filled(repeated(byte, end - start), array.indexWidth), first),
  };
}

function copySource(
  out: Rewriter,
  from: readonly Candidate[],
  length: Term,
  grain: number,
): Source {
  const piecesOf = ({ target }: Candidate): Offsets | undefined =>
    out.plan.reacher.piecesOf(target, length, grain);
  return {
    bytesFor: (to, offset, bytes) =>
      chooseAmong(from, 8 * bytes, (candidate) => {
        const indices = [
          ...candidate.indices,
          ...to.indices.map(({ term, scale }) => ({ term, scale: -scale })),
        ];
        const start = candidate.offset + offset - to.offset,
          modulus = gcd(...indices.map(({ scale }) => scale));
        const possible = modulus === 0
          ? exactly(start)
          : offsets(-Infinity, Infinity, modulus, start);
        const pieces = piecesOf(candidate),
          within = pieces && clip(possible, pieces.low, pieces.high + grain - bytes);
        return within && candidate.instance.read({ offset: start, indices, within }, bytes);
      }),
    spliced: (array, first, count) =>
      from.reduceRight((rest, candidate) => {
        const pieces = piecesOf(candidate);
        if (!pieces) return rest;
        const span = { start: pieces.low, end: pieces.high + grain };
        const [rows, table] = asRows(candidate.instance, span, array.width / 8);
        const origin = candidate.instance.rowAt(table, candidate.offset, candidate.indices);
        return ite(candidate.chosen, splice(array, first, count, rows, origin), rest);
      }, array),
  };
}

/** The bytes of `span` as one array with rows of `stride` bytes, and the table that it would be. */
function asRows(instance: Instance, span: Span, stride: number): [Term, Table] {
  const { rowBits } = instance.geometry, { tables } = instance.shape;
  const near = tables.filter(({ start, end }) => start < span.end && end > span.start);
  const arrayOf = (table: Table): Term => instance.columns[tables.indexOf(table)][0];
  const [main = { start: 0, end: 0, stride, columns: [] }, ...others] = near;
  let rows = near.length > 0 ? arrayOf(main) : filled(constant(0, 8 * stride), rowBits);
  for (const table of others) {
    const count = constant(
      Math.min((table.end - table.start) / stride, 2 ** (rowBits - 1)),
      rowBits,
    );
    rows = splice(
      rows,
      instance.rowAt(main, table.start, []),
      count,
      arrayOf(table),
      constant(0, rowBits),
    );
  }
  for (const offset of outside(offsets(span.start, span.end - stride, stride, 0), stride, near)) {
    const value = instance.read({ offset, indices: [], within: exactly(offset) }, stride);
    rows = store(rows, instance.rowAt(main, offset, []), value);
  }
  return [rows, main];
}
