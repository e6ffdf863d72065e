// Finds the threads and handlers of a program. A place that creates threads gets as many as it can
// be passed or, in a loop, as many as the capacity allows.

import type { CheckKind } from "../../checks/check.ts";
import { components } from "../../support/graph.ts";
import { TRUE } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { markAssertions } from "../flow/assertions.ts";
import { orderFrom, successorsOf } from "../flow/order.ts";
import { simplify } from "../flow/simplify.ts";
import { Node, type Registry } from "../graph.ts";
import type { Position } from "../program.ts";
import { type CallStack, useStack } from "../recursion.ts";
import type { Step, SyncStep } from "../steps.ts";
import type { OtherParties, PartyGraph } from "../translate/parties.ts";
import { MOST_PARTIES } from "./events.ts";

/** By capacity level, how many threads from one loop can exist at once. */
const THREADS_FROM_A_LOOP: readonly number[] = [2, 3, 5, 10, 32];
/** How many generations of threads the first capacity level has. */
const GENERATIONS = 3;
const COUNTER_BITS = 16;

/** A place that creates threads. */
export interface Site {
  readonly creator: Party;
  readonly threads: Party[];
  /** Whether a run may ask for more threads than there are. */
  readonly mayRunOut: boolean;
}

/** The first thread, another, or a handler. */
export interface Party {
  readonly id: number;
  readonly name: string;
  /** An empty node that no edge enters. */
  readonly entry: Node;
  readonly position: Position;
  /** 0 for a thread. */
  readonly priority: number;
  /** Says where it goes on. */
  readonly counter: Term;
  /** Whether it can start again after its end. */
  readonly restarts: boolean;
  /** Whether it stands for all threads from its site but one. */
  readonly isEnvironment?: boolean;
  readonly thread?: {
    readonly site: Site;
    readonly start: Term;
    readonly argument: Term;
    readonly result: Term;
  };
}

export class Parties {
  readonly all: Party[] = [];
  readonly sites = new Map<object, Site>();
  stack: CallStack | undefined;
  readonly joins: boolean;

  constructor(
    first: PartyGraph,
    readonly others: OtherParties,
    readonly registry: Registry,
    readonly pointerBits: number,
    readonly isModular: boolean,
  ) {
    this.joins = others.joins;
    const main = this.#add(first, { name: first.name, priority: 0, restarts: false });
    if (!registry.options.checks.has("leak")) endAtOnce(main.entry);
    others.handlers.forEach((symbol, i) => {
      const { name, priority } = registry.options.interrupts![i];
      this.#add(others.handler(this.all.length + 1, symbol), { name, priority, restarts: true });
    });
    for (const party of this.all) this.#addThreadsOf(party);
  }

  get threads(): Party[] {
    return this.all.filter(({ thread }) => thread);
  }

  /** Whether an environment can stand for the threads from loops: they must have no state but variables. */
  get canBeModular(): boolean {
    const looped = this.threads.filter(({ thread }) => thread!.site.mayRunOut),
      { checks } = this.registry.options;
    const hasOwnState = (step: Step): boolean =>
      (step.kind === "create" && step.object.storage !== "heap") ||
      (step.kind === "sync" && step.event.kind === "reserve");
    return looped.length > 0 && !this.stack && !this.others.hasThreadData &&
      !this.others.comparesThreads &&
      !["deadlock", "leak", "uninitialised", "order"].some((kind) =>
        checks.has(kind as CheckKind)
      ) &&
      looped.every(({ entry, thread }) =>
        thread!.start.op === "const" &&
        !orderFrom(entry).some(({ steps }) => steps.some(hasOwnState))
      );
  }

  /** Whether a run that needs more threads is past every capacity. */
  get isFull(): boolean {
    return this.registry.options.capacity >= THREADS_FROM_A_LOOP.length - 1;
  }

  #add(
    graph: PartyGraph,
    traits: Pick<Party, "name" | "priority" | "restarts" | "thread" | "isEnvironment">,
  ): Party {
    const { registry } = this, { routines, position } = graph, entry = new Node();
    entry.jump(graph.entry);
    for (const root of [entry, ...routines.map((routine) => routine.entry)]) markAssertions(root);
    if (routines.length > 0 && !this.stack) this.stack = useStack(graph.entry, routines, registry);
    for (const node of orderFrom(entry)) {
      const at = node.steps.findIndex(({ kind }) => kind === "call"), call = node.steps[at];
      if (call?.kind !== "call") continue;
      const message = "cannot model recursion in more than one thread or handler";
      const check = registry.check("unsupported", call.position, message);
      node.steps = [...node.steps.slice(0, at), { kind: "check", check, fails: TRUE }];
    }
    simplify(entry, registry);
    const counter = registry.variable(COUNTER_BITS), first = new Node();
    first.jump(entry);
    const party = { id: this.all.length + 1, entry: first, position, counter, ...traits };
    this.all.push(party);
    return party;
  }

  #addThreadsOf(creator: Party): void {
    const places = new Map<object, { steps: SyncStep[]; repeats: boolean }>();
    for (const { members, cyclic } of components([creator.entry], successorsOf).reverse()) {
      for (const step of members.flatMap(({ steps }) => steps)) {
        if (step.kind !== "sync" || step.event.kind !== "reserve") continue;
        const { steps = [], repeats = creator.restarts } = places.get(step.event.site) ?? {};
        places.set(step.event.site, { steps: [...steps, step], repeats: repeats || cyclic });
      }
    }
    const { capacity } = this.registry.options,
      word = (): Term => this.registry.variable(this.pointerBits);
    for (const [key, { steps, repeats }] of places) {
      const wanted = generationOf(creator) >= GENERATIONS + capacity
        ? 0
        : repeats && this.isModular
        ? 2
        : repeats
        ? THREADS_FROM_A_LOOP[capacity] ?? THREADS_FROM_A_LOOP.at(-1)!
        : steps.length;
      const count = Math.min(wanted, MOST_PARTIES - this.all.length);
      const site: Site = { creator, threads: [], mayRunOut: repeats || count < steps.length };
      this.sites.set(key, site);
      const [named] = steps[0].terms,
        isNamed = named.op === "const" && steps.every(({ terms }) => terms[0] === named);
      while (site.threads.length < count) {
        const thread = { site, start: isNamed ? named : word(), argument: word(), result: word() };
        const graph = this.others.thread(this.all.length + 1, thread.start, thread.argument);
        const name = `thread ${this.threads.length + 1}${graph.name && ` (${graph.name})`}`;
        const isEnvironment = repeats && this.isModular && site.threads.length === 1;
        const restarts = repeats && (this.isModular ? isEnvironment : !this.others.hasThreadData);
        site.threads.push(this.#add(graph, { name, priority: 0, restarts, thread, isEnvironment }));
      }
    }
  }
}

function generationOf(party: Party): number {
  return party.thread ? 1 + generationOf(party.thread.site.creator) : 0;
}

/** The end of the first thread ends all others, so they never see its locals die. */
function endAtOnce(entry: Node): void {
  const isOver = (node: Node): boolean => node.steps.length === 0 && node.edges.length === 0;
  for (const node of orderFrom(entry).reverse()) {
    if (!successorsOf(node).every(isOver)) continue;
    node.edges = [];
    while (node.steps.at(-1)?.kind === "destroy") node.steps.pop();
  }
}
