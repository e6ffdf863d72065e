// Tests nobound on csmith's programs, which have no inputs: asserting that the checksum is the
// native one must be safe, and asserting that it is not must be unsafe.

import { execute } from "../execute.ts";
import type { Campaign } from "./campaign.ts";
import { prepare } from "./judge.ts";
import { SANITIZERS } from "./native.ts";

const HEADERS = "-I/usr/include/csmith";

/** Stands in for csmith's runtime, with a checksum that needs no table. */
const RUNTIME = `#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#define STATIC static
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define FUNC_NAME(name) safe_##name
#include <float.h>
#include <math.h>
#include "safe_math.h"
static uint32_t checksum;
#define transparent_crc(value, ...) mix(value)
static void mix(uint64_t value) { checksum = checksum * 31 + (uint32_t)(value ^ value >> 32); }
#define platform_main_begin()
#define platform_main_end(...)
#define crc32_gentab()
#define main compute`;

const ONLY_SCALARS: readonly string[] = ["arrays", "pointers", "structs", "unions", "volatiles"]
  .map((feature) => `--no-${feature}`);

/** The checksum of a native run; `undefined` if the run is long or meets undefined behaviour. */
async function nativeChecksum(source: string, campaign: Campaign): Promise<string | undefined> {
  const { clang, folder: cwd } = campaign.options;
  const main = 'int main(void) { compute(); printf("%uu", checksum); }\n';
  await Deno.writeTextFile(`${cwd}/csmith.c`, source + main);
  const flags = ["-w", HEADERS, `-fsanitize=${SANITIZERS}`, "-fsanitize-trap=all"];
  const built = await execute([clang, ...flags, "csmith.c", "-o", "csmith"], { cwd });
  if (!built.success) throw new Error(`the native build failed:\n${built.stderr}`);
  const ran = await execute(["sh", "-c", "ulimit -t 1; exec ./csmith"], { cwd });
  return ran.success ? ran.stdout : undefined;
}

/** Tests the program of `seed`, with csmith's default features or with scalars only. */
export async function testCsmith(
  seed: number,
  scalarsOnly: boolean,
  campaign: Campaign,
): Promise<void> {
  const { clang, folder: cwd } = campaign.options;
  const flags = ["--no-argc", "--max-funcs", "3", ...scalarsOnly ? ONLY_SCALARS : []];
  const made = await execute(["csmith", "--seed", `${seed}`, ...flags], { cwd });
  const program = `${made.stdout.replace('#include "csmith.h"', () => RUNTIME)}#undef main\n`;
  const checksum = await nativeChecksum(program, campaign);
  if (checksum === undefined) return void campaign.skipped++;
  campaign.programs++;
  campaign.unsafe++;
  const source = `${program}void same(void) { compute(); assert(checksum == ${checksum}); }
void different(void) { compute(); assert(checksum != ${checksum}); }\n`;
  const from = await prepare(source, "same", clang, [HEADERS]);
  const lastLine = source.split("\n").length - 1;
  const disagreement = await campaign.examine(from("same"), new Set()) ??
    await campaign.examine(from("different"), new Set([lastLine]));
  if (disagreement) await campaign.record(`csmith_${seed}`, source, disagreement);
}
