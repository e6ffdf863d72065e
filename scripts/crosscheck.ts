// Checks nobound's evidence with other tools: each harness must fail natively at the reported line,
// and z3 must answer unsat to each obligation. Exits with 1 if any evidence is refuted.

import { parseArgs } from "node:util";
import { fileURLToPath } from "node:url";
import type { Report } from "../lib/report/json.ts";
import { execute } from "./execute.ts";

const USAGE =
  `usage: deno run --allow-all scripts/crosscheck.ts [--timeout SECONDS] [--jobs N] PATH...

A path is a C file, an SV-COMP task (.yml), or a folder of either. The limit (default 10) holds
for each of nobound, z3 and the native run.`;

const NOBOUND = fileURLToPath(new URL("../nobound", import.meta.url));

type Finding = readonly [status: "confirmed" | "unsolved" | "unconfirmed" | "REFUTED", why: string];

const { values: flags, positionals: paths } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { timeout: { type: "string", default: "10" }, jobs: { type: "string" } },
});
const seconds = Number(flags.timeout);

/** The tasks at `path`. A folder's C files count only if it has no task files. */
function tasksAt(path: string): string[] {
  if (!Deno.statSync(path).isDirectory) return [Deno.realPathSync(path)];
  const entries = [...Deno.readDirSync(path)].sort((a, b) => a.name < b.name ? -1 : 1);
  const pattern = entries.some(({ name }) => name.endsWith(".yml")) ? /\.yml$/ : /\.[ci]$/;
  return entries.filter(({ name, isDirectory }) => isDirectory || pattern.test(name))
    .flatMap(({ name }) => tasksAt(`${path}/${name}`));
}

async function checkCertificate(cwd: string): Promise<Finding> {
  const queries = (await Deno.readTextFile(`${cwd}/proof.smt2`)).match(/^\(check-sat\)/gm)!.length;
  const { stdout, timedOut } = await execute(["z3", "proof.smt2"], { cwd, seconds });
  const answers = stdout.split("\n").filter(Boolean);
  const wrong = answers.find((answer) => answer !== "unsat" && answer !== "unknown");
  if (wrong) return ["REFUTED", `z3 says ${wrong}`];
  const proved = answers.filter((answer) => answer === "unsat").length;
  if (proved === queries) return ["confirmed", `z3 says unsat to all ${queries} obligations`];
  return [
    "unconfirmed",
    `z3 ${timedOut ? "is out of time" : "gives up"} at ${proved} of ${queries}`,
  ];
}

async function checkHarness(cwd: string, report: Report & { verdict: "unsafe" }): Promise<Finding> {
  const harness = await Deno.readTextFile(`${cwd}/harness.c`);
  const [, build, program] = /^ \* {3}(.+) && (\S+)$/m.exec(harness)!;
  const built = await execute(["sh", "-c", build], { cwd });
  if (!built.success) {
    return ["REFUTED", `the harness does not build: ${built.stderr.trim().slice(0, 300)}`];
  }
  const ran = await execute([`${cwd}/${program}`], { cwd, seconds });
  const { line } = report.violation;
  if (!ran.success && new RegExp(`:${line}\\b`).test(ran.stderr)) {
    return ["confirmed", `the harness fails at line ${line}`];
  }
  if (report.uncontrolled.length > 0) {
    return ["unconfirmed", `no harness can set ${report.uncontrolled.join(", ")}`];
  }
  if (ran.timedOut) return ["unconfirmed", "the native run is out of time"];
  return [
    "REFUTED",
    `the harness does not fail at line ${line}: ${ran.stderr.trim().slice(0, 300)}`,
  ];
}

async function examine(task: string): Promise<Finding> {
  const cwd = await Deno.makeTempDir({ prefix: "nobound-crosscheck-" });
  try {
    const limits = ["--timeout", flags.timeout, ...flags.jobs ? ["--jobs", flags.jobs] : []];
    const evidence = ["--harness", "harness.c", "--certificate", "proof.smt2"];
    const checked = await execute([NOBOUND, "check", task, "--json", ...limits, ...evidence], {
      cwd,
      seconds: seconds + 60,
    });
    if (checked.code === 6) return ["REFUTED", checked.stderr.trim()];
    if (checked.code !== 0 && checked.code !== 10) return ["unsolved", `exit code ${checked.code}`];
    const report: Report = JSON.parse(checked.stdout);
    return await (report.verdict === "unsafe" ? checkHarness(cwd, report) : checkCertificate(cwd));
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

if (paths.length === 0 || !(seconds > 0)) {
  console.error(USAGE);
  Deno.exit(2);
}
const counts = { confirmed: 0, unconfirmed: 0, unsolved: 0, REFUTED: 0 };
for (const task of paths.flatMap(tasksAt)) {
  const [status, why] = await examine(task);
  counts[status]++;
  console.log(`${status.padEnd(11)} ${task}: ${why}`);
}
console.log(Object.entries(counts).map(([status, count]) => `${count} ${status}`).join(", "));
Deno.exitCode = Number(counts.REFUTED > 0);
