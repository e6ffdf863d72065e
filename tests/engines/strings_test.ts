import { encode } from "../../lib/encode/encode.ts";
import type { Proof } from "../../lib/encode/system.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { strings } from "../../lib/engines/invariants/invariants.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { runToEnd, runUntil } from "../../lib/support/task.ts";
import { constant } from "../../lib/term/build.ts";
import { equal, throws } from "../assert.ts";
import { checked, lowered } from "../evidence/programs.ts";

/** Each is right when LAST is SIZE - 1, and overruns a buffer when it is SIZE. */
const PROGRAMS = {
  "a zero in a fixed place": "char a[SIZE + 1], b[SIZE]; a[LAST] = 0; strcpy(b, a);",
  "a zero at an index that is then forgotten":
    "char a[SIZE + 1], b[SIZE]; a[nondet_uint() % (LAST + 1)] = 0; strcpy(b, a);",
  "a zero that is copied in one step":
    "char a[SIZE + 1], b[SIZE + 1], c[SIZE]; a[LAST] = 0; strcpy(b, a); strcpy(c, b);",
  "a line that is edited for ever": `char line[SIZE + 1], copy[SIZE];
    for (unsigned n = 0;;) {
      char c = nondet_int();
      if (c == '\\n') line[n] = 0, n = 0, strcpy(copy, line);
      else if (n < LAST) line[n++] = c;
    }`,
};

const sourceOf = (body: string, size: number, last: number) =>
  `#include <string.h>\nenum { SIZE = ${size}, LAST = ${last} };\nint main(void) { ${body} }`;

async function proofOf(body: string) {
  const system = encode((await lowered(sourceOf(body, 50_000, 49_999)))(0), { encoding: "large" });
  const answer = await runUntil(strings({ system, board: new LocalBoard(system), variant: 0 }));
  equal(answer?.verdict, "safe");
  return { system, proof: answer.proof };
}

for (const [what, body] of Object.entries(PROGRAMS)) {
  Deno.test(`a string ends at ${what}, and one byte later is a bug`, async () => {
    const { system, proof } = await proofOf(body);
    runToEnd(checkProof(system, proof));
    equal((await checked("unsafe", sourceOf(body, 66, 66))).violation.kind, "pointer");
  });
}

Deno.test("a proof with a false history, or one that takes over a variable, is rejected", async () => {
  const { system, proof } = await proofOf(PROGRAMS["a zero at an index that is then forgotten"]);
  const check = (change) =>
    runToEnd(checkProof(system, { ...proof, history: proof.history.map(change) } as Proof));
  const forgetful = ({ variables, values }) => ({
    variables,
    values: values.map((row) => row.map(({ width }) => constant(0, width))),
  });
  throws(() => check(forgetful), /the proof is wrong/);
  const [input] = system.locations[0].inputs;
  throws(() => check(({ values }) => ({ variables: [input], values })), /system's own/);
});
