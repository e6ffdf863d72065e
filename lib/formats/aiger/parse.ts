// AIGER 1.9, ASCII and binary (Biere, Heljanko and Wieringa, "AIGER 1.9 and Beyond"). Both come
// out numbered as in the binary form: inputs, then latches, then gates after their operands.

import type { InputError } from "../../support/errors.ts";
import { errorAt, MAX_VARIABLES, wordAt } from "../problem.ts";

/** A circuit. Literal `2v` is variable `v`, `2v + 1` its negation; literal 0 is false. */
export interface Aiger {
  readonly inputs: number;
  /** For each latch, its next value. */
  readonly nexts: Int32Array;
  /** For each latch 0, 1, or its own literal if it starts with any value. */
  readonly resets: Int32Array;
  /** Two operands for each gate. */
  readonly operands: Int32Array;
  /** The bad-state properties; in a file without any, the outputs. */
  readonly bad: Int32Array;
  readonly constraints: Int32Array;
  readonly warnings: readonly string[];
}

const TAB = 9, LINE_FEED = 10, RETURN = 13, SPACE = 32, ZERO = 48, LETTER_I = 105;

/** Parses `bytes`, which start with `aag` or `aig`. Throws `InputError` with a line number. */
export function parseAiger(bytes: Uint8Array, name: string): Aiger {
  const reader = new Reader(bytes, name);
  const header = reader.numbers(5, 9, "a header of 5 to 9 numbers");
  const [largest, inputs, latches, outputs, gates, bads = 0, constraints = 0] = header;
  const [justice = 0, fairness = 0] = header.slice(7);
  if (largest > MAX_VARIABLES) {
    throw reader.error(`${largest} variables are past the limit of ${MAX_VARIABLES}`);
  }
  const defined = inputs + latches + gates;
  if (reader.binary ? defined !== largest : defined > largest) {
    throw reader.error(`the header has ${largest} variables, but defines ${defined}`);
  }
  if (latches + gates + outputs + bads + constraints + justice + fairness > bytes.length) {
    throw reader.error("the file is cut off: it is too short for what its header declares");
  }
  if (justice > 0 && bads === 0) {
    throw reader.error("the file has only justice properties; nobound checks bad states");
  }
  const warnings: string[] = [];
  if (justice > 0) warnings.push(`${name}: justice properties are not checked`);
  if (bads + outputs === 0) warnings.push(`${name}: the file has no bad state and no output`);

  const numbering = new Numbering(reader, largest);
  if (!reader.binary) {
    for (let at = 0; at < inputs; at++) numbering.define(numbering.line(1, 1, "an input")[0]);
  }
  const nexts = new Int32Array(latches), resets = new Int32Array(latches);
  for (let at = 0; at < latches; at++) {
    const [own, next, reset = 0] = reader.binary
      ? [2 * (inputs + at + 1), ...numbering.line(1, 2, "a latch")]
      : numbering.line(2, 3, "a latch");
    if (!reader.binary) numbering.define(own);
    if (reset > 1 && reset !== own) throw reader.error(`a reset value must be 0, 1 or ${own}`);
    nexts[at] = next;
    resets[at] = reset;
  }
  const list = (length: number, what: string): Int32Array =>
    Int32Array.from({ length }, () => numbering.line(1, 1, what)[0]);
  const outputList = list(outputs, "an output"), badList = list(bads, "a bad state");
  const constraintList = list(constraints, "a constraint");
  let liveness = fairness;
  for (let at = 0; at < justice; at++) liveness += reader.numbers(1, 1, "a justice size")[0];
  for (let at = 0; at < liveness; at++) numbering.line(1, 1, "a justice or fairness literal");

  const operands = reader.binary
    ? reader.packedGates(inputs + latches, gates)
    : numbering.sortedGates(gates);
  reader.expectSymbols();
  const bad = bads > 0 ? badList : outputList;
  if (!reader.binary) [nexts, resets, bad, constraintList].forEach((all) => numbering.rename(all));
  return { inputs, nexts, resets, operands, bad, constraints: constraintList, warnings };
}

/** Lines of numbers, and the packed gates of the binary form. */
class Reader {
  readonly binary: boolean;
  line: number = 1;
  private at: number = 0;
  private lineEnded: boolean = false;

  constructor(private readonly bytes: Uint8Array, readonly name: string) {
    this.skipBlankLines();
    this.binary = bytes[this.at + 1] === LETTER_I;
    this.at += "aag".length;
  }

  /** The next line, which must hold from `least` to `most` numbers. */
  numbers(least: number, most: number, what: string): number[] {
    const { bytes } = this;
    if (this.lineEnded) this.skipBlankLines();
    if (this.at >= bytes.length) throw this.error(`the file is cut off: expected ${what}`);
    const numbers: number[] = [];
    for (;;) {
      while (bytes[this.at] === SPACE || bytes[this.at] === TAB) this.at++;
      if (this.at >= bytes.length || bytes[this.at] === LINE_FEED || bytes[this.at] === RETURN) {
        break;
      }
      const start = this.at;
      let value = 0;
      while (bytes[this.at] >= ZERO && bytes[this.at] <= ZERO + 9) {
        value = value * 10 + bytes[this.at++] - ZERO;
      }
      if (this.at === start || bytes[this.at] > SPACE || numbers.length === most) {
        throw this.error(`expected ${what}, found ${wordAt(bytes, start)}`);
      }
      numbers.push(value);
    }
    if (numbers.length < least) throw this.error(`expected ${what}, but the line is too short`);
    this.lineEnded = true;
    return numbers;
  }

