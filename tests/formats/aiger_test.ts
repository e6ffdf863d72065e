import { gzipSync } from "node:zlib";
import { InputError } from "../../lib/support/errors.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { deepEqual, equal, match, throws } from "../assert.ts";
import { distance, read, shortestTrace } from "./search.ts";

/** An input shifts through two latches; both high is bad. */
const SHIFT = "aag 4 1 2 0 1 1\n2\n4 2\n6 4\n8\n8 6 4\n";
const BINARY_SHIFT = "aig 4 1 2 0 1 1\n2\n4\n8\n\x02\x02";

Deno.test("the ASCII, binary and gzipped forms are one circuit", () => {
  const withSymbols = `${BINARY_SHIFT}i0 in\nb0 both\nc\nany text\n`;
  const windows = `\ufeff${SHIFT.replaceAll("\n", "\r\n")}`;
  for (const file of [SHIFT, windows, BINARY_SHIFT, withSymbols, gzipSync(BINARY_SHIFT)]) {
    const problem = read(file);
    deepEqual(
      [...problem.modelLines(shortestTrace(problem)!)],
      ["solution 3 3", "1 -2 -3", "1 2 -3", "-1 2 3"],
    );
  }
});

Deno.test("ASCII variables may have gaps, and gates may come before their operands", () => {
  equal(distance(read("aag 20 1 2 0 2 1\n40\n10 40\n6 10\n2\n2 30 6\n30 10 1\n")), 2);
});

Deno.test("latches start at their reset values, or at either", () => {
  const held = (reset: string, bad: number) =>
    distance(read(`aag 1 0 1 0 0 1\n2 2${reset}\n${bad}`));
  deepEqual([held("", 2), held(" 0", 2), held(" 1", 2), held(" 2", 2)], [
    undefined,
    undefined,
    0,
    0,
  ]);
  deepEqual([held("", 3), held(" 1", 3), held(" 2", 3)], [0, undefined, 0]);
});

Deno.test("constraints hold in every state, the bad one included", () => {
  const constrained = (literal: number) =>
    distance(read(`aag 4 1 2 0 1 1 1\n2\n4 2\n6 4\n8\n${literal}\n8 6 4\n`));
  deepEqual([2, 3, 7].map(constrained), [2, undefined, undefined]);
});

Deno.test("outputs are bad states only in a file that has no others", () => {
  equal(distance(read("aag 1 0 1 2 0\n2 1\n0\n2\n")), 1);
  equal(distance(read("aag 1 0 1 1 0 1\n2 1\n2\n0\n")), undefined);
});

Deno.test("justice properties beside a bad state are skipped with a warning", () => {
  const problem = read("aag 1 0 1 0 0 1 0 1 1\n2 1\n2\n2\n2\n3\n2\n");
  equal(distance(problem), 1);
  match(problem.warnings.join(), /justice/);
});

Deno.test("a path that ends in no bad state is refused", () => {
  throws(() => runToEnd(read(SHIFT).checkPath([{ inputs: new Map(), steps: 4n }])), /no bad state/);
});

Deno.test("errors name their cause and their line", () => {
  const cases: [string, RegExp][] = [
    ["aag 2000000000 0 0 0 0\n", /^f:1: 2000000000 variables are past the limit/],
    ["aag 1 1 0\n", /^f:1: expected a header/],
    ["aig 5 1 0 0 0\n", /^f:1: the header has 5 variables, but defines 1/],
    ["aag 1 1 0 1 0\n2\n", /^f:3: the file is cut off: expected an output/],
    ["aag 1 1 0 1 0\n2\n4\n", /^f:3: literal 4 is out of range/],
    ["aag 2 1 0 1 0\n2\n4\n", /^f:3: literal 4 is never defined/],
    ["aag 2 2 0 0 0\n2\n2\n", /^f:3: literal 2 is defined twice/],
    ["aag 1 1 0 0 0\n3\n", /^f:2: literal 3 cannot be defined/],
    ["aag 2 0 0 0 2\n2 4 1\n4 2 1\n", /^f:2: literal 2 depends on itself/],
    ["aag 2 1 1 0 0\n2\n4 2 2\n", /^f:3: a reset value must be 0, 1 or 4/],
    ["aag 1 1 0 1 0\n2\ntwo\n", /^f:3: expected an output, found "two"/],
    ["aag 1 1 0 1 0\n2\n2\n3\n", /^f:4: expected a symbol or a comment/],
    ["aag 1 0 1 0 0 0 0 1\n2 3\n1\n2\n", /only justice properties/],
    [BINARY_SHIFT.slice(0, -1), /cut off among its gates/],
    [BINARY_SHIFT.replace("\x02\x02", "\x02\x7f"), /gate 1 of 1 has an operand out of range/],
    [BINARY_SHIFT.replaceAll("\n", "\r\n"), /line ends converted/],
  ];
  for (const [file, message] of cases) {
    throws(() => read(file), (error) => error instanceof InputError && message.test(error.message));
  }
});
