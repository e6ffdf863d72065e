import * as fc from "fast-check";
import { Cadical } from "../../lib/sat/cadical.ts";
import { Cdcl } from "../../lib/sat/cdcl.ts";
import { loadCadical, takeHeap } from "../../lib/sat/heaps.ts";
import type { SatSolver } from "../../lib/sat/sat.ts";
import { createSolver } from "../../lib/sat/staged.ts";
import { OutOfMemory } from "../../lib/support/errors.ts";
import { cancel, runSlice, runToEnd, runUntil } from "../../lib/support/task.ts";
import { equal, ok, throws } from "../assert.ts";

await loadCadical();

const SOLVERS: Record<string, () => SatSolver> = {
  "the small solver": () => new Cdcl(),
  "CaDiCaL": () => new Cadical(takeHeap()!),
  "the staged solver": () => createSolver(1),
};

const VARIABLES = 8;
const literal = fc.nat(2 * VARIABLES - 1);
const query = fc.record({
  clauses: fc.array(fc.array(literal, { minLength: 1, maxLength: 5 }), { maxLength: 6 }),
  assumptions: fc.array(literal, { maxLength: 4 }),
  constraint: fc.option(fc.array(literal, { maxLength: 3 }), { nil: undefined }),
});

function satisfiable(clauses: number[][]) {
  for (let row = 0; row < 1 << VARIABLES; row++) {
    if (clauses.every((clause) => clause.some((l) => (row >> (l >> 1) & 1) !== (l & 1)))) {
      return true;
    }
  }
  return false;
}

/** One more pigeon than holes, unless the returned literal is false. */
function pigeons(solver: SatSolver, holes: number) {
  const strict = solver.newVariable();
  const rows = Array.from(
    { length: holes + 1 },
    () => Array.from({ length: holes }, () => solver.newVariable()),
  );
  rows.forEach((row, pigeon) => {
    solver.addClause([strict ^ 1, ...row]);
    for (const other of rows.slice(0, pigeon)) {
      row.forEach((seat, hole) => solver.addClause([seat ^ 1, other[hole] ^ 1]));
    }
  });
  return strict;
}

for (const [name, create] of Object.entries(SOLVERS)) {
  Deno.test(`${name} agrees with a truth table on answers, models and cores`, async () => {
    const agrees = fc.property(fc.array(query, { maxLength: 10 }), (queries) => {
      const solver = create(), all: number[][] = [];
      for (let count = 0; count < VARIABLES; count++) solver.newVariable();
      for (const { clauses, assumptions, constraint } of queries) {
        for (const clause of clauses) solver.addClause(clause);
        all.push(...clauses);
        const given = (units: number[]) => [
          ...all,
          ...units.map((unit) => [unit]),
          ...constraint ? [constraint] : [],
        ];
        const answer = runToEnd(solver.solve(assumptions, constraint));
        equal(answer, satisfiable(given(assumptions)));
        if (answer) ok(given(assumptions).every((clause) => clause.some((l) => solver.value(l))));
        else ok(!satisfiable(given(assumptions.filter((l) => solver.failed(l)))));
      }
      solver.dispose();
    });
    await fc.assert(agrees, { seed: 1, numRuns: 200 });
  });

  Deno.test(`${name} pauses a hard query, and goes on after it is dropped`, () => {
    const solver = create(), strict = pigeons(solver, 12);
    const task = solver.solve([strict]);
    for (let slice = 0; slice < 3; slice++) equal(runSlice(task, 2).done, false);
    cancel(task);
    ok(runToEnd(solver.solve([strict ^ 1])));
    solver.dispose();
  });

  Deno.test(`${name} forgets what it learned from a constraint`, async () => {
    const solver = create(), strict = pigeons(solver, 7), other = solver.newVariable();
    equal(await runUntil(solver.solve([other ^ 1], [strict, other])), false);
    ok(solver.failed(other ^ 1));
    ok(runToEnd(solver.solve([other ^ 1])));
    solver.dispose();
  });
}

Deno.test("a focused solver leaves the other variables alone, but keeps facts about them", () => {
  const solver = new Cdcl(), strict = pigeons(solver, 12);
  const [a, b, c] = [solver.newVariable(), solver.newVariable(), solver.newVariable()];
  solver.addClause([strict]);
  solver.addClause([a, b, c]);
  solver.focus([a >> 1]);
  solver.addClause([b ^ 1]);
  ok(runToEnd(solver.solve([a ^ 1])));
  equal(solver.conflicts, 0);
  solver.focus([a >> 1, c >> 1]);
  equal(runToEnd(solver.solve([a ^ 1, c ^ 1])), false);
});

Deno.test("a full heap ends one solver with OutOfMemory and leaves the others working", async () => {
  await loadCadical();
  const greedy = new Cadical(takeHeap()!), modest = new Cadical(takeHeap()!);
  const strict = pigeons(modest, 4);
  throws(() => greedy.addClause([2 ** 29]), OutOfMemory);
  throws(() => runToEnd(greedy.solve()), OutOfMemory);
  greedy.dispose();
  equal(runToEnd(modest.solve([strict])), false);
  modest.dispose();
  await loadCadical();
  ok(takeHeap());
});
