// Random statements, one to a line. Every loop ends: its counter is assigned nowhere else.

import { condition, floatConstant, floating, integer, integerConstant } from "./expressions.ts";
import { memoryStatement } from "./memory.ts";
import { afford, choose, INTEGER_TYPES, type Place, type Scope, times } from "./scope.ts";
import { type Code, fixed, statement } from "./tree.ts";

/** Records a value in the native runs; the checked program asserts something about it instead. */
export function probe(scope: Scope, place?: Place): Code {
  const { random } = scope;
  const float = place ? place.float : scope.feature === "float" && random.chance(0.6);
  const value = place?.code(scope) ?? (float ? floating : integer)(scope, random.below(4));
  return statement`PROBE${float ? "_FLOAT" : ""}(${scope.serial()}, ${value});
`;
}

/** An assignment of an input with a few values, or of an expression if no more runs are allowed. */
export function input(scope: Scope): Code {
  const { random } = scope;
  const choices = 2 + random.below(scope.repeats > 1 ? 1 : 5);
  if (!afford(scope, choices)) return assignment(scope);
  const { code, float } = random.pick(scope.places);
  if (float) {
    return statement`${code(scope)} = pick(${choices}) * ${floatConstant(random)} - 1;\n`;
  }
  const scale = random.chance(0.6) ? "" : ` * (unsigned long)${integerConstant(random)}`;
  const offset = random.chance(0.5) ? "" : ` + (unsigned long)${integerConstant(random)}`;
  return statement`${{
    parts: [code({ ...scope, risk: 0 })],
  }} = pick(${choices})${scale}${offset};\n`;
}

function assignment(scope: Scope, target: Place = scope.random.pick(scope.places)): Code {
  const { random } = scope;
  const { code, float } = target;
  const place = code(scope);
  if (float) {
    return statement`${place} ${random.pick(["=", "=", "+=", "*="])} ${floating(scope, 2)};\n`;
  }
  const [limit, stride] = [1 + random.below(40), 1 + random.below(3)];
  // The sanitizers let `++` through one element past an array, and through a null pointer.
  const steps = scope.feature === "memory" ? [" += 1", " -= 1"] : ["++", "--"];
  return choose(random, [
    [8, () => statement`${place} = ${integer(scope, 1 + random.below(3))};\n`],
    [2, () => statement`${place} ${random.pick(["^=", "|=", "&="])} ${integer(scope, 1)};\n`],
    [
      2,
      () => statement`${place} ${random.pick(["+=", "-="])} (unsigned long)${integer(scope, 0)};\n`,
    ],
    [3, () => statement`${place} = ${place} < ${limit} ? ${place} + ${stride} : 0;\n`],
    [
      scope.risk ? 2 : 0,
      () => statement`${place}${random.pick([...steps, " += 100", " *= 3"])};\n`,
    ],
  ]);
}

function loop(scope: Scope, depth: number): Code {
  const { random } = scope;
  const [i, count] = [`i${scope.serial()}`, 1 + random.below(6)];
  const inner = (...exits: string[]): Code[] =>
    block({
      ...scope,
      counters: [...scope.counters, i],
      exits: [...scope.exits, ...exits],
      repeats: scope.repeats * (count + 1),
    }, depth - 1);
  const body = (): Code[] => inner("break;", "continue;");
  const test = (): Code => condition(scope, 1);
  return choose(random, [
    [4, () => statement`for (int ${i} = 0; ${i} < ${count}; ${i}++) {\n${body()}}\n`],
    [
      2,
      () =>
        statement`for (unsigned char ${i} = ${count}; ${i} && ${test()}; ${i}--) {\n${body()}}\n`,
    ],
    [1, () => statement`{\nint ${i} = 0;\ndo {\n${body()}} while (++${i} < ${count});\n}\n`],
    [
      1,
      () =>
        statement`{\nint ${i} = 0;\nagain_${i}:;\n${inner()}if (++${i} < ${count}) goto again_${i};\n}\n`,
    ],
    // A jump into a loop makes the graph irreducible.
    [
      1,
      () =>
        statement`{\nint ${i} = 0;\nif (${test()}) goto into_${i};\nwhile (++${i} < ${count}) {\n${body()}into_${i}:;\n${body()}}\n}\n`,
    ],
  ]);
}

