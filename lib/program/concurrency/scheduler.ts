// Makes one sequential program of several parties: a loop that picks one that can move, and runs it
// to its next switch. Engines, replay and certificates then need to know nothing of threads.

import { waitsForEver } from "../../checks/deadlock.ts";
import { allOf, and, anyOf, constant, not, or, ule } from "../../term/build.ts";
import type { Term } from "../../term/term.ts";
import { Liveness } from "../flow/liveness.ts";
import { orderFrom } from "../flow/order.ts";
import { Node } from "../graph.ts";
import { uniform } from "../memory/rewrite/shadows.ts";
import type { Position, Shown } from "../program.ts";
import { isMemoryStep, type SyncStep, variableSetBy } from "../steps.ts";
import { asWait, type Control, hasId, moveTo, START, UNBORN } from "./control.ts";
import { perform } from "./effects.ts";
import { Environment } from "./environment.ts";
import type { Party } from "./parties.ts";

/** The line that a party goes on with at `node`. */
function positionAfter(node: Node): Position | undefined {
  for (const seen = new Set([node]);; seen.add(node = node.edges[0].target)) {
    for (const step of node.steps) {
      if (isMemoryStep(step)) return step.site.position;
      if (step.kind === "check") return step.check.position;
      if ("position" in step && step.position) return step.position;
    }
    if (node.edges.length === 0 || seen.has(node.edges[0].target)) return node.position;
  }
}

function bitsFor(count: number): number {
  return Math.max(1, Math.ceil(Math.log2(count)));
}

export class Scheduler {
  /** The input that says which party the next step prefers. */
  readonly choice: Term;
  /** The waits at which a party pauses, so that the scheduler has to test them. */
  readonly #waits = new Map<Node, SyncStep>();
  readonly #environments = new Map<Party, Environment>();
  /** By party and by the place where it goes on, its own variables that are live there. */
  readonly #live = new Map<Party, readonly (readonly Term[])[]>();

  constructor(readonly control: Control) {
    const { parties, prologue, head } = control;
    for (const party of parties.all) this.#prepare(party);
    for (const party of parties.all) this.#cut(party);
    this.choice = this.#dispatch(prologue.jump(head));
  }

  #prepare(party: Party): void {
    const { control } = this,
      { prologue, registry } = control,
      resumes = control.resumes.get(party)!;
    const nodes = orderFrom(party.entry), liveness = new Liveness(nodes, registry);
    const { start, argument, result } = party.thread ?? {};
    const own = new Set(
      nodes.flatMap(({ steps }) => steps.flatMap((step) => variableSetBy(step) ?? [])),
    );
    if (argument) own.add(argument);
    const live = resumes.map((node) => [...own].filter(liveness.before(node, 0)));
    this.#live.set(party, live);
    moveTo(prologue, party, party.thread ? UNBORN : START);
    for (const variable of new Set([start, result, ...live.flat()])) {
      if (variable?.op === "var") prologue.assign(variable, uniform(variable, 0));
    }
    if (party.isEnvironment) {
      return void this.#environments.set(party, new Environment(control, party, own, live));
    }
    for (const node of resumes) {
      const wait = asWait(node.steps[0]);
      if (wait) this.#waits.set(node, wait);
    }
  }

  /** Adds to `node` that `party` pauses at a place, or has ended. */
  #pause(party: Party, node: Node, at?: number): Node {
    const live = this.#live.get(party)!, environment = this.#environments.get(party);
    if (at !== undefined && environment) environment.pause(node, at);
    else if (at !== undefined) moveTo(node, party, START + at);
    // What is dead becomes zero, so that states which differ only there are one.
    const needed = new Set(at === undefined || environment ? [] : live[at]);
    for (const variable of new Set(live.flat()).difference(needed)) {
      node.assign(variable, uniform(variable, 0));
    }
    return node;
  }

  /** Sends each edge into a switch to the scheduler instead, and replaces the events. */
  #cut(party: Party): void {
    const { control } = this, nodes = orderFrom(party.entry);
    const pauses = new Map(
      control.resumes.get(party)!.map((node, at) => [node, this.#pause(party, new Node(), at)]),
    );
    for (const pause of pauses.values()) pause.jump(control.head);
    for (const node of nodes) {
      node.edges = node.edges.map((edge) => ({
        ...edge,
        target: pauses.get(edge.target) ?? edge.target,
      }));
      const [step] = node.steps;
      if (step?.kind !== "sync") continue;
      const after = Object.assign(new Node(), {
        steps: node.steps.splice(0).slice(1),
        edges: node.edges,
      });
      // Where the scheduler does not test a wait, as in an atomic section, it must be over.
      if (asWait(step) && !this.#waits.has(node)) {
        node.steps.push({ kind: "assume", condition: control.goesOn(step, node) });
      }
      const last = perform(control, party, step, node, (thread, at) => this.#pause(thread, at, 0));
      if (step.event.kind === "exit") this.#pause(party, last).jump(control.head);
      else last.jump(after);
    }
  }

  #dispatch(node: Node): Term {
    const { control } = this,
      { registry, parties: { all } } = control,
      waiting: [Term, Position][] = [];
    const ready = all.map((party) => {
      const isReady = registry.snapshot(node, control.isAllowed(party));
      for (const resume of control.resumes.get(party)!.filter((one) => this.#waits.has(one))) {
        const wait = this.#waits.get(resume)!, isThere = control.isAt(party, resume);
        const [there, elsewhere] = node.fork(isThere);
        there.assign(isReady, and(isReady, control.goesOn(wait, there)));
        node = there.jump(elsewhere.jump(new Node()));
        waiting.push([isThere, wait.position]);
      }
      return isReady;
    });
    const isStuck = not(anyOf([...ready, control.hasSurplus]));
    // The threads that others wait to join come first: they are the cause.
    for (const [isThere, position] of waiting.reverse()) {
      const check = registry.stepFor(waitsForEver(and(isThere, isStuck)), position);
      if (check) node.steps.push(check);
    }
    const choice = control.choose(node, bitsFor(all.length), all[0].position);
    // A party that cannot move passes the turn on, so that no choice ends a run.
    all.forEach((party, i) => {
      const isWanted = or(ule(choice, constant(i, choice.width)), not(anyOf(ready.slice(i + 1))));
      const [runs, passes] = node.fork(and(ready[i], isWanted));
      this.#resume(party, runs);
      node = passes;
    });
    return choice;
  }

  #resume(party: Party, node: Node): void {
    const { control } = this,
      resumes = control.resumes.get(party)!,
      environment = this.#environments.get(party);
    const place = environment && control.choose(node, bitsFor(resumes.length), party.position);
    const tests = resumes.slice(1).map((resume, i) =>
      place ? hasId(place, i + 1) : control.isAt(party, resume)
    );
    const describe = (): Shown => ({ name: "running", value: party.name });
    node.edges = [allOf(tests.map(not)), ...tests].map((condition, at) => {
      const target = new Node(),
        position = (at > 0 && positionAfter(resumes[at])) || party.position;
      target.steps.push({ kind: "note", position, terms: [], describe, isSwitch: true });
      (environment?.resume(target, at) ?? target).jump(resumes[at]);
      return { condition, target };
    });
  }
}
