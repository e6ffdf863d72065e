// What the model of a function sees of its call, and the steps that many models share.

import type { FunctionSymbol, Instruction, Type } from "../../../llvm/module.ts";
import * as terms from "../../../term/build.ts";
import { add, constant, not, resize } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import type { Address } from "../../memory/address.ts";
import type { Input, Interpretation } from "../../program.ts";
import type { Cursor } from "../context.ts";
import { textOf } from "../globals.ts";
import { loadFrom, storeTo } from "../instructions/accesses.ts";
import { scramble } from "../locals.ts";
import { type Argument, asAddress, asTerm, leavesOf, Unsupported } from "../value.ts";

/** `address` moved on by `count` units of `scale` bytes. */
export function advanced(address: Address, count: Term, scale: number = 1): Address {
  const indices = address.indices.map(({ term, scale }) => ({ term, scale }));
  if (count.op !== "const") return { ...address, indices: [...indices, { term: count, scale }] };
  return { ...address, indices, offset: address.offset + Number(count.value) * scale };
}

export function smaller(a: Term, b: Term): Term {
  return terms.ite(terms.ult(a, b), a, b);
}

/** One call of a function without a body. */
export class Call {
  constructor(
    readonly cursor: Cursor,
    readonly callee: FunctionSymbol,
    readonly args: readonly Argument[],
    readonly instruction: Instruction,
  ) {}

  /** The name under which the user knows it. */
  get name(): string {
    return this.cursor.frame?.isLibrary ? this.cursor.frame.symbol.name : this.callee.name;
  }

  get intBits(): number {
    return Math.min(32, this.cursor.layout.pointerBits);
  }

  get resultBits(): number {
    return this.cursor.layout.bitsOf(this.instruction.type) || this.intBits;
  }

  get isResultUsed(): boolean {
    return this.cursor.frame!.survey.uses[this.instruction.result] > 0;
  }

  /** Whether what the function merely reads is to be checked. */
  get checksReads(): boolean {
    return this.cursor.enabled("pointer") || this.cursor.enabled("bounds");
  }

  argument(index: number): Argument {
    if (index < this.args.length) return this.args[index];
    throw new Unsupported(`a call of ${this.callee.name} with too few arguments`);
  }

  term(index: number): Term {
    return asTerm(this.argument(index).value);
  }

  float(index: number): Term {
    if (this.argument(index).type.kind !== "float") throw new Unsupported("this float format");
    return this.term(index);
  }

  /** An argument at the width of a pointer. */
  word(index: number): Term {
    return resize(this.term(index), this.cursor.layout.pointerBits, false);
  }

  /** A pointer argument that is to be returned or stored. */
  pointer(index: number): Term {
    return this.cursor.scalars(this.address(index))[0];
  }

  address(index: number): Address {
    const { value, type } = this.argument(index);
    return asAddress(type.kind === "pointer" ? value : this.word(index));
  }

  isTrue(index: number): Term {
    const value = this.term(index);
    if (this.args[index].type.kind !== "float") return terms.ne(value, constant(0, value.width));
    return not(terms.float("feq", [value, constant(0, value.width)], 1));
  }

  /** The bytes of the string at `address`, without its end, if it is in a literal. */
  literalAt({ root, offset, indices }: Address): Uint8Array | undefined {
    const bytes = indices.length === 0 && offset >= 0
      ? this.cursor.translation.literals.get(root)
      : undefined;
    const end = bytes?.indexOf(0, offset) ?? -1;
    return end < 0 ? undefined : bytes!.subarray(offset, end);
  }

  /** The argument if it is a string literal. */
  text(index: number): string | undefined {
    const bytes = this.args[index]?.type.kind === "pointer" && this.literalAt(this.address(index));
    return bytes ? textOf(Uint8Array.of(...bytes, 0)) : undefined;
  }

  load(from: Address, bits: number): Term {
    return asTerm(loadFrom(this.cursor, from, { kind: "int", bits }));
  }

  store(to: Address, value: Term, isShown: boolean = true): void {
    const { cursor } = this, site = isShown ? cursor.site() : cursor.hiddenSite();
    storeTo(cursor, to, { kind: "int", bits: value.width }, value, site);
  }

  /** Reads the string at `text`, but no more than `most` characters, and returns how many it has. */
  lengthOf(text: Address, most?: Term, characterBits: number = 8): Term {
    const { cursor } = this, literal = characterBits === 8 ? this.literalAt(text) : undefined;
    if (literal) return smaller(cursor.word(literal.length), most ?? cursor.word(literal.length));
    const length = cursor.keep(cursor.word(0)), goesOn = cursor.registry.variable(1);
    const read = (): void => {
      const character = this.load(advanced(text, length, characterBits / 8), characterBits);
      cursor.demand(character, "a branch");
      cursor.node.assign(goesOn, terms.ne(character, constant(0, characterBits)));
    };
    cursor.repeat(() => {
      cursor.when(
        most ? terms.ult(length, most) : terms.TRUE,
        read,
        () => cursor.node.assign(goesOn, terms.FALSE),
      );
      return goesOn;
    }, () => cursor.node.assign(length, add(length, cursor.word(1))));
    return length;
  }

  /** Checks that the function may read or write `length` bytes. */
  probe(at: Address, length: Term, writes: boolean = false): void {
    const { cursor } = this;
    if (writes || this.checksReads) {
      cursor.emit({ kind: "probe", at, length, writes, site: cursor.site() });
    }
  }

  /** Writes `length` bytes that come from outside. */
  receive(to: Address, length: Term): void {
    scramble(this.cursor, to, length, "system", `the data of ${this.name}`);
  }

  /** A signed number from `least` to `greatest` that the system chooses. */
  choose(least: Term, greatest: Term, source: Input["source"] = "system"): Term {
    const value = this.cursor.arbitrary(least.width, source, this.name, "signed");
    this.cursor.assume(terms.and(terms.sle(least, value), terms.sle(value, greatest)));
    return value;
  }

  /** Whether the system lets the call fail. */
  fails(): Term {
    return this.cursor.arbitrary(1, "system", `${this.name} fails`, "bool");
  }

  /** An arbitrary result. */
  anyResult(source: Input["source"], name: string = this.callee.name): Term[] {
    const { cursor } = this, { returned } = this.args[0] ?? {};
    if (returned) {
      const length = cursor.word(cursor.layout.sizeOf(returned));
      scramble(
        cursor,
        this.address(0),
        length,
        source === "approximation" ? source : "system",
        `${name}()`,
      );
    }
    return leavesOf(cursor.layout, this.instruction.type).map(({ type }) => {
      if (type.kind === "pointer") cursor.registry.makesPointers = true;
      return cursor.arbitrary(
        cursor.layout.bitsOf(type),
        source,
        name,
        readingOf(this.callee, type),
      );
    });
  }
}

/** How C reads the result of `callee`. Without debug information, that follows from its name. */
function readingOf(
  { name, extension, debug, description }: FunctionSymbol,
  type: Type,
): Interpretation {
  if (type.kind === "float" || type.kind === "pointer") return type.kind;
  if (type.kind === "int" && type.bits === 1) return "bool";
  const { kind } = debug.resultType(description);
  if (kind === "signed" || kind === "unsigned") return kind;
  return extension ?? (/nondet_(u|size_t|sector_t)/.test(name) ? "unsigned" : "signed");
}

/** Adds the steps of a call, and gives the scalars of its result. */
export type Model = (call: Call) => readonly Term[] | void;

/** Models by their functions' names, which white space separates. */
export type ModelTable = readonly (readonly [names: string, model: Model])[];
