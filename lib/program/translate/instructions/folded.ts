// Puts back the faults of the constant expressions that clang has folded, from its remarks.

import type { Fault } from "../../../checks/check.ts";
import { divisionByZero } from "../../../checks/div_by_zero.ts";
import { floatDoesNotFit } from "../../../checks/float_cast.ts";
import { overflow } from "../../../checks/overflow.ts";
import { badShiftCount, negativeLeftShift } from "../../../checks/shift.ts";
import type { FunctionSymbol, Instruction, VariableSymbol } from "../../../llvm/module.ts";
import type { Folded } from "../../../llvm/remarks.ts";
import { constant, TRUE } from "../../../term/build.ts";
import type { Position } from "../../program.ts";
import type { Cursor } from "../context.ts";

/** A folded fault, and the position of the function or variable from which its places count. */
export type Anchored = readonly [Folded, Position];

function faultOf(folded: Folded): Fault {
  const minusOne = constant(-1, 32);
  switch (folded.fault) {
    case "overflow":
      return overflow(folded.operation, true, TRUE);
    case "shift-count":
      return { ...badShiftCount(folded.width, minusOne), detail: undefined };
    case "negative-shift":
      return { ...negativeLeftShift(minusOne), detail: undefined };
    case "by-zero":
      return divisionByZero(TRUE);
    case "float-cast":
      return floatDoesNotFit(TRUE);
  }
}

export function checkFolded(cursor: Cursor, [folded, owner]: Anchored): void {
  const [lines, column] = folded.place, position = { ...owner, line: owner.line + lines, column };
  const fault = faultOf(folded), step = cursor.registry.stepFor(fault, position);
  if (step && folded.isCertain) cursor.emit(step);
  else if (step) cursor.giveUp(`cannot tell whether a run evaluates this: ${fault.message}`);
}

/** The faults of a function, by the first instruction at or after the place of each. */
export function foldedIn(symbol: FunctionSymbol): Map<Instruction, Anchored[]> {
  const { debug, name, description, blocks } = symbol, found = new Map<Instruction, Anchored[]>();
  for (const remark of debug.remarks) {
    if (remark.kind !== "folded" || remark.function !== name) continue;
    const owner = debug.position(description), [lines, column] = remark.anchor;
    const distanceOf = (instruction: Instruction): number => {
      const at = debug.position(instruction.location);
      const distance = (at.line - owner.line - lines) * 2 ** 20 + at.column - column;
      // The declaration of a variable is where its name is, and so may be its marker.
      return at.line > 0 && distance >= 0 ? distance : Infinity;
    };
    const first = blocks.flat().reduce((a, b) => distanceOf(b) < distanceOf(a) ? b : a);
    found.set(first, [...found.get(first) ?? [], [remark, owner]]);
  }
  return found;
}

/** The faults in the initialiser of a global variable. */
export function foldedAt({ debug, name, description }: VariableSymbol): Anchored[] {
  return debug.remarks.flatMap((remark) =>
    remark.kind === "folded" && remark.function === "" && remark.variable === name
      ? [[remark, debug.position(description)] as const]
      : []
  );
}
