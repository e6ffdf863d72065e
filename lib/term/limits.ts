// The constants that a program compares with are where its variables are likely to stop.

import { toSigned } from "./bits.ts";
import type { Term } from "./term.ts";

/** The values at which the integer comparison `term` with a constant changes its outcome. */
export function limitsOf({ op, args }: Term): bigint[] {
  if (op !== "eq" && op !== "ult" && op !== "slt") return [];
  const [side, limit] = args[0].op === "const" ? [args[1], args[0]] : args;
  if (limit.op !== "const") return [];
  const { value, width } = limit, limits = [op === "ult" ? value : toSigned(value, width)];
  // A pointer is in its array if `p - start < size`, which limits it at both ends.
  if (op === "ult" && side.op === "add" && side.args[1].op === "const") {
    const start = -toSigned(side.args[1].value, width);
    limits.push(start, start + value);
  }
  return limits;
}
