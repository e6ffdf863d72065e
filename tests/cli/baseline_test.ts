import * as fc from "fast-check";
import { compare, parseBaseline } from "../../lib/report/baseline.ts";
import { sarifReport } from "../../lib/report/sarif.ts";
import type { Result } from "../../lib/verify/result.ts";
import { deepEqual, doesNotMatch, equal, match, throws } from "../assert.ts";
import { folderWith, nobound, report } from "./run.ts";

const program = (lines: string) =>
  `int nondet_int(void);\nint main(void) {\n${lines}\n  return 10 / nondet_int();\n}\n`;

Deno.test("only a finding that the baseline lacks fails, wherever the lines have moved", async () => {
  using folder = folderWith({ "m.c": program("") });
  const rewrite = (lines: string) => Deno.writeTextFileSync(`${folder.cwd}/m.c`, program(lines));
  equal((await nobound(["m.c", "--all", "--sarif=old.sarif"], folder)).code, 10);
  const args = ["m.c", "--baseline=old.sarif", "--sarif=new.sarif", "--junit=new.xml"];

  rewrite("\n\n  int unused;\n");
  const moved = await nobound(args, folder);
  equal(moved.code, 0);
  match(moved.stdout, /known: m.c:7:.*\nbaseline: 0 new failures, 0 newly open, 1 known/);
  doesNotMatch(moved.stdout, /trace:/);
  match(folder.read("new.xml"), /failures="0"/);

  rewrite("  int sum = nondet_int() + 1;");
  const { code, baseline } = await report(args, folder);
  deepEqual([code, baseline.new.map(({ kind }) => kind), baseline.known.length], [
    10,
    ["overflow"],
    1,
  ]);
  const { results } = JSON.parse(folder.read("new.sarif")).runs[0];
  deepEqual(results.map(({ baselineState }) => baselineState), ["new", "unchanged"]);

  const same = await nobound(["m.c", "--baseline=old.sarif", "--sarif=old.sarif"], folder);
  match(same.stderr, /would overwrite an input/);
  match(folder.read("old.sarif"), /div-by-zero/);
});

Deno.test("a baseline excuses the functions that were open, and no others", async () => {
  const variadic = (name: string) => `int ${name}(int n, ...) { return n; }\n`;
  using folder = folderWith({ "m.c": variadic("a") });
  equal((await nobound(["m.c", "--each-function", "--sarif=old.sarif"], folder)).code, 5);
  Deno.writeTextFileSync(`${folder.cwd}/m.c`, variadic("b") + variadic("a"));
  const { code, baseline } = await report(
    ["m.c", "--each-function", "--baseline=old.sarif"],
    folder,
  );
  deepEqual([code, baseline.newlyOpen.map((row) => row.function)], [5, ["b"]]);
});

/** A result in which each line but the empty ones has a failing check. */
function failingAt(lines: string[]) {
  const checks = lines.flatMap((text, at) => {
    const violation = {
      kind: "assert",
      file: "f.c",
      line: at + 1,
      column: 1,
      function: "f",
      message: "m",
    };
    return text ? [{ ...violation, verdict: "unsafe", bug: { violation, trace: [] } }] : [];
  });
  const result = { verdict: "unsafe", checks, warnings: [], assumptions: [] } as unknown as Result;
  const source = () => lines.join("\n");
  return [result, { version: "0", files: ["f.c"], dataModel: "LP64", source }] as const;
}

Deno.test("a line is new as often as it outnumbers its twins in the baseline", async () => {
  const lines = fc.array(fc.constantFrom("", "a();", "  a( );", "b();"), { maxLength: 8 });
  const count = (all: string[], name: string) => all.filter((text) => text.includes(name)).length;
  await fc.assert(
    fc.property(lines, lines, (before, now) => {
      const baseline = parseBaseline(sarifReport(...failingAt(before)), "old");
      const { newBugs, absent } = compare(...failingAt(now), baseline);
      const [a, b] = ["a", "b"].map((name) => count(now, name) - count(before, name));
      equal(newBugs.length, Math.max(a, 0) + Math.max(b, 0));
      equal(absent, Math.max(-a, 0) + Math.max(-b, 0));
    }),
    { seed: 1 },
  );
});

Deno.test("a report without fingerprints serves, and other files are refused", () => {
  const old = JSON.parse(sarifReport(...failingAt(["a();"])));
  delete old.runs[0].results[0].partialFingerprints;
  const { known, newBugs } = compare(
    ...failingAt(["", "a();", "b();"]),
    parseBaseline(JSON.stringify(old), "old"),
  );
  deepEqual([known.size, newBugs.length], [1, 1]);
  for (const text of ["", "null", "{}", '{"runs": [{}]}']) {
    throws(() => parseBaseline(text, "old"), /old is no SARIF report/);
  }
});
