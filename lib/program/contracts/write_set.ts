// What one contract allows a function or a loop to write and to free. Where the contract is relied
// on, those bytes become arbitrary; where it is checked, each write is compared with them. Blocks are
// translated in no fixed order, so both are done once the whole graph is there.

import { brokenClause } from "../../checks/contract.ts";
import { UNKNOWN_TYPE } from "../../llvm/debug.ts";
import { allOf, and, anyOf, eq, FALSE, not, resize, sub, TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Node } from "../graph.ts";
import { addressAt, pointerTo } from "../memory/address.ts";
import type { MemoryObject } from "../memory/object.ts";
import type { Position } from "../program.ts";
import { isMemoryStep, type Step, variableSetBy } from "../steps.ts";
import { Cursor, LIBRARY_FILE, type Translation } from "../translate/context.ts";
import { loadFrom, storeTo } from "../translate/instructions/accesses.ts";
import { create, destroy, scramble } from "../translate/locals.ts";
import { asTerm } from "../translate/value.ts";
import { between } from "./brackets.ts";
import { inspect, isAccessible, liesWithin, strayFrom } from "./pointers.ts";

/** What a target holds. An `object` is all that its pointer is in; a `block` is one to be freed. */
export type Sort = "bytes" | "number" | "bool" | "pointer" | "object" | "block";

/** Its terms are variables, which are set when the clause is evaluated. */
interface Target
  extends Readonly<Record<"isActive" | "pointer" | "length" | "object" | "offset", Term>> {
  readonly sort: Sort;
  readonly name: string;
}

/** By translation, the work for its end: first what adds writes, then what looks at them. */
const postponed = new WeakMap<Translation, (() => void)[][]>();

export function atEnd(translation: Translation, phase: 0 | 1 | 2, work: () => void): void {
  let phases = postponed.get(translation);
  if (!phases) {
    postponed.set(translation, phases = [[], [], []]);
    // The work list is a stack.
    translation.pending.unshift(() => {
      postponed.delete(translation);
      for (const job of phases!.flat()) job();
    });
  }
  phases[phase].push(work);
}

/** An empty node at the cursor, to be found or filled later. */
export function gap(cursor: Cursor): Node {
  const node = cursor.node.jump(new Node());
  cursor.node = node.jump(new Node());
  return node;
}

/** Adds the steps of `add` after those of `node`. */
export function fill(like: Cursor, node: Node, add: (cursor: Cursor) => void): void {
  const { edges } = node, cursor = new Cursor(like.translation, node, like.position, like.frame);
  add(cursor);
  cursor.node.edges = edges;
}

/** The nodes that a run can pass after `first` and before `last`, whether it gets there or not. */
export function nodesUntil(first: Node, last: Node | undefined): Node[] {
  const reached = new Set([first]);
  for (const node of reached) {
    if (node !== last) node.edges.forEach(({ target }) => reached.add(target));
  }
  return [...reached];
}

/** The variables of the source that `steps` assign, but do not declare. */
function outerVariables({ registry }: Cursor, steps: readonly Step[]): Set<Term> {
  const declared = new Set(
    steps.flatMap((step) =>
      step.kind === "input" && step.origin.source === "uninitialised" ? [step.variable] : []
    ),
  );
  return new Set(
    steps.flatMap((step) => variableSetBy(step) ?? []).filter((variable) =>
      registry.names.has(variable) && !declared.has(variable)
    ),
  );
}

/** Up to this length, bytes are made arbitrary one by one. */
const SHORT_BYTES = 256;
/** A source that can start in so many places is one array, and not a variable for each word. */
const SHIFT_BITS = 7;

