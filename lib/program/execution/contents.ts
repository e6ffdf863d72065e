// The bytes of blocks on one path. A value that is read as it was written comes back whole, which
// is the only way that a pointer can.

import { Term } from "../../term/term.ts";
import { bytesOf, joined } from "../memory/layout/instance.ts";
import type { Path } from "./path.ts";
import { type Block, type Cell, fromTerm, Pointer, Stuck, toTerm, type Value } from "./values.ts";

const ZEROS: Cell = { start: 0, size: 1, value: 0n };

/** The most bytes that one new input stands for, and the most of them for one step. */
const WORD = 8, MOST_INPUTS = 256;

export class Contents {
  /** @param arbitrary Gives the first value of some bytes of a block that has no initialiser. */
  constructor(
    readonly path: Path,
    readonly bigEndian: boolean,
    readonly arbitrary: (block: Block, offset: number, size: number) => Value,
  ) {}

  read({ block, offset }: Pointer, size: number): Value {
    const bytes = this.#settled(block, offset, size), first = bytes[offset]!;
    let isWhole = first.value === 0n || (first.start === offset && first.size === size);
    for (let at = offset + 1; isWhole && at < offset + size; at++) isWhole = bytes[at] === first;
    if (isWhole) return first.value;
    const pieces = Array.from(
      { length: size },
      (_, i) => this.#byteOf(bytes[offset + i]!, offset + i),
    );
    if (pieces.includes(null)) return this.path.hasLostTrack = true, null;
    if (pieces.some((piece) => piece instanceof Term)) {
      return fromTerm(joined(pieces.map((piece) => toTerm(piece, 8)), this.bigEndian));
    }
    return ((this.bigEndian ? pieces : pieces.reverse()) as bigint[]).reduce((high, low) =>
      high << 8n | low
    );
  }

  /** Writes `value`, of `size` bytes, over and over for `length` bytes. */
  write({ block, offset }: Pointer, size: number, value: Value, length: number = size): void {
    const bytes = this.#bytesOf(block), cell = { start: offset, size, value };
    for (let at = offset; at < offset + length; at++) this.path.set(bytes, at, cell);
    this.path.work += length;
  }

  copy(to: Pointer, from: Pointer, length: number): void {
    const cells = this.#settled(from.block, from.offset, length).slice(
      from.offset,
      from.offset + length,
    );
    const bytes = this.#bytesOf(to.block);
    let copy = ZEROS;
    cells.forEach((cell, i) => {
      if (cell !== cells[i - 1]) copy = { ...cell!, start: cell!.start + to.offset - from.offset };
      this.path.set(bytes, to.offset + i, copy);
    });
    this.path.work += length;
  }

  /** The blocks that `block` holds whole pointers to. */
  targetsOf({ bytes = [] }: Block): Block[] {
    this.path.work += bytes.length;
    return bytes.flatMap((cell, at) => {
      if (cell === bytes[at - 1] || !(cell?.value instanceof Pointer)) return [];
      const isWhole = cell.start === at &&
        bytes.slice(at, at + cell.size).every((one) => one === cell);
      this.path.hasLostTrack ||= !isWhole;
      return isWhole ? [cell.value.block] : [];
    });
  }

  #byteOf({ start, size, value }: Cell, offset: number): Value {
    const at = size === 1 ? 0 : offset - start;
    if (value instanceof Term) return fromTerm(bytesOf(value, at, 1, this.bigEndian));
    return typeof value === "bigint"
      ? value >> BigInt(8 * (this.bigEndian ? size - 1 - at : at)) & 0xffn
      : null;
  }

  /** Initialisers are read late, as they can hold the address of a global that comes after. */
  #bytesOf(block: Block): (Cell | undefined)[] {
    if (block.bytes) return block.bytes;
    const { content } = block.object, isArbitrary = typeof content === "string";
    const bytes = new Array<Cell | undefined>(block.size).fill(isArbitrary ? undefined : ZEROS);
    for (const { offset: start, value } of isArbitrary ? [] : content) {
      const size = value.width / 8;
      bytes.fill({ start, size, value: this.path.valueOf(value) }, start, start + size);
    }
    this.path.work += block.size >> 6;
    this.path.set(block, "bytes", bytes);
    return bytes;
  }

  /** The bytes of `block`, with a cell for each of these. */
  #settled(block: Block, offset: number, length: number): (Cell | undefined)[] {
    const bytes = this.#bytesOf(block), end = offset + length, { type } = block.object;
    const isText = type.kind === "array" && type.element.bits === 8 && length <= MOST_INPUTS;
    for (let at = offset, made = 0; at < end; at++) {
      if (bytes[at]) continue;
      if (++made > MOST_INPUTS) throw new Stuck();
      let size = 1;
      while (!isText && size < WORD && at + size < end && !bytes[at + size]) size++;
      this.write(new Pointer(block, at), size, this.arbitrary(block, at, size));
    }
    return bytes;
  }
}
