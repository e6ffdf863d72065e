import * as fc from "fast-check";
import { HIGH } from "../../lib/circuit/aig.ts";
import { number, plus } from "../../lib/solver/linear/expression.ts";
import { Optimiser } from "../../lib/solver/linear/optimiser.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { equal, ok } from "../assert.ts";

const VALUES = [-3n, -2n, -1n, 0n, 1n, 2n, 3n];
const POINTS = VALUES.flatMap((x) => VALUES.flatMap((y) => VALUES.map((z) => [x, y, z])));

Deno.test("a maximum is never too small, and is exact under bounds on differences", async () => {
  const small = fc.bigInt(-3n, 3n), anyRow = fc.tuple(small, small, small);
  const difference = fc.shuffledSubarray([1n, -1n, 0n], { minLength: 3 });
  for (const row of [anyRow, difference]) {
    const property = fc.property(
      fc.array(fc.tuple(row, small), { maxLength: 5 }),
      anyRow,
      (rows, goal) => {
        const optimiser = new Optimiser(), { theory } = optimiser;
        const unknowns = [0, 1, 2].map(() => theory.unknown({ low: -3n, high: 3n }));
        const sumOf = (factors) =>
          factors.reduce((sum, f, i) => plus(sum, unknowns[i], f), number(0n));
        const dot = (factors, point) => factors.reduce((sum, f, i) => sum + f * point[i], 0n);
        const conditions = rows.map(([factors, limit]) =>
          theory.atMost(sumOf(factors), number(limit))
        );
        const piece = runToEnd(optimiser.find(conditions, HIGH, unknowns));
        const inside = POINTS.filter((point) =>
          rows.every(([factors, limit]) => dot(factors, point) <= limit)
        );
        if (inside.length === 0) return;
        // A split on a fraction may leave only a part of the solutions in the piece.
        const best = inside.map((point) => dot(goal, point)).reduce((a, b) => a > b ? a : b);
        let found = piece.maximum(sumOf(goal));
        for (let next = piece; next;) {
          found = next.maximum(sumOf(goal));
          next = runToEnd(
            optimiser.find(conditions, theory.atMost(number(found + 1n), sumOf(goal)), unknowns),
          );
        }
        if (row === difference) equal(found, best);
        else ok(found >= best);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  }
});
