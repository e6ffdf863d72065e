// From the command line to a command. Everything that only some runs need is loaded on demand.

import { compileProgram } from "../api/compile.ts";
import type { ProgramOptions, Source } from "../api/options.ts";
import { bytesOf, nameOf } from "../api/plan.ts";
import { VERSION } from "../api/version.ts";
import { UsageError } from "../support/errors.ts";
import { readStream, statOf } from "../support/files.ts";
import { dirname } from "../support/path.ts";
import { type Invocation, parseArguments } from "./arguments.ts";
import { RESULT_FILES } from "./options.ts";
import { EXIT, exitWith, failure, note, type Output } from "./output.ts";
import { supervise } from "./supervise.ts";

const STDIN = "<stdin>";

async function sourceOf(operand: string): Promise<Source> {
  if (!["-", "/dev/stdin", "/dev/fd/0"].includes(operand)) return operand;
  return { name: STDIN, contents: await readStream(Deno.stdin.readable, STDIN) };
}

async function programOptions(
  { flags, operands, compilerFlags }: Invocation,
): Promise<ProgramOptions> {
  return {
    files: await Promise.all([...new Set(operands)].map(sourceOf)),
    project: flags.project,
    exclude: flags.exclude,
    compilerFlags,
    clang: flags.clang,
    target: flags.target,
    dataModel: flags["data-model"],
    function: flags.function,
    checks: flags.checks,
    addChecks: flags["add-checks"],
    skipChecks: flags["skip-checks"],
    propertyFile: flags["property-file"],
    undefinedFunctions: flags["undefined-functions"],
    mallocSucceeds: flags["malloc-succeeds"],
  };
}

/** Finds a slip in the name of a result file before the search rather than after it. */
function checkResultFiles({ flags, operands }: Invocation): void {
  const inputs = operands.filter((path) => statOf(path)?.isFile);
  for (const name of RESULT_FILES) {
    const path = flags[name];
    if (path === undefined || path.startsWith("/dev/")) continue;
    const info = statOf(path);
    if (info?.isDirectory) throw new UsageError(`--${name} ${path}: that is a folder`);
    if (!statOf(dirname(path))?.isDirectory) {
      throw new UsageError(`--${name} ${path}: there is no folder ${dirname(path)}`);
    }
    if (
      info?.isFile && inputs.some((input) => Deno.realPathSync(input) === Deno.realPathSync(path))
    ) {
      throw new UsageError(`--${name} ${path} would overwrite an input`);
    }
  }
}

/** The text that a flag such as --help asks for. */
async function information({ command, named, flags }: Invocation): Promise<string | undefined> {
  if (flags.help) return (await import("./help.ts")).helpText(named ? command : undefined);
  if (flags.version) return `nobound ${VERSION}\n`;
  if (flags["print-header"]) return (await import("../clang/headers.ts")).HARNESS_HEADER;
  return flags.completions &&
    (await import("./completions.ts")).completionScript(flags.completions);
}

async function dispatch(args: readonly string[]): Promise<Output> {
  const invocation = parseArguments(args);
  const { command, flags, operands } = invocation;
  const stdout = await information(invocation);
  if (stdout !== undefined) return { code: EXIT.safe, stdout };
  if (operands.length === 0 && flags.project === undefined) {
    throw new UsageError("no input; try nobound check FILE.c, or nobound --help");
  }
  checkResultFiles(invocation);
  if (!flags.quiet) invocation.notes.forEach(note);

  switch (command) {
    case "check":
    case "emit":
      return await supervise(command, invocation, async (signal) => {
        return await compileProgram({
          ...await programOptions(invocation),
          jobs: flags.jobs,
          signal,
        });
      });
    case "solve":
      if (operands.length > 1) throw new UsageError("solve takes one file");
      return await supervise(command, invocation, async () => {
        const source = await sourceOf(operands[0]);
        return { name: nameOf(source), contents: await bytesOf(source) };
      });
    case "batch":
      return await (await import("./batch/batch.ts")).runBatch(invocation);
  }
}

/** Runs the command that `args` name, and exits. */
export async function main(args: readonly string[]): Promise<never> {
  // Deno's own exit codes for a stray error, and for running out of work, mean other things here.
  Deno.exitCode = EXIT.bug;
  addEventListener("error", ({ error }) => exitWith(failure(error)));
  addEventListener("unhandledrejection", ({ reason }) => exitWith(failure(reason)));
  exitWith(await dispatch(args).catch(failure));
}
