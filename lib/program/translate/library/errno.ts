// `errno`, in whichever way the program's C library spells it. A program that never names it pays
// nothing for it.

import type { ModuleSymbol } from "../../../llvm/module.ts";
import { anyOf, constant, not, resize } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { addressAt } from "../../memory/address.ts";
import { globalRegister, staticObject } from "../globals.ts";
import { isFinite, isSubnormal, isZero } from "../instructions/floats.ts";
import { addressOf, operandTerm } from "../instructions/operands.ts";
import type { Call, ModelTable } from "./call.ts";

const GETTERS = "__errno_location __errno __error _errno __aeabi_errno_addr";
export const OUT_OF_MEMORY = 12, INVALID_ARGUMENT = 22;

function symbolOf({ cursor: { translation: { module, calls } } }: Call): ModuleSymbol | undefined {
  return [...GETTERS.split(" "), "errno"].map((name) => module.symbols.get(name))
    .find((symbol) => symbol && calls.reached.has(symbol));
}

function ownAddress({ cursor, intBits }: Call): Term {
  return staticObject(cursor, "errno", () => ({
    name: "errno",
    storage: "static",
    position: { ...cursor.position, function: "" },
    type: { kind: "signed", bits: intBits },
    unit: intBits / 8,
    alignment: intBits / 8,
    content: [],
  }));
}

/** Sets `errno` where `condition` holds: to `code`, or to any positive number. */
export function setErrno(call: Call, condition: Term, code?: number | (() => Term)): void {
  const { cursor, intBits } = call,
    symbol = symbolOf(call),
    int = (n: number): Term => constant(n, intBits);
  if (!symbol) return;
  cursor.when(condition, () => {
    const value = typeof code === "number" ? int(code) : code?.() ?? call.choose(int(1), int(4095));
    const register = symbol.kind === "variable" && globalRegister(cursor, "errno", operandTerm);
    if (register) {
      cursor.node.assign(register.variable, resize(value, register.variable.width, true));
    } else if (symbol.kind === "variable") call.store(addressAt(addressOf(cursor, symbol)), value);
    else if (symbol.kind === "function" && symbol.blocks.length === 0) {
      call.store(addressAt(ownAddress(call)), value);
    } else cursor.giveUp(`cannot model how ${call.name} sets the program's own errno`);
  });
}

/** Libraries differ in whether, and to what, they set `errno` for a `result` that is extreme. */
export function setRangeError(call: Call, result: Term): void {
  const isExtreme = anyOf([not(isFinite(result)), isZero(result), isSubnormal(result)]);
  setErrno(
    call,
    isExtreme,
    () =>
      call.cursor.arbitrary(call.intBits, "approximation", `errno after ${call.name}`, "signed"),
  );
}

export const ERRNO_MODELS: ModelTable = [
  [GETTERS, (call) => [ownAddress(call)]],
  ["__nobound_set_errno", (call) => setErrno(call, constant(1, 1), () => call.term(0))],
];
