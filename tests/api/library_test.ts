import { check, emit, InputError, type Progress } from "../../lib/mod.ts";
import { equal, ok, rejects } from "../assert.ts";
import { HARD, SAFE } from "../cli/run.ts";

const program = (contents: string) => ({ files: [{ name: "a.c", contents }] });

Deno.test("a caller sees progress and can abort the search from it", async () => {
  const controller = new AbortController();
  const seen: Progress[] = [];
  const onProgress = (progress: Progress) => {
    seen.push(progress);
    controller.abort();
  };
  const report = await check({ ...program(HARD), signal: controller.signal, onProgress });
  equal(report.verdict, "unknown");
  ok(seen[0].engine.length > 0);
});

Deno.test("a signal that has fired makes check unknown and emit reject", async () => {
  const options = { ...program(SAFE), signal: AbortSignal.abort() };
  equal((await check(options)).verdict, "unknown");
  await rejects(emit(options), { name: "AbortError" });
});

Deno.test("a program that does not compile rejects with an InputError", async () => {
  await rejects(check(program("int main( {")), InputError);
});
