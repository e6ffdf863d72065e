// Finds the tasks of a batch in files and folders.

import { isTaskFile, readTask, supportedProperty } from "../../api/plan.ts";
import { InputError, UsageError } from "../../support/errors.ts";
import { readText, statOf } from "../../support/files.ts";
import { extname, resolve } from "../../support/path.ts";

/** One run of `check`. */
export interface BatchTask {
  /** A program, or an SV-COMP task definition. */
  readonly task: string;
  /** The property file. */
  readonly property?: string;
  readonly expected?: "safe" | "unsafe";
}

const PROGRAM_EXTENSIONS: readonly string[] = [".c", ".i", ".ll", ".bc"];

/** The same for every way to name one file. */
function canonical(path: string): string {
  return statOf(path) ? Deno.realPathSync(path) : path;
}

/** Tells tasks apart, however their paths are spelt. */
export function keyOf({ task, property }: BatchTask): string {
  return JSON.stringify([canonical(task), property && canonical(property)]);
}

/** In the same order on every machine, so that shards agree. */
async function filesIn(folder: string): Promise<string[]> {
  const found: string[] = [];
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    const path = resolve(folder, name);
    if (name.startsWith(".")) continue;
    if (isDirectory) found.push(...await filesIn(path));
    else if (PROGRAM_EXTENSIONS.includes(extname(name))) found.push(path);
    else if (isTaskFile(name) && (await readText(path)).includes("input_files")) found.push(path);
  }
  return found.sort();
}

/** A task for each property that nobound checks, or only for `wanted`; and the programs named. */
async function tasksOf(path: string, wanted?: string): Promise<[BatchTask[], readonly string[]]> {
  try {
    const { files, properties } = await readTask(path);
    const tasks: BatchTask[] = [];
    const specification = wanted && (await supportedProperty(wanted))?.specification;
    for (const { file, expected } of properties) {
      const property = await supportedProperty(file);
      if (property && (!wanted || property.specification === specification)) {
        tasks.push({ task: path, property: file, expected });
      }
    }
    return [tasks, files];
  } catch (error) {
    // Checking it will record the cause as this task's result.
    if (error instanceof InputError || error instanceof UsageError) return [[{ task: path }], []];
    throw error;
  }
}

/** The tasks under `paths`. A program that a task definition names is not a task of its own. */
export async function findTasks(paths: readonly string[], property?: string): Promise<BatchTask[]> {
  const files: string[] = [];
  for (const path of paths) {
    const info = statOf(path);
    if (!info) throw new UsageError(`cannot read ${path}: No such file or directory`);
    files.push(...info.isDirectory ? await filesIn(path) : [path]);
  }
  const tasks: BatchTask[] = [];
  const claimed = new Set<string>();
  for (const path of files.filter(isTaskFile)) {
    const [own, programs] = await tasksOf(path, property);
    tasks.push(...own);
    for (const program of programs) claimed.add(canonical(program));
  }
  for (const path of files) {
    if (!isTaskFile(path) && !claimed.has(canonical(path))) tasks.push({ task: path, property });
  }
  return [...new Map(tasks.map((task) => [keyOf(task), task])).values()];
}
