// Splits the accesses that a processor does in several parts, where another party can run between
// those: copies and fills, and values wider than the target's word.

import { pointerFault } from "../../checks/pointer.ts";
import { add, and, constant, eq, ite, not, sub, ult } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Node, type Registry } from "../graph.ts";
import { type Address, pointerTo, shifted } from "../memory/address.ts";
import { bytesOf, joined } from "../memory/layout/instance.ts";
import type { MemoryStep, Step } from "../steps.ts";
import type { Conflicts } from "./conflicts.ts";

/** A longer copy or fill becomes a loop over its bytes. */
const LONGEST_UNROLLED = 64;

export interface Machine {
  readonly wordBytes: number;
  readonly bigEndian: boolean;
}

type Bulk = MemoryStep & { kind: "copy" | "fill" };

/** The offset and the length of each word among `bytes` bytes. */
function wordsIn(bytes: number, { wordBytes }: Machine): [number, number][] {
  return Array.from(
    { length: Math.ceil(bytes / wordBytes) },
    (_, i) => [i * wordBytes, Math.min(wordBytes, bytes - i * wordBytes)],
  );
}

class Tearing {
  constructor(readonly registry: Registry, readonly machine: Machine) {}

  /** Compilers differ in which end they start with. */
  scalar(step: MemoryStep & { kind: "load" | "store" }, node: Node, after: Node): void {
    const { registry, machine } = this, { bigEndian } = machine;
    const site = { ...step.site, alignment: undefined, through: undefined };
    const whole = step.kind === "load" ? step.variable : step.value;
    const pieces = wordsIn(whole.width / 8, machine).map((
      [at, bytes],
    ): MemoryStep & { kind: "load" | "store" } =>
      step.kind === "load"
        ? {
          kind: "load",
          variable: registry.variable(8 * bytes),
          from: shifted(step.from, at),
          site,
        }
        : {
          kind: "store",
          to: shifted(step.to, at),
          value: bytesOf(whole, at, bytes, bigEndian),
          site,
        }
    );
    const ascends = registry.variable(1), { position } = site;
    const origin = { source: "system", name: "", interpretation: "bool", position } as const;
    node.steps.push({ kind: "input", variable: ascends, origin });
    node.fork(ascends).forEach((way, i) => {
      way.steps = i === 0 ? [...pieces] : pieces.toReversed();
      const parts = pieces.flatMap((piece) => piece.kind === "load" ? [piece.variable] : []);
      if (parts.length > 0) way.assign(whole, joined(parts, bigEndian));
      way.jump(after);
    });
  }

  bulk(step: Bulk, node: Node, after: Node): void {
    const { registry } = this,
      { length } = step,
      word = (n: number): Term => constant(n, length.width);
    const overlap = step.kind === "copy" ? step.overlap ?? "any" : undefined;
    const overlaps = (first: Term): Term => {
      const variable = registry.variable(1), { from } = step as Bulk & { kind: "copy" };
      const terms = [pointerTo(step.to), first, pointerTo(from), length];
      node.steps.push({ kind: "overlap", variable, terms, site: step.site });
      return variable;
    };
    if (overlap === "none") {
      const fault = pointerFault("overlap", and(overlaps(length), not(eq(length, word(0)))));
      node.steps.push(...[registry.stepFor(fault, step.site.position) ?? []].flat());
    }
    if (overlap !== "any" && length.op === "const" && length.value <= LONGEST_UNROLLED) {
      for (const [at, bytes] of wordsIn(Number(length.value), this.machine)) {
        node.steps.push(...this.#piece(step, (address) => shifted(address, at), bytes));
      }
      return void node.jump(after);
    }
    const done = registry.snapshot(node, word(0));
    const term = overlap === "any"
      ? ite(overlaps(word(1)), sub(sub(length, done), word(1)), done)
      : done;
    const head = node.jump(new Node()), [body, end] = head.fork(ult(done, length));
    head.position = step.site.position;
    body.steps = this.#piece(
      step,
      (address) => ({ ...address, indices: [...address.indices, { term, scale: 1 }] }),
      1,
    );
    body.assign(done, add(done, word(1)));
    body.jump(head);
    end.jump(after);
  }

  #piece(step: Bulk, move: (address: Address) => Address, bytes: number): Step[] {
    const { site } = step, to = move(step.to);
    if (step.kind === "fill") {
      return [{ kind: "store", to, value: joined(Array(bytes).fill(step.value), false), site }];
    }
    const variable = this.registry.variable(8 * bytes);
    return [{ kind: "load", variable, from: move(step.from), site }, {
      kind: "store",
      to,
      value: variable,
      site,
    }];
  }
}

/** Returns whether it has changed a graph. */
export function tear({ rivals, parties }: Conflicts, machine: Machine): boolean {
  const tearing = new Tearing(parties.registry, machine), torn = new Set<Node>();
  for (const [{ node, guards, bytes }, others] of rivals) {
    const [step] = node.steps;
    if (guards.depth > 0 || torn.has(node)) continue;
    const isWide = bytes > machine.wordBytes &&
      others.values().some(({ party }) => party.priority > 0);
    const isScalar = step.kind === "load" || step.kind === "store";
    if (isScalar ? !isWide : step.kind !== "copy" && step.kind !== "fill") continue;
    const after = Object.assign(new Node(), {
      steps: node.steps.splice(0).slice(1),
      edges: node.edges,
    });
    if (isScalar) tearing.scalar(step, node, after);
    else tearing.bulk(step as Bulk, node, after);
    torn.add(node);
  }
  return torn.size > 0;
}
