// Carries data that holds terms to another thread, whose unique table is its own.

import { build, constant, variable } from "./build.ts";
import { type Op, Term } from "./term.ts";
import { postOrder } from "./walk.ts";

type PackedTerm = [
  op: Op,
  width: number,
  indexWidth: number,
  detail: number | bigint | string,
  ...args: number[],
];

/** Survives `postMessage`. */
export interface Packed<T> {
  readonly terms: readonly PackedTerm[];
  readonly data: unknown;
  /** Never set; ties the type to what was packed. */
  readonly content?: T;
}

/** A copy of plain data, arrays, maps and sets, with what `replace` answers for replaced. */
function copyWith(data: unknown, replace: (part: object) => unknown): unknown {
  if (typeof data !== "object" || data === null) return data;
  const copy = (part: unknown): unknown => copyWith(part, replace);
  const replaced = replace(data);
  if (replaced) return replaced;
  if (Array.isArray(data)) return data.map(copy);
  if (data instanceof Set) return new Set([...data].map(copy));
  if (data instanceof Map) {
    return new Map([...data].map(([key, value]) => [copy(key), copy(value)]));
  }
  // An array value may compute its cells on demand.
  const entries = "rest" in data && "cells" in data
    ? [["rest", data.rest], ["cells", data.cells]]
    : Object.entries(data);
  return Object.fromEntries(entries.map(([key, value]) => [key, copy(value)]));
}

export function pack<T>(content: T): Packed<T> {
  const references = new Map<Term, { term: number }>();
  const data = copyWith(content, (part) => {
    if (!(part instanceof Term)) return undefined;
    if (!references.has(part)) references.set(part, { term: -1 });
    return references.get(part);
  });
  // In order of age, so that commutative operands keep their order on a new thread.
  const order = postOrder(references.keys()).sort((a, b) => a.id - b.id);
  const places = new Map(order.map((term, place) => [term, place]));
  for (const [term, reference] of references) reference.term = places.get(term)!;
  const terms = order.map(({ op, width, indexWidth, parameter, value, name, args }): PackedTerm => {
    const detail = op === "const" ? value : op === "var" ? name : parameter;
    return [op, width, indexWidth, detail, ...args.map((arg) => places.get(arg)!)];
  });
  return { terms, data };
}

export function unpack<T>({ terms, data }: Packed<T>): T {
  const built: Term[] = [];
  for (const [op, width, indexWidth, detail, ...args] of terms) {
    if (typeof detail === "bigint") built.push(constant(detail, width));
    else if (typeof detail === "string") built.push(variable(detail, width, indexWidth));
    else {built.push(build(
        { op, width, indexWidth, parameter: detail },
        args.map((at) => built[at]),
      ));}
  }
  return copyWith(data, (part) => "term" in part ? built[part.term as number] : undefined) as T;
}
