// Decides for each loop of a program whether a run can go round it for ever. The methods take turns
// with growing patience. A recursive program is proved on its summary, where every endless run has a
// counterpart without a stack, and refuted on its real runs.

import { type PortfolioOptions, runAlone } from "../portfolio/portfolio.ts";
import type { Check, Input, Program } from "../program/program.ts";
import { sliceOver, type Task, within } from "../support/task.ts";
import { TERMINATION } from "../support/tuning.ts";
import { ask } from "./ask.ts";
import { inShortContext, type Steering, steeringOf } from "./body.ts";
import { type Hang, hangOfLasso } from "./hang.ts";
import { Limiter } from "./limits.ts";
import { type Argument, rankLocally } from "./local.ts";
import { type Loop, loopsAroundCalls, loopsOf } from "./loops.ts";
import { comparesAll, type Subject, withLassos } from "./monitors.ts";
import { UNWATCHED, watchOverflow } from "./overflow.ts";
import { type Finding, Ranker } from "./ranker.ts";

/** All inlined copies of a loop share it, in every lowering. */
export function placeOf({ position: { file, line, column } }: Check): string {
  return JSON.stringify([file, line, column]);
}

function* subjectsOf(program: Program, forbidsOverflow: boolean): Task<Subject[]> {
  const mustEnd = (program: Program): Loop[] =>
    [...loopsOf(program), ...loopsAroundCalls(program)].filter(({ check }) => check);
  const steerings: Steering[] = [];
  for (const loop of mustEnd(program)) {
    steerings.push(steeringOf(loop));
    if (sliceOver()) yield;
  }
  const [watched, overflows] = forbidsOverflow
    ? watchOverflow(program, new Set(steerings.flatMap(({ variables }) => variables)))
    : [program, UNWATCHED];
  return mustEnd(watched).map((loop, at) => ({ loop, steering: steerings[at], overflows }));
}

/** Such a loop is only searched for lassos. */
function popsStack({ loop: { body, program } }: Subject): boolean {
  return body.values().some((at) => program.blocks[at].mark === "return");
}

/** What is known of the loops of one program. */
export class TerminationSearch {
  readonly arguments: Argument[] = [];
  /** A hang that rests on a value that is not modelled exactly. */
  doubt: { readonly check: Check; readonly input: Input } | undefined;
  #checks: readonly Check[];
  /** The loops that a proof needs and does not have yet; unknown before the first turn. */
  #unproved: Set<Subject> | undefined;
  readonly #proved: Set<Subject> = new Set();
  /** Those for which the search without invariants has not ended. */
  #unranked: readonly Subject[] = [];
  /** Those of the real program in which there may be a lasso. */
  #unsearched: readonly Subject[] = [];
  #rankers: readonly Ranker[] | undefined;
  /** For a recursive program: a summary knows nothing of memory, but real runs may be short. */
  #limiter: Limiter | undefined;
  #patience: number = TERMINATION.firstPatience;

  /** Adds to `hangs`, by `placeOf` their checks. Unless `all` holds, the first ends the search. */
  constructor(
    readonly program: Program,
    readonly hangs: Map<string, Hang>,
    readonly options: PortfolioOptions & { readonly all?: boolean },
  ) {
    this.#checks = program.termination!.checks;
  }

  /** Those of the loops of the source, and of any other cycle; a place may have several. */
  get checks(): readonly Check[] {
    return this.#checks;
  }

  isProved(check: Check): boolean {
    const place = placeOf(check);
    return this.#unproved?.values().every(({ loop }) => placeOf(loop.check!) !== place) ?? false;
  }

