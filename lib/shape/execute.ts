// Runs one step of the graph on a state. Only the steps and objects that are listed here are known
// to be modelled; on any other the state is stuck.

import type { Cell, Value } from "../evidence/heap/invariant.ts";
import type { MemoryGraph } from "../program/graph.ts";
import { type Address, nullPage } from "../program/memory/address.ts";
import type { MemoryObject } from "../program/memory/object.ts";
import type { Site, Step } from "../program/steps.ts";
import { SHAPES } from "../support/tuning.ts";
import { constant, ule } from "../term/build.ts";
import { Term } from "../term/term.ts";
import { expose, locate, type Place, pointerTo, read, write } from "./access.ts";
import { blockOf, clip, insist, type State, Stuck } from "./state.ts";
import { bitsOf, evaluate } from "./values.ts";

const ARITHMETIC: ReadonlySet<string> = new Set(["add", "sub", "mul"]);

function isComputed({ op, args }: Term): boolean {
  return ARITHMETIC.has(op) || (op === "extract" && ARITHMETIC.has(args[0].op));
}

/** The first few words have cells of their own, as they would if each field had been set. */
function zeros(start: number, length: number, word: number): Cell[] {
  const cells: Cell[] = [], end = start + (length > SHAPES.mostZeros ? 0 : length);
  for (let at = start; at < end;) {
    const bytes = cells.length < SHAPES.mostZeroWords ? Math.min(word, end - at) : end - at;
    cells.push({ at, bytes, content: constant(0, 8 * bytes) });
    at += bytes;
  }
  return cells;
}

/** A size that is not known is often that of a header, and more. */
function leastCount(state: State, term: Term): number {
  const count = bitsOf(state, term), part = count.op === "add" ? count.args[1] : count;
  const least = part.op === "const" ? part : constant(1, count.width);
  return state.decide(ule(least, count)) ? Number(least.value) : 0;
}

export class Executor {
  readonly #isBig: boolean;
  readonly #bits: number;

  constructor({ layout }: MemoryGraph) {
    this.#isBig = layout.bigEndian;
    this.#bits = layout.pointerBits;
  }

