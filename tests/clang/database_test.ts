import { meaningfulFlags, readDatabase, splitCommand } from "../../lib/clang/database.ts";
import { deepEqual, rejects } from "../assert.ts";
import { folderWith } from "../cli/run.ts";

const flagsOf = (command: string) => meaningfulFlags(splitCommand(command), "/build");

Deno.test("a command splits as in a shell, with nothing expanded", () => {
  deepEqual(
    splitCommand(String.raw`cc  -DA=\"x\" "-DB=\"a b\"" -I'my dir'/x a\ b.c $(id) ""`),
    ["cc", '-DA="x"', '-DB="a b"', "-Imy dir/x", "a b.c", "$(id)", ""],
  );
});

Deno.test("flags that change the meaning are kept, with paths from the command's directory", () => {
  deepEqual(
    flagsOf("cc -O2 -I ../inc -isystem /sdk -include cfg.h -D X=1 -std=c99 -m32 -Wall -c a.c"),
    ["-I/build/../inc", "-isystem/sdk", "-includecfg.h", "-DX=1", "-std=c99", "-m32"],
  );
});

Deno.test("flags that load code, write files or drop assertions are left out", () => {
  const flags = "-fplugin=p.so -fpass-plugin=p.so -Xclang -load -Xclang -Dp.so -B tools -o -Dout " +
    "-MD -MF -Ddeps -Wp,-MD,deps -save-temps --config -Dfile -mllvm -Dx -include-pch x -DNDEBUG -D@more";
  deepEqual(flagsOf(`cc ${flags} a.c`), []);
});

Deno.test("a cross compiler's name gives the target", () => {
  deepEqual(flagsOf("ccache /opt/bin/avr-gcc a.c"), ["--target=avr"]);
  deepEqual(flagsOf("arm-none-eabi-gcc-12 a.c"), ["--target=arm-none-eabi", "-fshort-enums"]);
  deepEqual(flagsOf("/usr/bin/gcc-12 a.c"), []);
});

Deno.test("a database gives each C file once, in either form, with response files read", async () => {
  using folder = folderWith({
    "flags.rsp": "-DR",
    "compile_commands.json": JSON.stringify([
      { directory: ".", file: "a.c", command: "cc -DA a.c" },
      { directory: ".", file: "a.c", command: "cc -DAGAIN a.c" },
      { directory: ".", file: "b.c", arguments: ["cc", "-DB=1 2", "@flags.rsp", "b.c"] },
      { directory: ".", file: "start.S", command: "cc start.S" },
    ]),
  });
  const commands = await readDatabase(folder.cwd);
  deepEqual(commands.map(({ flags }) => flags), [["-DA"], ["-DB=1 2", "-DR"]]);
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
