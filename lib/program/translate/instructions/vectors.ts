// GCC's vector types. A vector is one term with all its lanes, and operations go lane by lane.

import { indexOutOfBounds } from "../../../checks/bounds.ts";
import type { Instruction, Operand, Type } from "../../../llvm/module.ts";
import { concat, constant, eq, extract, ite, resize, ule } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import { Unsupported } from "../value.ts";
import { operandTerm } from "./operands.ts";

const MOST_LANES = 256;

function lanesOf(cursor: Cursor, operand: Operand): Term[] {
  const term = operandTerm(cursor, operand), { type } = operand;
  if (type.kind !== "vector") return [term];
  if (type.length > MOST_LANES) throw new Unsupported("a very long vector");
  const bits = term.width / type.length;
  const lanes = Array.from({ length: type.length }, (_, i) => extract(term, i * bits, bits));
  return cursor.layout.bigEndian ? lanes.reverse() : lanes;
}

function vectorOf({ layout }: Cursor, lanes: readonly Term[]): Term {
  return lanes.reduce((sofar, next) =>
    layout.bigEndian ? concat(sofar, next) : concat(next, sofar)
  );
}

export function elementOf(type: Type): Type {
  return type.kind === "vector" ? type.element : type;
}

/** Applies `operation` to scalars, or to each lane of vectors. */
export function lanewise(
  cursor: Cursor,
  operands: readonly Operand[],
  operation: (...lanes: Term[]) => Term,
): Term {
  const all = operands.map((operand) => lanesOf(cursor, operand));
  return vectorOf(
    cursor,
    all[0].map((_, i) => operation(...all.map((lanes) => lanes[i] ?? lanes[0]))),
  );
}

/** `extractelement`, `insertelement` and `shufflevector`. */
export function rearrange(cursor: Cursor, { opcode, operands }: Instruction): Term {
  // A vector is built up from one that is undefined, of which nothing is left in the end.
  const given = (operand: Operand): Term[] =>
    lanesOf(cursor, operand.kind === "undefined" ? { kind: "zero", type: operand.type } : operand);
  const lanes = given(operands[0]);
  if (opcode === "shufflevector") {
    const [, second, mask] = operands, all = [...lanes, ...given(second)];
    const picks = mask.kind === "aggregate" ? mask.elements.flatMap(given) : given(mask);
    return vectorOf(cursor, picks.map(({ value }) => all[Number(value)] ?? all[0]));
  }
  const index = resize(operandTerm(cursor, operands.at(-1)!), 64, true);
  const at = (i: number): Term => constant(i, 64);
  cursor.require(indexOutOfBounds(ule(at(lanes.length), index), [index, at(lanes.length)]));
  if (opcode === "extractelement") {
    return lanes.reduce((rest, lane, i) => ite(eq(index, at(i)), lane, rest));
  }
  const value = operandTerm(cursor, operands[1]);
  return vectorOf(cursor, lanes.map((lane, i) => ite(eq(index, at(i)), value, lane)));
}
