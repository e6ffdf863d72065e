// A flat system as BTOR2 (Niemetz, Preiner, Wolf and Biere, CAV 2018), words and arrays kept.

import type { FlatSystem } from "../encode/flat.ts";
import type { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";
import type { Legend } from "./legend.ts";
import { Output } from "./output.ts";
import { plainTerms } from "./plain.ts";

/** The operations that BTOR2 spells differently. */
const NAMES: Partial<Record<Term["op"], string>> = {
  shl: "sll",
  lshr: "srl",
  ashr: "sra",
  zext: "uext",
  extract: "slice",
  select: "read",
  store: "write",
};

/** The file whose bad state is reachable exactly if that of `flat` is. It may have no bulk write. */
export function writeBtor2(flat: FlatSystem, legend: Legend): Uint8Array {
  const writer = new Writer();
  const { output } = writer;
  output.line("; Written by nobound. If the bad state is unreachable, no run fails a check.");
  for (const note of legend.notes) output.line(`; ${note}`);
  for (const { variable, init } of flat.states) {
    writer.state(variable, init.op === "filled" ? init.args[0] : init, legend.name(variable));
  }
  for (const input of flat.inputs) writer.define(input, "input", legend.name(input));
  for (const { variable, next } of flat.states) {
    writer.add("next", writer.sort(variable), writer.node(variable), writer.node(next));
  }
  for (const { check, guard } of flat.failures) {
    output.line(`; check ${writer.node(guard)} ${legend.check(check)}`);
  }
  writer.add("bad", writer.node(flat.bad));
  return output.bytes;
}

class Writer {
  readonly output: Output = new Output();
  private lines: number = 0;
  private readonly nodes: Map<Term, number> = new Map();
  private readonly sorts: Map<string, number> = new Map();
  private readonly plain: (term: Term) => Term = plainTerms();

  /** Writes a line and returns its number. */
  add(...words: (string | number)[]): number {
    this.output.line(`${++this.lines} ${words.join(" ")}`);
    return this.lines;
  }

  sort({ width, indexWidth }: Pick<Term, "width" | "indexWidth">): number {
    const word = (bits: number): number => this.sort({ width: bits, indexWidth: 0 });
    const text = indexWidth > 0 ? `array ${word(indexWidth)} ${word(width)}` : `bitvec ${width}`;
    if (!this.sorts.has(text)) this.sorts.set(text, this.add("sort", text));
    return this.sorts.get(text)!;
  }

  define(term: Term, op: string, ...rest: (string | number)[]): number {
    this.nodes.set(term, this.add(op, this.sort(term), ...rest));
    return this.lines;
  }

  /** `first` is the first value, or that of every cell. BTOR2 wants it before the state. */
  state(term: Term, first: Term, name: string): number {
    const value = this.node(first), state = this.define(term, "state", name);
    this.add("init", this.sort(term), state, value);
    return state;
  }

  /** The line of `root`, after writing what it needs. */
  node(root: Term): number {
    const plain = this.plain(root);
    for (const term of postOrder([plain], (each) => this.nodes.has(each))) this.operation(term);
    return this.nodes.get(plain)!;
  }

  private operation(term: Term): void {
    const { op, width, parameter } = term;
    const args = term.args.map((arg) => this.nodes.get(arg)!);
    if (op === "var" || op === "splice") throw new Error(`a stray ${op} cannot go into BTOR2`);
    if (op === "const") this.define(term, "constd", String(term.value));
    else if (op === "filled") {
      // A constant array is a state that never changes.
      const state = this.state(term, term.args[0], `$constant${this.lines}`);
      this.add("next", this.sort(term), state, state);
    } else {
      if (op === "extract") args.push(parameter + width - 1, parameter);
      if (op === "zext" || op === "sext") args.push(width - term.args[0].width);
      this.define(term, NAMES[op] ?? op, ...args);
    }
  }
}
