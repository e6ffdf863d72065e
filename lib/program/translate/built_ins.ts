// Functions without a body: the verifier's own, the parts of the C library that cannot be written
// in C, and LLVM's intrinsics.

import type { FunctionSymbol, Instruction, Type } from "../../llvm/module.ts";
import * as terms from "../../term/build.ts";
import { constant, eq, FALSE, not, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Call, type Model, type ModelTable } from "./built_in_call.ts";
import type { Argument } from "./calls.ts";
import type { Cursor } from "./context.ts";
import { isInClasses } from "./floats.ts";
import { integerIntrinsic, zerosAt } from "./integers.ts";
import { callMath, mathName, splitAtPoint } from "./math.ts";
import { MEMORY_MODELS } from "./memory_built_ins.ts";
import { isScalar } from "./survey.ts";
import { asTerm, Unsupported } from "./value.ts";
import { copyList, startList } from "./variadic.ts";

/** Ends the run as `abort` does. */
function endRun(cursor: Cursor): void {
  if (cursor.enabled("leak")) cursor.emit({ kind: "findLeaks", site: cursor.site() });
  cursor.stop();
}

/** Ends the run as `exit(code)` does. */
export function exitRun(cursor: Cursor, code: Term | undefined): void {
  if (cursor.translation.hasDestructors) {
    cursor.giveUp("cannot model destructor functions");
  }
  if (code) {
    cursor.check("exit-code", "exit code is not zero", terms.ne(code, constant(0, code.width)));
  }
  endRun(cursor);
}

function assertion(cursor: Cursor, text: string | undefined, fails: Term): void {
  if (cursor.registry.options.errorFunctions) return;
  cursor.check("assert", text ? `assertion failed: ${text}` : "assertion failed", fails);
}

function assume({ cursor }: Call, condition: Term): void {
  if (cursor.enabled("leak")) cursor.emit({ kind: "findLeaks", site: cursor.site() });
  cursor.emit({ kind: "assume", condition, position: cursor.position });
}

/** The failure handler of a C library's `assert`, with the place of the condition's text. */
function failedAssertion(textIndex: number): Model {
  return (call) => {
    assertion(call.cursor, call.text(textIndex), TRUE);
    endRun(call.cursor);
  };
}

/** An input between `least` and `greatest`, as signed numbers. */
function inputWithin(least: number, greatest: number): Model {
  return (call) =>
    call.anyResult("call").map((value) => {
      const top = Math.min(greatest, 2 ** (value.width - 1) - 1);
      call.cursor.assume(terms.sle(constant(least, value.width), value));
      call.cursor.assume(terms.sle(value, constant(top, value.width)));
      return value;
    });
}

/** The second argument says whether the target leaves the count open for zero. */
function countZeros(end: "leading" | "trailing"): Model {
  return (call) => {
    const x = call.term(0), isOpen = terms.and(call.term(1), eq(x, constant(0, x.width)));
    return [call.cursor.approximateIf(isOpen, zerosAt(end, x), `the ${end} zeros of 0`)];
  };
}

const nothing: Model = () => {};
const firstArgument: Model = (call) => [call.term(0)];

const MODELS: ModelTable = [
  ...MEMORY_MODELS,
  [
    "__VERIFIER_assume __CPROVER_assume __ESBMC_assume klee_assume",
    (call) => assume(call, call.isTrue(0)),
  ],
  ["__VERIFIER_assert assert", (call) => {
    assertion(call.cursor, undefined, not(call.isTrue(0)));
    if (!call.cursor.enabled("assert")) call.cursor.assume(call.isTrue(0));
  }],
  [
    "__CPROVER_assert __CPROVER_precondition __CPROVER_postcondition __ESBMC_assert",
    (call) => assertion(call.cursor, call.text(1), not(call.isTrue(0))),
  ],
  ["__assert_fail _assert _wassert __assert", failedAssertion(0)],
  ["__assert_func __assert_rtn", failedAssertion(3)],
  ["abort reach_error __VERIFIER_error llvm.trap llvm.debugtrap", (call) => endRun(call.cursor)],
  ["exit _exit _Exit", (call) => exitRun(call.cursor, call.args[0] && call.term(0))],
  [
    `printf fprintf vprintf vfprintf dprintf puts fputs putchar putc fputc _IO_putc fwrite write
    fflush perror putchar_unlocked __printf_chk __fprintf_chk setbuf setvbuf sleep usleep`,
    (call) => call.anyResult("approximation"),
  ],
  ["getchar getc fgetc _IO_getc", inputWithin(-1, 255)],
  ["rand random", inputWithin(0, 2 ** 31 - 1)],
  ["llvm.va_start", (call) => startList(call.cursor, call.address(0))],
  ["llvm.va_copy", (call) => copyList(call.cursor, call.address(0), call.address(1))],
  [
    `srand srandom __VERIFIER_atomic_begin __VERIFIER_atomic_end llvm.va_end llvm.stackrestore
    llvm.prefetch llvm.assume llvm.donothing llvm.var.annotation llvm.fake.use`,
    nothing,
  ],
  ["llvm.stacksave llvm.is.constant fegetround", () => [FALSE]],
  ["llvm.objectsize", (call) => [not(call.term(1))]],
  ["llvm.expect llvm.expect.with.probability llvm.threadlocal.address", firstArgument],
  ["llvm.ptrmask", (call) => [terms.and(call.word(0), call.word(1))]],
  ["llvm.ctlz", countZeros("leading")],
  ["llvm.cttz", countZeros("trailing")],
  ["llvm.is.fpclass", (call) => [isInClasses(call.float(0), Number(call.term(1).value))]],
  ["llvm.modf", (call) => splitAtPoint(call.float(0))],
  ["modf modff modfl", (call) => {
    const [fraction, value] = splitAtPoint(call.float(0));
    call.cursor.emit({ kind: "store", to: call.address(1), value, site: call.cursor.site() });
    return [fraction];
  }],
  ["fesetround", (call) => {
    const mode = call.term(0);
    call.cursor.giveUp(
      "cannot model a changed rounding mode",
      not(eq(mode, constant(0, mode.width))),
    );
    return [FALSE];
  }],
];

