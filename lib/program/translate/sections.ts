// What the linker and the start-up code do with the sections that a program names.

import { alignUp } from "../../llvm/layout.ts";
import type {
  FunctionSymbol,
  Module,
  ModuleSymbol,
  Operand,
  VariableSymbol,
} from "../../llvm/module.ts";
import { stripCasts } from "./survey/survey.ts";

/** The variables of a section, one after the other. */
export interface Section {
  readonly name: string;
  readonly keys: readonly string[];
  readonly offsets: ReadonlyMap<VariableSymbol, number>;
  readonly size: number;
}

/** Start-up code leaves these as they were before the reset. */
export const NOT_INITIALISED = /no_?init|uninit|persistent|retained/i;
/** It sets these up. For any other, that is up to the linker script. */
export const INITIALISED = /^$|^\.([st]?(data|bss)|rodata|text)\b/;

export function sectionNamed({ symbols, layout }: Module, name: string): Section {
  const keys: string[] = [], offsets = new Map<VariableSymbol, number>();
  let size = 0;
  for (const [key, symbol] of symbols) {
    if (symbol.kind !== "variable" || symbol.section !== name || !symbol.initialiser) continue;
    keys.push(key);
    offsets.set(symbol, size = alignUp(size, symbol.alignment || 1));
    size += layout.sizeOf(symbol.type);
  }
  return { name, keys, offsets, size };
}

/** The section that `symbol` marks the start or the end of, if it has variables. */
export function sectionBoundedBy(module: Module, symbol: ModuleSymbol): Section | undefined {
  const name = symbol.kind === "variable" && !symbol.initialiser &&
    /^__(?:start|stop)_(\w+)$/.exec(symbol.name)?.[1];
  const section = name ? sectionNamed(module, name) : undefined;
  return section?.keys.length ? section : undefined;
}

/** By the sections that list functions, whether those run at the start and how early. */
const LISTS: readonly (readonly [pattern: RegExp, atStart: boolean, priority: number])[] = [
  [/^\.preinit_array$/, true, -1],
  [/^\.(init_array|ctors)(\.\d+)?$/, true, 65535],
  [/^\.(fini_array|dtors)(\.\d+)?$/, false, 65535],
];

/** The functions that run before `main`, or after it, in order. */
export function functionsRun(module: Module, when: "before" | "after"): FunctionSymbol[] {
  const entries: { priority: number; target: Operand }[] = [];
  const elementsOf = (operand?: Operand): readonly Operand[] =>
    operand?.kind === "aggregate" ? operand.elements : operand ? [operand] : [];
  for (const symbol of module.symbols.values()) {
    if (symbol.kind !== "variable") continue;
    const isBuiltIn =
      symbol.name === (when === "before" ? "llvm.global_ctors" : "llvm.global_dtors");
    for (const entry of isBuiltIn ? elementsOf(symbol.initialiser) : []) {
      const [priority, target] = elementsOf(entry);
      if (priority.kind === "number" && target) {
        entries.push({ priority: Number(priority.value), target });
      }
    }
    const list = symbol.section && LISTS.find(([pattern]) => pattern.test(symbol.section));
    if (!list || list[1] !== (when === "before")) continue;
    const priority = Number(/\d+$/.exec(symbol.section)?.[0] ?? list[2]);
    entries.push(...elementsOf(symbol.initialiser).map((target) => ({ priority, target })));
  }
  const functions = entries.sort((a, b) => a.priority - b.priority).flatMap(({ target }) => {
    const named = stripCasts(target);
    const symbol = named.kind === "global" ? module.symbols.get(named.key) : undefined;
    return symbol?.kind === "function" ? [symbol] : [];
  });
  return when === "before" ? functions : functions.reverse();
}
