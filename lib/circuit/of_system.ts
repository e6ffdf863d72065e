// The circuit of a flat system, for the formats that hold bits.

import type { FlatSystem } from "../encode/flat.ts";
import type { Term } from "../term/term.ts";
import { Aig, type Bits, HIGH } from "./aig.ts";
import { Blaster } from "./blast.ts";
import type { Circuit } from "./circuit.ts";

export interface SystemCircuit extends Circuit {
  /** The latches of each state and the inputs of each input variable, lowest bit first. */
  readonly words: ReadonlyMap<Term, Bits>;
}

/** Blasts a system without arrays. Latches and inputs keep the order of its variables. */
export function circuitOf(flat: FlatSystem): SystemCircuit {
  const blaster = new Blaster(new Aig());
  const variables = [...flat.states.map(({ variable }) => variable), ...flat.inputs];
  const words = new Map(variables.map((variable) => [variable, blaster.bits(variable)]));
  return {
    aig: blaster.aig,
    words,
    inputs: flat.inputs.flatMap((input) => blaster.bits(input)),
    latches: flat.states.flatMap(({ variable, init, next }) =>
      blaster.bits(variable).map((current, at) => ({
        current,
        next: blaster.bits(next)[at],
        initial: blaster.bits(init)[at] === HIGH,
      }))
    ),
    bad: blaster.literal(flat.bad),
    constraints: [],
  };
}
