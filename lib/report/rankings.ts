// Why each loop ends, in the user's names: what goes down in it, and how many rounds that allows.

import type { Position, VariableName } from "../program/program.ts";
import { toSigned } from "../term/bits.ts";
import { TRUE } from "../term/build.ts";
import { abs } from "../term/integers.ts";
import type { Term } from "../term/term.ts";
import type { Argument } from "../termination/local.ts";
import type { Measure, Sum } from "../termination/measures.ts";
import type { Safe } from "../verify/result.ts";
import { ConditionPrinter, Inexpressible } from "./expressions.ts";

export interface LoopRanking {
  readonly position: Position;
  /**
   * These go down in dictionary order in each round, or from a call to the next one inside it. They
   * do not wrap. An empty list says that no round comes back; none, that the proof is of another kind.
   */
  readonly decreases?: readonly string[];
  /** The most rounds that come back to the head, in terms of the values on entry. */
  readonly bound?: string;
}

const UNNAMED = "(a value without a name)";

type Names = ReadonlyMap<Term, VariableName>;

function printed(names: Names, print: (printer: ConditionPrinter) => string): string {
  try {
    return print(new ConditionPrinter((variable) => names.get(variable), false));
  } catch (error) {
    if (error instanceof Inexpressible) return UNNAMED;
    throw error;
  }
}

function showSum(sum: Sum, names: Names): string {
  let number = 0n;
  const parts = sum.flatMap(({ factor, term, signed }) => {
    if (term.op === "const") {
      number += factor * (signed ? toSigned(term.value, term.width) : term.value);
      return [];
    }
    const size = abs(factor);
    const text = printed(names, (printer) => printer.printValue(term, signed));
    return [{ isNegative: factor < 0n, text: size === 1n ? text : `${size} * ${text}` }];
  });
  if (number !== 0n || parts.length === 0) {
    parts.push({ isNegative: number < 0n, text: String(abs(number)) });
  }
  return parts.sort((a, b) => Number(a.isNegative) - Number(b.isNegative))
    .map(({ isNegative, text }, at) => (isNegative ? at ? " - " : "-" : at ? " + " : "") + text)
    .join("");
}

function showMeasure({ test, sum, otherwise }: Measure, names: Names): string {
  if (test === TRUE) return showSum(sum, names);
  const condition = printed(names, (printer) => printer.print(test));
  return `${condition} ? ${showSum(sum, names)} : ${showSum(otherwise, names)}`;
}

function rankingOf({ loop: { check, program: { names } }, ranking, bound }: Argument): LoopRanking {
  return {
    position: check!.position,
    decreases: ranking?.map((measure) => showMeasure(measure, names)),
    bound: bound && showSum(bound, names),
  };
}

/** One for each inlined copy of a loop, where they differ, in the order of the source. */
export function loopRankings({ evidence }: Safe): LoopRanking[] {
  const all = evidence.flatMap((one) =>
    "argument" in one && one.argument ? [rankingOf(one.argument)] : []
  );
  return [...new Map(all.map((one) => [JSON.stringify(one), one])).values()]
    .sort(({ position: a }, { position: b }) => a.file.localeCompare(b.file) || a.line - b.line);
}

/** `ranking` in words. */
export function describeRanking({ decreases, bound }: LoopRanking): string[] {
  const lines = bound
    ? [`at most ${bound} rounds${/^\d+$/.test(bound) ? "" : ", by the values on entry"}`]
    : [];
  if (!decreases) return bound ? lines : ["no state comes twice"];
  if (decreases.length === 0) return ["no run goes round"];
  const what = decreases.length === 1
    ? `${decreases[0]} decreases`
    : `(${decreases.join(", ")}) decreases in dictionary order`;
  return [what, ...lines];
}
