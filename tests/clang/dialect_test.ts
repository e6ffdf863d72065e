import * as fc from "fast-check";
import { adapt } from "../../lib/clang/source/adapter.ts";
import { Code } from "../../lib/clang/source/code.ts";
import { check, type CheckOptions } from "../../lib/mod.ts";
import { deepEqual, equal, match, ok, rejects } from "../assert.ts";
import { folderWith, latin1 } from "../cli/run.ts";

type Files = Record<string, string | Uint8Array>;

/** Checks `a.c` as `command` builds it, or without a project. */
async function built(command: string | undefined, files: Files, options: CheckOptions = {}) {
  const database = JSON.stringify([{ directory: ".", file: "a.c", command: `${command} a.c` }]);
  using folder = folderWith({ ...files, "compile_commands.json": database });
  const subject = command ? { project: folder.cwd } : { files: [`${folder.cwd}/a.c`] };
  const report = await check({ ...subject, jobs: 1, ...options });
  const line = report.verdict === "unsafe" ? report.violation.line : undefined;
  return { ...report, line, assumed: report.assumptions.join("\n").replaceAll(folder.cwd, "") };
}

const holds = (condition: string) => `int main(void) { assert(${condition}); }`;

Deno.test("an overflow of 16 bits is found for every compiler with such an int", async () => {
  const files = { "a.c": "int main(void) { int a = 200;\n return a * a; }" };
  const commands = [
    "distcc avr-gcc",
    "cl430",
    "icc430",
    "xc16-gcc",
    "xc8-cc -mcpu=16F1938",
    "sdcc",
  ];
  for (const command of commands) equal((await built(command, files)).line, 2, command);
  const { verdict, target } = await built("C:/VC/x64/cl.exe /c", files);
  deepEqual([verdict, target], ["safe", "x86_64-pc-windows-msvc"]);
});

Deno.test("types and macros are those of the build's compiler", async () => {
  const types = "enum e { A }; struct { int plain : 2; signed int said : 2; } b = { -1, -1 };\n";
  const facts = {
    "arm-none-eabi-gcc -mcpu=cortex-m85 -mfpu=auto": "sizeof(enum e) == 1 && b.plain < 0",
    "riscv32-unknown-elf-gcc": "(uint_fast8_t)256 == 256 && UINT_FAST16_MAX > 65535",
    "arm-none-eabi-clang": "sizeof(enum e) == 4",
    "avr-gcc -mmcu=avr128da48 -funsigned-bitfields":
      "__AVR_AVR128DA48__ && b.plain == 3 && b.said < 0",
    "riscv64-unknown-elf-gcc -march=rv32ec_zicsr_xfoo -mabi=ilp32e":
      "sizeof(long) == 4 && __riscv_zicsr",
    "iccarm --enum_is_int --char_is_signed": "__ICCARM__ && sizeof(enum e) == 4 && (char)-1 < 0",
    "armcl": "*(char *)&(int){ 1 } == 0",
    "xc16-gcc -mcpu=24FJ64GA002": "sizeof(double) == 4 && __PIC24FJ64GA002__",
    "C:/VC/x64/cl.exe /J /Zp1": "sizeof(struct { char c; long l; }) == 5 && (char)-1 > 0",
  };
  for (const [command, fact] of Object.entries(facts)) {
    const files = { "a.c": `#include <nobound.h>\n${types}${holds(fact)}` };
    equal((await built(command, files)).verdict, "safe", command);
  }
});

