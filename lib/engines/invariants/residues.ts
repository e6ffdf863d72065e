// What one quantity keeps whatever its size: some of its bits, or its remainder by some number.

import { GUESSES } from "../../support/tuning.ts";
import { mask, trailingZeros } from "../../term/bits.ts";
import { and, constant, eq, srem, urem } from "../../term/build.ts";
import { gcd } from "../../term/integers.ts";
import type { Fact, Guesses } from "./guesses.ts";
import { numberIn, type Quantity } from "./quantity.ts";
import type { State } from "./state.ts";

export class Residues implements Guesses {
  #first: bigint | undefined;
  #changedBits: bigint = 0n;
  #stride: bigint = 0n;
  #asked: boolean = false;
  #setbacks: number = 0;

  /** Bits are guessed only if the program is `bitwise`: elsewhere fixed bits are chance. */
  constructor(private readonly quantity: Quantity, bitwise: boolean) {
    if (!bitwise) this.#changedBits = -1n;
  }

  admit(state: State): void {
    const value = numberIn(state, this.quantity);
    this.#first ??= value;
    const changed = this.#changedBits | (value ^ this.#first);
    // Bits that give way one after another are those of a growing number.
    this.#changedBits = this.#asked && changed !== this.#changedBits && ++this.#setbacks > 2
      ? -1n
      : changed;
    // C's remainder follows the sign, so only a remainder of zero survives a change of sign.
    this.#stride = gcd(this.#stride, value - this.#first);
    if (value < 0n !== this.#first < 0n) this.#stride = gcd(this.#stride, value);
  }

  *facts(): Iterable<Fact> {
    const { term, signed } = this.quantity, { width } = term, first = this.#first!;
    this.#asked = true;
    if (this.#stride === 0n) return;
    // Fixed bits at either end are a range or an equation modulo 2^k, which others state better.
    const changed = this.#changedBits & mask(width),
      run = changed >> BigInt(trailingZeros(changed));
    if ((run & (run + 1n)) !== 0n) {
      const fixed = constant(~changed, width);
      yield { term: eq(and(term, fixed), and(constant(first, width), fixed)), cost: 20 };
    }
    const modulus = this.#stride >> BigInt(trailingZeros(this.#stride));
    if (modulus > 1n && modulus < GUESSES.largestModulus && modulus <= mask(width - 1)) {
      const remainder = (signed ? srem : urem)(term, constant(modulus, width));
      yield { term: eq(remainder, constant(first % modulus, width)), cost: 9 };
    }
  }
}
