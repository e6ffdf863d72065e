// How firmware masks interrupts: by assembly, by a status register in memory, or by the functions of
// a vendor or an operating system. To miss one that unmasks would hide a bug, so assembly that names
// a status register and is not understood leaves the run undecided.

import * as terms from "../../../term/build.ts";
import {
  add,
  and,
  constant,
  eq,
  FALSE,
  ite,
  ne,
  not,
  or,
  resize,
  sub,
  TRUE,
} from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { type ProcessorRegister, REGISTER_BITS } from "../../concurrency/events.ts";
import type { Address } from "../../memory/address.ts";
import type { Cursor } from "../context.ts";
import type { Call, Model, ModelTable } from "../library/call.ts";
import { askEvent, emitEvent, indivisibly } from "../sync.ts";
import { Unsupported } from "../value.ts";

/** A register with a bit that enables interrupts, or one that masks them unless it is zero. */
type Status = { readonly enableBit: number } | { readonly mask: ProcessorRegister };

const PRIMASK: Status = { mask: "disabled" }, BASEPRI: Status = { mask: "threshold" };
const SREG: Status = { enableBit: 7 },
  SR: Status = { enableBit: 3 },
  MSTATUS: Status = { enableBit: 3 };

const BY_NAME: ReadonlyMap<string, Status> = new Map<string, Status>([
  ["primask", PRIMASK],
  ...["basepri", "basepri_max"].map((name) => [name, BASEPRI] as const),
  ...["__sreg__", "0x3f", "63"].map((name) => [name, SREG] as const),
  ...["sr", "r2"].map((name) => [name, SR] as const),
  ["mstatus", MSTATUS],
]);

const NAMES_STATUS =
  /\b(cpsi[de]|cli|sei|sti|dint|eint|primask|faultmask|basepri\w*|[cs]psr\w*|daif\w*|__sreg__|[ms]status)\b/i;
const BARRIER = /^(nop|isb|dsb|dmb|fence|wfi|wfe|sleep)\b/;
const SREG_ADDRESS = 0x5f;

export function hasHandlers({ registry }: Cursor): boolean {
  return (registry.options.interrupts?.length ?? 0) > 0;
}

function get(cursor: Cursor, register: ProcessorRegister): Term {
  return askEvent(cursor, { kind: "get", register }, REGISTER_BITS);
}

function set(cursor: Cursor, register: ProcessorRegister, value: Term): void {
  emitEvent(cursor, { kind: "set", register }, [resize(value, REGISTER_BITS, false)]);
}

function read(cursor: Cursor, status: Status, width: number): Term {
  if ("mask" in status) return resize(get(cursor, status.mask), width, false);
  const bit = constant(2 ** status.enableBit, width);
  const flags = and(cursor.arbitrary(width, "system", "", "unsigned"), not(bit));
  return or(
    flags,
    ite(eq(get(cursor, "disabled"), constant(0, REGISTER_BITS)), bit, constant(0, width)),
  );
}

function write(cursor: Cursor, status: Status, value: Term): void {
  if ("enableBit" in status) {
    return set(cursor, "disabled", not(terms.extract(value, status.enableBit, 1)));
  }
  if (status === BASEPRI) {
    cursor.registry.takeForGranted(
      "A BASEPRI that is not zero masks every handler.",
      cursor.position,
    );
  }
  set(cursor, status.mask, status === PRIMASK ? terms.extract(value, 0, 1) : value);
}

/** Sets or clears `bits` in a register with a bit that enables interrupts. */
function change(
  cursor: Cursor,
  { enableBit }: { enableBit: number },
  bits: Term,
  sets: boolean,
): void {
  cursor.when(
    terms.extract(bits, enableBit, 1),
    () => set(cursor, "disabled", sets ? FALSE : TRUE),
  );
}

/** Whether `address` is that of AVR's status register. */
function isStatusAddress(cursor: Cursor, { root, offset, indices }: Address): boolean {
  return hasHandlers(cursor) && cursor.translation.module.triple.startsWith("avr") &&
    root.op === "const" && indices.length === 0 && Number(root.value) + offset === SREG_ADDRESS;
}

/** The value at `address` if a status register is there. */
export function loadStatus(cursor: Cursor, address: Address): Term | undefined {
  return isStatusAddress(cursor, address) ? read(cursor, SREG, 8) : undefined;
}

/** Writes to the status register at `address`, and returns whether one is there. */
export function storeStatus(cursor: Cursor, address: Address, value: () => Term): boolean {
  return isStatusAddress(cursor, address) && (write(cursor, SREG, value()), true);
}

function statusNamed(cursor: Cursor, name: string | undefined): Status | undefined {
  const status = BY_NAME.get(name ?? ""), { triple } = cursor.translation.module;
  if (status === SR) return triple.startsWith("msp430") ? status : undefined;
  return status !== SREG || triple.startsWith("avr") ? status : undefined;
}

function wordsOf(statement: string): string[] {
  return statement.toLowerCase().replace(/\$\{(\d+)(:\w+)?\}/g, "$$$1").split(/[\s,]+/);
}

/** Whether the statements of some assembly may change or read a mask. */
export function touchesMask(cursor: Cursor, statements: readonly string[]): boolean {
  return hasHandlers(cursor) &&
    statements.some((statement) =>
      NAMES_STATUS.test(statement) || wordsOf(statement).some((word) => statusNamed(cursor, word))
    );
}

