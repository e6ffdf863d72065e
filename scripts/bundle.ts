// Bundles nobound into one folder of JavaScript that needs no package. The launcher and both
// executables run this bundle. Usage: bundle.ts FOLDER

import "cadical-wasm";
import "yaml";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout. */
export const ROOT: string = resolve(import.meta.dirname!, "..");

/** The packages that end up in the bundle. Importing them above is what fetches them. */
const PACKAGES: readonly string[] = ["cadical-wasm", "yaml"];

/** How the sources name a worker's module, and a file of a package. */
const WORKER = /new URL\(\s*"([^"]+)\.ts",\s*import\.meta\.url,?\s*\)/g;
const PACKAGE_FILE = /import\.meta\.resolve\("([^"]+)"\)/g;

/** Deno reads all that a literal `import()` could load, at the start of each thread. */
const LAZY_IMPORT = /\bimport\(("[^"]+")\)/g;

/** The solver's test for Node. Merely making it loads Deno's Node layer: 30 ms in each thread. */
const NODE_TEST = /(ENVIRONMENT_IS_NODE =) globalThis\.process.*;/;

/** The files in `folder` and below. */
export function filesIn(folder: string): string[] {
  return [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesIn(join(folder, name)) : join(folder, name)
  ).sort();
}

/** Runs Deno in the checkout; throws what it printed if it fails. */
export async function deno(...args: string[]): Promise<string> {
  const output = await new Deno.Command(Deno.execPath(), { args, cwd: ROOT }).output();
  const text = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes)).join(
    "",
  );
  if (!output.success) throw new Error(`deno ${args[0]} failed:\n${text}`);
  return text;
}

function workerModules(): string[] {
  const modules = filesIn(join(ROOT, "lib")).filter((file) => file.endsWith(".ts")).flatMap((
    file,
  ) =>
    [...Deno.readTextFileSync(file).matchAll(WORKER)]
      .map(([, path]) => join(dirname(file), `${path}.ts`))
  );
  return [...new Set(modules)];
}

function licences(): string {
  return PACKAGES.map((name) => {
    const text = Deno.readTextFileSync(new URL("../LICENSE", import.meta.resolve(name)));
    return `== ${name}\n\n${text}\n`;
  }).join("");
}

/** Replaces the contents of `folder` by the bundle, which starts from main.js. */
export async function bundle(folder: string): Promise<void> {
  const entries = [join(ROOT, "main.ts"), ...workerModules()];
  if (new Set(entries.map((entry) => basename(entry))).size < entries.length) {
    throw new Error("two workers have the same file name");
  }

  // Entries side by side come out side by side, and every chunk then finds them under one path.
  Deno.mkdirSync(join(ROOT, ".cache"), { recursive: true });
  const stubs = Deno.makeTempDirSync({ dir: join(ROOT, ".cache"), prefix: "entries-" });
  try {
    for (const entry of entries) {
      const path = `../..${entry.slice(ROOT.length).replaceAll("\\", "/")}`;
      Deno.writeTextFileSync(join(stubs, basename(entry)), `import ${JSON.stringify(path)};\n`);
    }
    Deno.mkdirSync(folder, { recursive: true });
    for (const file of filesIn(folder)) Deno.removeSync(file);
    // For Deno as the platform, every chunk would import node:module, which takes 30 ms to load.
    const flags = ["--quiet", "--code-splitting", "--platform=browser", "--external=node:*"];
    await deno("bundle", ...flags, "--outdir", folder, ...filesIn(stubs));
  } finally {
    Deno.removeSync(stubs, { recursive: true });
  }

  const beside = (name: string): string => `new URL("./${basename(name)}", import.meta.url)`;
  for (const file of filesIn(folder)) {
    const code = Deno.readTextFileSync(file)
      .replace(WORKER, (_, path) => beside(`${path}.js`))
      .replace(PACKAGE_FILE, (_, specifier) => {
        const source = fileURLToPath(import.meta.resolve(specifier));
        Deno.copyFileSync(source, join(folder, basename(specifier)));
        return `${beside(specifier)}.href`;
      })
      .replace(LAZY_IMPORT, "import(String($1))")
      .replace(NODE_TEST, "$1 false;");
    Deno.writeTextFileSync(file, code);
  }
  Deno.writeTextFileSync(join(folder, "THIRD-PARTY-LICENSES.txt"), licences());
}

if (import.meta.main) await bundle(resolve(Deno.args[0]));
