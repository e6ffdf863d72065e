// From terms to the cells of a network. A term does not say whether it is a float, so that is
// read off its producers and users; where they disagree, a cast cell sits in between.

import { PRUNING } from "../../support/tuning.ts";
import { readThrough, select } from "../../term/build.ts";
import { isFloatOp } from "../../term/evaluate.ts";
import type { Term } from "../../term/term.ts";
import { postOrder } from "../../term/walk.ts";
import { asBits, asFloat, floatToInteger, integerToFloat } from "./conversion_rules.ts";
import type { Domain } from "./domain.ts";
import { type FloatCell, floatEquality, floatOrder } from "./float_rules.ts";
import { FloatDomain, floats } from "./floats.ts";
import { offsetOf, orderedChoice } from "./integer_rules.ts";
import { integers } from "./integers.ts";
import { choice, equality, type IntegerCell, type IntegerRule, tableRead } from "./logic_rules.ts";
import { Cell, Network, type Rule } from "./network.ts";
import { floatRule, integerRule, OVERFLOWS } from "./rules.ts";

function readsFloats({ op }: Term): boolean {
  return isFloatOp(op) && op !== "sitofp" && op !== "uitofp";
}

/** The arguments whose values, or cells, `term` passes on unchanged. */
function copiedFrom({ op, args }: Term): readonly Term[] {
  return op === "ite"
    ? args.slice(1)
    : op === "select"
    ? [args[0]]
    : op === "store"
    ? [args[0], args[2]]
    : [];
}

/** `known`, and those of `terms`, which are in post-order, whose value is read as a float. */
export function usedAsFloats(terms: readonly Term[], known: Iterable<Term>): Set<Term> {
  const found = new Set(known);
  for (const term of terms.toReversed()) {
    const sources = readsFloats(term) ? term.args : found.has(term) ? copiedFrom(term) : [];
    for (const source of sources) found.add(source);
  }
  return found;
}

/** Whether the cell's range is one of floats. */
export function isFloatCell(cell: Cell): cell is FloatCell {
  return cell.domain instanceof FloatDomain;
}

/** The last writes to an array, as far as their indices and values are constants. */
interface Table {
  readonly writes: readonly Term[];
  readonly before: Term;
}

function tableOf(array: Term): Table {
  const writes = new Map<Term, Term>();
  for (; array.op === "store"; array = array.args[0]) {
    const [, index, value] = array.args;
    if (index.op !== "const" || value.op !== "const") break;
    if (!writes.has(index)) writes.set(index, array);
  }
  const ordered = [...writes.values()].sort((a, b) => a.args[1].value < b.args[1].value ? -1 : 1);
  return { writes: ordered, before: array };
}

/** A network with a cell for each of some terms, and for all below them. */
export class TermNetwork extends Network {
  readonly #cells: Map<Term, Cell> = new Map();
  /** The same terms in the other domain. */
  readonly #casts: Map<Term, Cell> = new Map();
  readonly #usedAsFloats: Set<Term>;
  readonly #tables: Map<Term, Table> = new Map();
  /** The reads that the formula itself has. Those that unfolding them leaves are not unfolded. */
  readonly #reads: Set<Term>;

  constructor(roots: readonly Term[], knownFloats: Iterable<Term> = []) {
    super();
    const terms = postOrder(roots);
    this.#usedAsFloats = usedAsFloats(terms, knownFloats);
    this.#reads = new Set(terms.filter(({ op }) => op === "select"));
    for (const root of roots) this.#addBelow(root);
  }

  /** The cell of a term that is among the roots or below them. */
  cellOf(term: Term): Cell | undefined {
    return this.#cells.get(term);
  }

  /** The cell of such a term as a bit-vector. */
  integer(term: Term): IntegerCell {
    const cell = this.#cells.get(term)!;
    if (!isFloatCell(cell)) return cell as IntegerCell;
    return this.#cast(cell, integers(term.width), () => asBits(cell));
  }

  /** The cell of such a term as a float. */
  float(term: Term): FloatCell {
    const cell = this.#cells.get(term)!;
    if (isFloatCell(cell)) return cell;
    return this.#cast(cell, floats(term.width), () => asFloat(cell as IntegerCell));
  }

