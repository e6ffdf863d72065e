import { dirname, join, relative } from "node:path";
import { filesIn, ROOT } from "../../scripts/bundle.ts";
import { deepEqual } from "../assert.ts";

/** Each folder of lib/ may import those before it. */
const LAYERS = ("support term checks llvm clang program encode sat circuit formats solver " +
  "evidence engines portfolio shape termination verify report harness api mod.ts cli").split(" ");

const LIB = join(ROOT, "lib");

const sources = new Map(
  filesIn(LIB).filter((file) => file.endsWith(".ts")).map((file) => [
    relative(LIB, file),
    Deno.readTextFileSync(file).replace(/\/\*\*.*?\*\/|^\s*\/\/[^\n]*/gms, ""),
  ]),
);

function importsOf(file: string, pattern: RegExp): string[] {
  return [...sources.get(file)!.matchAll(pattern)]
    .map(([, path]) => join(dirname(file), path)).filter((path) => sources.has(path));
}

const layerOf = (file: string) => LAYERS.indexOf(file.split("/")[0]);
const EVERY_IMPORT = /(?:from |import\(\s*|import )"(\.[^"]+)"/g;

Deno.test("every folder of lib has its place in the order", () => {
  deepEqual([...sources.keys()].filter((file) => layerOf(file) < 0), []);
});

Deno.test("imports point one way, and engines know nothing of C", () => {
  const wrong = [...sources.keys()].flatMap((file) =>
    importsOf(file, EVERY_IMPORT).filter((path) =>
      layerOf(path) > layerOf(file) ||
      /^engines\//.test(file) && /^(llvm|clang|program)\//.test(path)
    ).map((path) => `${file} imports ${path}`)
  );
  deepEqual(wrong, []);
});

Deno.test("no module needs itself in order to load", () => {
  const loadedFirst = /^(?:import|export) (?!type )[^;(=]*? from "(\.[^"]+)"/gm;
  const left = new Map([...sources.keys()].map((file) => [file, importsOf(file, loadedFirst)]));
  for (let size = Infinity; left.size < size;) {
    size = left.size;
    const needed = new Set([...left.values()].flat());
    for (const [file, needs] of left) {
      if (!needed.has(file) || !needs.some((path) => left.has(path))) left.delete(file);
    }
  }
  deepEqual([...left.keys()], []);
});

Deno.test("only lib/cli prints or exits", () => {
  const printing = /\bconsole\.\w+\(|\bDeno\.(exit|stdout|stderr)\b/;
  const wrong = [...sources].filter(([file, code]) =>
    !file.startsWith("cli/") && printing.test(code)
  );
  deepEqual(wrong.map(([file]) => file), []);
});
