// Decides which calls are inlined. A recursive function is not. A cycle that passes a call through
// a pointer is usually no recursion at all, just callbacks of one type; so at the first capacity
// levels it is inlined a few times over, and going round once more exceeds the capacity.

import type { FunctionSymbol } from "../../../llvm/module.ts";
import { InputError } from "../../../support/errors.ts";
import { components } from "../../../support/graph.ts";
import type { CallGraph } from "./call_graph.ts";
import { calleeKey } from "./survey.ts";

/** The most LLVM instructions that a program may have once its calls are inlined. */
const INLINED_LIMIT = 3_000_000;
/** The most that it may have with cycles through pointers inlined. */
const OPTIMISTIC_LIMIT = 100_000;
/** By capacity level, how many calls through pointers may nest within such cycles. */
const NESTINGS: readonly number[] = [2, 3];

export interface Inlining {
  /** The functions that become routines. */
  readonly recursive: ReadonlySet<FunctionSymbol>;
  /** The functions that are inlined though they are on a cycle. */
  readonly cyclic: ReadonlySet<FunctionSymbol>;
  /** How many calls of those through pointers may nest. */
  readonly nesting: number;
}

type Callees = ReadonlyMap<FunctionSymbol, readonly { symbol: FunctionSymbol; isNamed: boolean }[]>;

function onCycles(callees: Callees, namedOnly: boolean): Set<FunctionSymbol> {
  const successors = (caller: FunctionSymbol): FunctionSymbol[] =>
    callees.get(caller)!.filter(({ isNamed }) => isNamed || !namedOnly).map(({ symbol }) => symbol);
  return new Set(
    components(callees.keys(), successors).flatMap(({ members, cyclic }) => cyclic ? members : []),
  );
}

function inlinedSize(
  calls: CallGraph,
  callees: Callees,
  roots: readonly FunctionSymbol[],
  plan: Inlining,
): number {
  const { recursive, cyclic, nesting } = plan;
  let sizes = new Map<FunctionSymbol, number>();
  const sameLevel = (caller: FunctionSymbol): FunctionSymbol[] =>
    callees.get(caller)!.filter(({ symbol, isNamed }) =>
      !recursive.has(symbol) && (isNamed || !cyclic.has(symbol))
    )
      .map(({ symbol }) => symbol);
  const order = components(callees.keys(), sameLevel).flatMap(({ members }) => members);
  for (let left = 0; left <= nesting; left++) {
    const deeper = sizes;
    sizes = new Map();
    for (const caller of order) {
      const size = callees.get(caller)!.reduce((sum, { symbol, isNamed }) => {
        const known = isNamed || !cyclic.has(symbol) ? sizes : deeper;
        return sum + (recursive.has(symbol) ? 0 : known.get(symbol) ?? 0);
      }, calls.surveys.get(caller)!.size);
      sizes.set(caller, size);
    }
  }
  return [...new Set([...roots, ...recursive])].reduce(
    (sum, symbol) => sum + sizes.get(symbol)!,
    0,
  );
}

/** Throws an `InputError` if the program would be too large. */
export function planInlining(
  calls: CallGraph,
  roots: readonly FunctionSymbol[],
  capacity: number,
): Inlining {
  const callees: Callees = new Map([...calls.surveys].map(([caller, survey]) => [
    caller,
    survey.calls.flatMap((call) => {
      const isNamed = calls.functionAt(calleeKey(call)) !== undefined;
      return calls.targetsOf(call).filter(({ blocks }) => blocks.length > 0).map((symbol) => ({
        symbol,
        isNamed,
      }));
    }),
  ]));
  const recursive = onCycles(callees, false),
    byName = recursive.size > 0 ? onCycles(callees, true) : recursive;
  if (byName.size < recursive.size && capacity < NESTINGS.length) {
    const plan = {
      recursive: byName,
      cyclic: recursive.difference(byName),
      nesting: NESTINGS[capacity],
    };
    if (inlinedSize(calls, callees, roots, plan) <= OPTIMISTIC_LIMIT) return plan;
  }
  const plan = { recursive, cyclic: new Set<FunctionSymbol>(), nesting: 0 };
  const size = inlinedSize(calls, callees, roots, plan);
  if (size <= INLINED_LIMIT) return plan;
  throw new InputError(
    `the program has ${size.toLocaleString("en")} instructions after inlining; the limit is ` +
      `${INLINED_LIMIT.toLocaleString("en")}. Check its parts with --function`,
  );
}
