import { deepEqual } from "../assert.ts";
import { folderWith, report } from "./run.ts";

const WRAPS = `unsigned nondet_unsigned(void);
int main(void) {
  unsigned x = nondet_unsigned(), y = nondet_unsigned();
  while (x != y) x += 6, y += 2;
}`;

Deno.test("one thread and a seed give the same engine and trace each time, for a hang too", async () => {
  using folder = folderWith({ "wraps.c": WRAPS });
  const hang = [`${folder.cwd}/wraps.c`, "--add-checks", "termination"];
  for (const args of [["fixtures/memory/ring_buffer_broken.c"], hang]) {
    const once = async () => {
      const { verdict, engine, trace, seed } = await report([...args, "-j1", "--seed", "7"]);
      return { verdict, engine, trace, seed };
    };
    const [first, second] = await Promise.all([once(), once()]);
    deepEqual([first.verdict, first.seed], ["unsafe", 7]);
    deepEqual(second, first);
  }
});
