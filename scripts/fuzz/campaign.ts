// What a fuzzing run shares: its limits, its counts, and the folder for what it finds.

import type { Lowering } from "../../lib/verify/inquiry.ts";
import { judge, type Judgement, nameOf, type Setting, SETTINGS } from "./judge.ts";
import type { Workshop } from "./native.ts";

/** A wrong answer or a crash. */
export interface Disagreement {
  readonly setting: Setting;
  readonly wrong: string;
}

export interface CampaignOptions extends Workshop {
  /** The time for the default setting; each other one gets a fifth of it. */
  readonly milliseconds: number;
  /** How many settings beside the default check each program; they take turns. */
  readonly others: number;
  /** Where programs with a disagreement are written. */
  readonly output: string;
  readonly shrink: boolean;
  readonly log: (line: string) => void;
}

export class Campaign {
  programs: number = 0;
  unsafe: number = 0;
  /** Programs that were left out because their truth is not known. */
  skipped: number = 0;
  disagreements: number = 0;
  readonly #counts: Map<Setting, { right: number; open: number }> = new Map(
    SETTINGS.map((setting) => [setting, { right: 0, open: 0 }]),
  );
  #turn: number = 0;

  constructor(readonly options: CampaignOptions) {}

  judge(lowerAt: Lowering, faults: ReadonlySet<number>, setting: Setting): Promise<Judgement> {
    const { milliseconds } = this.options;
    return judge(
      lowerAt,
      faults,
      setting,
      setting === SETTINGS[0] ? milliseconds : milliseconds / 5,
    );
  }

  /** Checks one program, whose runs fail at the lines `faults`, until a setting disagrees. */
  async examine(lowerAt: Lowering, faults: ReadonlySet<number>): Promise<Disagreement | undefined> {
    const [first, ...rest] = SETTINGS;
    const others = rest.slice(0, this.options.others).map(() => rest[this.#turn++ % rest.length]);
    for (const setting of [first, ...others]) {
      const judgement = await this.judge(lowerAt, faults, setting);
      if (typeof judgement !== "string") return { setting, ...judgement };
      this.#counts.get(setting)![judgement]++;
    }
    return undefined;
  }

  /** Writes a program that shows a disagreement, and says so. */
  async record(name: string, source: string, { setting, wrong }: Disagreement): Promise<void> {
    const { output, log } = this.options;
    this.disagreements++;
    await Deno.mkdir(output, { recursive: true });
    await Deno.writeTextFile(`${output}/${name}.c`, source);
    log(`${output}/${name}.c ${nameOf(setting)}: ${wrong}`);
  }

  summary(): string[] {
    const rows = [...this.#counts].map(([setting, { right, open }]) =>
      `${nameOf(setting).padEnd(32)} ${right} right, ${open} without an answer`
    );
    const { programs, unsafe, skipped, disagreements } = this;
    return [
      ...rows,
      `${programs} programs (${unsafe} with a bug, ${skipped} more skipped): ${disagreements} disagreements`,
    ];
  }
}
