// The `printf` family. With a constant format, each directive becomes a few copies of known or
// computed lengths, so that only a string needs a loop.

import { POINTER } from "../../../llvm/types.ts";
import * as terms from "../../../term/build.ts";
import {
  add,
  constant,
  eq,
  FALSE,
  ite,
  not,
  resize,
  slt,
  sub,
  TRUE,
  ult,
} from "../../../term/build.ts";
import { boundsOf } from "../../../term/rewrite/bounds.ts";
import type { Term } from "../../../term/term.ts";
import { type Address, addressAt } from "../../memory/address.ts";
import { below, floatConstant, magnitude } from "../instructions/floats.ts";
import { createScratch, destroy, scramble } from "../locals.ts";
import { asAddress, asTerm, Unsupported } from "../value.ts";
import { advanced, type Call, type Model, type ModelTable, smaller } from "./call.ts";
import {
  type Arguments,
  argumentsFrom,
  type Directive,
  integerBits,
  parseFormat,
} from "./format.ts";
import { allocate } from "./memory.ts";
import { printed, useStream } from "./streams.ts";

/** A stretch of output, and how to write its first `kept` bytes. */
interface Piece {
  readonly length: Term;
  readonly write: (to: Address, kept: Term) => void;
}

const excess = (a: Term, b: Term): Term => sub(a, smaller(a, b));

class Printer {
  /** How long the text is so far, whether it has fitted or not. */
  length: Term;
  /** If set, gets each piece, for a buffer that is yet to be made. */
  held: Piece[] | undefined;

  /**
   * @param buffer Missing for a stream.
   * @param room How many characters the buffer takes, if that is limited.
   */
  constructor(
    readonly call: Call,
    readonly next: Arguments,
    readonly buffer?: Address,
    readonly room?: Term,
  ) {
    this.length = call.cursor.word(0);
  }

  put({ length, write }: Piece): void {
    this.held?.push({ length, write });
    const { call: { cursor }, buffer, room } = this;
    if (length === cursor.word(0)) return;
    const kept = room ? smaller(length, excess(room, this.length)) : length;
    if (buffer) write(advanced(buffer, this.length), kept);
    const sum = add(this.length, length);
    this.length = sum.op === "const" ? sum : cursor.keep(sum);
  }

  copied(from: Address, length: Term): Piece {
    const { cursor } = this.call, site = cursor.hiddenSite();
    return {
      length,
      write: (to, length) => cursor.emit({ kind: "copy", to, from, length, overlap: "none", site }),
    };
  }

  repeated(character: string | Term, length: Term): Piece {
    const { cursor } = this.call, site = cursor.hiddenSite();
    const value = typeof character === "string" ? constant(character.charCodeAt(0), 8) : character;
    return {
      length,
      write: (to, length) => cursor.emit({ kind: "fill", to, value, length, site }),
    };
  }

  /** Text that is not worked out, of at most `most` characters. */
  approximated(most: Term): Piece {
    const { call } = this, length = call.choose(call.cursor.word(1), most, "approximation");
    return {
      length,
      write: (to, kept) => scramble(call.cursor, to, kept, "approximation", call.name),
    };
  }

  convert(directive: Directive): void {
    const { call } = this,
      { cursor } = call,
      { flags, conversion } = directive,
      zero = cursor.word(0);
    const numberFor = (given: string | undefined): Term | undefined =>
      given === "*"
        ? resize(asTerm(this.next({ kind: "int", bits: call.intBits })), zero.width, true)
        : given === undefined
        ? undefined
        : cursor.word(Number(given));
    const signedWidth = numberFor(directive.width) ?? zero,
      precision = numberFor(directive.precision) ?? cursor.word(-1);
    const isLeft = flags.includes("-") ? TRUE : slt(signedWidth, zero);
    const width = ite(slt(signedWidth, zero), terms.neg(signedWidth), signedWidth);
    const pieces = "diouxX".includes(conversion)
      ? this.#integer(directive, precision, flags.includes("0") ? ite(isLeft, zero, width) : zero)
      : this.#other(directive, precision);
    const padding = excess(width, pieces.reduce((sum, { length }) => add(sum, length), zero));
    this.put(this.repeated(" ", ite(isLeft, zero, padding)));
    for (const piece of pieces) this.put(piece);
    this.put(this.repeated(" ", ite(isLeft, padding, zero)));
  }

