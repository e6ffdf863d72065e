// Whole random programs. Their inputs have few values, so that every run can be tried natively.

import { Random } from "../../lib/support/random.ts";
import { floatConstant, integer, integerConstant } from "./expressions.ts";
import { type Globals, memoryGlobals } from "./memory.ts";
import { type Feature, INTEGER_TYPES, type Place, type Scope, times } from "./scope.ts";
import { block, input, longLoop, probe } from "./statements.ts";
import { type Code, fixed, statement } from "./tree.ts";

/** A program whose entry is `@main`, with probes where its assertions will be. */
export interface Subject {
  readonly seed: number;
  readonly feature: Feature;
  readonly code: Code;
  /** The variables at file scope: all the state that there is at the head of an endless loop. */
  readonly state: readonly string[];
}

function scalarGlobals({ random, feature }: Scope): Globals {
  const integers = times(2 + random.below(3), (at) => `@g${at}`);
  const floats = times(feature === "float" ? 2 : 0, (at) => `@f${at}`);
  const type = (): string => random.pick([...INTEGER_TYPES, "_Bool"]);
  return {
    code: [
      ...integers.map((name) => `${type()} ${name} = ${integerConstant(random)};\n`),
      ...floats.map((name) =>
        `${random.pick(["float", "float", "double"])} ${name} = ${floatConstant(random)};\n`
      ),
    ],
    names: [...integers, ...floats],
    places: [
      ...integers.map((name): Place => ({ code: () => name })),
      ...floats.map((name): Place => ({ code: () => name, float: true })),
    ],
    calls: [],
  };
}

/** The definition of a function, and `scope` with a way to call it. */
function withFunction(scope: Scope): [Code, Scope] {
  const { random } = scope;
  const name = `@fn${scope.serial()}`;
  const [result, first] = times(2, () => random.pick(INTEGER_TYPES));
  const inner: Scope = {
    ...scope,
    places: [...scope.places, { code: () => "x" }],
    counters: ["n"],
    exits: ["return x;"],
    repeats: Infinity,
  };
  const recursion = scope.feature === "memory" && random.chance(0.3)
    ? statement`if (n > 0) {\n${result} below = ${name}(${
      integer(inner, 1)
    }, n - 1);\nx ^= below;\n}\n`
    : "";
  const definition = statement`${result} ${name}(${first} x, int n) {\n${
    block(inner, 1)
  }${recursion}return ${integer(inner, 2)};\n}\n`;
  const call = (at: Scope): Code => fixed`${name}(${integer(at, 1)}, ${integer(at, 0)} & 3)`;
  return [definition, { ...scope, calls: [...scope.calls, call] }];
}

/** A loop that goes on for as long as an input says. The native runs stop at states seen before. */
function endlessLoop(scope: Scope): Code {
  const inner = { ...scope, budget: { runs: 6 }, exits: ["break;", "continue;"] };
  const body = [input(inner), ...block(inner, 2), probe(inner)];
  return statement`while (pick(2)) {\nMARK(${scope.serial()});\n${body}}\n`;
}

/** The program of this `feature` and `seed`. */
export function generate(feature: Feature, seed: number): Subject {
  const random = new Random(seed);
  let serial = 0;
  const shape = random.pick(["plain", "plain", "plain", "endless", "endless", "long"]);
  let scope: Scope = {
    random,
    feature,
    risk: random.pick([0, 0, 0.1, 0.4]),
    places: [],
    counters: [],
    calls: [],
    exits: [],
    repeats: 1,
    budget: { runs: shape === "plain" ? 400 : 12 },
    serial: () => serial++,
  };
  const scalars = scalarGlobals(scope);
  const globals = feature === "memory" ? [scalars, memoryGlobals(scope)] : [scalars];
  scope = {
    ...scope,
    places: globals.flatMap(({ places }) => places),
    calls: globals.flatMap(({ calls }) => calls),
  };
  const functions = times(random.below(3), () => {
    const [definition, extended] = withFunction(scope);
    scope = extended;
    return definition;
  });
  const body = [
    ...times(1 + random.below(2), () => input(scope)),
    ...shape === "long" ? [longLoop(scope, scalars.places)] : [],
    ...shape === "endless" ? [endlessLoop(scope)] : block(scope, 2),
    ...shape === "plain" ? block(scope, 3) : [],
    ...scope.places.filter(() => random.chance(0.6)).map((place) => probe(scope, place)),
    ...times(3, () => probe(scope)),
  ];
  const declarations = globals.flatMap(({ code }) => code).map((line) => statement`${line}`);
  return {
    seed,
    feature,
    code: fixed`${declarations}${functions}int @main(void) {\n${body}return 0;\n}\n`,
    state: globals.flatMap(({ names }) => names),
  };
}