const MODEL_OF = new Map(
  MODELS.flatMap(([names, model]) => names.split(/\s+/).map((name) => [name, model] as const)),
);

/** To let these return any value and do nothing else would be a guess, whatever the user allows. */
const HAS_EFFECTS = new RegExp(
  "^(_*(isoc\\d\\d_)?(v?[fs]?scanf|v?sn?printf|(sig)?(set|long)jmp|strto[a-z]+)|pthread_create|" +
    "thrd_create|v?fork|signal|sigaction|raise|atexit|qsort|bsearch|fread|f?gets|getline|recv|" +
    "fe[a-z]+(env|except)|frexp[fl]?|ldexp[fl]?|(str|mem)[a-z]+|ato(i|l|ll|f)|" +
    "posix_memalign|__(CPROVER|ESBMC)_\\w+)$",
);

/** How a model in C asks for a value under the name of the function that it models. */
const LIBRARY_VALUE = /^__nobound_(input|approximate)_(.+)/;

function isInputFunction(name: string): boolean {
  return name.startsWith("__VERIFIER_nondet_") || name.startsWith("nondet_");
}

/** Fails the `assert` check if `callee` is an error function; otherwise returns `undefined`. */
export function callErrorFunction(cursor: Cursor, { name }: FunctionSymbol): Term[] | undefined {
  const { errorFunctions = ["reach_error", "__VERIFIER_error"] } = cursor.registry.options;
  if (!errorFunctions.includes(name) || !cursor.enabled("assert")) return undefined;
  cursor.check("assert", `${name}() is called`, TRUE);
  cursor.stop();
  return [];
}

/** Calls a function without a body, and returns the scalars of its result. */
export function callBuiltIn(
  cursor: Cursor,
  callee: FunctionSymbol,
  args: readonly Argument[],
  instruction: Instruction,
): readonly Term[] {
  const call = new Call(cursor, callee, args, instruction),
    isIntrinsic = callee.name.startsWith("llvm.");
  // An intrinsic's name ends in its types.
  const name = isIntrinsic ? callee.name.replace(/(\.[pif]\d\w*)+$/, "") : callee.name;
  const model = MODEL_OF.get(name);
  if (model) return model(call) ?? [];
  if (isInputFunction(name)) return call.anyResult("call");
  const [, wanted, modelled] = LIBRARY_VALUE.exec(name) ?? [];
  if (wanted) return call.anyResult(wanted === "input" ? "call" : "approximation", modelled);
  const allAre = (kind: Type["kind"]): boolean =>
    args.length > 0 && args.every(({ type }) => type.kind === kind);
  const scalars = (): Term[] => args.map(({ value }) => asTerm(value));
  const math = allAre("int") && isIntrinsic ? undefined : mathName(callee.name),
    { type } = instruction;
  const computed = math && allAre("float") && isScalar(type)
    ? callMath(cursor, math, scalars(), cursor.layout.bitsOf(type), type.kind === "float")
    : isIntrinsic && allAre("int") && integerIntrinsic(name.slice("llvm.".length), scalars());
  if (computed) return Array.isArray(computed) ? computed : [computed];
  if (isIntrinsic || math || HAS_EFFECTS.test(name)) throw new Unsupported(`a call of ${name}`);
  if (cursor.registry.options.undefinedFunctions === "unknown") {
    cursor.giveUp(`calls ${name}, which has no body`);
    return [];
  }
  cursor.registry.outside.functions.add(name);
  cursor.registry.assumptions.add(
    `${name}, which has no body, returns any value and changes nothing.`,
  );
  return call.anyResult("call");
}
