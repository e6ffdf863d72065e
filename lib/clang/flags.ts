// The flags that make clang write IR which still has every bug of the source in it.

import type { CheckKind } from "../program/program.ts";

/** Clang folds constants and drops signs even at -O0, so these checks must be its own. */
const SANITIZERS: Partial<Record<CheckKind, string>> = {
  "overflow": "signed-integer-overflow,shift",
  "div-by-zero": "integer-divide-by-zero",
  "shift": "shift",
  "bounds": "array-bounds",
  "unsigned-overflow": "unsigned-integer-overflow",
};

/** The flags that lowering relies on, for a run with these `checks`. */
export function loweringFlags(checks: ReadonlySet<CheckKind>): string[] {
  const sanitizers = [...checks].flatMap((kind) => SANITIZERS[kind] ?? []);
  return [
    "-O0",
    "-g",
    "-ffp-contract=off",
    ...sanitizers.map((names) => `-fsanitize=${names}`),
    "-fsanitize-trap=all",
  ];
}