  /** Each gate is two differences, seven bits to a byte. */
  packedGates(before: number, count: number): Int32Array {
    const { bytes } = this;
    if (bytes[this.at] === RETURN && count > 0) {
      throw this.error("this binary file has had its line ends converted, which damages it");
    }
    this.at++;
    this.line++;
    const operands = new Int32Array(2 * count);
    for (let at = 0, literal = 0; at < operands.length; at++) {
      const isFirst = at % 2 === 0;
      if (isFirst) literal = 2 * (before + 1) + at;
      let difference = 0, scale = 1, byte: number;
      do {
        if (this.at >= bytes.length) throw this.error("the file is cut off among its gates");
        byte = bytes[this.at++];
        difference += (byte & 0x7f) * scale;
        scale *= 128;
      } while (byte & 0x80 && scale < 2 ** 35);
      if (byte & 0x80 || difference > literal || (isFirst && difference === 0)) {
        throw this.error(`gate ${(at >> 1) + 1} of ${count} has an operand out of range`);
      }
      operands[at] = literal -= difference;
    }
    return operands;
  }

  /** More numbers here would mean that the header counts too few of something. */
  expectSymbols(): void {
    this.skipBlankLines();
    if (this.at >= this.bytes.length) return;
    if ("ilobcjf".includes(String.fromCharCode(this.bytes[this.at]))) return;
    throw this.error(`expected a symbol or a comment, found ${wordAt(this.bytes, this.at)}`);
  }

  error(message: string): InputError {
    return errorAt(this.name, this.line, message);
  }

  private skipBlankLines(): void {
    for (const { bytes } = this; bytes[this.at] <= SPACE; this.at++) {
      const byte = bytes[this.at];
      if (byte === LINE_FEED || (byte === RETURN && bytes[this.at + 1] !== LINE_FEED)) this.line++;
    }
  }
}

/** Marks in {@linkcode Numbering} for a gate that waits for its new number. */
const UNVISITED = -1, ON_PATH = -2;

/** Checks literals, and renumbers the ASCII form, where any order is allowed. */
class Numbering {
  /** Each variable's new number, or a mark; 0 while it is undefined. */
  private readonly renamed: Int32Array;
  private readonly firstLines: Int32Array;
  private count: number = 0;

  constructor(private readonly reader: Reader, private readonly largest: number) {
    this.renamed = new Int32Array(largest + 1);
    this.firstLines = new Int32Array(largest + 1);
  }

  line(least: number, most: number, what: string): number[] {
    const literals = this.reader.numbers(least, most, what);
    for (const literal of literals) {
      if (literal > 2 * this.largest + 1) {
        throw this.reader.error(
          `literal ${literal} is out of range: the header declares ${this.largest} variables`,
        );
      }
      this.firstLines[literal >> 1] ||= this.reader.line;
    }
    return literals;
  }

  define(literal: number, number: number = ++this.count): void {
    if (literal < 2 || literal % 2 === 1) {
      throw this.reader.error(`literal ${literal} cannot be defined: it is a constant or negated`);
    }
    if (this.renamed[literal >> 1]) throw this.reader.error(`literal ${literal} is defined twice`);
    this.renamed[literal >> 1] = number;
  }

  /** Reads `count` gates, and returns their renamed operands in a topological order. */
  sortedGates(count: number): Int32Array {
    const { renamed } = this;
    const byVariable = new Int32Array(2 * renamed.length);
    const stack = Array.from({ length: count }, () => {
      const [own, left, right] = this.line(3, 3, "a gate");
      this.define(own, UNVISITED);
      byVariable[own] = left;
      byVariable[own + 1] = right;
      return own >> 1;
    }).reverse();
    const operands = new Int32Array(2 * count);
    let size = 0;
    while (stack.length > 0) {
      const gate = stack[stack.length - 1];
      const left = byVariable[2 * gate], right = byVariable[2 * gate + 1];
      if (renamed[gate] === UNVISITED) {
        renamed[gate] = ON_PATH;
        for (const operand of [left >> 1, right >> 1]) {
          if (renamed[operand] === ON_PATH) throw this.errorAbout(operand, "depends on itself");
          if (renamed[operand] === UNVISITED) stack.push(operand);
        }
      } else if (renamed[stack.pop()!] === ON_PATH) {
        renamed[gate] = ++this.count;
        operands[size++] = left;
        operands[size++] = right;
      }
    }
    this.rename(operands);
    return operands;
  }

  rename(literals: Int32Array): void {
    literals.forEach((literal, at) => {
      if (literal < 2) return;
      if (!this.renamed[literal >> 1]) throw this.errorAbout(literal >> 1, "is never defined");
      literals[at] = 2 * this.renamed[literal >> 1] + (literal & 1);
    });
  }

  private errorAbout(variable: number, fault: string): InputError {
    return errorAt(this.reader.name, this.firstLines[variable], `literal ${2 * variable} ${fault}`);
  }
}
