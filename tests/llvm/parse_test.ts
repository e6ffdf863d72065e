import { DataLayout } from "../../lib/llvm/layout.ts";
import { link } from "../../lib/llvm/link.ts";
import type { Type, VariableSymbol } from "../../lib/llvm/module.ts";
import { parseModule } from "../../lib/llvm/parse.ts";
import { lower } from "../../lib/program/lower.ts";
import { clangFlagsFor } from "../../lib/program/options.ts";
import { InputError, UsageError } from "../../lib/support/errors.ts";
import { Random } from "../../lib/support/random.ts";
import { deepEqual, equal, ok, throws } from "../assert.ts";
import { DEFAULT_CHECKS, installedClangs, irOf, optionsWith, run } from "../program/programs.ts";

const parse = (text: string, name = "test.ll") => parseModule(text, name);
const initialiser = (text: string) =>
  (parse(`@x = global ${text}`).symbols.get("x") as VariableSymbol).initialiser!;
const failureOf = (...texts: string[]) =>
  run(lower(link(texts.map((text) => parse(text))), optionsWith())).failed?.kind;

Deno.test("float literals keep their bits in every format", () => {
  const literals = {
    "float 1.500000e+00": 0x3fc00000n,
    "float 0x36A0000000000000": 1n,
    "float 0x7FF8000000000000": 0x7fc00000n,
    "float -0.000000e+00": 0x80000000n,
    "double 0x3FB999999999999A": 0x3fb999999999999an,
    "half 0xH3C00": 0x3c00n,
    "x86_fp80 0xK40008000000000000000": 0x40008000000000000000n,
    "fp128 0xL00000000000000013FFF000000000000": 0x3fffn << 112n | 1n,
  };
  for (const [text, value] of Object.entries(literals)) {
    const operand = initialiser(text);
    equal(operand.kind === "number" && operand.value, value, text);
  }
});

Deno.test("strings and names lose their escapes", () => {
  const operand = initialiser('[4 x i8] c"a\\5C\\\\\\00"');
  deepEqual(operand.kind === "bytes" && [...operand.bytes], [97, 92, 92, 0]);
  ok(parse('@"caf\\C3\\A9" = global i8 0').symbols.has("café"));
});

Deno.test("the data layout decides padding", () => {
  const fields: Type[] = [{ kind: "int", bits: 8 }, { kind: "int", bits: 64 }, { kind: "pointer" }];
  const sizeIn = (layout: string, packed = false) =>
    new DataLayout(layout).sizeOf({ kind: "struct", fields, packed });
  deepEqual(["e-i64:64", "e-p:32:32", "e-p:16:8-i64:8"].map((layout) => sizeIn(layout)), [
    24,
    16,
    11,
  ]);
  equal(sizeIn("e-i64:64", true), 17);
});

Deno.test("an error names its line", () => {
  throws(() => parse("\ndefine void @f() {\n  frobnicate\n}"), /test.ll:3: .*frobnicate/);
  throws(() => parse("define void @f() {\n  br label %nowhere\n}"), /no label %nowhere/);
  throws(() => parse(`@x = global ${"[1 x ".repeat(100_000)}`), /nesting/);
});

Deno.test("IR without sanitizers is checked by its instructions", () => {
  const failing = (instruction: string) =>
    failureOf(`define i32 @main() {\n %r = ${instruction}\n ret i32 0\n}`);
  equal(failing("add nsw i32 2147483647, 1"), "overflow");
  equal(failing("add i32 2147483647, 1"), undefined);
  equal(failing("srem i8 -128, -1"), "overflow");
  equal(failing("udiv i32 1, 0"), "div-by-zero");
  equal(failing("lshr i16 1, 16"), "shift");
  equal(failing("fptoui double -1.0 to i32"), "float-cast");
  equal(failing("fptoui double -0.5 to i32"), undefined);
});

Deno.test("linking prefers strong definitions and keeps static names apart", () => {
  const main = `@own = internal global i32 1
    @value = weak global i32 2
    declare i32 @other()
    define i32 @main() {
      %a = load i32, ptr @own
      %b = load i32, ptr @value
      %c = call i32 @other()
      %sum = add i32 %a, %c
      %difference = sub i32 %sum, %b
      %r = udiv i32 1, %difference
      ret i32 0
    }`;
  const other = `@own = internal global i32 6
    define i32 @other() {
      %a = load i32, ptr @own
      ret i32 %a
    }`;
  equal(failureOf(main, other), undefined);
  equal(failureOf(main, other, "@value = global i32 7"), "div-by-zero");
  equal(
    failureOf("@value = global i32 7", "@value = common global i32 0", other, main),
    "div-by-zero",
  );
  throws(
    () => link([parse(other, "a.c"), parse(other, "b.c")]),
    /duplicate definition of other, in a.c and b.c/,
  );
  throws(() => failureOf(other), /no function main/);
});

const SAMPLE = `
  typedef __builtin_va_list list;
  struct s { int a; char b[4]; float f; struct s *next; } g = {1, "ab", 2, &g};
  void *malloc(unsigned long); int nondet_int(void);
  static int sum(int n, ...) { list l; __builtin_va_start(l, n); return n ? sum(0) + __builtin_va_arg(l, int) : 0; }
  int (*hook)(int, ...) = sum;
  int main(void) {
    struct s copy = g, *p = malloc(sizeof *p);
    for (int i = nondet_int(); i < 4 && p; i++) switch (i) {
      case 1: p->b[i] = copy.a << i; break;
      default: copy.f = __builtin_fabsf(copy.f) / i + __builtin_popcount(i);
    }
    return hook(1, (int)copy.f) / copy.next->a;
  }`;

Deno.test("damaged IR ends in a program or a clear error", async () => {
  const rounds = Number(Deno.env.get("MUTATIONS") ?? 100), crashes: string[] = [];
  for (const clang of installedClangs()) {
    const text = await irOf(SAMPLE, clangFlagsFor(new Set(DEFAULT_CHECKS)), clang);
    const tokens = text.match(/[-\w.$#%@!]+|\s+|./g)!;
    const code = tokens.indexOf("attributes");
    let lowered = 0;
    for (let seed = 0; seed < rounds; seed++) {
      const random = new Random(seed), damaged = [...tokens];
      let at = random.below(random.chance(0.8) ? code : tokens.length);
      while (at > 0 && !/\w/.test(tokens[at]) && random.chance(0.9)) at--;
      const old = tokens[at];
      const alike = tokens.filter((token) =>
        token[0] === old[0] || /^\d/.test(token) && /^\d/.test(old)
      );
      damaged[at] = random.pick([
        "",
        random.pick(tokens),
        "4294967296",
        ...[1, 2, 3, 4].map(() => random.pick(alike)),
      ]);
      if (random.chance(0.03)) damaged.length = at;
      try {
        lower(parse(damaged.join("")), optionsWith());
        lowered++;
      } catch (error) {
        if (error instanceof InputError || error instanceof UsageError) continue;
        crashes.push(
          `${clang}, seed ${seed}, ${old} to ${damaged[at]}: ${
            (error as Error).stack?.split("\n", 4).join()
          }`,
        );
      }
    }
    ok(lowered > 0 && lowered < rounds);
  }
  deepEqual(crashes, []);
});