  /** Gives each method a turn, and tells whether another could help. */
  async turn(): Promise<boolean> {
    const options = { ...this.options, milliseconds: this.#patience };
    this.#patience *= TERMINATION.patienceGrowth;
    if (!this.#unproved) await this.#findLoops();
    await this.#rankLocally(options);
    if (!this.#unproved?.values().some((one) => this.#isOpen(one))) return false;
    const rankers = this.#rankers ??= await this.#prepareEngines();
    const each = async (attempt: (ranker: Ranker) => Promise<Finding | undefined>) => {
      for (const ranker of this.#rankers!) {
        const finding = this.#isOpen(ranker.subject) && await attempt(ranker);
        if (!finding) continue;
        this.#record(ranker.subject, finding);
        this.#rankers = this.#rankers!.filter((other) => other !== ranker);
      }
    };
    const isLarge = rankers.some(({ subject }) => subject.loop.body.size > TERMINATION.manyBlocks);
    const milliseconds = options.milliseconds *
      TERMINATION.shareOfLassos[isLarge ? "large" : "small"];
    if (isLarge) await this.#seekLassos({ ...options, milliseconds });
    await each((ranker) => ranker.tryBest(options));
    if (!isLarge) await this.#seekLassos({ ...options, milliseconds });
    await each((ranker) => ranker.tryOthers(options, (check) => this.isProved(check)));
    await this.#limitAll(options);
    const hopeful = this.#rankers.filter(({ isSpent }) => !isSpent).map(({ subject }) => subject);
    return [...hopeful, ...this.#unranked, ...this.#unsearched].some((one) => this.#isOpen(one));
  }

  #subjectsOf(program: Program): Promise<Subject[] | undefined> {
    const { forbidsOverflow } = this.program.termination!;
    return runAlone(subjectsOf(program, forbidsOverflow), this.options);
  }

  async #findLoops(): Promise<void> {
    const { program } = this;
    const subjects = await this.#subjectsOf(
      program.summary ?? program.termination!.skeleton ?? program,
    );
    if (!subjects) return;
    this.#unproved = new Set(this.#unranked = subjects);
    this.#checks = [...this.#checks, ...subjects.map(({ loop }) => loop.check!)];
  }

  async #prepareEngines(): Promise<Ranker[]> {
    const subjects = [...this.#unproved!],
      isRecursive = this.program.termination!.skeleton !== undefined;
    const real = isRecursive ? await this.#subjectsOf(this.program) ?? [] : subjects;
    this.#unsearched = real;
    if (isRecursive && real.length > 0) this.#limiter = new Limiter(real[0], true);
    return [...new Set([...subjects, ...real])].filter((one) => !popsStack(one)).map((one) =>
      new Ranker(one, real.includes(one))
    );
  }

  #isOpen(subject: Subject): boolean {
    const { all, signal } = this.options, check = subject.loop.check!;
    if (signal?.aborted || (all ? this.hangs.has(placeOf(check)) : this.hangs.size > 0)) {
      return false;
    }
    return !this.#proved.has(subject) && !this.isProved(check);
  }

  #record(subject: Subject, finding: Finding): void {
    if (!("loop" in finding)) this.hangs.set(placeOf(finding.check), finding);
    // Without the cycles that pop the stack, an argument about the real program proves nothing.
    else if (this.#unproved!.delete(subject)) {
      this.#proved.add(subject);
      this.arguments.push(finding);
    }
  }

  /** Tries each loop by itself, and then after a short way to it. */
  async #rankLocally(options: PortfolioOptions): Promise<void> {
    function* attempt(subject: Subject): Task<{ argument?: Argument }> {
      return { argument: yield* rankLocally(subject) };
    }
    const stalled: Subject[] = [];
    for (const subject of this.#unranked) {
      if (!this.#isOpen(subject)) continue;
      const result = await runAlone(within(options.milliseconds!, attempt(subject)), options);
      const loop = !result?.argument && inShortContext(subject.loop);
      const finding = loop
        ? await new Ranker({ ...subject, loop }, false).tryBest(options)
        : result?.argument;
      if (finding) this.#record(subject, finding);
      else if (!result) stalled.push(subject);
    }
    this.#unranked = stalled;
  }

  async #limitAll(options: PortfolioOptions): Promise<void> {
    const open = [...this.#unproved!].filter((one) => this.#isOpen(one));
    const argument = open.length > 0 && await this.#limiter?.turn(options);
    if (argument) { for (const one of open) this.#record(one, { ...argument, loop: one.loop }); }
  }

  async #seekLassos(options: PortfolioOptions): Promise<void> {
    for (;;) {
      const subjects = this.#unsearched = this.#unsearched.filter((one) => this.#isOpen(one));
      if (subjects.length === 0) return;
      const monitored = withLassos(subjects), reply = await ask(monitored, options);
      if (reply.verdict === "unknown") return;
      if (reply.verdict === "safe") {
        // A run with finitely many states that never ends repeats one.
        for (const one of subjects.filter(comparesAll)) {
          this.#record(one, { ...reply, loop: one.loop });
        }
        this.#unsearched = [];
        return;
      }
      const { evidence, replayed, engine } = reply, at = monitored.checks.indexOf(evidence.check);
      const [subject] = subjects.splice(at, 1), input = replayed.approximation;
      if (input) this.doubt ??= { check: subject.loop.check!, input };
      const narration = hangOfLasso(subject, evidence, replayed, [monitored.saves[at], engine]);
      const hang = !input && await runAlone(narration, options);
      if (hang) this.#record(subject, hang);
    }
  }
}
