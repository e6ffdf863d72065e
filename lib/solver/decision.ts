// The answer to "can these formulas all hold?".

import type { Assignment, Term } from "../term/term.ts";

/** Values that satisfy them all, or some of them that already contradict each other. */
export type Decision =
  | { readonly model: Assignment; readonly core?: undefined }
  | { readonly core: readonly Term[]; readonly model?: undefined };
