// What is left of a program once its paths have been followed: a tree of inputs, assumptions and
// checks, with as much of the trace as leads up to a check.

import { EXECUTION } from "../../support/tuning.ts";
import { constant, FALSE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { type Display, type Labelled, nameOfPart } from "../display.ts";
import { Node } from "../graph.ts";
import { borrowType } from "../memory/object.ts";
import type { Check, Position } from "../program.ts";
import type { Step } from "../steps.ts";
import { type Block, Pointer, Stuck, toTerm, type Value } from "./values.ts";

/** How many assignments before a check a trace can show. */
const MOST_NOTES = 2000;

type Note = Step & { kind: "note" };

/** Most notes are never shown, so they are only made at the end. */
type Entry = Step | (() => Note);

export class Residue {
  readonly root: Node = new Node();
  /** Where the current path has got to. */
  end: Node = this.root;
  /** Whether nothing is kept, as while a run is still sought. */
  isMuted: boolean = false;
  readonly #entries = new Map<Node, Entry[]>([[this.root, []]]);
  /** For each assertion that holds, the node where it was last reached. */
  readonly #passed = new Map<Check, Node>();
  readonly #labels = new Map<Block, Labelled>();
  readonly #stores: [to: Pointer, value: Pointer][] = [];
  #free: bigint;
  #size: number = 0;

  constructor(readonly display: Display, readonly pointerBits: number) {
    this.#free = 1n << BigInt(pointerBits / 2 + 4);
  }

  add(step: Step): void {
    if (this.isMuted) return;
    if (step.kind === "check" && step.fails === FALSE) {
      if (step.check.kind !== "assert" || this.#passed.get(step.check) === this.end) return;
      this.#passed.set(step.check, this.end);
    }
    if (++this.#size > EXECUTION.largestResidue) throw new Stuck();
    this.#entries.get(this.end)!.push(step);
  }

  /** Goes on where `condition` holds, and returns the node for where it does not. */
  fork(condition: Term): Node {
    const [yes, no] = this.end.fork(condition);
    this.#entries.set(this.end = yes, []).set(no, []);
    return no;
  }

  note(note: Note, values: readonly Value[]): void {
    this.#entries.get(this.end)!.push(() => ({
      ...note,
      terms: values.map((value, i) => this.shown(value, note.terms[i].width)),
    }));
  }

  /** Notes the write of `value`, of `width` bits. */
  noteStore(position: Position, to: Pointer, value: Value, width: number): void {
    if (this.isMuted) return;
    if (value instanceof Pointer && value.block.object.type.kind === "unknown") {
      this.#stores.push([to, value]);
    }
    this.#entries.get(this.end)!.push(() => ({
      kind: "note",
      position,
      terms: [this.shown(to, this.pointerBits), this.shown(value, width)],
      describe: ([address, bits]) => this.display.write(address as bigint, bits as bigint, width),
    }));
  }

  /** `value` as the display knows it. Only the blocks that are shown get addresses. */
  shown(value: Value, width: number): Term {
    if (this.isMuted) return constant(0, width);
    if (!(value instanceof Pointer)) return toTerm(value ?? 0n, width);
    const { block } = value, { object: { name, type, storage }, size, serial } = block;
    let label = this.#labels.get(block);
    if (!label) {
      const reach = BigInt(size + 16),
        numbered = storage === "heap" && serial > 0 ? `${name}#${serial + 1}` : name;
      this.#labels.set(
        block,
        label = { name: numbered || "temporary", type, base: this.#free + reach, reach },
      );
      this.#free += 2n * reach;
    }
    return constant(label.base + BigInt(value.offset), width);
  }

  /** Fills in the steps of the tree. */
  finish(): Node {
    for (const [{ block: { object }, offset }, { block, offset: at }] of this.#stores) {
      if (at === 0) {
        borrowType(
          block.object,
          nameOfPart("", object.type, offset, this.pointerBits / 8).type,
          block.size,
        );
      }
    }
    const wanted = new Map<Node, number>();
    for (const [node, entries] of [...this.#entries].reverse()) {
      let left = Math.max(0, ...node.edges.map(({ target }) => wanted.get(target)!));
      for (const entry of entries.reverse()) {
        if (typeof entry !== "function") {
          node.steps.push(entry);
          if (entry.kind === "check" && entry.fails !== FALSE) left = MOST_NOTES;
        } else if (left-- > 0) node.steps.push(entry());
      }
      node.steps.reverse();
      wanted.set(node, left);
    }
    this.display.objects = [...this.#labels.values()];
    return this.root;
  }
}
