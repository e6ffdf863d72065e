// Every engine, and the part that it plays in the portfolio. Modules load when first needed.

import type { System } from "../encode/system.ts";
import type { Engine } from "./engine.ts";

/** What users choose between. */
export type EngineChoice = "auto" | "bmc" | "ic3" | "kind" | "sim";

export interface EngineEntry {
  /** As reports name it. */
  readonly name: string;
  readonly load: () => Promise<Engine>;
  /** The choices beside `auto` that run it. */
  readonly choices: readonly EngineChoice[];
  /** Its weight against the other engines on its thread. */
  readonly share: number;
  /** With two threads, the one that it runs on. Thread 0 starts first. */
  readonly thread: 0 | 1;
  /** Whether copies with other variants are worth spare threads. */
  readonly varies?: boolean;
  readonly suits?: (system: System) => boolean;
}

function hasLoops({ locations }: System): boolean {
  return locations.length > 1;
}

/** In the order of their first turns. */
export const ENGINES: readonly EngineEntry[] = [
  {
    name: "bmc",
    load: async () => (await import("./unrolling.ts")).unrolling,
    choices: ["bmc"],
    share: 3,
    thread: 0,
    varies: true,
  },
  {
    name: "intervals",
    load: async () => (await import("./intervals/intervals.ts")).intervals,
    choices: ["kind"],
    share: 6,
    thread: 0,
    suits: hasLoops,
  },
  {
    name: "sim",
    load: async () => (await import("./simulation/simulation.ts")).simulation,
    choices: ["sim"],
    share: 2,
    thread: 0,
    varies: true,
  },
  {
    name: "enum",
    load: async () => (await import("./enumeration/enumeration.ts")).enumeration,
    choices: ["sim"],
    share: 3,
    thread: 1,
  },
  {
    name: "accel",
    load: async () => (await import("./acceleration/acceleration.ts")).acceleration,
    choices: [],
    share: 2,
    thread: 0,
  },
  {
    name: "invariants",
    load: async () => (await import("./invariants/invariants.ts")).invariants,
    choices: ["kind"],
    share: 4,
    thread: 0,
    suits: hasLoops,
  },
  {
    name: "summaries",
    load: async () => (await import("./invariants/invariants.ts")).summaries,
    choices: ["kind"],
    share: 6,
    thread: 0,
    suits: (system) => system.summary !== undefined,
  },
  {
    name: "ic3",
    load: async () => (await import("./ic3/ic3.ts")).ic3,
    choices: ["ic3"],
    share: 4,
    thread: 1,
    varies: true,
  },
  {
    name: "kind",
    load: async () => (await import("./induction.ts")).induction,
    choices: ["kind"],
    share: 1,
    thread: 1,
  },
];
