// The entry to the readers: unpacks and decodes a file, and tells its format by its content.

import { InputError } from "../support/errors.ts";
import { MAX_INPUT_BYTES } from "../support/files.ts";
import { sliceOver, type Task } from "../support/task.ts";
import { decodeText, utf16Encoding, withoutMark } from "../support/text.ts";
import { parseAiger } from "./aiger/parse.ts";
import { aigerProblem } from "./aiger/problem.ts";
import { parseDimspec } from "./dimspec/parse.ts";
import { dimspecProblem } from "./dimspec/problem.ts";
import type { Problem } from "./problem.ts";

export type { Problem };

/** How files start that people give to `solve` by mistake, and what to tell them. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [
    /^BZh\d|^\xfd7zXZ|^\x28\xb5\x2f\xfd|^PK\cC\cD/,
    "is compressed, but not by gzip; unpack it first",
  ],
  [/^\s*; ModuleID|^BC\xc0\xde/, "is LLVM IR; give it to `nobound check`"],
  [
    /^\s*(#\s*(include|define|if|pragma|\d)|\/[/*]|(int|void|extern|typedef|static|struct|unsigned|class|using|namespace|template)\b)/,
    "looks like C or C++ source; `nobound check` reads C, `nobound solve` DimSpec and AIGER",
  ],
  [/^(\s*;.*\n)*\s*\((set-|declare-|define-)/, "is SMT-LIB; `solve` reads DimSpec and AIGER"],
  [/^(\s*;.*\n)*\s*\d+ sort /, "is BTOR2; `solve` reads DimSpec and AIGER"],
];

/** Reads DimSpec or AIGER, gzipped or not. `name` is for messages. Throws `InputError`. */
export function* readProblem(file: Uint8Array, name: string): Task<Problem> {
  const unpacked = file[0] === 0x1f && file[1] === 0x8b ? gunzip(file, name) : file;
  if (unpacked.length > MAX_INPUT_BYTES) throw tooLarge(name);
  const bytes = asAscii(unpacked);
  const head = String.fromCharCode(...bytes.subarray(0, 4096));
  if (/^\s*a[ai]g\s/.test(head)) return yield* aigerProblem(parseAiger(bytes, name));
  const other = OTHER_FORMATS.find(([start]) => start.test(head));
  if (other) throw new InputError(`${name}: the file ${other[1]}`);
  const formula = parseDimspec(bytes, name);
  if (sliceOver()) yield;
  return yield* dimspecProblem(formula);
}

function gunzip(bytes: Uint8Array, name: string): Uint8Array {
  // Loading a built-in module takes longer than solving a small file, so only gzip pays for it.
  const { gunzipSync } = process.getBuiltinModule("node:zlib");
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_INPUT_BYTES, chunkSize: 2 ** 20 });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(name);
    throw new InputError(`${name}: the gzip data is damaged or cut off`);
  }
}

function tooLarge(name: string): InputError {
  return new InputError(`${name}: larger than the limit of ${MAX_INPUT_BYTES / 2 ** 20} MiB`);
}

/** The parsers work on bytes, so only UTF-16 needs decoding: comments may hold anything. */
function asAscii(bytes: Uint8Array): Uint8Array {
  return utf16Encoding(bytes) ? new TextEncoder().encode(decodeText(bytes)) : withoutMark(bytes);
}
