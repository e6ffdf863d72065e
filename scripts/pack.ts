// Builds a one-file executable for this kind of machine without any download: a shell script with
// the running Deno and the bundle behind it. Usage: pack.ts [FILE]

import { createHash } from "node:crypto";
import { dirname, join, resolve } from "node:path";
import { VERSION } from "../lib/api/version.ts";
import { RUNTIME_FLAGS } from "../lib/cli/runtime.ts";
import { bundle, ROOT } from "./bundle.ts";
import stub from "./stub.sh" with { type: "text" };

async function archive(): Promise<Uint8Array> {
  const folder = Deno.makeTempDirSync();
  try {
    await bundle(join(folder, "bundle"));
    Deno.copyFileSync(Deno.execPath(), join(folder, "deno"));
    // Deno goes last: the script takes it as the sign that everything is there.
    const args = ["-czf", "-", "-C", folder, "bundle", "deno"];
    const tar = await new Deno.Command("tar", { args, stderr: "inherit" }).output();
    if (!tar.success) throw new Error("tar failed");
    return tar.stdout;
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

const output = resolve(Deno.args[0] ?? join(ROOT, "dist/packed/nobound"));
const payload = await archive();
const digest = createHash("sha256").update(payload).digest("hex").slice(0, 12);
const script = stub
  .replace("@RELEASE@", `${VERSION}-${digest}`)
  .replace("@RUNTIME_FLAGS@", RUNTIME_FLAGS.join(" "))
  .replace("@ARCHIVE_LINE@", String(stub.split("\n").length));

Deno.mkdirSync(dirname(output), { recursive: true });
Deno.writeTextFileSync(output, script, { mode: 0o755 });
Deno.writeFileSync(output, payload, { append: true });
console.log(`${output}: ${Math.round(payload.length / 2 ** 20)} MB`);
