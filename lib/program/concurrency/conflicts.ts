// Finds the accesses whose order matters: two parties may touch the same bytes, one writes, and no
// lock, mask or birth of a thread keeps them apart.

import { constant } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { orderFrom } from "../flow/order.ts";
import { Node } from "../graph.ts";
import { type Address, addressAt, pointerTo } from "../memory/address.ts";
import { ANY, clip, type Offsets, plus, times } from "../memory/analysis/offsets.ts";
import { PointsTo } from "../memory/analysis/points_to.ts";
import { createdInCycles } from "../memory/analysis/usage.ts";
import type { MemoryObject } from "../memory/object.ts";
import type { Position } from "../program.ts";
import { isMemoryStep, type Step, type SyncStep, termsOf } from "../steps.ts";
import { GuardAnalysis, type Guards, isSameLock, splitNodes } from "./guards.ts";
import type { Parties, Party } from "./parties.ts";

export interface Access {
  readonly party: Party;
  /** It is the first step of this node. */
  readonly node: Node;
  readonly guards: Guards;
  readonly position: Position;
  readonly writes: boolean;
  readonly places: ReadonlyMap<MemoryObject, Offsets>;
  readonly bytes: number;
  /** If it can be part of a data race: its pointer, and its length unless it frees a block. */
  readonly range?: readonly [Term, Term | undefined];
}

type Touch = Pick<Access, "writes" | "places" | "bytes" | "range">;

/** The assignments by which values pass between parties, for the points-to analysis. */
function handovers(parties: Parties, party: Party, step: Step): Step[] {
  if (step.kind !== "sync") return [];
  const { event, terms, variable, position } = step;
  const assign = (variable: Term, value: Term): Step => ({ kind: "assign", variable, value });
  if (event.kind === "exit") return party.thread ? [assign(party.thread.result, terms[0])] : [];
  if (event.kind === "join") {
    return parties.threads.map(({ thread }) => assign(variable!, thread!.result));
  }
  if (event.kind === "start") {
    return parties.sites.get(event.site)!.threads.map(({ thread }) =>
      assign(thread!.argument, terms[1])
    );
  }
  const origin = { source: "system", name: "", interpretation: "unsigned", position } as const;
  return variable ? [{ kind: "input", variable, origin }] : [];
}

export class Conflicts {
  readonly nodes = new Map<Party, Node[]>();
  readonly repeated = new Set<MemoryObject>();
  readonly guards: GuardAnalysis;
  /** For an access, those of the parties that can run just before it and that it conflicts with. */
  readonly rivals = new Map<Access, Set<Access>>();
  readonly #pointsTo: PointsTo;
  readonly #hasThreads: boolean;

  constructor(prologue: Node, readonly parties: Parties) {
    const passed = new Node();
    this.#hasThreads = parties.threads.length > 0;
    for (const party of parties.all) {
      splitNodes(party.entry);
      const nodes = orderFrom(party.entry), steps = nodes.flatMap((node) => node.steps);
      this.nodes.set(party, nodes);
      for (const step of steps) {
        passed.steps.push(...handovers(parties, party, step));
        if (party.restarts && step.kind === "create") this.repeated.add(step.object);
      }
      for (const object of createdInCycles(nodes)) this.repeated.add(object);
    }
    this.#pointsTo = new PointsTo(
      [prologue, passed, ...[...this.nodes.values()].flat()],
      parties.pointerBits,
    );
    this.guards = new GuardAnalysis(this.#pointsTo, this.repeated);
    for (const party of parties.all) this.guards.analyse(party);
    this.#pair();
  }

  /** Whether `other` can run while `party` is at a place with these guards. */
  canPreempt(other: Party, party: Party, { masks, started }: Guards): boolean {
    if (other === party) return false;
    // Another thread could lift the mask.
    if (other.priority > party.priority) return masks.length === 0 || this.#hasThreads;
    if (other.priority > 0 || party.priority > 0) return false;
    let site = other.thread?.site;
    while (site && site.creator !== party) site = site.creator.thread?.site;
    return !site || party.restarts || started.some((key) => this.parties.sites.get(key) === site);
  }

