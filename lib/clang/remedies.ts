// Clang's first attempt at a file is not always the build's program: headers are missing, it does not
// know the processor, GCC has preprocessed the file, or a text needs adapting. Each has a remedy, in
// the form of flags or texts for another attempt.

import type { Assumption } from "../support/assumption.ts";
import { readBytes } from "../support/files.ts";
import { resolve } from "../support/path.ts";
import { type Attempt, ownHeaders, type Unit } from "./compile.ts";
import { needsAdapting } from "./dialect.ts";
import { headerFolder, isBuiltInHeader } from "./headers.ts";
import type { Adapted } from "./source/adapter.ts";

/** GCC has these types built in, and so its C library headers do not define them. */
const GCC_TYPES: ReadonlyMap<string, string> = new Map([
  ["_Float32", "float"],
  ["_Float32x", "double"],
  ["_Float64", "double"],
  ["_Float64x", "long double"],
  ["_Float128", "__float128"],
]);

/** Flags for the processor that change no type, so that clang can do without them. */
const ONLY_MACROS = /^-m(?!abi|double|long-double|(no-)?ms-|x?\d\d$|\w+-endian)/;

/** Collects what gets one file through clang. Disposing of it removes its own files. */
export class Remedies {
  readonly #groups: Map<string, readonly string[]> = new Map();
  readonly #dropped: Set<string> = new Set();
  readonly #adapted: Map<string, Adapted> = new Map();
  /** What stands in for each file that was adapted, as last handed to clang. */
  readonly #copies: Map<string, Uint8Array> = new Map();
  #errors: string = "";
  #progress: number = 0;
  #scratch: string | undefined;

  constructor(readonly original: Unit) {}

  /** The unit for the next attempt. */
  get unit(): Unit {
    const { name, flags } = this.original, bytes = this.#copies.get(name);
    const kept = flags.filter((flag) => !this.#dropped.has(flag));
    return { ...this.original, flags: kept, ...bytes && { bytes, isAdapted: true } };
  }

  /** The flags to add in the next attempt. */
  get flags(): string[] {
    return [...this.#groups.values()].flat();
  }

  get assumptions(): Assumption[] {
    // The toolchain's own headers are no more the user's than those of the system.
    const folders = this.original.dialect?.headerFolders ?? [];
    const own = [...this.#adapted].filter(([path]) => !folders.some((at) => path.startsWith(at)));
    return [
      ...[...this.#dropped].map((flag) => ({
        text: `No macro that ${flag} defines matters: this clang does not know the flag.`,
      })),
      ...own.flatMap(([, { assumptions }]) => assumptions),
    ];
  }

  /** What is likely to be behind errors that have no remedy. */
  get cause(): string | undefined {
    return [...this.#adapted.values()].find(({ cause }) => cause)?.cause;
  }

  /** Adds what `attempt` shows to be needed. Returns whether there is anything new to try. */
  async learn(attempt: Attempt): Promise<boolean> {
    const count = (): number => this.#groups.size + this.#dropped.size + this.#progress;
    const known = count(), { errors = "" } = attempt;
    this.#missingHeaders(errors);
    this.#gccDialect(errors);
    this.#unknownProcessor(errors);
    await this.#adaptTexts(attempt);
    return count() > known;
  }

  [Symbol.dispose](): void {
    if (this.#scratch) Deno.removeSync(this.#scratch, { recursive: true });
    this.#scratch = undefined;
  }

  #missingHeaders(errors: string): void {
    // The error is not fatal if a file of that name lies beside the source.
    const missing = [...errors.matchAll(/error: '(.+)' file not found/g)].map(([, name]) => name);
    // A C library lacks its own internal headers when it is installed for another machine only.
    const unusable = missing.some((name) => /^(bits|gnu|asm)\//.test(name));
    if (unusable) this.#groups.set("no system headers", ["-nostdlibinc"]);
    const toolchainFolders = this.original.dialect?.headerFolders ?? [];
    const toolchain = missing.length > 0 ? toolchainFolders : [];
    const isWanted = unusable || missing.some(isBuiltInHeader) || toolchain.length > 0;
    if (isWanted && !this.#groups.has("built-in headers")) {
      // Ours come first: they have no assembly, and an `assert` that nobound recognises.
      this.#groups.set("built-in headers", [`-idirafter${headerFolder()}`]);
    }
    if (toolchain.length > 0 && !missing.every(isBuiltInHeader)) {
      this.#groups.set("toolchain", toolchain.map((folder) => `-idirafter${folder}`));
    }
    // The toolchain's headers may need more of each other than ours have.
    if (
      this.#groups.has("toolchain") && missing.length === 0 &&
      toolchainFolders.some((path) => errors.includes(path))
    ) {
      this.#groups.set("built-in headers", []).set("built-in headers last", [
        `-idirafter${headerFolder()}`,
      ]);
    }
  }

  #gccDialect(errors: string): void {
    // Only the language `c` has macros.
    const define = (macro: string): unknown => this.#groups.set(macro, ["-xc", `-D${macro}`]);
    for (const [name] of errors.matchAll(/\b_Float\w+/g)) {
      if (GCC_TYPES.has(name)) define(`${name}=${GCC_TYPES.get(name)}`);
    }
    if (errors.includes("'__malloc__' attribute takes no")) define("__malloc__(...)=__malloc__");
  }

  #unknownProcessor(errors: string): void {
    // These errors have no place in a file.
    const quoted = errors.match(/^([\w.-]+: )?error: .*/gm)?.join().match(/(?<=')[^' ]+(?=')/g) ??
      [];
    const flags = this.original.flags.filter((flag) => ONLY_MACROS.test(flag));
    const named = (parts: (flag: string) => string[]): string[] =>
      flags.filter((flag) => parts(flag).some((part) => [...quoted].includes(part)));
    const exact = named((flag) => [flag, flag.replace(/.*=/, "")]);
    for (const flag of exact.length > 0 ? exact : named((flag) => [flag.replace(/=.*/, "=")])) {
      this.#dropped.add(flag);
    }
  }

  async #adaptTexts({ headers, errors }: Attempt): Promise<void> {
    const { name, language, bytes, flags, dialect } = this.original;
    if (language !== "c" && language !== "cpp-output") return;
    this.#errors += errors ?? "";
    const setting = {
      dialect: dialect ?? {},
      triple: flags.findLast((flag) => flag.startsWith("--target="))?.replace(/.*=/, "") ?? "",
      errors: this.#errors,
    };
    for (const path of new Set([name, ...ownHeaders(headers)])) {
      if (this.#adapted.has(path) && !errors) continue;
      const text = path === name ? bytes : await readBytes(path);
      if (!this.#errors && !needsAdapting(text, dialect)) continue;
      const adapted = (await import("./source/adapter.ts")).adapt(path, text, setting);
      this.#adapted.set(path, adapted);
      if (adapted.bytes) this.#replace(path, adapted.bytes);
    }
  }

  #replace(path: string, bytes: Uint8Array): void {
    const earlier = this.#copies.get(path);
    if (earlier?.length === bytes.length && earlier.every((byte, at) => byte === bytes[at])) return;
    this.#copies.set(path, bytes);
    this.#progress++;
    if (path === this.original.name) return;
    this.#scratch ??= Deno.makeTempDirSync({ prefix: "nobound-" });
    const copy = `${this.#scratch}/${this.#progress}`;
    Deno.writeFileSync(copy, bytes);
    this.#groups.set(path, [
      "-Xclang",
      "-remap-file",
      "-Xclang",
      `${resolve(Deno.cwd(), path)};${copy}`,
    ]);
  }
}
