import { failureOf } from "../../lib/encode/flat.ts";
import { obligations } from "../../lib/encode/obligations.ts";
import type { System, Trace } from "../../lib/encode/system.ts";
import { type Answer, LocalBoard } from "../../lib/engines/engine.ts";
import { ic3 } from "../../lib/engines/ic3/ic3.ts";
import { Solver } from "../../lib/solver/solver.ts";
import { cancel, runSlice, runToEnd } from "../../lib/support/task.ts";
import * as t from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Assignment } from "../../lib/term/term.ts";
import { conjuncts, pairUp } from "../../lib/term/walk.ts";
import { deepEqual, equal, ok } from "../assert.ts";
import { canFail, randomSystem, systemOf } from "./systems.ts";

function endsInFailure({ locations }: System, trace: Trace) {
  let at = 0, state: Assignment = new Map();
  for (const [step, { inputs }] of trace.entries()) {
    const evaluate = evaluator(new Map([...state, ...inputs]));
    if (step === trace.length - 1) return evaluate(failureOf(locations[at])) === 1n;
    const { target, values } = locations[at].transitions.find(({ guard }) => evaluate(guard))!;
    [at, state] = [target, pairUp(locations[target].variables, values.map(evaluate))];
  }
}

/** The verdict, once its evidence has been checked. */
function checked(system: System, answer: Answer | undefined) {
  if (answer?.verdict === "unsafe") ok(endsInFailure(system, answer.trace));
  if (answer?.verdict !== "safe") return answer?.verdict;
  for (const { name, formula } of obligations(system, answer.proof)) {
    const solver = new Solver();
    equal(runToEnd(solver.check([formula])), false, name);
    solver.dispose();
  }
  return answer.verdict;
}

function verdictOf(system: System, variant = 0) {
  return checked(system, runToEnd(ic3({ system, board: new LocalBoard(system), variant })));
}

for (const width of [1, 2, 3]) {
  Deno.test(`IC3 agrees with explicit search on random systems of ${width}-bit words`, () => {
    const verdicts = new Set();
    for (let seed = 0; seed < 150; seed++) {
      const system = randomSystem(seed, width), expected = canFail(system) ? "unsafe" : "safe";
      equal(verdictOf(system, seed % 6), expected, `seed ${seed}`);
      verdicts.add(expected);
    }
    equal(verdicts.size, 2);
  });
}

Deno.test("the evidence holds on random systems with words wide enough to be abstracted", () => {
  const verdicts = [];
  for (let seed = 0; seed < 40; seed++) {
    const system = randomSystem(seed, 9);
    const task = ic3({ system, board: new LocalBoard(system), variant: seed % 5 });
    let step = runSlice(task, 0);
    for (let pauses = 0; pauses < 500 && !step.done; pauses++) step = runSlice(task, 0);
    if (step.done) verdicts.push(checked(system, step.value));
    cancel(task);
  }
  deepEqual(new Set(verdicts), new Set(["safe", "unsafe"]));
});

const word = (value: number) => t.constant(value, 32);
const [x, y, z, choice] = ["x", "y", "z", "choice"].map((name) => t.variable(name, 32));

function loop(variables: typeof x[], first: typeof x[], next: typeof x[], fails: typeof x) {
  return systemOf(
    { inputs: [choice], transitions: [{ target: 1, guard: t.TRUE, values: first }] },
    {
      variables,
      inputs: [choice],
      transitions: [{ target: 1, guard: t.not(fails), values: next }],
      failures: [{ check: 0, guard: fails }],
    },
  );
}

Deno.test("lemmas speak of comparisons that the program does not make itself", () => {
  // A token is incremented in each of five phases, and then compared with its first value.
  const last = t.eq(z, word(5));
  const phases = [0, 1, 2, 3, 4].reduce(
    (rest, phase) => t.ite(t.eq(z, word(phase)), word(phase + 1), rest),
    word(0),
  );
  const next = [t.ite(last, choice, t.add(x, word(1))), t.ite(last, choice, y), phases];
  const ring = (total: number) =>
    loop([x, y, z], [choice, choice, word(0)], next, t.and(last, t.ne(x, t.add(y, word(total)))));
  equal(verdictOf(ring(5)), "safe");
  equal(verdictOf(ring(4)), "unsafe");
});

Deno.test("a failure after a hundred steps is found", () => {
  equal(verdictOf(loop([x], [word(0)], [t.add(x, word(1))], t.eq(x, word(100)))), "unsafe");
});

Deno.test("a quotient gets its meaning when the proof or the run needs it", () => {
  const next = [t.urem(choice, word(1000))];
  equal(verdictOf(loop([x], [word(0)], next, t.ult(word(999), x))), "safe");
  equal(verdictOf(loop([x], [word(0)], next, t.eq(x, word(999)))), "unsafe");
});

Deno.test("a word that keeps one value takes a lemma for the word, not one for each bit", () => {
  // Once `z` is set, `x` is a constant; only a comparison with an input shows that it matters.
  const isSet = t.eq(z, word(1)), value = word(0x5a5a5a5a);
  const fails = t.allOf([isSet, t.eq(x, choice), t.ne(choice, value)]);
  const system = loop([x, z], [choice, word(0)], [t.ite(isSet, x, value), word(1)], fails);
  const answer = runToEnd(ic3({ system, board: new LocalBoard(system), variant: 0 }));
  equal(checked(system, answer), "safe");
  ok(answer?.verdict === "safe" && answer.proof.kind === "induction");
  ok(conjuncts(answer.proof.invariants[1]).length < 8);
});

Deno.test("an invariant that arrives during the search is used, and is part of the proof", () => {
  const next = [t.add(x, choice), t.sub(y, choice)];
  const fails = t.and(t.eq(x, word(1000)), t.eq(y, word(12345)));
  const system = loop([x, y], [word(0), word(0)], next, fails), board = new LocalBoard(system);
  const task = ic3({ system, board, variant: 0 });
  for (let pause = 0; pause < 20; pause++) equal(runSlice(task, 0).done, false);
  board.addInvariants([t.TRUE, t.eq(t.add(x, y), word(0))]);
  equal(checked(system, runToEnd(task)), "safe");
});

Deno.test("array cells can be proved about and refuted; a spurious path gives no answer", () => {
  const array = t.variable("array", 32, 32), zeros = t.filled(word(0), 32);
  const written = t.store(array, t.or(choice, word(1)), word(7));
  const cell = (index: number) => t.eq(t.select(array, word(index)), word(7));
  equal(verdictOf(loop([array], [zeros], [written], cell(2))), "safe");
  equal(verdictOf(loop([array], [zeros], [written], cell(3))), "unsafe");
  const anyCell = t.eq(t.select(array, choice), word(8));
  equal(verdictOf(loop([array], [zeros], [written], anyCell)), undefined);
});