  /** @param zeroWidth The width to fill with zeros, unless there is a precision. */
  #integer({ flags, size, conversion }: Directive, precision: Term, zeroWidth: Term): Piece[] {
    const { call } = this,
      { cursor } = call,
      bits = integerBits(call, size),
      word = (n: number): Term => cursor.word(n);
    const given = resize(
      asTerm(this.next({ kind: "int", bits: Math.max(bits, call.intBits) })),
      bits,
      false,
    );
    const isSigned = "di".includes(conversion),
      isNegative = isSigned ? slt(given, constant(0, bits)) : FALSE;
    const base = BigInt({ o: 8, x: 16, X: 16 }[conversion] ?? 10),
      { low, high } = boundsOf(given, isSigned);
    const greatest = -low > high ? -low : high, most = greatest.toString(Number(base)).length;
    const narrow = Math.max(8, greatest.toString(2).length),
      number = (n: bigint): Term => constant(n, narrow);
    const value = resize(ite(isNegative, terms.neg(given), given), narrow, false),
      isZero = eq(value, number(0n));
    const powers = Array.from({ length: most }, (_, i) => base ** BigInt(i));
    const digits = powers.reduceRight(
      (rest, power, i) =>
        ite(
          ult(value, number(power)),
          i > 0 ? word(i) : ite(eq(precision, word(0)), word(0), word(1)),
          rest,
        ),
      word(most),
    );
    const positive = flags.includes("+") ? "+" : " ",
      hasSign = isSigned && /[+ ]/.test(flags) ? TRUE : isNegative;
    const sign = ite(isNegative, constant(45, 8), constant(positive.charCodeAt(0), 8));
    const hasPrefix = flags.includes("#") && base === 16n ? not(isZero) : FALSE;
    const lead = [[sign, hasSign], ["0", hasPrefix], [conversion, hasPrefix]] as const;
    const before = lead.map(([character, isThere]) =>
      this.repeated(character, terms.zext(isThere, precision.width))
    );
    const wanted = ite(
      slt(precision, word(0)),
      before.reduce((rest, { length }) => excess(rest, length), zeroWidth),
      precision,
    );
    let zeros = excess(wanted, digits);
    // The alternative form of an octal number starts with a zero.
    const lacksZero = terms.and(eq(zeros, word(0)), terms.or(not(isZero), eq(digits, word(0))));
    if (flags.includes("#") && base === 8n) zeros = ite(lacksZero, word(1), zeros);
    const write = (to: Address, kept: Term): void => {
      const text = createScratch(cursor, most);
      powers.forEach((power, i) => {
        const digit = terms.zext(
          terms.extract(terms.urem(terms.udiv(value, number(power)), number(base)), 0, 4),
          8,
        );
        const letter = add(digit, constant(conversion === "x" ? 87 : 55, 8)),
          figure = terms.or(digit, constant(48, 8));
        call.store(
          addressAt(text.pointer, most - 1 - i),
          base > 10n ? ite(ult(digit, constant(10, 8)), figure, letter) : figure,
          false,
        );
      });
      this.copied(advanced(addressAt(text.pointer), sub(word(most), digits)), kept).write(to, kept);
      destroy(cursor, text);
    };
    return [...before, this.repeated("0", zeros), { length: digits, write }];
  }

  #other({ size, conversion }: Directive, precision: Term): Piece[] {
    const { call } = this, { cursor } = call, word = (n: number): Term => cursor.word(n);
    if (size === "l" && "cs".includes(conversion) && !cursor.registry.options.svComp) {
      throw new Unsupported("wide characters in a format");
    }
    switch (conversion) {
      case "c":
        return [
          this.repeated(
            resize(asTerm(this.next({ kind: "int", bits: call.intBits })), 8, false),
            word(1),
          ),
        ];
      case "s": {
        const text = asAddress(this.next(POINTER));
        if (!this.buffer && !this.held && !call.checksReads) {
          return [this.approximated(word(2 ** (call.intBits - 2)))];
        }
        return [
          this.copied(text, call.lengthOf(text, precision === word(-1) ? undefined : precision)),
        ];
      }
      case "p":
        this.next(POINTER);
        return [this.approximated(word(2 + precision.width / 4))];
      case "n":
        call.store(
          asAddress(this.next(POINTER)),
          resize(this.length, integerBits(call, size), false),
        );
        return [];
    }
    const value = asTerm(
      this.next({ kind: "float", bits: /^avr/.test(cursor.translation.module.triple) ? 32 : 64 }),
    );
    const decimals = ite(
      slt(precision, word(0)),
      word("aA".includes(conversion) ? 28 : 6),
      precision,
    );
    if (!"fF".includes(conversion)) return [this.approximated(add(decimals, word(11)))];
    const whole = Array.from({ length: 15 }, (_, i) => i + 1).reduceRight(
      (rest, digits) =>
        ite(
          below(magnitude(value), floatConstant(10 ** digits - 1, value.width)),
          word(digits),
          rest,
        ),
      word(value.width > 64 ? 4933 : 309),
    );
    return [this.approximated(add(add(whole, decimals), word(2)))];
  }
}

