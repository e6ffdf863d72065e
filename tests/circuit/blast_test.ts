import * as fc from "fast-check";
import { Aig, constantBits, numberOf, wordOf } from "../../lib/circuit/aig.ts";
import { Blaster } from "../../lib/circuit/blast.ts";
import { Cnf } from "../../lib/circuit/cnf.ts";
import { gateAt } from "../../lib/circuit/gates.ts";
import { Cdcl } from "../../lib/sat/cdcl.ts";
import { runToEnd } from "../../lib/support/task.ts";
import { add, constant, mul, sext, udiv, variable } from "../../lib/term/build.ts";
import { type Op, Term } from "../../lib/term/term.ts";
import { deepEqual, equal, ok } from "../assert.ts";

type Reference = (a: bigint, b: bigint, sa: bigint, sb: bigint, width: bigint) => bigint | boolean;

const outside = (value: bigint, width: bigint) => BigInt.asIntN(Number(width), value) !== value;
const atMost = (a: bigint, b: bigint) => a < b ? a : b;

const REFERENCES: Partial<Record<Op, Reference>> = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  udiv: (a, b) => b ? a / b : -1n,
  urem: (a, b) => b ? a % b : a,
  sdiv: (_, __, a, b) => b ? a / b : a < 0n ? 1n : -1n,
  srem: (_, __, a, b) => b ? a % b : a,
  shl: (a, b, _, __, width) => a << atMost(b, width),
  lshr: (a, b, _, __, width) => a >> atMost(b, width),
  ashr: (_, b, a, __, width) => a >> atMost(b, width),
  eq: (a, b) => a === b,
  ult: (a, b) => a < b,
  slt: (_, __, a, b) => a < b,
  saddo: (_, __, a, b, width) => outside(a + b, width),
  ssubo: (_, __, a, b, width) => outside(a - b, width),
  smulo: (_, __, a, b, width) => outside(a * b, width),
  umulo: (a, b, _, __, width) => a * b >> width > 0n,
};

/** A term as it is, past the constructors' rewriting. */
const raw = (op: Op, width: number, args: Term[], parameter = 0, value = 0n) =>
  new Term(0, op, width, 0, args, parameter, value, "");

const number = fc.oneof(
  fc.bigInt(-9n, 9n),
  fc.bigInt(0n, 2n ** 64n),
  fc.nat(63).map((n) => 1n << BigInt(n)),
);
const operand = fc.record({
  shape: fc.constantFrom("const", "var", "zext", "sext"),
  narrow: fc.nat(63),
  value: number,
});
const width = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.constantFrom(16, 32, 33));

function term(shape: Op, narrow: number, value: bigint, width: number) {
  if (shape === "const") return raw(shape, width, [], 0, BigInt.asUintN(width, value));
  if (shape === "var") return raw(shape, width, []);
  return raw(shape, width, [raw("var", 1 + narrow % width, [])]);
}

for (const [op, reference] of Object.entries(REFERENCES)) {
  Deno.test(`the circuit of ${op} agrees with BigInt arithmetic`, async () => {
    const runs = fc.array(number, { minLength: 64, maxLength: 64 });
    const agrees = fc.property(width, operand, operand, runs, (width, first, second, inputs) => {
      const args = [first, second].map((x) => term(x.shape, x.narrow, x.value, width));
      const isTest = typeof reference(0n, 0n, 0n, 0n, 1n) === "boolean";
      const blaster = new Blaster(new Aig());
      const result = blaster.bits(raw(op as Op, isTest ? 1 : width, args));
      const values = new Int32Array(blaster.aig.size);
      inputs.forEach((input, at) => {
        const bits = blaster.bits(args[at & 1]);
        constantBits(BigInt.asUintN(width, input), width).forEach((bit, index) => {
          if (bits[index] > 1 && bits[index] !== bits[index - 1]) {
            values[bits[index] >> 1] |= bit << (at >> 1);
          }
        });
      });
      blaster.aig.simulate(values);
      for (let run = 0; run < 32; run++) {
        const read = (bits: readonly number[]) =>
          numberOf(bits, (bit) => (wordOf(values, bit) >> run & 1) === 1);
        const [a, b] = args.map((arg) => read(blaster.bits(arg)));
        const signed = (value: bigint) => BigInt.asIntN(width, value);
        const expected = reference(a, b, signed(a), signed(b), BigInt(width));
        equal(read(result), BigInt.asUintN(result.length, BigInt(expected)), `${a} ${op} ${b}`);
      }
    });
    await fc.assert(agrees, { seed: 2, numRuns: 200 });
  });
}

