// The check `termination`, beside the inquiry into all other checks. A hang is real in any lowering;
// a proof counts only for the last, in which no run outgrows the model.

import { uncontrolledNames } from "../evidence/control.ts";
import { isRepeatable } from "../portfolio/portfolio.ts";
import type { Check } from "../program/program.ts";
import { workDone } from "../support/clock.ts";
import { after } from "../support/timer.ts";
import { INQUIRY } from "../support/tuning.ts";
import type { Hang } from "../termination/hang.ts";
import type { Argument } from "../termination/local.ts";
import { placeOf, TerminationSearch } from "../termination/search.ts";
import type { Blocker, Inquiry } from "./inquiry.ts";
import type { Bug, Proven } from "./result.ts";

/** What is known of each loop. */
export interface Ending {
  readonly loops: readonly {
    readonly check: Check;
    readonly isProved: boolean;
    readonly bug?: Bug;
  }[];
  readonly theorems: readonly Proven[];
  /** The engine that found the first hang, or else the last proof. */
  readonly engine: string | undefined;
  readonly blocker: Blocker | undefined;
}

/** How often a finished search looks whether the program has been lowered again. */
const WATCH_MILLISECONDS = 20;

function bugOf(hang: Hang): Bug {
  const { check, message, detail, events, cycleStart, evidence, inputs, sequel, theorem } = hang;
  // The stem may end before the first read of a device.
  const devices = sequel?.cycle.flatMap(([{ source, name }]) => source === "volatile" ? name : []);
  return {
    violation: { kind: "termination", ...check.position, message },
    detail,
    trace: events,
    cycleStart,
    uncontrolled: [...new Set([...uncontrolledNames(evidence, inputs), ...devices ?? []])],
    evidence: { ...evidence, sequel, recurrence: theorem },
  };
}

function claimOf({ loop, ranking, bound }: Argument): string {
  const { file, line } = loop.check!.position;
  const failure = ranking
    ? "a round in which its ranking function does not go down"
    : bound
    ? "a round beyond its limit"
    : "a state that comes twice";
  return `The loop or recursion at ${file}:${line} ends. Here a failure is ${failure}.`;
}

function endingOf(search: TerminationSearch): Ending {
  const { hangs } = search;
  const checks = [...search.checks, ...hangs.values().map(({ check }) => check)];
  const loops = [...Map.groupBy(checks, placeOf)].map(([place, [check]]) => {
    const hang = hangs.get(place);
    return { check, isProved: !hang && search.isProved(check), bug: hang && bugOf(hang) };
  });
  const theorems = search.arguments.map((argument) => (
    { ...argument.theorem, claim: claimOf(argument), argument }
  ));
  const { doubt } = search;
  const blocker = doubt && {
    obstacle: "approximation" as const,
    position: doubt.check.position,
    message: `${doubt.check.message}, but only for a value of ${doubt.input.name} ` +
      `(line ${doubt.input.position.line}) that may not be exact`,
  };
  const { engine } = [...hangs.values()][0] ?? search.arguments.at(-1) ?? {};
  return { loops, theorems, engine, blocker };
}

/** Decides the loops while `asking` is at work on `inquiry`. `stop` aborts the signal of that. */
export async function decideLoops(
  inquiry: Inquiry,
  asking: Promise<unknown>,
  stop: () => void,
): Promise<Ending> {
  const { options } = inquiry, hangs = new Map<string, Hang>();
  let isAsking = true, lastWork = Infinity, cancel: (() => void) | undefined;
  const asked = asking.catch(stop).then(() => {
    isAsking = false;
    if (options.all) return;
    if (inquiry.bugs.size > 0) stop();
    else if (inquiry.blocker && isRepeatable(options)) lastWork = workDone() + INQUIRY.lastSearch;
    else if (inquiry.blocker) cancel = after(INQUIRY.lastSearch, stop);
  });
  try {
    // A run that repeats on one thread cannot share its clock.
    if (isRepeatable(options)) await asked;
    for (;;) {
      const search = new TerminationSearch(inquiry.program, hangs, options);
      const isCurrent = (): boolean => search.program === inquiry.program;
      while (await search.turn() && isCurrent() && workDone() < lastWork);
      if (!options.all && hangs.size > 0) stop();
      while (isAsking && isCurrent()) {
        const { promise, resolve } = Promise.withResolvers<void>();
        await Promise.race([asked, promise]).finally(after(WATCH_MILLISECONDS, resolve));
      }
      if (isCurrent()) return endingOf(search);
    }
  } finally {
    stop();
    await asked;
    cancel?.();
  }
}
