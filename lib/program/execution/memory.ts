// The steps on memory, on one path. Each address is known there, so an access is either valid or not.

import { indexOutOfBounds, leavesMember } from "../../checks/bounds.ts";
import { type Fault, numbers } from "../../checks/check.ts";
import { lostBlock } from "../../checks/leak.ts";
import { pointerFault } from "../../checks/pointer.ts";
import { toSigned } from "../../term/bits.ts";
import { constant, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { interpretationOf, nameOfPart } from "../display.ts";
import type { Registry } from "../graph.ts";
import { type Address, type Extent, nullPage, type Span } from "../memory/address.ts";
import { describeExtent, describeObject, isPool, type MemoryObject } from "../memory/object.ts";
import type { Position } from "../program.ts";
import type { MemoryStep, Origin, Site } from "../steps.ts";
import { Contents } from "./contents.ts";
import type { Path } from "./path.ts";
import type { Residue } from "./residue.ts";
import { type Block, moved, Pointer, Stuck, type Value } from "./values.ts";

/** The bytes of the largest block. */
const LARGEST = 2 ** 22;

/** Thrown to end a path, once its fault is in the residue. */
export class Failed extends Error {}

export class Memory {
  /** How many heap blocks the path has made, and how many of them are alive. */
  readonly heap = { made: 0, alive: 0 };
  readonly #contents: Contents;
  /** By object, its lives on this path that may not have ended, the latest first. */
  readonly #lives = new Map<MemoryObject, { latest: Lives }>();
  #position!: Position;

  constructor(
    readonly path: Path,
    readonly residue: Residue,
    readonly registry: Registry,
    readonly input: (origin: Origin, width: number) => Value,
  ) {
    this.#contents = new Contents(
      path,
      residue.display.bigEndian,
      (...part) => this.#arbitrary(...part),
    );
  }

  /** @param roots Gives what the live variables hold. */
  execute(step: MemoryStep, roots: () => (Value | undefined)[]): void {
    const { path } = this, { site } = step;
    this.#position = site.position;
    switch (step.kind) {
      case "load": {
        const size = step.variable.width / 8;
        return path.assign(
          step.variable,
          this.#contents.read(this.#access(step.from, size, false, site), size),
        );
      }
      case "store": {
        const value = path.valueOf(step.value), { width } = step.value;
        const to = this.#access(step.to, width / 8, true, site);
        if (site.shown && to.block.object.name) {
          this.residue.noteStore(site.position, to, value, width);
        }
        return this.#contents.write(to, width / 8, value);
      }
      case "fill":
      case "copy":
      case "probe":
        return this.#bulk(step);
      case "derive":
        if (step.isExact || this.#locate(step.to, 1) === null) throw new Stuck();
        return;
      case "bind":
        return path.assign(step.variable, this.#locate(step.to, 1));
      case "create":
        return path.assign(
          step.variable,
          new Pointer(this.#create(step.object, this.#number(step.count)), 0),
        );
      case "destroy":
      case "forget":
        return this.#end(step);
      case "free":
      case "measure": {
        const block = this.#heapBlock(path.valueOf(step.pointer));
        if (step.kind === "measure") return path.assign(step.variable, BigInt(block?.size ?? 0));
        if (!block) return;
        path.set(this.heap, "alive", this.heap.alive - 1);
        return this.#kill(block, site.position.line);
      }
      case "handle": {
        const stream = path.valueOf(step.pointer);
        if (!(stream instanceof Pointer && stream.block.alive) || step.closes) throw new Stuck();
        return;
      }
      case "findLeaks":
        return this.heap.alive > 0 ? this.#findLeaks(roots()) : undefined;
      default:
        throw new Stuck();
    }
  }

  #fail(fault: Fault, position: Position = this.#position): never {
    const step = this.registry.stepFor(fault, position);
    if (!step) throw new Stuck();
    this.residue.add(step);
    throw new Failed();
  }

  #word(value: number): Term {
    return constant(value, this.residue.pointerBits);
  }

  #number(term: Term): number {
    return Number(this.path.numberOf(term));
  }

  #arbitrary({ object }: Block, offset: number, size: number): Value {
    const { name, type } = nameOfPart(object.name, object.type, offset, size),
      { content, position } = object;
    if (typeof content !== "string" || content === "parameter") throw new Stuck();
    const part = content === "extern"
      ? { object: object.name, offset, stride: 0, rows: 1 }
      : undefined;
    return this.input({
      source: content,
      name,
      interpretation: interpretationOf(type),
      position,
      part,
    }, 8 * size);
  }

  /** What `address` comes to. @param slack How far past its end an index may be. */
  #locate({ root, offset, indices, member, container }: Address, slack: number): Value {
    const start = this.path.valueOf(root), sums = [0];
    for (const { term, scale, count = Infinity } of indices) {
      const index = Number(toSigned(this.path.numberOf(term), term.width));
      if (count < Infinity && (index < 0 || index >= count + slack)) {
        if (slack > 0 || !(start instanceof Pointer)) throw new Stuck();
        this.#fail(indexOutOfBounds(TRUE, [this.#word(index), this.#word(count)]));
      }
      if (!Number.isSafeInteger(index * scale) || Math.abs(index * scale) > LARGEST) {
        throw new Stuck();
      }
      sums.push(sums[sums.length - 1] + index * scale);
    }
    const bytes = offset + sums[indices.length];
    if (typeof start === "bigint") return BigInt.asUintN(root.width, start + BigInt(bytes));
    const result = start instanceof Pointer ? moved(start, bytes, root.width) : null;
    if (!result || (!member && !container)) return result;
    const spanOf = ({ offset, depth, size }: Extent): Span => {
      const first = (start as Pointer).offset + offset + sums[depth];
      return { start: first, end: first + size };
    };
    let within = result.member;
    if (within && container) {
      const outer = spanOf(container),
        isLeading = container.leading.includes(within.end - within.start);
      const encloses = outer.end >= within.end &&
        (outer.start < within.start || (outer.start === within.start && isLeading));
      if (encloses) within = undefined;
    }
    if (member && !(member.isTrailing && isPool(result.block.object))) {
      const own = spanOf(member);
      within = within
        ? { start: Math.max(own.start, within.start), end: Math.min(own.end, within.end) }
        : own;
    }
    return new Pointer(result.block, result.offset, within);
  }

  /** Checks an access of `length` bytes, and returns where it goes. */
  #access(address: Address, length: number, writes: boolean, site: Site): Pointer {
    const pointer = this.#locate(address, 0);
    if (site.alignment || site.through || site.isUnchecked) throw new Stuck();
    if (!(pointer instanceof Pointer)) {
      const root = this.path.valueOf(address.root), { makesPointers, literals } = this.registry;
      const isWild = typeof root === "bigint" && root < nullPage(address.root.width) &&
        (this.registry.options.svComp || (!makesPointers && literals.size === 0));
      if ((root !== 0n && !isWild) || site.volatile) throw new Stuck();
      this.#fail(pointerFault(root === 0n ? "null" : "invalid", TRUE));
    }
    const { block: { object, size, alive, endedAt }, offset, member } = pointer;
    if (member && (offset < member.start || offset + length > member.end)) {
      const [at, bytes, room] = [offset - member.start, length, member.end - member.start].map((
        n,
      ) => this.#word(n));
      this.#fail(leavesMember(TRUE, at, bytes, room));
    }
    const isOutside = offset < 0 || offset + length > size,
      isConstant = writes && object.readOnly && !site.initialises;
    if (
      object.changes === "always" || (object.changes && site.volatile) ||
      (isOutside && object.unknownSize)
    ) throw new Stuck();
    if (alive && !isOutside && !isConstant) return pointer;
    const what = !alive
      ? object.storage === "heap" ? "freed" : "ended"
      : isConstant
      ? "constant"
      : "outside";
    const where = what === "outside" ? describeExtent(length, offset, size) : "";
    this.#fail(
      pointerFault(what, TRUE, numbers([], true, () => where + describeObject(object, endedAt))),
    );
  }

  #bulk(step: MemoryStep & { kind: "fill" | "copy" | "probe" }): void {
    const length = this.#number(step.length), { site } = step;
    if (length === 0) return;
    if (step.kind === "probe") return void this.#access(step.at, length, step.writes, site);
    if (step.kind === "fill") {
      const value = this.path.valueOf(step.value);
      return this.#contents.write(this.#access(step.to, length, true, site), 1, value, length);
    }
    const from = this.#access(step.from, length, false, site),
      to = this.#access(step.to, length, true, site);
    const { overlap = "any" } = step,
      distance = to.block === from.block ? Math.abs(to.offset - from.offset) : Infinity;
    const isAllowed = overlap === "any" || (overlap === "exact" && distance === 0) ||
      this.registry.options.svComp;
    if (distance < length && !isAllowed) this.#fail(pointerFault("overlap", TRUE));
    this.#contents.copy(to, from, length);
  }

  #create(object: MemoryObject, count: number): Block {
    const { path, heap } = this, size = count * object.unit;
    if (size > LARGEST || object.address !== undefined) throw new Stuck();
    const block = { object, size, serial: heap.made, alive: true, endedAt: 0, bytes: undefined };
    const lives = this.#lives.get(object) ??
      this.#lives.set(object, { latest: undefined }).get(object)!;
    let earlier = lives.latest;
    while (earlier && !earlier.block.alive) earlier = earlier.earlier;
    path.set(lives, "latest", { block, earlier });
    if (object.storage === "heap") {
      path.set(heap, "made", heap.made + 1), path.set(heap, "alive", heap.alive + 1);
    }
    return block;
  }

  #kill(block: Block, line: number): void {
    this.path.set(block, "alive", false);
    this.path.set(block, "endedAt", line);
  }

  #aliveOf(object: MemoryObject): Block[] {
    const blocks: Block[] = [];
    for (let life = this.#lives.get(object)?.latest; life; life = life.earlier) {
      if (life.block.alive) blocks.push(life.block);
      this.path.work++;
    }
    return blocks;
  }

  #end(
    { kind, object, pointer, isEvery, site }: MemoryStep & { kind: "destroy" | "forget" },
  ): void {
    const at = this.path.valueOf(pointer);
    for (
      const block of isEvery || !object.nests
        ? this.#aliveOf(object)
        : at instanceof Pointer
        ? [at.block]
        : []
    ) {
      if (kind === "destroy") this.#kill(block, isEvery ? 0 : site.position.line);
      else this.path.set(block, "bytes", undefined);
    }
  }

  /** The live block that `pointer` is the start of; `undefined` for null. */
  #heapBlock(pointer: Value): Block | undefined {
    if (pointer === 0n) return undefined;
    if (!(pointer instanceof Pointer)) throw new Stuck();
    const { block, offset } = pointer, { object, endedAt } = block;
    if (block.object.storage !== "heap" || offset !== 0) this.#fail(pointerFault("badFree", TRUE));
    return block.alive ? block : this.#fail(
      pointerFault("doubleFree", TRUE, numbers([], true, () => describeObject(object, endedAt))),
    );
  }

  #findLeaks(roots: readonly (Value | undefined)[]): void {
    const blocks = [...this.#lives.keys()].flatMap((object) => this.#aliveOf(object));
    const reached = new Set(blocks.filter(({ object }) => object.storage !== "heap"));
    for (const root of roots) if (root instanceof Pointer) reached.add(root.block);
    for (const block of reached) {
      for (const next of block.alive ? this.#contents.targetsOf(block) : []) reached.add(next);
    }
    const lost = blocks.find((block) => !reached.has(block));
    if (lost && this.path.hasLostTrack) throw new Stuck();
    if (lost) this.#fail(lostBlock(TRUE), lost.object.position);
  }
}

type Lives = { readonly block: Block; readonly earlier: Lives } | undefined;