/** A loop of many rounds with affine updates: work for acceleration, invariants and simulation. */
export function longLoop(scope: Scope, places: Scope["places"]): Code {
  const { random, budget } = scope;
  const i = `i${scope.serial()}`;
  const rounds = random.pick([50, 300, 1000, 5000, 70000]);
  budget.runs = Math.min(budget.runs, 1e6 / rounds);
  const plain = { ...scope, places, counters: [i], repeats: Infinity };
  const update = (): Code => {
    const step = random.pick(["1u", "2u", "3u", "5u", `(unsigned)${i}`, "1000003u"]);
    const change = fixed`${random.pick(places).code(plain)} ${
      random.pick(["+=", "-="])
    } ${step};\n`;
    const guard = random.pick(["", "", `if (${i} & 1) `, `if (${i} < ${rounds >> 1}) `]);
    return statement`${guard}${change}`;
  };
  const body = times(1 + random.below(3), () => random.chance(0.8) ? update() : probe(plain));
  const bound = afford(scope, 3) ? `${rounds} - pick(3) * 7` : `${rounds}`;
  return statement`for (int ${i} = 0, end = ${bound}; ${i} < end; ${i} += ${
    random.pick([1, 1, 2, 3])
  }) {\n${body}}\n`;
}

function selection(scope: Scope, depth: number): Code {
  const { random } = scope;
  const inner = { ...scope, exits: [...scope.exits, "break;"] };
  const labels = new Set(
    times(3, () => random.pick(["case 0", "case 1", "case 2", "case -1", "case 255", "default"])),
  );
  const cases = [...labels].map((label) =>
    fixed`${label}:;\n${block(inner, depth - 1)}${random.chance(0.7) ? "break;\n" : ""}`
  );
  return statement`switch (${integer(scope, 1)}) {\n${cases}}\n`;
}

function declaration(scope: Scope, depth: number): Code {
  const name = `v${scope.serial()}`;
  const type = scope.random.pick([...INTEGER_TYPES, "_Bool"]);
  const inner = { ...scope, places: [...scope.places, { code: () => name }] };
  return statement`{\n${type} ${name} = ${integer(scope, 2)};\n${block(inner, depth - 1)}}\n`;
}

function call(scope: Scope): Code {
  const { random } = scope;
  const result = `r${scope.serial()}`;
  const place = random.pick(scope.places).code(scope);
  return statement`{\nlong ${result} = ${
    random.pick(scope.calls)(scope)
  };\n${place} = ${result};\n}\n`;
}

function skip(scope: Scope, depth: number): Code {
  const label = `out${scope.serial()}`;
  const inner = { ...scope, exits: [...scope.exits, `goto ${label};`, `goto ${label};`] };
  return statement`{\n${block(inner, depth - 1)}${label}:;\n}\n`;
}

function anyStatement(scope: Scope, depth: number): Code {
  const { random, exits } = scope;
  const nested = depth > 0 ? 1 : 0;
  const body = (inner: Scope = scope): Code[] => block(inner, depth - 1);
  const test = (): Code => condition(scope, 2);
  return choose(random, [
    [12, () => assignment(scope)],
    [8, () => {
      const place = random.pick(scope.places);
      return fixed`${assignment(scope, place)}${probe(scope, place)}`;
    }],
    [4, () => input(scope)],
    [6, () => probe(scope)],
    [scope.calls.length ? 4 : 0, () => call(scope)],
    [exits.length ? 3 : 0, () => statement`if (${test()}) ${random.pick(exits)}\n`],
    [random.below(2), () => statement`__VERIFIER_assume(${test()} || ${test()});\n`],
    [4 * nested, () => statement`if (${test()}) {\n${body()}}\n`],
    [3 * nested, () => statement`if (${test()}) {\n${body()}} else {\n${body()}}\n`],
    [6 * nested, () => loop(scope, depth)],
    [2 * nested, () => selection(scope, depth)],
    [2 * nested, () => declaration(scope, depth)],
    [nested, () => skip(scope, depth)],
    [scope.feature === "memory" ? 18 * nested : 0, () => memoryStatement(scope, body)],
  ]);
}

/** A few statements, nested up to `depth` deep. */
export function block(scope: Scope, depth: number): Code[] {
  return times(1 + scope.random.below(3), () => anyStatement(scope, depth));
}
