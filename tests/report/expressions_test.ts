import { findClang } from "../../lib/clang/find.ts";
import { cLiteral, cType } from "../../lib/evidence/literals.ts";
import type { VariableName } from "../../lib/program/program.ts";
import { ConditionPrinter, Inexpressible } from "../../lib/report/expressions.ts";
import { Random } from "../../lib/support/random.ts";
import * as build from "../../lib/term/build.ts";
import { evaluator } from "../../lib/term/evaluate.ts";
import type { Term } from "../../lib/term/term.ts";
import { execute } from "../../scripts/execute.ts";
import { equal, ok, throws } from "../assert.ts";

const { add, and, constant, eq, extract, mul, not, resize, sle, slt, sub, ult, variable } = build;
const WIDTHS = [8, 16, 32, 64];
const names = new Map(
  WIDTHS.flatMap((width) =>
    (["signed", "unsigned"] as const).map((interpretation): [Term, VariableName] => {
      const name = `${interpretation[0]}${width}`;
      return [variable(name, width), { name, interpretation }];
    })
  ),
);
const print = (term: Term, exact = false) =>
  new ConditionPrinter((one) => names.get(one), exact).print(term);
const [s32, u32] = [variable("s32", 32), variable("u32", 32)];

Deno.test("facts read as people write them", () => {
  const int = (value: number) => constant(value, 32);
  equal(print(sle(int(-5), s32)), "s32 >= -5");
  equal(print(eq(add(add(s32, mul(u32, int(-2))), int(-1)), int(0))), "s32 == 2 * u32 + 1");
  equal(print(eq(extract(u32, 0, 2), constant(3, 2))), "u32 % 4 == 3");
  equal(print(not(and(slt(s32, int(7)), eq(u32, int(1))))), "s32 >= 7 || u32 != 1");
  equal(print(ult(s32, u32)), "(unsigned int)s32 < u32");
  throws(() => print(eq(variable("temporary", 32), s32)), Inexpressible);
});

Deno.test("the exact form means in C what the term means, without undefined behaviour", async () => {
  const random = new Random(1);
  const bits = (width: number) =>
    random.chance(0.5) ? random.bits(width) : BigInt.asUintN(width, BigInt(random.below(9) - 4));
  const value = (width: number, depth: number): Term => {
    const part = () => value(width, depth - 1);
    if (depth === 0) return resize(random.pick([...names.keys()]), width, random.chance(0.5));
    const { lshr, ashr, shl, sdiv, udiv, srem, urem, xor, ite } = build;
    return random.pick([
      () => random.pick([add, sub, mul, and, xor])(part(), part()),
      () =>
        random.pick([lshr, ashr, shl, sdiv, udiv, srem, urem, add])(
          part(),
          constant(1 + random.below(7), width),
        ),
      () => resize(value(random.pick(WIDTHS), depth - 1), width, random.chance(0.5)),
      () => ite(condition(depth - 1), part(), constant(bits(width), width)),
      () => not(part()),
    ])();
  };
  const condition = (depth: number): Term => {
    const width = random.pick(WIDTHS);
    const other = random.chance(0.5) ? constant(bits(width), width) : value(width, 0);
    return random.pick([eq, ult, slt, sle])(value(width, depth), other);
  };
  const tests = Array.from({ length: 1500 }, () => {
    const term = condition(random.below(3));
    const values = new Map([...names.keys()].map((one) => [one, bits(one.width)]));
    const declarations = [...names].map(([one, { name, interpretation }]) =>
      `${cType(one.width, interpretation)} ${name} = ${
        cLiteral(values.get(one)!, one.width, interpretation)
      };`
    );
    try {
      const text = print(term, true);
      return `{ ${declarations.join(" ")} if ((${text}) != ${
        evaluator(values)(term)
      }) puts("${text}"); }\n`;
    } catch (error) {
      if (error instanceof Inexpressible) return "";
      throw error;
    }
  });
  ok(tests.filter(Boolean).length > 1000);
  const cwd = await Deno.makeTempDir();
  try {
    await Deno.writeTextFile(
      `${cwd}/t.c`,
      `int puts(const char *); int main(void) {\n${tests.join("")}}`,
    );
    const flags = ["-w", "-fsanitize=undefined", "-fsanitize-trap=all"];
    equal((await execute([findClang(undefined), ...flags, "t.c"], { cwd })).stderr, "");
    const ran = await execute([`${cwd}/a.out`]);
    equal(ran.stdout, "");
    ok(ran.success);
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
});
