// From C to each format, and from there to a verdict: by nobound itself and by other tools.

import { encode } from "../../lib/encode/encode.ts";
import { type EmitFormat, emitSystem } from "../../lib/formats/emit.ts";
import { solve } from "../../lib/mod.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { nobound, ROOT } from "../cli/run.ts";
import { lowered } from "../evidence/programs.ts";
import { read } from "./search.ts";
import { abcVerdict, hornVerdict, satisfiesUnrolling } from "./tools.ts";

const FOLDER = `${ROOT}/fixtures/formats`;
/** Each fixture's bug is within this many large steps. */
const DEPTH = 8;

for (const name of [...Deno.readDirSync(FOLDER)].map(({ name }) => name).sort()) {
  const source = Deno.readTextFileSync(`${FOLDER}/${name}`);
  const expected = /expect: (\w+)/.exec(source)![1];

  Deno.test(`every tool finds ${name} ${expected}`, async () => {
    const program = (await lowered(source))(0);
    const emitted = (format: EmitFormat, encoding: "large" | "small" = "large") => {
      const { bytes, warnings } = emitSystem(program, encode(program, { encoding }), format);
      deepEqual(warnings, []);
      return bytes;
    };
    equal(await hornVerdict(emitted("smt2")), expected);
    equal(await satisfiesUnrolling(emitted("dimspec"), DEPTH), expected === "unsafe");
    for (const encoding of ["large", "small"] as const) {
      equal(await abcVerdict(emitted("aiger", encoding)), expected);
      for (const format of ["dimspec", "aiger"] as const) {
        const file = { name, contents: emitted(format, encoding) };
        // Unrolling cannot prove an endless loop.
        for (const engine of expected === "safe" ? ["ic3"] as const : ["ic3", "bmc"] as const) {
          equal((await solve({ file, engine, jobs: 1 })).verdict, expected);
        }
      }
    }
  });
}

Deno.test("unrolling proves the DimSpec of a program whose runs all end", async () => {
  const program = (await lowered(`int main(void) {
    unsigned sum = 0, rounds = nondet_uint() % 4;
    for (unsigned i = 0; i < rounds; i++) sum += nondet_uint() % 8;
    assert(sum <= 21);
  }`))(0);
  for (const encoding of ["large", "small"] as const) {
    const { bytes } = emitSystem(program, encode(program, { encoding }), "dimspec");
    const file = { name: "sum", contents: bytes };
    equal((await solve({ file, engine: "bmc", jobs: 1 })).verdict, "safe");
  }
});

Deno.test("reading a file back recovers the program's locations and their live state", async () => {
  const program = (await lowered(`int main(void) {
    unsigned first = nondet_uint();
    while (nondet_int()) first ^= first >> 1;
    unsigned char second = first;
    for (;;) assert((second += 2) != 7);
  }`))(0);
  for (const format of ["dimspec", "aiger"] as const) {
    const { bytes } = emitSystem(program, encode(program, { encoding: "large" }), format);
    const sizes = read(bytes).system.locations.map(({ variables }) => variables.length);
    deepEqual(sizes.filter((size) => size > 0), [32, 8]);
  }
});

Deno.test("reading a file back recovers every gate of a float multiplier", async () => {
  const program = (await lowered(`int main(void) {
    float x = nondet_float();
    if (x >= 0 && x < 1) assert(1 + 0.5f * x - 0.125f * x * x < 1.39f);
  }`))(0);
  const { bytes } = emitSystem(program, encode(program, { encoding: "large" }), "dimspec");
  equal(new Set(read(bytes).system.locations.flatMap(({ inputs }) => inputs)).size, 32);
});

Deno.test("a buffer is kept whole, while a call stack has a stated capacity", async () => {
  const aiger = async (body: string) => {
    const program = (await lowered(body))(0);
    return emitSystem(program, encode(program, { encoding: "large" }), "aiger");
  };
  const buffer = (last: number) =>
    aiger(`char flags[101];
    int main(void) {
      for (;;) { assert(!flags[100]); flags[nondet_uint() % 128 & ${last}] = 1; }
    }`);
  for (const [last, verdict] of [[100, "unsafe"], [99, "safe"]] as const) {
    const { bytes, warnings } = await buffer(last);
    deepEqual(warnings, []);
    equal(await abcVerdict(bytes), verdict);
  }
  const { warnings } = await aiger(`unsigned sum(unsigned n) { return n ? sum(n - 1) + n : 0; }
    int main(void) { assert(sum(nondet_uint()) != 7); }`);
  match(warnings.join(), /capacity of 32 cells holds for the call stack/);
});

Deno.test("two runs write the same bytes, with C names", async () => {
  for (const format of ["dimspec", "aiger", "btor2", "smt2", "dot"]) {
    const args = ["emit", "--format", format, `${FOLDER}/history.c`];
    const [first, second] = await Promise.all([nobound(args), nobound(args)]);
    equal(first.code, 0);
    deepEqual(first.bytes, second.bytes);
    match(first.stdout, /main::next/);
  }
});

Deno.test("the comments of a DimSpec file decode its model", async () => {
  const { stdout: file } = await nobound(["emit", `${FOLDER}/credits_broken.c`]);
  const { code, stdout } = await nobound(["solve", "--engine=bmc", "--model", "-"], {
    input: file,
  });
  equal(code, 10);
  const states = stdout.split("\n").filter((line) => /^-?1 /.test(line)).map((line) =>
    line.split(" ")
  );
  const variables = /^c state main::in_flight (.*)/m.exec(file)![1].split(" ");
  const values = states.map((state) =>
    variables.reduce((sum, variable, bit) => sum + (state.includes(variable) ? 1 << bit : 0), 0)
  );
  const counts = values.slice(1, -1);
  deepEqual([counts[0], counts.at(-1)], [0, 3]);
  ok(counts.slice(1).every((count, at) => Math.abs(count - counts[at]) <= 1));
  const [, failed] = /^c check (\S+) .*credits_broken\.c:15:\d+: assert/m.exec(file)!;
  equal(states.findIndex((state) => state.includes(failed)), states.length - 2);
});
