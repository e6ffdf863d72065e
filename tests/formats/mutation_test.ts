import { gzipSync } from "node:zlib";
import { InputError } from "../../lib/support/errors.ts";
import { Random } from "../../lib/support/random.ts";
import { match, ok } from "../assert.ts";
import { distance, read } from "./search.ts";

const encode = (text: string) => [...new TextEncoder().encode(text)];

const DIMSPEC =
  "c x\ni cnf 3 2\n-1 0\n-2 0\nu cnf 3 3\n-3 1 0\n-3 2 0\n3 -1 -2 0\ng cnf 3 1\n3 0\n" +
  "t cnf 6 4\n1 4 0\n-1 -4 0\n1 2 -5 0\n-2 5 0\n";

const SAMPLES = {
  "DimSpec": encode(DIMSPEC),
  "gzipped DimSpec": [...gzipSync(DIMSPEC)],
  "ASCII AIGER": encode(
    "aag 5 1 2 1 2 1 1 1 1\n2\n4 2 4\n6 10 1\n4\n8\n1\n1\n2\n3\n8 6 4\n10 5 2\nc\n",
  ),
  "binary AIGER": encode("aig 5 1 2 0 2 1 1\n2 4\n10 1\n8\n1\n\x02\x02\x05\x03i0 x\nc\nhello\n"),
};

const WORDS = ["0", "1", "2", "7", "-", " ", "\n", "\r", "c", "t cnf 6 1\n", "99999999999", "\0"];

function mutated(sample: number[], random: Random): Uint8Array {
  const bytes = [...sample];
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const at = random.below(bytes.length), from = random.below(bytes.length);
    random.pick([
      () => bytes[at] = random.below(256),
      () => bytes.splice(at, random.below(2), ...encode(random.pick(WORDS))),
      () => bytes.splice(at, 1 + random.below(6)),
      () => bytes.splice(at, 0, ...bytes.slice(from, from + random.below(12))),
      () => bytes.length = at + 1,
    ])();
  }
  return Uint8Array.from(bytes);
}

for (const [format, sample] of Object.entries(SAMPLES)) {
  Deno.test(`mutated ${format} ends in a checked result or a one-line error`, () => {
    const random = new Random(7);
    let results = 0, errors = 0;
    for (let run = 0; run < 3000; run++) {
      try {
        const problem = read(mutated(sample, random));
        if (problem.system.locations.every(({ inputs }) => inputs.length < 6)) distance(problem);
        results++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        match(error.message, /^f(:\d+)?: [ -~]+$/);
        errors++;
      }
    }
    ok(results > 0 && errors > 0);
  });
}
