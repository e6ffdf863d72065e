// Where compiled code keeps its variables between steps: typed arrays, which V8 reads without
// checks or allocation, and which are cheap to save.

import type { ArrayValue, Term, Value } from "../term.ts";
import { Memory } from "./memory.ts";
import { fromWord, NARROW, toWord } from "./word.ts";

/** The values of some variables at one moment. */
export interface Saved {
  readonly variables: readonly Term[];
  readonly values: readonly (number | bigint | Memory)[];
}

type Bank = "ints" | "longs" | "wides" | "arrays";

function bankOf({ width, indexWidth }: Term): Bank {
  if (indexWidth > 0) return "arrays";
  if (width <= NARROW) return "ints";
  return width <= 64 ? "longs" : "wides";
}

export class Registers {
  /** The words of variables up to 32 bits, each at its {@linkcode slot}. */
  readonly ints: Int32Array;
  readonly longs: BigInt64Array;
  readonly wides: bigint[] = [];
  readonly arrays: Memory[] = [];
  /** `ints` and `longs` read as floats. */
  readonly floats: Float32Array;
  readonly doubles: Float64Array;
  readonly #slots: Map<Term, number> = new Map();

  /** Every variable starts as zero. */
  constructor(variables: Iterable<Term>) {
    const sizes: Record<Bank, number> = { ints: 0, longs: 0, wides: 0, arrays: 0 };
    for (const variable of new Set(variables)) {
      const bank = bankOf(variable);
      this.#slots.set(variable, sizes[bank]++);
      if (bank === "wides") this.wides.push(0n);
      if (bank === "arrays") {
        this.arrays.push(new Memory(toWord(0n, variable.width), variable.indexWidth));
      }
    }
    this.ints = new Int32Array(sizes.ints);
    this.longs = new BigInt64Array(sizes.longs);
    this.floats = new Float32Array(this.ints.buffer);
    this.doubles = new Float64Array(this.longs.buffer);
  }

  has(variable: Term): boolean {
    return this.#slots.has(variable);
  }

  /** The index of `variable` among those of its size. */
  slot(variable: Term): number {
    const slot = this.#slots.get(variable);
    if (slot === undefined) throw new Error(`No place declares the variable ${variable.name}`);
    return slot;
  }

  /** Source that reads or assigns `variable`. */
  source(variable: Term): string {
    return `${bankOf(variable)}[${this.slot(variable)}]`;
  }

  read(variable: Term): Value {
    const content = this[bankOf(variable)][this.slot(variable)];
    if (content instanceof Memory) return content.toValue(variable.width);
    return fromWord(content, variable.width);
  }

  write(variable: Term, value: Value): void {
    const { width, indexWidth } = variable;
    this.#put(
      variable,
      indexWidth > 0
        ? Memory.of(value as ArrayValue, width, indexWidth)
        : toWord(value as bigint, width),
    );
  }

  save(variables: readonly Term[]): Saved {
    const values = variables.map((variable) => {
      const content = this[bankOf(variable)][this.slot(variable)];
      return content instanceof Memory ? content.copy() : content;
    });
    return { variables, values };
  }

  restore({ variables, values }: Saved): void {
    for (let k = 0; k < variables.length; k++) {
      const content = values[k];
      this.#put(variables[k], content instanceof Memory ? content.copy() : content);
    }
  }

  #put(variable: Term, content: number | bigint | Memory): void {
    const slot = this.slot(variable);
    if (typeof content === "number") this.ints[slot] = content;
    else if (content instanceof Memory) this.arrays[slot] = content;
    else if (variable.width <= 64) this.longs[slot] = content;
    else this.wides[slot] = content;
  }
}
