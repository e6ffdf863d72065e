// Cuts LLVM's text into tokens, one at a time, so that the parser can skip whole lines cheaply.

import { InputError } from "../support/errors.ts";

export type TokenKind =
  | "word" // keywords and numbers
  | "local" // %name
  | "global" // @name
  | "metadata" // !name, !7 or a lone !
  | "string"
  | "sign" // one character of punctuation
  | "newline"
  | "end";

const IN_WORD = new Uint8Array(128).map((_, code) => +/[-+\w$.#]/.test(String.fromCharCode(code)));
const SIGILS: readonly (TokenKind | undefined)[] = Array.from(
  IN_WORD,
  (_, code) => (["local", "global", "metadata"] as const)["%@!".indexOf(String.fromCharCode(code))],
);
const NEWLINE = 10, SPACE = 32, QUOTE = 34, SEMICOLON = 59;

/** The bytes of a string whose `\XX` escapes are still in it. */
export function unescapeBytes(text: string): Uint8Array {
  const bytes = new TextEncoder().encode(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] !== 92) bytes[length++] = bytes[i];
    else if (bytes[++i] === 92) bytes[length++] = 92;
    else bytes[length++] = parseInt(String.fromCharCode(bytes[i], bytes[++i]), 16);
  }
  return bytes.subarray(0, length);
}

/** The text of a string whose `\XX` escapes are still in it. */
export function unescapeText(text: string): string {
  return text.includes("\\") ? new TextDecoder().decode(unescapeBytes(text)) : text;
}

export class Lexer {
  kind: TokenKind = "newline";
  /** The token without its sigil or quotes. */
  text: string = "";
  /** The value of a word or name that is all digits, or -1. Most names are, and numbers hash fast. */
  number: number = -1;
  /** Where the token starts, and where it ends. */
  start: number = 0;
  offset: number = 0;

  constructor(readonly source: string, readonly fileName: string) {}

  /** Moves on, and returns the text of the token that it leaves. */
  next(): string {
    const { source, text } = this;
    let at = this.offset, code = source.charCodeAt(at);
    while (code <= SPACE && code !== NEWLINE) code = source.charCodeAt(++at);
    if (code === SEMICOLON) code = source.charCodeAt(at = this.lineEnd(at));
    this.start = at;
    if (at >= source.length) this.#take("end", at, at);
    else if (code === NEWLINE) this.#take("newline", at, at + 1);
    else if (IN_WORD[code]) this.#word("word", at);
    else if (code === QUOTE) this.#quoted("string", at);
    else {
      const kind = SIGILS[code];
      if (kind === undefined) this.#take("sign", at, at + 1);
      else if (source.charCodeAt(at + 1) !== QUOTE) this.#word(kind, at + 1);
      else this.#quoted(kind, at + 1);
    }
    return text;
  }

  /** Whether the token is of this kind. */
  sees(kind: TokenKind): boolean {
    return this.kind === kind;
  }

  /** Whether the token is this keyword or sign. */
  is(text: string): boolean {
    return this.text === text && (this.kind === "sign" || this.kind === "word");
  }

  get atLineEnd(): boolean {
    return this.kind === "newline" || this.kind === "end";
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  /** Takes a token of this kind. */
  take(kind: TokenKind): string {
    if (this.kind !== kind) this.unexpected(`a ${kind}`);
    return this.next();
  }

  /** Takes the name of a local or a label. */
  name(): string | number {
    const { number } = this, text = this.next();
    return number >= 0 ? number : text;
  }

  /** Takes a count or an index. */
  natural(): number {
    const value = this.kind === "word" ? Number(this.text) : NaN;
    if (!Number.isSafeInteger(value) || value < 0) this.unexpected("a number");
    this.next();
    return value;
  }

  /** Skips a token, and if it is `(`, all up to the matching `)`. */
  skip(): void {
    let depth = 0;
    do {
      if (this.atLineEnd) this.unexpected("more");
      if (this.is("(")) depth++;
      else if (this.is(")")) depth--;
      this.next();
    } while (depth > 0);
  }

  skipLine(): void {
    if (this.atLineEnd) return;
    this.offset = this.lineEnd(this.offset);
    this.next();
  }

  skipNewlines(): void {
    while (this.kind === "newline") this.next();
  }

  lineEnd(from: number): number {
    const end = this.source.indexOf("\n", from);
    return end < 0 ? this.source.length : end;
  }

  unexpected(wanted: string): never {
    const found = this.atLineEnd ? "the end of the line" : JSON.stringify(this.text.slice(0, 40));
    this.fail(`expected ${wanted}, found ${found}`);
  }

  fail(message: string): never {
    let line = 1;
    for (let at = this.lineEnd(0); at < this.offset - 1; at = this.lineEnd(at + 1)) line++;
    throw new InputError(`${this.fileName}:${line}: not valid LLVM IR: ${message}`);
  }

  #take(kind: TokenKind, start: number, end: number): void {
    this.kind = kind;
    this.number = -1;
    this.text = this.source.slice(start, end);
    this.offset = end;
  }

  #word(kind: TokenKind, start: number): void {
    let end = start, number = 0;
    for (let code; IN_WORD[code = this.source.charCodeAt(end)]; end++) {
      number = number >= 0 && number < 1e8 && code >= 48 && code <= 57
        ? 10 * number + code - 48
        : -1;
    }
    this.#take(kind, start, end);
    if (end > start) this.number = number;
  }

  #quoted(kind: TokenKind, quote: number): void {
    const end = this.source.indexOf('"', quote + 1);
    if (end < 0) this.fail("a string does not end");
    this.#take(kind, quote + 1, end);
    if (kind !== "string") this.text = unescapeText(this.text);
    this.offset++;
  }
}
