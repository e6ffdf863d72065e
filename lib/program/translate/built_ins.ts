// Functions without a body: the verifier's own, the parts of the C library that cannot be written
// in C, and LLVM's intrinsics.

import { UNKNOWN_TYPE } from "../../llvm/debug.ts";
import type { FunctionSymbol, Instruction, Operand, Type } from "../../llvm/module.ts";
import * as terms from "../../term/build.ts";
import { constant, eq, FALSE, not, resize, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Node } from "../graph.ts";
import type { Address } from "../memory/address.ts";
import type { Input, Interpretation } from "../program.ts";
import type { Argument } from "./calls.ts";
import type { Cursor } from "./context.ts";
import { isInClasses } from "./floats.ts";
import { integerIntrinsic, zerosAt } from "./integers.ts";
import { callMath, mathName } from "./math.ts";
import { stringAt } from "./operands.ts";
import { isScalar } from "./survey.ts";
import { asAddress, asTerm, leavesOf, Unsupported } from "./value.ts";
import { create } from "./variables.ts";
import { copyList, startList } from "./variadic.ts";

/** One call of a function without a body. */
class Call {
  constructor(
    readonly cursor: Cursor,
    readonly callee: FunctionSymbol,
    readonly args: readonly Argument[],
    readonly instruction: Instruction,
  ) {}

  term(index: number): Term {
    return asTerm(this.#argument(index).value);
  }

  /** An argument at the width of a pointer. */
  word(index: number): Term {
    return resize(this.term(index), this.cursor.layout.pointerBits, false);
  }

  address(index: number): Address {
    const { value, type } = this.#argument(index);
    return asAddress(type.kind === "pointer" ? value : this.word(index));
  }

  isTrue(index: number): Term {
    const value = this.term(index);
    if (this.args[index].type.kind !== "float") return terms.ne(value, constant(0, value.width));
    return not(terms.float("feq", [value, constant(0, value.width)], 1));
  }

  /** The argument if it is a string literal. */
  text(index: number): string | undefined {
    let operand: Operand | undefined = this.instruction.operands[index + 1];
    while (operand?.kind === "expression") operand = operand.instruction.operands[0];
    const symbol = operand?.kind === "global" &&
      this.cursor.translation.module.symbols.get(operand.key);
    return symbol && symbol.kind === "variable" ? stringAt(symbol.initialiser) : undefined;
  }

  /** An arbitrary result. */
  anyResult(source: Input["source"], name: string = this.callee.name): Term[] {
    const { cursor } = this;
    return leavesOf(cursor.layout, this.instruction.type).map(({ type }) =>
      cursor.arbitrary(
        cursor.layout.bitsOf(type),
        source,
        name,
        guessInterpretation(this.callee, type),
      )
    );
  }

  #argument(index: number): Argument {
    if (index < this.args.length) return this.args[index];
    throw new Unsupported(`a call of ${this.callee.name} with too few arguments`);
  }
}

/** A declaration has no debug information, so the sign of its result follows from its name. */
function guessInterpretation(
  { name, extension }: FunctionSymbol,
  type: Type,
): Interpretation {
  if (type.kind === "float" || type.kind === "pointer") return type.kind;
  if (type.kind === "int" && type.bits === 1) return "bool";
  return extension ?? (/nondet_(u|size_t|sector_t)/.test(name) ? "unsigned" : "signed");
}

type Model = (call: Call) => readonly Term[] | void;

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

function allocate(call: Call, size: Term, zeroed: boolean, overflows: Term = FALSE): Term[] {
  const { cursor } = call, { registry, position } = cursor, { width } = size;
  const pointer = registry.variable(width), after = new Node();
  let fails = overflows;
  const { svComp, mallocSucceeds } = registry.options;
  const tooLarge = terms.ule(constant(2 ** Math.min(width - 1, 46), width), size);
  if (mallocSucceeds) {
    registry.assumptions.add("Allocations succeed.");
    cursor.assume(terms.not(terms.or(overflows, tooLarge)));
  } else if (!svComp) {
    const refused = cursor.arbitrary(1, "allocation", call.callee.name, "bool");
    fails = terms.anyOf([refused, overflows, tooLarge]);
  }
  const [failure, success] = cursor.node.fork(fails);
  failure.assign(pointer, constant(0, width));
  failure.jump(after);
  cursor.node = success;
  const name = `heap@${position.line}`, content = zeroed ? [] : "uninitialised" as const;
  const object = { name, storage: "heap", position, type: UNKNOWN_TYPE, unit: 1, content } as const;
  create(cursor, { ...object, nests: true }, size, pointer);
  cursor.node = cursor.node.jump(after);
  return [pointer];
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

/** The fourth argument of the intrinsics says whether the access is volatile. */
function bulkSite(call: Call): ReturnType<Cursor["site"]> {
  return call.cursor.site(call.callee.name.startsWith("llvm.") && call.term(3) === TRUE);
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

const MODELS: readonly (readonly [names: string, model: Model])[] = [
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
  ["malloc", (call) => allocate(call, call.word(0), false)],
  ["calloc", (call) => {
    const count = call.word(0), size = call.word(1);
    return allocate(call, terms.mul(count, size), true, terms.umulo(count, size));
  }],
  [
    "free",
    (call) => call.cursor.emit({ kind: "free", pointer: call.word(0), site: call.cursor.site() }),
  ],
  ["__nobound_block_size", (call) => {
    const pointer = call.word(0), variable = call.cursor.registry.variable(pointer.width);
    call.cursor.emit({ kind: "measure", variable, pointer, site: call.cursor.site() });
    return [variable];
  }],
  ["memcpy memmove llvm.memcpy llvm.memcpy.inline llvm.memmove", (call) => {
    const to = call.address(0), from = call.address(1);
    call.cursor.emit({ kind: "copy", to, from, length: call.word(2), site: bulkSite(call) });
    return [call.word(0)];
  }],
  ["memset llvm.memset llvm.memset.inline", (call) => {
    const to = call.address(0), value = resize(call.term(1), 8, false);
    call.cursor.emit({ kind: "fill", to, value, length: call.word(2), site: bulkSite(call) });
    return [call.word(0)];
  }],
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
  ["llvm.is.fpclass", (call) => {
    if (call.args[0]?.type.kind !== "float") throw new Unsupported("this float format");
    return [isInClasses(call.term(0), Number(call.term(1).value))];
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
    "fe[a-z]+(env|except)|frexp[fl]?|modf[fl]?|ldexp[fl]?|(str|mem)[a-z]+|ato(i|l|ll|f)|" +
    "posix_memalign|__(CPROVER|ESBMC)_\\w+)$",
);

/** The prefix by which a model in C asks for an input under the name of the function it models. */
const LIBRARY_INPUT = "__nobound_input_";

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
  if (name.startsWith(LIBRARY_INPUT)) {
    return call.anyResult("call", name.slice(LIBRARY_INPUT.length));
  }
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
