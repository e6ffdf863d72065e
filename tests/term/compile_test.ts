import { Random } from "../../lib/support/random.ts";
import { readCell } from "../../lib/term/array_value.ts";
import { wrap } from "../../lib/term/bits.ts";
import * as t from "../../lib/term/build.ts";
import { ENDED, Machine } from "../../lib/term/compile.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { floatBits } from "../../lib/term/float/format.ts";
import type { ArrayValue, FloatOp, Term, Value } from "../../lib/term/term.ts";
import { variablesOf } from "../../lib/term/walk.ts";
import { deepEqual, equal } from "../assert.ts";

const WIDTHS = [1, 2, 8, 31, 32, 33, 63, 64, 65, 128];
const FLOATS = [0, -0, 0.5, -0.5, 1, -1, 2.5, 127.9, -128.9, 255.5, 2 ** 31, -(2 ** 31), 2 ** 32]
  .concat([1e-45, 5e-324, 3e38, 1e308, Infinity, -Infinity, NaN]);

function anyValue(random: Random, width: number): bigint {
  const near = (base: bigint) => wrap(base + BigInt(random.below(5) - 2), width);
  switch (random.below(5)) {
    case 0:
      return near(0n);
    case 1:
      return near(1n << BigInt(width - 1));
    case 2:
      return near(random.pick([BigInt(width), 1n << BigInt(random.below(width))]));
    case 3:
      if (width === 32 || width === 64) return floatBits(random.pick(FLOATS), width);
  }
  return random.bits(width);
}

/** Compares one compiled step with the evaluator on random values of the variables. */
function agree(terms: Term[], random: Random, rounds: number): void {
  const inputs = variablesOf(terms);
  const results = terms.map(({ width }) => t.fresh("result", width));
  const machine = new Machine([
    {
      variables: [],
      inputs,
      transitions: [{ target: 1, guard: t.TRUE, values: terms }],
      failures: [],
    },
    { variables: results, inputs: [], transitions: [], failures: [] },
  ]);
  for (let round = 0; round < rounds; round++) {
    const values = new Map(inputs.map((input) => [input, anyValue(random, input.width)]));
    const evaluate = evaluator(values);
    machine.at = 0;
    machine.setInputs(values);
    equal(machine.run(1), 1);
    terms.forEach((term, k) => {
      const [actual, expected] = [machine.read(results[k]), evaluate(term)];
      if (actual === expected) return;
      equal(actual, expected, `${term.op} to ${term.width} bits of ${term.args.map(evaluate)}`);
    });
  }
}

const BINARY = [t.and, t.or, t.xor, t.add, t.sub, t.mul, t.udiv, t.urem, t.sdiv, t.srem, t.shl]
  .concat([t.lshr, t.ashr]);
const TESTS = [t.eq, t.ult, t.slt, t.saddo, t.ssubo, t.smulo, t.umulo];

Deno.test("every integer operation agrees with the evaluator at every kind of width", () => {
  const random = new Random(1);
  for (const width of WIDTHS) {
    const [a, b] = [t.fresh("a", width), t.fresh("b", width)];
    const fixed = t.constant(-3, width);
    const terms = [t.not(a)];
    for (const op of [...BINARY, ...TESTS]) terms.push(op(a, b), op(a, fixed), op(fixed, b));
    for (const other of WIDTHS) {
      terms.push(t.concat(a, t.fresh("c", other)), t.resize(a, other, true));
      terms.push(t.resize(a, other, false));
      if (other < width) terms.push(t.extract(a, width - other, other));
    }
    // The comparison also shows that each result has the one form that its width allows.
    agree([...terms, ...terms.map((term) => t.eq(term, t.fresh("d", term.width)))], random, 150);
  }
});

Deno.test("every float operation agrees with the evaluator, alone and in chains", () => {
  const random = new Random(2);
  for (const width of [16, 32, 64, 80]) {
    const [a, b] = [t.fresh("a", width), t.fresh("b", width)];
    const binary: FloatOp[] = ["fadd", "fsub", "fmul", "fdiv", "frem"];
    const unary: FloatOp[] = ["fsqrt", "fneg", "fabs"];
    const floats = [
      a,
      t.ite(t.fresh("c", 1), a, t.constant(floatBits(-0, width), width)),
      t.float("fma", [a, b, a], width),
      ...binary.map((op) => t.float(op, [a, b], width)),
      ...unary.map((op) => t.float(op, [a], width)),
      ...[0, 1, 2, 3, 4].map((mode) => t.float("fround", [a], width, mode)),
      ...[8, 32, 64].flatMap((from) => [
        t.float("sitofp", [t.fresh("i", from)], width),
        t.float("uitofp", [t.fresh("u", from)], width),
      ]),
    ];
    const uses = floats.flatMap((x) => [
      x,
      t.float("fneg", [x], width),
      t.float("fdiv", [b, x], width),
      t.float("fconvert", [x], width === 32 ? 64 : 32),
      ...(["feq", "flt", "fle"] as const).map((op) => t.float(op, [x, b], 1)),
      ...[8, 32, 64].flatMap((to) => [t.float("fptosi", [x], to), t.float("fptoui", [x], to)]),
    ]);
    agree(uses, random, width === 32 || width === 64 ? 200 : 5);
  }
});

