// Terms live in one table for each thread, which a long-running caller must not fill.

import { forgetTerms, termCount } from "../term/table.ts";

const MOST_KEPT_TERMS = 100_000;

let running: number = 0;

/** Runs `job`, whose result holds no terms, and frees the table once no job is using it. */
export async function freeingTerms<T>(job: () => Promise<T>): Promise<T> {
  running++;
  try {
    return await job();
  } finally {
    if (--running === 0 && termCount() > MOST_KEPT_TERMS) forgetTerms();
  }
}
