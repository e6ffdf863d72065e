import { encode } from "../../lib/encode/encode.ts";
import { LocalBoard } from "../../lib/engines/engine.ts";
import { intervals } from "../../lib/engines/intervals/intervals.ts";
import { checkProof } from "../../lib/evidence/proof.ts";
import { Random } from "../../lib/support/random.ts";
import { runToEnd, within as forAtMost } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { floatBits } from "../../lib/term/float/format.ts";
import { pairUp } from "../../lib/term/walk.ts";
import { equal, ok } from "../assert.ts";
import { lowered } from "../evidence/programs.ts";
import { canFail, randomSystem, systemOf } from "../ic3/systems.ts";
import { randomTerms } from "./terms.ts";

// For a long run: deno test -A tests/intervals/engine_test.ts -- 50
const SCALE = Number(Deno.args[0] ?? 1);

/** Whether the engine proves `system`. Its proof and what it publishes are checked. */
function proves(system) {
  const board = new LocalBoard(system);
  const answer = runToEnd(intervals({ system, board, variant: 0 }));
  const harmless = { ...system, locations: system.locations.map((l) => ({ ...l, failures: [] })) };
  runToEnd(checkProof(harmless, { kind: "induction", invariants: board.invariants, depth: 0 }));
  if (answer) runToEnd(checkProof(system, answer.proof));
  return answer !== undefined;
}

/** A loop over `variables`; the failure is checked but does not end the run, so it bounds nothing. */
function loop({ variables, first, inputs = [], guard = t.TRUE, next, fails }) {
  return systemOf({ transitions: [{ target: 1, guard: t.TRUE, values: first }] }, {
    variables,
    inputs,
    transitions: [{ target: 1, guard, values: next }],
    failures: [{ check: 0, guard: fails }],
  });
}

const int = (value) => t.constant(value, 32);
const real = (value) => t.constant(floatBits(value, 32), 32);
const apply = (op, ...args) => t.float(op, args, 32);
const within = (x, size) => t.float("fle", [apply("fabs", x), real(size)], 1);
const [x, y, u] = ["x", "y", "u"].map((name) => t.variable(name, 32));

Deno.test("on random systems the invariants are inductive, and no unsafe one is proved", () => {
  let proved = 0;
  for (let seed = 0; seed < 60 * SCALE; seed++) {
    const system = randomSystem(seed, seed % 2 ? 3 : 1);
    if (!proves(system)) continue;
    ok(!canFail(system), `seed ${seed}`);
    proved++;
  }
  ok(proved > 5);
});

Deno.test("boxes stay inductive when shrinking one moves its image to another", async () => {
  for (const stride of [1, 3, 5]) {
    const lowerAt = await lowered(`int main(void) { signed char g = -5;
      for (int i = 0, end = 70000 - nondet_uint() % 3 * 7; i < end; i += ${stride}) {
        assert(g == -5 || g == -4);
        if (i & 1) g -= 2;
        g += 1;
      } }`);
    proves(encode(lowerAt(0), { encoding: "large" }));
  }
});

Deno.test("a filter written as a correction is bounded", () => {
  const next = apply("fadd", y, apply("fmul", real(0.01), apply("fsub", u, y)));
  const filter = (size) =>
    loop({
      variables: [y],
      first: [real(0)],
      inputs: [u],
      guard: within(u, 10),
      next: [next],
      fails: t.not(within(y, size)),
    });
  ok(proves(filter(10.5)));
  ok(!proves(filter(9.5)));
});

Deno.test("a clamp bounds an integrator", () => {
  const sum = apply("fadd", y, u);
  const low = t.ite(t.float("flt", [sum, real(-5)], 1), real(-5), sum);
  const next = t.ite(t.float("flt", [real(5), low], 1), real(5), low);
  ok(
    proves(
      loop({
        variables: [y],
        first: [real(0)],
        inputs: [u],
        guard: within(u, 1),
        next: [next],
        fails: t.not(within(y, 5)),
      }),
    ),
  );
});

Deno.test("a variable that holds a few constants never holds one in between", () => {
  const next = t.ite(
    t.eq(x, int(10)),
    int(700),
    t.ite(t.eq(x, int(50)), int(99), t.ite(t.eq(u, int(0)), int(10), x)),
  );
  ok(
    proves(
      loop({ variables: [x], first: [int(3)], inputs: [u], next: [next], fails: t.eq(x, int(99)) }),
    ),
  );
});

