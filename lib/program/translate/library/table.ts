// The one table of what is modelled. A function without a body that is not here, and has no model
// in C either, leaves a run undecided.

import type { FunctionSymbol, Instruction, Type } from "../../../llvm/module.ts";
import * as terms from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Cursor } from "../context.ts";
import { isFinite, isSubnormal, isZero } from "../instructions/floats.ts";
import { MASK_MODELS } from "../instructions/masks.ts";
import { isScalar } from "../survey/survey.ts";
import { indivisibly } from "../sync.ts";
import { type Argument, asTerm, Unsupported } from "../value.ts";
import { Call, type Model } from "./call.ts";
import { CHARACTER_MODELS } from "./characters.ts";
import { CONTRACT_MODELS } from "./contracts.ts";
import { ERRNO_MODELS, setErrno } from "./errno.ts";
import { integerIntrinsic } from "./integers.ts";
import { atomicModel, INTRINSIC_MODELS } from "./intrinsics.ts";
import { JUMP_MODELS } from "./jumps.ts";
import { LOCK_MODELS } from "./locks.ts";
import { callMath, mathName, maySetErrno } from "./math.ts";
import { MEMORY_MODELS } from "./memory.ts";
import { boundVariable, PRIMITIVE_MODELS, uninterpreted } from "./primitives.ts";
import { PRINTING_MODELS } from "./printing.ts";
import { ASSERTION_HANDLERS, PROCESS_MODELS } from "./process.ts";
import { SCANNING_MODELS } from "./scanning.ts";
import { isStandardName } from "./standard_names.ts";
import { STREAM_MODELS } from "./streams.ts";
import { THREAD_MODELS } from "./threads.ts";

/** By name. Arithmetic, and the functions with a size in their names, are found by `modelOf`. */
export const MODELS: ReadonlyMap<string, Model> = new Map(
  [
    PROCESS_MODELS,
    MEMORY_MODELS,
    CHARACTER_MODELS,
    ERRNO_MODELS,
    STREAM_MODELS,
    PRINTING_MODELS,
    SCANNING_MODELS,
    JUMP_MODELS,
    INTRINSIC_MODELS,
    THREAD_MODELS,
    LOCK_MODELS,
    MASK_MODELS,
    PRIMITIVE_MODELS,
    CONTRACT_MODELS,
  ].flat().flatMap(([names, model]) => names.split(/\s+/).map((name) => [name, model] as const)),
);

/** Where compilers keep the headers of the C library. */
const SYSTEM_HEADER =
  /^\/usr\/(local\/)?include\/(?!.*\/.*\/.*\/)|-(eabi|elf|gnu\w*)\/include\/|nobound[^/]*\/include-\w+\//;
/** More functions without a body than this are only counted. */
const MOST_LISTED = 30;

const arithmetic: Model = (call) => {
  const { cursor, callee: { name }, args, instruction: { type } } = call;
  const allAre = (kind: Type["kind"]): boolean =>
    args.length > 0 && args.every(({ type }) => type.kind === kind);
  const scalars = (): Term[] => args.map(({ value }) => asTerm(value)), math = mathName(name);
  const integers = name.startsWith("llvm.") && allAre("int") &&
    integerIntrinsic(bareName(name).slice(5), scalars());
  if (integers) return integers;
  const result = math && allAre("float") && isScalar(type) &&
    callMath(cursor, math, scalars(), cursor.layout.bitsOf(type), type.kind === "float");
  if (!result) throw new Unsupported(`a call of ${bareName(name)}`);
  if (type.kind === "float" && maySetErrno(math)) {
    const isExtreme = terms.anyOf([
      terms.not(isFinite(result)),
      isZero(result),
      isSubnormal(result),
    ]);
    setErrno(
      call,
      isExtreme,
      () => cursor.arbitrary(call.intBits, "approximation", `errno after ${name}`, "signed"),
    );
  }
  return [result];
};

/** Without the types that end an intrinsic's name, and the standard that glibc puts before some. */
function bareName(name: string): string {
  return name.startsWith("llvm.")
    ? name.replace(/(\.[pif]\d\w*)+$/, "").replace(/\.v\d+i\d+$/, ".v")
    : name.replace(/^__isoc\d\d_/, "");
}

