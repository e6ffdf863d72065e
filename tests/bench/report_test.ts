import { cactusPlot } from "../../scripts/bench/cactus.ts";
import { Bench } from "../../scripts/bench/measure.ts";
import { summaryCells } from "../../scripts/bench/table.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";

Deno.test("a summary counts the time of solved tasks only, and the memory of all", () => {
  const results = ([["safe", 1, 50], ["unsafe", 2, 60], ["unknown", 10, 700]] as const)
    .map(([verdict, seconds, megabytes]) => ({
      verdict,
      seconds,
      megabytes,
      isLate: false,
      code: 0,
      stdout: "",
    }));
  deepEqual(summaryCells(results), ["2 of 3", "1.50 s", "3.00 s", "700 MB"]);
});

Deno.test("a cactus plot rises from the fastest task to the limit, and escapes its labels", () => {
  const plot = cactusPlot(new Map([["a<b", [10, 0.01, 1]], ["none", []]]), 10);
  match(plot, /<polyline points="249,352 435,131 620,20"/);
  match(plot, />a&#60;b: 3</);
  ok(!plot.includes("NaN"));
});

Deno.test("a measurement has the command's exit code and output", async () => {
  using bench = new Bench(30, false);
  const { code, stdout } = await bench.run("sh", ["-c", "echo measured; exit 3"]);
  equal(code, 3);
  equal(stdout, "measured\n");
});
