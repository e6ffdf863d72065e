import {
  add,
  constant,
  eq,
  FALSE,
  select,
  sext,
  slt,
  store,
  variable,
} from "../../lib/term/build.ts";
import { applyOp, evaluator } from "../../lib/term/evaluate.ts";
import { pack, unpack } from "../../lib/term/pack.ts";
import { conjuncts, substitution } from "../../lib/term/walk.ts";
import { deepEqual, equal } from "../assert.ts";
import { assignments, plain, PREDICATES, simplified, Terms, WORD_OPS } from "./random_terms.ts";

/** One operand of every shape that a rule looks for, with every constant. */
function operands(width) {
  const [x, y] = ["x", "y"].map((name) => variable(name, width));
  const constants = Array.from({ length: 2 ** width }, (_, value) => constant(value, width));
  const low = simplified("extract", width - 1, [x], 0), bit = simplified("extract", 1, [y], 0);
  const withConstant = ["add", "mul", "and", "or", "xor", "urem", "srem", "udiv"]
    .flatMap((op) => constants.map((k) => simplified(op, width, [x, k])));
  const shapes = [
    ...["add", "sub", "and", "or", "xor"].map((op) => simplified(op, width, [x, y])),
    ...["zext", "sext"].flatMap((op) => [low, bit].map((part) => simplified(op, width, [part]))),
    ...[constants[0], constants[3]].map((k) => simplified("sub", width, [k, x])),
    ...[constants[2], x].map((arm) => simplified("ite", width, [bit, constants[1], arm])),
    simplified("not", width, [x]),
    simplified("concat", width, [bit, low]),
    simplified("add", width, [y, constants[1]]),
  ];
  return {
    constants,
    simple: [x, y, ...shapes],
    all: [...new Set([x, y, ...shapes, ...withConstant])],
  };
}

Deno.test("every binary rule keeps the value, for all operand shapes and all values of three bits", () => {
  const width = 3, { constants, simple, all } = operands(width);
  const values = [...assignments(simple.slice(0, 2))].map(evaluator);
  const pairs = [...constants, ...simple].flatMap((a) =>
    [...constants, ...all].flatMap((b) => [[a, b], [b, a]])
  );
  for (const op of [...WORD_OPS, ...PREDICATES]) {
    for (const args of pairs) {
      const result = PREDICATES.includes(op) ? 1 : width;
      const term = simplified(op, result, args), reference = plain(op, result, args);
      if (term === reference) continue;
      for (const value of values) {
        if (value(term) !== applyOp(reference, args.map(value))) {
          throw new Error(`${op} of ${Deno.inspect(args)}`);
        }
      }
    }
  }
});

Deno.test("conjunctions and disjunctions of comparisons with constants keep their value", () => {
  const [x, flag] = [variable("x", 3), variable("flag", 1)];
  const values = [...assignments([x, flag])].map(evaluator);
  const atoms = operands(3).constants.flatMap((k) => [[x, k], [k, x]])
    .flatMap((args) => ["eq", "ult", "slt"].map((op) => simplified(op, 1, args)));
  const literals = [...new Set(atoms.flatMap((atom) => [atom, simplified("not", 1, [atom])]))];
  for (const op of ["and", "or"]) {
    for (const a of literals) {
      for (const b of literals.flatMap((b) => [b, simplified(op, 1, [flag, b])])) {
        const term = simplified(op, 1, [a, b]), reference = plain(op, 1, [a, b]);
        for (const value of values) equal(value(term), value(reference));
      }
    }
  }
});

Deno.test("simplified random terms, arrays included, equal their plain forms under all assignments", () => {
  for (let seed = 0; seed < 2500; seed++) {
    const width = 2 + seed % 3, arrays = variable("a", width, width);
    const [term, reference] = [simplified, plain].map((make) => {
      const terms = new Terms(seed, width, ["x", "y"], { make, arrays });
      return seed % 2 ? terms.word(3) : terms.formula(2);
    });
    const contents = { rest: 1n, cells: new Map([[0n, 2n], [3n, 0n]]) };
    for (const assignment of assignments(new Terms(0, width).variables)) {
      const value = evaluator(assignment.set(arrays, contents));
      equal(value(term), value(reference), `seed ${seed}`);
    }
  }
});

Deno.test("constants fold across a chain of additions deeper than the call stack", () => {
  const [x, y] = [variable("x", 32), variable("y", 32)];
  let sum = x;
  for (let i = 0; i < 50_000; i++) sum = plain("add", 32, [sum, y]);
  equal(substitution(new Map([[y, constant(2, 32)]]))(sum), add(x, constant(100_000, 32)));
  equal(evaluator(new Map([[y, 3n]]))(sum), 150_000n);
});

Deno.test("a comparison that the types decide is a constant", () => {
  equal(slt(constant(32767, 64), sext(variable("k", 16), 64)), FALSE);
});

Deno.test("a read skips writes at other offsets from its own index", () => {
  const [a, i, v] = [variable("a", 8, 32), variable("i", 32), variable("v", 8)];
  equal(select(store(store(a, i, v), add(i, constant(1, 32)), constant(0, 8)), i), v);
});

Deno.test("packed data comes back with the same terms", () => {
  const x = variable("x", 8), formula = eq(add(x, variable("y", 8)), constant(3, 8));
  const data = {
    steps: 5n,
    list: conjuncts(formula),
    inputs: new Map([[x, 1n]]),
    set: new Set([x]),
  };
  const copy = unpack(structuredClone(pack(data)));
  deepEqual([copy.steps, copy.inputs.get(x), copy.set.has(x)], [5n, 1n, true]);
  equal(copy.list[0], formula);
});
