// A C file that, built with the program, feeds it the inputs of a failing run.

import type { Check, Input } from "../program/program.ts";
import { readCell } from "../term/array_value.ts";
import type { Value } from "../term/term.ts";
import * as support from "./harness_support.ts";
import { cLiteral, commentText, cType, isIdentifier, shellWord } from "./literals.ts";
import { type Channel, recordReadings, type Repeat } from "./readings.ts";
import type { Counterexample } from "./replay.ts";

/** What a harness needs to know of the program's build. */
export interface HarnessOptions {
  /** Where the harness will be written. */
  readonly harnessPath: string;
  /** The program's source files and flags. */
  readonly compileArguments: readonly string[];
  /** Default: `clang`. */
  readonly compiler?: string;
  /** Default: `main`. */
  readonly entry?: string;
  readonly signal?: AbortSignal;
}

const LINE_WIDTH = 96;
const FOR_EVER = 2n ** 64n - 1n;

function typeOf({ variable, interpretation }: Input): string {
  return cType(variable.width, interpretation);
}

function literal({ variable, interpretation }: Input, value: Value = 0n): string {
  if (typeof value === "bigint") return cLiteral(value, variable.width, interpretation);
  const indices = [...value.cells.keys()].sort((a, b) => a < b ? -1 : 1);
  const cell = (at: bigint): string =>
    cLiteral(readCell(value, at), variable.width, interpretation);
  return list(indices.map((at) => `[${at}] = ${cell(at)}`));
}

/** An initialiser, on several lines if it is long. */
function list(items: readonly string[]): string {
  const lines = [""];
  for (const item of items.length > 0 ? items : ["0"]) {
    if (lines[lines.length - 1].length + item.length > LINE_WIDTH - 8) lines.push("");
    lines[lines.length - 1] += ` ${item},`;
  }
  return lines.length === 1 ? `{${lines[0].slice(1, -1)}}` : `{\n   ${lines.join("\n   ")}\n  }`;
}

/** `repeats` with neighbours that happen once made into one. */
function compacted(repeats: readonly Repeat[]): Repeat[] {
  const result: Repeat[] = [];
  for (const { values, times } of repeats) {
    const last = result.at(-1);
    if (times === 1n && last?.times === 1n) last.values.push(...values);
    else result.push({ values: [...values], times });
  }
  return result;
}

/** A function that returns the values of `channel` in turn. */
function reader(declarator: string, { input, repeats }: Channel): string {
  const type = typeOf(input);
  const head = `${type} ${declarator}(void)`;
  if (repeats.length === 0) return `${head} { return 0; }\n`;
  const table = compacted(repeats);
  const values = table.flatMap((repeat) => repeat.values.map((value) => literal(input, value)));
  const counts = table.map(({ values, times }) => `{${values.length}, ${times}u}`);
  return `${head} {
  static ${type} const values[] = ${list(values)};
  static const struct repeat repeats[] = ${list([...counts, "{0}"])};
  static struct cursor cursor = {repeats};
  return values[next(&cursor)];
}
`;
}

function firstValue({ input, repeats }: Channel): string {
  return literal(input, repeats[0]?.values[0]);
}

/** Calls `entry` before any `main` that the program may have. */
function caller(entry: string, parameters: readonly Channel[]): string {
  const types = parameters.map(({ input }) => typeOf(input)).join(", ") || "void";
  return `void ${entry}(${types});
__attribute__((weak)) int main(void) { return 0; }
__attribute__((constructor(65535))) static void enter(void) {
  ${entry}(${parameters.map(firstValue).join(", ")});
  leave("${entry} has returned");
}
`;
}

function heading(check: Check, command: readonly string[], complete: boolean): string {
  const { position: { file, line, column }, message } = check;
  const lines = [
    `Reproduces a bug that nobound found, at ${file}:${line}:${column}:`,
    `${message}. Build and run it with`,
    "",
    `  ${command.map(shellWord).join(" ")} -o reproduce && ./reproduce`,
    ...complete ? [] : ["", "The run is too long to record in full: each last value repeats."],
  ];
  return `/*\n${lines.map((text) => ` * ${commentText(text)}`.trimEnd()).join("\n")}\n */\n`;
}

/** The text of a harness for the run of `evidence`. Its first comment says how to build it. */
export async function writeHarness(
  evidence: Counterexample,
  options: HarnessOptions,
): Promise<string> {
  const { harnessPath, compileArguments, compiler = "clang", entry = "main" } = options;
  const check = evidence.program.checks[evidence.check];
  const { channels, complete } = await recordReadings(evidence, options.signal);
  for (const { repeats } of complete ? [] : channels) {
    if (repeats.length > 0) repeats[repeats.length - 1].times = FOR_EVER;
  }
  const from = (...sources: Input["source"][]): Channel[] =>
    channels.filter(({ input }) => sources.includes(input.source) && isIdentifier(input.name));
  const allocations = from("allocation")
    .filter(({ repeats }) => repeats.some(({ values }) => values.includes(1n)));
  const errorFunction = /\b(reach_error|__VERIFIER_error)\b/.exec(check.message)?.[1];
  const command = [
    compiler,
    ...["-g", "-w", "-fcommon", "-ffp-contract=off", ...support.sanitizerFlags(check.kind)],
    // The model rounds each operation, which the x87 does not.
    ...compileArguments.includes("-m32") ? ["-msse2", "-mfpmath=sse"] : [],
    ...errorFunction ? ["-finstrument-functions"] : [],
    ...allocations.length > 0 ? [support.WRAP_FLAG] : [],
    ...compileArguments,
    /^[-@]/.test(harnessPath) ? `./${harnessPath}` : harnessPath,
    "-lm",
  ];
  return [
    heading(check, command, complete),
    support.prelude(check.kind),
    support.VERIFIER_FUNCTIONS,
    errorFunction ? support.errorCallTrap(errorFunction) : "",
    support.floatTrap(check.kind),
    from("call").length + allocations.length > 0 ? support.CURSOR : "",
    ...from("call").map((channel) => reader(channel.input.name, channel)),
    ...allocations.map((channel) => `static ${reader("allocation_fails", channel)}`),
    allocations.length > 0 ? support.FAILING_ALLOCATORS : "",
    ...from("extern", "volatile").map((channel) =>
      `${typeOf(channel.input)} ${channel.input.name} = ${firstValue(channel)};\n`
    ),
    entry !== "main" && isIdentifier(entry) ? caller(entry, from("parameter")) : "",
  ].filter((part) => part !== "").join("\n");
}
