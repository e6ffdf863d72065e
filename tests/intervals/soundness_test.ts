import { TermNetwork } from "../../lib/solver/intervals/cells.ts";
import { floats } from "../../lib/solver/intervals/floats.ts";
import { integers, YES } from "../../lib/solver/intervals/integers.ts";
import { searchByIntervals } from "../../lib/solver/intervals/search.ts";
import { tighten } from "../../lib/solver/intervals/tighten.ts";
import { Random } from "../../lib/support/random.ts";
import { runToEnd, within } from "../../lib/support/task.ts";
import { allOf, anyOf, concat, constant, eq, not, sext, variable } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { equal, notEqual, ok } from "../assert.ts";
import { WIDTHS } from "../float/operands.ts";
import { randomTerms, someFloat, someInteger, tightComparisons } from "./terms.ts";

// For a long run: deno test tests/intervals/soundness_test.ts -- 50
const SCALE = Number(Deno.args[0] ?? 1);

function holds({ domain }, range, bits) {
  const point = domain.point(bits);
  // A wide float between two doubles is in a range only if both of them are.
  return domain.meet(point, range) === point;
}

const TRUTH = 1, LIE = 2;

/**
 * Assumes ranges for some cells, for the reason `TRUTH` if they hold the true value. A cell may
 * then lose its true value, and a contradiction arise, only for the reason `LIE`.
 */
function checkDeduction(random, network, valueOf, seed, density = 1) {
  const lies = random.pick([0, 0, 0.1]);
  const isPossible = network.cells.every((cell) => {
    const { domain, term, op } = cell;
    if (!random.chance(density * (op === "var" ? 0.8 : domain.width === 1 ? 0.4 : 0.15))) {
      return true;
    }
    const some = domain === integers(domain.width) ? someInteger : someFloat;
    const near = () => BigInt.asUintN(domain.width, valueOf(term) + BigInt(random.below(19) - 9));
    let range = domain.point(random.chance(lies) ? near() : valueOf(term));
    for (let more = random.below(3); more > 0; more--) {
      range = domain.join(range, domain.point(random.pick([near(), some(random, domain.width)])));
    }
    return network.assume(cell, range, holds(cell, range, valueOf(term)) ? TRUTH : LIE);
  }) && tighten(network, network.cells, { rounds: 2, probing: 2000, linear: true });
  for (const { cell } of network.trail) {
    const isKept = holds(cell, cell.range, valueOf(cell.term));
    ok(isKept || cell.reasons & LIE, `seed ${seed}: ${cell.op} lost its value`);
  }
  ok(isPossible || network.reasons & LIE, `seed ${seed}: a contradiction`);
}

function checkRandomTerms(seed, withFloats) {
  const random = new Random(seed);
  const width = random.pick([3, 8, 32, 64]), format = random.pick(WIDTHS);
  const ints = ["i", "j"].map((name) => variable(name, width));
  const reals = withFloats ? ["x", "y"].map((name) => variable(name, format)) : [];
  const values = new Map([
    ...ints.map((term) => [term, someInteger(random, width)]),
    ...reals.map((term) => [term, someFloat(random, format)]),
  ]);
  const valueOf = evaluator(values);
  const roots = Object.values(randomTerms(random, ints, reals, 4 + random.below(25))).flat();
  checkDeduction(random, new TermNetwork(roots, reals), valueOf, seed);
}

Deno.test("deduction on integers never loses a value that meets the assumptions", () => {
  for (let seed = 0; seed < 1500 * SCALE; seed++) checkRandomTerms(seed, false);
});

Deno.test("deduction on floats never loses a value that meets the assumptions", () => {
  for (let seed = 0; seed < 2500 * SCALE; seed++) checkRandomTerms(seed, true);
});

Deno.test("deduction on related sums never loses a value that meets the assumptions", () => {
  const variables = ["i", "j"].map((name) => variable(name, 32));
  for (let seed = 0; seed < 600 * SCALE; seed++) {
    const random = new Random(seed);
    const valueOf = evaluator(new Map(variables.map((term) => [term, BigInt(random.below(40))])));
    const roots = tightComparisons(random, variables, valueOf, 5);
    const network = new TermNetwork([...variables, ...roots]);
    for (const term of variables) {
      network.assume(network.integer(term), integers(32).wrapped(-99n, 99n), TRUTH);
    }
    for (const term of roots) network.assume(network.integer(term), YES, TRUTH);
    checkDeduction(random, network, valueOf, seed, 0.1);
  }
});