Deno.test("wiring operations move the right bits", () => {
  const blaster = new Blaster(new Aig());
  const x = raw("var", 3, []), y = raw("var", 1, []);
  const [a, b, c] = blaster.bits(x), [d] = blaster.bits(y);
  deepEqual(blaster.bits(raw("concat", 4, [x, y])), [d, a, b, c]);
  deepEqual(blaster.bits(raw("extract", 2, [x], 1)), [b, c]);
  deepEqual(blaster.bits(raw("zext", 4, [x])), [a, b, c, 0]);
  deepEqual(blaster.bits(raw("sext", 5, [x])), [a, b, c, c, c]);
  deepEqual(blaster.bits(raw("not", 3, [x])), [a ^ 1, b ^ 1, c ^ 1]);
  deepEqual(blaster.bits(raw("ite", 1, [y, constant(0, 1), constant(1, 1)])), [d ^ 1]);
});

Deno.test("a supplier's bits stand in for a term and its arguments", () => {
  const x = variable("x", 4), quotient = udiv(x, variable("y", 4));
  const blaster = new Blaster(new Aig(), (t) => t === quotient ? constantBits(5n, 4) : undefined);
  deepEqual(blaster.bits(add(quotient, constant(1, 4))), constantBits(6n, 4));
  equal(blaster.known(x), undefined);
});

Deno.test("a product of extended operands costs the same at any width", () => {
  const gates = (width: number) => {
    const blaster = new Blaster(new Aig());
    const args = ["p", "q"].map((name) => raw("sext", width, [variable(name, 8)]));
    blaster.bits(raw("mul", width, args));
    return blaster.aig.size;
  };
  equal(gates(64), gates(32));
});

Deno.test("a very deep term is blasted and encoded without recursion", () => {
  const x = variable("x", 2);
  let deep = sext(variable("b", 1), 2);
  for (let count = 0; count < 20_000; count++) deep = raw(count & 1 ? "add" : "mul", 2, [deep, x]);
  const blaster = new Blaster(new Aig()), cnf = new Cnf(blaster.aig, new Cdcl());
  cnf.assert(blaster.bits(mul(deep, x))[0] ^ 1);
  ok(runToEnd(cnf.sink.solve()));
});

Deno.test("multiplexers, parities, carries and wide conjunctions are one gate each", () => {
  const aig = new Aig(), [a, b, c, ...rest] = aig.inputs(9);
  const at = (literal: number) => gateAt(aig, literal >> 1, () => false);
  equal(at(aig.ite(a, b ^ 1, c)).kind, "ite");
  equal(at(aig.xor(a ^ 1, b)).kind, "xor");
  equal(at(aig.majority(a ^ 1, b, c)).kind, "majority");
  deepEqual(at(aig.all(rest)).operands.toSorted((x, y) => x - y), rest);
});

Deno.test("rewriting and clauses both keep the function of random gates", async () => {
  const gate = fc.tuple(fc.nat(3), fc.nat(), fc.nat(), fc.nat());
  const keeps = fc.property(fc.array(gate, { minLength: 20, maxLength: 60 }), (gates) => {
    const aig = new Aig(), inputs = aig.inputs(4);
    // Each literal beside its truth table over the four inputs.
    const made = [[0, 0], ...[0xaaaa, 0xcccc, 0xf0f0, 0xff00].map((t, at) => [inputs[at], t])];
    for (const [kind, ...picks] of gates) {
      const [[a, x], [b, y], [c, z]] = picks.map((pick) => {
        const [literal, table] = made[(pick >> 1) % made.length];
        return [literal ^ (pick & 1), table ^ -(pick & 1)];
      });
      made.push([
        () => [aig.and(a, b), x & y],
        () => [aig.xor(a, b), x ^ y],
        () => [aig.ite(a, b, c), x & y | ~x & z],
        () => [aig.majority(a, b, c), x & y | x & z | y & z],
      ][kind]());
    }
    const cnf = new Cnf(aig, new Cdcl());
    for (const [literal] of made.slice(-8)) cnf.literal(literal);
    for (let row = 0; row < 16; row++) {
      ok(runToEnd(cnf.sink.solve(inputs.map((bit, at) => cnf.literal(bit ^ (~row >> at & 1))))));
      for (const [literal, table] of made) equal(cnf.value(literal), (table >> row & 1) === 1);
    }
  });
  await fc.assert(keeps, { seed: 3, numRuns: 300 });
});
