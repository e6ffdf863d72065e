// From C to each format, and from there to a verdict: by nobound itself and by other tools.

import { encode } from "../../lib/encode/encode.ts";
import { type EmitFormat, emitSystem } from "../../lib/formats/emit.ts";
import { solve } from "../../lib/mod.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { nobound, ROOT } from "../cli/run.ts";
import { lowered } from "../evidence/programs.ts";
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
