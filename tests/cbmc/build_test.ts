import * as fc from "fast-check";
import { parse, print, type Tokens } from "../../lib/clang/cbmc/tokens.ts";
import { deepEqual, equal, match } from "../assert.ts";
import { folderWith, nobound, report } from "../cli/run.ts";

const PROJECT = {
  "src/queue.c": `static int secret(void) { return 1; }
static int inner(void) { return 2; }
int shared(void) { return 3; }
int gone(void) { return 4; }
int outer(void) { return inner(); }`,
  "stubs/stubs.c": `int shared(void) { return 30; }
int __CPROVER_file_local_queue_c_inner(void) { return 20; }
void abort(void) { __CPROVER_assert(0, "abort"); }
int length(char *text);
int length(const char *text) { return 5; }
void *__builtin___memcpy_chk(void *to, const void *from, __CPROVER_size_t n, __CPROVER_size_t m) { return to; }`,
  "harness.c":
    `int __CPROVER_file_local_queue_c_secret(void), shared(void), gone(void), outer(void), length(char *);
void abort(void);
int main(void) {
  __CPROVER_assert(__CPROVER_file_local_queue_c_secret() + shared() + outer() + length("") == 56, "sum");
  if (gone() != 4) abort();
}`,
};

Deno.test("stubs replace the project's functions, and the report lists each", async () => {
  using folder = folderWith(PROJECT);
  const args = ["harness.c", "stubs/stubs.c", "src/queue.c", "--export-file-local-symbols"];
  const { verdict, assumptions } = await report(args, folder);
  equal(verdict, "safe");
  for (
    const name of [
      "shared of stubs",
      "inner of stubs",
      "of length disagree",
      "own __builtin___memcpy_chk",
    ]
  ) {
    match(assumptions.join(), new RegExp(name));
  }
  const removed = ["gone", "abort", "shared"].flatMap((name) => ["--remove-function-body", name]);
  match((await report([...args, ...removed], folder)).violation.message, /abort/);
});

const makefile = (limit: number): string =>
  `HARNESS_ENTRY = harness
DEFINES = -DLIMIT="(${limit} + 0)"
COMPILE_FLAGS = -Wall -fPIC
PROOF_SOURCES = ../harness.c
PROJECT_SOURCES = made.c
made.c:
\t$(LITANI) add-job --command "echo 'int table[4];'" --stdout-file $@
`;

Deno.test("proofs runs every folder of a starter kit", async () => {
  using folder = folderWith({
    "proofs/harness.c":
      "extern int table[4]; void harness(void) { unsigned i; if (i < LIMIT) table[i] = 1; }",
    "proofs/fits/Makefile": makefile(4),
    "proofs/fits/cbmc-proof.txt": "",
    "proofs/spills/Makefile": makefile(5),
    "proofs/spills/cbmc-proof.txt": "",
    "proofs/broken/Makefile": "include missing",
    "proofs/broken/cbmc-proof.txt": "",
  });
  const { code, stdout } = await nobound(["proofs", "proofs"], folder);
  match(stdout, /^fits +SAFE/m);
  match(stdout, /^spills +UNSAFE .*harness\.c:1: /m);
  match(stdout, /^broken +ERROR .*missing/m);
  equal(code, 10);
});

Deno.test("tokens in any order are printed apart, each on its own line", async () => {
  const words = [
    "a",
    "u8",
    "1e",
    "+",
    "=",
    ">",
    "-",
    ".",
    '"# 3 (x"',
    "'{'",
    "\n",
    "\n#pragma p\n",
    '\n# 40 "b.h"\n',
  ];
  const places = (tokens: Tokens): string[] =>
    tokens.map(({ text, file, line }) => `${file}:${line}:${text}`);
  const texts = fc.array(fc.constantFrom(...words), { maxLength: 30 });
  await fc.assert(
    fc.property(texts, fc.nat(30), (parts, cut) => {
      const tokens = parse(`# 1 "a.c"\n${parts.join(" ")}\n`),
        moved = [...tokens.slice(cut), ...tokens.slice(0, cut)];
      deepEqual(places(parse(print(moved))), places(moved));
    }),
    { seed: 1 },
  );
});
