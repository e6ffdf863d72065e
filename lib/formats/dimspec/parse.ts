// DimSpec text to four clause lists, in one pass over the bytes and without making strings.

import { InputError } from "../../support/errors.ts";
import { errorAt, MAX_VARIABLES, wordAt } from "../problem.ts";

/** The letters of the initial, universal, goal and transition clauses. */
export type SectionName = "i" | "u" | "g" | "t";

/** A DimSpec formula. In `t`, variable `v + variables` is `v` in the next state. */
export interface Dimspec {
  readonly variables: number;
  /** Literals as in the file: a 0 ends each clause. */
  readonly sections: Readonly<Record<SectionName, Int32Array>>;
  readonly warnings: readonly string[];
}

interface Header {
  readonly section: SectionName;
  readonly variables: number;
  readonly clauses: number;
  readonly line: number;
}

const LINE_FEED = 10, RETURN = 13, SPACE = 32, MINUS = 45, ZERO = 48, LETTER_C = 99;
const HEADER = /^([iugt])\s+cnf\s+(\d+)\s+(\d+)(\s+c\b.*)?\s*$/;
const MAX_HEADER_BYTES = 200;

/** Parses `bytes`; `name` is for messages. Throws `InputError` with a line number. */
export function parseDimspec(bytes: Uint8Array, name: string): Dimspec {
  return new Parser(bytes, name).parse();
}

class Parser {
  private at: number = 0;
  private line: number = 1;
  /** A literal takes two bytes or more. Pages that are never written cost no memory. */
  private readonly literals: Int32Array;
  private size: number = 0;
  private clauses: number = 0;
  /** The line of the latest literal. */
  private literalLine: number = 0;

  constructor(private readonly bytes: Uint8Array, private readonly name: string) {
    this.literals = new Int32Array((bytes.length >> 1) + 1);
  }

  parse(): Dimspec {
    const headers: Header[] = [];
    const parts: Record<SectionName, Int32Array[]> = { i: [], u: [], g: [], t: [] };
    const warnings: string[] = [];
    this.readClauses(undefined);
    while (this.at < this.bytes.length) {
      const header = this.readHeader();
      const start = this.size;
      this.clauses = 0;
      this.readClauses(header);
      if (this.size > start && this.literals[this.size - 1] !== 0) {
        throw errorAt(this.name, this.literalLine, "the clause is cut off: no 0 ends it");
      }
      if (this.clauses !== header.clauses) {
        warnings.push(
          `${this.name}:${header.line}: the clause count of section ${header.section} is ` +
            `${this.clauses}, but its header says ${header.clauses}`,
        );
      }
      headers.push(header);
      parts[header.section].push(this.literals.subarray(start, this.size));
    }
    const { i, u, g, t } = parts;
    const sections = { i: joined(i), u: joined(u), g: joined(g), t: joined(t) };
    return { variables: this.stateSize(headers), sections, warnings };
  }

  /** Reads clauses and comments up to the next header or the end. */
  private readClauses(header: Header | undefined): void {
    for (this.readNumbers(header); this.at < this.bytes.length; this.readNumbers(header)) {
      const [first, second = SPACE] = this.bytes.subarray(this.at, this.at + 2);
      const oneLetter = !/[a-z]/i.test(String.fromCharCode(second));
      if (first === LETTER_C && oneLetter) this.at = this.lineEnd();
      else if (second <= SPACE && "iugtp".includes(String.fromCharCode(first))) return;
      else throw this.unexpected(header);
    }
  }

  /** The hot loop: stops before anything but white space and literals within range. */
  private readNumbers(header: Header | undefined): void {
    const { bytes, literals } = this;
    const end = bytes.length, largest = header?.variables ?? -1;
    let { at, line, size, clauses, literalLine } = this;
    while (at < end) {
      let byte = bytes[at];
      if (byte <= SPACE) {
        if (byte === LINE_FEED) line++;
        else if (byte === RETURN) line += bytes[at + 1] === LINE_FEED ? 0 : 1;
        else if (byte !== SPACE && (byte < 9 || byte > 12)) break;
        at++;
        continue;
      }
      const negative = byte === MINUS;
      const digits = negative ? at + 1 : at;
      let next = digits, value = 0;
      while (next < end && (byte = bytes[next] - ZERO) >= 0 && byte <= 9 && value <= largest) {
        value = value * 10 + byte;
        next++;
      }
      if (next === digits || value > largest || (next < end && bytes[next] > SPACE)) break;
      if (value === 0) {
        if (negative) break;
        clauses++;
      }
      literals[size++] = negative ? 0 - value : value;
      literalLine = line;
      at = next;
    }
    this.at = at;
    this.line = line;
    this.size = size;
    this.clauses = clauses;
    this.literalLine = literalLine;
  }

  private lineEnd(): number {
    const { bytes } = this;
    let at = this.at;
    while (at < bytes.length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
    return at;
  }

  private readHeader(): Header {
    const end = this.lineEnd();
    const text = String.fromCharCode(
      ...this.bytes.subarray(this.at, Math.min(end, this.at + MAX_HEADER_BYTES)),
    );
    if (/^p\s+cnf\b/.test(text)) {
      throw this.error(
        "this is plain DIMACS, for a SAT solver; DimSpec has the sections i, u, g and t",
      );
    }
    const match = HEADER.exec(text);
    if (!match) throw this.error('expected a header such as "i cnf VARIABLES CLAUSES"');
    const section = match[1] as SectionName, variables = Number(match[2]);
    if (variables > MAX_VARIABLES * (section === "t" ? 2 : 1)) {
      throw this.error(`${match[2]} variables are past the limit of ${MAX_VARIABLES} a state`);
    }
    if (section === "t" && variables % 2 !== 0) {
      throw this.error(`section t covers two states, but ${variables} is an odd variable count`);
    }
    this.at = end;
    return { section, variables, clauses: Number(match[3]), line: this.line };
  }

  /** Section `t` decides where the next state starts, so no header may contradict it. */
  private stateSize(headers: readonly Header[]): number {
    if (headers.length === 0) {
      throw new InputError(`${this.name}: the file is empty: it has no DimSpec section`);
    }
    const transition = headers.find(({ section }) => section === "t");
    if (!transition) return headers.reduce((most, { variables }) => Math.max(most, variables), 0);
    const size = transition.variables / 2;
    for (const { section, variables, line } of headers) {
      if (section === "t" ? variables === 2 * size : variables <= size) continue;
      throw errorAt(
        this.name,
        line,
        `section ${section} declares ${variables} variables, but section t on line ` +
          `${transition.line} declares two states of ${size}`,
      );
    }
    return size;
  }

  private unexpected(header: Header | undefined): InputError {
    const word = wordAt(this.bytes, this.at);
    if (!header) {
      return this.error(`expected a DimSpec or AIGER header such as "i cnf 3 2", found ${word}`);
    }
    if (!/^"-?0*[1-9]\d*"$/.test(word)) return this.error(`expected a literal, found ${word}`);
    return this.error(
      `literal ${word.slice(1, -1)} is out of range: section ${header.section} declares ` +
        `${header.variables} variables`,
    );
  }

  private error(message: string): InputError {
    return errorAt(this.name, this.line, message);
  }
}

function joined(parts: readonly Int32Array[]): Int32Array {
  if (parts.length === 1) return parts[0];
  const all = new Int32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}
