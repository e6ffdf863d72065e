// Decides one loop by guess and check. Each run that refutes a ranking function gives samples for
// the next guess, and if it goes on for long, a candidate for a hang.

import { clockOf, type PortfolioOptions, runAlone } from "../portfolio/portfolio.ts";
import type { Check } from "../program/program.ts";
import { TERMINATION } from "../support/tuning.ts";
import type { Assignment, Term } from "../term/term.ts";
import { ask, askWithRecalls, prove, type Refuted } from "./ask.ts";
import { Guesser } from "./guess.ts";
import { type Hang, hangAfter, isExact } from "./hang.ts";
import { Limiter } from "./limits.ts";
import type { Argument } from "./local.ts";
import { type Measure, measuresFor, type Ranking } from "./measures.ts";
import { type Subject, withRanking } from "./monitors.ts";
import { type Orbit, orbitOf, type Stem, withoutEscape } from "./orbit.ts";

export type Finding = Argument | Hang;
/** Whether the loop of a check is proved to end. */
type Ends = (check: Check) => boolean;

function passesRecall({ replayed }: Refuted): boolean {
  return replayed.passed.values().some(({ kind }) => kind === "recall");
}

export class Ranker {
  readonly #guesser: Guesser;
  readonly #limiter: Limiter;
  /** Runs that stay long in the loop and have not been seen to leave it. */
  readonly #candidates: { stem: Stem; orbit: Orbit }[] = [];
  /** The first measures of the guesses that the engines have not decided in this turn. */
  readonly #undecided: Set<Measure> = new Set();
  #hasGuesses: boolean = true;
  /** Whether a sample comes after a recursive call with a result that may be impossible. */
  #hasDoubtfulSamples: boolean = false;

  /** `isReal` says that the runs of the loop's program are real, and not those of a summary. */
  constructor(readonly subject: Subject, readonly isReal: boolean) {
    this.#guesser = new Guesser(measuresFor(subject.steering, subject.loop.program.names));
    this.#limiter = new Limiter(subject, false);
  }

  /** Whether more time would not help. */
  get isSpent(): boolean {
    return !this.#hasGuesses && this.#limiter.isSpent && this.#candidates.length === 0;
  }

  /** Starts a turn with the best guess. Each question may take the `milliseconds` of `options`. */
  tryBest(options: PortfolioOptions): Promise<Finding | undefined> {
    this.#undecided.clear();
    return this.#rank(options);
  }

  /** Goes on with a recurrent set, another guess, and a limit on the rounds. */
  async tryOthers(options: PortfolioOptions, ends: Ends): Promise<Finding | undefined> {
    return await this.#trap(options, ends) ?? await this.#rank(options) ??
      await this.#rankBlindly(options) ??
      await this.#limiter.turn(options);
  }

  /** Guesses until the engines cannot refute a guess, or the time is over. */
  async #rank(options: PortfolioOptions): Promise<Finding | undefined> {
    const clock = clockOf(options), end = clock() + options.milliseconds!;
    while (clock() < end) {
      const ranking = this.#guesser.guess(this.#undecided);
      this.#hasGuesses = ranking !== undefined || this.#undecided.size > 0;
      if (!ranking || (ranking.length === 0 && this.#undecided.size > 0)) break;
      const monitored = withRanking(this.subject, ranking);
      let reply = await ask(monitored, options);
      if (reply.verdict === "unsafe" && passesRecall(reply)) {
        this.#hasDoubtfulSamples = true;
        reply = await askWithRecalls(monitored, options) ?? reply;
      }
      if (reply.verdict === "safe") return { ...reply, loop: this.subject.loop, ranking };
      if (reply.verdict === "unknown") {
        this.#undecided.add(ranking[0]);
        break;
      }
      const hang = await this.#learn(reply, ranking, monitored.copies, options);
      if (hang) return hang;
    }
    return undefined;
  }

  /** Tries the simplest measures though samples refute them, if the samples are in doubt. */
  async #rankBlindly(options: PortfolioOptions): Promise<Argument | undefined> {
    if (this.#hasGuesses || !this.#hasDoubtfulSamples) return undefined;
    for (const measure of this.#guesser.tiers[0]().slice(0, TERMINATION.blindGuesses)) {
      const proved = await askWithRecalls(withRanking(this.subject, [measure]), options);
      if (proved) return { ...proved, loop: this.subject.loop, ranking: [measure] };
    }
    return undefined;
  }

  async #learn(
    { evidence, replayed, engine }: Refuted,
    ranking: Ranking,
    copies: ReadonlyMap<Term, Term>,
    options: PortfolioOptions,
  ): Promise<Hang | undefined> {
    const { subject } = this, { variables } = subject.steering;
    const stateOf = (isOld: boolean): Assignment =>
      new Map(variables.flatMap((variable) => {
        const value = replayed.valueAtEnd(isOld && copies.get(variable) || variable);
        return value === undefined ? [] : [[variable, value]];
      }));
    this.#guesser.admit(stateOf(true), stateOf(false), ranking);
    const inputs = new Map(evidence.trace.flatMap(({ inputs }) => [...inputs]));
    // An input that is left out is zero, so the last step must overrule those before it.
    const { locations } = evidence.system, last = evidence.trace.at(-1)!.inputs;
    for (const input of locations.find(({ failures }) => failures.length > 0)!.inputs) {
      if (!last.has(input)) inputs.delete(input);
    }
    const stem = { evidence, replayed, inputs };
    const orbit = await runAlone(orbitOf(subject, stem), options);
    if (!orbit || !this.isReal || !isExact(subject, stem)) return undefined;
    const { states, repeats, leaves } = orbit;
    this.#limiter.exceed(states.length);
    for (let at = 1; at < states.length; at += Math.ceil(at / TERMINATION.firstSamples) ** 2) {
      this.#guesser.admit(states[at - 1], states[at]);
    }
    const hang = repeats !== undefined &&
      await runAlone(hangAfter(subject, stem, orbit, [engine]), options);
    if (!hang && !leaves) this.#candidates.push({ stem, orbit });
    return hang || undefined;
  }

  /** Tries the candidates, earliest first, until one is not refuted. It then goes to the back. */
  async #trap(options: PortfolioOptions, ends: Ends): Promise<Hang | undefined> {
    for (let next; (next = this.#candidates.shift());) {
      const { stem, orbit } = next,
        reply = await prove(withoutEscape(this.subject, stem, ends), options);
      if (reply.verdict === "unknown") return void this.#candidates.push(next);
      if (reply.verdict === "unsafe") continue;
      const hang = hangAfter(this.subject, stem, orbit, [reply.engine, reply.theorem]);
      return await runAlone(hang, options);
    }
    return undefined;
  }
}
