// Real results for the tests of the report files.

import { compileProgram } from "../../lib/api/compile.ts";
import type { CheckOptions } from "../../lib/api/options.ts";
import { linkProgram } from "../../lib/api/program.ts";
import type { RunInfo } from "../../lib/report/run.ts";
import { verify } from "../../lib/verify/verify.ts";

/** Two bugs and a proved check, with text that markup would misread. */
export const BUGGY = `#include <assert.h>
int nondet_int(void);
// </script><img src=x onerror="document.title='broken'"> ]]> &amp;
int main(void) {
  int total = 0;
  for (int round = 0; round < 2; round++) total += 5;
  /* é */ int divisor = nondet_int( /* ) */ );
  if (divisor == -7) assert(total != 10 && "<b>{0}");
  return total / divisor;
}
`;

export const PROVED = `#include <assert.h>
int nondet_int(void);
int main(void) {
  int level = 0;
  while (nondet_int()) level = level == 1000000 ? 0 : level + 1;
  assert(level <= 1000000);
}
`;

export const OPEN = `#include <assert.h>
int sensor(void);
int main(void) {
  assert(sensor() < 5);
}
`;

export async function reportOn(contents: string, name = "test.c", options: CheckOptions = {}) {
  const { lowerAt } = await linkProgram(await compileProgram({ files: [{ name, contents }] }));
  const signal = new AbortController().signal;
  const result = await verify(lowerAt, { engine: "auto", jobs: 1, ...options, signal });
  const source = (file: string) => file === name ? contents : undefined;
  const run: RunInfo = { version: "1.2.3", files: [name], source, dataModel: "LP64" };
  return [result, run] as const;
}
