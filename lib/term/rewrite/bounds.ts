// Bounds on a term's value that its top few levels make plain, whatever its variables hold.

import { ENCODING } from "../../support/tuning.ts";
import { toSigned } from "../bits.ts";
import { abs, max, min } from "../integers.ts";
import { type Bounds, covers, EXACT, hull, only, typeBounds } from "../interval.ts";
import type { Term } from "../term.ts";

/** Bounds on an argument, read as a signed or an unsigned number. */
type Lookup = (term: Term, signed: boolean) => Bounds;

/** By how many levels they look down. */
const lookups: Lookup[] = [];

/** Bounds on `term` read as a signed or an unsigned number. */
export function boundsOf(
  term: Term,
  signed: boolean,
  depth: number = ENCODING.boundsDepth,
): Bounds {
  if (term.op === "const") {
    return only(signed ? toSigned(term.value, term.width) : term.value);
  }
  if (depth === 0) return typeBounds(term.width, signed);
  return boundsFrom(term, signed, lookupAt(depth - 1));
}

function lookupAt(depth: number): Lookup {
  return lookups[depth] ??= (term, signed) => boundsOf(term, signed, depth);
}

/** Bounds on the operation `term`, given those that `of` has for its arguments. */
export function boundsFrom(term: Term, signed: boolean, of: Lookup): Bounds {
  // These bounds hold modulo 2^width, so they are the answer whenever they fit the type.
  const whole = typeBounds(term.width, signed), bounds = congruentBounds(term, signed, of);
  return bounds && covers(whole, bounds) ? bounds : whole;
}

/** Of a quotient or remainder by a constant. Both round towards zero, as BigInt does. */
function divisionBounds({ op, args: [a, b] }: Term, of: Lookup): Bounds | undefined {
  if (b.op !== "const" || b.value === 0n) return undefined;
  const signed = op === "sdiv" || op === "srem";
  const { low, high } = of(a, signed), divisor = boundsOf(b, signed).low;
  const [first, last] = [low / divisor, high / divisor];
  if (op === "sdiv" || op === "udiv") return hull(only(first), only(last));
  if (first === last) return { low: low % divisor, high: high % divisor };
  const most = abs(divisor) - 1n;
  return { low: low < 0n ? max(low, -most) : 0n, high: high > 0n ? min(high, most) : 0n };
}

function congruentBounds(term: Term, signed: boolean, of: Lookup): Bounds | undefined {
  const a = term.args[0], b = term.args[1];
  switch (term.op) {
    case "zext":
      return of(a, false);
    case "sext":
      return of(a, true);
    case "add":
    case "sub":
    case "mul": {
      const left = of(a, signed);
      if (left === typeBounds(term.width, signed)) return undefined;
      return EXACT[term.op](left, of(b, signed || b.op === "const"));
    }
    case "and":
      return b.op === "const" ? { low: 0n, high: b.value } : undefined;
    case "urem":
    case "udiv":
    case "srem":
    case "sdiv":
      return divisionBounds(term, of);
    case "ite": {
      const then = of(b, signed);
      if (then === typeBounds(term.width, signed)) return undefined;
      return hull(then, of(term.args[2], signed));
    }
    default:
      return undefined;
  }
}
