// Files and flags from compile_commands.json. The file is data: its commands are never run, and
// only the flags listed here, which change what the code means, reach clang.

import { InputError } from "../support/errors.ts";
import { readText, statOf } from "../support/files.ts";
import { basename, dirname, extname, resolve, shorten } from "../support/path.ts";
import { PATH_FLAG } from "./compile.ts";

/** A C file of the project and how its build compiles it. */
export interface CompileCommand {
  readonly file: string;
  readonly flags: readonly string[];
}

/** Flags whose value may be the next word, and how each is spelt with its value attached. */
const WITH_VALUE: ReadonlyMap<string, string> = new Map([
  ...["-I", "-D", "-U", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"]
    .map((flag): [string, string] => [flag, flag]),
  ["--sysroot", "--sysroot="],
  ["-target", "--target="],
  ["--target", "--target="],
]);

/** Flags that are dropped together with the next word. */
const PASSES_ON = /^(-X\w+|-mllvm|-o|-M[FTQJ]|-include-pch|-isystem-after|--config|-x)$/;

const MEANINGFUL = new RegExp(
  "^(" + [
    "-[DU]\\w.*",
    "-std=[\\w:]+|-ansi|-trigraphs",
    "--target=[\\w.-]+",
    "-m(16|32|64|thumb|arm|big-endian|little-endian|(no-)?ms-bitfields|long-double-\\d+)",
    "-m(cpu|arch|abi|mcu|fpu|float-abi|double)=[\\w.+-]+",
    "-f(no-)?((un)?signed-char|short-enums|short-wchar|wrapv|common|gnu89-inline|ms-extensions)",
    "-fpack-struct(=\\d+)?",
  ].join("|") + ")$",
  "s",
);

/** The words of a POSIX shell command, with nothing expanded. */
export function splitCommand(command: string): string[] {
  // Windows paths are full of backslashes; there, only a quote can be escaped.
  const escape = Deno.build.os === "windows" ? /\\(")/g : /\\(.)/gs;
  const unquote = (part: string): string => {
    if (part[0] === "'") return part.slice(1, -1);
    if (part[0] === '"') return part.slice(1, -1).replace(/\\([\\"$`])/g, "$1");
    return part.replace(escape, "$1");
  };
  const part = /'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\]+/gs;
  const words = command.match(new RegExp(`(?:${part.source})+`, "gs")) ?? [];
  return words.map((word) => word.replace(part, unquote));
}

/** The target in a cross compiler's name, such as `arm-none-eabi-gcc`. */
function targetOf(words: readonly string[]): string[] {
  const compiler = basename(words.find((word) => !/(^|[\\/])s?ccache$/.test(word)) ?? "");
  const target = /^([\w.-]+?)-(gcc|cc|clang)(-[\d.]+)?(\.exe)?$/.exec(compiler)?.[1];
  if (!target) return [];
  // GCC for bare-metal ARM packs enums by default, and clang does not.
  return [`--target=${target}`, ...target === "arm-none-eabi" ? ["-fshort-enums"] : []];
}

/** The flags among `words`, a command run in `directory`, that change the meaning of the code. */
export function meaningfulFlags(words: readonly string[], directory: string): string[] {
  const flags = targetOf(words);
  for (let at = 1; at < words.length; at++) {
    if (PASSES_ON.test(words[at])) {
      at++;
      continue;
    }
    const prefix = WITH_VALUE.get(words[at]);
    const flag = prefix ? prefix + (words[++at] ?? "") : words[at];
    const [, option, path] = PATH_FLAG.exec(flag) ?? [];
    if (option) flags.push(option + pathFrom(directory, path, option));
    // A release build's NDEBUG would remove the very assertions that are to be checked.
    else if (MEANINGFUL.test(flag) && !/^-DNDEBUG(=|$)/.test(flag)) flags.push(flag);
  }
  return flags;
}

/** The value `path` of `option`, as seen from our working directory rather than `directory`. */
function pathFrom(directory: string, path: string, option: string): string {
  const local = shorten(resolve(directory, path));
  // A forced header that is not in the directory is looked for like any other.
  const searched = /^-i(nclude|macros)/.test(option) && !statOf(local);
  // Nothing may be read as the rest of another flag, or as a file of more flags.
  return (searched ? path : local).replace(/^[-@=]/, "./$&");
}

/** The words of a command, with each `@file` replaced by the words in that file. */
async function expandResponses(words: readonly string[], directory: string): Promise<string[]> {
  const expanded = words.map(async (word) =>
    word[0] === "@" ? splitCommand(await readText(resolve(directory, word.slice(1)))) : word
  );
  return (await Promise.all(expanded)).flat();
}

/** The C files of the database at `path`, or in that folder; the first command for each counts. */
export async function readDatabase(path: string): Promise<CompileCommand[]> {
  const name = statOf(path)?.isDirectory ? resolve(path, "compile_commands.json") : path;
  const text = await readText(name);
  let entries: unknown;
  try {
    entries = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${name}: ${(error as Error).message}`);
  }
  if (!Array.isArray(entries)) throw new InputError(`${name}: expected a list of commands`);

  const commands = new Map<string, CompileCommand>();
  for (const [index, entry] of entries.entries()) {
    const { directory = ".", file: source, command, arguments: listed } = entry ?? {};
    const words: unknown = listed ?? (typeof command === "string" && splitCommand(command));
    if (!Array.isArray(words) || [source, directory, ...words].some((s) => typeof s !== "string")) {
      throw new InputError(
        `${name}: entry ${index + 1} needs "file", and "command" or "arguments"`,
      );
    }
    const folder = resolve(dirname(name), directory);
    const file = shorten(resolve(folder, source));
    if (extname(file) !== ".c" || commands.has(file)) continue;
    const flags = meaningfulFlags(await expandResponses(words, folder), folder);
    commands.set(file, { file, flags });
  }
  if (commands.size === 0) throw new InputError(`${name} lists no C file`);
  return [...commands.values()];
}
