import * as fc from "fast-check";
import { type Choices, recipeOf } from "../../lib/clang/build/command.ts";
import { splitCommand } from "../../lib/clang/build/words.ts";
import { readDatabase } from "../../lib/clang/database.ts";
import { deepEqual, equal, match, ok, rejects } from "../assert.ts";
import { folderWith } from "../cli/run.ts";

function read(command: string, choices: Choices = {}, directory = "/build") {
  return recipeOf({ file: `${directory}/a.c`, directory, words: splitCommand(command) }, choices);
}

const flagsOf = async (command: string, choices?: Choices) => (await read(command, choices)).flags;

Deno.test("a command splits as in a shell, with nothing expanded", () => {
  deepEqual(
    splitCommand(String.raw`cc  -DA=\"x\" "-DB=\"a b\"" -I'my dir'/x a\ b.c $(id) ""`),
    ["cc", '-DA="x"', '-DB="a b"', "-Imy dir/x", "a b.c", "$(id)", ""],
  );
  deepEqual(
    splitCommand(String.raw`"C:\My Tools\cc.exe" -I..\inc -DA=\"x\" -I"b c\\" -DB='b' src\a.c`),
    ["C:\\My Tools\\cc.exe", "-I..\\inc", '-DA="x"', "-Ib c\\", "-DB='b'", "src\\a.c"],
  );
});

