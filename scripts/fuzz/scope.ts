// What generated code may use at one place in a program.

import type { Random } from "../../lib/support/random.ts";
import type { Code } from "./tree.ts";

/** The kinds of program. The last two add to the first. */
export const FEATURES = ["scalar", "memory", "float"] as const;
export type Feature = typeof FEATURES[number];

/** Something that can be read and assigned, such as `x` or `table[i % 3]`. */
export interface Place {
  readonly float?: boolean;
  readonly code: (scope: Scope) => Code;
}

export interface Scope {
  readonly random: Random;
  readonly feature: Feature;
  /** The chance that an operation is left free to go wrong. */
  readonly risk: number;
  readonly places: readonly Place[];
  /** Loop counters: read, but never assigned, so that loops end. */
  readonly counters: readonly string[];
  /** Each makes a call, which stands only at the top of an assignment. */
  readonly calls: readonly ((scope: Scope) => Code)[];
  /** Statements that leave the enclosing constructs, such as `break;`. */
  readonly exits: readonly string[];
  /** How often this place can run; `Infinity` where inputs are not allowed. */
  readonly repeats: number;
  /** By what factor the number of runs may still grow. */
  readonly budget: { runs: number };
  /** A number for names that is not used yet. */
  readonly serial: () => number;
}

export const INTEGER_TYPES: readonly string[] = [
  ...["signed char", "unsigned char", "char", "short", "unsigned short"],
  ...["int", "int", "int", "unsigned", "unsigned", "long", "unsigned long long"],
];

/** Whether an input with `choices` values fits the budget here; if so, it is charged. */
export function afford({ budget, repeats }: Scope, choices: number): boolean {
  const factor = choices ** repeats;
  if (factor > budget.runs) return false;
  budget.runs /= factor;
  return true;
}

/** Calls one of `options`, each with a chance in proportion to its weight. */
export function choose(random: Random, options: readonly (readonly [number, () => Code])[]): Code {
  let roll = random.below(options.reduce((sum, [weight]) => sum + weight, 0));
  return options.find(([weight]) => (roll -= weight) < 0)![1]();
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
