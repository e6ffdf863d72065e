// The values of terms in a state. A pointer is a block and an offset, never a number: what depends
// on where blocks lie is unknown.

import { DANGLING, type Value } from "../evidence/heap/invariant.ts";
import { nullPage } from "../program/memory/address.ts";
import { SHAPES } from "../support/tuning.ts";
import { toSigned } from "../term/bits.ts";
import { bool, constant, eq, FALSE, rebuild } from "../term/build.ts";
import { Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";
import { type State, Stuck } from "./state.ts";

const OPAQUE_SLOT = "address";

const orders = new WeakMap<Term, readonly Term[]>();

/** `value` moved by `bytes`; `undefined` so far from its block that it could be null. */
export function moved(state: State, value: Value, bytes: number, bits: number): Value | undefined {
  if (value instanceof Term) return undefined;
  if (value.is === "dangling") return bytes === 0 ? DANGLING : undefined;
  const offset = value.offset + bytes, size = state.blocks[value.to]?.size ?? 0;
  return offset > -nullPage(bits) && offset < size + nullPage(bits)
    ? { ...value, offset }
    : undefined;
}

function combine(state: State, { op, args }: Term, [a, b, c]: readonly Value[]): Value | undefined {
  if (op === "ite") return state.decide(a as Term) ? b : c;
  if (args.length !== 2) return undefined;
  const { width } = args[0];
  if (a instanceof Term || b instanceof Term) {
    const [number, pointer] = a instanceof Term ? [a, b] : [b as Term, a];
    if (number.op !== "const") return undefined;
    if (op === "eq") return number.value === 0n ? FALSE : undefined;
    const bytes = Number(toSigned(number.value, width));
    if (op === "sub" && number === b) return moved(state, pointer, -bytes, width);
    return op === "add" ? moved(state, pointer, bytes, width) : undefined;
  }
  if (a.is === "dangling" || b.is === "dangling") return undefined;
  const areInside = (slack: number): boolean =>
    [a, b].every(({ to, offset }) =>
      offset >= 0 && offset < (state.blocks[to]?.size ?? -1) + slack
    );
  if (a.to !== b.to) return op === "eq" && areInside(0) ? FALSE : undefined;
  if (op === "eq") return bool(a.offset === b.offset);
  if (op === "sub") return constant(a.offset - b.offset, width);
  return op === "ult" && areInside(1) ? bool(a.offset < b.offset) : undefined;
}

function read(state: State, variable: Term): Value {
  const { name, width, indexWidth } = variable;
  if (!state.variables.has(variable)) {
    state.variables.set(variable, state.fresh(name, width, indexWidth));
  }
  return state.variables.get(variable)!;
}

export function evaluate(state: State, root: Term): Value {
  if (root.op === "const") return root;
  if (root.op === "var") return read(state, root);
  if (!orders.has(root)) orders.set(root, postOrder([root]));
  const values = new Map<Term, Value>();
  for (const term of orders.get(root)!) {
    const args = term.args.map((arg) => values.get(arg)!);
    const value = term.op === "var"
      ? read(state, term)
      : args.every((arg) => arg instanceof Term)
      ? rebuild(term, args)
      : combine(state, term, args) ?? state.fresh(OPAQUE_SLOT, term.width, term.indexWidth);
    values.set(term, value instanceof Term ? state.fixed.get(value) ?? value : value);
  }
  return values.get(root)!;
}

/** The value of `term`, of which nothing is known if it is an address. */
export function bitsOf(state: State, term: Term): Term {
  const value = evaluate(state, term);
  return value instanceof Term ? value : state.fresh(OPAQUE_SLOT, term.width);
}

/** The value of an index, with a case for each if there are few. */
export function numberOf(state: State, term: Term, most: number = SHAPES.mostCases): number {
  const value = evaluate(state, term);
  if (value instanceof Term) {
    if (value.op === "const") return Number(toSigned(value.value, value.width));
    for (let number = 0; number <= Math.min(most, SHAPES.mostCases); number++) {
      if (!state.decide(eq(value, constant(number, value.width)))) continue;
      state.fixed = new Map(state.fixed).set(value, constant(number, value.width));
      return number;
    }
  }
  throw new Stuck("an index with many values");
}
