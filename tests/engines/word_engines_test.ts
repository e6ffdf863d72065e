import { encode } from "../../lib/encode/encode.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { induction } from "../../lib/engines/induction.ts";
import { invariants } from "../../lib/engines/invariants/invariants.ts";
import { unrollTo } from "../../lib/engines/unrolling.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { replayOnSystem } from "../../lib/evidence/system_replay.ts";
import { runToEnd, within } from "../../lib/support/task.ts";
import { equal, ok } from "../assert.ts";
import { failingChecks, randomProgram } from "./random_programs.ts";

/** Runs `engine` on random programs; checks its evidence and verdicts, and counts the verdicts. */
function compare(engine, programs, settles = () => false) {
  const counts = { safe: 0, unsafe: 0 };
  for (let seed = 0; seed < programs; seed++) {
    const program = randomProgram(seed),
      expected = failingChecks(program).has(0) ? "unsafe" : "safe";
    const system = encode(program, {
      encoding: seed % 3 ? "large" : "small",
      checks: (check) => check === 0,
    });
    const board = new LocalBoard(system), answer = runToEnd(engine({ system, board, variant: 0 }));
    const published = { kind: "induction", invariants: board.invariants, depth: 0 };
    const harmless = system.locations.map((location) => ({ ...location, failures: [] }));
    runToEnd(checkProof({ ...system, locations: harmless }, published));
    if (!answer?.verdict && !settles(expected)) continue;
    equal(answer?.verdict, expected, `seed ${seed}`);
    if (expected === "safe") runToEnd(checkProof(system, answer.proof));
    else ok(runToEnd(replayOnSystem(system, answer.trace)) !== undefined);
    if (system.locations.length > 1) counts[expected]++;
  }
  return counts;
}

Deno.test("unrolling finds every bug that explicit search finds, in both encodings, and no other", () => {
  const { safe, unsafe } = compare(
    (context) => unrollTo(context, 24),
    500,
    (expected) => expected === "unsafe",
  );
  ok(safe > 0 && unsafe > 10, `${safe} and ${unsafe}`);
});

Deno.test("k-induction agrees with explicit search", () => {
  ok(compare((context) => within(40, induction(context)), 200).safe > 5);
});

Deno.test("inferred invariants prove only safe programs, and what is published is inductive", () => {
  ok(compare((context) => within(100, invariants(context)), 200).safe > 5);
});