/** Runs assembly on masks. `operands` has the inputs by their numbers, and gets the outputs. */
export function runMaskAssembly(
  cursor: Cursor,
  statements: readonly string[],
  operands: Map<string, Term>,
): void {
  const width = Math.min(32, cursor.layout.pointerBits);
  for (const statement of statements.flatMap((one) => one.split(/\s(?:\{|\$\()\s/))) {
    const [word, ...names] = wordsOf(statement), mnemonic = word.replace(/\.[wb]$/, "");
    const refuse = (): never => {
      throw new Unsupported(`what "${statement}" does to interrupts`);
    };
    const valueOf = (name: string): Term =>
      resize(
        operands.get(name.replace(/^#/, "")) ??
          (/^#?(0x[\da-f]+|\d+)$/.test(name)
            ? constant(BigInt(name.replace("#", "")), width)
            : refuse()),
        width,
        false,
      );
    const at = names.findIndex((name) => statusNamed(cursor, name)),
      status = statusNamed(cursor, names[at]);
    const output = (name: string, value: Term): void =>
      void (/^(\$\d+|zero|x0)$/.test(name) ? operands.set(name, cursor.keep(value)) : refuse());
    const [, reads, action] = /^csr(r?)([wsc]?)i?$/.exec(mnemonic) ?? [];
    if (/^(cli|dint|cpsid i)$/.test([mnemonic, ...names].join(" "))) set(cursor, "disabled", TRUE);
    else if (/^(sei|sti|eint|cpsie i)$/.test([mnemonic, ...names].join(" "))) {
      set(cursor, "disabled", FALSE);
    } else if (BARRIER.test(mnemonic)) continue;
    else if (!status) {
      if (!/^(movs?|li)$/.test(mnemonic) || cursor.translation.module.triple.startsWith("msp430")) {
        refuse();
      }
      output(names[0], valueOf(names[1]));
    } else if (action !== undefined && "enableBit" in status) {
      indivisibly(cursor, () => {
        const operand = action ? valueOf(names[at + 1]) : undefined;
        if (reads) output(names[0], read(cursor, status, width));
        if (action === "w") write(cursor, status, operand!);
        else if (operand) change(cursor, status, operand, action === "s");
      });
    } else if (/^(mrs|in)$/.test(mnemonic) || (mnemonic === "mov" && at === 0)) {
      output(names[1 - at], read(cursor, status, width));
    } else if (/^(msr|out|mov)$/.test(mnemonic)) {
      const value = valueOf(names[1 - at]), raises = names[at] === "basepri_max";
      cursor.when(
        raises ? ne(value, constant(0, width)) : TRUE,
        () => write(cursor, status, value),
      );
    } else if (/^bi[sc]$/.test(mnemonic) && at === 1 && "enableBit" in status) {
      change(cursor, status, valueOf(names[0]), mnemonic === "bis");
    } else refuse();
  }
}

/** Without handlers, masks change nothing, and their state is any. */
function masking(model: Model): Model {
  return (call) => hasHandlers(call.cursor) ? model(call) : call.anyResult("system");
}

function nest(step: 1 | -1): Model {
  return ({ cursor }) =>
    indivisibly(cursor, () => {
      const depth = get(cursor, "nesting"), limit = constant(step > 0 ? -1 : 0, REGISTER_BITS);
      cursor.giveUp("cannot model critical sections that do not balance", eq(depth, limit));
      const after = cursor.keep((step > 0 ? add : sub)(depth, constant(1, REGISTER_BITS)));
      set(cursor, "nesting", after);
      set(cursor, "critical", step > 0 ? TRUE : ne(after, constant(0, REGISTER_BITS)));
    });
}

const reading = (status: Status): Model => (call) => [read(call.cursor, status, call.resultBits)];
const writing = (status: Status): Model => (call) => write(call.cursor, status, call.term(0));
const disabling = (value: Term): Model => (call: Call) => {
  const before = call.isResultUsed ? [read(call.cursor, PRIMASK, call.resultBits)] : [];
  set(call.cursor, "disabled", value);
  return before;
};

/** The functions that mask interrupts, where the program does not define them. */
export const MASK_MODELS: ModelTable = ([
  ["nobound_disable_interrupts __disable_irq __disable_interrupt cli", disabling(TRUE)],
  ["nobound_enable_interrupts __enable_irq __enable_interrupt sei", disabling(FALSE)],
  ["__get_PRIMASK", reading(PRIMASK)],
  ["__set_PRIMASK", writing(PRIMASK)],
  ["__get_BASEPRI", reading(BASEPRI)],
  ["__set_BASEPRI", writing(BASEPRI)],
  ["__get_SR_register __get_interrupt_state", reading(SR)],
  ["__set_interrupt_state", writing(SR)],
  ["__bis_SR_register", (call) => change(call.cursor, { enableBit: 3 }, call.term(0), true)],
  ["__bic_SR_register", (call) => change(call.cursor, { enableBit: 3 }, call.term(0), false)],
  ["vPortEnterCritical vTaskEnterCritical taskENTER_CRITICAL portENTER_CRITICAL", nest(1)],
  ["vPortExitCritical vTaskExitCritical taskEXIT_CRITICAL portEXIT_CRITICAL", nest(-1)],
] satisfies ModelTable).map(([names, model]) => [names, masking(model)]);
