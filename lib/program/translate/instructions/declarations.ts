// Uses of a function or variable through a declaration that disagrees with its definition in
// another file. The linker does not notice; the `type` check does, and without it there is a warning.

import { disagreeingUse } from "../../../checks/type.ts";
import type { DataLayout } from "../../../llvm/layout.ts";
import type {
  FunctionSymbol,
  Instruction,
  ModuleSymbol,
  Operand,
  Type,
} from "../../../llvm/module.ts";
import { TRUE } from "../../../term/build.ts";
import { type Cursor, LIBRARY_FILE } from "../context.ts";
import { baseOf, isScalar } from "../survey/survey.ts";

function agree(layout: DataLayout, a: Type, b: Type): boolean {
  if (a.kind === "array" && b.kind === "array") {
    return (a.length === b.length || a.length === 0) && agree(layout, a.element, b.element);
  }
  // An initialiser can give an array or a union a type of its own.
  if (!isScalar(a) && !isScalar(b)) {
    return layout.sizeOf(a) === layout.sizeOf(b) || layout.sizeOf(a) === 0;
  }
  return a.kind === b.kind && layout.bitsOf(a) === layout.bitsOf(b);
}

function report(
  cursor: Cursor,
  definition: ModuleSymbol,
  declaration: ModuleSymbol | undefined,
): void {
  const defined = definition.debug.position(definition.description);
  if (defined.file === LIBRARY_FILE || cursor.frame!.isLibrary) return;
  // Clang describes the declarations of functions only.
  const declared = declaration?.debug.position(declaration.description);
  const { file, line } = declared?.line ? declared : cursor.position;
  const message =
    `${definition.name} is ${declared?.line ? "declared" : "used"} at ${file}:${line} ` +
    `with another type than its definition has at ${defined.file}:${defined.line}`;
  if (cursor.enabled("type")) cursor.check(disagreeingUse(message, TRUE));
  else if (!cursor.registry.options.svComp) cursor.registry.warnings.set(message, cursor.position);
}

/** The declaration that the current function's file has for `symbol`, if another file defines it. */
function ownDeclaration(
  { translation, frame }: Cursor,
  symbol: ModuleSymbol,
): ModuleSymbol | undefined {
  return translation.module.superseded?.get(symbol)?.find(({ debug }) =>
    debug === frame!.symbol.debug
  );
}

export function checkVariableUse(cursor: Cursor, pointer: Operand): void {
  const { module } = cursor.translation;
  if (!module.superseded?.size) return;
  const base = baseOf(pointer, cursor.frame!.survey.definitions);
  const symbol = base.kind === "global" ? module.symbols.get(base.key) : undefined;
  const declaration = symbol && ownDeclaration(cursor, symbol);
  if (declaration?.kind !== "variable" || symbol!.kind === "alias") return;
  if (
    symbol!.kind === "function" ||
    (symbol!.initialiser && !agree(cursor.layout, declaration.type, symbol!.type))
  ) {
    report(cursor, symbol!, declaration);
  }
}

export function checkCall(cursor: Cursor, callee: FunctionSymbol, call: Instruction): void {
  const { layout } = cursor,
    { parameters, variadic, result } = callee,
    args = call.operands.slice(1);
  const isUsed = call.result >= 0 && cursor.frame!.survey.uses[call.result] > 0;
  const declaration = ownDeclaration(cursor, callee);
  const fits = (variadic ? args.length >= parameters.length : args.length === parameters.length) &&
    parameters.every((type, i) => agree(layout, args[i].type, type)) &&
    (!isUsed || agree(layout, call.type, result));
  if (!fits) report(cursor, callee, declaration);
}