/** Compares the search with trying every value of `variables`. Tells whether it had an answer. */
function checkSearch(random, variables, pool, seed) {
  const literal = () => random.pick([not, (term) => term])(random.pick(pool.truths.slice(-6)));
  const conjunction = () => allOf(Array.from({ length: 1 + random.below(4) }, literal));
  const formula = anyOf(Array.from({ length: random.pick([1, 1, 3]) }, conjunction));
  const answer = runToEnd(searchByIntervals(formula));
  if (answer instanceof Map) {
    equal(evaluator(answer)(formula), 1n, `seed ${seed}`);
  }
  const bits = variables.reduce((sum, { width }) => sum + width, 0);
  for (let all = 0n; answer === "unsat" && all < 1 << bits; all++) {
    let rest = all;
    const values = variables.map((term) => {
      const value = BigInt.asUintN(term.width, rest);
      rest >>= BigInt(term.width);
      return [term, value];
    });
    equal(evaluator(new Map(values))(formula), 0n, `seed ${seed}`);
  }
  return answer !== undefined;
}

Deno.test("the search decides small integer formulas as trying every value does", () => {
  const variables = ["i", "j", "k"].map((name) => variable(name, 3));
  for (let seed = 0; seed < 400 * SCALE; seed++) {
    const random = new Random(seed);
    ok(
      checkSearch(random, variables, randomTerms(random, variables, [], 40), seed),
      `seed ${seed}`,
    );
  }
});

Deno.test("the search decides small float formulas as trying every value does", () => {
  const [top, i] = [variable("top", 7), variable("i", 2)];
  const x = concat(top, constant(0, 9));
  for (let seed = 0; seed < 200 * SCALE; seed++) {
    const random = new Random(seed);
    ok(checkSearch(random, [top, i], randomTerms(random, [i], [x], 30), seed), `seed ${seed}`);
  }
});

Deno.test("the halves of a range cover it, and its description says the same as it does", () => {
  const random = new Random(7);
  for (let round = 0; round < 3000 * SCALE; round++) {
    const [domain, some] = random.pick([
      [integers(random.pick([1, 4, 32, 64])), someInteger],
      [floats(random.pick([16, 32, 64])), someFloat],
    ]);
    const [p, q, r] = [0, 1, 2].map(() => some(random, domain.width));
    const range = domain.join(domain.point(p), domain.point(q));
    const halves = domain.split(range) ?? [range];
    const inside = domain.sample(range, random.fraction());
    for (const bits of [p, q, inside, domain.sample(halves[0], 1), domain.sample(halves[0], 0)]) {
      equal(halves.filter((half) => holds({ domain }, half, bits)).length, 1);
    }
    for (const bits of [p, q, r, inside]) {
      const said = domain.describe(constant(bits, domain.width), range).value === 1n;
      equal(said, holds({ domain }, range, bits));
    }
  }
});

Deno.test("the search never refutes a formula that was built around a model", () => {
  for (let seed = 0; seed < 60 * SCALE; seed++) {
    const random = new Random(seed);
    const width = random.pick([8, 16, 32, 64]), format = random.pick(WIDTHS);
    const ints = ["i", "j", "k"].map((name) => variable(name, width));
    const reals = seed % 2 ? ["x", "y"].map((name) => variable(name, format)) : [];
    const valueOf = evaluator(
      new Map([
        ...ints.map((term) => [term, someInteger(random, width)]),
        ...reals.map((term) => [term, someFloat(random, format)]),
      ]),
    );
    const pool = randomTerms(random, ints, reals, 60);
    // Pinning some results leaves few models, so the search has to go deep and jump back.
    const pinned = [...pool.integers.slice(-2), ...pool.floats.slice(-1)]
      .map((term) => eq(term, constant(valueOf(term), term.width)));
    const facts = pool.truths.map((term) => valueOf(term) ? term : not(term));
    const answer = runToEnd(within(20, searchByIntervals(allOf([...facts, ...pinned]))));
    notEqual(answer, "unsat", `seed ${seed}`);
  }
});

Deno.test("jumping back never skips the model that clauses were built around", () => {
  const variables = Array.from({ length: 6 }, (_, at) => variable(`v${at}`, 3));
  const words = variables.map((term) => sext(term, 32));
  for (let seed = 0; seed < 60 * SCALE; seed++) {
    const random = new Random(seed);
    const valuation = () => evaluator(new Map(variables.map((term) => [term, random.bits(3)])));
    const planted = valuation();
    const some = (valueOf) => tightComparisons(random, words, valueOf, 1)[0];
    const clauses = Array.from({ length: 40 }, () => anyOf([some(planted), some(valuation())]));
    const formula = allOf([...clauses, ...tightComparisons(random, words, planted, 6)]);
    notEqual(runToEnd(searchByIntervals(formula)), "unsat", `seed ${seed}`);
  }
});
