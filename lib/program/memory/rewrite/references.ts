// Who points to an object right now. A dead object is reused only when nobody does, so a stale
// pointer never becomes valid again; and a live block that nobody reaches is a leak.

import { lostBlock } from "../../../checks/leak.ts";
import { components } from "../../../support/graph.ts";
import * as terms from "../../../term/build.ts";
import { and, anyOf, constant, FALSE, not, or, TRUE, ult } from "../../../term/build.ts";
import type { Term } from "../../../term/term.ts";
import { clip, exactly, membersOf, type Offsets, offsets } from "../analysis/offsets.ts";
import type { Targets } from "../analysis/targets.ts";
import type { Instance } from "../layout/instance.ts";
import { capacityAt, type Plan } from "../layout/plan.ts";
import type { MemoryObject } from "../object.ts";
import type { Rewriter } from "./rewriter.ts";

/** A place that may hold a pointer to `targets`. */
interface Holder {
  /** The object that it is in; missing for a variable. */
  readonly owner?: Instance;
  /** For a variable, which counts only while it is live. */
  readonly variable?: Term;
  readonly targets: Targets;
  /** When the place exists. */
  readonly exists: Term;
  /** Missing for the places past the capacity, which are not looked at. */
  readonly value: Term | undefined;
}

interface Reached {
  readonly reached: ReadonlyMap<Instance, Term>;
  /** When there are places that were not looked at. */
  readonly isUnsure: Term;
}

/** So many places of an array are looked at for each instance that the capacity allows. */
const PLACES_PER_INSTANCE = 4;
/** Past this level, a run that needs more is not decided. */
const LAST_LEVEL = 6;

export function checkCapacity(out: Rewriter, what: string, exceeded: Term): void {
  const { capacity } = out.registry.options;
  const message = capacity < LAST_LEVEL
    ? `more ${what} than the model has room for`
    : `cannot model more than ${capacityAt(capacity)} ${what}`;
  out.limit(capacity < LAST_LEVEL ? "capacity" : "unsupported", message, exceeded);
}

export class References {
  readonly #holders = new Map<MemoryObject, Holder[]>();
  readonly #limit: number;

