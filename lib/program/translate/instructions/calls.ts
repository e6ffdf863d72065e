// Calls. A function is inlined, unless it is recursive: then all calls share one routine.

import { pointerFault } from "../../../checks/pointer.ts";
import { missingResult } from "../../../checks/type.ts";
import type { FunctionSymbol, Instruction, Type } from "../../../llvm/module.ts";
import { allOf, eq, FALSE, not, resize, TRUE } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { interpretationOf } from "../../display.ts";
import { Node, type Routine } from "../../graph.ts";
import { addressAt } from "../../memory/address.ts";
import { mayTolerate } from "../../memory/rewrite/tolerance.ts";
import type { VariableName } from "../../program.ts";
import {
  Cursor,
  type Frame,
  LIBRARY_FILE,
  type Local,
  type Outline,
  type Translation,
} from "../context.ts";
import { isAbsent } from "../globals.ts";
import { callErrorFunction, callModel } from "../library/table.ts";
import { createScratch, destroy, leaveFrame, markLife } from "../locals.ts";
import { initialises } from "../survey/initialisers.ts";
import { Scopes } from "../survey/scopes.ts";
import { Sequencing } from "../survey/sequencing.ts";
import { calleeKey, markedSlot } from "../survey/survey.ts";
import { indivisibly } from "../sync.ts";
import { type Argument, asAddress, asTerm, leavesOf, type Value, valueOf } from "../value.ts";
import { convertedTo } from "./addresses.ts";
import { callAssembly } from "./assembly.ts";
import { checkCall } from "./declarations.ts";
import { foldedIn } from "./folded.ts";
import { addressOf, operandTerm, operandValue } from "./operands.ts";
import { packArguments } from "./variadic.ts";

/** Translates a `call` instruction, and returns its result. */
export function call(cursor: Cursor, instruction: Instruction): Value {
  const { calls } = cursor.translation,
    [callee] = instruction.operands,
    key = calleeKey(instruction);
  if (callee.kind === "assembly") return callAssembly(cursor, instruction, callee);
  if (key.startsWith("llvm.lifetime.")) {
    const slot = markedSlot(instruction, cursor.frame!.survey.definitions);
    markLife(cursor, slot, key.includes(".start"));
    return [];
  }
  const named = calls.functionAt(key), given = instruction.operands.slice(1);
  const declared = named && calls.parameterTypes(named);
  const args = given.map((operand, i): Argument => ({
    type: operand.type,
    value: convertedTo(cursor, operand, operandValue(cursor, operand), declared?.[i]),
    ...instruction.attributes[i],
  }));
  for (const { value, defined, type } of cursor.enabled("uninitialised") ? args : []) {
    const isNeeded = defined || key.includes(".with.overflow");
    if (!isNeeded || Array.isArray(value)) continue;
    const term = type.kind === "pointer" ? asAddress(value).root : asTerm(value);
    cursor.demand(term, defined ? "an argument" : "arithmetic");
  }
  // A constant cannot be written by the function that returns its value, only by a copy of that.
  const { returned, value: target } = args[0] ?? {};
  const scratch = returned && initialises(cursor, instruction, instruction.operands[1]) &&
    createScratch(cursor, cursor.layout.sizeOf(returned));
  if (scratch) args[0] = { ...args[0], value: scratch.pointer };
  const result = named
    ? valueOf(instruction.type, callFunction(cursor, named, args, instruction))
    : callThroughPointer(cursor, instruction, args);
  if (scratch) {
    const length = cursor.word(scratch.object.unit), site = { ...cursor.site(), initialises: true };
    cursor.emit({
      kind: "copy",
      to: asAddress(target),
      from: addressAt(scratch.pointer),
      length,
      site,
    });
    destroy(cursor, scratch);
  }
  return result;
}

function callUnknown(cursor: Cursor, results: readonly Term[], after: Node): void {
  cursor.registry.takeForGranted(
    "A call of an invalid pointer returns any value and changes nothing.",
  );
  for (const result of results) {
    cursor.node.assign(
      result,
      cursor.arbitrary(result.width, "approximation", "an invalid call", "signed"),
    );
  }
  cursor.node.jump(after);
  cursor.stop();
}

