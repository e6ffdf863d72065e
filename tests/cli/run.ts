// Runs nobound and other programs as a user would.

import { dirname, join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname!, "../..");
export const LAUNCHER = join(ROOT, "nobound");

export const SAFE = "int main(void) { for (unsigned i = 0;; i++) assert(i % 8 < 8); }\n";
export const UNSAFE = "int nondet_int(void);\nint main(void) {\n  return nondet_int() + 1;\n}\n";

/** True, and beyond any solver: no two numbers multiply to the prime 2^127 - 1. */
export const HARD = `
typedef unsigned long long word;
word nondet_word(void);
int main(void) {
  unsigned __int128 prime = ((unsigned __int128)1 << 127) - 1;
  assert((unsigned __int128)nondet_word() * nondet_word() != prime);
}`;

type Settings = Deno.CommandOptions & { input?: string | Uint8Array };

export function start(program: string, args: string[], settings: Settings = {}) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  return new Deno.Command(program, { args, cwd: ROOT, ...pipes, ...settings }).spawn();
}

export async function finish(child: Deno.ChildProcess, input: string | Uint8Array = "") {
  const feeding = new Blob([input as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), feeding]);
  const decoder = new TextDecoder();
  return { code, bytes: stdout, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export function run(program: string, args: string[], settings: Settings = {}) {
  return finish(start(program, args, settings), settings.input);
}

export function nobound(args: string[], settings: Settings = {}) {
  return run(LAUNCHER, args, settings);
}

/** The object that `check --json` prints, and the exit code. */
export async function report(args: string[], settings: Settings = {}) {
  const { code, stdout, stderr } = await nobound(["--json", "--timeout=120", ...args], settings);
  if (stdout === "") throw new Error(`exit code ${code}: ${stderr}`);
  return { code, ...JSON.parse(stdout) };
}

/** A temporary folder with `files`, which is removed at the end of a `using` scope. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const cwd = Deno.realPathSync(Deno.makeTempDirSync());
  for (const [name, contents] of Object.entries(files)) {
    const path = join(cwd, name);
    Deno.mkdirSync(dirname(path), { recursive: true });
    if (typeof contents !== "string") Deno.writeFileSync(path, contents);
    else {Deno.writeTextFileSync(path, contents, {
        mode: contents.startsWith("#!") ? 0o755 : 0o644,
      });}
  }
  return {
    cwd,
    read: (name: string) => Deno.readTextFileSync(join(cwd, name)),
    list: () => [...Deno.readDirSync(cwd)].map(({ name }) => name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(cwd, { recursive: true }),
  };
}

export function utf16(text: string, littleEndian = true): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let at = 0; at < text.length; at++) {
    view.setUint16(2 * at, text.charCodeAt(at), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

export function latin1(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export async function until(condition: () => boolean): Promise<void> {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 3000) throw new Error("the condition never came true");
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