/** Prints by the format at argument `index`, and returns the length of the whole text. */
function print(call: Call, index: number, buffer?: Address, size?: Term, held?: Piece[]): Term {
  const { cursor } = call, format = call.address(index), literal = call.literalAt(format);
  const isList = /^_*v/.test(call.callee.name), room = size && excess(size, cursor.word(1));
  const printer = new Printer(call, argumentsFrom(call, index + 1, isList), buffer, room);
  printer.held = held;
  if (literal) {
    for (const piece of parseFormat(literal, "print")) {
      if ("conversion" in piece) printer.convert(piece);
      else {printer.put(
          printer.copied(
            advanced(format, cursor.word(piece.offset)),
            cursor.word(piece.bytes.length),
          ),
        );}
    }
  } else if (cursor.registry.options.svComp || !call.checksReads) {
    printer.put(printer.approximated(cursor.word(2 ** (call.intBits - 2))));
  } else {
    const length = call.lengthOf(format),
      at = cursor.arbitrary(length.width, "system", "", "unsigned");
    cursor.when(ult(at, length), () => {
      const isDirective = eq(call.load(advanced(format, at), 8), constant(37, 8));
      cursor.giveUp(`cannot model ${call.name} with a format that is not a literal`, isDirective);
    });
    printer.put(printer.copied(format, length));
  }
  cursor.when(!buffer ? FALSE : size ? not(eq(size, cursor.word(0))) : TRUE, () => {
    call.store(
      advanced(buffer!, smaller(printer.length, room ?? printer.length)),
      constant(0, 8),
      false,
    );
  });
  return resize(printer.length, call.resultBits, false);
}

/** @param isStream Whether the argument before the format is a `FILE *`. */
function toStream(index: number, isStream: boolean): Model {
  return (call) => {
    if (isStream) useStream(call, 0);
    const length = print(call, index);
    return printed(call, () => length);
  };
}

/** `asprintf`: the text goes into a new block of its length. */
const toNewBlock: Model = (call) => {
  const { cursor } = call,
    pieces: Piece[] = [],
    length = print(call, 1, undefined, undefined, pieces);
  const size = pieces.reduce((sum, piece) => add(sum, piece.length), cursor.word(1));
  const block = allocate(call, { size }), fails = eq(block, cursor.word(0));
  cursor.when(not(fails), () => {
    const printer = new Printer(call, () => [], addressAt(block));
    for (const piece of pieces) printer.put(piece);
    printer.put(printer.repeated("\0", cursor.word(1)));
    call.store(call.address(0), block);
  });
  return [ite(fails, constant(-1, length.width), length)];
};

export const PRINTING_MODELS: ModelTable = [
  ["asprintf vasprintf", toNewBlock],
  ["printf vprintf iprintf", toStream(0, false)],
  ["fprintf vfprintf", toStream(1, true)],
  ["dprintf vdprintf syslog __printf_chk", toStream(1, false)],
  ["__fprintf_chk", toStream(2, true)],
  ["sprintf vsprintf", (call) => [print(call, 1, call.address(0))]],
  ["snprintf vsnprintf", (call) => [print(call, 2, call.address(0), call.word(1))]],
  ["__sprintf_chk __vsprintf_chk", (call) => [print(call, 3, call.address(0))]],
  ["__snprintf_chk __vsnprintf_chk", (call) => [print(call, 4, call.address(0), call.word(1))]],
];