function callThroughPointer(
  cursor: Cursor,
  instruction: Instruction,
  args: readonly Argument[],
): Value {
  const pointer = operandTerm(cursor, instruction.operands[0]);
  const { nesting, translation: { calls, inlining } } = cursor,
    targets = calls.targetsOf(instruction).filter((target) => !isAbsent(cursor, target));
  const matches = targets.map((target) => eq(pointer, addressOf(cursor, target)));
  cursor.demand(pointer, "an address");
  cursor.check(pointerFault("nullCall", eq(pointer, cursor.word(0))));
  const isOther = allOf(matches.map(not)),
    after = new Node(),
    results = cursor.temporaries(instruction.type);
  if (mayTolerate(cursor.registry.options)) {
    cursor.when(isOther, () => callUnknown(cursor, results, after));
  } else cursor.giveUp("calls a pointer that holds no function of its type", isOther);
  const dispatch = cursor.node;
  dispatch.edges = targets.map((target, i) => {
    const start = cursor.node = new Node();
    cursor.nesting = nesting + Number(inlining.cyclic.has(target));
    if (cursor.nesting > inlining.nesting) {
      const message = "calls through pointers nest deeper than the model has room for";
      cursor.emit({
        kind: "check",
        check: cursor.registry.check("capacity", cursor.position, message),
        fails: TRUE,
      });
    } else {
      cursor.attempt(() => {
        const values = callFunction(cursor, target, args, instruction);
        results.forEach((result, j) => cursor.node.assign(result, values[j]));
        cursor.node.jump(after);
      });
    }
    return { condition: matches[i], target: start };
  });
  cursor.node = after;
  cursor.nesting = nesting;
  return valueOf(instruction.type, results);
}

/** The scalars of the result, of the type that `instruction` expects. */
function callFunction(
  cursor: Cursor,
  callee: FunctionSymbol,
  args: readonly Argument[],
  instruction: Instruction,
): Term[] {
  if (isAbsent(cursor, callee)) cursor.require(pointerFault("nullCall", TRUE));
  if (callee.blocks.length > 0) checkCall(cursor, callee, instruction);
  const defined = (): Term[] => callDefined(cursor, callee, args, instruction);
  const results = callErrorFunction(cursor, callee, args, instruction) ??
    (callee.blocks.length > 0
      ? callee.name.startsWith("__VERIFIER_atomic_") ? indivisibly(cursor, defined) : defined()
      : callModel(cursor, callee, args, instruction));
  return converted(cursor, results, instruction.type);
}

/** Old C lets a call disagree with the definition; what is missing is then arbitrary. */
function converted(cursor: Cursor, scalars: readonly Term[], type: Type): Term[] {
  return leavesOf(cursor.layout, type).map((leaf, i) => {
    const bits = cursor.layout.bitsOf(leaf.type);
    if (scalars[i]) return resize(scalars[i], bits, true);
    return cursor.arbitrary(bits, "approximation", "a missing value", "unsigned");
  });
}

/** Calls a function with a body, and returns the scalars of its result. */
export function callDefined(
  cursor: Cursor,
  callee: FunctionSymbol,
  args: readonly Argument[],
  instruction?: Instruction,
): Term[] {
  const { translation, layout } = cursor, scratch: Local[] = [];
  checkPromises(cursor, callee, args);
  const passed = callee.parameters.map((type, i) => {
    const { value = [], copied } = args[i] ?? {};
    if (!copied) return converted(cursor, cursor.scalars(value), type);
    const copy = createScratch(cursor, layout.sizeOf(copied));
    const length = cursor.word(copy.object.unit);
    const site = cursor.hiddenSite();
    cursor.emit({
      kind: "copy",
      to: addressAt(copy.pointer),
      from: asAddress(value),
      length,
      site,
    });
    scratch.push(copy);
    return converted(cursor, [copy.pointer], type);
  });
  if (callee.variadic) {
    const [area, ...copies] = packArguments(cursor, args.slice(callee.parameters.length));
    scratch.push(area, ...copies);
    passed.push([area.pointer]);
  }
  let results: Term[];
  if (translation.inlining.recursive.has(callee)) {
    const routine = translation.routines.get(callee) ?? newRoutine(cursor, callee);
    cursor.emit({ kind: "call", routine, args: passed.flat(), position: cursor.position });
    results = routine.results.map((result) => cursor.registry.snapshot(cursor.node, result));
  } else {
    results = cursor.temporaries(callee.result);
    const after = new Node();
    const frame = enterFrame(cursor, callee, passed, results, after, instruction);
    cursor.node.jump(frame.entry);
    cursor.node = after;
    if (frame.hasResult) cursor.check(missingResult(callee.name, not(frame.hasResult)));
  }
  for (const local of scratch) destroy(cursor, local);
  return results;
}

