import { join } from "node:path";
import { findClang } from "../../lib/clang/find.ts";
import { RUNTIME_FLAGS } from "../../lib/cli/runtime.ts";
import { deepEqual, equal, match, ok } from "../assert.ts";
import { folderWith, ROOT, run, SAFE, UNSAFE } from "../cli/run.ts";

/** Needs the built-in headers, the library models and the solver. */
const THOROUGH = `#include <nobound.h>
#include <string.h>
int main(void) {
  char text[] = {nondet_char(), nondet_char(), 0};
  assert(strlen(text) < 3);
}`;

/** Runs the command in its own folder. Like sshd it sets SHELL: without it, parallel runs nothing. */
const LOCAL_SSH = `#!/bin/sh
shift
[ "$1" = -- ] && shift
export SHELL=/bin/sh
cd "\${0%/*}" && exec $SHELL -c "$*"
`;

async function succeed(program: string, args: string[], settings: Deno.CommandOptions = {}) {
  const { code, stdout, stderr } = await run(program, args, settings);
  equal(code, 0, stdout + stderr);
  return stdout;
}

/** Proves and refutes at the same time, with nothing in the environment but clang on the PATH. */
async function worksAlone(executable: string, env: Record<string, string> = {}) {
  using folder = folderWith({ "safe.c": THOROUGH, "unsafe.c": UNSAFE });
  Deno.symlinkSync(findClang(), `${folder.cwd}/clang`);
  const settings = {
    ...folder,
    clearEnv: true,
    env: { PATH: folder.cwd, TMPDIR: folder.cwd, ...env },
  };
  // A network namespace of its own has no network; only root may make one.
  const offline = (await run("unshare", ["--net", "true"])).code === 0;
  const [program, ...prefix] = offline ? ["/usr/bin/unshare", "--net", executable] : [executable];
  const lines = [["safe.c"], ["unsafe.c"], ["batch", "safe.c"]];
  const runs = await Promise.all(lines.map((args) => run(program, [...prefix, ...args], settings)));
  deepEqual(runs.map(({ code }) => code), [0, 10, 0], runs.map(({ stderr }) => stderr).join(""));
}

Deno.test("the packed file is all that a machine needs", async (test) => {
  using folder = folderWith({ "tasks/a.c": SAFE, "tasks/b.c": UNSAFE });
  const executable = `${folder.cwd}/nobound`;
  await succeed(Deno.execPath(), ["task", "pack", executable]);

  await test.step("without a home", () => worksAlone(executable));

  const env = { HOME: `${folder.cwd}/home` };
  await test.step("concurrent first runs leave one copy in the cache", async () => {
    await worksAlone(executable, env);
    const entries = [...Deno.readDirSync(`${env.HOME}/.cache/nobound`)];
    equal(entries.filter(({ name, isDirectory }) => isDirectory && /^\d/.test(name)).length, 1);
  });

  await test.step("GNU parallel ships it by the documented recipe", async () => {
    const recipe = /^parallel .*?[^\\]$/ms.exec(Deno.readTextFileSync(`${ROOT}/docs/ci.md`))![0];
    using host = folderWith({ "ssh": LOCAL_SSH });
    Deno.writeTextFileSync(`${folder.cwd}/hosts`, `1/${host.cwd}/ssh worker\n`);
    const bare = { clearEnv: true, env: { ...env, PATH: Deno.env.get("PATH")! } };
    const { code, stderr } = await run("bash", ["-c", recipe], { ...folder, ...bare });
    equal(code, 1, stderr);
    const records = folder.read("results.jsonl").trim().split("\n").map((line) => JSON.parse(line));
    deepEqual(records.map(({ task, verdict }) => `${task} ${verdict}`), [
      "tasks/a.c safe",
      "tasks/b.c unsafe",
    ]);
  });
});

Deno.test("deno compile embeds the workers and the solver, and no package", async () => {
  using folder = folderWith();
  // With Deno itself in place of the runtime that would be downloaded, the output does not run.
  const env = { DENORT_BIN: Deno.execPath(), NO_COLOR: "1" };
  const args = ["task", "compile", "--output", `${folder.cwd}/nobound`];
  const listing = await succeed(Deno.execPath(), args, { env });
  for (const name of [" main.js", " job_worker.js", " worker.js", " cadical.wasm", "LICENSES"]) {
    ok(listing.includes(name), `${name} is not in\n${listing}`);
  }
  ok(!/node_modules|\.ts\b/.test(listing), listing);
  match(listing, /models-\w+\.js|check-\w+\.js|chunk-\w+\.js/);
});

async function installGlobally(source: string, prefix: string) {
  await succeed("npm", ["install", "--global", "--prefix", prefix, "--offline", source], {
    cwd: prefix,
  });
  await worksAlone(`${prefix}/bin/nobound`);
}

Deno.test("npm installs a working command from a tarball", async () => {
  using folder = folderWith();
  await succeed("npm", ["pack", "--pack-destination", folder.cwd]);
  await installGlobally(`./${folder.list()[0]}`, folder.cwd);
});

Deno.test("npm installs a working command from a git URL", async () => {
  using folder = folderWith();
  const repository = `${folder.cwd}/repository.git`;
  await succeed("git", ["init", "--quiet", "--bare", repository]);
  const git = [
    "--git-dir",
    repository,
    "--work-tree",
    ROOT,
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@localhost",
  ];
  await succeed("git", [...git, "add", "--all"]);
  await succeed("git", [...git, "commit", "--quiet", "--message", "The working tree"]);
  await installGlobally(`git+file://${repository}`, folder.cwd);
});

Deno.test("the launcher starts Deno with the flags of the other forms", () => {
  const settings = Deno.readTextFileSync(join(ROOT, "nobound")).match(/^flags=.*/gm).join(" ");
  deepEqual(settings.match(/--[^ "]+/g), RUNTIME_FLAGS);
});
