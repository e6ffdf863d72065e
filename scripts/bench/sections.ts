// The sections that time `nobound check`.

import { basename } from "node:path";
import { findClang } from "../../lib/clang/find.ts";
import type { BatchTask } from "../../lib/cli/batch/tasks.ts";
import { type Bench, isSolved, type Measurement, type Result } from "./measure.ts";
import { FAMILIES, longProgram, longSwitch, ringBuffer, TRIVIAL } from "./programs.ts";
import * as table from "./table.ts";

type Family = (size: number, broken: boolean) => string;

const SIZES: readonly number[] = [1, 10];
const LATENCY_RUNS = 15;

function taskOf(
  bench: Bench,
  name: string,
  family: Family,
  size: number,
  broken: boolean,
): BatchTask {
  const expected = broken ? "unsafe" : "safe";
  return { task: bench.write(`${name}-${size}-${expected}.c`, family(size, broken)), expected };
}

/** Every family at every size, safe and broken. */
export function ownTasks(bench: Bench): BatchTask[] {
  return Object.entries(FAMILIES).flatMap(([name, family]) =>
    SIZES.flatMap((size) =>
      [false, true].map((broken) => taskOf(bench, name, family, size, broken))
    )
  );
}

async function growth(
  bench: Bench,
  title: string,
  families: Record<string, Family>,
): Promise<void> {
  table.printHeader(
    title,
    "program",
    "size 1",
    "size 10",
    "time ratio",
    "peak memory",
    "memory ratio",
  );
  for (const [name, family] of Object.entries(families)) {
    for (const broken of [false, true]) {
      const small = await bench.check(taskOf(bench, name, family, SIZES[0], broken));
      const large = await bench.check(taskOf(bench, name, family, SIZES[1], broken));
      table.printRow(
        `${name}, ${broken ? "unsafe" : "safe"}`,
        table.resultText(small),
        table.resultText(large),
        isSolved(small) && isSolved(large) ? table.ratioText(large.seconds, small.seconds) : "-",
        table.memoryText(large.megabytes),
        table.ratioText(large.megabytes, small.megabytes),
      );
    }
  }
}

export function scaling(bench: Bench): Promise<void> {
  return growth(bench, "Scalable programs", FAMILIES);
}

export function buffers(bench: Bench): Promise<void> {
  return growth(bench, "Buffers of 64 and 640 bytes", { "ring-buffer": ringBuffer });
}

/** Clang alone, writing IR with debug information as nobound has it do. */
function clangOn(bench: Bench, file: string): Promise<Measurement> {
  return bench.run(findClang(), ["-S", "-emit-llvm", "-g", "-O0", "-o", `${file}.ll`, file]);
}

/** A trivial program against the floor: an empty Deno program plus clang's own run. */
export async function latency(bench: Bench): Promise<void> {
  const task = bench.write("trivial.c", TRIVIAL), empty = bench.write("empty.js", "");
  const commands = [
    () => bench.run(Deno.execPath(), ["run", "--no-config", empty]),
    () => clangOn(bench, task),
    () => bench.check({ task, expected: "safe" }),
  ];
  // Taking turns spreads any other load on the machine over all three.
  const times: number[][] = commands.map(() => []);
  for (let run = 0; run < LATENCY_RUNS; run++) {
    for (const [at, command] of commands.entries()) times[at].push((await command()).seconds);
  }
  const [deno, clang, nobound] = times.map(table.median);
  const title = `Latency, median of ${LATENCY_RUNS} runs`;
  table.printHeader(title, "empty Deno", "clang", "nobound", "ratio to the floor");
  table.printRow(
    ...[deno, clang, nobound].map(table.secondsText),
    table.ratioText(nobound, deno + clang),
  );
}

export async function frontEnd(bench: Bench): Promise<void> {
  table.printHeader("Front end", "program", "clang", "nobound", "beyond clang", "peak memory");
  const programs = {
    "5,000 lines": longProgram(5_000),
    "50,000 lines": longProgram(50_000),
    "switch of 1,000 cases": longSwitch(1_000),
    "switch of 10,000 cases": longSwitch(10_000),
  };
  for (const [name, text] of Object.entries(programs)) {
    const task = bench.write("long.c", text);
    const clang = await clangOn(bench, task),
      result = await bench.check({ task, expected: "safe" });
    table.printRow(
      name,
      table.secondsText(clang.seconds),
      table.resultText(result),
      isSolved(result) ? table.secondsText(result.seconds - clang.seconds) : "-",
      table.memoryText(result.megabytes),
    );
  }
}

/** A task's file, and its property if it has one. */
export function labelOf({ task, property }: BatchTask): string {
  return property ? `${basename(task)} ${basename(property, ".prp")}` : basename(task);
}

export async function taskSet(bench: Bench): Promise<void> {
  table.printHeader("Tasks", "task", "verdict", "time", "peak memory");
  const results: Result[] = [];
  for (const task of bench.tasks) {
    const result = await bench.check(task), { verdict, seconds, megabytes } = result;
    results.push(result);
    table.printRow(labelOf(task), verdict, table.secondsText(seconds), table.memoryText(megabytes));
  }
  table.printHeader(`Tasks in ${bench.timeout} s each`, ...table.SUMMARY_COLUMNS);
  table.printRow(...table.summaryCells(results));
  bench.series.set("nobound check", table.solvedTimes(results));
}
