import * as fc from "fast-check";
import { encode } from "../../lib/encode/encode.ts";
import type { Proof } from "../../lib/encode/system.ts";
import { withTotals } from "../../lib/encode/totals.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { cells, invariants, summaries } from "../../lib/engines/invariants/invariants.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { loopInvariants } from "../../lib/report/invariants.ts";
import { decide } from "../../lib/solver/decide.ts";
import { runToEnd } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { equal, match, ok, throws } from "../assert.ts";
import { checked, lowered } from "../evidence/programs.ts";
import { arrayProgram, FAMILY_NAMES } from "./array_programs.ts";

async function attempt(source: string, engine = cells) {
  const program = (await lowered(source))(0), system = encode(program, { encoding: "large" });
  const answer = runToEnd(engine({ system, board: new LocalBoard(system), variant: 0, seed: 0 }));
  return { program, system, proof: answer?.verdict === "safe" ? answer.proof : undefined };
}

/** The checked proof of `source`, and its facts as they are shown. */
async function proved(source: string, engine = cells) {
  const theorem = await attempt(source, engine);
  ok(theorem.proof, "no proof");
  runToEnd(checkProof(theorem.system, theorem.proof));
  const facts = loopInvariants({ evidence: [theorem] }).flatMap(({ facts }) => facts).join("\n");
  return { ...theorem, facts };
}

const overNumbers = (body: string) =>
  `int main(void) { int n = nondet_int(); if (n < 1 || n > 1000000) return 0;
    unsigned a[n]; for (int i = 0; i < n; i++) a[i] = nondet_uint(); ${body} }`;

FAMILY_NAMES.forEach((family, seed) => {
  Deno.test(`a generated program about ${family} is proved`, () =>
    proved(arrayProgram(seed, false)).then());
});

Deno.test("a fault that needs 50,000 elements is not proved away, and is found", async () => {
  for (const seed of [0, 9]) {
    equal((await attempt(arrayProgram(seed, true))).proof, undefined);
    equal((await checked("unsafe", arrayProgram(seed, true))).violation.kind, "assert");
  }
});

Deno.test("an insertion sort is proved, and the proof speaks of every element", async () => {
  const { facts } = await proved(overNumbers(`for (int i = 1; i < n; i++) {
      unsigned x = a[i]; int j = i - 1;
      while (j >= 0 && a[j] > x) { a[j + 1] = a[j]; j--; }
      a[j + 1] = x;
    }
    for (int i = 1; i < n; i++) assert(a[i - 1] <= a[i]);`));
  match(facts, /for every k with [01] <= k < [^:]*: a\[k( \+ 1)?\] >= a\[k( - 1)?\]/);
});

Deno.test("a matrix whose sides are inputs is filled within its bounds", async () => {
  await proved(`int main(void) { int n = nondet_int(), m = nondet_int();
    if (n < 1 || m < 1 || n > 1000 || m > 1000) return 0;
    int b[n][m];
    for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) b[i][j] = 3;
    for (int i = 0; i < n; i++) for (int j = 0; j < m; j++) assert(b[i][j] == 3); }`);
});

Deno.test("a checksum survives a swap, and a proof with other totals is rejected", async () => {
  const { system, proof, facts } = await proved(overNumbers(`unsigned before = 0, after = 0;
    for (int i = 0; i < n; i++) before ^= a[i];
    unsigned first = a[0]; a[0] = a[n - 1]; a[n - 1] = first;
    for (int i = 0; i < n; i++) after ^= a[i];
    assert(before == after);`));
  match(facts, /xor\(.*a\[k\] for k < n\)/);
  const check = (change) => {
    const totals = (proof as Proof & { kind: "induction" }).totals.map((own) => own.map(change));
    runToEnd(checkProof(system, { ...proof, totals } as Proof));
  };
  throws(() => check((total) => ({ ...total, op: "add" })), /the proof is wrong/);
  const [input] = system.locations[0].inputs;
  throws(() => check((total) => ({ ...total, end: input })), /not a new variable/);
});

