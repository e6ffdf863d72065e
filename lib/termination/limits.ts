// Where nothing simple goes down, runs may still be short. Then a counter of rounds is the ranking.

import { clockOf, type PortfolioOptions } from "../portfolio/portfolio.ts";
import { TERMINATION } from "../support/tuning.ts";
import { constant } from "../term/build.ts";
import { prove } from "./ask.ts";
import type { Argument } from "./local.ts";
import { type Subject, withLimit } from "./monitors.ts";

/** Tries limits on the rounds of one loop or, if `inAll` holds, of its whole program. */
export class Limiter {
  #limits: number[] = TERMINATION.limits;

  constructor(readonly subject: Subject, readonly inAll: boolean) {}

  get isSpent(): boolean {
    return this.#limits.length === 0;
  }

  /** Notes that a run has this many rounds. */
  exceed(rounds: number): void {
    this.#limits = this.#limits.filter((limit) => limit >= rounds);
  }

  /** Tries the limits that runs exceed quickly, and one more. */
  async turn(options: PortfolioOptions): Promise<Argument | undefined> {
    const { subject, inAll } = this,
      clock = clockOf(options),
      end = clock() + options.milliseconds!;
    for (const limit of this.#limits) {
      const reply = await prove(withLimit(subject, limit, inAll), options);
      const bound = [{ factor: 1n, term: constant(limit, 32), signed: false }];
      if (reply.verdict === "safe") return { ...reply, loop: subject.loop, bound };
      if (reply.verdict === "unsafe") this.exceed(limit + 1);
      if (reply.verdict === "unknown" || clock() > end) break;
    }
    return undefined;
  }
}
