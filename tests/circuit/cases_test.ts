import { Aig, constantBits, numberOf, wordOf } from "../../lib/circuit/aig.ts";
import { Blaster } from "../../lib/circuit/blast.ts";
import { CaseBlaster } from "../../lib/circuit/cases.ts";
import { Random } from "../../lib/support/random.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term } from "../../lib/term/term.ts";
import { pairUp } from "../../lib/term/walk.ts";
import { equal, ok } from "../assert.ts";

const WIDTH = 10;
const variables = ["x", "y", "z"].map((name) => t.variable(name, WIDTH));

/** Words and conditions that build on each other, with choices of a few and of very many cases. */
function randomTerms(random: Random) {
  const number = () => t.constant(random.chance(0.7) ? random.below(4) : random.bits(WIDTH), WIDTH);
  const words = [...variables], conditions: Term[] = [];
  const word = () => random.chance(0.3) ? number() : random.pick(words);
  for (let count = 0; count < 25; count++) {
    conditions.push(random.pick([t.eq, t.eq, t.ult, t.slt, t.saddo])(random.pick(words), word()));
    const operation = random.pick([t.add, t.add, t.sub, t.mul, t.sdiv, t.urem, t.xor, t.lshr]);
    words.push(operation(word(), word()), t.ite(random.pick(conditions), word(), word()));
    if (random.chance(0.1)) words.push(t.zext(random.pick(conditions), WIDTH));
    if (!random.chance(0.05)) continue;
    let chain = word();
    for (let arm = 0; arm < 80; arm++) {
      const offset = t.constant(arm, WIDTH);
      chain = t.ite(t.eq(variables[0], offset), t.add(variables[1], offset), chain);
    }
    conditions.push(t.slt(number(), chain), t.eq(chain, number()));
    words.push(chain);
  }
  return [...words, ...conditions];
}

Deno.test("blasting by cases agrees with evaluation on random terms", () => {
  const random = new Random(5);
  for (let round = 0; round < 40; round++) {
    const terms = randomTerms(random), blaster = new CaseBlaster(new Aig());
    for (const term of terms) blaster.bits(term);
    const runs = Array.from(
      { length: 32 },
      (_, run) => variables.map(() => random.bits(1 + run % WIDTH)),
    );
    const words = new Int32Array(blaster.aig.size);
    runs.forEach((values, run) =>
      values.forEach((value, at) => {
        const bits = blaster.bits(variables[at]);
        constantBits(value, WIDTH).forEach((bit, index) => words[bits[index] >> 1] |= bit << run);
      })
    );
    blaster.aig.simulate(words);
    runs.forEach((values, run) => {
      const evaluate = evaluator(pairUp(variables, values));
      const isSet = (bit: number) => (wordOf(words, bit) >> run & 1) === 1;
      for (const term of terms) equal(numberOf(blaster.bits(term), isSet), evaluate(term));
    });
  }
});

Deno.test("comparing a choice among words with a constant needs no multiplexer for each bit", () => {
  let state = t.variable("state", 32);
  for (let arm = 0; arm < 50; arm++) {
    state = t.ite(t.variable(`taken${arm}`, 1), t.constant(0x01010101 * arm, 32), state);
  }
  const question = t.eq(state, t.constant(0, 32));
  const [plain, byCases] = [new Blaster(new Aig()), new CaseBlaster(new Aig())].map((blaster) =>
    blaster.aig.cone([blaster.literal(question)]).length
  );
  ok(5 * byCases < plain, `${byCases} nodes against ${plain}`);
});
