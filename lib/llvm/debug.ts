// Debug information: source positions, and the C names and types of variables. A metadata node is
// parsed when it is first asked for; one that is missing or malformed reads as empty.

import { unescapeText } from "./lexer.ts";
import { INSTRUMENTED_MARK } from "./module.ts";

export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

export interface Member {
  /** Empty for an anonymous struct or union. */
  readonly name: string;
  readonly type: SourceType;
  readonly bitOffset: number;
  readonly bits: number;
}

/** A C type without its typedefs and qualifiers. `bits` is 0 where the size is not known. */
export type SourceType =
  | { readonly kind: "signed" | "unsigned" | "bool" | "float" | "unknown"; readonly bits: number }
  | { readonly kind: "pointer"; readonly bits: number; readonly target: () => SourceType }
  | { readonly kind: "array"; readonly bits: number; readonly element: SourceType }
  | { readonly kind: "record"; readonly bits: number; readonly members: readonly Member[] };

export interface SourceVariable {
  /** Empty for what the compiler made up. */
  readonly name: string;
  readonly type: SourceType;
  /** Counts parameters from 1; 0 for other variables. */
  readonly parameter: number;
  readonly position: SourcePosition;
}

type Node = Readonly<Record<string, string | undefined>>;

export const UNKNOWN_TYPE: SourceType = { kind: "unknown", bits: 0 };
const FIELD = /(\w+): (?:"([^"]*)"|([^,)]*))/g;
const PLAIN_LOCATION = /^ = !DILocation\(line: (\d+), column: (\d+), scope: (!\d+)\)/;
const PLAIN_BLOCK = /^ = distinct !DILexicalBlock\(scope: (!\d+), file: (!\d+)/;
const LONGEST_CHAIN = 10_000;

export class DebugInfo {
  /** The C file that the module was compiled from. */
  sourceName: string;
  readonly #offsets: (number | undefined)[] = [];
  readonly #nodes = new Map<string, Node>();
  readonly #types = new Map<string, SourceType>();
  readonly #positions = new Map<number, SourcePosition>();
  readonly #scopes = new Map<Node, { file: string; function: string }>();

  constructor(readonly source: string, fileName: string) {
    this.sourceName = fileName;
  }

  /** Records that the text of node `id` starts at `offset`. */
  index(id: number, offset: number): void {
    if (id >= 0) this.#offsets[id] = offset;
  }

  /** The position of a location, function or variable. */
  position(id: number): SourcePosition {
    let position = this.#positions.get(id);
    if (position) return position;
    let node = this.#parse(id);
    // Clang 22 explains a trap by pretending that it is inlined from a function named after it.
    if (node.inlinedAt && this.#scope(node).function.startsWith("__clang_trap_msg")) {
      node = this.#node(node.inlinedAt);
    }
    const scope = this.#scope(node);
    const line = Number(node.line) || 0, column = Number(node.column) || 0;
    position = { file: scope.file, line, column, function: scope.function };
    this.#positions.set(id, position);
    return position;
  }

  /** Where the loop with this `llvm.loop` node starts. */
  loopPosition(id: number): SourcePosition | undefined {
    const start = this.#elements(`!${id}`)[1];
    return this.#node(start).line ? this.position(Number(start.slice(1))) : undefined;
  }

  /** The local variable, or the global variable expression, `id`. */
  variable(id: number): SourceVariable {
    const inner = this.#node(`!${id}`).var;
    if (inner) id = Number(inner.slice(1));
    const node = this.#node(`!${id}`);
    return {
      name: node.flags?.includes("Artificial") ? "" : node.name ?? "",
      type: this.#type(node.type),
      parameter: Number(node.arg) || 0,
      position: this.position(id),
    };
  }

  /** The type that the function `id` returns. */
  resultType(id: number): SourceType {
    const types = this.#node(this.#node(`!${id}`).type).types ?? "null";
    return this.#type(/\{(!\d+)/.exec(this.#text(Number(types.slice(1))))?.[1]);
  }

  /** Whether the function `id` was compiled with the sanitizers of `clangFlagsFor`. */
  isInstrumented(id: number): boolean {
    return this.#node(this.#node(`!${id}`).unit).flags === INSTRUMENTED_MARK;
  }

  #text(id: number): string {
    const start = this.#offsets[id];
    if (start === undefined) return "";
    const end = this.source.indexOf("\n", start);
    return this.source.slice(start, end < 0 ? undefined : end);
  }

  #parse(id: number): Node {
    const text = this.#text(id), location = PLAIN_LOCATION.exec(text);
    if (location) return { line: location[1], column: location[2], scope: location[3] };
    const block = PLAIN_BLOCK.exec(text);
    if (block) return { scope: block[1], file: block[2] };
    const node: Record<string, string> = {};
    for (let field; (field = FIELD.exec(text));) {
      node[field[1]] = field[3] ?? unescapeText(field[2]);
    }
    if (text.includes("!DISubprogram(")) node.tag = "function";
    return node;
  }

  #node(reference: string = "null"): Node {
    let node = this.#nodes.get(reference);
    if (!node) this.#nodes.set(reference, node = this.#parse(Number(reference.slice(1))));
    return node;
  }

  #elements(reference: string = "null"): string[] {
    return this.#text(Number(reference.slice(1))).match(/!\d+/g) ?? [];
  }

  /** The file and function that `start` lies in. */
  #scope(start: Node): { file: string; function: string } {
    const chain: Node[] = [];
    let scope = { file: this.sourceName, function: "" };
    for (let node = start; chain.length < LONGEST_CHAIN; node = this.#node(node.scope)) {
      const known = this.#scopes.get(node);
      if (known) {
        scope = known;
        break;
      }
      chain.push(node);
      if (!node.scope || node.tag === "function") break;
    }
    for (const node of chain.reverse()) {
      if (node.file) scope = { ...scope, file: this.#node(node.file).filename ?? scope.file };
      if (node.tag === "function") scope = { ...scope, function: node.name ?? "" };
      if (node !== start) this.#scopes.set(node, scope);
    }
    return scope;
  }

  #type(reference: string = "null"): SourceType {
    let type = this.#types.get(reference);
    if (type) return type;
    this.#types.set(reference, UNKNOWN_TYPE); // ends a cycle in malformed input
    this.#types.set(reference, type = this.#readType(this.#node(reference)));
    return type;
  }

  #readType(node: Node): SourceType {
    const bits = Number(node.size) || 0;
    if (node.encoding) {
      if (node.encoding.includes("boolean")) return { kind: "bool", bits };
      if (node.encoding === "DW_ATE_float") return { kind: "float", bits };
      if (node.encoding.includes("complex")) return { kind: "unknown", bits };
      return { kind: node.encoding.includes("unsigned") ? "unsigned" : "signed", bits };
    }
    switch (node.tag) {
      case "DW_TAG_pointer_type":
        return { kind: "pointer", bits, target: () => this.#type(node.baseType) };
      case "DW_TAG_array_type":
        return this.#elements(node.elements).reduceRight((element: SourceType, range) => {
          const count = Math.max(0, Number(this.#node(range).count) || 0);
          return { kind: "array", bits: count * element.bits, element };
        }, this.#type(node.baseType));
      case "DW_TAG_structure_type":
      case "DW_TAG_union_type": {
        const members = this.#elements(node.elements).map((member) => this.#member(member));
        return { kind: "record", bits, members };
      }
      default:
        return node.baseType ? this.#type(node.baseType) : UNKNOWN_TYPE;
    }
  }

  #member(reference: string): Member {
    const { name = "", baseType, offset, size } = this.#node(reference);
    const type = this.#type(baseType);
    return { name, type, bitOffset: Number(offset) || 0, bits: Number(size) || 0 };
  }
}
