// When one comparison of a term with a constant decides another. A loop's `0 < n`, `1 < n`, ...
// then collapse to the last of them, however far it is unrolled.

import { applyBinary } from "../evaluate.ts";
import type { Term } from "../term.ts";

/** Whether `a` being `aValue` forces `b` to be `bValue`, as far as their constants show. */
export function forces(a: Term, aValue: boolean, b: Term, bValue: boolean): boolean {
  if (a.op === "not") return forces(a.args[0], !aValue, b, bValue);
  if (b.op === "not") return forces(a, aValue, b.args[0], !bValue);
  if (!comparesWithConstant(a) || !comparesWithConstant(b)) return false;
  const aSide = Number(a.args[0].op === "const"), bSide = Number(b.args[0].op === "const");
  const subject = a.args[aSide];
  if (subject !== b.args[bSide]) return false;
  const bAt = (value: bigint): boolean => {
    const [x, y] = bSide ? [b.args[0].value, value] : [value, b.args[1].value];
    return applyBinary(b.op, subject.width, x, y) === 1n;
  };
  const edge = a.args[1 - aSide].value;
  if (a.op === "eq") return aValue && bAt(edge) === bValue;
  // Two half-lines in the same direction: the narrower one lies in the other if its edge does.
  const upwards = (aSide === 1) === aValue;
  if (a.op !== b.op || upwards !== ((bSide === 1) === bValue)) return false;
  const nearest = aValue ? BigInt.asUintN(subject.width, edge + (upwards ? 1n : -1n)) : edge;
  return bAt(nearest) === bValue;
}

function comparesWithConstant({ op, args }: Term): boolean {
  return (op === "eq" || op === "ult" || op === "slt") &&
    (args[0].op === "const" || args[1].op === "const");
}
