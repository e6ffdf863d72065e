// Chooses where a party can lose the processor, by Lipton's reduction (1975). Taking a lock commutes
// with what others do after it, and releasing one with what they do before. So a stretch that takes
// locks, makes at most one conflicting access and releases locks can run as one step. Once such a
// stretch has had an effect, it must also end before anything that may end the run or never end.

import { components } from "../../support/graph.ts";
import { orderFrom, successorsOf } from "../flow/order.ts";
import { Node } from "../graph.ts";
import type { Conflicts } from "./conflicts.ts";
import type { Party } from "./parties.ts";

/** What the first step of a node means for a stretch. */
interface Role {
  /** Whether a new stretch starts here: always, or if the last has had an effect. */
  readonly switches?: "always" | "after an effect";
  readonly hasEffect?: boolean;
}

const CONFLICTING: Role = { switches: "after an effect", hasEffect: true };
const ENDING: Role = { switches: "after an effect" };

export class Switches {
  readonly #conflicting: ReadonlySet<Node>;

  /** @param watched The nodes before which a party must be seen, for the `race` check. */
  constructor(readonly conflicts: Conflicts, readonly watched: ReadonlySet<Node>) {
    this.#conflicting = new Set(conflicts.rivals.keys().map(({ node }) => node));
  }

  /** The nodes before which `party` gives way. */
  of(party: Party): Node[] {
    const { guards, parties } = this.conflicts, nodes = orderFrom(party.entry);
    const roles = new Map<Node, Role>();
    const setRole = (node: Node, role: Role, at: Node): void => {
      const isAlone = role.switches === "after an effect" &&
        !parties.all.some((other) => this.conflicts.canPreempt(other, party, guards.at.get(at)!));
      roles.set(node, isAlone ? { hasEffect: role.hasEffect } : role);
    };
    for (const node of nodes) {
      if (guards.at.get(node)!.depth === 0) setRole(node, this.#roleOf(node), node);
    }
    const first = new Set(switchesAmong(party.entry, roles));
    const unbroken = (node: Node): Node[] => successorsOf(node).filter((next) => !first.has(next));
    const loops = new Map(
      components(nodes, unbroken).flatMap((loop) =>
        loop.cyclic ? loop.members.map((member) => [member, loop] as const) : []
      ),
    );
    for (const node of nodes) {
      node.edges = node.edges.map((edge) => {
        const { target } = edge, loop = loops.get(target);
        const entersLoop = loop && (loops.get(node) !== loop || target.rank <= node.rank);
        if (!entersLoop || guards.at.get(target)!.depth > 0) return edge;
        const before = new Node();
        before.jump(target);
        setRole(before, ENDING, target);
        return { ...edge, target: before };
      });
    }
    return switchesAmong(party.entry, roles);
  }

  #roleOf(node: Node): Role {
    const [step] = node.steps;
    if (this.watched.has(node)) return { switches: "always", hasEffect: true };
    if (!step) return node.edges.length === 0 ? ENDING : {};
    if (step.kind === "assume") return ENDING;
    if (step.kind !== "sync") return this.#conflicting.has(node) ? CONFLICTING : {};
    const { event } = step;
    switch (event.kind) {
      case "join":
        return { switches: "always" };
      case "reserve":
        return this.conflicts.parties.sites.get(event.site)!.mayRunOut ? CONFLICTING : {};
      case "start":
        return { hasEffect: true };
      case "get":
      case "set":
        return CONFLICTING;
      case "begin": {
        const inside = this.#sectionFrom(node);
        const conflicts = inside.some((one) =>
          this.#conflicting.has(one) || (one !== node && isEvent(one))
        );
        if (event.wait) return { switches: "always", hasEffect: conflicts };
        if (conflicts) return CONFLICTING;
        const mayEnd = event.role === "atomic" &&
          inside.some((one) =>
            one.steps[0]?.kind === "assume" || one.edges.length === 0 ||
            one.edges.some(({ target }) => target.rank <= one.rank && inside.includes(target))
          );
        return mayEnd ? ENDING : { hasEffect: event.role === "release" };
      }
      default:
        return {};
    }
  }

  #sectionFrom(begin: Node): Node[] {
    const inside = new Set([begin]);
    for (const node of inside) {
      for (const next of successorsOf(node)) {
        if (this.conflicts.guards.at.get(next)!.depth > 0) inside.add(next);
      }
    }
    return [...inside];
  }
}

/** Whether the first step of `node` deals with other parties, beyond marking an atomic section. */
function isEvent({ steps: [step] }: Node): boolean {
  if (step?.kind !== "sync") return false;
  const { event } = step;
  return event.kind === "begin"
    ? event.role !== "atomic" || event.wait !== undefined
    : event.kind !== "end";
}

function switchesAmong(entry: Node, roles: ReadonlyMap<Node, Role>): Node[] {
  const afterEffect = new Set<Node>(), order = orderFrom(entry);
  for (const pending = order.filter((node) => roles.get(node)?.hasEffect); pending.length > 0;) {
    for (const next of successorsOf(pending.pop()!)) {
      if (afterEffect.has(next)) continue;
      afterEffect.add(next);
      if (!roles.get(next)?.switches) pending.push(next);
    }
  }
  return order.filter((node) => {
    const switches = roles.get(node)?.switches;
    return switches === "always" || (switches && afterEffect.has(node));
  });
}
