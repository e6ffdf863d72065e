// The formats of `printf` and `scanf`, and the arguments that they call for.

import { pointerFault } from "../../../checks/pointer.ts";
import type { Type } from "../../../llvm/module.ts";
import { TRUE } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { argumentsIn, takeArgument } from "../instructions/variadic.ts";
import { Unsupported, type Value } from "../value.ts";
import type { Call } from "./call.ts";

/** One `%` directive. A width or precision is digits, `*`, or missing. */
export interface Directive {
  readonly flags: string;
  readonly width: string | undefined;
  readonly precision: string | undefined;
  readonly size: string;
  /** A letter; for `scanf` also a set in brackets. */
  readonly conversion: string;
}

/** Plain text, as the offset and the bytes of a stretch of the format. */
export interface Verbatim {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

const PRINTING =
  /%(?<flags>[-+ #0]*)(?<width>\d+|\*)?(?:\.(?<precision>\d*|\*)(?![\d*]))?(?<size>hh|ll|[hljztL]|)(?<conversion>[diouxXcspnaAeEfFgG%])/y;
const SCANNING =
  /%(?<flags>\*?)(?<width>[1-9]\d*)?(?<size>hh|ll|[hljztL]|)(?<conversion>[diouxXcspnaAeEfFgG%]|\[\^?.[^\]]*\])/sy;

export function parseFormat(format: Uint8Array, use: "print" | "scan"): (Directive | Verbatim)[] {
  const text = Array.from(format, (byte) => String.fromCharCode(byte)).join("");
  const pattern = use === "print" ? PRINTING : SCANNING, pieces: (Directive | Verbatim)[] = [];
  for (let offset = 0; offset < text.length;) {
    const end = `${text}%`.indexOf("%", offset);
    if (end > offset) pieces.push({ offset, bytes: format.subarray(offset, end) });
    if (end === text.length) break;
    pattern.lastIndex = end;
    const directive = pattern.exec(text)?.groups as Directive | undefined;
    if (!directive) throw new Unsupported(`the format ${JSON.stringify(text.slice(end, end + 6))}`);
    offset = pattern.lastIndex;
    pieces.push(
      directive.conversion === "%"
        ? { offset: offset - 1, bytes: format.subarray(offset - 1, offset) }
        : directive,
    );
  }
  return pieces;
}

/** The bits of the integer type that a directive's size names. */
export function integerBits({ cursor, intBits }: Call, size: string): number {
  const { pointerBits } = cursor.layout,
    isWindows = /windows/.test(cursor.translation.module.triple);
  const long = pointerBits === 64 && !isWindows ? 64 : 32;
  return { "hh": 8, "h": 16, "": intBits, "l": long, "z": pointerBits, "t": pointerBits }[size] ??
    64;
}

/** Gives the next argument, which must be of `type`. */
export type Arguments = (type: Type) => Value;

/** The arguments of `call` from `index` on; or, if `isList`, those in the `va_list` there. */
export function argumentsFrom(call: Call, index: number, isList: boolean): Arguments {
  const { cursor } = call;
  let pointer: Term | undefined;
  return (type) => {
    if (isList) {
      const [value, next] = takeArgument(
        cursor,
        pointer ?? argumentsIn(cursor, call.argument(index).value),
        type,
      );
      pointer = next;
      return value;
    }
    const given = call.args[index++], bits = cursor.layout.bitsOf(type);
    const isSized = given && (type.kind === "float" || cursor.layout.bitsOf(given.type) === bits);
    if (isSized && given.type.kind === type.kind) return given.value;
    const isPassedAlike = isSized && given.type.kind !== "float" && type.kind !== "float";
    // An address that is printed as a number of its size harms nothing.
    if (
      isPassedAlike && type.kind === "int" && cursor.enabled("pointer") && !cursor.enabled("type")
    ) {
      cursor.registry.warnings.set(`${call.name} takes a pointer for an integer`, cursor.position);
    } else if (!cursor.registry.options.svComp) cursor.check(pointerFault("badFormat", TRUE));
    return isPassedAlike
      ? given.value
      : cursor.arbitrary(bits, "approximation", "an argument of the wrong type", "unsigned");
  };
}
