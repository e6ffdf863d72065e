// Chooses the models of C library functions that a program needs. Most need none, and so are spared
// a second run of clang.

import { isDefined, type Module } from "../llvm/module.ts";
import source from "./models.c" with { type: "text" };

const MODELLED = new Set([...source.matchAll(/^#ifdef WANT_(\w+)/gm)].map(([, name]) => name));

/** C source, without includes, for the library functions that `module` declares and lacks. */
export function libraryModels(module: Module): string | undefined {
  const wanted = [...module.symbols.values()].flatMap((symbol) => {
    if (symbol.kind !== "function" || isDefined(symbol) || !MODELLED.has(symbol.name)) return [];
    const bits = symbol.result.kind === "int" ? symbol.result.bits : 0;
    const result = [8, 16, 32, 64].includes(bits) ? `__INT${bits}_TYPE__` : "long";
    return `#define WANT_${symbol.name} ${result}\n`;
  });
  return wanted.length > 0 ? wanted.join("") + source : undefined;
}
