// Seeded random programs over a few narrow variables, and their true verdicts by explicit search.

import { add, and, constant, eq, not, slt, TRUE, ult, variable } from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import { assignments, Terms } from "../term/random_terms.ts";

export const NOWHERE = { file: "test.c", line: 1, column: 1, function: "main" };
const WIDTH = 3;

/** Any block may jump to any other, so loops nest and overlap in every way. */
export function randomProgram(seed) {
  const terms = new Terms(seed, WIDTH, ["x", "y", "z"], {
    ops: ["add", "add", "sub", "mul", "and", "xor"],
  });
  const { random, variables } = terms, inputs = [], count = 2 + random.below(6);
  const assign = (value) => ({ kind: "assign", variable: random.pick(variables), value });
  const number = () => constant(random.below(8), WIDTH);
  const test = () =>
    random.pick([eq, eq, ult, slt])(
      random.pick(variables),
      random.chance(0.5) ? number() : terms.word(1),
    );
  const statement = () => {
    const choice = random.below(12);
    if (choice === 0) return [{ kind: "assume", condition: not(and(test(), test())) }];
    if (choice < 4) {
      const fails = and(test(), test());
      return [{ kind: "check", check: Number(random.chance(0.2)), fails }];
    }
    const target = random.pick(variables);
    if (choice > 8) return [{ kind: "assign", variable: target, value: add(target, number()) }];
    if (choice > 4) return [assign(terms.word(1))];
    const input = variable(`input${inputs.length}`, WIDTH);
    inputs.push({
      variable: input,
      source: "call",
      name: "nondet",
      interpretation: "unsigned",
      position: NOWHERE,
    });
    return [{ kind: "input", input: inputs.length - 1 }, assign(input)];
  };
  const edges = () => {
    const [a, b] = [test(), test()];
    const conditions = random.pick([[TRUE], [a, not(a)], [a, not(a)], [
      a,
      and(not(a), b),
      and(not(a), not(b)),
    ]]);
    return conditions.map((condition) => ({ condition, target: 1 + random.below(count) }));
  };
  const blocks = [{
    statements: variables.map((variable) => ({ kind: "assign", variable, value: number() })),
    edges: [{ condition: TRUE, target: 1 }],
  }];
  while (blocks.length <= count) {
    blocks.push({
      statements: Array.from({ length: 1 + random.below(3) }, statement).flat(),
      edges: edges(),
    });
  }
  const checks = [0, 1].map(() => ({ kind: "assert", position: NOWHERE, message: "fails" }));
  return { blocks, checks, inputs, names: new Map(), assumptions: [], variables };
}

/** The checks that some run of `program` fails. */
export function failingChecks(program) {
  const failing = new Set(), seen = new Set(), queue = [[0, 0, new Map()]];
  for (const [block, at, state] of queue) {
    const key = `${block} ${at} ${[...state].map(([{ id }, value]) => `${id}=${value}`).sort()}`;
    if (seen.has(key)) continue;
    seen.add(key);
    const { statements, edges } = program.blocks[block],
      statement = statements[at],
      value = evaluator(state);
    const proceed = (next = state) => queue.push([block, at + 1, next]);
    if (!statement) {
      const edge = edges.find(({ condition }) => value(condition));
      if (edge) {
        queue.push([edge.target, 0, new Map(program.variables.map((v) => [v, state.get(v)]))]);
      }
    } else if (statement.kind === "assign") {
      proceed(new Map(state).set(statement.variable, value(statement.value)));
    } else if (statement.kind === "input") {
      for (const input of assignments([program.inputs[statement.input].variable])) {
        proceed(new Map([...state, ...input]));
      }
    } else if (statement.kind === "assume") value(statement.condition) && proceed();
    else if (value(statement.fails)) failing.add(statement.check);
    else proceed();
  }
  return failing;
}
