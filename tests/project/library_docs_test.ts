import { MODELLED_IN_C } from "../../lib/clang/models.ts";
import { MASK_MODELS } from "../../lib/program/translate/instructions/masks.ts";
import { LOCK_MODELS } from "../../lib/program/translate/library/locks.ts";
import { MODELS } from "../../lib/program/translate/library/table.ts";
import { THREAD_MODELS } from "../../lib/program/translate/library/threads.ts";
import { deepEqual } from "../assert.ts";

/** Intrinsics, and the other names that C libraries give the same functions. */
const INTERNAL = /^(_|llvm\.|klee_|nobound_|reach_error$|assert$)|(64|_unlocked)$/;
const CONCURRENT = new Set(
  [LOCK_MODELS, THREAD_MODELS, MASK_MODELS].flat().flatMap(([names]) => names.split(/\s+/)),
);

Deno.test("the C model lists the library functions that are modelled, and no others", () => {
  const page = Deno.readTextFileSync(new URL("../../docs/c-model.md", import.meta.url));
  const section = page.split("## The C library")[1].split("\n## ")[0];
  const listed = [...section.matchAll(/^- [^`:]+:\s+`([^`]+)`/gm)]
    .flatMap(([, names]) => names.split(/\s+/));
  const modelled = [...MODELS.keys(), ...MODELLED_IN_C].filter((name) =>
    !INTERNAL.test(name) && !CONCURRENT.has(name)
  );
  deepEqual(listed.sort(), modelled.sort());
});
