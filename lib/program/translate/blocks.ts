// Translates a function's blocks, each when a branch to it is first seen. That order puts every
// definition before its uses.

import { unorderedAccesses } from "../../checks/order.ts";
import { pointerFault } from "../../checks/pointer.ts";
import { Flag, type Instruction } from "../../llvm/module.ts";
import { allOf, eq, not, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { writtenLoops } from "../contracts/unwind.ts";
import { Node } from "../graph.ts";
import { Cursor, type Frame, type Translation } from "./context.ts";
import { checkEnum, load, store, updateAtomically } from "./instructions/accesses.ts";
import { call } from "./instructions/calls.ts";
import { checkSanitized } from "./instructions/faults.ts";
import { checkFolded } from "./instructions/folded.ts";
import { labelAddress, malformed, operandTerm, operandValue } from "./instructions/operands.ts";
import { evaluatePure } from "./instructions/pure.ts";
import { nextArgument } from "./instructions/variadic.ts";
import { markLine } from "./lines.ts";
import { allocate, changeScope, declare } from "./locals.ts";
import { markLoop } from "./loops.ts";
import type { Alive } from "./survey/scopes.ts";
import { calleeKey, producerOf } from "./survey/survey.ts";
import { asAddress, Unsupported, type Value, valueOf } from "./value.ts";

/** The node where block `index` of `frame` starts. Its translation is put on the work list. */
export function nodeOfBlock(translation: Translation, frame: Frame, index: number): Node {
  const known = frame.nodes[index];
  if (known) return known;
  const node = frame.nodes[index] = new Node();
  if (translation.registry.options.checks.has("termination")) {
    markLoop(translation.registry, frame, index, node);
  }
  translation.pending.push(() => {
    const cursor = new Cursor(translation, node, frame.position, frame);
    cursor.attempt(() => new BlockTranslator(cursor, frame, index).run());
  });
  return node;
}

class BlockTranslator {
  /** The constant that this path has put in a nameless variable, if that is its latest store. */
  #selector: { slot: number; value: bigint } | undefined;
  /** Counts the copies of blocks, to end a cycle of them in malformed input. */
  #copied: number = 0;

  /** The locals without markers that are alive here. */
  #alive: Alive;

  constructor(readonly cursor: Cursor, readonly frame: Frame, private index: number) {
    this.#alive = frame.alive[index] ?? [];
  }

  run(): void {
    const { cursor, frame } = this;
    for (let next: number | undefined = this.index; next !== undefined;) {
      const block = frame.symbol.blocks[this.index = next];
      for (let i = 0; i < block.length - 1; i++) {
        const instruction = block[i];
        this.#locate(instruction);
        if (!frame.scopes.isEmpty) this.#enter(frame.scopes.at(instruction.location));
        const value = this.#execute(instruction), { result } = instruction;
        if (!value || result < 0) continue;
        frame.values[result] = value;
        if (frame.survey.uses[result] === 0) this.#discard(instruction, value);
      }
      this.#locate(block[block.length - 1]);
      next = this.#terminate(block);
    }
    if (cursor.node.edges.length > 1) cursor.node.branch = cursor;
  }

  #locate(instruction: Instruction): void {
    const { cursor, frame } = this;
    if (instruction.location >= 0) cursor.location = instruction.location;
    if (cursor.registry.options.marksLines) markLine(cursor, instruction);
    for (const folded of frame.folded.get(instruction) ?? []) checkFolded(cursor, folded);
    if (frame.sequencing) this.#sequence(instruction);
  }

  /** Tells the cursor which unordered parts of expressions `instruction` is in. */
  #sequence(instruction: Instruction): void {
    const { cursor, frame } = this, { parts, starts, doubleStores } = frame.sequencing!;
    const identityOf = (expression: Instruction): object =>
      frame.expressions.get(expression) ?? frame.expressions.set(expression, {}).get(expression)!;
    for (const expression of starts.get(instruction) ?? []) {
      const nothing = {
        register: 0,
        pointer: cursor.word(0),
        length: cursor.word(0),
        writes: false,
      };
      cursor.emit({
        kind: "touch",
        expression: identityOf(expression),
        part: -1,
        ...nothing,
        site: cursor.site(),
      });
    }
    const own = (parts.get(instruction) ?? []).map(({ expression, index }) => {
      const position = frame.symbol.debug.position(expression.location);
      return { frame, expression: identityOf(expression), part: index, position };
    });
    cursor.within = [...frame.within, ...own];
    if (doubleStores.has(instruction)) cursor.check(unorderedAccesses(TRUE));
  }

  #enter(alive: Alive | undefined): void {
    if (!alive || alive === this.#alive) return;
    changeScope(this.cursor, this.#alive, alive);
    this.#alive = alive;
  }

  /** Clang does not read a member that is a struct if its value is thrown away. C does. */
  #discard({ result, type }: Instruction, value: Value): void {
    const { cursor } = this, { definitions } = this.frame.survey;
    if (type.kind !== "pointer" || cursor.registry.options.svComp) return;
    let step = producerOf({ kind: "local", slot: result, type }, definitions);
    if (step?.opcode === "member") step = producerOf(step.operands[0], definitions);
    const [, , field] = step?.opcode === "getelementptr" ? step.operands : [];
    const part = field?.kind === "number" &&
      cursor.layout.partOf(step!.subject!, Number(field.value));
    if (!part || part.type.kind !== "struct" || step!.subject!.kind !== "struct") return;
    const length = cursor.word(cursor.layout.sizeOf(part.type));
    cursor.emit({
      kind: "probe",
      at: asAddress(value),
      length,
      writes: false,
      site: cursor.site(),
    });
  }

  #execute(instruction: Instruction): Value | void {
    const { cursor } = this;
    switch (instruction.opcode) {
      case "load":
        return load(cursor, instruction);
      case "store": {
        const [value, pointer] = instruction.operands;
        const isSelector = value.kind === "number" && pointer.kind === "local" &&
          this.frame.registers.get(pointer.slot)?.name === "";
        this.#selector = isSelector ? { slot: pointer.slot, value: value.value } : undefined;
        return store(cursor, instruction);
      }
      case "call":
        return call(cursor, instruction);
      case "alloca":
        return allocate(cursor, instruction);
      case "declare":
        return declare(cursor, instruction);
      case "phi": {
        const copies = this.#incoming(instruction)
          .map((variable) => cursor.registry.snapshot(cursor.node, variable));
        return valueOf(instruction.type, copies);
      }
      case "atomicrmw":
      case "cmpxchg":
        return updateAtomically(cursor, instruction);
      case "va_arg":
        return nextArgument(cursor, instruction);
      case "fence":
        return;
      default:
        return evaluatePure(cursor, instruction);
    }
  }

  /** Translates the terminator; returns the block to go on with in the same node, if any. */
  #terminate(block: readonly Instruction[]): number | undefined {
    const { cursor, frame } = this, terminator = block[block.length - 1];
    const { opcode, operands, targets } = terminator;
    if (opcode === "ret") {
      if (operands.length > 0) this.#return(terminator);
      cursor.node.jump(frame.exit);
    } else if (opcode === "unreachable") {
      const callee = block.length > 1 &&
        cursor.translation.calls.functionAt(calleeKey(block.at(-2)!));
      // A function that is only taken to return may be one that never does.
      const afterUndefined = callee && cursor.registry.outside.functions.has(callee.name);
      if (!afterUndefined) cursor.giveUp("reaches code that is declared unreachable");
    } else if (opcode === "br" && targets.length === 2) return this.#branch(block, terminator);
    else if (opcode === "br") return this.#jump(targets[0], terminator);
    else if (opcode === "switch") return this.#switch(block, terminator);
    else if (opcode === "indirectbr") return this.#computedGoto(terminator);
    else {throw new Unsupported(
        opcode === "callbr" ? "assembly that jumps" : `the instruction ${opcode}`,
      );}
    return undefined;
  }

  #return({ operands: [result] }: Instruction): void {
    const { cursor, frame } = this, { symbol, survey, results, hasResult } = frame;
    this.#assign(cursor.node, results, operandValue(cursor, result));
    if (!hasResult && !cursor.enabled("uninitialised") && !cursor.enabled("enum-range")) return;
    const type = symbol.debug.resultType(symbol.description);
    const read = producerOf(result, survey.definitions);
    // With several ways out, each `return` has stored its value; falling off the end has not.
    const isShared = read?.opcode === "load" &&
      producerOf(read.operands[0], survey.definitions)?.name === "retval";
    const isScalar = type.kind !== "record" && type.kind !== "unknown";
    if (isScalar && !isShared) cursor.demand(results[0], "a return value");
    const isGiven = !isScalar || (!isShared && result.kind !== "undefined");
    if (hasResult && isGiven) cursor.node.assign(hasResult, TRUE);
    if (isScalar) checkEnum(cursor, results[0], type);
  }

  #computedGoto(terminator: Instruction): undefined {
    const { cursor, frame } = this, address = operandTerm(cursor, terminator.operands[0]);
    const targets = [...new Set(terminator.targets)];
    const matches = targets.map((target) =>
      eq(address, labelAddress(cursor, frame.symbol, target))
    );
    cursor.demand(address, "a branch");
    cursor.require(pointerFault("badLabel", allOf(matches.map(not))));
    return this.#leave({ ...terminator, targets }, matches);
  }

  #branch(block: readonly Instruction[], terminator: Instruction): number | undefined {
    const { cursor } = this, { operands, targets } = terminator;
    const condition = operandTerm(cursor, operands[0]);
    if (condition.width !== 1) malformed(cursor, "a branch on more than one bit");
    const conditions = [condition, not(condition)];
    const side = targets.findIndex((target) => this.frame.survey.faults.has(target));
    if (side < 0 || !(terminator.flags & Flag.sanitizer)) {
      cursor.demand(condition, "a branch");
      return this.#leave(terminator, conditions);
    }
    checkSanitized(cursor, block, targets[side], conditions[side]);
    const next = targets[1 - side], { survey, symbol } = this.frame;
    const isOnlyWay = survey.entries[next] === 1 && symbol.blocks[next][0].opcode !== "phi";
    return isOnlyWay ? next : this.#jump(next, terminator);
  }

  #switch(block: readonly Instruction[], terminator: Instruction): number | undefined {
    const { cursor } = this, { operands, targets } = terminator;
    const [value, ...cases] = operands.map((operand) => operandTerm(cursor, operand));
    if (cases.some(({ width }) => width !== value.width)) {
      malformed(cursor, "a case of another type");
    }
    if (
      this.#selector && this.#readsSelector(block.at(-2)) && operands[0].kind === "local" &&
      operands[0].slot === block.at(-2)!.result
    ) {
      const known = this.#selector.value;
      return this.#jump(targets[1 + cases.findIndex(({ value }) => value === known)], terminator);
    }
    cursor.demand(value, "a branch");
    const matches = cases.map((constant) => eq(value, constant));
    return this.#leave(terminator, [allOf(matches.map(not)), ...matches]);
  }

  #readsSelector(instruction: Instruction | undefined): boolean {
    const pointer = instruction?.opcode === "load" ? instruction.operands[0] : undefined;
    return pointer?.kind === "local" && pointer.slot === this.#selector?.slot;
  }

  #jump(target: number, terminator: Instruction): number | undefined {
    if (this.#copiesCleanup(this.frame.symbol.blocks[target])) return target;
    const next = this.#edgeTo(target, terminator);
    this.cursor.node.jump(next);
    return undefined;
  }

  /**
   * Clang sends all ways out of a scope through one block that ends the scope's variables, and
   * switches on a constant that each has stored. A copy for each keeps the ways apart.
   */
  #copiesCleanup(block: readonly Instruction[]): boolean {
    const isCleanup = this.#selector && this.frame.instrumented && block.length > 1 &&
      block.every((instruction) =>
        ["bitcast", "switch"].includes(instruction.opcode) ||
        (instruction.opcode === "br" && instruction.targets.length === 1) ||
        this.#readsSelector(instruction) || calleeKey(instruction).startsWith("llvm.lifetime.end")
      );
    return isCleanup === true && this.#copied++ < this.frame.symbol.blocks.length;
  }

  #leave(terminator: Instruction, conditions: readonly Term[]): undefined {
    const edges = terminator.targets.map((target, i) => ({
      condition: conditions[i],
      target: this.#edgeTo(target, terminator),
    }));
    this.cursor.node.edges = edges;
  }

  /** The node to go to for a branch to block `target`: one that sets its phis, if it has any. */
  #edgeTo(target: number, { loop }: Instruction): Node {
    const { cursor, frame } = this, isBack = frame.nodes[target] !== undefined;
    const { symbol: { blocks, debug }, scopes } = frame, block = blocks[target];
    const start = nodeOfBlock(cursor.translation, frame, target);
    if (loop >= 0 && isBack) {
      start.position ??= frame.isLibrary ? frame.position : debug.loopPosition(loop);
      if (start.position && !frame.isLibrary) writtenLoops.add(start.position);
    }
    if (block[0].opcode !== "phi" && scopes.isEmpty) return start;
    const edge = new Node();
    for (let i = 0; block[i].opcode === "phi"; i++) {
      const operand = block[i].operands[block[i].targets.indexOf(this.index)] ??
        malformed(cursor, "a phi lacks a value");
      this.#assign(edge, this.#incoming(block[i]), operandValue(cursor, operand));
    }
    const onEdge = new Cursor(cursor.translation, edge, cursor.position, frame);
    // A round of a loop ends the locals of its body, even if the next starts there right away.
    const outside = loop >= 0 && isBack ? scopes.at(debug.loopStart(loop)) : undefined;
    const arriving = frame.alive[target] ??= scopes.entering(target) ?? this.#alive;
    const kept = this.#alive.filter((slot) => outside?.includes(slot) ?? true);
    changeScope(onEdge, this.#alive, kept);
    changeScope(onEdge, kept, arriving);
    edge.jump(start);
    return edge;
  }

  #incoming({ result, type }: Instruction): readonly Term[] {
    let variables = this.frame.incoming.get(result);
    if (!variables) this.frame.incoming.set(result, variables = this.cursor.temporaries(type));
    return variables;
  }

  #assign(node: Node, variables: readonly Term[], value: Value): void {
    const scalars = this.cursor.scalars(value);
    variables.forEach((variable, i) => {
      if (scalars[i]?.width !== variable.width) malformed(this.cursor, "a value of another type");
      node.assign(variable, scalars[i]);
    });
  }
}
