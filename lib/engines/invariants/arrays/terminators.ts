// A loop over a C string stays in its buffer because there is a zero somewhere ahead. That is a
// claim that some cell exists, so it needs a name for the cell: a constant, or a history variable
// that remembers where a zero was last written.

import { termsOf } from "../../../encode/flat.ts";
import type { History, System } from "../../../encode/system.ts";
import { CELLS } from "../../../support/tuning.ts";
import { add, constant, eq, ite, select, sub, ule, ult, variable } from "../../../term/build.ts";
import { isBytes, type Term } from "../../../term/term.ts";
import { postOrder } from "../../../term/walk.ts";
import type { Fact } from "../guesses.ts";
import { type Lexicon, over } from "../vocabulary.ts";

function isZero(byte: Term): Term {
  return eq(byte, constant(0, 8));
}

function endOf({ name, indexWidth }: Term): Term {
  return variable(`$end ${name}`, indexWidth);
}

/** Whether `system` writes a zero into an array of bytes, or tests one of them for it. */
export function hasStrings({ locations }: System): boolean {
  const zero = constant(0, 8);
  return postOrder(locations.flatMap(termsOf)).some(({ op, args: [a, b, c] }) =>
    (op === "store" && c === zero) || (op === "eq" && a.op === "select" && b === zero)
  );
}

/** Where the last zero was written in each array under `roots`, given that for the `known` ones. */
function lastZeros(roots: readonly Term[], known: readonly Term[]): Map<Term, Term> {
  const ends = new Map(known.map((array) => [array, endOf(array)]));
  const of = (array: Term): Term => ends.get(array)!;
  const derived = ({ op, args: [a, b, c, source, from], indexWidth }: Term): Term => {
    if (op === "store") return ite(isZero(c), b, of(a));
    if (op === "ite") return ite(a, of(b), of(c));
    if (op !== "splice") return constant(0, indexWidth);
    // A string that is copied with its zero, or a fill with zeros, has one in its last byte.
    const offset = sub(c, constant(1, indexWidth));
    const endsInZero = isZero(select(source, add(from, offset)));
    return ite(ult(offset, c), ite(endsInZero, add(b, offset), of(a)), of(a));
  };
  for (const array of postOrder(roots, (term) => !isBytes(term) || ends.has(term))) {
    ends.set(array, derived(array));
  }
  return ends;
}

/** One variable for each array of bytes. */
export function historyOfEnds({ locations }: System): History {
  return locations.map(({ variables, transitions }) => {
    const arrays = variables.filter(isBytes);
    const written = transitions.map(({ values }) => values.filter(isBytes));
    const ends = lastZeros(written.flat(), arrays);
    return {
      variables: arrays.map(endOf),
      values: written.map((values) => values.map((value) => ends.get(value)!)),
    };
  });
}

/** That an array of location `at` has a zero at one of its ends, and that a read is not past it. */
export function terminatorFacts({ system, terms, constants }: Lexicon, at: number): Fact[] {
  const { variables } = system.locations[at];
  const indicesOf = (wanted: Term["op"]): Term[] =>
    terms.filter(({ op, args }) => op === wanted && isBytes(args[0])).map(({ args }) => args[1]);
  const written = indicesOf("store").filter(({ op }) => op === "const").map(({ value }) => value);
  const lastCells = constants.filter((size) => size > 1n).flatMap((size) => [size - 1n, size]);
  const fixed = [...new Set([...written, ...lastCells])].slice(0, CELLS.mostFixedEnds);
  const read = over(variables, indicesOf("select"));
  return variables.filter(isBytes).flatMap((array) => {
    const remembered = endOf(array), ends = fixed.map((end) => constant(end, array.indexWidth));
    return [
      ...ends.map((end) => ({ term: isZero(select(array, end)), cost: 1 })),
      { term: isZero(select(array, remembered)), cost: 2 },
      ...read.map((index) => ({ term: ule(index, remembered), cost: 3 })),
    ];
  });
}