function modelOf(name: string): Model | undefined {
  const known = MODELS.get(bareName(name)), atomic = known ? undefined : atomicModel(name);
  if (known) return known;
  if (atomic) return (call) => indivisibly(call.cursor, () => atomic(call));
  if (/^(__VERIFIER_)?nondet_/.test(name)) return (call) => call.anyResult("call");
  if (name.startsWith("__CPROVER_uninterpreted_")) return uninterpreted;
  // These have a name for each type.
  if (name.startsWith("__nobound_bound_")) return boundVariable;
  if (name.startsWith("__nobound_result_")) {
    return (call) => call.anyResult("system", call.text(call.args.length - 1));
  }
  // That is how a model in C asks for a value, under the name of the function that it models.
  const [, source] = /^__nobound_(system|approximation)_/.exec(name) ?? [];
  if (source) return (call) => call.anyResult(source as "system" | "approximation", call.name);
  return name.startsWith("llvm.") || mathName(name) ? arithmetic : undefined;
}

function isOfTheLibrary(
  { registry }: Cursor,
  { name, debug, description }: FunctionSymbol,
): boolean {
  // By SV-COMP's rules, a function that a task only declares returns any value.
  const isDeclaredBySystem = !registry.options.svComp &&
    SYSTEM_HEADER.test(debug.position(description).file);
  return isDeclaredBySystem || isStandardName(bareName(name));
}

/** Fails the `assert` check if `callee` is an error function; otherwise returns `undefined`. */
export function callErrorFunction(
  cursor: Cursor,
  callee: FunctionSymbol,
  args: readonly Argument[],
  instruction: Instruction,
): readonly Term[] | undefined {
  const { errorFunctions } = cursor.registry.options, { name } = callee;
  if (!cursor.enabled("assert")) return undefined;
  // An assertion has failed, whatever the program's own handler then does.
  if (!errorFunctions && ASSERTION_HANDLERS.has(name)) {
    return callModel(cursor, callee, args, instruction);
  }
  if (!(errorFunctions ?? ["reach_error", "__VERIFIER_error"]).includes(name)) return undefined;
  cursor.check({ kind: "assert", message: `${name}() is called`, fails: terms.TRUE });
  cursor.stop();
  return [];
}

/** Says that `callee` has no body, and which others have none, so that one more try is enough. */
function lacksBody(cursor: Cursor, callee: FunctionSymbol): string {
  const names = cursor.translation.calls.undefinedFunctions
    .filter((other) => other !== callee && other.linkage !== "weak" && !modelOf(other.name))
    .map(({ name }) => name).filter((name) => !name.startsWith("__ubsan_")).sort();
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  const others = names.length > 0
    ? `; neither ${names.length > 1 ? "have" : "has"} ${
      names.slice(0, MOST_LISTED).join(", ")
    }${more}`
    : "";
  return `calls ${callee.name}, which has no body${others}`;
}

/** Calls a function without a body, and returns the scalars of its result. */
export function callModel(
  cursor: Cursor,
  callee: FunctionSymbol,
  args: readonly Argument[],
  instruction: Instruction,
): readonly Term[] {
  const call = new Call(cursor, callee, args, instruction),
    { name } = callee,
    { registry } = cursor;
  const model = modelOf(name), isRemoved = registry.options.removedBodies?.has(callee);
  const undefinedFunctions = isRemoved ? "nondet" : registry.options.undefinedFunctions;
  if (model) return model(call) ?? [];
  if (!isRemoved && isOfTheLibrary(cursor, callee)) {
    throw new Unsupported(`a call of ${bareName(name)}`);
  }
  if (undefinedFunctions === "unknown") return (cursor.giveUp(lacksBody(cursor, callee)), []);
  const effect = undefinedFunctions === "havoc"
    ? "writes only what its arguments lead to"
    : "changes nothing";
  registry.outside.functions.add(name);
  registry.takeForGranted(`${name}, which has no body, returns any value and ${effect}.`);
  const declared = cursor.translation.calls.parameterTypes(callee);
  args.forEach(({ type, value, copied, returned }, i) => {
    const source = declared[i], isConstant = source?.kind === "pointer" && source.toConstant;
    if (
      undefinedFunctions !== "havoc" || type.kind !== "pointer" || isConstant || copied || returned
    ) return;
    cursor.emit({ kind: "havoc", pointer: asTerm(value), isDeep: true, site: cursor.site() });
  });
  return call.anyResult("call");
}
