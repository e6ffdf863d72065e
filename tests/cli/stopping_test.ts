import { equal, match } from "../assert.ts";
import {
  finish,
  folderWith,
  HARD,
  LAUNCHER,
  nobound,
  report,
  run,
  SAFE,
  start,
  until,
} from "./run.ts";

const STUCK_CLANG = "#!/bin/sh\necho $$ > pid.new && mv pid.new pid && exec sleep 600\n";

async function hasEnded(pid: string): Promise<void> {
  const state = () => new Deno.Command("cat", { args: [`/proc/${pid.trim()}/stat`] }).outputSync();
  await until(() => !/\) [^Z]/.test(new TextDecoder().decode(state().stdout)));
}

Deno.test("the timeout ends a search with UNKNOWN", async () => {
  const { code, verdict, reason } = await report(["-", "--timeout=1"], { input: HARD });
  equal(code, 5);
  equal(verdict, "unknown");
  match(reason, /time limit/);
});

Deno.test("the timeout ends a compiler that hangs", async () => {
  using folder = folderWith({ "a.c": SAFE, "clang": STUCK_CLANG });
  equal((await report(["a.c", "--clang=./clang", "--timeout=2"], folder)).code, 5);
  await hasEnded(folder.read("pid"));
});

Deno.test("the timeout ends the wait for an input that never comes", async () => {
  const child = start(LAUNCHER, ["solve", "-", "--timeout=0.2"]);
  const { code, stdout } = await child.output();
  await child.stdin.close();
  equal(code, 5);
  match(new TextDecoder().decode(stdout), /^UNKNOWN: the time limit/);
});

Deno.test("Ctrl-C ends nobound and its compiler, and leaves no file", async () => {
  using folder = folderWith({ "a.c": SAFE, "clang": STUCK_CLANG });
  const child = start(LAUNCHER, ["a.c", "--clang=./clang"], {
    ...folder,
    env: { TMPDIR: folder.cwd },
  });
  await until(() => folder.list().includes("pid"));
  child.kill("SIGINT");
  equal((await finish(child)).code, 130);
  await hasEnded(folder.read("pid"));
  equal(folder.list().join(" "), "a.c clang pid");
});

Deno.test("a long search shows its progress on a terminal, and logs it with --verbose", async () => {
  using folder = folderWith({ "a.c": HARD });
  const args = ["a.c", "--timeout=3", "--engine=bmc"];
  const spawn = ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", LAUNCHER, ...args];
  const [terminal, log] = await Promise.all([
    run("python3", spawn, { ...folder, env: { TERM: "xterm" } }),
    nobound([...args, "--verbose"], folder),
  ]);
  match(terminal.stdout, /working for \d+ s.*UNKNOWN/s);
  match(log.stderr, /^nobound: [\d.]+ s: the input is ready/);
});
