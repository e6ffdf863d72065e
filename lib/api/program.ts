// The second half of reading a program: its IR is parsed, linked with the models of the library
// functions that it calls, and lowered.

import { findClang } from "../clang/find.ts";
import { libraryModels } from "../clang/models.ts";
import { link } from "../llvm/link.ts";
import type { Module } from "../llvm/module.ts";
import { parseModule } from "../llvm/parse.ts";
import { lower } from "../program/lower.ts";
import type { Program } from "../program/program.ts";
import { type Compiled, compileUnit } from "./compile.ts";

/** A linked program. */
export interface Linked {
  readonly pointerBits: number;
  /** The program with room for the heap and stack of a capacity level; `entry` replaces the plan's. */
  lowerAt(capacity: number, entry?: string): Program;
}

const LIBRARY = "library";

async function withLibrary(
  module: Module,
  compiled: Compiled,
  signal?: AbortSignal,
): Promise<Module> {
  const source = libraryModels(module);
  if (source === undefined) return module;
  const machine = compiled.units[0].flags.filter((flag) => /^(--target=|-m|-f)/.test(flag));
  const triple = module.triple &&
    compiled.units.some((unit) => unit.language === "ir" || unit.language === "bitcode");
  const ir = await compileUnit(
    findClang(compiled.clang),
    {
      name: LIBRARY,
      language: "c",
      bytes: new TextEncoder().encode(source),
      onDisk: false,
      flags: [...triple ? [`--target=${module.triple}`] : machine, "-std=gnu11", "-fno-builtin"],
    },
    compiled,
    signal,
  );
  return link([module, parseModule(ir, LIBRARY)]);
}

/** Links the units of `compiled`. */
export async function linkProgram(compiled: Compiled, signal?: AbortSignal): Promise<Linked> {
  const { units, ir, checks, property, undefinedFunctions, mallocSucceeds } = compiled;
  const own = link(ir.map((text, at) => parseModule(text, units[at].name)));
  const module = await withLibrary(own, compiled, signal);
  const rules = { checks, undefinedFunctions, mallocSucceeds, svComp: property !== undefined };
  const errorFunctions = property?.errorFunctions;
  return {
    pointerBits: module.layout.pointerBits,
    lowerAt: (capacity, entry = compiled.entry) =>
      lower(module, { ...rules, entry, errorFunctions, capacity }),
  };
}
