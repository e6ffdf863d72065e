import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { InputError } from "../../lib/support/errors.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { not, TRUE } from "../../lib/term/build.ts";
import { deepEqual, equal, match, ok, throws } from "../assert.ts";
import { distance, read, shortestTrace } from "./search.ts";

type Cnf = number[][];
type Formula = { size: number; i: Cnf; u: Cnf; g: Cnf; t: Cnf };

/** Two bits that count up from 0; the goal is 3. */
const COUNTER = `c a counter
i cnf 2 2
-1 0
-2 0
g cnf 2 2
1 0
2 0
t cnf 4 6
1 3 0
-1 -3 0
1 2 -4 0
-1 -2 -4 0
1 -2 4 0
-1 2 4 0
`;

function textOf(formula: Formula): string {
  return (["i", "u", "g", "t"] as const).map((name) =>
    `${name} cnf ${formula.size * (name === "t" ? 2 : 1)} ${formula[name].length}\n` +
    formula[name].map((clause) => `${[...clause, 0].join(" ")}\n`).join("")
  ).join("");
}

function holds(cnf: Cnf, bits: number): boolean {
  return cnf.every((clause) => clause.some((x) => (bits >> Math.abs(x) - 1 & 1) === Number(x > 0)));
}

/** The definition of DimSpec, by breadth-first search over whole states. */
function trueDistance({ size, i, u, g, t }: Formula): number | undefined {
  const states = [...Array(2 ** size).keys()].filter((state) => holds(u, state));
  const depths = new Map(states.filter((state) => holds(i, state)).map((state) => [state, 0]));
  for (const [state, depth] of depths) {
    if (holds(g, state)) return depth;
    for (const next of states) {
      if (!depths.has(next) && holds(t, state | next << size)) depths.set(next, depth + 1);
    }
  }
  return undefined;
}

const GATES: ((o: number, a: number, b: number, c: number) => Cnf)[] = [
  (o, a) => [[o, -a], [-o, a]],
  (o, a, b) => [[-o, a], [-o, b], [o, -a, -b]],
  (o, a, b, c) => [[-o, a], [-o, b], [-o, c], [o, -a, -b, -c]],
  (o, a, b) => [[-o, a, b], [-o, -a, -b], [o, -a, b], [o, a, -b]],
  (o, a, b, c) => [[-o, -a, b], [-o, a, c], [o, -a, -b], [o, a, -c]],
];

const formulas = fc.integer({ min: 1, max: 4 }).chain((size) => {
  const cnf = (variables: number, most: number) => {
    const literal = fc.tuple(fc.integer({ min: 1, max: variables }), fc.boolean())
      .map(([variable, negated]) => negated ? -variable : variable);
    const clause = fc.array(literal, { minLength: 1, maxLength: 3 }).map((one) => [one]);
    const gate = fc.tuple(fc.constantFrom(...GATES), literal, literal, literal, literal)
      .map(([clauses, ...literals]) => clauses(...literals));
    return fc.array(fc.oneof(clause, gate), { maxLength: most }).map((parts) => parts.flat());
  };
  const [i, u, g, t] = [cnf(size, 3), cnf(size, 1), cnf(size, 3), cnf(2 * size, 4)];
  return fc.record({ size: fc.constant(size), i, u, g, t });
});

Deno.test("random relational files keep their shortest distance, and models satisfy them", async () => {
  const distances = new Set<number | undefined>();
  const property = fc.property(formulas, (formula) => {
    const problem = read(textOf(formula)), expected = trueDistance(formula);
    distances.add(expected);
    equal(distance(problem), expected);
    if (expected === undefined) return;
    const [header, ...lines] = problem.modelLines(shortestTrace(problem)!);
    equal(header, `solution ${formula.size} ${expected + 1}`);
    const path = lines.map((line) =>
      line.split(" ").map(Number).reduce((bits, x) => x > 0 ? bits | 1 << x - 1 : bits, 0)
    );
    ok(holds(formula.i, path[0]) && holds(formula.g, path[expected]));
    ok(path.every((state) => holds(formula.u, state)));
    ok(path.slice(1).every((next, at) => holds(formula.t, path[at] | next << formula.size)));
  });
  await fc.assert(property, { seed: 1, numRuns: 2000 });
  ok([undefined, 0, 1, 2].every((each) => distances.has(each)));
});

Deno.test("a model lists every variable of every state", () => {
  const problem = read(COUNTER);
  deepEqual(
    [...problem.modelLines(shortestTrace(problem)!)],
    ["solution 2 4", "-1 -2", "1 -2", "-1 2", "1 2"],
  );
});

Deno.test("a path that the clauses do not allow is refused", () => {
  const tooShort = [{ inputs: new Map(), steps: 4n }];
  throws(() => runToEnd(read(COUNTER).checkPath(tooShort)), /section g in state 2/);
});