  constructor(readonly plan: Plan) {
    const { registry, stack, layout } = plan.context;
    this.#limit = PLACES_PER_INSTANCE * capacityAt(registry.options.capacity);
    for (const [variable, { targets }] of plan.pointsTo.variables) {
      if (targets.size === 0 || variable.width < layout.pointerBits) continue;
      const pointerIn = (value: Term): Term => terms.extract(value, 0, layout.pointerBits);
      if (variable.indexWidth === 0) {
        this.#add({ variable, targets, exists: TRUE, value: pointerIn(variable) });
      }
      for (let level = 0; stack && variable.indexWidth > 0 && level <= this.#limit; level++) {
        const at = constant(level, stack.depth.width), exists = ult(at, stack.depth);
        this.#add({
          targets,
          exists,
          value: level < this.#limit ? pointerIn(terms.select(variable, at)) : undefined,
        });
      }
    }
    for (const [object, contents] of plan.pointsTo.contents) {
      for (const { at, bytes, targets } of contents.values()) {
        // Pieces of pointers, and wider values with pointers in them, are read as aligned words.
        const word = layout.pointerBits / 8;
        const starts = bytes === word
          ? at
          : clip(offsets(-Infinity, Infinity, word, 0), at.low - word + 1, at.high + bytes - 1);
        for (const owner of plan.instances.get(object)!) {
          if (starts) this.#addWords(owner, starts, targets);
        }
      }
    }
  }

  /** Whether something that is alive may point to `instance`. */
  mayReach(instance: Instance, isLive: (variable: Term) => boolean): Term {
    return anyOf(
      this.#holdersOf(instance, isLive).filter(({ owner }) => owner !== instance).map((
        { owner, exists, value },
      ) => and(and(owner?.alive ?? TRUE, exists), value ? instance.owns(value) : TRUE)),
    );
  }

  /** Checks that every live heap block can be reached from variables. */
  checkLeaks(out: Rewriter, isLive: (variable: Term) => boolean): void {
    const blocks = [...this.plan.instances.values()].flat().filter(({ object }) =>
      object.storage === "heap"
    );
    const { reached, isUnsure } = this.#reach(blocks, (block) => this.#holdersOf(block, isLive));
    const lost = blocks.map((block) => and(block.alive, not(reached.get(block)!)));
    checkCapacity(out, "pointers in one array", and(isUnsure, anyOf(lost)));
    for (const position of new Set(blocks.map(({ object }) => object.position))) {
      const fails = anyOf(lost.filter((_, i) => blocks[i].object.position === position));
      out.check(lostBlock(fails), position);
    }
  }

  /** Which of `blocks` the value `pointer` leads to, through the others. */
  reachFrom(pointer: Term, blocks: readonly Instance[]): Reached {
    const { targets } = this.plan.pointsTo.of(pointer);
    return this.#reach(blocks, (block) => [
      ...targets.has(block.object) ? [{ targets, exists: TRUE, value: pointer }] : [],
      ...this.#holdersOf(block, () => false).filter(({ owner }) => owner && blocks.includes(owner)),
    ]);
  }

  /** Which of `blocks` can be reached from those of their holders that are not among them. */
  #reach(blocks: readonly Instance[], holdersOf: (block: Instance) => Holder[]): Reached {
    const links = new Map(blocks.map((block) => [block, new Map<Instance | undefined, Term>()]));
    const unseen: Term[] = [];
    for (const [block, sources] of links) {
      for (const { owner, exists, value } of holdersOf(block)) {
        const present = and(owner?.alive ?? TRUE, exists),
          source = owner && links.has(owner) ? owner : undefined;
        if (!value) unseen.push(present);
        else sources.set(source, or(sources.get(source) ?? FALSE, and(present, block.owns(value))));
      }
    }
    const reached = new Map(blocks.map((block) => [block, FALSE]));
    const ownersOf = (block: Instance): Instance[] =>
      [...links.get(block)!.keys()].filter((source) => source !== undefined);
    for (const { members } of components(blocks, ownersOf)) {
      // A sweep there and back follows at least two links of any path.
      const sweep = members.length > 1 ? [...members, ...members.toReversed()] : members;
      for (let left = members.length; left > 0; left -= 2) {
        for (const block of sweep) {
          const ways = [...links.get(block)!].filter(([source]) => source !== block)
            .map(([source, link]) => source ? and(reached.get(source)!, link) : link);
          reached.set(block, anyOf(ways));
        }
      }
    }
    return { reached, isUnsure: anyOf(unseen) };
  }

  #holdersOf({ object }: Instance, isLive: (variable: Term) => boolean): Holder[] {
    return (this.#holders.get(object) ?? []).filter(({ variable }) =>
      !variable || isLive(variable)
    );
  }

  #add(holder: Holder): void {
    for (const object of holder.targets.keys()) {
      if (!this.#holders.get(object)?.push(holder)) this.#holders.set(object, [holder]);
    }
  }

  #addWords(owner: Instance, starts: Offsets, targets: Targets): void {
    const { count, unit, geometry: { pointerBits } } = owner, word = pointerBits / 8;
    const possible = clip(starts, 0, count.op === "const" ? unit - word : Infinity);
    const most = count.op === "const" ? Math.max(this.#limit, 256) : this.#limit;
    let seen = 0;
    for (const offset of possible ? membersOf(possible) : []) {
      const exists = ult(constant(Math.floor((offset + word - 1) / unit), pointerBits), count);
      if (seen++ === most) return this.#add({ owner, targets, exists, value: undefined });
      const value = owner.read({ offset, indices: [], within: exactly(offset) }, word);
      this.#add({ owner, targets, exists, value });
    }
  }
}
