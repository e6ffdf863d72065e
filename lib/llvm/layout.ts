// The target's sizes, alignments and byte order, from a module's `target datalayout` string.

import { InputError } from "../support/errors.ts";
import type { StructType, Type } from "./module.ts";

interface StructLayout {
  readonly offsets: readonly number[];
  readonly size: number;
  readonly alignment: number;
}

/** Rounds `offset` up to a multiple of `alignment`. */
export function alignUp(offset: number, alignment: number): number {
  return Math.ceil(offset / alignment) * alignment;
}

export class DataLayout {
  readonly bigEndian: boolean = false;
  readonly pointerBits: number = 64;
  /** Alignments in bytes, by the specification's own keys such as `i64`. */
  readonly #alignments = new Map<string, number>(
    Object.entries({ p: 8, i8: 1, i16: 2, i32: 4, i64: 4, f16: 2, f32: 4, f64: 8, f128: 16 }),
  );
  readonly #structs = new Map<StructType, StructLayout | "in progress">();

  constructor(readonly text: string) {
    for (const part of text.split("-")) {
      if (part === "E") this.bigEndian = true;
      const [key, first, second] = part.split(":");
      if (key === "p" || key === "p0") {
        this.pointerBits = Number(first);
        this.#alignments.set("p", Number(second) / 8);
      } else if (/^[ifv]\d+$/.test(key)) this.#alignments.set(key, Number(first) / 8);
    }
    const sound = [...this.#alignments.values()].every((n) => Number.isInteger(n) && n > 0);
    if (!sound || ![16, 32, 64].includes(this.pointerBits)) {
      throw new InputError(`unsupported data layout "${text}"`);
    }
  }

  /** The bits of a value of a scalar or vector type. */
  bitsOf(type: Type): number {
    if (type.kind === "int" || type.kind === "float") return type.bits;
    if (type.kind === "vector") return type.length * this.bitsOf(type.element);
    return type.kind === "pointer" ? this.pointerBits : 8 * this.sizeOf(type);
  }

  /** C's `sizeof`. */
  sizeOf(type: Type): number {
    switch (type.kind) {
      case "void":
      case "function":
        return 0;
      case "array":
        return type.length * this.sizeOf(type.element);
      case "struct":
        return this.#struct(type).size;
      default:
        return alignUp(Math.ceil(this.bitsOf(type) / 8), this.alignmentOf(type));
    }
  }

  alignmentOf(type: Type): number {
    switch (type.kind) {
      case "void":
      case "function":
        return 1;
      case "array":
        return this.alignmentOf(type.element);
      case "struct":
        return this.#struct(type).alignment;
      case "pointer":
        return this.#alignments.get("p")!;
      case "int":
        for (let bits = 8;; bits *= 2) {
          const last = !this.#alignments.has(`i${2 * bits}`);
          if (bits >= type.bits || last) return this.#alignments.get(`i${bits}`)!;
        }
      default: {
        const bits = this.bitsOf(type);
        const natural = 2 ** Math.ceil(Math.log2(Math.max(1, bits / 8)));
        return this.#alignments.get(type.kind[0] + bits) ?? natural;
      }
    }
  }

  /** The type and byte offset of a field or element; `undefined` if `type` has no such part. */
  partOf(type: Type, index: number): { type: Type; offset: number } | undefined {
    if (type.kind === "array" || type.kind === "vector") {
      return { type: type.element, offset: index * this.sizeOf(type.element) };
    }
    if (type.kind !== "struct" || type.fields[index] === undefined) return undefined;
    return { type: type.fields[index], offset: this.#struct(type).offsets[index] };
  }

  #struct(type: StructType): StructLayout {
    const known = this.#structs.get(type);
    if (known === "in progress") throw new InputError("a struct type contains itself");
    if (known) return known;
    this.#structs.set(type, "in progress");
    let size = 0, alignment = 1;
    const offsets = type.fields.map((field) => {
      const fieldAlignment = type.packed ? 1 : this.alignmentOf(field);
      const offset = alignUp(size, fieldAlignment);
      size = offset + this.sizeOf(field);
      alignment = Math.max(alignment, fieldAlignment);
      return offset;
    });
    const layout = { offsets, size: alignUp(size, alignment), alignment };
    this.#structs.set(type, layout);
    return layout;
  }
}
