// Decides how an object is cut into variables, from how it is used. Bytes with known addresses
// become scalar cells. A stretch that is indexed in many places becomes a table: rows of equal
// size, with an array for each column. Any cut is correct; a good one matches the accesses.

import type { SourceType } from "../../../llvm/debug.ts";
import type { Span } from "../address.ts";
import {
  clip,
  countOf,
  gcd,
  isExact,
  membersOf,
  modulo,
  type Offsets,
} from "../analysis/offsets.ts";

/** An access of `bytes` bytes at one of the offsets `at`. */
export interface Use {
  readonly at: Offsets;
  readonly bytes: number;
  /** A `copy` moves bytes without regard to fields; a `bulk` one also needs rows of its size. */
  readonly kind: "scalar" | "copy" | "bulk";
}

export interface Table extends Span {
  /** The bytes of a row. */
  readonly stride: number;
  /** As offsets within a row. */
  readonly columns: readonly Span[];
}

export interface Shape {
  /** In order. Bytes that nothing touches are in no cell and no column. */
  readonly cells: readonly Span[];
  readonly tables: readonly Table[];
}

/** An access with at most this many possible offsets chooses among cells. */
const FEW = 64;
/** The most bytes beside a struct's large arrays that stay cells when an access can go anywhere. */
const MOST_LOOSE_BYTES = 512;
const WORD = 8;

/** The offsets among `at` where `bytes` bytes lie wholly in `span`. */
export function inside(at: Offsets, bytes: number, span: Span): Offsets | undefined {
  return clip(at, span.start, span.end - bytes);
}

/** The offsets among `at` that are not `inside` one of `spans`, which are in order. */
export function* outside(at: Offsets, bytes: number, spans: readonly Span[]): Generator<number> {
  let from = at.low;
  for (const span of spans) {
    const taken = inside(at, bytes, span);
    if (!taken) continue;
    const before = clip(at, from, taken.low - 1);
    if (before) yield* membersOf(before);
    from = taken.high + 1;
  }
  const rest = from < Infinity ? clip(at, from, Infinity) : undefined;
  if (rest) yield* membersOf(rest);
}

/** The large arrays among the fields of a struct. */
function largeArrays(type: SourceType, start: number = 0): Span[] {
  if (type.kind === "array" && type.bits === type.element.bits) {
    return largeArrays(type.element, start);
  }
  if (type.kind === "array") {
    return type.bits > 8 * FEW ? [{ start, end: start + type.bits / 8 }] : [];
  }
  if (type.kind !== "record") return [];
  return type.members.flatMap((member) => largeArrays(member.type, start + member.bitOffset / 8));
}

function merged(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const last = result[result.length - 1];
    if (!last || last.end <= span.start) result.push(span);
    else result[result.length - 1] = { start: last.start, end: Math.max(last.end, span.end) };
  }
  return result;
}

/** What a use with many offsets makes a table of. It spares the scalars beside a struct's arrays. */
function tableSpans({ at, bytes }: Use, arrays: readonly Span[]): Span[] {
  const whole = { start: at.low, end: at.high + bytes };
  const parts = arrays.filter(({ start, end }) => start < whole.end && end > whole.start);
  const covered = parts.reduce(
    (sum, { start, end }) => sum + Math.min(end, whole.end) - Math.max(start, whole.start),
    0,
  );
  return parts.length > 0 && whole.end - whole.start - covered <= MOST_LOOSE_BYTES
    ? parts
    : [whole];
}

/** Cuts the bytes of some spans into pieces. A span never cuts one of an earlier rank. */
function partition(ranks: readonly (readonly Span[])[]): Span[] {
  const covered = new Set<number>(), cuts = new Set<number>(), joined = new Set<number>();
  for (const spans of ranks) {
    for (const { start, end } of spans) {
      for (const cut of [start, end]) if (!joined.has(cut)) cuts.add(cut);
    }
    for (const { start, end } of spans) {
      for (let byte = start; byte < end; byte++) {
        covered.add(byte);
        if (byte > start) joined.add(byte);
      }
    }
  }
  const pieces: { start: number; end: number }[] = [];
  for (const byte of Float64Array.from(covered).sort()) {
    const last = pieces[pieces.length - 1];
    if (last?.end === byte && !cuts.has(byte)) last.end++;
    else pieces.push({ start: byte, end: byte + 1 });
  }
  return pieces;
}

/** `span`, cut at each multiple of `size`. */
function chunks({ start, end }: Span, size: number): Span[] {
  const pieces: Span[] = [];
  for (let from = start; from < end; from = pieces[pieces.length - 1].end) {
    pieces.push({ start: from, end: Math.min(end, from - modulo(from, size) + size) });
  }
  return pieces;
}

function spansOf({ kind, bytes }: Use, offsets: Iterable<number>): Span[] {
  return [...offsets].flatMap((start) => {
    const span = { start, end: start + bytes };
    return kind === "scalar" ? span : chunks(span, WORD);
  });
}

function touches({ at, bytes }: Use, span: Span): Offsets | undefined {
  return clip(at, span.start - bytes + 1, span.end - 1);
}

function tableOver(span: Span, uses: readonly Use[], rowBytes: number | undefined): Table {
  if (rowBytes) return { ...span, stride: rowBytes, columns: [{ start: 0, end: rowBytes }] };
  const near = uses.filter((use) => touches(use, span));
  const stride = near.reduce((sofar, { at, bytes, kind }) => {
    if (kind === "bulk") return gcd(sofar, bytes, span.start);
    return countOf(at) > FEW ? gcd(sofar, at.modulus) : sofar;
  }, 0);
  const inRow = (use: Use): Span[] => {
    const at = touches(use, span)!;
    return spansOf(use, at.modulus % stride === 0 ? [at.low] : membersOf(at))
      .flatMap(({ start, end }) =>
        chunks({ start: start - span.start, end: end - span.start }, stride)
      )
      .map(({ start, end }) => ({
        start: modulo(start, stride),
        end: modulo(start, stride) + end - start,
      }));
  };
  const rank = ({ at, kind }: Use): number => kind !== "scalar" ? 2 : isExact(at) ? 1 : 0;
  const ranks = [0, 1, 2].map((wanted) =>
    near.filter((use) => rank(use) === wanted).flatMap(inRow)
  );
  return { ...span, stride, columns: partition(ranks) };
}

/** The stretches of an object that become tables. */
export function findTables(uses: readonly Use[], type: SourceType, size: number): Span[] {
  const arrays = type.bits === 8 * size ? merged(largeArrays(type)) : [];
  return merged(
    uses.filter(({ at }) => countOf(at) > FEW).flatMap((use) => tableSpans(use, arrays)),
  );
}

/** @param rowBytes If set, every table has one column of this size. */
export function shapeOf(uses: readonly Use[], spans: readonly Span[], rowBytes?: number): Shape {
  const rank = ({ at, kind }: Use): number => kind !== "scalar" ? 2 : isExact(at) ? 0 : 1;
  const beside = ({ start, end }: Span): Span[] => {
    const pieces: Span[] = [];
    for (const table of spans.filter((table) => table.start < end && table.end > start)) {
      if (table.start > start) pieces.push({ start, end: table.start });
      start = table.end;
    }
    return start < end ? [...pieces, { start, end }] : pieces;
  };
  const ranks = [0, 1, 2].map((wanted) =>
    uses.filter((use) => rank(use) === wanted)
      .flatMap((use) => spansOf(use, outside(use.at, use.bytes, spans)).flatMap(beside))
  );
  return { cells: partition(ranks), tables: spans.map((span) => tableOver(span, uses, rowBytes)) };
}
