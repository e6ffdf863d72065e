// Translates threads and interrupt handlers, each into a graph of its own. A thread is translated
// on demand, once its creator's graph has shown which function it runs and how often it is created.

import type { FunctionSymbol, Module } from "../../llvm/module.ts";
import { POINTER } from "../../llvm/types.ts";
import { UsageError } from "../../support/errors.ts";
import { allOf, eq, not, resize } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { REGISTER_BITS } from "../concurrency/events.ts";
import { Node, type Routine } from "../graph.ts";
import { NOWHERE, type Position } from "../program.ts";
import { Cursor, type Translation } from "./context.ts";
import { callDefined } from "./instructions/calls.ts";
import { addressOf } from "./instructions/operands.ts";
import { connectJumps } from "./library/jumps.ts";
import type { CallGraph } from "./survey/call_graph.ts";
import { askEvent, emitEvent } from "./sync.ts";

/** The names that start-up files and vendors' examples give handlers. */
const HANDLER_NAME =
  /IRQHandler$|^(SysTick|PendSV|NMI|[A-Z][A-Z\d_]*)_Handler$|^__vector_\d+$|(^|_)(isr|ISR)(_|$)|_irq_handler$|_vect$/;
/** These processors restore their status register when a handler returns. */
const RESTORES_MASK = /^(avr|msp430|riscv|x86|i\d86)/;

/** The graph of one party. */
export interface PartyGraph {
  readonly name: string;
  readonly entry: Node;
  readonly routines: readonly Routine[];
  readonly position: Position;
}

function isCalled(calls: CallGraph, ...names: string[]): boolean {
  return names.some((name) => {
    const symbol = calls.functionAt(name);
    return symbol !== undefined && symbol.blocks.length === 0 && calls.reached.has(symbol);
  });
}

export function createsThreads(calls: CallGraph): boolean {
  return isCalled(calls, "pthread_create", "thrd_create");
}

function definedFunctions({ symbols }: Module): FunctionSymbol[] {
  return [...symbols.values()].filter((symbol) => symbol.kind === "function")
    .filter(({ blocks }) => blocks.length > 0);
}

export function findHandler(module: Module, name: string): FunctionSymbol {
  const found = definedFunctions(module).filter((symbol) => symbol.name === name);
  if (found.length === 1) return found[0];
  throw new UsageError(
    found.length > 1
      ? `--interrupt ${name}: several files define a static function of that name`
      : `--interrupt ${name}: no such function is defined; a static one must be used or marked used`,
  );
}

/** Says which functions look like handlers, and never run. */
export function listIdleHandlers({ module, calls, registry }: Translation): void {
  if (registry.options.svComp) return;
  const names = definedFunctions(module)
    .filter((symbol) =>
      !calls.reached.has(symbol) && symbol.linkage !== "weak" && HANDLER_NAME.test(symbol.name)
    )
    .map(({ name }) => name);
  if (names.length === 0) return;
  const flags = names.map((name) => `--interrupt ${name}`).join(" ");
  registry.takeForGranted(`What looks like an interrupt handler never runs. To run it: ${flags}`);
}

/** Does the work that was put off, and returns the routines of the party. */
export function finishParty(translation: Translation): Routine[] {
  const { pending, jumps, routines } = translation;
  while (pending.length > 0) pending.pop()!();
  connectJumps(translation);
  jumps.landings.length = jumps.departures.length = 0;
  const own = [...routines.values()];
  routines.clear();
  return own;
}

export class OtherParties {
  constructor(
    readonly translation: Translation,
    readonly handlers: readonly FunctionSymbol[],
    readonly position: Position,
  ) {}

  /** Whether some thread waits for another's end. */
  get joins(): boolean {
    return isCalled(this.translation.calls, "pthread_join", "thrd_join");
  }

  /** Whether it matters that two threads have different ids, beyond the owner of a plain mutex. */
  get comparesThreads(): boolean {
    const names = "pthread_self pthread_equal thrd_current thrd_equal pthread_mutex_trylock " +
      "pthread_mutex_timedlock mtx_trylock pthread_mutexattr_settype";
    return isCalled(this.translation.calls, ...names.split(" "));
  }

  /** Whether a thread has data that the next in its place would find. */
  get hasThreadData(): boolean {
    const { calls } = this.translation;
    return isCalled(calls, "pthread_setspecific", "tss_set") ||
      calls.reached.values().some((symbol) => symbol.kind === "variable" && symbol.threadLocal);
  }

  /** Handlers come before threads, since they share the first thread's own variables. */
  handler(id: number, symbol: FunctionSymbol): PartyGraph {
    return this.#party(id, [symbol], (cursor) => {
      const restores = RESTORES_MASK.test(this.translation.module.triple) &&
        !this.translation.module.triple.includes("linux");
      const before = restores &&
        askEvent(cursor, { kind: "get", register: "disabled" }, REGISTER_BITS);
      callDefined(cursor, symbol, []);
      if (before) emitEvent(cursor, { kind: "set", register: "disabled" }, [before]);
      emitEvent(cursor, { kind: "exit" }, [cursor.word(0)]);
    });
  }

  /** A thread that calls the function at `start` with `argument`. */
  thread(id: number, start: Term, argument: Term): PartyGraph {
    const { addresses, calls } = this.translation;
    for (const key of addresses.keys()) {
      const isOwn = typeof key === "string"
        ? key === "errno"
        : key.kind === "variable" && key.threadLocal;
      if (isOwn) addresses.delete(key);
    }
    const candidates = [...calls.addressed].filter((symbol) => symbol.kind === "function")
      .filter((symbol) =>
        symbol.blocks.length > 0 && symbol.parameters.length <= 1 &&
        (start.op !== "const" || addresses.get(symbol) === start)
      );
    return this.#party(id, candidates, (cursor) => {
      const matches = candidates.map((symbol) => eq(start, addressOf(cursor, symbol)));
      cursor.giveUp(
        "starts a thread in something that is no function of its type",
        allOf(matches.map(not)),
      );
      const dispatch = cursor.node;
      dispatch.edges = candidates.map((symbol, i) => {
        const target = cursor.node = new Node();
        const [result = cursor.word(0)] = callDefined(cursor, symbol, [{
          type: POINTER,
          value: argument,
        }]);
        emitEvent(cursor, { kind: "exit" }, [resize(result, argument.width, false)]);
        return { condition: matches[i], target };
      });
    });
  }

  #party(
    id: number,
    [first, ...rest]: readonly FunctionSymbol[],
    body: (cursor: Cursor) => void,
  ): PartyGraph {
    const { translation } = this, entry = new Node();
    const position = first?.debug.position(first.description) ??
      NOWHERE;
    translation.party = { id };
    if (translation.epilogue) {
      translation.epilogue = new Node();
      new Cursor(translation, translation.epilogue, position).giveUp(
        "cannot model exit handlers in a thread",
      );
    }
    const cursor = new Cursor(translation, entry, position);
    cursor.attempt(() => body(cursor));
    const name = first && rest.length === 0 ? first.name : "";
    return { name, entry, routines: finishParty(translation), position };
  }
}