  #cast<R>(cell: Cell, domain: Domain<R>, rule: () => Rule<R>): Cell<R> {
    const { term } = cell;
    const cast = this.#casts.get(term) as Cell<R> | undefined ??
      (cell.op === "const"
        ? new Cell(this, term, "const", domain, [], undefined)
        : new Cell(this, term, "cast", domain, [cell], rule()));
    this.#casts.set(term, cast);
    return cast;
  }

  #addBelow(root: Term): void {
    const stack = [root];
    while (stack.length > 0) {
      const term = stack[stack.length - 1];
      if (this.#cells.has(term)) {
        stack.pop();
        continue;
      }
      const operands = this.#operandsOf(term);
      const missing = operands.find((operand) => !this.#cells.has(operand));
      if (missing) stack.push(missing);
      else this.#cells.set(term, this.#cellFor(term, operands));
    }
  }

  #operandsOf(term: Term): readonly Term[] {
    const [a, b] = term.args;
    const overflowing = OVERFLOWS[term.op];
    if (overflowing) return [a, b, overflowing[1](a, b)];
    if (term.op !== "select") return term.args;
    const table = this.#tables.get(a) ?? tableOf(a);
    this.#tables.set(a, table);
    if (table.writes.length > 0) {
      const rest = select(table.before, b);
      if (this.#reads.has(term)) this.#reads.add(rest);
      return [b, rest];
    }
    const unfolded = this.#reads.has(term) ? readThrough(term, PRUNING.writes) : term;
    return unfolded === term ? [] : [unfolded];
  }

  #cellFor(term: Term, operands: readonly Term[]): Cell {
    const { op, width } = term;
    const isFloat = (...parts: Term[]): boolean =>
      this.#usedAsFloats.has(term) || parts.some((part) => isFloatCell(this.#cells.get(part)!));
    const view = (asFloats: boolean, part: Term): Cell =>
      asFloats ? this.float(part) : this.integer(part);
    if (operands.length === 0) {
      const domain: Domain<unknown> = isFloat() ? floats(width) : integers(width);
      return new Cell(this, term, op, domain, [], undefined);
    }
    if (op === "select") {
      if (operands.length === 1) return this.#cells.get(operands[0])!;
      const index = this.integer(operands[0]), rest = view(isFloat(operands[1]), operands[1]);
      const entries = this.#tables.get(term.args[0])!.writes
        .map(({ args }) => ({ index: args[1].value, value: rest.domain.point(args[2].value) }));
      return new Cell(
        this,
        term,
        "table",
        rest.domain,
        [index, rest],
        tableRead(index, entries, rest),
      );
    }
    if (op === "ite" || op === "eq") {
      const pair = operands.slice(-2);
      const [a, b] = pair.map((part) => view(isFloat(...pair), part));
      if (op === "eq") return new Cell(this, term, op, integers(1), [a, b], equality(a, b));
      const condition = this.integer(operands[0]);
      const args = [condition, a, b], compared = condition.args;
      const isOrdered = (condition.op === "ult" || condition.op === "slt") &&
        [a, b].some((arm) => compared.includes(arm) || compared.includes(offsetOf(arm)[0]));
      if (!isOrdered) return new Cell(this, term, op, a.domain, args, choice(condition, a, b));
      const rule = orderedChoice(
        condition.op === "slt" ? "signed" : "unsigned",
        condition,
        a as IntegerCell,
        b as IntegerCell,
      );
      // The compared cells come last, so that their changes and their reasons reach this one.
      return new Cell(this, term, op, integers(width), [...args, ...compared], rule);
    }
    if (readsFloats(term)) return this.#overFloats(term, operands.map((arg) => this.float(arg)));
    const args = operands.map((arg) => this.integer(arg));
    if (op === "sitofp" || op === "uitofp") {
      const rule = integerToFloat(op === "sitofp" ? "signed" : "unsigned", args[0], width);
      return new Cell(this, term, op, floats(width), args, rule);
    }
    const cell = new Cell(this, term, op, integers(width), args, integerRule(term, args));
    const [a, b, result] = args;
    const isSame = op !== "umulo" && result?.op === OVERFLOWS[op]?.[0] &&
      result?.args[0] === a && result.args[1] === b;
    if (isSame) result.overflows = cell;
    return cell;
  }

  #overFloats(term: Term, args: readonly FloatCell[]): Cell {
    const { op, width } = term, [a, b] = args;
    const integer = (rule: IntegerRule): Cell =>
      new Cell(this, term, op, integers(width), args, rule);
    switch (op) {
      case "feq":
        return integer(floatEquality(a, b));
      case "flt":
      case "fle":
        return integer(floatOrder(op === "flt", a, b));
      case "fptosi":
      case "fptoui":
        return integer(floatToInteger(op === "fptosi" ? "signed" : "unsigned", a, width));
      default:
        return new Cell(this, term, op, floats(width), args, floatRule(term, args));
    }
  }
}