Deno.test("graphs with much sharing, spread over many functions, agree with the evaluator", () => {
  const random = new Random(3);
  for (const size of [10, 30, 100, 300, 3000]) {
    const words = [t.fresh("x", 8), t.fresh("y", 8), t.fresh("z", 8)];
    const bits = [t.fresh("p", 1), t.fresh("q", 1)];
    const recent = (terms: Term[]) => random.pick(random.chance(0.7) ? terms.slice(-6) : terms);
    for (let k = 0; k < size; k++) {
      bits.push(random.pick([t.ult, t.slt])(recent(words), recent(words)));
      bits.push(random.pick([t.and, t.or, t.xor])(recent(bits), recent(bits)));
      words.push(random.pick([t.add, t.sub, t.xor])(recent(words), random.pick(words)));
      words.push(t.ite(recent(bits), recent(words), recent(words)));
    }
    agree([...words.slice(-3), ...bits.slice(-3)], random, 20);
  }
});

Deno.test("a chain of choices deeper than the call stack compiles", () => {
  const x = t.fresh("x", 16);
  let chain = x;
  for (let k = 0; k < 20_000; k++) {
    chain = t.ite(t.eq(x, t.constant(k, 16)), t.add(x, t.constant(k, 16)), chain);
  }
  agree([chain], new Random(4), 5);
});

Deno.test("arrays that are edited, exchanged and spliced agree with the evaluator", () => {
  const random = new Random(5);
  for (let round = 0; round < 60; round++) {
    const [width, indexWidth] = [random.pick([8, 32, 64]), random.pick([3, 12, 32, 64])];
    const variables = ["a", "b"].map((name) => t.fresh(name, width, indexWidth));
    const indices = ["i", "j"].map((name) => t.fresh(name, indexWidth));
    const cell = t.fresh("v", width);
    const arrays = [...variables, t.filled(cell, indexWidth)];
    arrays.push(
      t.store(
        t.filled(t.constant(7, width), indexWidth),
        t.constant(1, indexWidth),
        t.constant(9, width),
      ),
    );
    const index = () => t.add(random.pick(indices), t.constant(random.below(3), indexWidth));
    const array = () => random.pick(random.chance(0.5) ? arrays.slice(-2) : arrays);
    const count = () => t.constant(random.pick([2, 70, 300, 2 ** 31]), indexWidth);
    for (let k = 0; k < 6; k++) {
      arrays.push(
        random.pick([
          () => t.store(array(), index(), t.add(cell, t.select(array(), index()))),
          () => t.splice(array(), index(), count(), array(), index()),
          () => t.ite(t.ult(indices[0], indices[1]), array(), array()),
        ])(),
      );
    }
    const values = [array(), array()];
    const inputs = [...indices, cell];
    const transitions = [{ target: 0, guard: t.TRUE, values }];
    const machine = new Machine([{ variables, inputs, transitions, failures: [] }]);
    const state = new Map<Term, Value>();
    const probes: bigint[] = [];
    for (let step = 0; step < 6; step++) {
      for (const input of inputs) state.set(input, anyValue(random, input.width));
      for (const offset of [0n, 1n, 2n, 69n, 299n, 302n]) {
        probes.push(wrap(state.get(indices[step % 2]) as bigint + offset, indexWidth));
      }
      machine.setInputs(state);
      const before = machine.save();
      machine.run(1);
      machine.restore(before);
      machine.run(1);
      const next = values.map(evaluator(state));
      variables.forEach((variable, k) => {
        state.set(variable, next[k]);
        const memory = machine.registers.arrays[machine.registers.slot(variable)];
        const listed = memory.extent() < 1e4 ? machine.read(variable) as ArrayValue : undefined;
        for (const probe of probes) {
          const expected = readCell(next[k] as ArrayValue, probe);
          equal(wrap(BigInt(memory.get(probe)), width), expected);
          if (listed) equal(readCell(listed, probe), expected);
        }
      });
    }
  }
});

Deno.test("a run stops before the step that fails or ends it", () => {
  const [x, limit] = [t.fresh("x", 32), t.fresh("limit", 32)];
  const machine = new Machine([{
    variables: [x],
    inputs: [limit],
    transitions: [{ target: 0, guard: t.ult(x, limit), values: [t.add(x, t.constant(1, 32))] }],
    failures: [{ guard: t.FALSE }, { guard: t.eq(x, limit) }],
  }]);
  machine.write(limit, 1000n);
  equal(machine.run(400), 400);
  deepEqual([machine.run(5000), machine.stop, machine.read(x)], [600, 1, 1000n]);
  machine.write(limit, 5n);
  deepEqual([machine.run(1), machine.stop], [0, ENDED]);
});

Deno.test("the name of a variable never reaches the generated code", () => {
  const hostile = t.variable("*/`\"; throw new Error('ran'); //", 8);
  agree([t.not(hostile)], new Random(6), 2);
});
