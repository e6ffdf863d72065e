import { hoistedBounds } from "../../lib/solver/intervals/hoist.ts";
import { searchByIntervals } from "../../lib/solver/intervals/search.ts";
import { runToEnd } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { floatBits } from "../../lib/term/float/format.ts";
import { deepEqual, equal, ok } from "../assert.ts";

const int = (value) => t.constant(value, 32);
const between = (x, low, high) => t.and(t.sle(int(low), x), t.sle(x, int(high)));
const [a, b] = ["a", "b"].map((name) => t.variable(name, 32));

const real = (value, width = 64) => t.constant(floatBits(value, width), width);
const apply = (op, ...args) => t.float(op, args, args[0].width);
const from = (x, low, high) =>
  t.and(t.float("fle", [real(low, x.width), x], 1), t.float("fle", [x, real(high, x.width)], 1));
const x = t.variable("x", 64);

function verdict(...formulas) {
  const formula = t.allOf(formulas), answer = runToEnd(searchByIntervals(formula));
  if (!(answer instanceof Map)) return answer;
  equal(evaluator(answer)(formula), 1n);
  return "sat";
}

const isRefuted = (formula) => runToEnd(searchByIntervals(formula)) === "unsat";

Deno.test("a product overflows exactly when its factors can be large enough", () => {
  const overflows = (most) =>
    t.allOf([between(a, -most, most), between(b, 0, most), t.smulo(a, b)]);
  ok(isRefuted(overflows(46340)));
  equal(verdict(overflows(46341)), "sat");
});

Deno.test("a square that did not overflow bounds its root", () => {
  ok(
    isRefuted(
      t.allOf([t.not(t.smulo(a, a)), t.slt(t.mul(a, a), int(100)), t.slt(int(9), a)]),
    ),
  );
});

Deno.test("a small domain is searched to the last point", () => {
  const factors = (n) =>
    verdict(between(a, 2, 4000), between(b, 2, 4000), t.eq(t.mul(a, b), int(n)));
  equal(factors(1000003), "unsat");
  equal(factors(1009 * 3001), "sat");
  const hash = t.xor(t.mul(a, int(0x9e3779b1)), t.lshr(t.mul(a, a), int(7)));
  const target = evaluator(new Map([[a, 777_777n]]))(hash);
  equal(verdict(between(a, 0, 1_000_000), t.eq(hash, int(target))), "sat");
});

Deno.test("a polynomial is bounded to the last digits", () => {
  const parabola = apply("fsub", x, apply("fmul", x, x));
  equal(verdict(from(x, 0, 1), t.not(from(parabola, 0, 0.25000001))), "unsat");
  equal(verdict(from(x, 0, 1), t.not(from(parabola, 0, 0.24999999))), "sat");
});

Deno.test("reducing an angle brings it into one turn", () => {
  const turns = t.float("sitofp", [t.float("fptosi", [apply("fdiv", x, real(360))], 32)], 64);
  const angle = apply("fsub", x, apply("fmul", turns, real(360)));
  ok(isRefuted(t.and(from(x, 0, 1e10), t.not(from(angle, -0.01, 360.01)))));
});

Deno.test("NaN passes a clamp, and the zeros are equal without having the same bits", () => {
  const clamped = t.ite(t.float("flt", [real(1), x], 1), real(1), x);
  equal(verdict(t.not(t.float("fle", [clamped, real(1)], 1))), "sat");
  equal(verdict(t.float("feq", [x, real(0)], 1), t.ne(x, real(0))), "sat");
  equal(verdict(t.float("feq", [x, real(1)], 1), t.ne(x, real(1))), "unsat");
});

Deno.test("a comparison bounds another with nearly the same difference", () => {
  const y = t.variable("y", 64), sum = (p, q) => apply("fadd", p, real(q));
  const [atMost, below] = ["fle", "flt"].map((op) => (p, q) => t.float(op, [p, q], 1));
  ok(
    isRefuted(
      t.allOf([from(x, -1e6, 1e6), from(y, -1e6, 1e6), atMost(x, y), below(sum(y, 2), sum(x, 1))]),
    ),
  );
});

Deno.test("a remainder is below its divisor, and a fused square is not negative", () => {
  const fails = (claim) => t.and(from(x, -1e6, 1e6), t.not(claim));
  ok(isRefuted(fails(t.float("flt", [apply("frem", x, real(360)), real(360)], 1))));
  ok(isRefuted(fails(t.float("fle", [real(1), apply("fma", x, x, real(1))], 1))));
});

Deno.test("the worst inputs of a resonant filter are found", () => {
  const inputs = Array.from({ length: 60 }, (_, at) => t.variable(`u${at}`, 64));
  let [older, output] = [real(0), real(0)];
  for (const input of inputs) {
    const fedBack = apply(
      "fsub",
      apply("fmul", real(1.6), output),
      apply("fmul", real(0.8), older),
    );
    [older, output] = [output, apply("fadd", fedBack, input)];
  }
  const exceeds = (limit) =>
    verdict(...inputs.map((u) => from(u, -1, 1)), t.float("flt", [real(limit), output], 1));
  equal(exceeds(14.03), "sat");
  equal(exceeds(14.04), "unsat");
});

Deno.test("long double is bounded too", () => {
  const wide = t.variable("wide", 80);
  ok(
    isRefuted(t.and(from(wide, -3, 3), t.not(from(apply("fmul", wide, wide), -0.1, 9.1)))),
  );
});

Deno.test("a bound is hoisted out of alternatives only if the variable never matters without it", () => {
  const [small, large] = [t.slt(a, int(10)), t.slt(int(20), b)];
  const [first, second] = [t.eq(t.mul(a, a), int(49)), t.eq(t.mul(a, b), int(99))];
  const unrolled = t.or(t.and(small, first), t.allOf([small, large, second]));
  deepEqual(new Set(hoistedBounds(unrolled)), new Set([small, large]));
  deepEqual(hoistedBounds(t.or(unrolled, second)), []);
  // Bounds that contradict each other would also rule out the alternative that has no `a`.
  deepEqual(hoistedBounds(t.or(t.and(small, t.slt(int(50), a)), t.eq(t.mul(b, b), b))), []);
});
