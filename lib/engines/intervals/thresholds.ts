// Where widening lets a growing bound rest: at the constants that the program compares with, and
// for floats also at powers of two, since a filter is stable within any bound that is wide enough.

import type { Thresholds } from "../../solver/intervals/domain.ts";
import { toSigned } from "../../term/bits.ts";
import { floatValue } from "../../term/float/format.ts";
import type { Term } from "../../term/term.ts";

/** A range first grows as far as needed, then to the next threshold, then past ever more of them. */
const EXACT_STEPS = 2, PATIENT_STEPS = 7;

const EXACT: Thresholds = { above: (bound) => bound, below: (bound) => bound };

const FLOAT_LADDER: readonly number[] = [
  ...Array.from({ length: 16 }, (_, at) => 2 ** (2 * at - 4)),
  ...[32, 48, 64, 100, 256, 1000].map((exponent) => 2 ** exponent),
];

function sorted(values: Iterable<number>): Float64Array {
  return Float64Array.from(new Set(values)).sort();
}

/** The numbers that matter to one system. */
export class Landmarks {
  readonly #integers: Float64Array;
  readonly #floats: Float64Array;

  /** `terms` are all those of a system. */
  constructor(terms: readonly Term[]) {
    const integers = [-1, 0, 1], floats = [0, ...FLOAT_LADDER];
    for (const { op, args } of terms) {
      const limit = args.find((arg) => arg.op === "const");
      if (!limit) continue;
      if (op === "flt" || op === "fle" || op === "feq") {
        floats.push(Math.abs(floatValue(limit.value, limit.width)) || 0);
      } else if (op === "slt" || op === "ult" || op === "eq") {
        const value = Number(op === "ult" ? limit.value : toSigned(limit.value, limit.width));
        integers.push(value - 1, value, value + 1);
      }
    }
    this.#integers = sorted(integers);
    this.#floats = sorted(floats.flatMap((size) => [size, -size]));
  }

  /** The thresholds for a range that grew `steps` times before. */
  thresholds(ofFloats: boolean, steps: number): Thresholds {
    if (steps < EXACT_STEPS) return EXACT;
    const places = ofFloats ? this.#floats : this.#integers;
    const haste = Math.max(0, steps - PATIENT_STEPS);
    const stride = (bound: number): number =>
      Math.min(Math.abs(bound), Number.MAX_VALUE) * (2 ** haste - 1);
    return {
      above: (bound) => places.find((place) => place >= bound + stride(bound)) ?? Infinity,
      below: (bound) => places.findLast((place) => place <= bound - stride(bound)) ?? -Infinity,
    };
  }
}
