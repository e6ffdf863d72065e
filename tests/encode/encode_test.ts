import { encode } from "../../lib/encode/encode.ts";
import { flatten } from "../../lib/encode/flat.ts";
import { add, constant, eq, not, TRUE, ult, variable } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { pairUp } from "../../lib/term/walk.ts";
import { deepEqual, equal, ok } from "../assert.ts";
import { failingChecks, NOWHERE, randomProgram } from "../engines/random_programs.ts";
import { assignments } from "../term/random_terms.ts";

/** The checks that fail in some reachable state of the flat system. */
function failingInFlat({ states, inputs, failures, bad, fails }) {
  const variables = states.map(({ variable }) => variable);
  const failing = new Set(), reached = new Map([["", states.map(({ init }) => init.value)]]);
  for (const values of reached.values()) {
    for (const input of assignments(inputs)) {
      const value = evaluator(new Map([...pairUp(variables, values), ...input]));
      for (const { check, guard } of failures) if (value(guard)) failing.add(check);
      const next = states.map(({ next }) => value(next));
      equal(evaluator(pairUp(variables, next))(bad), value(bad) | value(fails));
      reached.set(next.join(), next);
    }
  }
  return failing;
}

Deno.test("both encodings fail just the checks that the program fails", () => {
  let failing = 0;
  for (let seed = 0; seed < 300; seed++) {
    const program = randomProgram(seed), expected = failingChecks(program);
    if (program.inputs.length > 1) continue;
    failing += expected.size;
    for (const encoding of ["large", "small"]) {
      deepEqual(failingInFlat(flatten(encode(program, { encoding }))), expected, `seed ${seed}`);
    }
  }
  ok(failing > 30);
});

/** `for (i = 0; i < limit; i++) noise += i; assert(i != 9);` with `limit` set to 9. */
function counter() {
  const [i, limit, noise] = ["i", "limit", "noise"].map((name) => variable(name, 8));
  const assign = (variable, value) => ({ kind: "assign", variable, value });
  const jump = (target) => [{ condition: TRUE, target }], more = ult(i, limit);
  const blocks = [
    {
      statements: [i, limit, noise].map((v) => assign(v, constant(v === limit ? 9 : 0, 8))),
      edges: jump(1),
    },
    {
      statements: [],
      edges: [{ condition: more, target: 2 }, { condition: not(more), target: 3 }],
    },
    {
      statements: [assign(noise, add(noise, i)), assign(i, add(i, constant(1, 8)))],
      edges: jump(1),
    },
    { statements: [{ kind: "check", check: 0, fails: eq(i, constant(9, 8)) }], edges: [] },
  ];
  const checks = [{ kind: "assert", position: NOWHERE, message: "fails" }];
  return { blocks, checks, inputs: [], names: new Map(), assumptions: [] };
}

Deno.test("state is only what changes and can influence a check", () => {
  const { locations } = encode(counter(), { encoding: "large" });
  deepEqual(locations.map(({ variables }) => variables.map(({ name }) => name)), [[], ["i"]]);
});

Deno.test("small blocks have a location for each block, and the paper's curr and pred", () => {
  const system = encode(counter(), { encoding: "small" }), flat = flatten(system);
  deepEqual(system.locations.map(({ block }) => block), [0, 1, 2, 3]);
  deepEqual(flat.states.map(({ variable }) => variable.name), ["$curr", "$pred", "i"]);
  deepEqual([flat.ok, flat.error], [4, 5]);
});

Deno.test("without a selected check nothing is left", () => {
  equal(encode(counter(), { encoding: "large", checks: () => false }).locations.length, 1);
});