Deno.test("gates become functions, even when they are numbered before their operands", () => {
  const wide = Array.from({ length: 40 }, (_, at) => at + 5);
  const t = [
    ...GATES[1](1, 2, -3),
    ...GATES[1](2, -4, 5),
    ...[...wide.map((x) => [-3, x]), [3, ...wide.map((x) => -x)]],
    ...GATES[4](44 + 4, 1, 6, 7),
  ];
  const loop = read(textOf({ size: 44, i: [[-4]], u: [], g: [[4, 5]], t })).system.locations[1];
  equal(loop.variables.length, 1);
  equal(loop.inputs.length, wide.length + 1); // The goal has its own copy of variable 5.
  equal(loop.transitions[0].guard, not(loop.failures[0].guard));
});

Deno.test("an input that looks like a gate stays an input", () => {
  // With 3 = !1 & !2 and 4 = !1 & !3, the clauses also say 1 = !3 & !4.
  const t = [...GATES[1](3, -1, -2), ...GATES[1](4, -1, -3), ...GATES[3](5, 3, 4), [-12, 5], [
    12,
    -5,
  ]];
  const { locations } = read(textOf({ size: 6, i: [[-6]], u: [], g: [[6, 2]], t })).system;
  deepEqual(locations[1].inputs.map(({ name }) => name), [
    "dimspec.g2",
    "dimspec.t1",
    "dimspec.t2",
  ]);
});

Deno.test("without any clause the first state is a goal", () => {
  const problem = read("u cnf 3 0");
  equal(problem.system.locations[1].failures[0].guard, TRUE);
  equal(distance(problem), 0);
});

Deno.test("files read the same as people and other systems save them", () => {
  const utf16 = (text: string, little: boolean) =>
    Uint8Array.from(
      [...text].map((c) => c.charCodeAt(0))
        .flatMap((c) => little ? [c & 255, c >> 8] : [c >> 8, c & 255]),
    );
  const [comment, ...sections] = COUNTER.split(/^(?=[igt] )/m);
  for (
    const file of [
      `\ufeff${COUNTER}`,
      COUNTER.replaceAll("\n", "\r\n"),
      COUNTER.replaceAll("\n", "\r"),
      COUNTER.replaceAll(" ", "\t").replaceAll("\n", " \n\n  "),
      COUNTER.trimEnd(),
      COUNTER.replaceAll(" 0\n", "\nc within a clause\n0 c after one\n"),
      sections.toReversed().join(comment),
      utf16(`\ufeff${COUNTER}`, true),
      utf16(COUNTER, false),
      Uint8Array.from(`c caf\xe9\n${COUNTER}`, (c) => c.charCodeAt(0)),
      gzipSync(COUNTER),
    ]
  ) {
    equal(distance(read(file)), 3);
    deepEqual(read(file).warnings, []);
  }
});

Deno.test("a wrong clause count is only a warning", () => {
  const problem = read(COUNTER.replace("t cnf 4 6", "t cnf 4 2"));
  equal(distance(problem), 3);
  match(problem.warnings.join(), /^f:8: .* section t is 6, but its header says 2$/);
});

Deno.test("errors name their cause and their line", () => {
  const cases: [string | Uint8Array, RegExp][] = [
    ["i cnf 2 1\r\n1\r\n2\r\n\r\n", /^f:3: the clause is cut off/],
    ["i cnf 2 1\r1 2\rg cnf 2 0\r", /^f:2: the clause is cut off/],
    ["i cnf 2 1\n\n1 -3 0\n", /^f:3: literal -3 is out of range/],
    ["i cnf 2 1\n4294967297 0\n", /^f:2: literal 4294967297 is out of range/],
    ["i cnf 2 1\n1 cat 0\n", /^f:2: expected a literal, found "cat"/],
    ["i cnf 2 1\n1-2 0\n", /^f:2: expected a literal, found "1-2"/],
    ["i cnf 2 1\n\x1b[2J 0\n", /^f:2: expected a literal, found "\\x1b\[2J"/],
    ["1 2 0\n", /^f:1: expected a DimSpec or AIGER header/],
    ["i cnf 2\n", /^f:1: expected a header/],
    ["t cnf 3 0\n", /^f:1: .* odd/],
    ["i cnf 3 0\nt cnf 4 0\n", /^f:1: section i declares 3 variables, but section t on line 2/],
    ["i cnf 2000000000 1\n1 0\n", /^f:1: 2000000000 variables are past the limit/],
    ["c hello\np cnf 1 1\n1 0\n", /^f:2: this is plain DIMACS/],
    ["#include <vector>\nint main() {}\n", /C\+\+ source/],
    ["; a comment\n(set-logic HORN)\n", /SMT-LIB/],
    ["; a comment\n1 sort bitvec 1\n", /BTOR2/],
    ["", /is empty/],
    ["c nothing\n\n", /is empty/],
    [gzipSync(COUNTER).subarray(0, 40), /gzip data is damaged/],
  ];
  for (const [file, message] of cases) {
    throws(() => read(file), (error) => error instanceof InputError && message.test(error.message));
  }
});
