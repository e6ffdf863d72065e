// Chooses the models of C library functions that a program needs. Most need none, and so are spared
// a second run of clang.

import { isDefined, type Module } from "../llvm/module.ts";
import characters from "./models/characters.c" with { type: "text" };
import common from "./models/common.c" with { type: "text" };
import numbers from "./models/numbers.c" with { type: "text" };
import strings from "./models/strings.c" with { type: "text" };
import system from "./models/system.c" with { type: "text" };

const source = common + strings + characters + numbers + system;
const MODELLED = new Set([...source.matchAll(/^#ifdef WANT_(\w+)/gm)].map(([, name]) => name));

/** Tells the models how this program's C library spells `errno`. */
function errnoDefinition({ symbols }: Module): string {
  const getter = ["__errno_location", "__errno", "__error", "_errno"].find((name) =>
    symbols.get(name)?.kind === "function"
  );
  if (getter) return `#define ERRNO_SOURCE ${getter}\n`;
  return symbols.get("errno")?.kind === "variable" ? "#define ERRNO_IS_A_VARIABLE\n" : "";
}

/** C source, without includes, for the library functions that `module` declares and lacks. */
export function libraryModels(module: Module): string | undefined {
  const wanted = [...module.symbols.values()].flatMap((symbol) => {
    if (symbol.kind !== "function" || isDefined(symbol) || !MODELLED.has(symbol.name)) return [];
    const bits = symbol.result.kind === "int" ? symbol.result.bits : 0;
    const result = [8, 16, 32, 64].includes(bits) ? `__INT${bits}_TYPE__` : "long";
    return `#define WANT_${symbol.name} ${result}\n`;
  });
  return wanted.length > 0 ? wanted.join("") + errnoDefinition(module) + source : undefined;
}
