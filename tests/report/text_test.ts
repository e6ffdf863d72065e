import { jsonOf, renderJson } from "../../lib/report/json.ts";
import { renderText } from "../../lib/report/text.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { checked } from "../evidence/programs.ts";

const SOURCE = `int main(void) {
  int start = nondet_int();
  __VERIFIER_assume(start == -2147483000);
  /* é \x1b[2J */ for (int x = start;; x--) {}
}`;
const bug = await checked("unsafe", SOURCE);
const sourceLine = (_: string, line: number) => SOURCE.split("\n")[line - 1];

Deno.test("a bug reads like a compiler's error, with a trace in the user's terms", () => {
  const text = renderText(bug, { sourceLine });
  const [first, source, caret] = text.split("\n");
  match(first, /^test\.c:4:\d+: error: .* \[overflow\]$/);
  equal(source.slice(caret.indexOf("^")), "--) {}");
  match(text, /line 2 +main +nondet_int\(\) = -2147483000/);
  match(text, /\.\.\. 6\d\d more iterations \.\.\./);
  match(text, /x = -2147483648\n/);
  match(text, /\nUNSAFE: overflow fails at test\.c:4:\d+ \(.+ s\)\n$/);
});

Deno.test("the source cannot send codes to the terminal", () => {
  ok(!renderText(bug, { sourceLine }).includes("\x1b"));
  ok(!renderText(bug, { sourceLine, color: true }).includes("\x1b[2J"));
});

Deno.test("JSON has the same bug and nothing but plain data", () => {
  const report = JSON.parse(renderJson(bug));
  deepEqual(report.violation, bug.violation);
  deepEqual(report.trace, bug.trace);
  equal(report.evidence, undefined);
  deepEqual(report, structuredClone(jsonOf(bug)));
});

Deno.test("a proof counts its checks and can show its invariants", async () => {
  const proof = await checked(
    "safe",
    `int main(void) { int level = 0;
    while (nondet_int()) level = level == 1000 ? 0 : level + 1;
    assert(level != 5000); }`,
  );
  const text = renderText(proof, { invariants: true, all: true });
  match(text, /SAFE: 2 checks proved/);
  match(text, /proved +3:\d+ +main +assert/);
  match(text, /test\.c:2:5: whenever this loop starts a round\n.*level/);
});