Deno.test("a step with totals admits the true sums, and gives the true sum after its writes", async () => {
  const small = fc.bigInt(0n, 7n),
    list = (length) => fc.array(small, { minLength: length, maxLength: length });
  const array = t.variable("a", 3, 3), position = t.variable("p", 3), total = t.variable("s", 3);
  const scalars = ["i", "j", "x", "end"].map((name) => t.variable(name, 3)),
    [i, j, x, end] = scalars;
  const once = t.store(array, i, x), twice = t.store(once, j, t.select(array, i));
  const writes = [once, twice, t.ite(t.ult(i, x), twice, array), t.filled(x, 3)];
  const summand = t.add(t.mul(t.select(array, position), t.constant(3, 3)), j);
  const variables = [array, ...scalars];
  const op = fc.constantFrom("add" as const, "xor" as const);
  const property = fc.property(
    list(8),
    list(4),
    fc.constantFrom(...writes),
    op,
    (cells, numbers, write, op) => {
      const values = [write, j, i, x, t.add(end, x)],
        base = { block: 0, inputs: [], failures: [], premises: [] };
      const locations = [
        { ...base, variables: [], transitions: [] },
        { ...base, variables, transitions: [{ target: 1, guard: t.TRUE, values }] },
      ];
      const [step] = withTotals({ locations, signed: new Set(), floats: new Set() }, [[], [
        { variable: total, op, position, summand, end },
      ]]).locations[1].transitions;
      const sumIn = (state) => {
        let sum = 0n;
        for (let at = 0n; at < state.get(end); at++) {
          const term = evaluator(new Map(state).set(position, at))(summand) as bigint;
          sum = op === "add" ? (sum + term) & 7n : sum ^ term;
        }
        return sum;
      };
      const contents = { rest: 0n, cells: new Map(cells.map((cell, at) => [BigInt(at), cell])) };
      const before = new Map(
        variables.map((variable, at) => [variable, at ? numbers[at - 1] : contents]),
      );
      const after = new Map(
        variables.map((variable, at) => [variable, evaluator(before)(values[at])]),
      );
      const is = (term, value) => t.eq(term, t.constant(value, 3));
      const query = t.allOf([
        ...cells.map((cell, at) => is(t.select(array, t.constant(at, 3)), cell)),
        ...scalars.map((variable, at) => is(variable, numbers[at])),
        is(total, sumIn(before)),
        step.guard,
        is(step.values.at(-1), sumIn(after)),
      ]);
      ok(runToEnd(decide(query)));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

const tokenizer = (limit: string) =>
  `int main(void) { char text[4096]; int starts[128], count = 0; unsigned length = nondet_uint();
    if (length > sizeof text) return 0;
    for (const char *p = text, *end = text + length; p < end; p++) {
      if (*p != '"') continue;
      const char *start = ++p;
      while (p ${limit} end && *p != '"') p += *p == 92 && p + 1 < end ? 2 : 1;
      if (p >= end || count == 128) return 1;
      starts[count++] = p - start;
    }
    return count ? starts[count - 1] : 0; }`;

Deno.test("a tokenizer stays between its pointer and its end, unless it is off by one", async () => {
  await proved(tokenizer("<"), invariants);
  equal((await checked("unsafe", tokenizer("<="))).violation.kind, "pointer");
});

Deno.test("a recursion is bounded for each value of an argument", async () => {
  await proved(
    `int f(int m, int n) { return m == 0 ? n + 1 : f(m - 1, n == 0 ? 1 : f(m, n - 1)); }
    int main(void) { int m = nondet_int(), n = nondet_int();
      if (m >= 0 && m <= 3 && n >= 0 && n <= 12) assert(f(m, n) > n); }`,
    summaries,
  );
});
