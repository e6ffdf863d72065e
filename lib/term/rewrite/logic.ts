// Bitwise and Boolean operations, and choice.

import { mask } from "../bits.ts";
import { constant, FALSE, node, TRUE } from "../table.ts";
import type { Term } from "../term.ts";
import { forces } from "./entailment.ts";

/** Whether commutative operands are out of their one order: older first, a constant last. */
export function outOfOrder(a: Term, b: Term): boolean {
  return b.op !== "const" && (a.op === "const" || a.id > b.id);
}

/** A mismatch is a bug in the caller, and would otherwise surface as a wrong value much later. */
export function requireSameWidth(op: string, a: Term, b: Term): void {
  if (a.width !== b.width) throw new Error(`${op} of ${a.width} and ${b.width} bits`);
}

function complementary(a: Term, b: Term): boolean {
  return (a.op === "not" && a.args[0] === b) || (b.op === "not" && b.args[0] === a);
}

export function not(a: Term): Term {
  if (a.op === "const") return constant(~a.value, a.width);
  return a.op === "not" ? a.args[0] : node("not", a.width, [a]);
}

/** `and` and `or` obey the same laws with zero and all ones exchanged. */
function junction(op: "and" | "or", a: Term, b: Term): Term {
  requireSameWidth(op, a, b);
  if (outOfOrder(a, b)) return junction(op, b, a);
  const { width } = a;
  const absorbing = op === "and" ? 0n : mask(width);
  if (b.op === "const") {
    if (b.value === absorbing) return b;
    if (b.value === 0n || b.value === mask(width)) return a;
    if (a.op === "const") {
      return constant(op === "and" ? a.value & b.value : a.value | b.value, width);
    }
    if (a.op === op && a.args[1].op === "const") {
      return junction(op, a.args[0], junction(op, a.args[1], b));
    }
    return node(op, width, [a, b]);
  }
  if (a === b) return a;
  if (complementary(a, b)) return constant(absorbing, width);
  return absorb(op, a, b) ?? absorb(op, b, a) ??
    (width === 1 ? subsume(op, a, b) ?? subsume(op, b, a) : undefined) ?? node(op, width, [a, b]);
}

/** The laws where `part`, or its complement, occurs just inside `whole`. */
function absorb(op: "and" | "or", part: Term, whole: Term): Term | undefined {
  if (whole.op !== "and" && whole.op !== "or") return undefined;
  const x = whole.args[0], y = whole.args[1];
  if (x === part || y === part) return whole.op === op ? whole : part;
  const other = complementary(x, part) ? y : complementary(y, part) ? x : undefined;
  if (!other) return undefined;
  if (whole.op !== op) return junction(op, part, other);
  return constant(op === "and" ? 0n : -1n, part.width);
}

/** The laws where the comparison `part` decides `other`, or one half of it. */
function subsume(op: "and" | "or", part: Term, other: Term): Term | undefined {
  const neutral = op === "and", halves = other.op === op ? other.args : [other];
  for (let i = 0; i < halves.length; i++) {
    if (forces(part, neutral, halves[i], !neutral)) return neutral ? FALSE : TRUE;
    if (forces(halves[i], neutral, part, neutral)) return other;
    if (forces(part, neutral, halves[i], neutral)) {
      return halves.length === 1 ? part : junction(op, halves[1 - i], part);
    }
  }
  return undefined;
}

export function and(a: Term, b: Term): Term {
  return junction("and", a, b);
}

export function or(a: Term, b: Term): Term {
  return junction("or", a, b);
}

export function xor(a: Term, b: Term): Term {
  requireSameWidth("xor", a, b);
  if (outOfOrder(a, b)) return xor(b, a);
  if (a === b) return constant(0n, a.width);
  if (b.op === "const") {
    if (a.op === "const") return constant(a.value ^ b.value, a.width);
    if (b.value === 0n) return a;
    if (b.value === mask(a.width)) return not(a);
  }
  if (a.op === "not") return not(xor(a.args[0], b));
  if (b.op === "not") return not(xor(a, b.args[0]));
  if (b.op === "xor" && b.args.includes(a)) return b.args[b.args[0] === a ? 1 : 0];
  return node("xor", a.width, [a, b]);
}

export function implies(a: Term, b: Term): Term {
  return or(not(a), b);
}

export function allOf(terms: Iterable<Term>): Term {
  let all = TRUE;
  for (const term of terms) all = and(all, term);
  return all;
}

export function anyOf(terms: Iterable<Term>): Term {
  let any = FALSE;
  for (const term of terms) any = or(any, term);
  return any;
}

export function ite(condition: Term, then: Term, otherwise: Term): Term {
  requireSameWidth("ite", then, otherwise);
  requireSameWidth("ite on a condition", condition, TRUE);
  if (condition === TRUE || then === otherwise) return then;
  if (condition === FALSE) return otherwise;
  if (condition.op === "not") return ite(condition.args[0], otherwise, then);
  if (then.op === "ite" && then.args[0] === condition) {
    return ite(condition, then.args[1], otherwise);
  }
  if (otherwise.op === "ite" && otherwise.args[0] === condition) {
    return ite(condition, then, otherwise.args[2]);
  }
  if (then.width === 1 && then.indexWidth === 0) {
    if (then === TRUE || then === condition) return or(condition, otherwise);
    if (then === FALSE) return and(not(condition), otherwise);
    if (otherwise === FALSE || otherwise === condition) return and(condition, then);
    if (otherwise === TRUE) return or(not(condition), then);
    if (complementary(then, otherwise)) return xor(condition, otherwise);
  }
  return node("ite", then.width, [condition, then, otherwise], 0, then.indexWidth);
}

/** Whether `term` chooses among a few constants, so that an operation on it can be folded. */
export function isConstantChoice(term: Term, depth: number = 3): boolean {
  if (term.op !== "ite" || depth === 0) return false;
  const then = term.args[1], otherwise = term.args[2];
  return (then.op === "const" || isConstantChoice(then, depth - 1)) &&
    (otherwise.op === "const" || isConstantChoice(otherwise, depth - 1));
}

/** The choice with `operation` applied to both of its arms. */
export function mapArms(choice: Term, operation: (arm: Term) => Term): Term {
  return ite(choice.args[0], operation(choice.args[1]), operation(choice.args[2]));
}
