import { encode } from "../../lib/encode/encode.ts";
import type { Proof } from "../../lib/encode/system.ts";
import { writeCertificate } from "../../lib/evidence/certificate.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { loadCadical } from "../../lib/sat/heaps.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { constant, FALSE, TRUE, ule } from "../../lib/term/build.ts";
import type { Term } from "../../lib/term/term.ts";
import { execute } from "../../scripts/execute.ts";
import { equal, throws } from "../assert.ts";
import { lowered } from "./programs.ts";

await loadCadical();
const program = (await lowered(`int main(void) {
  unsigned x = 0;
  while (nondet_int()) x = x == 10 ? 0 : x + 1;
  assert(x <= 20);
}`))(0);
const system = encode(program, { encoding: "large" });
const [x] = system.locations[1].variables;

function by(invariant: Term, depth = 0): Proof {
  return { kind: "induction", invariants: [TRUE, invariant], depth };
}

const RIGHT = by(ule(x, constant(10, 32)));
const WRONG: [Proof, RegExp][] = [
  [by(ule(x, constant(20, 32))), /preserves/],
  [by(ule(constant(1, 32), x)), /initially/],
  [by(FALSE), /initially/],
  [by(TRUE), /fails/],
  [by(TRUE, 3), /does not fail/],
  [{ kind: "exhaustion", depth: 30 }, /more than 30 steps/],
];

Deno.test("an inductive invariant that excludes the error is accepted", () => {
  runToEnd(checkProof(system, RIGHT));
});

Deno.test("weakened invariants and other wrong proofs are rejected, with the obligation", () => {
  for (const [proof, obligation] of WRONG) {
    throws(() => runToEnd(checkProof(system, proof)), obligation);
  }
});

const hasZ3 = await execute(["z3", "-version"]).then(() => true, () => false);

Deno.test(
  "z3 accepts the certificate of a right proof and of no wrong one",
  { ignore: !hasZ3 },
  async () => {
    const file = await Deno.makeTempFile({ suffix: ".smt2" });
    try {
      for (const proof of [RIGHT, ...WRONG.map(([proof]) => proof)]) {
        await Deno.writeTextFile(file, writeCertificate([{ program, system, proof }]));
        const answers = new Set((await execute(["z3", file])).stdout.trim().split("\n"));
        answers.delete("unsat");
        equal([...answers].join(), proof === RIGHT ? "" : "sat");
      }
    } finally {
      await Deno.remove(file);
    }
  },
);
