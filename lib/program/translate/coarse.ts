// A first, coarse model of a large program whose errors depend on a few global variables, as the
// rules about a driver's locks do. Functions that cannot reach an error or write those variables are
// cut before anything is inlined, and memory holds anything. It has every run of the program, so a
// proof holds; where it fails, it asks for the exact model. This is localisation (Kurshan, 1994).

import type { FunctionSymbol, Instruction, Module, Operand } from "../../llvm/module.ts";
import { POINTER } from "../../llvm/types.ts";
import { components } from "../../support/graph.ts";
import { SIMPLIFYING } from "../../support/tuning.ts";
import { FALSE } from "../../term/build.ts";
import { orderFrom } from "../flow/order.ts";
import type { Node, Registry } from "../graph.ts";
import { askToTolerate, mayTolerate } from "../memory/rewrite/tolerance.ts";
import type { LowerOptions } from "../options.ts";
import { isMemoryStep, type Step, variableSetBy } from "../steps.ts";
import { CallGraph } from "./survey/call_graph.ts";
import { isScalar } from "./survey/survey.ts";

/** With these, code runs that no call in the program leads to. */
const OTHER_ENTRIES = /^(pthread_create|thrd_create|atexit|_*(sig)?setjmp|llvm\.global_[cd]tors)$/;

/** What a call of a function can do, through all that it calls. */
interface Effects {
  readonly size: number;
  readonly fails: boolean;
  readonly written: ReadonlySet<string>;
}

/** The global variables that `symbol` loads, or stores to, by name. */
function globalsIn({ blocks }: FunctionSymbol, access: "load" | "store"): string[] {
  return blocks.flatMap((block) =>
    block.flatMap(({ opcode, operands }) => {
      const pointer = opcode === access ? operands.at(-1)! : undefined;
      return pointer?.kind === "global" ? pointer.key : [];
    })
  );
}

type Callees = ReadonlyMap<FunctionSymbol, readonly FunctionSymbol[]>;

function effectsOf(
  calls: CallGraph,
  callees: Callees,
  errors: readonly string[],
): Map<FunctionSymbol, Effects> {
  const effects = new Map<FunctionSymbol, Effects>();
  for (const { members } of components(callees.keys(), (caller) => callees.get(caller)!)) {
    const inner = members.flatMap((caller) => callees.get(caller)!).flatMap((callee) =>
      effects.get(callee) ?? []
    );
    const written = new Set(members.flatMap((member) => globalsIn(member, "store")));
    for (const callee of new Set(inner)) callee.written.forEach((key) => written.add(key));
    const size = [...members.map((member) => calls.surveys.get(member)!), ...inner].reduce(
      (sum, { size }) => sum + size,
      0,
    );
    const fails = members.some(({ name }) => errors.includes(name)) ||
      inner.some(({ fails }) => fails);
    for (const member of members) effects.set(member, { size, fails, written });
  }
  return effects;
}

/** The globals that are read nearest to the calls of error functions. */
function watchedGlobals(callees: Callees, errors: readonly string[]): Set<string> {
  const watched = new Set<string>(),
    near = new Set(callees.keys().filter(({ name }) => errors.includes(name)));
  for (const symbol of near) {
    const read = errors.includes(symbol.name) ? [] : globalsIn(symbol, "load");
    for (const key of read) watched.add(key);
    if (read.length > 0) continue;
    for (const [caller, all] of callees) if (all.includes(symbol)) near.add(caller);
  }
  return watched;
}

/** Whether `watched` are the state of a monitor: scalars that only small functions write. */
function isMonitor(
  { module, addressed, surveys }: CallGraph,
  watched: ReadonlySet<string>,
): boolean {
  const writers = [...surveys].filter(([symbol]) =>
    globalsIn(symbol, "store").some((key) => watched.has(key))
  );
  return watched.size > 0 && writers.every(([, { size }]) => size <= SIMPLIFYING.smallFunction) &&
    watched.values().every((key) => !addressed.has(module.symbols.get(key)!));
}

/** `symbol` with a body that gives its result and the variables `written` any values. */
function stubOf(
  symbol: FunctionSymbol,
  written: Iterable<string>,
  { symbols }: Module,
): FunctionSymbol {
  const none = { result: -1, targets: [], flags: 0, location: -1, loop: -1, aliasing: -1 };
  const instruction = (opcode: string, operands: Operand[]): Instruction => ({
    ...symbol.blocks[0].at(-1)!,
    ...none,
    opcode,
    operands,
  });
  const stores = [...written].flatMap((key) => {
    const variable = symbols.get(key)!;
    if (variable.kind !== "variable" || !isScalar(variable.type)) return [];
    return instruction("store", [{ kind: "undefined", type: variable.type }, {
      kind: "global",
      type: POINTER,
      key,
    }]);
  });
  const { result: type } = symbol,
    end = instruction("ret", type.kind === "void" ? [] : [{ kind: "undefined", type }]);
  return { ...symbol, blocks: [[...stores, end]], labels: new Map(), textOrder: [0] };
}

/** `module` without the functions that matter least; `undefined` if it is not to be tried. */
export function coarsened(module: Module, options: LowerOptions): Module | undefined {
  const { entry, errorFunctions: errors = [], exposed, interrupts } = options,
    root = module.symbols.get(entry);
  if (
    !mayTolerate(options) || exposed || options.marksLines || interrupts?.length ||
    root?.kind !== "function"
  ) {
    return undefined;
  }
  if (
    module.symbols.size < SIMPLIFYING.leastSymbols ||
    module.symbols.keys().some((key) => OTHER_ENTRIES.test(key))
  ) return undefined;
  const calls = new CallGraph(module, [root]);
  const callees: Callees = new Map(
    [...calls.surveys].map(([caller, survey]) => [
      caller,
      survey.calls.flatMap((call) => calls.targetsOf(call)),
    ]),
  );
  const effects = effectsOf(calls, callees, errors);
  if (effects.get(root)!.size < SIMPLIFYING.leastSize) return undefined;
  const watched = watchedGlobals(callees, errors), symbols = new Map(module.symbols);
  if (effects.get(root)!.fails && !isMonitor(calls, watched)) return undefined;
  for (const [key, symbol] of module.symbols) {
    const { size = 0, fails, written } =
      symbol.kind === "function" && symbol !== root && effects.get(symbol) || {};
    if (size <= SIMPLIFYING.smallFunction || fails || !written!.isDisjointFrom(watched)) continue;
    symbols.set(key, stubOf(symbol as FunctionSymbol, written!, module));
  }
  return { ...module, symbols };
}

/** Lets memory hold anything in the graphs of a coarsened module, and each failure ask for more. */
export function forgetMemory(entries: readonly Node[], registry: Registry): void {
  const coarse = (step: Step): Step | Step[] => {
    if (step.kind === "note") return [];
    if (step.kind === "check" && step.fails !== FALSE) {
      return {
        kind: "check",
        check: askToTolerate(registry, step.check.position),
        fails: step.fails,
      };
    }
    if (!isMemoryStep(step)) return step;
    const variable = variableSetBy(step), { position } = step.site;
    const origin = {
      source: "approximation",
      name: "memory",
      interpretation: "unsigned",
      position,
    } as const;
    return variable ? { kind: "input", variable, origin } : [];
  };
  for (const node of entries.flatMap(orderFrom)) node.steps = node.steps.flatMap(coarse);
  registry.takeForGranted("No invalid access changes a variable whose address is never taken.");
}
