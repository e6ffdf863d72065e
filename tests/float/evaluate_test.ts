import { evaluateExactly, evaluateFloat } from "../../lib/term/float/evaluate.ts";
import { floatBits, floatValue, showFloat } from "../../lib/term/float/format.ts";
import { Rounding } from "../../lib/term/term.ts";
import { equal } from "../assert.ts";
import { operandsOf, operations } from "./operands.ts";

// For a long run: deno test tests/float/evaluate_test.ts -- 100000
const COUNT = Number(Deno.args[0] ?? 300);

const nearestAway = (x) => Math.sign(x) * Math.round(Math.abs(x));
const ROUNDINGS = {
  [Rounding.floor]: Math.floor,
  [Rounding.ceil]: Math.ceil,
  [Rounding.trunc]: Math.trunc,
  [Rounding.nearestAway]: nearestAway,
  [Rounding.nearestEven]: (x) => Math.abs(x % 1) === 0.5 ? 2 * nearestAway(x / 2) : nearestAway(x),
};
const NARROWED = { 16: Math.f16round, 32: Math.fround, 64: (x) => x };

/** The processor's result, where JavaScript can ask for it. */
function native({ op, from, to, parameter }, values) {
  const rounded = (x) => to <= 64 ? floatBits(NARROWED[to](x), to) : undefined;
  if (op.endsWith("tofp")) {
    const integer = op === "sitofp" ? BigInt.asIntN(from, values[0]) : values[0];
    return to === 64 || from <= 32 ? rounded(Number(integer)) : undefined;
  }
  const [a, b] = values.map((bits) => floatValue(bits, from));
  if (op.startsWith("fpto")) {
    const whole = Number.isFinite(a) ? BigInt(Math.trunc(a)) : 0n;
    const kept = op === "fptosi" ? BigInt.asIntN(to, whole) : BigInt.asUintN(to, whole);
    return kept === whole ? BigInt.asUintN(to, whole) : 0n;
  }
  const truth = { feq: a === b, flt: a < b, fle: a <= b }[op];
  if (truth !== undefined) return BigInt(truth);
  const result = {
    fadd: a + b,
    fsub: a - b,
    fmul: a * b,
    fdiv: a / b,
    frem: a % b,
    fsqrt: Math.sqrt(a),
    fconvert: a,
    fround: ROUNDINGS[parameter](a),
  }[op];
  return result === undefined ? undefined : rounded(result);
}

for (const width of [16, 32, 64]) {
  Deno.test(`exact arithmetic on ${width}-bit floats gives the processor's bits`, () => {
    for (const operation of operations(width)) {
      const { op, from, to, parameter } = operation;
      for (const values of operandsOf(operation, COUNT)) {
        const exact = evaluateExactly(op, from, to, parameter, values);
        const name = `${op}/${parameter} to ${to} bits of ${values.map((v) => v.toString(16))}`;
        equal(exact, native(operation, values) ?? exact, name);
        equal(evaluateFloat(op, from, to, parameter, values), exact, name);
      }
    }
  });
}

Deno.test("fma rounds once", () => {
  const values = [0.1, 10, -1].map((value) => floatBits(value, 64));
  equal(evaluateFloat("fma", 64, 64, 0, values), floatBits(2 ** -54, 64));
});

Deno.test("a 64-bit integer is not rounded twice on its way to float", () => {
  const justOverTie = (1n << 62n) + (1n << 38n) + 1n;
  equal(evaluateFloat("sitofp", 64, 32, 0, [justOverTie]), floatBits(2 ** 62 + 2 ** 39, 32));
});

Deno.test("a third has the known patterns in the wide formats", () => {
  const third = (w) => evaluateFloat("fdiv", w, w, 0, [floatBits(1, w), floatBits(3, w)]);
  equal(third(80), 0x3ffd_aaaaaaaaaaaaaaabn);
  equal(third(128), 0x3ffd_5555555555555555555555555555n);
  equal(showFloat(third(80), 80), "0.33333333333333333334");
});

Deno.test("floats print as the shortest decimal that reads back", () => {
  const examples = [
    [0.1, 32, "0.1"],
    [16777216, 32, "16777216.0"],
    [1e30, 32, "1e+30"],
    [1e-45, 32, "1e-45"],
    [0.00025, 64, "0.00025"],
    [65504, 16, "65500.0"],
    [-0, 64, "-0.0"],
    [-Infinity, 80, "-inf"],
    [NaN, 128, "nan"],
  ];
  for (const [value, width, text] of examples) {
    equal(showFloat(floatBits(value, width), width), text);
  }
  const digits = (text) => text.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
  for (const [bits] of operandsOf({ op: "fabs", arity: 1, from: 64 }, COUNT)) {
    const value = floatValue(bits, 64);
    if (!Number.isFinite(value)) continue;
    equal(Number(showFloat(bits, 64)), value);
    equal(digits(showFloat(bits, 64)), digits(String(value)));
  }
});