Deno.test("any words survive the quoting of either system", async () => {
  const word = fc.string({ unit: fc.constantFrom(..."a.\\\"' $=") });
  const posix = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;
  const windows = (text: string) =>
    `"${text.replace(/(\\*)("|$)/g, (_, run, quote) => run + run + (quote && '\\"'))}"`;
  await fc.assert(
    fc.property(fc.array(word), (words) => {
      deepEqual(splitCommand(["cc", ...words].map(posix).join(" ")), ["cc", ...words]);
      deepEqual(splitCommand(["C:\\cc", ...words].map(windows).join(" ")), ["C:\\cc", ...words]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("flags that change the meaning are kept, with paths from the command's directory", async () => {
  deepEqual(
    await flagsOf(
      "cc -O2 -I ../inc -isystem /sdk -include cfg.h -D X=1 -std=c99 -m32 -Wall -c a.c",
    ),
    ["-I/build/../inc", "-isystem/sdk", "-includecfg.h", "-DX=1", "-std=c99", "-m32"],
  );
});

Deno.test("harmless flags are left out with their values, and so is NDEBUG", async () => {
  const { flags, assumptions } = await read(
    "cc -B tools -o -Dout -MD -MF -Ddeps -Wp,-MD,deps -save-temps -mllvm -Dx -DNDEBUG -fPIC " +
      "-fno-omit-frame-pointer --specs=nano.specs --param a=1 -Wl,-Dx -ffunction-sections a.c",
  );
  deepEqual(flags, []);
  match(assumptions.join(), /NDEBUG is left out/);
});

Deno.test("the compiler is found behind wrappers, paths and .exe", async () => {
  const commands = [
    "distcc avr-gcc",
    "ccache.exe avr-gcc.exe",
    "env LANG=C /usr/bin/ccache icecc /opt/bin/avr-gcc-12.1",
    String.raw`C:\avr\bin\AVR-GCC.EXE`,
    String.raw`"C:\Program Files (x86)\avr\bin\avr-gcc.exe"`,
    String.raw`C:\Program Files (x86)\avr\bin\avr-gcc.exe`,
    "/opt/avr/bin/gcc",
    "clang --target=avr",
  ];
  for (const command of commands) {
    const { flags, assumptions } = await read(`${command} -c a.c`);
    deepEqual([flags, assumptions], [["--target=avr"], []], command);
  }
  match((await read("./mine.sh avr-gcc a.c")).assumptions.join(), /mine.sh adds no flag/);
  using folder = folderWith({ "avr-gcc": "" });
  Deno.symlinkSync("avr-gcc", `${folder.cwd}/cc`);
  deepEqual((await read("./cc a.c", {}, folder.cwd)).flags, ["--target=avr"]);
});

Deno.test("each compiler has its target", async () => {
  const targets = {
    "/usr/bin/gcc-12": undefined,
    "musl-gcc": undefined,
    "arm-none-eabi-gcc -mbig-endian": "armeb-none-eabi",
    "riscv64-unknown-elf-gcc -march=rv32imac_zicsr": "riscv32-unknown-elf",
    "riscv-none-elf-gcc": "riscv32-none-elf",
    "C:/msys64/ucrt64/bin/gcc.exe": "x86_64-w64-mingw32",
    "armcl -mv7R4": "armeb-none-eabi",
    "armcl -mv7M4 -me": "arm-none-eabi",
    "cl430 -vmspx": "msp430",
    "iccarm --endian big": "armeb-none-eabi",
    "iccavr": "avr",
    "armcc --cpu Cortex-M4.fp": "arm-none-eabi",
    "xc8-cc -mcpu=18F4550": "avr",
    "xc16-gcc -mcpu=33FJ128GP802": "msp430",
    "xc32-gcc -mprocessor=32MX360F512L": "mipsel-unknown-elf",
    "xc32-gcc -mprocessor=ATSAME54P20A": "arm-none-eabi",
    "sdcc -mz80": "avr",
    "C:/VC/bin/Hostx64/x86/cl.exe": "i686-pc-windows-msvc",
    "C:/VC/bin/Hostx86/x64/cl.exe": "x86_64-pc-windows-msvc",
  };
  for (const [command, target] of Object.entries(targets)) {
    const flags = await flagsOf(`${command} a.c`);
    equal(flags.find((flag) => flag.startsWith("--target"))?.slice(9), target, command);
  }
});

Deno.test("definitions and forced headers are found in every spelling", async () => {
  const commands = [
    "gcc -Wp,-DA=1,-UB -Wp,-include,p.h",
    "gcc -Xpreprocessor -DA=1 --undefine-macro B --include=p.h",
    "clang -Xclang -D -Xclang A=1 -Xclang -UB -Xclang -include-pch -Xclang p.h.pch -include p.h",
    "cl430 --define=A=1 --undefine=B --preinclude=p.h --diag_warning=225 -z --heap_size=80",
    "iccarm -D A=1 -UB --preinclude p.h --dlib_config full -Ohz -e",
    "armcc -DA=1 -UB --preinclude=p.h --apcs=interwork --depend a.d",
    "C:/x64/cl.exe /nologo /DA#1 /U B /FI p.h /W4 /Foa.obj /build/a.c",
    "sdcc -DA=1 -Wp-UB --include p.h --code-loc 0x100",
  ];
  for (const command of commands) {
    const flags = (await flagsOf(command)).filter((flag) => /^-(DA|UB|include)/.test(flag));
    deepEqual(flags.toSorted(), ["-DA=1", "-UB", "-includep.h"], command);
  }
  const keil = await flagsOf("C51.exe a.c LARGE DEFINE (A=1, B) INCDIR(x;y)", { target: "avr" });
  deepEqual(keil.slice(-4), ["-DA=1", "-DB", "-I/build/x", "-I/build/y"]);
});

Deno.test("response files are read in every spelling, also within each other", async () => {
  using folder = folderWith({
    "outer": "# a comment\n-DA @inner",
    "inner": "-DB",
    "loop": "@loop",
  });
  for (const command of ["cc @outer", "iccarm -f outer", "armcc --via=outer", "cl430 -@outer"]) {
    deepEqual((await read(command, {}, folder.cwd)).flags.slice(-2), ["-DA", "-DB"]);
  }
  await rejects(read("cc @loop", {}, folder.cwd), /includes itself/);
  await rejects(read("cc @absent", {}, folder.cwd), /cannot read .*absent/);
});

Deno.test("a target that cannot be told is refused until --target names it", async () => {
  const commands = [
    "ccrx",
    "my-gcc",
    "cl",
    "cl2000",
    "sdcc -mstm8",
    "xc32-gcc",
    "gcc -mmcu=atmega8",
    "C:/tools/gcc.exe",
  ];
  for (const command of commands) {
    await rejects(read(`${command} a.c`), /UsageError: .*cannot tell the target.*--target/);
    ok((await flagsOf(`${command} a.c`, { target: "avr" })).includes("--target=avr"));
  }
  match((await read("sdcc -mstm8", { target: "avr" })).assumptions.join(), /it is big-endian/);
  deepEqual(await flagsOf("./wrap -DA", { buildCompiler: "avr-gcc" }), ["--target=avr", "-DA"]);
  await rejects(read("cc", { buildCompiler: "magic" }), /does not know "magic"/);
});

Deno.test("a flag that is not understood is refused until --ignore-flag names it", async () => {
  const commands = [
    "gcc -fplugin=p.so",
    "gcc -fopenmp",
    "gcc -specs=mine.specs",
    "gcc -xc++",
    "gcc -D@more",
    "avr-gcc -mint8",
    "msp430-elf-gcc -mlarge",
    "cl430 --data_model=restricted",
    "iccarm --new_thing",
  ];
  for (const command of commands) {
    const flag = command.split(" ")[1];
    await rejects(
      read(command),
      (error: Error) => error.message.includes(`--ignore-flag=${flag} `),
    );
    ok((await read(command, { ignoredFlags: [flag] })).assumptions.join().includes(flag));
  }
  await rejects(read("clang -Xclang -load -Xclang p.so"), /the flag -load/);
});

Deno.test("a database gives its C files, in either form", async () => {
  using folder = folderWith({
    "compile_commands.json": JSON.stringify([
      { directory: ".", file: "src\\a.c", command: "cc -DA a.c" },
      { directory: ".", file: "b.c", arguments: ["cc", "-DB=1 2"] },
      { directory: ".", file: "start.S", command: "cc start.S" },
    ]),
  });
  const [a, b, ...rest] = await readDatabase(folder.cwd);
  match(a.file, /\/src\/a\.c$/);
  deepEqual([a.words, b.words, rest], [["cc", "-DA", "a.c"], ["cc", "-DB=1 2"], []]);
});

Deno.test("a damaged database is refused with the cause", async () => {
  using folder = folderWith({
    "cut": "[{",
    "object": "{}",
    "bare": '[{"file":"a.c"}]',
    "none": "[]",
  });
  await rejects(readDatabase(`${folder.cwd}/cut`), /cut: .*JSON/);
  await rejects(readDatabase(`${folder.cwd}/object`), /expected a list/);
  await rejects(readDatabase(`${folder.cwd}/bare`), /entry 1 needs/);
  await rejects(readDatabase(`${folder.cwd}/none`), /lists no C file/);
});
