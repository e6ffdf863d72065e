// Terms as SMT-LIB 2.6 text. Conditions are `Bool`, not 1-bit vectors, so that a solver sees the
// Boolean structure. Floats are written as integer circuits: the standard's float theory has one
// NaN and no way back to bits, and C programs can see both.

import type { Op, Term } from "../term/term.ts";
import { postOrder } from "../term/walk.ts";
import { plainTerms } from "./plain.ts";

/** A readable name for a variable, if there is one. */
export type Label = (variable: Term) => string | undefined;

/** A term that is used once is written in place if its text is at most this long. */
const INLINE_LENGTH = 70;

/** The operations whose result, if it has one bit, is written as a `Bool`. */
const BOOLEAN_OPS: ReadonlySet<Op> = new Set<Op>(
  ["const", "var", "not", "and", "or", "xor", "ite", "eq", "ult", "slt"],
);

/** A comment line that `text` cannot break out of. */
export function smtComment(text: string): string {
  return `; ${text.replace(/\p{Cc}/gu, " ")}`.trimEnd() + "\n";
}

/** A whole query that asks whether `formula` can hold. Queries can follow each other in a file. */
export function smtQuery(formula: Term, label?: Label): string {
  const plain = plainTerms()(formula);
  const terms = postOrder([plain]);
  const printer = new SmtPrinter(label);
  // Constant arrays are in every solver, but in no narrower standard logic.
  const logic = terms.some((term) => term.op === "filled")
    ? "ALL"
    : terms.some((term) => term.indexWidth > 0)
    ? "QF_ABV"
    : "QF_BV";
  const declarations = terms.filter((term) => term.op === "var")
    .map((each) => `(declare-const ${printer.symbol(each)} ${smtSort(each)})\n`);
  const assertion = printer.using([plain], ([text]) => text);
  // After a push, z3 would use its slower incremental core; a reset avoids that.
  return `(set-logic ${logic})\n${declarations.join("")}(assert\n${assertion})\n` +
    "(check-sat)\n(reset)\n";
}

/** The sort of a variable. */
export function smtSort(term: Term): string {
  if (term.indexWidth > 0) return `(Array (_ BitVec ${term.indexWidth}) (_ BitVec ${term.width}))`;
  return term.width === 1 ? "Bool" : `(_ BitVec ${term.width})`;
}

/** Prints terms that {@linkcode plainTerms} has rewritten; gives each variable one symbol. */
export class SmtPrinter {
  private readonly symbols: Map<Term, string> = new Map();

  constructor(private readonly label?: Label) {}

  /** The number keeps symbols apart from each other and from every reserved word. */
  symbol(variable: Term): string {
    let symbol = this.symbols.get(variable);
    if (symbol === undefined) {
      const name = (this.label?.(variable) ?? "v").replace(/[^\w.]+/g, "_");
      symbol = `${/^[a-z_]/i.test(name) ? "" : "v"}${name}!${this.symbols.size}`;
      this.symbols.set(variable, symbol);
    }
    return symbol;
  }

  /** What `body` makes of the texts of `roots`, inside `let`s that bind their shared parts. */
  using(roots: readonly Term[], body: (texts: readonly string[]) => string): string {
    const terms = postOrder(roots);
    const uses = new Map<Term, number>();
    for (const used of roots.concat(terms.flatMap(({ args }) => args))) {
      uses.set(used, (uses.get(used) ?? 0) + 1);
    }

    const texts = new Map<Term, string>();
    const bits = (term: Term): string => {
      if (term.op === "const") return bitsOf(term);
      return isBoolean(term) ? `(ite ${texts.get(term)} #b1 #b0)` : texts.get(term)!;
    };
    const sorted = (term: Term): string =>
      isCondition(term) && !isBoolean(term) ? `(= ${texts.get(term)} #b1)` : texts.get(term)!;
    const bindings: string[] = [];
    for (const term of terms) {
      const text = term.op === "var" ? this.symbol(term) : operation(term, bits, sorted);
      if (term.args.length === 0 || (uses.get(term) === 1 && text.length <= INLINE_LENGTH)) {
        texts.set(term, text);
      } else {
        texts.set(term, `t${bindings.length}`);
        bindings.push(`  (let ((t${bindings.length} ${text}))\n`);
      }
    }
    return `${bindings.join("")}  ${body(roots.map(sorted))}${")".repeat(bindings.length)}`;
  }
}

function isCondition(term: Term): boolean {
  return term.width === 1 && term.indexWidth === 0;
}

/** Whether the term's own text is a `Bool`. That of other conditions is a 1-bit vector. */
function isBoolean(term: Term): boolean {
  return isCondition(term) && BOOLEAN_OPS.has(term.op);
}

function bitsOf({ value, width }: Term): string {
  return `(_ bv${value} ${width})`;
}

/** `bits` gives an argument as a bit-vector or array; `sorted` gives a condition as a `Bool`. */
function operation(
  term: Term,
  bits: (arg: Term) => string,
  sorted: (arg: Term) => string,
): string {
  const { op, args, width } = term;
  const apply = (name: string, text = bits): string => `(${name} ${args.map(text).join(" ")})`;
  switch (op) {
    case "const":
      return width === 1 ? String(term.value === 1n) : bitsOf(term);
    case "not":
    case "and":
    case "or":
    case "xor":
      return width === 1 ? apply(op, sorted) : apply(`bv${op}`);
    case "add":
    case "sub":
    case "mul":
    case "udiv":
    case "urem":
    case "sdiv":
    case "srem":
    case "shl":
    case "lshr":
    case "ashr":
    case "ult":
    case "slt":
      return apply(`bv${op}`);
    case "concat":
    case "select":
    case "store":
      return apply(op);
    case "ite":
      return apply(op, sorted);
    case "eq":
      return apply("=", sorted);
    case "extract":
      return apply(`(_ extract ${term.parameter + width - 1} ${term.parameter})`);
    case "zext":
      return apply(`(_ zero_extend ${width - args[0].width})`);
    case "sext":
      return apply(`(_ sign_extend ${width - args[0].width})`);
    case "filled":
      return apply(`(as const ${smtSort(term)})`);
    default:
      throw new Error(`${op} was not rewritten for SMT-LIB`);
  }
}
