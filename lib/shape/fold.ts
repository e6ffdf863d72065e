// Turns the blocks that no variable points to into segments. A pointer that is no link must lead to a
// block that stays, or to one above or below its own; where it does not, its target stays too.

import type { Block, Cell, Claim, Content, Kind, Pointer } from "../evidence/heap/invariant.ts";
import type { Shape, Target, Value } from "../evidence/heap/invariant.ts";
import { CLAIMED, DANGLING, SELF } from "../evidence/heap/invariant.ts";
import { SHAPES } from "../support/tuning.ts";
import { add, constant } from "../term/build.ts";
import { Term } from "../term/term.ts";
import { Forest, type Owner } from "./forest.ts";
import { blockOf, isLink, type State } from "./state.ts";

export interface Style {
  /** Of two pointers between neighbours, whether the link is the later field. */
  readonly isBackward: boolean;
  /** Whether a pointer back is dropped once its target no longer points to it. */
  readonly forgets: boolean;
  /** The width of counts, if segments have them. */
  readonly countBits?: number;
}

export interface Folded extends Shape {
  /** How many blocks stay although no variable points to them. */
  readonly extra: number;
  readonly hasLost: boolean;
}

/** By link name, the block above that such a pointer would mean. */
type Scope = ReadonlyMap<string, number>;

/** Thrown for a block that cannot be folded. */
class Stays {
  constructor(readonly index: number) {}
}

class Folder {
  /** By block, the claims that it takes on. */
  readonly #claims = new Map<number, Claim[]>();
  readonly #made = new Map<Block, Map<string, Kind>>();

  readonly #pending: (() => void)[] = [];

  /** @param marked The blocks whose links get other names, so that those below do not hide them. */
  constructor(
    readonly forest: Forest,
    readonly marked: ReadonlySet<number>,
    readonly style: Style,
  ) {
    const { blocks, owners, numbers } = forest;
    for (const index of [...numbers.keys(), ...owners.keys()]) {
      for (const { at, content } of blocks[index]!.cells) {
        const to = blockOf(content);
        if (to === undefined || !owners.has(to) || this.#owns({ index, at }, to)) continue;
        if ((content as Pointer).bounds) continue;
        const isClaim = numbers.has(index)
          ? blocks[to]!.cells.some((cell) => blockOf(cell.content) === index)
          : forest.isAbove(index, to);
        const claim = { of: index, at, offset: (content as Pointer).offset };
        if (isClaim) this.#claims.set(to, [...this.#claims.get(to) ?? [], claim]);
      }
    }
  }

  value(value: Value): Value {
    if (value instanceof Term || value.is === "dangling") return value;
    const to = this.forest.numbers.get(value.to);
    return to === undefined ? DANGLING : { ...value, to };
  }

  block(index: number): Block {
    const block = this.forest.blocks[index]!, { countBits } = this.style;
    const cells = this.#cells(block, new Map(), index).map((cell) => {
      if (!countBits || !isLink(cell.content)) return cell;
      const count = this.#count({ index, at: cell.at }, countBits);
      return { ...cell, content: { ...cell.content, count } };
    });
    return { ...block, cells };
  }

  #count({ index, at }: Owner, bits: number): Term {
    const { blocks, owners } = this.forest;
    const { content } = blocks[index]!.cells.find((cell) => cell.at === at)!;
    let count = isLink(content) ? content.count! : constant(0, bits);
    for (const below of owners.keys()) {
      if (!this.#owns({ index, at }, below)) continue;
      count = blocks[below]!.cells.reduce(
        (sum, { at }) => add(sum, this.#count({ index: below, at }, bits)),
        add(count, constant(1, bits)),
      );
    }
    return count;
  }

  #owns({ index, at }: Owner, to: number): boolean {
    const owner = this.forest.owners.get(to);
    return owner?.index === index && owner.at === at;
  }

  #target(to: Target, scope: Scope): Target | undefined {
    if (typeof to === "string") return to;
    return this.forest.numbers.get(to) ?? scope.entries().find(([, index]) => index === to)?.[0];
  }

  /** @param origin The index of `block`; for a kind, the cell whose segment it is in. */
  #cells(block: Block | Kind, scope: Scope, origin: number | Owner): Cell[] {
    const isKind = typeof origin !== "number", { numbers, blocks, slots } = this.forest;
    const stays = !isKind && numbers.has(origin);
    return block.cells.map((cell): Cell => {
      const { at, content } = cell;
      if (content instanceof Term || content.is === "dangling" || content.is === "claimed") {
        return cell;
      }
      const owner = isKind ? origin : { index: origin, at };
      const mark = !isKind && !stays && this.marked.has(origin) ? "'" : "";
      const name = isKind && content.is === "link" ? content.name : slots.field(block, at) + mark;
      const { offset } = content, holding = (content: Content): Cell => ({ ...cell, content });
      const inner = (): Scope => {
        const inner = new Map(scope);
        if (isKind || stays) inner.delete(name);
        else inner.set(name, origin);
        return inner;
      };
      if (content.is === "link") {
        const below = inner(), kinds: Kind[] = [];
        this.#pending.push(() =>
          kinds.push(...content.kinds.map((kind) => this.#kind(kind, below, owner)))
        );
        return holding({ is: "link", name, offset, kinds, mayBeNull: content.mayBeNull });
      }
      const { to } = content;
      if (typeof to === "string") return cell;
      if (!blocks[to]) return holding(DANGLING);
      if (to === origin && !stays) return holding({ ...content, to: SELF });
      if (content.bounds && !numbers.has(to)) throw new Stays(to);
      const target = this.#target(to, scope);
      if (target !== undefined) return holding({ ...content, to: target });
      if (this.#owns(owner, to)) {
        const ups = isKind ? (block as Kind).claims.filter(({ of }) => of === to) : [];
        return holding({ is: "link", name, offset, kinds: [this.#folded(to, inner(), name, ups)] });
      }
      if (this.#claims.get(to)?.some((claim) => claim.of === origin && claim.at === at)) {
        return holding(CLAIMED);
      }
      throw new Stays(to);
    });
  }

  /** Fills in the links, which may form cycles. */
  finish(): void {
    while (this.#pending.length > 0) this.#pending.pop()!();
  }

  #memo(block: Block, key: string, make: () => Kind): Kind {
    if (!this.#made.has(block)) this.#made.set(block, new Map());
    const made = this.#made.get(block)!;
    if (!made.has(key)) made.set(key, make());
    return made.get(key)!;
  }

  #resolved(claims: readonly Claim[], scope: Scope): Claim[] {
    return claims.map((claim) => {
      const of = this.#target(claim.of, scope);
      if (of === undefined) throw new Stays(claim.of as number);
      return { ...claim, of };
    });
  }

  #kind(kind: Kind, scope: Scope, origin: Owner): Kind {
    return this.#memo(kind, `${origin.index}.${origin.at} ${[...scope]}`, () => {
      // A claim on the block right below becomes a pointer up from there.
      const claims = kind.claims.filter(({ of }) =>
        typeof of === "string" || (this.forest.has(of) &&
          !(this.#owns(origin, of) && kind.cells.some(({ content }) => blockOf(content) === of)))
      );
      const cells = this.#cells(kind, scope, origin);
      return { ...kind, cells, claims: this.#resolved(claims, scope) };
    });
  }

  /** @param ups The claims on it of its parent, whose link to it is `name`. */
  #folded(index: number, scope: Scope, name: string, ups: readonly Claim[]): Kind {
    const block = this.forest.blocks[index]!;
    const key = `${index} ${[...scope]} ${ups.map(({ at, offset }) => [name, at, offset])}`;
    return this.#memo(block, key, () => {
      const cells = this.#cells(block, scope, index).map((cell): Cell => {
        const up = ups.find(({ at }) => at === cell.at);
        return up ? { ...cell, content: { is: "pointer", to: name, offset: up.offset } } : cell;
      });
      const claims = this.#resolved(this.#claims.get(index) ?? [], scope);
      return { ...block, cells, claims, facts: [], linkFacts: [] };
    });
  }
}

