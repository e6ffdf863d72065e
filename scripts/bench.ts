// The benchmark: `deno task bench --help`. Runs the checkout's launcher, one command at a time, and
// prints Markdown tables. Exits with 1 if a verdict contradicts the expected one or ABC's.

import { parseArgs } from "node:util";
import { findTasks } from "../lib/cli/batch/tasks.ts";
import { UsageError } from "../lib/support/errors.ts";
import { againstAbc } from "./bench/abc.ts";
import { cactusPlot } from "./bench/cactus.ts";
import { Bench } from "./bench/measure.ts";
import { buffers, frontEnd, latency, ownTasks, scaling, taskSet } from "./bench/sections.ts";

const SECTIONS = {
  scaling,
  latency,
  "front-end": frontEnd,
  buffers,
  tasks: taskSet,
  abc: againstAbc,
} satisfies Record<string, (bench: Bench) => Promise<void>>;

const USAGE = `Usage: deno task bench [OPTION...] [TASK OR FOLDER...]

Without tasks, runs every section on the benchmark's own programs. With tasks, runs the
sections tasks and abc on them.

  --only LIST        sections, of: ${Object.keys(SECTIONS).join(", ")}
  --timeout SECONDS  for each run (default 10)
  --every N          take every Nth task
  --plot FILE.svg    write a cactus plot of the sections tasks and abc
  --cpu              report processor time, not wall time (Linux); for a busy machine`;

function positive(flag: string, text: string): number {
  if (!(Number(text) > 0)) throw new UsageError(`--${flag} needs a positive number`);
  return Number(text);
}

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      only: { type: "string" },
      timeout: { type: "string", default: "10" },
      every: { type: "string", default: "1" },
      plot: { type: "string" },
      cpu: { type: "boolean", default: false },
      help: { type: "boolean" },
    },
  });
  if (values.help) {
    console.log(USAGE);
    return 0;
  }
  const names = values.only?.split(",") ??
    (positionals.length > 0 ? ["tasks", "abc"] : Object.keys(SECTIONS));
  const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown !== undefined) throw new UsageError(`there is no section "${unknown}"`);
  const every = positive("every", values.every);

  using bench = new Bench(positive("timeout", values.timeout), values.cpu);
  const tasks = positionals.length > 0 ? await findTasks(positionals) : ownTasks(bench);
  bench.tasks = tasks.filter((_, at) => at % every === 0);
  await bench.warmUp();
  for (const name of names) await SECTIONS[name as keyof typeof SECTIONS](bench);
  if (values.plot) Deno.writeTextFileSync(values.plot, cactusPlot(bench.series, bench.timeout));
  for (const fault of bench.faults) console.error(`bench: ${fault}`);
  return bench.faults.length > 0 ? 1 : 0;
}

try {
  Deno.exitCode = await main();
} catch (error) {
  const isMisuse = error instanceof UsageError ||
    (error instanceof TypeError && "code" in error && `${error.code}`.startsWith("ERR_PARSE_ARGS"));
  if (!isMisuse) throw error;
  console.error(`bench: ${error.message}\n\n${USAGE}`);
  Deno.exitCode = 1;
}
