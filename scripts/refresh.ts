// Gives the launcher a new bundle. Runs that are under way keep theirs: each bundle has its own
// folder, and the file .cache/current, dated when its build began, names the latest.

import { basename, join } from "node:path";
import { bundle, ROOT } from "./bundle.ts";

const KEPT_BUNDLES = 20;

const cache = join(ROOT, ".cache");
const began = new Date();
const folder = join(cache, `bundle-${began.getTime()}-${Deno.pid}`);
try {
  await bundle(folder);
} catch (error) {
  console.error(`nobound: ${(error as Error).message}`);
  Deno.removeSync(folder, { recursive: true });
  Deno.exit(1);
}

const pointer = join(folder, "current");
Deno.writeTextFileSync(pointer, `${basename(folder)}\n`);
Deno.utimeSync(pointer, began, began);
Deno.renameSync(pointer, join(cache, "current"));

const bundles = [...Deno.readDirSync(cache)].filter(({ name }) => name.startsWith("bundle-"));
for (const name of bundles.map(({ name }) => name).sort().slice(0, -KEPT_BUNDLES)) {
  // A concurrent refresh may have removed it first.
  await Deno.remove(join(cache, name), { recursive: true }).catch(() => {});
}
