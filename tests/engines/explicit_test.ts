import * as fc from "fast-check";
import { cofactor, isWithin, rangesBetween } from "../../lib/encode/cofactor.ts";
import { encode } from "../../lib/encode/encode.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { explicit } from "../../lib/engines/explicit/explicit.ts";
import { checkByCases } from "../../lib/evidence/by_cases.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { TRUE } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { typeBounds } from "../../lib/term/interval.ts";
import { boundsFrom } from "../../lib/term/rewrite/bounds.ts";
import { constant, variable } from "../../lib/term/table.ts";
import { equal, ok, throws } from "../assert.ts";
import { lowered } from "../evidence/programs.ts";
import { assignments, plain, Terms } from "../term/random_terms.ts";
import { failingChecks, randomProgram } from "./random_programs.ts";

const search = (system) =>
  runToEnd(explicit({ system, board: new LocalBoard(system), variant: 0 }));

const machine = async (offset: number) =>
  encode(
    (await lowered(`int mode = 1, level = -40, other = 7;
int main(void) {
  for (;;) {
    int event = nondet_int();
    if (mode == 1 && event == 1) mode = 2, level = level % 50 * 3 + ${offset};
    else if (mode == 2 && event == 2) mode = 3, level = level / -5 - 1000, other = level % 9;
    else if (mode == 3 && level < -500) mode = 1, level = level * 7 + other;
    assert(mode != 2 || level > 100);
  }
}`))(0),
    { encoding: "large" },
  );

Deno.test("explicit states prove a machine whose ranges depend on its mode, and not its broken twin", async () => {
  const system = await machine(248), { proof } = search(system);
  runToEnd(checkProof(system, proof));
  runToEnd(checkProof(system, { ...proof, cuts: undefined }));
  const broken = await machine(200);
  equal(search(broken), undefined);
});

Deno.test("explicit states prove only safe programs, and the check by cases takes no wrong proof", () => {
  let proved = 0, refused = 0;
  for (let seed = 0; seed < 300; seed++) {
    const program = randomProgram(seed), system = encode(program, { encoding: "large" });
    const answer = search(system), isSafe = failingChecks(program).size === 0;
    if (answer) {
      ok(isSafe, `seed ${seed}`);
      runToEnd(checkProof(system, answer.proof));
      runToEnd(checkProof(system, { ...answer.proof, cuts: undefined }));
      proved++;
    } else if (!isSafe) {
      const all = system.locations.flatMap(({ variables, inputs }) => [...variables, ...inputs]);
      const cuts = new Map(all.map((each) => [each, [0n, 1n]]));
      const guesses = [
        system.locations.map(() => TRUE),
        system.locations.map(({ variables: [first] }) =>
          first ? isWithin(first, { low: 0n, high: 0n }) : TRUE
        ),
      ];
      for (const guess of guesses) {
        throws(() => runToEnd(checkByCases(system, guess, cuts)), /the proof is wrong/);
      }
      refused++;
    }
  }
  ok(proved > 30 && refused > 30, `${proved} proved, ${refused} refused`);
});

Deno.test("the ranges between cuts cover each value once, and a cofactor is exact in its range", async () => {
  const cuts = fc.array(fc.bigInt({ min: -9n, max: 9n }), { maxLength: 4 });
  await fc.assert(
    fc.property(fc.nat(), cuts, (seed, cuts) => {
      const terms = new Terms(seed, 4, ["x"]), [x] = terms.variables, formula = terms.formula(2);
      for (const value of [...assignments([x])].map(evaluator)) {
        const ranges = rangesBetween(x, cuts).filter((range) => value(isWithin(x, range)));
        equal(ranges.length, 1);
        equal(value(cofactor(new Map([[x, ranges[0]]]))(formula)), value(formula));
      }
    }),
    { seed: 1, numRuns: 1500 },
  );
});

Deno.test("bounds on a division by a constant hold for every range of four bits", () => {
  const x = variable("x", 4);
  for (const op of ["sdiv", "srem", "udiv", "urem"]) {
    const readsSigned = op.startsWith("s"),
      { low: least, high: greatest } = typeBounds(4, readsSigned);
    for (let divisor = 0; divisor < 16; divisor++) {
      const term = plain(op, 4, [x, constant(divisor, 4)]);
      for (let low = least; low <= greatest; low++) {
        for (let high = low; high <= greatest; high++) {
          for (const signed of [false, true]) {
            const { low: from, high: to } = boundsFrom(term, signed, () => ({ low, high }));
            for (let value = low; value <= high; value++) {
              const bits = evaluator(new Map([[x, BigInt.asUintN(4, value)]]))(term);
              const result = signed ? BigInt.asIntN(4, bits) : bits;
              ok(from <= result && result <= to);
            }
          }
        }
      }
    }
  }
});
