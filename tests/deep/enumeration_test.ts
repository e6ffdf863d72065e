import { obligations } from "../../lib/encode/obligations.ts";
import { enumeration } from "../../lib/engines/enumeration/enumeration.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { decide } from "../../lib/solver/decide.ts";
import { runToEnd } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import { equal, ok, throws } from "../assert.ts";
import { canFail, randomSystem } from "../ic3/systems.ts";
import { answerOf, n, plus, stepsIn, systemOf, words } from "./systems.ts";

/** Follows the Collatz sequence from an input up to `limit`, and fails if it takes `steps`. */
function collatz(limit: number, steps: number) {
  const [x, taken, start] = words("x taken start");
  const odd = t.extract(x, 0, 1);
  const next = t.ite(odd, t.add(t.mul(x, n(3)), n(1)), t.udiv(x, n(2)));
  return systemOf([x, taken], [], [
    { go: [{ to: 2, when: t.and(t.slt(n(0), start), t.sle(start, n(limit))), set: [[x, start]] }] },
    {
      fails: t.eq(taken, n(steps)),
      go: [{ to: 2, when: t.ne(x, n(1)), set: [[x, next], plus(taken)] }],
    },
  ]);
}

Deno.test("a bound on the input settles a loop that no invariant would", () => {
  // Of the numbers up to 10,000, only 6171 takes 261 steps.
  equal(answerOf(enumeration, collatz(10_000, 262))?.verdict, "safe");
  equal(stepsIn(answerOf(enumeration, collatz(10_000, 261))), 264n);
  equal(answerOf(enumeration, collatz(6170, 261))?.verdict, "safe");
});

Deno.test("runs that meet go on as one, so 2^300 choices are few", () => {
  const [i, heads, coin] = words("i heads coin");
  const tossing = (most: number) =>
    systemOf([i, heads], [], [{
      fails: t.ult(n(most), heads),
      go: [{
        to: 1,
        when: t.ult(i, n(300)),
        set: [plus(i), [heads, t.add(heads, t.zext(t.ne(coin, n(0)), 32))]],
      }],
    }]);
  equal(answerOf(enumeration, tossing(300))?.verdict, "safe");
  equal(stepsIn(answerOf(enumeration, tossing(299))), 302n);
});

Deno.test("it has no answer for an unbounded input or an endless run", () => {
  const [x, any] = words("x any");
  const kept = systemOf([x], [[x, any]], [{ fails: t.eq(t.mul(x, x), n(2)) }]);
  const endless = systemOf([x], [], [{
    go: [{ to: 1, when: t.ne(any, n(0)), set: [[x, t.not(x)]] }],
  }]);
  equal(answerOf(enumeration, kept), undefined);
  equal(answerOf(enumeration, endless), undefined);
});

Deno.test("answers about random systems are right, and proofs also hold when unrolled", () => {
  let proofs = 0;
  for (let seed = 0; seed < 80; seed++) {
    const system = randomSystem(seed, 3);
    const answer = answerOf(enumeration, system);
    if (answer) equal(answer.verdict === "unsafe", canFail(system), `seed ${seed}`);
    if (answer?.verdict !== "safe") continue;
    proofs++;
    for (const { formula } of obligations(system, answer.proof)) {
      equal(runToEnd(decide(formula)), undefined, `seed ${seed}`);
    }
  }
  ok(proofs > 2, `only ${proofs} proofs`);
});

Deno.test("a proof with too narrow a range, too small a depth or a failing run is refused", () => {
  const check = (steps: number, depth: number, least: bigint, greatest: bigint) => () =>
    runToEnd(
      checkProof(collatz(30, steps), {
        kind: "exhaustion",
        depth,
        ranges: [[], [{ low: least, high: greatest }], []],
      }),
    );
  check(112, 114, 1n, 30n)();
  throws(check(112, 114, 1n, 26n), /outside its range/);
  throws(check(112, 114, 2n, 30n), /outside its range/);
  throws(check(112, 114, 30n, 1n), /does not fit/);
  throws(check(112, 113, 1n, 30n), /too long/);
  throws(check(111, 114, 1n, 30n), /a run fails/);
});
