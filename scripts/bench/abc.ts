// Our IC3 beside ABC's `pdr`, each on one thread, on the AIGER that nobound emits for each task.

import { join } from "node:path";
import { type Bench, isSolved, operandsOf, type Result } from "./measure.ts";
import { labelOf } from "./sections.ts";
import * as table from "./table.ts";

const MODEL = "model.aig";
const OURS = "nobound ic3", THEIRS = "ABC pdr";

async function findAbc(bench: Bench): Promise<string | undefined> {
  for (const name of ["berkeley-abc", "abc", "yosys-abc"]) {
    try {
      if ((await bench.run(name, ["-c", "quit"])).code === 0) return name;
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  return undefined;
}

async function pdr(bench: Bench, abc: string): Promise<Result> {
  const script = `read ${MODEL}; pdr -T ${Math.ceil(bench.timeout)}`;
  const run = await bench.run(abc, ["-c", script], bench.folder);
  // ABC looks at its limit rarely; a late answer counts no more than ours would.
  if (run.isLate) return { ...run, verdict: "unknown" };
  if (run.stdout.includes("Property proved")) return { ...run, verdict: "safe" };
  return { ...run, verdict: run.stdout.includes("was asserted in frame") ? "unsafe" : "unknown" };
}

export async function againstAbc(bench: Bench): Promise<void> {
  const abc = await findAbc(bench);
  if (!abc) return console.error("bench: no ABC on the PATH (on Debian: berkeley-abc); skipped");
  table.printHeader("IC3 on AIGER", "task", OURS, THEIRS);
  const model = join(bench.folder, MODEL), pairs: [Result, Result][] = [];
  for (const task of bench.tasks) {
    const emitted = await bench.nobound("emit", "--format=aiger", "-o", model, ...operandsOf(task));
    if (emitted.code !== 0) {
      table.printRow(labelOf(task), "not emitted", "not emitted");
      continue;
    }
    const ours = await bench.decide("solve", "--engine=ic3", "--jobs=1", model);
    const theirs = await pdr(bench, abc);
    const differ = isSolved(ours) && isSolved(theirs) && ours.verdict !== theirs.verdict;
    if (differ || ours.verdict === "error") {
      bench.faults.push(`${task.task}: ${OURS} says ${ours.verdict}, ${THEIRS} ${theirs.verdict}`);
    }
    pairs.push([ours, theirs]);
    table.printRow(labelOf(task), table.resultText(ours), table.resultText(theirs));
  }

  const hard = pairs.filter((pair) =>
    pair.every(isSolved) && pair.some(({ seconds }) => seconds > 1)
  );
  const onHard = [0, 1].map((side) => table.sum(hard.map((pair) => pair[side].seconds)));
  const hardColumn = `total on the ${hard.length} that both solve and either needs 1 s for`;
  const title = `IC3 on AIGER in ${bench.timeout} s each`;
  table.printHeader(title, "tool", ...table.SUMMARY_COLUMNS, hardColumn, "ratio to ABC");
  [OURS, THEIRS].forEach((name, side) => {
    const results = pairs.map((pair) => pair[side]);
    const ratio = table.ratioText(onHard[side], onHard[1]);
    table.printRow(name, ...table.summaryCells(results), table.secondsText(onHard[side]), ratio);
    bench.series.set(`${name} (AIGER)`, table.solvedTimes(results));
  });
}
