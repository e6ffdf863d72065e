// What the search learns about the places that hold numbers. A slot is a variable, or a field of all
// blocks of one sort. Slots whose values meet in a test or flow into each other form a family, and
// only what the program asks about a family is worth guessing about it.

import type { Block } from "../evidence/heap/invariant.ts";
import type { MemoryObject } from "../program/memory/object.ts";
import { SHAPES } from "../support/tuning.ts";
import { variable } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { postOrder, substitution, variablesOf } from "../term/walk.ts";

/** A condition of the program, with each symbol replaced by one that stands for its slot. */
export interface Template {
  readonly formula: Term;
  readonly parameters: readonly Term[];
}

export interface Family {
  /** The constants that its values are ordered against, and those that they are equated with. */
  readonly limits: Set<Term>;
  readonly specials: Set<Term>;
  readonly orders: Set<"slt" | "ult">;
  isTested: boolean;
}

/** Thrown when shapes that were found with fewer lessons are better dropped. */
export class Restart {}

export class Slots {
  /** Grows with all that is learnt about families. */
  lessons: number = 0;
  readonly templates = new Map<Term, Template>();
  /** The slots that get results of arithmetic, with their widths, and those that get pointers. */
  readonly counters = new Map<string, number>();
  readonly pointers = new Set<string>();
  /** The slots that have held links, with the size of those and the offset that they lead to. */
  readonly links = new Map<string, { readonly bytes: number; readonly offset: number }>();
  /** The fields that have led back along a link. */
  readonly backPointers = new Set<string>();
  /** By field, those that have pointed back to it within one sort. */
  readonly #partners = new Map<string, Set<string>>();
  readonly #constants = new Map<string, Set<Term>>();
  readonly #slots = new Map<Term, string>();
  readonly #families = new Map<string, Family>();
  readonly #tests = new Set<Term>();
  readonly #objects = new Map<MemoryObject, number>();
  /** By the number of an object, another of its sort. */
  readonly #sorts = new Map<number, number>();
  /** By slot and size, a block that it has pointed to. */
  readonly #targets = new Map<string, Block>();

  numberOf(object: MemoryObject): number {
    if (!this.#objects.has(object)) this.#objects.set(object, this.#objects.size);
    return this.#objects.get(object)!;
  }

  /** Blocks of one size are of one sort if pointers to them meet in a slot. */
  sortOf({ size, object, origin }: Block): string {
    let number = this.numberOf(object ?? origin!);
    while (this.#sorts.has(number)) number = this.#sorts.get(number)!;
    return `${number}:${size}`;
  }

  field(block: Block, at: number): string {
    return `${this.sortOf(block)}.${at}`;
  }

  notePointer(slot: string, target: Block | undefined): void {
    this.pointers.add(slot);
    if (!target?.origin) return;
    const key = `${slot} ${target.size}`, earlier = this.#targets.get(key);
    if (!earlier) return void this.#targets.set(key, target);
    const [a, b] = [earlier, target].map((block) => parseInt(this.sortOf(block)));
    if (a === b) return;
    this.#sorts.set(Math.max(a, b), Math.min(a, b));
    throw new Restart();
  }

  notePartners(slot: string, other: string): void {
    const partners = this.#partners.get(slot) ?? new Set();
    if (slot === other || partners.has(other)) return;
    this.#partners.set(slot, partners.add(other));
    if (partners.size === 2) throw new Restart();
  }

  /** Whether the field is like a tree's pointer to the parent, which answers several others. */
  leadsUp(slot: string): boolean {
    return (this.#partners.get(slot)?.size ?? 0) > 1;
  }

  symbol(slot: string, tag: string, width: number, indexWidth: number = 0): Term {
    const symbol = variable(`$${slot}/${width}/${indexWidth}/${tag}`, width, indexWidth);
    this.#slots.set(symbol, slot);
    return symbol;
  }

  /** Whether shapes tell `value` from the other values of `slot`. */
  keeps(slot: string, value: Term, counterValues: number = 0): boolean {
    if (value.op !== "const") return false;
    if (value.value === 0n && this.pointers.has(slot)) return true;
    // A word of first zeros may be wider than the counter in it.
    const most = this.counters.get(slot) === value.width ? counterValues : SHAPES.mostConstants;
    if (!this.#constants.has(slot)) this.#constants.set(slot, new Set());
    const seen = this.#constants.get(slot)!;
    if (most === 0 || seen.size > most) return false;
    if (seen.add(value).size > most) throw new Restart();
    return true;
  }

  familyOf(slot: string): Family {
    if (!this.#families.has(slot)) {
      const family = { limits: new Set<Term>(), specials: new Set<Term>(), isTested: false };
      this.#families.set(slot, { ...family, orders: new Set() });
    }
    return this.#families.get(slot)!;
  }

  slotOf(symbol: Term): string | undefined {
    return this.#slots.get(symbol);
  }

  noteFlow(value: Term, slot: string): void {
    if (value.op === "const") return;
    for (const source of this.#slotsIn(value)) this.#join(source, slot);
  }

  noteTest(condition: Term): void {
    if (this.#tests.has(condition)) return;
    this.#tests.add(condition);
    for (const atom of postOrder([condition])) {
      if (atom.width !== 1 || atom.args.every(({ width }) => width === 1)) continue;
      const [slot, ...others] = this.#slotsIn(atom);
      if (slot === undefined) continue;
      for (const other of others) this.#join(other, slot);
      const family = this.familyOf(slot), { op } = atom;
      if (!family.isTested) this.lessons++;
      family.isTested = true;
      if (op !== "eq" && op !== "slt" && op !== "ult") continue;
      if (op !== "eq") this.#add(family.orders, op);
      const limit = atom.args.find((arg) => arg.op === "const");
      if (limit) this.#add(op === "eq" ? family.specials : family.limits, limit);
      if (atom.args.some(({ args }) => args.length > 0)) this.noteTemplate(atom);
    }
  }

  noteTemplate(condition: Term): void {
    const symbols = variablesOf([condition]);
    if (symbols.length > SHAPES.mostParameters || !symbols.every((one) => this.#slots.has(one))) {
      return;
    }
    const parameters = symbols.map((symbol, i) =>
      this.symbol(this.#slots.get(symbol)!, `any${i}`, symbol.width, symbol.indexWidth)
    );
    const formula = substitution(new Map(symbols.map((one, i) => [one, parameters[i]])))(condition);
    if (this.templates.has(formula)) return;
    this.templates.set(formula, { formula, parameters });
    this.lessons++;
  }

  #slotsIn(term: Term): string[] {
    return (term.op === "var" ? [term] : variablesOf([term]))
      .flatMap((symbol) => this.#slots.get(symbol) ?? []);
  }

  #add<T>(set: Set<T>, item: T): void {
    if (!set.has(item)) this.lessons++;
    set.add(item);
  }

  #join(a: string, b: string): void {
    const from = this.familyOf(a), into = this.familyOf(b);
    if (from === into) return;
    this.lessons++;
    into.isTested ||= from.isTested;
    for (const limit of from.limits) into.limits.add(limit);
    for (const special of from.specials) into.specials.add(special);
    for (const order of from.orders) into.orders.add(order);
    for (const [slot, family] of this.#families) {
      if (family === from) this.#families.set(slot, into);
    }
  }
}
