// Termination as safety checks on saved copies of the state (Biere, Artho and Schuppan, 2002; Cook,
// Podelski and Rybalchenko, 2006). Each function gives a program for the engines to decide.

import { orderBlocks } from "../encode/graph.ts";
import type { Program, Statement } from "../program/program.ts";
import { TERMINATION } from "../support/tuning.ts";
import * as terms from "../term/build.ts";
import {
  allOf,
  and,
  anyOf,
  constant,
  eq,
  FALSE,
  fresh,
  ite,
  not,
  or,
  TRUE,
} from "../term/build.ts";
import type { Term } from "../term/term.ts";
import { substitution } from "../term/walk.ts";
import type { Steering } from "./body.ts";
import { assign, Editor } from "./editor.ts";
import type { Loop } from "./loops.ts";
import { decreases, type Ranking } from "./measures.ts";
import type { Overflows } from "./overflow.ts";

/** A program, and the checks that were added to it. */
export interface Monitored {
  readonly program: Program;
  readonly checks: readonly number[];
}

/** A loop that must end. */
export interface Subject {
  readonly loop: Loop;
  readonly steering: Steering;
  readonly overflows: Overflows;
}

const COUNTER_BITS = 32;

/** Fails at the end of a round in which `ranking` has not gone down. `copies` are from its start. */
export function withRanking(
  { loop, steering, overflows }: Subject,
  ranking: Ranking,
): Monitored & { readonly copies: ReadonlyMap<Term, Term> } {
  const editor = new Editor(loop.program), check = editor.check(loop.check!);
  const copies = new Map(steering.changing.map((variable) => [variable, editor.copyOf(variable)]));
  const isWhole = loop.hasSideEntry ? fresh("whole", 1) : TRUE;
  editor.prepend(loop.head, [
    ...[...copies].map(([variable, copy]) => assign(copy, variable)),
    ...isWhole === TRUE ? [] : [assign(isWhole, TRUE)],
    ...[...overflows.of.values()].map((flag) => assign(flag, FALSE)),
  ]);
  if (isWhole !== TRUE) editor.onEntry(loop, [assign(isWhole, FALSE)]);
  const falls = decreases(
    ranking,
    substitution(copies),
    (term) => term,
    (one) => overflows.of.get(one) ?? FALSE,
  );
  editor.onRepeat(loop, [{ kind: "check", check, fails: and(isWhole, not(falls)) }]);
  return { program: editor.finish(), checks: [check], copies };
}

/**
 * Fails when the loop has gone round more than `limit` times since it was entered or, if `inAll`
 * holds, when all cycles of its program together have since the start.
 */
export function withLimit({ loop, overflows }: Subject, limit: number, inAll: boolean): Monitored {
  const editor = new Editor(loop.program), check = editor.check(loop.check!);
  const counter = fresh("rounds", COUNTER_BITS), reset = assign(counter, constant(0, COUNTER_BITS));
  if (inAll) editor.prepend(0, [reset]);
  else editor.onEntry(loop, [reset]);
  const fails = or(terms.ult(constant(limit, COUNTER_BITS), counter), overflows.any);
  const step = assign(counter, terms.add(counter, constant(1, COUNTER_BITS)));
  for (const head of inAll ? orderBlocks(loop.program).loopHeads : [loop.head]) {
    editor.prepend(head, [{ kind: "check", check, fails }, step]);
  }
  return { program: editor.finish(), checks: [check] };
}

/** When `value` differs from `array` in a cell other than those `exempt`, or may do so. */
function changesCell(value: Term, array: Term, exempt: readonly Term[]): Term {
  const changes: Term[] = [];
  for (const pending = [[value, TRUE]]; pending.length > 0;) {
    const [term, guard] = pending.pop()!, { op, args: [a, b, c] } = term;
    if (op === "ite") pending.push([b, and(guard, a)], [c, and(guard, not(a))]);
    else if (op === "store") {
      const isIdle = anyOf([eq(terms.select(a, b), c), ...exempt.map((index) => eq(b, index))]);
      changes.push(and(guard, not(isIdle)));
      pending.push([a, guard]);
    } else if (term !== array) changes.push(guard);
  }
  return anyOf(changes);
}

/** The number of cells of `array`, if they are few enough to compare them all. */
function fewCells({ loop }: Subject, array: Term): number | undefined {
  const { cells = Infinity } = loop.program.names.get(array) ?? {};
  return cells <= TERMINATION.comparedCells ? cells : undefined;
}

/** Whether the check for a lasso notices every state that comes twice. */
export function comparesAll(subject: Subject): boolean {
  return subject.overflows.any === FALSE &&
    subject.steering.changing.every((one) => one.indexWidth === 0 || fewCells(subject, one));
}

/** Of a large array only a few cells are compared, and a change to any other clears `isSaved`. */
function cellsToCompare(editor: Editor, subject: Subject, isSaved: Term): Term[] {
  const { loop, steering } = subject;
  return steering.changing.filter(({ indexWidth }) => indexWidth > 0).flatMap((array) => {
    const length = fewCells(subject, array);
    if (length) {
      return Array.from({ length }, (_, at) => terms.select(array, constant(at, array.indexWidth)));
    }
    const indices = Array.from(
      { length: TERMINATION.restoredCells },
      () => fresh("cell", array.indexWidth),
    );
    editor.onEntry(loop, indices.flatMap((index) => editor.havoc(index)));
    for (const at of loop.body) {
      const statements = editor.blocks[at].statements.flatMap((one) => {
        if (one.kind !== "assign" || one.variable !== array) return [one];
        return [assign(isSaved, and(isSaved, not(changesCell(one.value, array, indices)))), one];
      });
      editor.blocks[at] = { ...editor.blocks[at], statements };
    }
    return indices.map((index) => terms.select(array, index));
  });
}

/**
 * Check `i` fails when a run is at the head of loop `i` in a state that it had there before, and has
 * not left the loop since. Statement `i` of `saves` sets its variable when that state is chosen.
 */
export function withLassos(
  subjects: readonly Subject[],
): Monitored & { readonly saves: readonly Statement[] } {
  const editor = new Editor(subjects[0].loop.program), saves: Statement[] = [];
  const checks = subjects.map((subject) => {
    const { loop, steering, overflows } = subject, check = editor.check(loop.check!);
    const isSaved = fresh("saved", 1), saving = fresh("saving", 1);
    const scalars = steering.changing.filter(({ indexWidth }) => indexWidth === 0);
    const copies = [...scalars, ...cellsToCompare(editor, subject, isSaved)]
      .map((term) => [term, editor.copyOf(term)]);
    const fails = allOf([isSaved, not(overflows.any), ...copies.map(([now, old]) => eq(now, old))]);
    saves.push(assign(saving, or(saving, not(isSaved))));
    editor.onEntry(loop, [assign(isSaved, FALSE)]);
    editor.prepend(loop.head, [
      { kind: "check", check, fails },
      ...editor.havoc(saving),
      saves.at(-1)!,
      ...copies.map(([now, old]) => assign(old, ite(saving, now, old))),
      assign(isSaved, TRUE),
    ]);
    return check;
  });
  return { program: editor.finish(), checks, saves };
}
