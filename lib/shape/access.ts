// Where an address leads in a state, and what is there.

import type { Cell, Pointer, Value } from "../evidence/heap/invariant.ts";
import type { Address } from "../program/memory/address.ts";
import type { Site } from "../program/steps.ts";
import { SHAPES } from "../support/tuning.ts";
import { add, concat, constant, ule } from "../term/build.ts";
import { Term } from "../term/term.ts";
import { Cases, clip, insist, overlaps, type State } from "./state.ts";
import { unfold } from "./unfold.ts";
import { bitsOf, evaluate, moved, numberOf } from "./values.ts";

/** Bytes of a block. Unless `isExact`, an access is somewhere among them. */
export interface Place {
  readonly index: number;
  readonly at: number;
  readonly bytes: number;
  readonly isExact: boolean;
}

/** The address as a value. It may be one past the end of an array. */
export function pointerTo(state: State, { root, offset, indices, member }: Address): Value {
  const start = evaluate(state, root), { width } = root;
  const steps = indices.map(({ term, scale, count }) => {
    const index = numberOf(state, term, count);
    insist(count === undefined || (index >= 0 && index <= count), "an index out of bounds");
    return index * scale;
  });
  const bytes = steps.reduce((sum, step) => sum + step, offset);
  insist(Math.abs(bytes) < 2 ** (width / 2 - 2), "a long step");
  if (start instanceof Term) return add(start, constant(bytes, width));
  const value = moved(state, start, bytes, width) ?? state.fresh("address", width);
  if (!member || value instanceof Term || value.is !== "pointer") return value;
  const first = steps.slice(0, member.depth)
    .reduce((sum, step) => sum + step, (start as Pointer).offset + member.offset);
  const { bounds = { start: first, end: Infinity } } = value;
  const end = Math.min(bounds.end, first + member.size);
  return { ...value, bounds: { start: Math.max(bounds.start, first), end } };
}

/** Where an access of `length` bytes goes, with all its bytes out of segments. */
export function locate(
  state: State,
  address: Address,
  length: Term,
  site: Site,
  writes: boolean,
): Place {
  const root = evaluate(state, address.root), { member, indices } = address;
  insist(!(root instanceof Term) && root.is === "pointer", "an access through no pointer");
  const block = state.blocks[root.to], size = bitsOf(state, length);
  insist(block !== undefined, "an access to a dead block");
  insist(!writes || !block.object?.readOnly || site.initialises === true, "a write to a constant");
  insist((site.alignment ?? 1) === 1 && !site.through, "a check of alignment or type");
  const least = size.op === "const" ? Number(size.value) : 0;
  const end = Math.min(block.size, root.bounds?.end ?? Infinity);
  let first = root.offset + address.offset, last = first;
  let inMember = member ? address.offset - member.offset : 0, memberSpread = 0;
  for (const [depth, { term, scale, count }] of indices.entries()) {
    const most = count === undefined ? Math.floor((end - last - least) / scale) : count - 1;
    // An array of pointers is worth a case for each element.
    const value = bitsOf(state, term),
      mayPoint = 8 * least === term.width && most < SHAPES.mostCases;
    const isKnown = value.op === "const" || mayPoint || scale <= 0 || most < 0;
    const low = isKnown ? numberOf(state, term, count) : 0, high = isKnown ? low : most;
    insist(
      isKnown || state.decide(ule(value, constant(most, value.width))),
      "an index out of bounds",
    );
    insist(count === undefined || (low >= 0 && high < count), "an index out of bounds");
    first += low * scale;
    last += high * scale;
    if (!member || depth < member.depth) continue;
    inMember += low * scale;
    memberSpread += (high - low) * scale;
  }
  const room = Math.min(end - last, member ? member.size - inMember - memberSpread : Infinity);
  insist(
    first >= Math.max(0, root.bounds?.start ?? 0) && inMember >= 0 && room >= 0,
    "an access outside",
  );
  insist(state.decide(ule(size, constant(room, size.width))), "an access outside");
  const bytes = last - first + (size.op === "const" ? least : room);
  expose(state, root.to, first, bytes);
  return { index: root.to, at: first, bytes, isExact: size.op === "const" && first === last };
}

export function expose(state: State, index: number, at: number, bytes: number): void {
  for (const cell of state.blocks[index]!.cells) {
    const { content } = cell;
    if (content instanceof Term || !overlaps(cell, at, bytes)) continue;
    if (content.is === "link" || content.is === "claimed") {
      throw new Cases(unfold(state, index, cell));
    }
  }
}

/** What is at an exact place. A number that was unknown stays the same from now on. */
export function read(state: State, place: Place, isBig: boolean): Value {
  const block = state.blocks[place.index]!, { at, bytes } = place;
  const cells = clip(block.cells, at, at + bytes, isBig);
  if (cells[0]?.bytes === bytes) return cells[0].content as Value;
  const parts = cells.flatMap(({ content }) => content instanceof Term ? [content] : []);
  if (parts.reduce((sum, { width }) => sum + width, 0) === 8 * bytes) {
    return (isBig ? parts : parts.reverse()).reduce((high, low) => concat(high, low));
  }
  const content = state.fresh(state.slots.field(block, at), 8 * bytes);
  const isBlank = !block.cells.some((cell) => overlaps(cell, at, bytes));
  if (isBlank) write(state, place, [{ at, bytes, content }], isBig);
  return content;
}

/** Puts `cells` at an exact place; any other is forgotten. */
export function write(state: State, place: Place, cells: readonly Cell[], isBig: boolean): void {
  const { index, at, bytes, isExact } = place, block = state.blocks[index]!;
  if (block.object?.changes) return;
  const before = clip(block.cells, 0, at, isBig),
    after = clip(block.cells, at + bytes, Infinity, isBig);
  state.blocks[index] = { ...block, cells: [...before, ...isExact ? cells : [], ...after] };
}
