// A netlist as DimSpec. A state is its latches, then its inputs, then the gates of the step that
// leaves it. Gates are defined in `t` in both directions, so a reader can recover them.

import { Cnf } from "../../circuit/cnf.ts";
import type { ClauseSink, SatLiteral } from "../../sat/sat.ts";
import type { Netlist, Word } from "../netlist.ts";
import { Output } from "../output.ts";

const SPACE = 32, LINE_FEED = 10;

function dimacs(literal: SatLiteral): number {
  return literal & 1 ? -(literal >> 1) - 1 : (literal >> 1) + 1;
}

class Section implements ClauseSink {
  variables: number = 0;
  private clauses: number = 0;
  private readonly text: Output = new Output();

  newVariable(): SatLiteral {
    return 2 * this.variables++;
  }

  addClause(literals: readonly SatLiteral[]): void {
    for (const literal of literals) this.text.integer(dimacs(literal), SPACE);
    this.text.integer(0, LINE_FEED);
    this.clauses++;
  }

  writeTo(output: Output, name: string, variables: number): void {
    output.line(`${name} cnf ${variables} ${this.clauses}`);
    output.append(this.text.bytes);
  }
}

/** The file whose goal is reachable exactly if a bad state of `netlist` is. */
export function writeDimspec(netlist: Netlist, notes: readonly string[]): Uint8Array {
  const { states, inputs } = netlist;
  const initial = new Section(), goal = new Section(), transition = new Section();
  const cnf = new Cnf(netlist.aig, transition);
  const output = new Output();
  output.line("c Written by nobound. If the goal is unreachable, no run fails a check.");
  for (const note of notes) output.line(`c ${note}`);
  output.line("c state|input NAME VARIABLES, lowest bit first");
  output.line("c check LITERAL PLACE: the literal holds in the state before the goal if it failed");
  const map = (role: string, { name, bits }: Word): void =>
    output.line(`c ${role} ${name} ${bits.map((bit) => dimacs(cnf.literal(bit))).join(" ")}`);
  for (const state of states) map("state", state);
  for (const input of inputs) map("input", input);

  const latches = states.flatMap(({ bits }) => bits.map((bit) => cnf.literal(bit)));
  const nexts = states.flatMap(({ next }) => next.map((bit) => cnf.literal(bit)));
  for (const { fails, text } of netlist.checks) {
    output.line(`c check ${dimacs(cnf.literal(fails))} ${text}`);
  }
  const size = transition.variables;
  latches.forEach((latch, at) => {
    initial.addClause([latch ^ 1]);
    transition.addClause([(latch + 2 * size) ^ 1, nexts[at]]);
    transition.addClause([latch + 2 * size, nexts[at] ^ 1]);
  });
  const counterIs = (value: number): SatLiteral[] =>
    states[0].bits.map((bit, at) => cnf.literal(bit) ^ (value >> at & 1) ^ 1);
  for (const literal of counterIs(netlist.error)) goal.addClause([literal]);
  // A run that has ended has no next state, so unrolling can prove a program whose runs all end.
  transition.addClause(counterIs(netlist.ok).map((literal) => literal ^ 1));
  initial.writeTo(output, "i", size);
  new Section().writeTo(output, "u", size);
  goal.writeTo(output, "g", size);
  transition.writeTo(output, "t", 2 * size);
  return output.bytes;
}
