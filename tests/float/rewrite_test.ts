import { float, variable } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { evaluateFloat } from "../../lib/term/float/evaluate.ts";
import { Rounding } from "../../lib/term/term.ts";
import { equal } from "../assert.ts";

const HALF = 16;
const AFTERWARDS = [
  ...[8, 12, 16].flatMap((to) => [["fptosi", to, 0], ["fptoui", to, 0]] as const),
  ...Object.values(Rounding).map((rounding) => ["fround", HALF, rounding] as const),
];

Deno.test("operations on a converted integer keep their values, on both sides of the precision", () => {
  for (const conversion of ["sitofp", "uitofp"] as const) {
    for (const bits of [8, 11, 12]) {
      const x = variable("x", bits), converted = float(conversion, [x], HALF);
      for (let value = 0n; value < 1n << BigInt(bits); value++) {
        const valueOf = evaluator(new Map([[x, value]]));
        for (const [op, to, parameter] of AFTERWARDS) {
          const expected = evaluateFloat(op, HALF, to, parameter, [valueOf(converted) as bigint]);
          equal(valueOf(float(op, [converted], to, parameter)), expected);
        }
      }
    }
  }
});

Deno.test("an int comes back from a double without a circuit", () => {
  const x = variable("x", 32);
  equal(float("fptosi", [float("sitofp", [x], 64)], 32), x);
});
