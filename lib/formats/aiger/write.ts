// A netlist as binary AIGER 1.9 with one bad-state property, and C names in the symbol table.

import type { Literal } from "../../circuit/aig.ts";
import type { Netlist, Word } from "../netlist.ts";
import { Output } from "../output.ts";

const LINE_FEED = 10;

/** The file whose bad state is reachable exactly if that of `netlist` is. */
export function writeAiger(netlist: Netlist, notes: readonly string[]): Uint8Array {
  const { aig, bad, checks } = netlist;
  const inputs = bitNames(netlist.inputs), latches = bitNames(netlist.states);
  const nexts = netlist.states.flatMap(({ next }) => next);
  const gates = aig.cone([...nexts, bad, ...checks.map(({ fails }) => fails)])
    .filter((node) => aig.isGate(node));
  // Free nodes keep their numbers; gates close the gaps that unused ones leave.
  const free = inputs.length + latches.length;
  const numbers = new Int32Array(aig.size).map((_, node) => node);
  gates.forEach((node, at) => numbers[node] = free + 1 + at);
  const renamed = (literal: Literal): number => 2 * numbers[literal >> 1] + (literal & 1);

  const output = new Output();
  output.line(`aig ${free + gates.length} ${inputs.length} ${latches.length} 0 ${gates.length} 1`);
  for (const literal of [...nexts, bad]) output.integer(renamed(literal), LINE_FEED);
  for (const node of gates) {
    const larger = renamed(aig.right(node));
    writePacked(output, 2 * numbers[node] - larger);
    writePacked(output, larger - renamed(aig.left(node)));
  }
  inputs.forEach((name, at) => output.line(`i${at} ${name}`));
  latches.forEach((name, at) => output.line(`l${at} ${name}`));
  output.line("b0 $failed");
  output.line("c");
  output.line("Written by nobound. If the bad state is unreachable, no run fails a check.");
  for (const note of notes) output.line(note);
  output.line(
    "check LITERAL PLACE: the literal holds in the state before the bad one if it failed",
  );
  for (const { fails, text } of checks) output.line(`check ${renamed(fails)} ${text}`);
  return output.bytes;
}

function bitNames(words: readonly Word[]): string[] {
  return words.flatMap(({ name, bits }) => bits.map((_, at) => `${name}[${at}]`));
}

function writePacked(output: Output, value: number): void {
  for (; value >= 0x80; value >>>= 7) output.byte(value & 0x7f | 0x80);
  output.byte(value);
}
