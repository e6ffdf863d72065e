// Random expressions. They have no side effects, so the order of evaluation cannot matter.

import type { Random } from "../../lib/support/random.ts";
import { choose, INTEGER_TYPES, type Scope } from "./scope.ts";
import { type Code, expression } from "./tree.ts";

const EDGES: readonly string[] = [
  ...["127", "128", "255", "256", "32767", "(-32768)", "65535", "2147483647", "(-2147483647 - 1)"],
  ...["2147483648u", "4294967295u", "4294967296L", "9223372036854775807L", "(~0ull)", "(-1)"],
];

const FLOAT_EDGES: readonly string[] = [
  ...["0.0f", "(-0.0)", "0.1f", "0.1", "0.5f", "1.0f", "(-1.5)", "2.5f", "3.0", "0.9f", "100.0f"],
  ...["16777216.0f", "2147483648.0", "1e-45f", "1.17549435e-38f", "3.4028235e38f", "1e300"],
  ...["5e-324", "__builtin_inff()", '__builtin_nan("")'],
];

const COMPARISONS: readonly string[] = ["<", "<=", ">", ">=", "==", "!="];

export function integerConstant(random: Random): string {
  if (random.chance(0.2)) return random.pick(EDGES);
  return random.chance(0.3) ? `(-${1 + random.below(9)})` : `${random.below(random.pick([4, 20]))}`;
}

export function floatConstant(random: Random): string {
  return random.pick(random.chance(0.7) ? FLOAT_EDGES.slice(0, 11) : FLOAT_EDGES);
}

function leaf(scope: Scope, float: boolean): Code {
  const { random, counters } = scope;
  const places = scope.places.filter((place) => (place.float ?? false) === float);
  if (!float && counters.length > 0 && random.chance(0.2)) {
    return expression`${random.pick(counters)}`;
  }
  if (places.length > 0 && random.chance(0.75)) {
    return expression`${random.pick(places).code(scope)}`;
  }
  return float ? floatConstant(random) : integerConstant(random);
}

/** An expression that is 0 or 1. */
export function condition(scope: Scope, depth: number): Code {
  const { random } = scope;
  const [part, number] = [condition, integer].map((make) => () => make(scope, depth - 1));
  return choose(random, [
    [8, () => expression`(${leaf(scope, false)} ${random.pick(COMPARISONS)} ${number()})`],
    [depth > 0 ? 2 : 0, () => expression`(${part()} ${random.pick(["&&", "||"])} ${part()})`],
    [1, () => expression`(!${number()})`],
    [scope.feature === "float" ? 6 : 0, () => {
      const [a, b] = [floating(scope, depth - 1), floating(scope, 0)];
      return expression`(${a} ${random.pick(COMPARISONS)} ${b})`;
    }],
  ]);
}

function unguarded(scope: Scope, a: Code, b: Code): Code {
  const { random } = scope;
  if (scope.feature === "float" && random.chance(0.5)) {
    return expression`((${random.pick(INTEGER_TYPES)})${floating(scope, 1)})`;
  }
  if (random.chance(0.1)) return expression`(-${a})`;
  const operator = random.pick(["+", "+", "-", "-", "*", "/", "%", "<<", ">>"]);
  // The sanitizer of clang 14 tests only the low bits of a wide count.
  return expression`(${a} ${operator} ${operator.length > 1 ? "(int)" : ""}${b})`;
}

/** An expression of some integer type. */
export function integer(scope: Scope, depth: number): Code {
  const { random } = scope;
  if (depth <= 0 || random.chance(0.2)) return leaf(scope, false);
  const part = (): Code => integer(scope, depth - 1);
  if (random.chance(scope.risk)) return unguarded(scope, part(), part());
  const any = (...words: string[]): string => random.pick(words);
  const wraps = any("unsigned", "unsigned", "unsigned long");
  const narrow = any("signed char", "unsigned char", "short");
  return choose(random, [
    [5, () => expression`((${wraps})${part()} ${any("+", "-")} (${wraps})${part()})`],
    [4, () => expression`((${narrow})${part()} ${any("+", "+", "-", "*")} (${narrow})${part()})`],
    [1, () => expression`((${wraps})${part()} * (${wraps})${leaf(scope, false)})`],
    [4, () => expression`(${part()} ${any("&", "|", "^")} ${part()})`],
    [2, () => expression`(${part()} ${any("/", "%")} ${any("2", "3", "4u", "7", "10L", "(-3)")})`],
    [1, () => expression`((${narrow})${part()} ${any("/", "%")} ((${narrow})${part()} | 1))`],
    [2, () => expression`((${wraps})${part()} << (${part()} & 31))`],
    [2, () => expression`(${part()} >> (${part()} & ${any("3", "31")}))`],
    [3, () => expression`((${any(...INTEGER_TYPES, "_Bool")})${part()})`],
    [1, () => expression`(~${part()})`],
    [2, () => expression`(${condition(scope, depth - 1)} ? ${part()} : ${part()})`],
    [2, () => condition(scope, depth - 1)],
    [1, () => expression`__builtin_${any("popcount", "clz", "ctz", "bswap32")}(${part()} | 16)`],
    [
      scope.feature === "float" ? 8 : 0,
      () => expression`${any("whole", "bits")}(${floating(scope, depth - 1)})`,
    ],
  ]);
}

/** An expression of some floating type, whose NaNs and zeros IEEE 754 leaves no choice about. */
export function floating(scope: Scope, depth: number): Code {
  const { random } = scope;
  if (depth <= 0 || random.chance(0.2)) return leaf(scope, true);
  const part = (): Code => floating(scope, depth - 1);
  const any = (...words: string[]): string => random.pick(words);
  const suffix = any("f", "f", "");
  const rounding = any("fabs", "floor", "ceil", "trunc", "round", "rint", "sqrt");
  return choose(random, [
    [10, () => expression`(${part()} ${any("+", "+", "-", "-", "*", "*", "/")} ${part()})`],
    [1, () => expression`(-${part()})`],
    [2, () => expression`((${any("float", "float", "double", "long double")})${part()})`],
    [3, () => expression`((${any("float", "double")})${integer(scope, depth - 1)})`],
    [3, () => expression`${rounding}${suffix}(${part()})`],
    [1, () => expression`(${any("fmin", "fmax")}${suffix}(${part()}, ${part()}) + 0.0f)`],
    [1, () => expression`copysign${suffix}(${part()}, ${any("1.0f", "(-0.0f)")})`],
    [
      1,
      () =>
        random.chance(0.5)
          ? expression`fmodf(${part()}, ${part()})`
          : expression`fmaf(${part()}, ${part()}, ${part()})`,
    ],
    [2, () => expression`(${condition(scope, depth - 1)} ? (float)${part()} : ${part()})`],
  ]);
}
