// What the model of a function without a body sees of its call.

import type { FunctionSymbol, Instruction, Operand, Type } from "../../llvm/module.ts";
import * as terms from "../../term/build.ts";
import { constant, not, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import type { Address } from "../memory/address.ts";
import type { Input, Interpretation } from "../program.ts";
import type { Argument } from "./calls.ts";
import type { Cursor } from "./context.ts";
import { stringAt } from "./operands.ts";
import { asAddress, asTerm, leavesOf, Unsupported } from "./value.ts";

/** One call of a function without a body. */
export class Call {
  constructor(
    readonly cursor: Cursor,
    readonly callee: FunctionSymbol,
    readonly args: readonly Argument[],
    readonly instruction: Instruction,
  ) {}

  term(index: number): Term {
    return asTerm(this.#argument(index).value);
  }

  float(index: number): Term {
    if (this.#argument(index).type.kind !== "float") throw new Unsupported("this float format");
    return this.term(index);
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

/** Adds the steps of a call, and gives the scalars of its result. */
export type Model = (call: Call) => readonly Term[] | void;

/** Models by their functions' names, which white space separates. */
export type ModelTable = readonly (readonly [names: string, model: Model])[];
