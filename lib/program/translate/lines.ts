// Marks the lines of the user's source, for coverage. A mark is an assertion that cannot fail, since
// no pass removes those.

import type { Instruction } from "../../llvm/module.ts";
import { FALSE } from "../../term/build.ts";
import type { Registry } from "../graph.ts";
import { type Check, LINE_MARK, type Position } from "../program.ts";
import { type Cursor, isOwnFile, type Translation } from "./context.ts";
import { calleeKey } from "./survey/survey.ts";

/** Clang puts jumps and the ends of scopes on lines that have only a brace. */
function isCode(instruction: Instruction): boolean {
  const { opcode, location, targets } = instruction;
  return location >= 0 &&
    !["declare", "alloca", "bitcast", "phi", "unreachable"].includes(opcode) &&
    !(opcode === "br" && targets.length === 1) &&
    !calleeKey(instruction).startsWith("llvm.lifetime.");
}

function markOf(registry: Registry, position: Position): Check | undefined {
  if (position.line === 0 || isOwnFile(position.file)) return undefined;
  return registry.check("assert", { ...position, column: 0 }, LINE_MARK);
}

export function markLine(cursor: Cursor, instruction: Instruction): void {
  const { symbol } = cursor.frame!;
  const check = isCode(instruction) &&
    markOf(cursor.registry, symbol.debug.position(instruction.location));
  if (!check || cursor.node.steps.some((step) => step.kind === "check" && step.check === check)) {
    return;
  }
  cursor.emit({ kind: "check", check, fails: FALSE });
}

/** Registers the lines of all functions, so that those which nothing calls are listed too. */
export function listLines({ module, registry }: Translation): void {
  for (const symbol of module.symbols.values()) {
    for (const instruction of symbol.kind === "function" ? symbol.blocks.flat() : []) {
      if (isCode(instruction)) markOf(registry, symbol.debug.position(instruction.location));
    }
  }
}
