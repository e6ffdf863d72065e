// Translates a function's blocks, each when a branch to it is first seen. That order puts every
// definition before its uses.

import { Flag, type Instruction } from "../../llvm/module.ts";
import { allOf, eq, not } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Node } from "../graph.ts";
import { call } from "./calls.ts";
import { Cursor, type Frame, type Translation } from "./context.ts";
import { checkSanitized } from "./faults.ts";
import { malformed, operandTerm, operandValue } from "./operands.ts";
import { evaluatePure } from "./pure.ts";
import { calleeKey } from "./survey.ts";
import { Unsupported, type Value, valueOf } from "./value.ts";
import { allocate, declare, load, store, updateAtomically } from "./variables.ts";
import { nextArgument } from "./variadic.ts";

/** The node where block `index` of `frame` starts. Its translation is put on the work list. */
export function nodeOfBlock(translation: Translation, frame: Frame, index: number): Node {
  const known = frame.nodes[index];
  if (known) return known;
  const node = frame.nodes[index] = new Node();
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

  constructor(readonly cursor: Cursor, readonly frame: Frame, private index: number) {}

  run(): void {
    const { cursor, frame } = this;
    for (let next: number | undefined = this.index; next !== undefined;) {
      const block = frame.symbol.blocks[this.index = next];
      for (let i = 0; i < block.length - 1; i++) {
        const instruction = block[i];
        this.#locate(instruction);
        const value = this.#execute(instruction);
        if (value && instruction.result >= 0) frame.values[instruction.result] = value;
      }
      this.#locate(block[block.length - 1]);
      next = this.#terminate(block);
    }
    if (cursor.node.edges.length > 1) cursor.node.branch = cursor;
  }

  #locate({ location }: Instruction): void {
    if (location >= 0) this.cursor.location = location;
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
      if (operands.length > 0) {
        this.#assign(cursor.node, frame.results, operandValue(cursor, operands[0]));
      }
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
    else {throw new Unsupported(
        opcode === "indirectbr" ? "a computed goto" : `the instruction ${opcode}`,
      );}
    return undefined;
  }

  #branch(block: readonly Instruction[], terminator: Instruction): number | undefined {
    const { cursor } = this, { operands, targets } = terminator;
    const condition = operandTerm(cursor, operands[0]);
    if (condition.width !== 1) malformed(cursor, "a branch on more than one bit");
    const conditions = [condition, not(condition)];
    const side = targets.findIndex((target) => this.frame.survey.faults.has(target));
    if (side < 0 || !(terminator.flags & Flag.sanitizer)) {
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
    const matches = cases.map((constant) => eq(value, constant));
    return this.#leave(terminator, [allOf(matches.map(not)), ...matches]);
  }

  #readsSelector(instruction: Instruction | undefined): boolean {
    const pointer = instruction?.opcode === "load" ? instruction.operands[0] : undefined;
    return pointer?.kind === "local" && pointer.slot === this.#selector?.slot;
  }

  #jump(target: number, terminator: Instruction): number | undefined {
    if (this.#copiesCleanup(this.frame.symbol.blocks[target])) return target;
    this.cursor.node.jump(this.#edgeTo(target, terminator));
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
    this.cursor.node.edges = terminator.targets.map((target, i) => ({
      condition: conditions[i],
      target: this.#edgeTo(target, terminator),
    }));
  }

  /** The node to go to for a branch to block `target`: one that sets its phis, if it has any. */
  #edgeTo(target: number, { loop }: Instruction): Node {
    const { cursor, frame } = this, isBack = frame.nodes[target] !== undefined;
    const start = nodeOfBlock(cursor.translation, frame, target),
      block = frame.symbol.blocks[target];
    if (loop >= 0 && isBack) {
      start.position ??= frame.isLibrary ? frame.position : frame.symbol.debug.loopPosition(loop);
    }
    if (block[0].opcode !== "phi") return start;
    const edge = new Node();
    for (let i = 0; block[i].opcode === "phi"; i++) {
      const operand = block[i].operands[block[i].targets.indexOf(this.index)] ??
        malformed(cursor, "a phi lacks a value");
      this.#assign(edge, this.#incoming(block[i]), operandValue(cursor, operand));
    }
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