/** The blocks that `variables` point to, the objects that matter, and what those point to. */
function rootsOf({ blocks, slots }: State, variables: ReadonlyMap<Term, Value>): number[] {
  const direct = [...variables.values()].flatMap((value) => blockOf(value) ?? []);
  const objects = [...blocks.keys()].filter((index) =>
    blocks[index]?.object && blocks[index].cells.some(({ content }) => !(content instanceof Term))
  ).sort((a, b) => slots.numberOf(blocks[a]!.object!) - slots.numberOf(blocks[b]!.object!));
  const held = objects.filter((index) => blocks[index]!.cells.length <= SHAPES.mostNamingCells)
    .flatMap((
      index,
    ) => blocks[index]!.cells.flatMap(({ content }) => blockOf(content) ?? []));
  return [...new Set([...direct, ...objects, ...held])].filter((index) => blocks[index]);
}

/** A node that has left its list often keeps its pointer back, which ties it to any other. */
function withoutStale({ blocks, slots }: State): State["blocks"] {
  return blocks.map((block, index) => {
    const isKept = ({ at, content }: Cell): boolean =>
      !slots.backPointers.has(slots.field(block!, at)) ||
      (blocks[blockOf(content) ?? -1]?.cells.some((cell) => blockOf(cell.content) === index) ??
        true);
    return block && { ...block, cells: block.cells.filter(isKept) };
  });
}

/** `state` over the variables `live`. The numbers in its new kinds are still those of the state. */
export function fold(state: State, live: readonly Term[], style: Style): Folded {
  const kept = new Map(live.flatMap((variable) => {
    const value = state.variables.get(variable);
    return value && variable.indexWidth === 0 ? [[variable, value] as const] : [];
  }));
  const { slots, facts } = state, roots = rootsOf(state, kept), marked = new Set<number>();
  const blocks = style.forgets ? withoutStale(state) : state.blocks;
  const staying = new Set([...roots, ...blocks.keys().filter((index) => blocks[index]?.object)]);
  for (;;) {
    try {
      const forest = new Forest(blocks, slots, staying, roots, style.isBackward);
      const folder = new Folder(forest, marked, style);
      const singles = [...forest.numbers.keys()].map((index) => folder.block(index));
      folder.finish();
      return {
        variables: new Map([...kept].map(([variable, value]) => [variable, folder.value(value)])),
        blocks: singles,
        facts,
        extra: singles.length - roots.length,
        hasLost: blocks.some((block, index) => block && !block.object && !forest.has(index)),
      };
    } catch (thrown) {
      if (!(thrown instanceof Stays)) throw thrown;
      (marked.has(thrown.index) ? staying : marked).add(thrown.index);
    }
  }
}
