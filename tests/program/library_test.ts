import { Random } from "../../lib/support/random.ts";
import { deepEqual } from "../assert.ts";
import { checked } from "../evidence/programs.ts";
import { build, run, runNatively } from "./programs.ts";

const LIMITS = [31n, 32n, 63n, 64n].flatMap((bits) => [-1n, 0n, 1n].map((d) => (1n << bits) + d));

function randomCall(random: Random): string {
  const base = random.pick([0, 0, 2, 8, 10, 10, 16, 16, 36]);
  const number = random.chance(0.5) ? random.pick(LIMITS) : BigInt(random.below(999));
  const parts = [["", " ", "\\t "], ["", "-", "+"], ["", "", "0", "0x", "0X"]]
    .map((choices) => random.pick(choices));
  if (random.chance(0.85)) parts.push(number.toString(base || 10));
  parts.push(random.pick(["", "", "Z", "9", "_1", "\\377"]));
  const name = random.pick(["strtol", "strtoul", "strtoll", "strtoull"]);
  return `${name}(text = "${parts.join("")}", &end, ${base})`;
}

Deno.test("strtol and its kin agree with this machine's on values, ends and errno", async () => {
  const random = new Random(7), calls = Array.from({ length: 120 }, () => randomCall(random));
  const programOf = (statement: (at: number) => string) =>
    `#include <assert.h>\n#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>
    int main(void) { const char *text; char *end; unsigned long long value;
    ${calls.map((call, at) => `errno = 0; value = ${call}; ${statement(at)};`).join("\n")} }`;
  const print = 'printf("value == %lluu && end - text == %td && errno == %d\\n", ' +
    "value, end - text, errno)";
  const [native] = await runNatively(programOf(() => print), [[]]);
  const facts = native.trim().split("\n");
  const lower = await build(programOf((at) => `assert(${facts[at]})`));
  deepEqual(run(lower()).failed, undefined);
});

Deno.test("strtod ends where this machine's does", async () => {
  const random = new Random(3), pieces = [" ", "+", "-", "0", "12", ".", "e", "E", ",", "7"];
  const texts = Array.from(
    { length: 150 },
    () => Array.from({ length: random.below(7) }, () => random.pick(pieces)).join(""),
  );
  const programOf = (statement: (at: number) => string) =>
    `#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>
    static long taken(const char *text) { char *end; strtod(text, &end); return end - text; }
    int main(void) { ${texts.map((_, at) => statement(at)).join("\n")} }`;
  const print = (at: number) => `printf("%ld ", taken("${texts[at]}"));`;
  const lengths = (await runNatively(programOf(print), [[]]))[0].split(" ");
  const lower = await build(programOf((at) => `assert(taken("${texts[at]}") == ${lengths[at]});`));
  deepEqual(run(lower()).failed, undefined);
});

Deno.test("strtol sets an errno that is a plain variable", async () => {
  await checked(
    "safe",
    `extern int errno;
    int main(void) { errno = 0; strtol("99999999999999999999", 0, 10); assert(errno == 34); }`,
  );
});

Deno.test("snprintf writes its exact text, within its size", async () => {
  const after = (statement: string, size = 8) =>
    `#include <stdio.h>
    #include <string.h>
    struct { char line[8]; char next; } s;
    int main(void) { int x = nondet_int(); snprintf(s.line, ${size}, "%d", x); ${statement}; }`;
  await checked("safe", after("assert(strlen(s.line) < 8 && s.next == 0)"));
  await checked("safe", after("assert(s.line[0] == 0)", 0));
  await checked("unsafe", after("assert(x != 77)"));
  await checked("safe", after("assert(s.line[0] != 'z')"));
  await checked("unsafe", after("", 64));
});

Deno.test("each rounding mode gives the bits that this machine does", async () => {
  const random = new Random(11), sign = () => random.pick(["", "-"]);
  const number = () =>
    `${sign()}0x1.${random.pick(["0", "8", "fffffffffffff", random.below(1e9).toString(16)])}p` +
    random.pick([0, 0, 1, 30, 60, -60, 127, -140, 1023, -1060]);
  const cases = Array.from({ length: 150 }, () => {
    const mode = random.pick(["TONEAREST", "DOWNWARD", "UPWARD", "TOWARDZERO"]);
    const value = random.pick(
      [
        "a + b",
        "a - b",
        "a - a",
        "a * b",
        "a / b",
        "sqrt(fabs(a))",
        "(float)a",
        "rint(a)",
        "n",
        "(float)n",
      ],
    );
    return `fesetround(FE_${mode}); a = ${number()}; b = ${number()};
      n = ${sign()}${random.below(1e9)}${random.below(1e9)}; result.value = ${value};`;
  });
  const programOf = (statement: (at: number) => string) =>
    `#include <assert.h>\n#include <fenv.h>\n#include <math.h>\n#include <stdio.h>
    int main(void) { double a, b; long long n; union { double value; unsigned long long bits; } result;
    ${cases.map((text, at) => `${text} ${statement(at)};`).join("\n")} }`;
  const [native] = await runNatively(programOf(() => 'printf("%lluu ", result.bits)'), [[]]);
  const lower = await build(programOf((at) => `assert(result.bits == ${native.split(" ")[at]})`));
  deepEqual(run(lower()).failed, undefined);
});

Deno.test("a function of constants is near its exact value, and no nearer", async () => {
  await checked(
    "safe",
    "int main(void) { assert(fabs(exp(1) - 2.71828) < 1e-4 && powf(-2, 3) < -7.9f); }",
  );
  await checked("unknown", "int main(void) { assert(exp(1) == 2.718281828459045); }");
});

Deno.test("asprintf and getline give a block that just holds the text", async () => {
  const printed = (index: string) =>
    `int asprintf(char **, const char *, ...);
    int main(void) { char *p; int n = asprintf(&p, "%s%d", "ab", nondet_int() & 127);
    if (n >= 0) assert(n <= 5 && p[1] == 'b' && !p[${index}]), free(p); }`;
  await checked("safe", printed("n"));
  await checked("unsafe", printed("n + 1"));
  const read = (index: string) =>
    `#include <stdio.h>
    int main(void) { char *p = 0; size_t size; long n = getline(&p, &size, stdin); if (n > 0) assert(!p[${index}]); }`;
  await checked("safe", read("n"));
  await checked("unsafe", read("n - 1"));
});

Deno.test("a pointer that is assumed to equal another points where that does", async () => {
  await checked(
    "safe",
    "int main(void) { int *p, n = 1; __VERIFIER_assume(p == &n); assert(*p == 1); }",
  );
});

Deno.test("the size of a comparison's result is an input only where it is looked at", async () => {
  const after = (test: string) =>
    `#include <string.h>\nint main(void) { int order = strcmp("b", "a"); assert(${test}); }`;
  deepEqual((await build(`#include <assert.h>\n${after("order > 0")}`))().inputs, []);
  await checked("unsafe", after("order > 0 && order < 2"));
});
