// Builds a native one-file executable from the bundle with `deno compile`, which downloads the
// target's runtime. Usage: compile.ts [[--target] TARGET] [--output FILE]

import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { RUNTIME_FLAGS } from "../lib/cli/runtime.ts";
import { bundle, deno, filesIn, ROOT } from "./bundle.ts";

const TARGETS: readonly string[] = ["unknown-linux-gnu", "apple-darwin", "pc-windows-msvc"]
  .flatMap((system) => [`x86_64-${system}`, `aarch64-${system}`]);

const { values, positionals } = parseArgs({
  args: Deno.args,
  options: { target: { type: "string" }, output: { type: "string" } },
  allowPositionals: true,
});
const target = values.target ?? positionals[0] ?? Deno.build.target;
if (!TARGETS.includes(target)) {
  console.error(`unknown target ${target}; there are:\n  ${TARGETS.join("\n  ")}`);
  Deno.exit(1);
}

// Outside the checkout, no package.json or node_modules can find its way into the executable.
const folder = Deno.makeTempDirSync({ prefix: "nobound-" });
try {
  await bundle(folder);
  console.log(
    await deno(
      "compile",
      ...["--no-config", "--no-check", "--no-remote", "--no-npm", ...RUNTIME_FLAGS],
      ...filesIn(folder).flatMap((file) => ["--include", file]),
      ...["--target", target, "--output", resolve(values.output ?? join(ROOT, "dist/nobound"))],
      join(folder, "main.js"),
    ),
  );
} finally {
  Deno.removeSync(folder, { recursive: true });
}
