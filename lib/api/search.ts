// The defaults of a search.

import type { VerifyOptions } from "../verify/options.ts";
import type { SearchOptions } from "./options.ts";

/** `options` with nothing left open. */
export function withDefaults<T extends SearchOptions>(options: T): T & VerifyOptions {
  return {
    startedAt: performance.now(),
    ...options,
    engine: options.engine ?? "auto",
    jobs: options.jobs ?? navigator.hardwareConcurrency,
  };
}