/** Checks, or else lists, what the declaration of `callee` promises the compiler about its pointers. */
function checkPromises(cursor: Cursor, callee: FunctionSymbol, args: readonly Argument[]): void {
  if (cursor.registry.options.svComp) return;
  callee.attributes.forEach(({ nonNull, restricted, returned }, i) => {
    if (nonNull && args[i]?.type.kind === "pointer") {
      cursor.check(pointerFault("nullArgument", eq(asTerm(args[i].value), cursor.word(0))));
    }
    if (!restricted || returned) return;
    const position = callee.debug.position(callee.description);
    cursor.registry.takeForGranted("Pointers that are declared restrict do not alias.", position);
  });
}

function outlineOf({ outlines, calls, registry }: Translation, symbol: FunctionSymbol): Outline {
  let outline = outlines.get(symbol);
  if (outline) return outline;
  const survey = calls.surveys.get(symbol)!, { checks } = registry.options;
  const isLibrary = symbol.debug.position(symbol.description).file === LIBRARY_FILE;
  outlines.set(
    symbol,
    outline = {
      scopes: new Scopes(symbol, survey, checks.has("pointer") || checks.has("leak")),
      folded: foldedIn(symbol),
      sequencing: checks.has("order") && !isLibrary ? new Sequencing(symbol, survey) : undefined,
    },
  );
  return outline;
}

/** Starts a copy of `symbol` that goes on to `after`. */
function enterFrame(
  cursor: Cursor,
  symbol: FunctionSymbol,
  passed: readonly (readonly Term[])[],
  results: readonly Term[],
  after: Node,
  call?: Instruction,
): Frame {
  const { translation, position, nesting } = cursor, { debug, description, parameters } = symbol;
  const start = debug.position(description), isLibrary = start.file === LIBRARY_FILE;
  const isRoutine = translation.inlining.recursive.has(symbol),
    caller = isRoutine ? undefined : cursor.frame;
  const isUsed = caller && call && call.result >= 0 && caller.survey.uses[call.result] > 0;
  const frame: Frame = {
    ...outlineOf(translation, symbol),
    symbol,
    survey: translation.calls.surveys.get(symbol)!,
    caller,
    call,
    instrumented: debug.isInstrumented(description),
    reentrant: isRoutine || caller?.reentrant === true,
    nesting: isRoutine ? 0 : nesting,
    isLibrary,
    position: isLibrary ? position : start,
    values: parameters.map((type, i) => valueOf(type, passed[i])),
    registers: new Map(),
    locals: new Map(),
    nodes: [],
    alive: [],
    incoming: new Map(),
    within: isRoutine ? [] : cursor.within,
    expressions: new Map(),
    entry: new Node(),
    exit: new Node(),
    results,
    hasResult: isUsed && results.length > 0 && cursor.enabled("type")
      ? cursor.registry.variable(1)
      : undefined,
    extraArguments: passed[parameters.length]?.[0],
  };
  if (frame.hasResult) frame.entry.assign(frame.hasResult, FALSE);
  // The work list is a stack, so this runs after all of the frame's blocks.
  translation.pending.push(() =>
    leaveFrame(new Cursor(translation, frame.exit, position, frame), frame)
  );
  frame.entry.jump(translation.nodeOfBlock(translation, frame, 0));
  frame.exit.jump(after);
  return frame;
}

function newRoutine(cursor: Cursor, symbol: FunctionSymbol): Routine {
  const { translation, layout, registry } = cursor;
  const variables = (type: Type, name: VariableName): Term[] =>
    leavesOf(layout, type).map((leaf) => registry.variable(layout.bitsOf(leaf.type), 0, name));
  const declared = [...translation.calls.surveys.get(symbol)!.declared.values()];
  const passed = symbol.parameters.map((type, i) => {
    const source = declared.find(({ parameter }) => parameter === i + 1);
    const interpretation = source ? interpretationOf(source.type) : "unsigned";
    return variables(type, {
      name: source?.name ?? "argument",
      function: symbol.name,
      interpretation,
    });
  });
  if (symbol.variadic) passed.push([registry.variable(layout.pointerBits)]);
  const interpretation = interpretationOf(symbol.debug.resultType(symbol.description));
  const results = variables(symbol.result, {
    name: "\\result",
    function: symbol.name,
    interpretation,
  });
  const routine = { entry: new Node(), exit: new Node(), parameters: passed.flat(), results };
  routine.entry.position = routine.exit.position = symbol.debug.position(symbol.description);
  translation.routines.set(symbol, routine);
  routine.entry.jump(enterFrame(cursor, symbol, passed, results, routine.exit).entry);
  return routine;
}
