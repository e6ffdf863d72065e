// A flat system without arrays as an and-inverter graph whose words have names: what the DimSpec
// and AIGER writers start from. Every latch starts at 0.

import { Aig, type Bits, type Literal } from "../circuit/aig.ts";
import { Blaster } from "../circuit/blast.ts";
import type { FlatSystem } from "../encode/flat.ts";
import type { Legend } from "./legend.ts";

/** Free nodes of the graph that hold one variable, lowest bit first. */
export interface Word {
  readonly name: string;
  readonly bits: Bits;
}

export interface Netlist {
  readonly aig: Aig;
  readonly inputs: readonly Word[];
  /** The program counter comes first. */
  readonly states: readonly (Word & { readonly next: Bits })[];
  /** The values of the program counter once a run has ended, and once it has failed. */
  readonly ok: number;
  readonly error: number;
  /** The program counter is `error`. */
  readonly bad: Literal;
  /** For each check, the literal that holds in the state before the bad one if it failed. */
  readonly checks: readonly { readonly text: string; readonly fails: Literal }[];
}

/** Bit-blasts `flat`. Inputs get the first nodes and latches the next ones, as AIGER wants. */
export function netlistOf(flat: FlatSystem, legend: Legend): Netlist {
  const blaster = new Blaster(new Aig());
  const inputBits = flat.inputs.map((input) => blaster.bits(input));
  // States are named first, so that one whose name an input shares gets it without a number.
  const words = flat.states.map(({ variable }) => ({
    name: legend.name(variable),
    bits: blaster.bits(variable),
  }));
  return {
    aig: blaster.aig,
    inputs: flat.inputs.map((input, at) => ({ name: legend.name(input), bits: inputBits[at] })),
    states: words.map((word, at) => ({ ...word, next: blaster.bits(flat.states[at].next) })),
    ok: flat.ok,
    error: flat.error,
    bad: blaster.literal(flat.bad),
    checks: flat.failures.map(({ check, guard }) => ({
      text: legend.check(check),
      fails: blaster.literal(guard),
    })),
  };
}