  /** Returns whether the run goes on. Throws `Cases` before it changes what the state means. */
  run(state: State, step: Exclude<Step, { kind: "findLeaks" }>): boolean {
    switch (step.kind) {
      case "note":
        break;
      case "assume":
        return state.assume(bitsOf(state, step.condition));
      case "check":
        insist(!state.decide(bitsOf(state, step.fails)), step.check.message);
        break;
      case "assign": {
        const value = evaluate(state, step.value);
        this.#note(state, step.variable.name, step.value, value);
        state.variables.set(step.variable, value);
        break;
      }
      case "input": {
        const { name, width, indexWidth } = step.variable;
        state.variables.set(step.variable, state.fresh(name, width, indexWidth));
        break;
      }
      case "load": {
        const { name, width } = step.variable;
        const place = this.#scalarAt(state, step.from, width, step.site, false);
        const value = place?.isExact ? read(state, place, this.#isBig) : state.fresh(name, width);
        state.variables.set(step.variable, value);
        break;
      }
      case "store": {
        const content = evaluate(state, step.value);
        const place = this.#scalarAt(state, step.to, step.value.width, step.site, true);
        if (!place) break;
        const { index, at, bytes } = place;
        this.#note(state, state.slots.field(state.blocks[index]!, at), step.value, content);
        write(state, place, [{ at, bytes, content }], this.#isBig);
        break;
      }
      case "copy": {
        const from = locate(state, step.from, step.length, step.site, false);
        const to = locate(state, step.to, step.length, step.site, true), shift = to.at - from.at;
        const isApart = from.index !== to.index || shift >= from.bytes || -shift >= to.bytes;
        const isSame = from.isExact && to.isExact && shift === 0, { overlap = "any" } = step;
        insist(isApart || overlap === "any" || (overlap === "exact" && isSame), "an overlap");
        const known = from.isExact ? state.blocks[from.index]!.cells : [];
        const cells = clip(known, from.at, from.at + from.bytes, this.#isBig);
        write(state, to, cells.map((cell) => ({ ...cell, at: cell.at + shift })), this.#isBig);
        break;
      }
      case "fill": {
        const to = locate(state, step.to, step.length, step.site, true);
        const isZero = bitsOf(state, step.value) === constant(0, step.value.width);
        write(state, to, isZero ? zeros(to.at, to.bytes, this.#bits / 8) : [], this.#isBig);
        break;
      }
      case "probe":
        locate(state, step.at, step.length, step.site, step.writes);
        break;
      case "derive": {
        const value = pointerTo(state, step.to);
        if (!step.isExact) break;
        insist(!(value instanceof Term) && value.is === "pointer", "arithmetic on no object");
        const size = state.blocks[value.to]?.size ?? -1;
        insist(value.offset >= 0 && value.offset <= size, "a pointer outside its object");
        break;
      }
      case "bind":
        state.variables.set(step.variable, pointerTo(state, step.to));
        break;
      case "create":
        this.#create(state, step.object, step.variable, leastCount(state, step.count));
        break;
      case "destroy":
      case "forget": {
        const index = state.blocks.findIndex((block) => block?.object === step.object);
        if (index < 0) break;
        expose(state, index, 0, Infinity);
        const block = { ...state.blocks[index]!, cells: [] };
        state.blocks[index] = step.kind === "forget" ? block : undefined;
        break;
      }
      case "free": {
        const value = evaluate(state, step.pointer);
        if (value === constant(0, this.#bits)) break;
        insist(!(value instanceof Term) && value.is === "pointer", "a free of no block");
        const block = state.blocks[value.to];
        insist(block !== undefined && !block.object && value.offset === 0, "a free of no block");
        expose(state, value.to, 0, Infinity);
        state.blocks[value.to] = undefined;
        break;
      }
      default:
        throw new Stuck(`a ${step.kind} step`);
    }
    return true;
  }

  /** Missing for a device, which reads as anything. */
  #scalarAt(
    state: State,
    address: Address,
    width: number,
    site: Site,
    writes: boolean,
  ): Place | undefined {
    const root = site.volatile && address.indices.length === 0 && bitsOf(state, address.root);
    if (root && root.op === "const" && root.value >= nullPage(this.#bits)) return undefined;
    insist(width % 8 === 0, "an access to part of a byte");
    return locate(state, address, constant(width / 8, this.#bits), site, writes);
  }

  #note({ slots, blocks }: State, slot: string, term: Term, value: Value): void {
    if (!(value instanceof Term)) slots.notePointer(slot, blocks[blockOf(value) ?? -1]);
    else if (isComputed(term)) slots.counters.set(slot, value.width);
  }

  #create(state: State, object: MemoryObject, variable: Term, count: number): void {
    const { content, storage, changes, isMarker, address } = object, size = count * object.unit;
    insist(!isMarker && address === undefined, "a special object");
    const earlier = state.blocks.findIndex((block) => block?.object === object);
    if (earlier >= 0) {
      insist(!object.nests, "many copies of a local");
      expose(state, earlier, 0, Infinity);
      state.blocks[earlier] = undefined;
    }
    const index = state.blocks.length;
    const isKnown = !changes && typeof content !== "string" && content.length <= SHAPES.mostData;
    state.variables.set(variable, { is: "pointer", to: index, offset: 0 });
    const cells = isKnown ? zeros(0, size, this.#bits / 8) : [];
    state.blocks.push(
      storage === "heap" ? { size, cells, origin: object } : { size, cells, object },
    );
    for (const { offset: at, value } of isKnown ? content : []) {
      const bytes = value.width / 8;
      write(state, { index, at, bytes, isExact: true }, [{
        at,
        bytes,
        content: evaluate(state, value),
      }], this.#isBig);
    }
  }
}
