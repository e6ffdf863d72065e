// Draws values for inputs. Each run has a configuration in which every input keeps to one style,
// because a bug that needs a hundred small values in a row never shows when each is drawn afresh from
// all styles (Groce, Zhang, Eide, Chen and Regehr, "Swarm Testing", 2012).

import type { Random } from "../../support/random.ts";
import { SIMULATION } from "../../support/tuning.ts";
import { mask } from "../../term/bits.ts";
import { Memory } from "../../term/compile/memory.ts";
import type { Content, Registers } from "../../term/compile/registers.ts";
import { NARROW, toWord, type Word } from "../../term/compile/word.ts";
import { floatBits } from "../../term/float/format.ts";
import type { Term } from "../../term/term.ts";
import type { Hints } from "./hints.ts";

/** Listed as often as each should be chosen. */
const STYLES = [
  "small",
  "small",
  "small",
  "signed",
  "flag",
  "flag",
  "compared",
  "compared",
  "constant",
  "boundary",
  "magnitude",
  "uniform",
  "echo",
] as const;

type Style = typeof STYLES[number];

interface Distribution {
  readonly configuration: number;
  /** Without one, each draw picks its own. */
  readonly style: Style | undefined;
  /** Small values are below this. */
  readonly range: number;
  /** How often a flag is zero. */
  readonly zeros: number;
}

const FLOAT_WIDTHS = [16, 32, 64, 80, 128];
const EXTREMES = [0, Infinity, NaN, Number.MIN_VALUE, Number.MAX_VALUE, 2 ** -149, 2 ** -126]
  .concat([2 ** 128 - 2 ** 104, 2 ** 24, 2 ** 31, 2 ** 32, 2 ** 53, 2 ** 63]);

function wordOf(value: number, width: number): Word {
  if (width > NARROW) return toWord(BigInt(value), width);
  return width === NARROW ? value : value & (2 ** width - 1);
}

export class Chooser {
  #configuration: number = 0;
  #common: Distribution | undefined;
  #rangeBits: number = 1;
  readonly #distributions: Map<Term, Distribution> = new Map();

  constructor(readonly hints: Hints, readonly registers: Registers, readonly random: Random) {}

  /** Gives every input a new style, with small values below `2 ** rangeBits`. */
  reconfigure(rangeBits: number = this.#rangeBits): void {
    this.#configuration++;
    this.#rangeBits = rangeBits;
    this.#common = this.random.chance(0.4) ? this.#newDistribution() : undefined;
  }

  /** A value in the style of the configuration. It may echo one of `neighbours`. */
  draw(input: Term, neighbours: readonly Term[]): Content {
    let distribution = this.#common ?? this.#distributions.get(input);
    if (distribution?.configuration !== this.#configuration) {
      this.#distributions.set(input, distribution = this.#newDistribution());
    }
    return this.#content(input, distribution, neighbours);
  }

  /** A value in any style, for when the configuration's were turned down. */
  improvise(input: Term, neighbours: readonly Term[]): Content {
    return this.#content(input, this.#newDistribution(), neighbours);
  }

  /** Likewise, but one cell if `input` is an array. */
  improviseWord(input: Term): Word {
    return this.#word(input, this.#newDistribution(), []);
  }

  #newDistribution(): Distribution {
    const { random } = this;
    return {
      configuration: this.#configuration,
      style: random.chance(0.15) ? undefined : random.pick(STYLES),
      range: 2 << random.below(this.#rangeBits),
      zeros: random.pick(SIMULATION.zeroRates),
    };
  }

  #content(input: Term, distribution: Distribution, neighbours: readonly Term[]): Content {
    if (input.indexWidth === 0) return this.#word(input, distribution, neighbours);
    const memory = new Memory(this.#word(input, distribution, []), input.indexWidth);
    const cells = Math.min(distribution.range * 4, SIMULATION.arrayPrefix, 2 ** input.indexWidth);
    if (this.random.chance(0.7)) {
      for (let k = 0; k < cells; k++) memory.set(k, this.#word(input, distribution, []));
    }
    return memory;
  }

  #word(input: Term, distribution: Distribution, neighbours: readonly Term[]): Word {
    const { random, hints } = this;
    const { width } = input;
    const style = width === 1 || hints.flags.has(input)
      ? "flag"
      : distribution.style ?? random.pick(STYLES);
    if (style === "uniform") {
      return width <= NARROW ? wordOf(random.int32(), width) : toWord(random.bits(width), width);
    }
    const other = style === "echo" && neighbours.length > 0 ? random.pick(neighbours) : undefined;
    if (other?.width === width && other.indexWidth === 0) {
      return this.#near(BigInt(this.registers.get(other) as Word), width, 0.4);
    }
    if (hints.floats.has(input) && FLOAT_WIDTHS.includes(width)) {
      const exact = style === "compared" || style === "boundary";
      return this.#near(floatBits(this.#real(style, distribution), width), width, exact ? 0.5 : 0);
    }
    switch (style) {
      case "flag":
        return wordOf(random.chance(distribution.zeros) ? 0 : 1, width);
      case "signed":
        return wordOf(random.below(2 * distribution.range) - distribution.range, width);
      case "compared":
        return this.#near(random.pick(hints.thresholds.get(input) ?? hints.integers), width, 0.4);
      case "constant":
        return this.#near(random.pick(hints.integers), width, 0.5);
      case "boundary": {
        const bits = random.pick([0, width - 1, width - 1, width, random.below(width)]);
        return this.#near(mask(bits) + BigInt(random.below(2)), width, 0.3);
      }
      case "magnitude": {
        const size = random.bits(1 + random.below(width));
        return toWord(random.chance(0.25) ? -size : size, width);
      }
      default:
        return wordOf(random.below(distribution.range), width);
    }
  }

  /** `value`, or with the given probability one of its two neighbours. */
  #near(value: bigint, width: number, probability: number): Word {
    const { random } = this;
    const offset = random.chance(probability) ? random.chance(0.5) ? 1n : -1n : 0n;
    return toWord(value + offset, width);
  }

  #real(style: Style, distribution: Distribution): number {
    const { random, hints: { reals } } = this;
    const sign = random.chance(0.4) ? -1 : 1;
    switch (style) {
      case "flag":
        return random.chance(distribution.zeros) ? 0 : 1;
      case "signed":
        return sign * random.below(distribution.range);
      case "compared":
        return random.pick(reals);
      case "boundary":
        return sign * random.pick(EXTREMES);
      case "magnitude":
        return sign * (1 + random.fraction()) * 2 ** (random.below(80) - 40);
      default: {
        const [from, to] = [random.pick(reals), random.chance(0.3) ? 0 : random.pick(reals)];
        return from + (to - from) * random.fraction();
      }
    }
  }
}
