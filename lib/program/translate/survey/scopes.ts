// The lives of the locals that clang does not mark: variables after a label or that a jump can pass
// by, variable-length arrays, compound literals and temporaries. Debug information says which
// instructions lie in their blocks.

import type { Scope } from "../../../llvm/debug.ts";
import type { FunctionSymbol, Instruction } from "../../../llvm/module.ts";
import { baseOf, type Survey } from "./survey.ts";

/** The slots of the `alloca`s that are alive at some place. */
export type Alive = readonly number[];

/** Whether a debug location, in a block of the source, lies within the life of a local. */
type Life = (scope: Scope, location: number) => boolean;

function inBlock(home: Scope): Life {
  return (scope) => isWithin(scope, home);
}

function uses({ operands }: Instruction, isWanted: (slot: number) => boolean): boolean {
  return operands.some((operand) => operand.kind === "local" && isWanted(operand.slot));
}

/** Whether a run can get to a use of `slot` without passing its declaration. */
function canBeBypassed({ blocks }: FunctionSymbol, slot: number): boolean {
  const reached = new Set([0]);
  for (const index of reached) {
    const first = blocks[index].find((instruction) => uses(instruction, (used) => used === slot));
    if (first && first.opcode !== "declare") return true;
    for (const target of first ? [] : blocks[index].at(-1)!.targets) reached.add(target);
  }
  return false;
}

/** A returned struct ends with its full expression: here, with the last line that depends on it. */
function lifeOfTemporary(symbol: FunctionSymbol, survey: Survey, slot: number): Life | undefined {
  const all = symbol.blocks.flat(), dependent = new Set([slot]), lines: number[] = [];
  const decays = ({ name, operands: [pointer] }: Instruction): boolean => {
    const base = name.startsWith("arraydecay") ? baseOf(pointer, survey.definitions) : undefined;
    return base?.kind === "local" && base.slot === slot;
  };
  if (!all.some(decays)) return undefined;
  for (const instruction of all) {
    if (!uses(instruction, (used) => dependent.has(used))) continue;
    dependent.add(instruction.result);
    const { line } = symbol.debug.position(instruction.location);
    if (line > 0) lines.push(line);
  }
  const first = Math.min(...lines), last = Math.max(...lines);
  return (_, location) => {
    const { line } = symbol.debug.position(location);
    return line >= first && line <= last;
  };
}

function isWithin(inner: Scope | undefined, home: Scope): boolean {
  while (inner && inner !== home) inner = inner.parent;
  return inner !== undefined;
}

/**
 * Clang does not describe a variable whose declaration no run reaches. Its block is taken to be
 * the outermost that a jump to its uses leads into.
 */
function blockJumpedInto(
  { blocks, debug, labels }: FunctionSymbol,
  slot: number,
): Scope | undefined {
  const scopeOf = ({ location }: Instruction): Scope | undefined => debug.scopeAt(location);
  const used = blocks.flat().filter((instruction) => uses(instruction, (used) => used === slot))
    .flatMap((instruction) => scopeOf(instruction) ?? []);
  const landings = new Set(
    [...labels].flatMap(([label, index]) => isJumpedTo(label) ? [index] : []),
  );
  const jumpInto = (home: Scope): Instruction | undefined =>
    blocks.map((block) => block.at(-1)!).find((jump) =>
      !isWithin(scopeOf(jump), home) &&
      jump.targets.some((to) => landings.has(to) && isWithin(scopeOf(blocks[to][0]), home))
    );
  for (let home: Scope | undefined = used[0]; home?.parent; home = home.parent) {
    const jump = used.every((scope) => isWithin(scope, home!)) && jumpInto(home);
    if (!jump) continue;
    while (home.parent?.parent && !isWithin(scopeOf(jump), home.parent)) home = home.parent;
    return home;
  }
  return undefined;
}

/** Whether a label is the user's, or that of a `case`. */
function isJumpedTo(label: string | number): boolean {
  return !/^(entry|return|trap|cont|check|(cleanup|handler|if|for|while|do|cond|land|lor)\b)/
    .test(String(label).replace(/\d+$/, ""));
}

/** The names of the user's variables, as opposed to those that clang makes up. */
const IDENTIFIER = /^(?!(retval|saved_stack|varet|vla|__vla_expr)\d*$)[A-Za-z_]\w*$/;

function livesIn(symbol: FunctionSymbol, survey: Survey, endsMatter: boolean): Map<number, Life> {
  const { debug, blocks, labels } = symbol, lives = new Map<number, Life>();
  let hasJumps: boolean | undefined;
  for (const alloca of survey.definitions) {
    if (alloca?.opcode !== "alloca" || survey.marked.has(alloca.result)) continue;
    const slot = alloca.result, declared = survey.declared.get(slot);
    const ends = endsMatter && survey.inMemory.has(slot);
    let life: Life | undefined;
    if (declared?.name && declared.scope.parent) {
      const isTracked = ends ||
        ((hasJumps ??= labels.keys().some(isJumpedTo)) && canBeBypassed(symbol, slot));
      if (isTracked) life = inBlock(declared.scope);
    } else if (ends && alloca.name.startsWith(".compoundliteral")) {
      const first = blocks.flat().find((instruction) =>
        uses(instruction, (used) => used === slot) && debug.scopeAt(instruction.location)
      );
      const scope = first && debug.scopeAt(first.location);
      if (scope?.parent) life = inBlock(scope);
    } else if (ends && /^(tmp|coerce)\d*$/.test(alloca.name)) {
      life = lifeOfTemporary(symbol, survey, slot);
    } else if (!declared && IDENTIFIER.test(alloca.name)) {
      const home = blockJumpedInto(symbol, slot);
      if (home) life = inBlock(home);
    }
    if (life) lives.set(slot, life);
  }
  return lives;
}

export class Scopes {
  readonly #lives: ReadonlyMap<number, Life>;
  readonly #alive = new Map<number, Alive | undefined>();

  /** @param endsMatter Whether a use after the end of a life is looked for. */
  constructor(readonly symbol: FunctionSymbol, survey: Survey, endsMatter: boolean) {
    const isDescribed = symbol.debug.isInstrumented(symbol.description);
    this.#lives = isDescribed ? livesIn(symbol, survey, endsMatter) : new Map();
  }

  get isEmpty(): boolean {
    return this.#lives.size === 0;
  }

  tracks(slot: number): boolean {
    return this.#lives.has(slot);
  }

  /** `undefined` if the location tells nothing. */
  at(location: number): Alive | undefined {
    if (this.#alive.has(location)) return this.#alive.get(location);
    const scope = this.symbol.debug.scopeAt(location);
    const alive = scope &&
      [...this.#lives].filter(([, life]) => life(scope, location)).map(([slot]) => slot);
    this.#alive.set(location, alive);
    return alive;
  }

  /** What is alive as a block starts. Branches tell nothing: clang puts them in outer blocks. */
  entering(index: number): Alive | undefined {
    const { blocks } = this.symbol;
    for (let steps = 0; steps < blocks.length; steps++) {
      const block = blocks[index], { targets } = block[block.length - 1];
      const known = block.slice(0, -1).find(({ location }) => this.at(location));
      if (known || targets.length !== 1) return known && this.at(known.location);
      index = targets[0];
    }
    return undefined;
  }
}
