import * as fc from "fast-check";
import { narrow } from "../../lib/encode/narrow.ts";
import { and, constant, extract, not, or, TRUE, variable, zext } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { equal } from "../assert.ts";
import { assignments, Terms } from "../term/random_terms.ts";

function narrowed(value) {
  const transitions = [{ target: 0, guard: TRUE, values: [value] }];
  const location = { block: 0, variables: [], inputs: [], failures: [], premises: [], transitions };
  return narrow([location])[0].transitions[0].values[0];
}

Deno.test("narrowing keeps the value of a term for all values of its variables", async () => {
  const ops = ["and", "and", "or", "xor", "add"];
  await fc.assert(
    fc.property(fc.nat(), (seed) => {
      const terms = new Terms(seed, 4, ["x", "y"], { ops }), term = terms.word(5);
      const result = narrowed(term);
      for (const value of [...assignments(terms.variables)].map(evaluator)) {
        equal(value(result), value(term));
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("logic on promoted flags becomes Boolean", () => {
  const [a, b] = ["a", "b"].map((name) => variable(name, 1));
  const promoted = (term) => zext(extract(term, 0, 8), 32);
  const word = and(promoted(or(promoted(not(zext(a, 32))), zext(b, 32))), constant(1, 32));
  equal(narrowed(word), zext(or(not(a), b), 32));
});
