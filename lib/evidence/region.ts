// The part of a program that one step can pass through, and its effect as terms.

import type { Program, Statement } from "../program/program.ts";
import { and, ite, not, or, TRUE } from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { substitution, variablesOf } from "../term/walk.ts";

/** The blocks from `start` on that `enters` admits, each after those that lead to it. */
export function region(
  program: Program,
  start: number,
  enters: (block: number) => boolean,
): number[] {
  const finished: number[] = [];
  const seen = new Set([start]);
  const stack = [{ block: start, edge: 0 }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    const target = program.blocks[top.block].edges[top.edge++]?.target;
    if (target === undefined) {
      finished.push(top.block);
      stack.pop();
    } else if (!seen.has(target) && enters(target)) {
      seen.add(target);
      stack.push({ block: target, edge: 0 });
    }
  }
  return finished.reverse();
}

/** The terms that `statement` evaluates. */
export function termsOf(statement: Statement): readonly Term[] {
  switch (statement.kind) {
    case "assign":
      return [statement.value];
    case "assume":
      return [statement.condition];
    case "check":
      return [statement.fails];
    case "note":
      return statement.terms;
    case "input":
    case "recall":
      return [];
  }
}

/** The variable that `statement` sets, if any. */
export function assignedBy(program: Program, statement: Statement): Term | undefined {
  if (statement.kind === "assign") return statement.variable;
  return statement.kind === "input" ? program.inputs[statement.input].variable : undefined;
}

/** `sources`, and the variables that `statements`, in any order, can compute from them. */
export function flowsFrom(sources: Iterable<Term>, statements: readonly Statement[]): Set<Term> {
  const readers = new Map<Term, Term[]>();
  for (const statement of statements) {
    if (statement.kind !== "assign") continue;
    for (const read of variablesOf([statement.value])) {
      if (!readers.has(read)) readers.set(read, []);
      readers.get(read)!.push(statement.variable);
    }
  }
  const reached = new Set(sources);
  for (const variable of reached) readers.get(variable)?.forEach((reader) => reached.add(reader));
  return reached;
}

/** When a place is reached, and what the variables that were assigned on the way then hold. */
export interface Arrival {
  readonly guard: Term;
  readonly values: ReadonlyMap<Term, Term>;
}

function join(first: Arrival | undefined, second: Arrival): Arrival {
  if (!first) return second;
  const values = new Map<Term, Term>();
  for (const variable of new Set([...first.values.keys(), ...second.values.keys()])) {
    const [a, b] = [first, second].map((arrival) => arrival.values.get(variable) ?? variable);
    values.set(variable, ite(second.guard, b, a));
  }
  return { guard: or(first.guard, second.guard), values };
}

/**
 * How the paths through `blocks`, a region, arrive at each block that they leave it for or come
 * back to. Paths that end or fail are left out. Only the variables `kept` outlive their block.
 */
export function arrivals(
  program: Program,
  blocks: readonly number[],
  kept: ReadonlySet<Term>,
): Map<number, Arrival> {
  const pending = new Map<number, Arrival>([[blocks[0], { guard: TRUE, values: new Map() }]]);
  for (const block of blocks) {
    const entry = pending.get(block)!;
    pending.delete(block);
    let guard = entry.guard;
    const values = new Map(entry.values);
    const now = (term: Term): Term => substitution(values)(term);
    for (const statement of program.blocks[block].statements) {
      if (statement.kind === "assign") values.set(statement.variable, now(statement.value));
      else if (statement.kind === "assume") guard = and(guard, now(statement.condition));
      else if (statement.kind === "check") guard = and(guard, not(now(statement.fails)));
    }
    const lasting = new Map([...values].filter(([variable]) => kept.has(variable)));
    for (const { condition, target } of program.blocks[block].edges) {
      const arrival = { guard: and(guard, now(condition)), values: lasting };
      pending.set(target, join(pending.get(target), arrival));
    }
  }
  return pending;
}
