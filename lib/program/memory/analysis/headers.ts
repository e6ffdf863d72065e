// A struct that ends in a flexible array has a header, and an index that may be negative could
// reach it. The header would then be part of the array's term, and nothing about its fields would
// be provable. So such an access is taken to stay behind the header, and checked for that: a run in
// which it does not has the program lowered again without the guess.

import type { SourceType } from "../../../llvm/debug.ts";
import type { Registry } from "../../graph.ts";
import type { LowerOptions } from "../../options.ts";
import type { Check, Position } from "../../program.ts";

/** A check that `exposes` this asks for the lowering without the guess. */
const HEADERS = "headers";

export function sparesHeaders({ exposed }: LowerOptions): boolean {
  return exposed !== "all" && !exposed?.has(HEADERS);
}

/** The check that fails where the guess is wrong. */
export function headerCheck(registry: Registry, position: Position): Check {
  return registry.request([HEADERS], "needs indices that reach the header of a struct", position);
}

/** The bytes before the flexible array at the end of `type` or of its element, or else 0. */
export function headerOf(type: SourceType): number {
  const struct = type.kind === "array" && type.element.kind === "record" ? type.element : type;
  const last = struct.kind === "record" && !struct.isUnion ? struct.members.at(-1) : undefined;
  const isFlexible = last?.type.kind === "array" && last.type.bits <= last.type.element.bits;
  return isFlexible ? last.bitOffset / 8 : 0;
}