function havocBytes(cursor: Cursor, pointer: Term, length: Term, name: string): void {
  const to = addressAt(pointer), site = cursor.hiddenSite(), { position } = cursor;
  const isWhole = eq(length, inspect(cursor, pointer, "size"));
  cursor.when(isWhole, () => cursor.emit({ kind: "havoc", pointer, isDeep: false, site }), () => {
    if (length.op !== "const" || length.value <= SHORT_BYTES) {
      return scramble(cursor, to, length, "system", name);
    }
    const unit = Number(length.value) + (8 << SHIFT_BITS);
    const object = {
      name,
      storage: "local",
      position,
      type: UNKNOWN_TYPE,
      unit,
      content: "system",
    } as const;
    const term = resize(
      cursor.arbitrary(SHIFT_BITS, "system", name, "unsigned"),
      pointer.width,
      false,
    );
    const source = create(cursor, object),
      from = { root: source, offset: 0, indices: [{ term, scale: 8 }] };
    cursor.emit({ kind: "copy", to, from, length, site });
    destroy(cursor, { object, pointer: source });
  });
}

export class WriteSet {
  readonly #targets: Target[] = [];

  /** @param start Where the evaluation of its clauses starts. */
  constructor(readonly start: Node) {}

  add(cursor: Cursor, pointer: Term, length: Term, sort: Sort, name: string): void {
    const isActive = cursor.registry.variable(1),
      held = (value: Term): Term => {
        const variable = cursor.keep(value);
        this.start.assign(variable, cursor.word(0));
        return variable;
      };
    this.start.assign(isActive, FALSE);
    cursor.giveUp("cannot model a target of a contract that is named in a loop", isActive);
    const object = held(inspect(cursor, pointer, "object"));
    const offset = held(sort === "object" ? cursor.word(0) : inspect(cursor, pointer, "offset"));
    const needed = sort === "object" ? cursor.word(0) : length;
    cursor.node.assign(isActive, isAccessible(cursor, pointer, needed, true));
    // A constant stays one, so that a write of a few bytes needs no array.
    const kept = length.op === "const" ? length : held(length);
    this.#targets.push({
      isActive,
      pointer: held(pointer),
      length: kept,
      object,
      offset,
      sort,
      name,
    });
  }

  /** Gives the targets any contents, and frees any of the blocks. */
  havoc(cursor: Cursor): void {
    cursor.registry.makesPointers ||= this.#targets.some(({ sort }) => /bytes|object/.test(sort));
    for (const { isActive, pointer, length, sort, name } of this.#targets) {
      const at = addressAt(pointer), site = cursor.hiddenSite();
      const type = { kind: "int", bits: sort === "bool" ? 8 : pointer.width } as const;
      cursor.when(isActive, () => {
        if (sort === "bytes") havocBytes(cursor, pointer, length, name);
        else if (sort === "object") cursor.emit({ kind: "havoc", pointer, isDeep: false, site });
        else if (sort === "number") {
          const bits = 8 * Number(length.value),
            value = cursor.arbitrary(bits, "system", name, "unsigned");
          storeTo(cursor, at, { kind: "int", bits }, value, site);
        } else if (sort === "bool") {
          storeTo(cursor, at, type, resize(cursor.arbitrary(1, "system", name, "bool"), 8, false));
        } else if (sort === "pointer") {
          const old = asTerm(loadFrom(cursor, at, type, site));
          storeTo(cursor, at, type, strayFrom(cursor, old, name));
        }
      });
    }
    for (const { isActive, pointer, sort, name } of this.#targets) {
      if (sort !== "block") continue;
      const frees = and(isActive, cursor.arbitrary(1, "system", `${name} is freed`, "bool"));
      cursor.when(frees, () => cursor.emit({ kind: "free", pointer, site: cursor.site() }));
    }
  }

  /** Checks each write in `nodes`. Those to what they bring to life themselves are free. */
  watch(like: Cursor, nodes: readonly Node[], owner: string, isLoop: boolean): void {
    const { translation, registry } = like, all = nodes.flatMap(({ steps }) => steps);
    const own = new Set<MemoryObject>(), ownPointers = new Set<Term>();
    for (const step of all) {
      if (step.kind === "create" || step.kind === "forget") own.add(step.object);
      if (step.kind === "create") ownPointers.add(step.variable);
    }
    const variables = outerVariables(like, all);
    // A function may write its own static variables, and those of the C library.
    for (const step of isLoop ? [] : translation.prologue.steps) {
      if (step.kind !== "create") continue;
      const { name, position } = step.object;
      if (position.function || position.file === LIBRARY_FILE || name === "errno") {
        own.add(step.object);
      }
    }
    const isForbidden = (variable: Term): boolean => {
      const { name, function: local } = registry.names.get(variable)!;
      return isLoop || (!local && name !== "errno");
    };
    let position: Position = like.position;
    for (const node of nodes) {
      for (const step of node.steps.splice(0)) {
        if (isMemoryStep(step) || step.kind === "note" || step.kind === "call") {
          position = isMemoryStep(step) ? step.site.position : step.position;
        }
        const cursor = new Cursor(translation, node, position);
        const refuse = (what: string, fails: Term): void =>
          cursor.check(brokenClause(`${what} is not in the assigns clause of ${owner}`, fails));
        const write = (pointer: Term, root: Term, length: Term): void => {
          if (ownPointers.has(root)) return;
          refuse("a write", not(this.#allows(cursor, pointer, length, own)));
        };
        if (step.kind === "store") {
          write(pointerTo(step.to), step.to.root, cursor.word(step.value.width / 8));
        } else if (step.kind === "copy" || step.kind === "fill") {
          write(pointerTo(step.to), step.to.root, step.length);
        } else if (step.kind === "havoc" && !step.isDeep) {
          const start = sub(step.pointer, inspect(cursor, step.pointer, "offset"));
          write(start, step.pointer, inspect(cursor, step.pointer, "size"));
        } else if (step.kind === "free") {
          const fails = not(this.#mayFree(cursor, step.pointer, own));
          cursor.check(brokenClause(`a block is not in the frees clause of ${owner}`, fails));
        } else if (step.kind === "havoc" || step.kind === "call") {
          const what = step.kind === "call" ? "a recursive function" : "a function without a body";
          cursor.giveUp(`cannot compare the writes of ${what} with a contract`);
        } else {
          const variable = variableSetBy(step);
          if (variable && variables.has(variable) && isForbidden(variable)) {
            refuse(registry.names.get(variable)!.name, TRUE);
          }
        }
        node.steps.push(step);
      }
    }
  }

  #allows(cursor: Cursor, pointer: Term, length: Term, own: ReadonlySet<MemoryObject>): Term {
    const object = inspect(cursor, pointer, "object"), offset = inspect(cursor, pointer, "offset");
    return anyOf([
      eq(length, cursor.word(0)),
      inspect(cursor, pointer, own),
      // An invalid write is another check's to name.
      cursor.enabled("pointer") ? not(isAccessible(cursor, pointer, length, false)) : FALSE,
      ...this.#targets.filter(({ sort }) => sort !== "block").map((target) =>
        allOf([
          target.isActive,
          eq(object, target.object),
          liesWithin(sub(offset, target.offset), length, target.length),
        ])
      ),
    ]);
  }

  #mayFree(cursor: Cursor, pointer: Term, own: ReadonlySet<MemoryObject>): Term {
    const object = inspect(cursor, pointer, "object");
    return anyOf([
      eq(pointer, cursor.word(0)),
      inspect(cursor, pointer, own),
      ...this.#targets.filter(({ sort }) => sort === "block")
        .map((target) => and(target.isActive, eq(object, target.object))),
    ]);
  }
}

/** Gives any value, at `first`, to each variable that a round from there to `last` assigns. */
export function havocVariables(like: Cursor, first: Node, last: Node): void {
  const nodes = between(first, last), { registry } = like;
  const steps = nodes.flatMap((node) => node.steps);
  const message = "cannot apply the contract of a loop that allocates, frees or recurses";
  for (const node of nodes) {
    node.steps = node.steps.flatMap((step): Step[] =>
      step.kind === "call" || step.kind === "free" ||
        (step.kind === "create" && step.object.storage === "heap")
        ? [{
          kind: "check",
          check: registry.check("unsupported", like.position, message),
          fails: TRUE,
        }, step]
        : [step]
    );
  }
  fill(like, first, (cursor) => {
    for (const variable of outerVariables(cursor, steps)) {
      const { name, interpretation } = registry.names.get(variable)!;
      const value = interpretation === "pointer"
        ? strayFrom(cursor, variable, name)
        : cursor.arbitrary(variable.width, "system", name, interpretation);
      cursor.node.assign(variable, value);
    }
  });
}
