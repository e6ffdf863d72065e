import { createHash } from "node:crypto";
import { parse } from "yaml";
import { junitReport } from "../../lib/report/junit.ts";
import { markup } from "../../lib/report/markup.ts";
import { sarifReport } from "../../lib/report/sarif.ts";
import { witnessReport } from "../../lib/report/witness.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { run } from "../cli/run.ts";
import { BUGGY, OPEN, PROVED, reportOn } from "./results.ts";

const NAME = 'a b#&<é">.c';
const buggy = await reportOn(BUGGY, NAME, { all: true });
const proved = await reportOn(PROVED);
const open = await reportOn(OPEN);

/** Each test case's name, outcome and details, as Python's XML parser reads them. */
async function junitCases(xml: string): Promise<string[][]> {
  const script = `import json, sys, xml.etree.ElementTree as E
cases = E.fromstring(sys.stdin.buffer.read()).iter("testcase")
print(json.dumps([[c.get("classname")] + [x for e in c for x in (e.tag, e.text)] for c in cases]))`;
  return JSON.parse((await run("python3", ["-c", script], { input: xml })).stdout);
}

Deno.test("a template escapes text, but not other templates", () => {
  const inner = markup`<i>${"<&\"'\0\u202e>"}</i>`;
  equal(
    markup`${[inner, 0, false, undefined]}`.text,
    "<i>&lt;&amp;&quot;&#39;\ufffd\ufffd&gt;</i>0",
  );
});

Deno.test("SARIF has a result with a code flow for each bug", () => {
  const [{ results, tool }] = JSON.parse(sarifReport(...buggy)).runs;
  deepEqual(results.map(({ ruleId }) => ruleId), ["assert", "div-by-zero"]);
  ok(results.every(({ ruleId }) => tool.driver.rules.some(({ id }) => id === ruleId)));
  deepEqual(results[1].locations[0].physicalLocation, {
    artifactLocation: { uri: "a%20b%23%26%3C%C3%A9%22%3E.c" },
    region: { startLine: 9, startColumn: 16 },
  });
  match(results[0].message.text, /<b>\{\{0\}\}/);
  const input = results[0].codeFlows[0].threadFlows[0].locations
    .find(({ location }) => location.message.text.startsWith("nondet_int() = -7"));
  // The column counts é once.
  deepEqual(input.location.physicalLocation.region, { startLine: 7, startColumn: 25 });
});

Deno.test("SARIF is empty for a proof, but not for UNKNOWN", () => {
  deepEqual(JSON.parse(sarifReport(...proved)).runs[0].results, []);
  const [{ kind, message }] = JSON.parse(sarifReport(...open)).runs[0].results;
  equal(kind, "open");
  match(message.text, /sensor/);
});

Deno.test("JUnit has a case for each check, and passes only a proof", async () => {
  const cases = await junitCases(junitReport(...buggy));
  equal(cases.length, buggy[0].checks.length);
  ok(cases.every(([file]) => file === NAME));
  const failures = cases.filter(([, outcome]) => outcome === "failure");
  equal(failures.length, 2);
  match(failures[0][2], /nondet_int\(\) = -7[^]*<b>\{0\}/);
  ok((await junitCases(junitReport(...proved))).every(([, outcome]) => !outcome));
  ok((await junitCases(junitReport(...open))).some(([, outcome]) => outcome === "error"));
});

Deno.test("a violation witness gives each input at its closing parenthesis", async () => {
  const [{ entry_type, metadata, content }] = parse((await witnessReport(...buggy))!);
  equal(entry_type, "violation_sequence");
  const hash = createHash("sha256").update(BUGGY).digest("hex");
  deepEqual(metadata.task.input_file_hashes, { [NAME]: hash });
  const at = (line: number, column: number) => ({
    file_name: NAME,
    line,
    column,
    function: "main",
  });
  const constraint = { value: "\\result == -7", format: "acsl_expression" };
  deepEqual(content.map(({ segment: [{ waypoint }] }) => waypoint), [
    { type: "function_return", action: "follow", constraint, location: at(7, 45) },
    { type: "target", action: "follow", location: at(8, 22) },
  ]);
});

Deno.test("a violation witness has the inputs of a folded loop, and a hint for a NaN", async () => {
  const source = `#include <assert.h>
int nondet_int(void); float nondet_float(void);
int main(void) {
  float level = nondet_float();
  for (int i = 0; i < 40; i++) if (nondet_int() != 3) return 0;
  assert(level == level);
}`;
  const [{ content }] = parse((await witnessReport(...await reportOn(source)))!);
  deepEqual(
    content.map(({ segment: [{ waypoint }] }) => waypoint.constraint?.value),
    ["\\result != 0", ...Array(40).fill("\\result == 3"), undefined],
  );
});

Deno.test("a correctness witness has an invariant that nobound can prove again", async () => {
  const [{ entry_type, content: [{ invariant }] }] = parse((await witnessReport(...proved))!);
  equal(entry_type, "invariant_set");
  deepEqual(invariant.location, { file_name: "test.c", line: 5, column: 3, function: "main" });
  const asserted = PROVED.replace("while (", `while (assert(${invariant.value}), `);
  equal((await reportOn(asserted))[0].verdict, "safe");
});

Deno.test("UNKNOWN has no witness", async () => {
  equal(await witnessReport(...open), undefined);
});
