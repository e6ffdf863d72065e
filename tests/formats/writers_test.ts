// The writers on systems built by hand, where a test can choose every operation and array.

import type { Location, System } from "../../lib/encode/system.ts";
import { type EmitFormat, emitSystem } from "../../lib/formats/emit.ts";
import type { Check, Program } from "../../lib/program/program.ts";
import { Random } from "../../lib/support/random.ts";
import * as b from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term } from "../../lib/term/term.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { btor2Fails } from "./btor2_reader.ts";
import { samples } from "./terms.ts";
import { abcVerdict, hornVerdict } from "./tools.ts";

interface Loop {
  /** Each variable with its first and its next value. */
  state?: [Term, Term, Term][];
  inputs?: Term[];
  fails: Term;
  kind?: Check["kind"];
  file?: string;
}

function emitted(loop: Loop, format: EmitFormat, cells?: number) {
  const { state = [], inputs = [], fails, kind = "assert", file = "loop.c" } = loop;
  const [variables, firsts, nexts] = [0, 1, 2].map((at) => state.map((row) => row[at]));
  const location = (block: number, guard: Term, values: Term[]): Location => {
    const transitions = [{ target: 1, guard, values }];
    return { block, variables: [], inputs, transitions, failures: [], premises: [] };
  };
  const locations = [
    location(0, b.TRUE, firsts),
    { ...location(1, b.not(fails), nexts), variables, failures: [{ check: 0, guard: fails }] },
  ];
  const system: System = { locations, signed: new Set(), floats: new Set() };
  const position = { file, line: 3, column: 5, function: "main" };
  const program: Program = {
    blocks: [
      { statements: [], edges: [{ condition: b.TRUE, target: 1 }] },
      { statements: [{ kind: "check", check: 0, fails }], edges: [], position },
    ],
    checks: [{ kind, position, message: "it fails" }],
    inputs: [],
    names: new Map(
      [...variables, ...inputs].map((x) => [x, { name: x.name, interpretation: "unsigned" }]),
    ),
    assumptions: [],
  };
  const { bytes, warnings } = emitSystem(program, system, format, { cells });
  return { bytes, warnings, text: new TextDecoder().decode(bytes) };
}

const index = (value: number) => b.constant(value, 3),
  cell = (value: number) => b.constant(value, 2);
const array = b.variable("array", 2, 3), at = b.variable("at", 3), other = b.variable("other", 3);
const zeros = b.filled(cell(0), 3);

/** Each step moves cells 0 to `count - 1` up by one; cell 0 is 1, and the others start at 0. */
function shifting(count: number, watched: number): Loop {
  const first = b.store(zeros, index(0), cell(1));
  const next = b.splice(array, index(1), index(count), array, index(0));
  return { state: [[array, first, next]], fails: b.eq(b.select(array, index(watched)), cell(1)) };
}

Deno.test("BTOR2 gives every operation the value that the evaluator gives it", () => {
  for (const { term, values } of samples(new Random(5))) {
    const inputs = [...values.keys()], expected = evaluator(values)(term) as bigint;
    const input = (name: string) => values.get(inputs.find((x) => x.name === name)!)!;
    const fails = b.eq(term, b.constant(expected, term.width));
    ok(btor2Fails(emitted({ inputs, fails }, "btor2").bytes, 2, input));
    ok(!btor2Fails(emitted({ inputs, fails: b.not(fails) }, "btor2").bytes, 2, input));
  }
});

Deno.test("BTOR2 and SMT-LIB keep arrays that only reads and writes touch", async () => {
  const loop = (value: number): Loop => ({
    state: [[array, zeros, b.store(array, at, cell(1))]],
    inputs: [at],
    fails: b.eq(b.select(array, index(7)), cell(value)),
  });
  const { bytes, text, warnings } = emitted(loop(1), "btor2", 2);
  match(text, / sort array /);
  deepEqual(warnings, []);
  deepEqual([7n, 6n].map((where) => btor2Fails(bytes, 5, () => where)), [true, false]);
  equal(await hornVerdict(emitted(loop(1), "smt2", 2).bytes), "unsafe");
});

Deno.test("a range copy is exact in every format when the array fits", async () => {
  for (const [watched, verdict] of [[5, "unsafe"], [6, "safe"]] as const) {
    const loop = shifting(5, watched);
    deepEqual(emitted(loop, "aiger").warnings, []);
    equal(await abcVerdict(emitted(loop, "aiger").bytes), verdict);
    equal(await hornVerdict(emitted(loop, "smt2").bytes), verdict);
    equal(btor2Fails(emitted(loop, "btor2").bytes, 12, () => 0n), verdict === "unsafe");
  }
});

Deno.test("a bug past an array's capacity stays reachable, and the capacity is stated", async () => {
  for (const format of ["dimspec", "aiger", "btor2", "smt2"] as const) {
    const { text, warnings } = emitted(shifting(5, 5), format, 3);
    match(warnings.join(), /capacity of 3 cells holds for array;/);
    ok(text.includes(warnings[0]));
  }
  equal(await abcVerdict(emitted(shifting(5, 5), "aiger", 3).bytes), "unsafe");
  equal(await abcVerdict(emitted(shifting(1, 2), "aiger", 3).bytes), "safe");
});

Deno.test("an arbitrary array has one value in each cell, however it is read", async () => {
  const contents = b.variable("contents", 2, 3);
  const differ = (x: Term) => b.ne(b.select(x, at), b.select(x, other));
  const verdict = (fails: Term) =>
    abcVerdict(
      emitted(
        { state: [[array, contents, array]], inputs: [contents, at, other], fails },
        "aiger",
        3,
      )
        .bytes,
    );
  for (const each of [array, contents]) {
    equal(await verdict(differ(each)), "unsafe");
    equal(await verdict(b.and(b.eq(at, other), differ(each))), "safe");
  }
});

Deno.test("a limit of the model counts as a failure, with a warning", async () => {
  for (const kind of ["capacity", "unsupported"] as const) {
    const { bytes, text, warnings } = emitted(
      { inputs: [at], fails: b.eq(at, index(2)), kind },
      "aiger",
    );
    match(warnings.join(), /loop\.c:3:5: it fails\) counts as failing/);
    ok(text.includes(warnings[0]));
    equal(await abcVerdict(bytes), "unsafe");
  }
});

Deno.test("a file name cannot leave its comment or label", () => {
  const loop = { inputs: [at], fails: b.eq(at, index(2)), file: 'a"\\\nescaped\r.c' };
  for (const format of ["dimspec", "aiger", "btor2", "smt2", "dot"] as const) {
    ok(!/^escaped|\r\.c/m.test(emitted(loop, format).text));
  }
  match(emitted(loop, "dot").text, /loop at a\\"\\\\ escaped \.c:3:5/);
});
