import { relative } from "node:path";
import { filesIn, ROOT } from "../../scripts/bundle.ts";
import { equal } from "../assert.ts";
import { report } from "../cli/run.ts";

const EXIT_CODES: Record<string, number> = { safe: 0, unsafe: 10, unknown: 5 };

for (const file of filesIn(`${ROOT}/fixtures`).filter((name) => name.endsWith(".c"))) {
  const text = Deno.readTextFileSync(file);
  const expected = /^\/\/ expect: (.*)/.exec(text)?.[1].trim();
  if (!expected) continue;
  const flags = /^\/\/ flags: (.*)/m.exec(text)?.[1].trim().split(/\s+/) ?? [];

  Deno.test(`${relative(ROOT, file)} is ${expected}`, async () => {
    const { verdict, violation, obstacle, code } = await report([file, ...flags]);
    const detail = obstacle === "timeout"
      ? " only for lack of time"
      : violation
      ? ` ${violation.kind}`
      : "";
    equal(verdict + detail, expected);
    equal(code, EXIT_CODES[verdict]);
  });
}
