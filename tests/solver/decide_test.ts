import { Algebra } from "../../lib/solver/algebra/algebra.ts";
import { decide } from "../../lib/solver/decide.ts";
import { LinearSolver } from "../../lib/solver/linear/solver.ts";
import { Prover } from "../../lib/solver/prover.ts";
import { Ranges } from "../../lib/solver/ranges.ts";
import { Solver } from "../../lib/solver/solver.ts";
import { Random } from "../../lib/support/random.ts";
import { cancel, runSlice, runToEnd } from "../../lib/support/task.ts";
import {
  add,
  allOf,
  constant,
  eq,
  ite,
  mul,
  ne,
  saddo,
  sle,
  slt,
  sub,
  ule,
  ult,
  variable,
} from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { deepEqual, equal, ok } from "../assert.ts";
import { assignments, Terms } from "../term/random_terms.ts";

const holds = (formulas, model) => formulas.every((formula) => evaluator(model)(formula) === 1n);
const satisfiable = (formulas, variables) =>
  [...assignments(variables)].some((a) => holds(formulas, a));

Deno.test("integer arithmetic agrees with enumeration whenever it answers", () => {
  const counts = { models: 0, cores: 0 };
  for (let seed = 0; seed < 500; seed++) {
    const terms = new Terms(seed, 4), solver = new LinearSolver();
    for (let query = 0; query < 2; query++) {
      const formulas = [terms.formula(1), terms.formula(1), terms.formula(2)];
      const { model, core } = runToEnd(solver.check(formulas)) ?? {};
      if (model) ok(++counts.models && holds(formulas, model), `seed ${seed}`);
      if (core) ok(++counts.cores && !satisfiable(core, terms.variables), `seed ${seed}`);
    }
  }
  ok(counts.models > 200 && counts.cores > 200, Deno.inspect(counts));
});

Deno.test("integer arithmetic and the bit-blaster agree on arrays and on words too wide to enumerate", () => {
  for (let seed = 0; seed < 300; seed++) {
    const width = 10, arrays = variable("a", width, width);
    const terms = new Terms(seed, width, ["x", "y", "z"], { arrays });
    const formulas = [terms.formula(2), terms.formula(1), terms.formula(2)], solver = new Solver();
    const found = runToEnd(solver.check(formulas));
    if (found) ok(holds(formulas, solver.model()), `seed ${seed}`);
    solver.dispose();
    const decision = runToEnd(new LinearSolver().check(formulas));
    if (decision) equal(decision.model !== undefined, found, `seed ${seed}`);
  }
});

Deno.test("decide agrees with enumeration", () => {
  for (let seed = 0; seed < 400; seed++) {
    const terms = new Terms(seed, 4);
    const formulas = [eq(terms.word(2), terms.word(1)), terms.formula(2)];
    const model = runToEnd(decide(allOf(formulas)));
    equal(model !== undefined, satisfiable(formulas, terms.variables), `seed ${seed}`);
    if (model) ok(holds(formulas, model), `seed ${seed}`);
  }
});

Deno.test("algebra changes no value where the equations that it names hold", () => {
  let changed = 0;
  for (let seed = 0; seed < 300; seed++) {
    const terms = new Terms(seed, 3, ["x", "y", "z"], {
      ops: ["add", "sub", "mul", "mul", "urem"],
    });
    const equations = [0, 1].map(() => eq(terms.word(2), terms.word(1))).filter(({ op, args }) =>
      op === "eq" && args[0].width === 3
    );
    const [factor, shared] = [terms.word(1), terms.word(1)], uses = new Set();
    const sides = equations[0]?.args ?? [terms.word(2), terms.word(2)];
    const [a, b] = sides.map((side) =>
      add(mul(side, factor), terms.random.chance(0.8) ? shared : terms.word(1))
    );
    const formula = seed % 2 ? eq(a, b) : slt(a, b);
    const [simpler] = new Algebra(equations).simplify([formula], uses);
    if (simpler === formula) continue;
    changed++;
    for (const assignment of assignments(terms.variables)) {
      if (holds([...uses], assignment)) {
        equal(holds([simpler], assignment), holds([formula], assignment), `seed ${seed}`);
      }
    }
  }
  ok(changed > 20);
});

Deno.test("a polynomial equation is preserved on both arms of a choice, at 64 bits", () => {
  const [p, q, r, s] = [..."pqrs"].map((name) => variable(name, 64)), c = variable("c", 1);
  const determinant = (p, q, r, s) => sub(mul(p, s), mul(r, q)), one = constant(1, 64);
  const after = determinant(
    ite(c, sub(p, q), p),
    ite(c, q, sub(q, p)),
    ite(c, sub(r, s), r),
    ite(c, s, sub(s, r)),
  );
  equal(runToEnd(decide(allOf([eq(determinant(p, q, r, s), one), ne(after, one)]))), undefined);
});

Deno.test("integer arithmetic finds the one way in which a sum wraps, and names what excludes it", () => {
  const [i, n] = [variable("i", 32), variable("n", 32)], next = add(i, constant(1, 32));
  const solver = new LinearSolver();
  equal(runToEnd(solver.check([sle(i, n), slt(next, i)])).model.get(i), 0x7fffffffn);
  const needed = [slt(i, n), saddo(i, constant(1, 32))];
  deepEqual(runToEnd(solver.check([eq(variable("other", 32), next), ...needed])).core, needed);
});

Deno.test("ranges that are taken for granted act as the formulas that they come from", () => {
  let taken = 0;
  for (let seed = 0; seed < 400; seed++) {
    const terms = new Terms(seed, 4), random = new Random(seed);
    const limits = Array.from({ length: 3 }, () => {
      const sides = [random.pick(terms.variables), constant(random.below(16), 4)];
      return random.pick([slt, sle, ult, ule])(...random.chance(0.5) ? sides : sides.reverse());
    });
    const ranges = new Ranges(limits), formulas = [terms.formula(1), terms.formula(2)];
    const all = [...ranges.formulas, ...formulas], prover = new Prover(ranges);
    taken += ranges.formulas.length;
    for (const solver of [prover, new LinearSolver(ranges)]) {
      const { model, core } = runToEnd(solver.check(formulas)) ?? {};
      if (model) ok(holds(all, model), `seed ${seed}`);
      if (core) ok(!satisfiable([...ranges.formulas, ...core], terms.variables), `seed ${seed}`);
    }
    prover.dispose();
  }
  ok(taken > 400, `${taken} limits`);
});

Deno.test("a query that is dropped while it is being encoded leaves the solver right", () => {
  const [x, y] = ["x", "y"].map((name) => variable(name, 32)), k = (value) => constant(value, 32);
  let sum = x;
  for (let i = 0; i < 40; i++) sum = ite(ult(sum, y), add(sum, k(i)), sub(sum, y));
  const result = evaluator(new Map([[x, 5n], [y, 77n]]))(sum);
  for (let pauses = 1; pauses < 20; pauses++) {
    const solver = new Solver(), given = [eq(x, k(5)), eq(y, k(77))];
    solver.assert(eq(sum, k(result)));
    const dropped = solver.check(given);
    for (let i = 0; i < pauses; i++) equal(runSlice(dropped, 0).done, false);
    cancel(dropped);
    equal(runToEnd(solver.check(given)), true);
    equal(runToEnd(solver.check([...given, ne(sum, k(result))])), false);
    solver.dispose();
  }
});
