// Puts one safety question to the engines, and replays the run that they answer with.

import { encode } from "../encode/encode.ts";
import type { System, Trace } from "../encode/system.ts";
import { LocalBoard } from "../engines/engine.ts";
import { checkProof } from "../evidence/proof.ts";
import { type Counterexample, replay, type Replayed } from "../evidence/replay.ts";
import type { Theorem } from "../evidence/theorem.ts";
import { type PortfolioOptions, runAlone, runPortfolio } from "../portfolio/portfolio.ts";
import { type Task, within } from "../support/task.ts";
import type { Monitored } from "./monitors.ts";

export interface Proved {
  readonly verdict: "safe";
  readonly engine: string;
  readonly theorem: Theorem;
}

export interface Refuted {
  readonly verdict: "unsafe";
  readonly engine: string;
  readonly evidence: Counterexample;
  readonly replayed: Replayed;
}

type Undecided = { readonly verdict: "unknown" };

function systemOf({ program, checks }: Monitored): System {
  return encode(program, { encoding: "large", checks: (check) => checks.includes(check) });
}

/** Whether a run fails one of the added checks, within the `milliseconds` of `options`. */
export async function prove(
  monitored: Monitored,
  options: PortfolioOptions,
): Promise<
  Proved | Undecided | { verdict: "unsafe"; engine: string; system: System; trace: Trace }
> {
  if (options.signal?.aborted) return { verdict: "unknown" };
  const whole = systemOf(monitored), { program } = monitored;
  const system = { ...whole, locations: whole.locations.map((at) => ({ ...at, premises: [] })) };
  const outcome = await runPortfolio(system, options);
  if (outcome.verdict === "unknown") return outcome;
  if (outcome.verdict === "unsafe") return { ...outcome, system };
  const { verdict, engine, proof } = outcome;
  return { verdict, engine, theorem: { program, system, proof } };
}

/** Like {@linkcode prove}, with the failing run replayed. */
export async function ask(
  monitored: Monitored,
  options: PortfolioOptions,
): Promise<Proved | Refuted | Undecided> {
  const reply = await prove(monitored, options), { program } = monitored;
  if (reply.verdict !== "unsafe") return reply;
  const { verdict, engine, system, trace } = reply;
  const replayed = await runAlone(replay(program, system, trace), options);
  if (!replayed) return { verdict: "unknown" };
  return { verdict, engine, evidence: { program, system, trace, check: replayed.check }, replayed };
}

/** Tries to prove the checks of a summary program with what its recursive calls can return. */
export async function askWithRecalls(
  monitored: Monitored,
  options: PortfolioOptions,
): Promise<Proved | undefined> {
  const { summaries } = await import("../engines/invariants/invariants.ts");
  const summary = systemOf(monitored), system = { ...summary, summary }, { program } = monitored;
  function* infer(): Task<Proved | undefined> {
    const context = { system, board: new LocalBoard(system), variant: 0 };
    const answer = yield* within(options.milliseconds ?? Infinity, summaries(context));
    if (answer?.verdict !== "safe") return undefined;
    yield* checkProof(system, answer.proof);
    const theorem = { program: { ...program, summary: program }, system, proof: answer.proof };
    return { verdict: "safe", engine: "summaries", theorem };
  }
  return await runAlone(infer(), options);
}
