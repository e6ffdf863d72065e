// Finds out whether a proof is empty. To ask whether any run gets to a place, a check that always
// fails is put there, and the engines are asked about that check alone.

import { encode } from "../encode/encode.ts";
import { clockOf, runPortfolio } from "../portfolio/portfolio.ts";
import type { Position, Program, Statement } from "../program/program.ts";
import { runUntil, within } from "../support/task.ts";
import { INQUIRY } from "../support/tuning.ts";
import { isLimit } from "./inquiry.ts";
import type { VerifyOptions } from "./options.ts";
import { assertionPlaces, assumptionPlaces, type Place, withProbes } from "./places.ts";
import type { Warning } from "./result.ts";

/** What is hollow about a proof. */
export interface Vacuity {
  readonly warnings: readonly Warning[];
  /** The assertions that no run reaches, as indices of checks. */
  readonly unreachable: ReadonlySet<number>;
}

/** Answers whether runs reach places, and remembers what each run that it finds gets past. */
class Prober {
  readonly #passed: Set<Statement> = new Set();
  #complete: Promise<boolean> | undefined;

  constructor(readonly program: Program, readonly options: VerifyOptions) {}

  /** Whether a run reaches one of `places`; `undefined` if that is not found out in time. */
  async reaches(places: readonly Place[], milliseconds: number): Promise<boolean | undefined> {
    const statementAt = ({ block, index }: Place): Statement =>
      this.program.blocks[block].statements[index];
    const known = (place: Place): boolean =>
      this.#passed.has(statementAt(place)) ||
      this.#passed.has(statementAt({ ...place, index: place.index - 1 }));
    if (places.some(known)) return true;
    if (milliseconds <= 0 || this.options.signal?.aborted) return undefined;
    if (places.length === 0) return await this.#isComplete(milliseconds) ? false : undefined;

    const program = withProbes(this.program, places);
    const checks = (check: number): boolean => check === program.checks.length - 1;
    const system = encode(program, { encoding: "large", checks });
    const outcome = await runPortfolio(system, { ...this.options, milliseconds });
    if (outcome.verdict === "unknown") return undefined;
    if (outcome.verdict === "safe") return await this.#isComplete(milliseconds) ? false : undefined;
    const { replay } = await import("../evidence/replay.ts");
    const replaying = within(milliseconds, replay(program, system, outcome.trace));
    const run = await runUntil(replaying, this.options.signal);
    for (const statement of run?.passed ?? []) this.#passed.add(statement);
    return run && true;
  }

  /** After a proof by shapes, there are runs with a larger heap than the program has room for. */
  #isComplete(milliseconds: number): Promise<boolean> {
    const { program } = this;
    const checks = (check: number): boolean => program.checks[check].kind === "capacity";
    return this.#complete ??= [...program.checks.keys()].some(checks)
      ? runPortfolio(encode(program, { encoding: "large", checks }), {
        ...this.options,
        milliseconds,
      })
        .then(({ verdict }) => verdict === "safe")
      : Promise.resolve(true);
  }
}

/** Looks for assumptions that no run gets past and, if `options` ask, for unreachable assertions. */
export async function examineVacuity(
  program: Program,
  options: VerifyOptions,
  spent: Readonly<Record<"inAll" | "onEncoding", number>>,
): Promise<Vacuity> {
  const warnings: Warning[] = [];
  const unreachable = new Set<number>();
  const warn = (position: Position, message: string): void =>
    void warnings.push({ position, message });
  if (program.checks.every(isLimit)) warnings.push({ message: "there is nothing to check" });

  const thorough = options.vacuity ?? false;
  const allowed = thorough
    ? Infinity
    : Math.max(INQUIRY.leastVacuity, INQUIRY.vacuityPart * spent.inAll);
  // Encoding cannot be interrupted, so no question starts without the time for it.
  const now = clockOf(options), end = now() + allowed - spent.onEncoding;
  const left = (): number => end - now();
  const prober = new Prober(program, {
    ...options,
    engine: "auto",
    jobs: thorough ? options.jobs : 1,
    onProgress: undefined,
  });

  // Last first: a run that gets past a late assumption vouches for the earlier ones.
  for (const { position, places } of assumptionPlaces(program).reverse()) {
    const after = places.map(({ block, index }) => ({ block, index: index + 1 }));
    if (await prober.reaches(after, left()) === false && await prober.reaches(places, left())) {
      warn(position, "no run gets past this assumption, so nothing after it is checked");
    }
  }
  for (const [check, places] of thorough ? [...assertionPlaces(program)].reverse() : []) {
    const { position } = program.checks[check];
    const reached = await prober.reaches(places, left());
    if (reached === undefined) {
      warn(position, "it is not known whether a run reaches this assertion");
    }
    if (reached !== false) continue;
    unreachable.add(check);
    warn(position, "no run reaches this assertion");
  }
  const lineOf = ({ position }: Warning): number => position?.line ?? 0;
  return { warnings: warnings.sort((a, b) => lineOf(a) - lineOf(b)), unreachable };
}
