// Reads types. Typed pointers (clang 14) and opaque ones become the same type.

import type { Lexer } from "./lexer.ts";
import type { StructType, Type } from "./module.ts";

export const VOID: Type = { kind: "void" };
export const POINTER: Type = { kind: "pointer" };
export const BOOLEAN: Type = { kind: "int", bits: 1 };

/** How deep types and constants may nest. */
const NESTING_LIMIT = 500;
const WIDEST_INTEGER = 1 << 16;

const BUILT_IN: readonly (readonly [string, Type])[] = [
  ...["void", "label", "metadata", "token"].map((name) => [name, VOID] as const),
  ["ptr", POINTER],
  ["i1", BOOLEAN],
  ["half", { kind: "float", bits: 16 }],
  ["float", { kind: "float", bits: 32 }],
  ["double", { kind: "float", bits: 64 }],
  ["x86_fp80", { kind: "float", bits: 80 }],
  ["fp128", { kind: "float", bits: 128 }],
  // Float formats without a model can still be copied: they pass for vectors of bits.
  ["bfloat", { kind: "vector", length: 16, element: BOOLEAN }],
  ["ppc_fp128", { kind: "vector", length: 128, element: BOOLEAN }],
  ["x86_mmx", { kind: "vector", length: 64, element: BOOLEAN }],
];

export class TypeReader {
  readonly #words = new Map<string, Type>(BUILT_IN);
  readonly #named = new Map<string, StructType>();
  readonly #literals = new Map<string, StructType>();
  #depth: number = 0;

  constructor(readonly lexer: Lexer) {}

  /** The struct called `%name`, which has no fields until it is defined. */
  named(name: string): StructType {
    let type = this.#named.get(name);
    if (!type) this.#named.set(name, type = { kind: "struct", fields: [], packed: false });
    return type;
  }

  /** Whether a type starts at the current token. */
  get atType(): boolean {
    const { kind, text } = this.lexer;
    if (kind === "word") return this.#words.has(text) || /^i\d+$/.test(text);
    return kind === "local" || (kind === "sign" && "[{<".includes(text));
  }

  read(): Type {
    const { lexer } = this;
    let type = this.#base();
    for (;;) {
      if (lexer.accept("*")) type = POINTER;
      else if (lexer.accept("addrspace")) lexer.skip();
      else if (lexer.accept("(")) type = this.#function(type);
      else return type;
    }
  }

  /** Reads items between commas, up to and including `close`. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.lexer.accept(close)) return items;
    do items.push(this.nested(item)); while (this.lexer.accept(","));
    this.lexer.expect(close);
    return items;
  }

  /** Runs `read` one level deeper. */
  nested<T>(read: () => T): T {
    if (++this.#depth > NESTING_LIMIT) this.lexer.fail(`nesting is past ${NESTING_LIMIT} levels`);
    const result = read();
    this.#depth--;
    return result;
  }

  #base(): Type {
    const { lexer } = this;
    const known = lexer.sees("word") && this.#words.get(lexer.text);
    if (known) {
      lexer.next();
      return known;
    }
    if (!this.atType) lexer.unexpected("a type");
    if (lexer.sees("local")) return this.named(lexer.next());
    if (lexer.accept("[")) return this.#sequence("array", "]");
    if (lexer.accept("{")) return this.#struct(false);
    if (lexer.accept("<")) {
      return lexer.accept("{") ? this.#struct(true) : this.#sequence("vector", ">");
    }
    const type: Type = { kind: "int", bits: Number(lexer.text.slice(1)) };
    if (type.bits < 1 || type.bits > WIDEST_INTEGER) lexer.fail(`no such type: ${lexer.text}`);
    this.#words.set(lexer.next(), type);
    return type;
  }

  #struct(packed: boolean): Type {
    const { lexer } = this, { start } = lexer;
    const fields = this.list("}", () => this.read());
    const spelling = `${packed}${lexer.source.slice(start, lexer.start)}`;
    if (packed) lexer.expect(">");
    // One object for each spelling, so that its layout is computed once.
    if (!this.#literals.has(spelling)) {
      this.#literals.set(spelling, { kind: "struct", fields, packed });
    }
    return this.#literals.get(spelling)!;
  }

  #sequence(kind: "array" | "vector", close: string): Type {
    const length = this.lexer.natural();
    this.lexer.expect("x");
    const element = this.nested(() => this.read());
    this.lexer.expect(close);
    return { kind, length, element };
  }

  #function(result: Type): Type {
    const listed = this.list(")", () => this.lexer.accept("...") ? undefined : this.read());
    const parameters = listed.filter((type) => type !== undefined);
    return { kind: "function", result, parameters, variadic: parameters.length < listed.length };
  }
}
