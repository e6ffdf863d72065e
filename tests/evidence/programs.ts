// C text to programs and results, on this thread.

import { compileProgram } from "../../lib/api/compile.ts";
import type { CheckOptions } from "../../lib/api/options.ts";
import { linkProgram } from "../../lib/api/program.ts";
import { limited } from "../../lib/verify/clock.ts";
import type { Result } from "../../lib/verify/result.ts";
import { verify } from "../../lib/verify/verify.ts";
import { equal } from "../assert.ts";

/** `body` after the usual declarations. Its first line is line 1. */
export function withDeclarations(body: string) {
  return `#include <assert.h>
#include <math.h>
#include <stdlib.h>
int nondet_int(void); unsigned nondet_uint(void); float nondet_float(void);
void __VERIFIER_assume(int);
#line 1
${body}\n`;
}

export async function lowered(body: string, options: CheckOptions = {}) {
  const files = [{ name: "test.c", contents: withDeclarations(body) }];
  return (await linkProgram(await compileProgram({ ...options, files }))).lowerAt;
}

/** The result for `body`, which must have this `verdict`. */
export async function checked<V extends Result["verdict"]>(
  verdict: V,
  body: string,
  options: CheckOptions & { milliseconds?: number } = {},
) {
  const lowerAt = await lowered(body, options);
  const result = await limited(
    options.signal,
    options.milliseconds ?? 60_000,
    (signal) => verify(lowerAt, { engine: "auto", jobs: 1, ...options, signal }),
  );
  equal(result.verdict, verdict, "reason" in result ? result.reason : undefined);
  return result as Extract<Result, { verdict: V }>;
}
