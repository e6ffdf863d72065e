// One term for each operation, with values for its variables: what the word-level writers are
// tested on.

import type { Random } from "../../lib/support/random.ts";
import * as b from "../../lib/term/build.ts";
import { floatBits } from "../../lib/term/float/format.ts";
import type { Term } from "../../lib/term/term.ts";

const BINARY = [
  ...[b.and, b.or, b.xor, b.add, b.sub, b.mul, b.udiv, b.urem, b.sdiv, b.srem, b.shl, b.lshr],
  ...[b.ashr, b.concat, b.eq, b.ult, b.slt, b.saddo, b.ssubo, b.smulo, b.umulo],
];

function operations(x: Term, y: Term, z: Term): Term[] {
  const { width } = x;
  const written = b.store(b.store(b.filled(b.constant(1, width), width), x, y), y, z);
  return [
    ...BINARY.map((operation) => operation(x, y)),
    ...[b.not(x), b.zext(x, width + 3), b.sext(x, width + 3), b.extract(b.mul(x, y), width - 1, 1)],
    b.ite(b.extract(b.udiv(x, y), 0, 1), y, z),
    b.select(written, z),
    b.select(b.ite(b.ult(x, y), written, b.filled(x, width)), z),
    b.select(b.splice(b.filled(z, width), x, y, written, z), b.xor(x, z)),
  ];
}

/** Each sample joins the results of many operations into one word. */
export function samples(random: Random): { term: Term; values: Map<Term, bigint> }[] {
  const integers = [1, 3, 8].flatMap((width) => {
    const variables = ["x", "y", "z"].map((name) => b.variable(name, width));
    const term = operations(variables[0], variables[1], variables[2]).reduce(b.concat);
    const top = 1n << BigInt(width - 1);
    const pick = () =>
      random.chance(0.4) ? random.pick([0n, top, 2n * top - 1n]) : random.bits(width);
    return Array.from({ length: 12 }, () => ({
      term,
      values: new Map(variables.map((variable) => [variable, pick()])),
    }));
  });
  const f = b.variable("f", 32), g = b.variable("g", 32);
  const term = [b.float("fadd", [f, g], 32), b.float("flt", [f, g], 1), b.float("fptosi", [f], 8)]
    .reduce(b.concat);
  const floats = [[0.1, 0.2], [-7.5, NaN]].map(([first, second]) => ({
    term,
    values: new Map([[f, floatBits(first, 32)], [g, floatBits(second, 32)]]),
  }));
  return [...integers, ...floats];
}