  #pair(): void {
    const byObject = new Map<MemoryObject, Access[]>();
    for (const [party, nodes] of this.nodes) {
      for (const node of nodes) {
        // The wait at the start of a section is a part of it.
        const [step] = node.steps, before = this.guards.at.get(node)!;
        const guards = step?.kind === "sync" ? this.guards.after(before, step) : before;
        for (const touch of step ? this.#touchesOf(step) : []) {
          const position = isMemoryStep(step) ? step.site.position : (step as SyncStep).position;
          const access = { ...touch, party, node, guards, position };
          for (const object of touch.places.keys()) {
            if (!byObject.get(object)?.push(access)) byObject.set(object, [access]);
          }
        }
      }
    }
    for (const [object, accesses] of byObject) {
      if (accesses.every(({ party }) => party === accesses[0].party)) continue;
      for (const a of accesses) {
        for (const b of accesses) {
          if (!this.#conflict(a, b, object)) continue;
          if (!this.rivals.get(a)?.add(b)) this.rivals.set(a, new Set([b]));
        }
      }
    }
  }

  #conflict(a: Access, b: Access, object: MemoryObject): boolean {
    if (!(a.writes || b.writes) || (a.guards.isInLock && b.guards.isInLock)) return false;
    if (!this.canPreempt(b.party, a.party, a.guards)) return false;
    if (b.party.priority === 0 && !this.canPreempt(a.party, b.party, b.guards)) return false;
    const isExcluded = !a.guards.isInLock && !b.guards.isInLock &&
      a.guards.locks.some((lock) =>
        b.guards.locks.some((other) =>
          isSameLock(lock, other) && !(lock.isShared && other.isShared)
        )
      );
    const distance = plus(a.places.get(object)!, times(b.places.get(object)!, -1));
    return !isExcluded && clip(distance, 1 - a.bytes, b.bytes - 1) !== undefined;
  }

  #touchesOf(step: Step): Touch[] {
    const pointsTo = this.#pointsTo;
    const part = (address: Address, length: Term | number, writes: boolean): Touch => {
      const size = typeof length === "number" ? constant(length, address.root.width) : length;
      const places = new Map(
        [...pointsTo.targetsOf(pointsTo.normalise(address))].map((
          [object, at],
        ) => [object, clip(at, at.within.start, at.within.end) ?? at]),
      );
      const bytes = size.op === "const" ? Number(size.value) : Infinity;
      return { writes, places, bytes, range: [pointerTo(address), size] };
    };
    const whole = (objects: Iterable<MemoryObject>, writes: boolean): Touch[] => [
      { writes, places: new Map([...objects].map((object) => [object, ANY])), bytes: 1 },
    ];
    switch (step.kind) {
      case "load":
        return [part(step.from, step.variable.width / 8, false)];
      case "store":
        return [part(step.to, step.value.width / 8, true)];
      case "copy":
        return [part(step.from, step.length, false), part(step.to, step.length, true)];
      case "fill":
        return [part(step.to, step.length, true)];
      case "probe":
        return [part(step.at, step.length, step.writes)];
      case "destroy":
      case "forget":
        return whole([step.object], true);
      case "free":
        return whole(pointsTo.of(step.pointer).targets.keys(), true)
          .map((touch) => ({ ...touch, range: [step.pointer, undefined] }));
      case "havoc":
        return whole(
          step.isDeep ? this.#allObjects() : pointsTo.of(step.pointer).targets.keys(),
          true,
        );
      case "sync":
        return step.event.kind === "begin" && step.event.wait
          ? [{
            ...part(addressAt(step.terms[0]), step.event.wait.bits / 8, false),
            range: undefined,
          }]
          : [];
      case "create":
      case "derive":
      case "bind":
      case "demand":
      case "touch":
      case "overlap":
      case "findLeaks":
        return [];
      default: {
        // Whatever else there is may read or end all that its operands point to.
        const operands = isMemoryStep(step) ? termsOf(step) : [];
        const objects = operands.flatMap((term) => [...pointsTo.of(term).targets.keys()]);
        return objects.length > 0 ? whole(objects, true) : [];
      }
    }
  }

  #allObjects(): MemoryObject[] {
    return [...this.#pointsTo.variables.values()].flatMap(({ targets }) => [...targets.keys()]);
  }
}
