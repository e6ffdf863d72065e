// The part of a module that runs can reach: who may call whom, and
// which symbols have their address taken.

import type { FunctionSymbol, Instruction, Module, ModuleSymbol, Type } from "../../llvm/module.ts";
import { calleeKey, collectSymbols, stripCasts, type Survey, survey } from "./survey.ts";

export class CallGraph {
  readonly surveys = new Map<FunctionSymbol, Survey>();
  readonly reached = new Set<ModuleSymbol>();
  readonly addressed = new Set<ModuleSymbol>();

  constructor(readonly module: Module, roots: readonly ModuleSymbol[]) {
    const typeOf = (key: string): Type | undefined => {
      const symbol = module.symbols.get(key);
      return symbol?.kind === "variable" && symbol.type.kind !== "array" ? symbol.type : undefined;
    };
    for (const root of roots) this.reached.add(root);
    for (const symbol of this.reached) {
      const keys = new Set<string>();
      let uses: Pick<Survey, "mentioned" | "addressed"> = { mentioned: keys, addressed: keys };
      if (symbol.kind === "function") {
        this.surveys.set(symbol, uses = survey(symbol, module.layout, typeOf));
      } else if (symbol.kind === "alias") collectSymbols(symbol.target, keys);
      else if (symbol.initialiser) collectSymbols(symbol.initialiser, keys);
      for (const key of uses.mentioned) this.reached.add(module.symbols.get(key)!);
      for (const key of uses.addressed) this.addressed.add(module.symbols.get(key)!);
    }
  }

  /** The function that `key` names, through aliases. */
  functionAt(key: string): FunctionSymbol | undefined {
    let symbol = this.module.symbols.get(key);
    for (const seen = new Set(); symbol?.kind === "alias" && !seen.has(symbol);) {
      seen.add(symbol);
      const target = stripCasts(symbol.target);
      symbol = target.kind === "global" ? this.module.symbols.get(target.key) : undefined;
    }
    return symbol?.kind === "function" ? symbol : undefined;
  }

  /** The functions that a call may enter: through a pointer, those of a fitting type. */
  targetsOf(call: Instruction): FunctionSymbol[] {
    const named = this.functionAt(calleeKey(call));
    if (named || call.operands[0].kind === "assembly") return named ? [named] : [];
    const { layout } = this.module, args = call.operands.slice(1);
    const same = (a: Type, b: Type): boolean =>
      a.kind === b.kind && layout.bitsOf(a) === layout.bitsOf(b);
    return [...this.addressed].filter((symbol): symbol is FunctionSymbol =>
      symbol.kind === "function" &&
      (call.type.kind === "void" || same(symbol.result, call.type)) &&
      (symbol.variadic || symbol.parameters.length === args.length) &&
      symbol.parameters.every((type, i) => i < args.length && same(type, args[i].type))
    );
  }
}
