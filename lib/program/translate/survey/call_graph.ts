// The part of a module that runs can reach: who may call whom, and
// which symbols have their address taken.

import type { SourceType } from "../../../llvm/debug.ts";
import type {
  FunctionSymbol,
  Instruction,
  Module,
  ModuleSymbol,
  Type,
} from "../../../llvm/module.ts";
import { sectionBoundedBy } from "../sections.ts";
import { baseOf, calleeKey, collectSymbols, stripCasts, type Survey, survey } from "./survey.ts";

const WRITING = new Set(["call", "atomicrmw", "cmpxchg"]);

function findWriters({ symbols }: Module): Map<ModuleSymbol | undefined, Set<FunctionSymbol>> {
  const writers = new Map<ModuleSymbol | undefined, Set<FunctionSymbol>>();
  for (const symbol of symbols.values()) {
    if (symbol.kind !== "function") continue;
    const all = symbol.blocks.flat(), definitions = new Array<Instruction>(symbol.slots);
    for (const instruction of all) {
      if (instruction.result >= 0) definitions[instruction.result] = instruction;
    }
    for (const { opcode, operands } of all) {
      // A function that gets its address may write there too.
      const pointers = opcode === "store" ? [operands[1]] : WRITING.has(opcode) ? operands : [];
      for (const base of pointers.map((pointer) => baseOf(pointer, definitions))) {
        const variable = base.kind === "global" ? symbols.get(base.key) : undefined;
        writers.set(variable, (writers.get(variable) ?? new Set()).add(symbol));
      }
    }
  }
  return writers;
}

export class CallGraph {
  readonly surveys = new Map<FunctionSymbol, Survey>();
  readonly reached = new Set<ModuleSymbol>();
  readonly addressed = new Set<ModuleSymbol>();
  readonly #parameterTypes = new Map<FunctionSymbol, readonly (SourceType | undefined)[]>();
  #written: Map<ModuleSymbol | undefined, Set<FunctionSymbol>> | undefined;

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
      for (const key of sectionBoundedBy(module, symbol)?.keys ?? []) keys.add(key);
      for (const key of uses.mentioned) this.reached.add(module.symbols.get(key)!);
      for (const key of uses.addressed) this.addressed.add(module.symbols.get(key)!);
    }
  }

  /** The functions, whether runs reach them or not, that name `variable` as they write to it. */
  writersOf(variable: ModuleSymbol): FunctionSymbol[] {
    return [...(this.#written ??= findWriters(this.module)).get(variable) ?? []];
  }

  /** The C types of the parameters of `symbol`, where they are described and match those of the IR. */
  parameterTypes(symbol: FunctionSymbol): readonly (SourceType | undefined)[] {
    let types = this.#parameterTypes.get(symbol);
    if (types) return types;
    const hidden = symbol.attributes[0]?.returned ? [undefined] : [];
    const [, ...declared] = symbol.debug.signature(symbol.description);
    types = [...hidden, ...symbol.variadic ? declared.slice(0, -1) : declared];
    this.#parameterTypes.set(
      symbol,
      types = types.length === symbol.parameters.length ? types : [],
    );
    return types;
  }

  /** The functions that runs may call, and that have no body. */
  get undefinedFunctions(): FunctionSymbol[] {
    return [...this.reached].filter((symbol) => symbol.kind === "function")
      .filter(({ blocks }) => blocks.length === 0);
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
