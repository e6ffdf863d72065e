import { float, variable } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { evaluateFloat } from "../../lib/term/float/evaluate.ts";
import { expandFloat } from "../../lib/term/float/expand.ts";
import { equal } from "../assert.ts";
import { operandsOf, operations, WIDTHS } from "./operands.ts";

// For a long run: deno test tests/float/expand_test.ts -- 100000
const COUNT = Number(Deno.args[0] ?? 100);

for (const width of WIDTHS) {
  Deno.test(`each circuit on ${width}-bit floats computes what the evaluator does`, () => {
    for (const operation of operations(width)) {
      const { op, arity, from, to, parameter } = operation;
      const args = ["a", "b", "c"].slice(0, arity).map((name) => variable(name, from));
      const circuit = expandFloat(float(op, args, to, parameter));
      const share = (op === "frem" ? 0.1 : 1) * (width > 32 ? 0.2 : 1);
      for (const values of operandsOf(operation, COUNT * share, Math.min(1, share * COUNT / 100))) {
        equal(
          evaluator(new Map(args.map((arg, at) => [arg, values[at]])))(circuit),
          evaluateFloat(op, from, to, parameter, values),
          `${op}/${parameter} to ${to} bits of ${values.map((value) => value.toString(16))}`,
        );
      }
    }
  });
}