Deno.test("a total over a long loop is bounded by its rate", () => {
  const counted = (guard, next, fails) =>
    loop({
      variables: [x, y],
      first: [int(0), int(0)],
      inputs: [u],
      guard: t.and(t.slt(x, int(1000)), guard),
      next: [t.add(x, int(1)), next],
      fails,
    });
  ok(proves(counted(within(u, 2), apply("fadd", y, u), t.not(within(y, 2001)))));
  const squares = (most) => counted(t.TRUE, t.add(y, t.mul(x, x)), t.slt(int(most), y));
  ok(proves(squares(1e9)));
  ok(!proves(squares(3e8)));
});

Deno.test("a sum over a short loop is bounded by keeping the rounds apart", () => {
  const sum = (size) =>
    loop({
      variables: [x, y],
      first: [int(0), real(0)],
      inputs: [u],
      guard: t.and(t.slt(x, int(30)), within(u, 1)),
      next: [t.add(x, int(1)), apply("fadd", y, u)],
      fails: t.not(within(y, size)),
    });
  equal([30, 29].map((size) => proves(sum(size))).join(), "true,false");
});

Deno.test("a resonant filter is bounded although no box is inductive", () => {
  const fedBack = apply("fsub", apply("fmul", real(1.6), y), apply("fmul", real(0.8), x));
  const output = apply("fadd", fedBack, u);
  const filter = (size) =>
    loop({
      variables: [x, y],
      first: [real(0), real(0)],
      inputs: [u],
      guard: t.and(within(u, 1), within(output, size)),
      next: [y, output],
      fails: t.and(within(u, 1), t.not(within(output, size))),
    });
  ok(proves(filter(20)));
  ok(!proves(filter(5)));
});

Deno.test("a rate limiter stays within the range of its input", () => {
  const gap = apply("fsub", u, y);
  const low = t.ite(t.float("flt", [gap, real(-2)], 1), real(-2), gap);
  const next = apply("fadd", y, t.ite(t.float("flt", [real(2), low], 1), real(2), low));
  ok(
    proves(
      loop({
        variables: [y],
        first: [real(0)],
        inputs: [u],
        guard: within(u, 100),
        next: [next],
        fails: t.not(within(y, 101)),
      }),
    ),
  );
});

Deno.test("the cells of an array stay within the range of what is stored", () => {
  const cells = t.variable("cells", 32, 32);
  const buffer = (most) =>
    loop({
      variables: [cells],
      first: [t.filled(int(0), 32)],
      inputs: [x, y, u],
      next: [t.ite(t.ult(u, int(10)), t.store(cells, x, u), cells)],
      fails: t.ult(int(most), t.select(cells, y)),
    });
  ok(proves(buffer(9)));
  ok(!proves(buffer(8)));
});

Deno.test("runs of random float loops stay within the published ranges", () => {
  const count = t.variable("count", 32);
  for (let seed = 0; seed < 25 * SCALE; seed++) {
    const random = new Random(seed), pool = randomTerms(random, [count], [x, y, u], 14);
    const [some, other] = [0, 1].map(() => random.pick(pool.floats));
    const system = loop({
      variables: [count, x, y],
      first: [int(0), real(1), real(-3)],
      inputs: [u],
      guard: t.and(within(u, 8), t.slt(count, int(random.pick([5, 500])))),
      next: [t.add(count, int(1)), some, random.pick([other, apply("fadd", y, other)])],
      fails: t.eq(count, int(2)),
    });
    const board = new LocalBoard(system);
    runToEnd(forAtMost(50, intervals({ system, board, variant: 0 })));
    const { variables, transitions: [round] } = system.locations[1];
    let state = system.locations[0].transitions[0].values.map(({ value }) => value);
    for (let step = 0; step < 40; step++) {
      const input = floatBits(random.pick([8, -8, 0, 16 * random.fraction() - 8]), 32);
      const valueOf = evaluator(pairUp([...variables, u], [...state, input]));
      equal(valueOf(board.invariants[1]), 1n, `seed ${seed}`);
      if (valueOf(round.guard)) state = round.values.map(valueOf);
    }
  }
});
