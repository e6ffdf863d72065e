// Every engine, and the part that it plays in the portfolio. Modules load when first needed.

import type { System } from "../encode/system.ts";
import { isBytes } from "../term/term.ts";
import type { Engine } from "./engine.ts";

/** `auto`, or names of engines with commas between them. */
export type EngineChoice = string;

interface Part {
  /** With two threads, the one that it runs on. Thread 0 starts first. */
  readonly thread: 0 | 1;
  /** Its weight against the other engines on its thread. */
  readonly share: number;
  /** Its weight instead, if the system reads no input and so has one run. */
  readonly withoutInputs?: number;
  /** Its weight instead, if the state has arrays, which IC3 only approximates. */
  readonly withArrays?: number;
}

export interface EngineEntry {
  /** As reports name it. */
  readonly name: string;
  readonly load: () => Promise<Engine>;
  /** Another engine whose name selects this one too. */
  readonly family?: string;
  /** Small systems are mostly arithmetic; large ones are mostly control, where IC3 needs a core. */
  readonly small: Part;
  readonly large: Part;
  /** Whether copies with other variants are worth spare threads. */
  readonly varies?: boolean;
  /** Whether it finds every bug, given time. The shares of the others fade without progress. */
  readonly isComplete?: boolean;
  /** Whether it copes with huge systems. On those, the others get less. */
  readonly scales?: boolean;
  /** Multiplies its share if the system has no loops, and so is one question for the solver. */
  readonly withoutLoops?: number;
  readonly suits?: (system: System) => boolean;
}

export function hasLoops({ locations }: System): boolean {
  return locations.length > 1;
}

export function keepsArrays({ locations }: System): boolean {
  return locations.some(({ variables }) => variables.some(({ indexWidth }) => indexWidth > 0));
}

function keepsBytes({ locations }: System): boolean {
  return locations.some(({ variables }) => variables.some(isBytes));
}

/** In the order of their first turns. */
export const ENGINES: readonly EngineEntry[] = [
  {
    name: "bmc",
    load: async () => (await import("./unrolling.ts")).unrolling,
    small: { thread: 0, share: 3 },
    large: { thread: 0, share: 4, withArrays: 9 },
    withoutLoops: 8,
    varies: true,
    isComplete: true,
    scales: true,
  },
  {
    name: "intervals",
    load: async () => (await import("./intervals/intervals.ts")).intervals,
    family: "kind",
    small: { thread: 0, share: 6 },
    large: { thread: 0, share: 4 },
    suits: hasLoops,
  },
  {
    name: "sim",
    load: async () => (await import("./simulation/simulation.ts")).simulation,
    small: { thread: 0, share: 2 },
    large: { thread: 0, share: 6 },
    varies: true,
    scales: true,
  },
  {
    name: "enum",
    load: async () => (await import("./enumeration/enumeration.ts")).enumeration,
    family: "sim",
    small: { thread: 1, share: 3 },
    large: { thread: 0, share: 1, withoutInputs: 20 },
    scales: true,
  },
  {
    name: "accel",
    load: async () => (await import("./acceleration/acceleration.ts")).acceleration,
    small: { thread: 0, share: 2 },
    large: { thread: 0, share: 0.5 },
    withoutLoops: 0.1,
  },
  {
    name: "invariants",
    load: async () => (await import("./invariants/invariants.ts")).invariants,
    family: "kind",
    small: { thread: 0, share: 6 },
    large: { thread: 0, share: 5 },
    scales: true,
    suits: hasLoops,
  },
  {
    name: "cells",
    load: async () => (await import("./invariants/invariants.ts")).cells,
    family: "kind",
    small: { thread: 0, share: 6 },
    large: { thread: 1, share: 4 },
    suits: keepsArrays,
  },
  {
    name: "strings",
    load: async () => (await import("./invariants/invariants.ts")).strings,
    family: "kind",
    small: { thread: 0, share: 6 },
    large: { thread: 0, share: 4 },
    suits: keepsBytes,
  },
  {
    name: "summaries",
    load: async () => (await import("./invariants/invariants.ts")).summaries,
    family: "kind",
    small: { thread: 0, share: 10 },
    large: { thread: 0, share: 4 },
    suits: (system) => system.summary !== undefined,
  },
  {
    name: "ic3",
    load: async () => (await import("./ic3/ic3.ts")).ic3,
    small: { thread: 1, share: 4 },
    large: { thread: 1, share: 4 },
    varies: true,
    isComplete: true,
    scales: true,
  },
  {
    name: "explicit",
    load: async () => (await import("./explicit/explicit.ts")).explicit,
    small: { thread: 1, share: 1 },
    large: { thread: 1, share: 3 },
    scales: true,
    suits: hasLoops,
  },
  {
    name: "kind",
    load: async () => (await import("./induction.ts")).induction,
    small: { thread: 1, share: 1 },
    large: { thread: 0, share: 0.5 },
    withoutLoops: 0.1,
  },
];

/** Methods that reports name too, and that put their questions to the engines of a family. */
const CLIENTS: ReadonlyMap<string, string> = new Map([
  ["shapes", "kind"],
  ["ranking", "kind"],
  ["paths", "sim"],
]);

/** What `--engine` takes. */
export const ENGINE_NAMES: readonly string[] = [
  "auto",
  ...ENGINES.map(({ name }) => name),
  ...CLIENTS.keys(),
];

/** Whether `choice` selects the engine `name`, by itself or by its family. */
export function selects(choice: EngineChoice, name: string): boolean {
  const family = CLIENTS.get(name) ?? ENGINES.find((entry) => entry.name === name)?.family;
  return choice.split(",").map((chosen) => CLIENTS.get(chosen) ?? chosen)
    .some((chosen) => chosen === "auto" || chosen === name || chosen === family);
}

/** The engines that `choice` selects. */
export function enginesOf(choice: EngineChoice): EngineEntry[] {
  return ENGINES.filter(({ name }) => selects(choice, name));
}
