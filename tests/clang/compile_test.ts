import { compileProgram } from "../../lib/api/compile.ts";
import type { ProgramOptions } from "../../lib/api/options.ts";
import { InputError } from "../../lib/support/errors.ts";
import { match, rejects } from "../assert.ts";
import { folderWith, latin1, utf16 } from "../cli/run.ts";

async function irOf(contents: string, options: ProgramOptions = {}) {
  return (await compileProgram({ files: [{ name: "a.c", contents }], ...options })).ir[0];
}

const HEADERS = "assert ctype errno float inttypes limits math nobound stdarg stdbool stddef " +
  "stdint stdio stdlib string sys/types time unistd";
const INCLUDES = HEADERS.split(" ").map((name) => `#include <${name}.h>\n`).join("");

for (const clang of ["clang-14", "clang-19", "clang-22"]) {
  Deno.test(`${clang} compiles old-style C`, async () => {
    const source = "f(p) char *p; { return; }\nmain() { int *q = 4; f(q); return later(1); }";
    match(await irOf(source, { clang }), /define .*@main/);
  });

  Deno.test(`${clang} reads what GCC has preprocessed`, async () => {
    const contents = `void drop(void *); _Float128 wide(_Float64x);
      void *make(void) __attribute__((__malloc__)) __attribute__((__malloc__(drop, 1)));
      int size = sizeof(_Float32);`;
    match(await irOf("", { clang, files: [{ name: "a.i", contents }] }), /@size = .*i32 4/);
  });

  Deno.test(`${clang} reads headers in UTF-16, which include others beside them`, async () => {
    using folder = folderWith({
      "a.c": utf16('\ufeff#include "sub/b.h"\r\nint sum = B + C;'),
      "sub/b.h": utf16('\ufeff#include "c.h"\r\n#define B 40'),
      "sub/c.h": utf16("\ufeff#define C 2", false),
    });
    match(await irOf("", { clang, files: [`${folder.cwd}/a.c`] }), /@sum = .*i32 42/);
  });

  Deno.test(`${clang} has the sizes and the headers of small targets`, async () => {
    const sizes = { "arm-none-eabi": [4, 4], "riscv32": [4, 4], "avr": [2, 2], "msp430": [2, 2] };
    await Promise.all(
      Object.entries(sizes).map(async ([target, [int, pointer]]) => {
        const source = `${INCLUDES}static_assert(sizeof(int) == ${int}, "");
        static_assert(sizeof(size_t) == ${pointer} && sizeof(int32_t) == 4 && CHAR_BIT == 8, "");
        char format[] = PRIu8;`;
        match(await irOf(source, { clang, target }), /c"(hh)?u\\00"/);
      }),
    );
  });
}

Deno.test("built-in headers serve where the system's are those of another machine", async () => {
  match(await irOf(`${INCLUDES}long size;`, { target: "armv7-linux-gnueabihf" }), /@size = .*i32/);
});

Deno.test("a Latin-1 string has the same length through a pipe as on disk", async () => {
  const contents = latin1('\xef\xbb\xbfint size = sizeof "é";');
  match(await irOf("", { files: [{ name: "a.c", contents }] }), /@size = .*i32 2/);
});

Deno.test("nobound.h is found beside the system's headers", async () => {
  match(await irOf("#include <nobound.h>\n#include <signal.h>\nint s = SIGINT;"), /@s = .*i32 2/);
});

Deno.test("a compile error carries clang's message with the file's name", async () => {
  await rejects(
    irOf("\nint main( {"),
    (error) => error instanceof InputError && /a\.c:2:\d+: error/.test(error.message),
  );
  await rejects(irOf('#include "absent.h"'), /'absent.h' file not found/);
});

Deno.test("a missing compiler or target is a usage error", async () => {
  await rejects(irOf("int x;", { clang: "/no/clang" }), /UsageError: cannot find the compiler/);
  await rejects(irOf("int x;", { target: "pdp11" }), /UsageError: .*does not know that target/);
});