Deno.test("lines that the build's compiler may read differently are listed", async () => {
  const { assumed } = await built("avr-gcc", {
    "a.c": `#include "b.h"
      struct { unsigned long narrow : 20; unsigned long long wide : 40; } s;
      int main(void) { return s.wide + 1 > 5; }`,
    "b.h": "\n#ifdef __clang__\n#endif\n#pragma scalar_storage_order big-endian",
  });
  match(assumed, /a\.c:2: This bit-field .* GCC uses its own width/);
  match(assumed, /a\.c:3: A wide bit-field/);
  match(assumed, /b\.h:2: The build takes the same side/);
  match(assumed, /b\.h:4: #pragma scalar_storage_order/);
});

Deno.test("vendors' keywords compile, with or without a project, and keep their meaning", async () => {
  const header = `__no_init volatile unsigned char PORT @ 0x20;
    __no_init volatile union { unsigned char IN; struct { unsigned char low : 1; } IN_bit; } @ 0x21;
    typedef __packed struct { char c; int i; } Frame;`;
  const source = (fact: string) =>
    `#include "io.h"
    __no_init int boots; __root const int version @ "INFO" = 3; static __no_init char log[4] @ 0x200;
    const char table[] PROGMEM = { 1, 2 }; int zero;
    __interrupt void tick(void) { zero = log[0]; }
    int main(void) { PORT = 1; assert(${fact}); }`;
  const safe = "version == 3 && table[1] == 2 && !zero && sizeof(Frame) == 1 + sizeof(int)";
  for (const command of ["icc430", undefined]) {
    const run = (fact: string) => built(command, { "a.c": source(fact), "io.h": header });
    const { verdict, assumed } = await run(safe);
    equal(verdict, "safe");
    match(assumed, /a\.c:4: This interrupt handler runs only if --interrupt/);
    equal((await run("!boots || PORT == 1 || !IN_bit.low || IN == IN || !log[1]")).line, 5);
  }
});

Deno.test("the declarations of SDCC, Keil, TI and Microchip are read", async () => {
  const sources = {
    "sdcc": `__sfr __at(0x80) R; __sbit __at 0x81 LED; __xdata char x; __bit flag;
      void isr(void) __interrupt(1) __using 1 { __asm \n mov a, #1 \n __endasm; }`,
    "C51": `sfr R = 0x80; sbit LED = R ^ 1; char xdata x _at_ 0x10; char code c = 1; bit flag;
      void isr(void) interrupt 1 using 2 {}`,
    "cl430": "#pragma NOINIT(R)\nint other, R;\n#pragma vector = 2\ninterrupt void isr(void) {}",
    "iccarm": "#pragma location = 0x4000\n__no_init const volatile int R;",
    "armcc": "volatile int R __attribute__((at(0x4000))); __weak __irq void isr(void) {}",
    "xc8-cc -mcpu=16F1938":
      "volatile char R __at(0x0C); void __interrupt(high_priority) isr(void) {}",
    "xc16-gcc": `int R __attribute__((persistent));
      void __attribute__((__interrupt__, no_auto_psv)) isr(void) {}`,
  };
  for (const [command, source] of Object.entries(sources)) {
    const options = command === "C51" ? { target: "avr" } : {};
    const { verdict } = await built(command, { "a.c": `${source}\n${holds("R == 0")}` }, options);
    equal(verdict, "unsafe", command);
  }
});

Deno.test("program memory is read without avr-libc, and its own assert still fails", async () => {
  const source = `#include <avr/pgmspace.h>
    const char table[] PROGMEM = { 1, 2 }; const __flash char other[] = { 3 };`;
  const files = { "a.c": source + holds("pgm_read_byte(&table[1]) + other[0] == 5") };
  equal((await built("avr-gcc", files)).verdict, "safe");
  const aborting = {
    "libc/assert.h": "#ifndef __ASSERT_USE_STDERR\n#define assert(e) ((e) ? 0 : abort())\n#endif",
    "a.c": `#include <assert.h>\n${holds("0")}`,
  };
  equal((await built("avr-gcc -isystem libc", aborting)).verdict, "unsafe");
});

Deno.test("the headers beside an installed compiler serve where no others do", async () => {
  const files = {
    "tools/bin/avr-gcc": "",
    "tools/avr/include/avr/io.h": "#define PINS 8",
    "a.c": `#include <avr/io.h>\n${holds("PINS == 8")}`,
  };
  equal((await built("tools/bin/avr-gcc", files)).verdict, "safe");
});

Deno.test("an extension that does not compile has the way round in its message", async () => {
  await rejects(built("iccarm", { "a.c": "__big_endian int x;" }), /-DNAME=.*__NOBOUND__/);
  await rejects(built(undefined, { "a.c": "sfr P0 = 0x80;" }), /--build-compiler c51/);
});

Deno.test("files for two machines are not one program", async () => {
  const entries = [["a.c", "avr-gcc"], ["tool.c", "gcc -fopenmp"], ["other.c", "gcc"]]
    .map(([file, command]) => ({ directory: ".", file, command }));
  using folder = folderWith({
    "compile_commands.json": JSON.stringify(entries),
    "a.c": holds("1"),
    "tool.c": "",
    "other.c": "",
  });
  const without = (...names: string[]) =>
    check({ project: folder.cwd, jobs: 1, exclude: names.map((name) => `${folder.cwd}/${name}`) });
  await rejects(without("tool.c"), /built for avr and .* not one program/);
  equal((await without("tool.c", "other.c")).verdict, "safe");
});

/** In Shift-JIS, these two bytes are one character. */
const TABLE = "\x95\\";

Deno.test("a comment that ends in a backslash byte is read as the compiler does, or refused", async () => {
  const files = {
    "a.c": `int main(void) {\n#include "b.h"\n}`,
    "b.h": latin1(`// ${TABLE}\r\nassert(0);\r\n`),
  };
  const swallowed = await built("gcc", files);
  equal(swallowed.verdict, "safe");
  match(swallowed.assumed, /b\.h:1: .* makes the next line part of the comment.* Shift-JIS/);
  for (
    const command of ["gcc -finput-charset=CP932", "armcc --locale=japanese --multibyte_chars"]
  ) {
    equal((await built(command, files)).line, 2);
  }
  for (const command of [undefined, "iccarm --enable_multibytes"]) {
    await rejects(built(command, files), /b\.h:1: .*Shift-JIS.*-finput-charset=/);
  }
  equal((await built(undefined, files, { compilerFlags: ["-finput-charset=gbk"] })).line, 2);
});

Deno.test("strings have the bytes of the program's encoding", async () => {
  const sized = (text: string, size: number) => holds(`sizeof "${text}" == ${size + 1}`);
  const cases: [string | undefined, string | Uint8Array][] = [
    ["gcc -finput-charset=sjis", latin1(sized(TABLE, 3))],
    ["gcc -finput-charset=sjis -fexec-charset=sjis", latin1(sized(TABLE, 2))],
    ["gcc -fexec-charset=GBK", sized("表", 2)],
    [undefined, latin1(sized("é\\n", 2))],
  ];
  for (const [command, source] of cases) {
    equal((await built(command, { "a.c": source })).verdict, "safe", command);
  }
  await rejects(built(undefined, { "a.c": latin1(sized(TABLE, 2)) }), /note: .*Shift-JIS/);
  await rejects(built("gcc -fexec-charset=IBM1047", { "a.c": holds("1") }), /encoding IBM1047/);
});

Deno.test("adapting any text keeps its lines, its comments and its strings", async () => {
  const pieces = [
    ..."__no_init __interrupt __packed __at __asm __endasm static struct volatile sfr x 1".split(
      " ",
    ),
    ...[
      "@",
      "(",
      ")",
      "{",
      "}",
      ";",
      "=",
      ":",
      "\n",
      "\\\n",
      "\n#define M",
      "\n#pragma location=1\n",
    ],
  ];
  const setting = { triple: "avr", errors: "" };
  const dialect = { family: "keil", keywords: "8051", unsignedBitFields: true } as const;
  const kept = '/* __root @ 1 */ "__root @ 1";\n';
  await fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { size: "medium" }), (words) => {
      const text = kept + words.join(" ");
      const { bytes = latin1(text) } = adapt("a.c", latin1(text), { ...setting, dialect });
      const edited = new TextDecoder().decode(bytes);
      equal(edited.split("\n").length, text.split("\n").length);
      ok(edited.startsWith(kept.trim()));
      equal(new Code(text).bare.length, text.length);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
