// Formulas of integer arithmetic: a Boolean circuit whose inputs are bounds on sums of unknowns.

import { Aig, HIGH, type Literal, LOW } from "../../circuit/aig.ts";
import { floorDivide, gcd, max } from "../../term/integers.ts";
import { type Bounds, hull, only, plusMultiple, product } from "../../term/interval.ts";
import {
  type Coefficients,
  keyOf,
  type Linear,
  minus,
  number,
  plus,
  times,
  type Unknown,
} from "./expression.ts";

/** `atMost` holds just when `unknown` is at most `limit`. */
export interface Atom {
  readonly unknown: Unknown;
  readonly limit: bigint;
  readonly atMost: Literal;
}

export interface UnknownInfo {
  readonly bounds: Bounds;
  readonly sum?: Coefficients;
  /** Literals whose values the arithmetic must respect as soon as this unknown matters. */
  readonly attached: Literal[];
  /** In the order of their limits. */
  readonly atoms: Atom[];
  /** For a product of two expressions, which is linear only piece by piece. */
  factors?: readonly [Linear, Linear];
}

/** The single unknown of an expression made by {@linkcode Theory.unknown}. */
export function unknownOf({ coefficients }: Linear): Unknown {
  return coefficients.keys().next().value!;
}

export class Theory {
  readonly aig: Aig = new Aig();
  readonly unknowns: UnknownInfo[] = [];
  /** By the node of their literal. */
  readonly atoms: Map<number, Atom> = new Map();
  /** Literals that always hold and that the SAT solver has not yet been given. */
  readonly axioms: Literal[] = [];
  readonly #sums: Map<string, Unknown> = new Map();
  readonly #derived: Map<string, Linear> = new Map();

  unknown(bounds: Bounds, sum?: Coefficients): Linear {
    this.unknowns.push({ bounds, sum, attached: [], atoms: [] });
    return { coefficients: new Map([[this.unknowns.length - 1, 1n]]), offset: 0n, bounds };
  }

  /** States `definition`, which only says what the unknown `owner` means. */
  define(owner: Unknown, definition: Literal): void {
    this.axioms.push(definition);
    this.unknowns[owner].attached.push(definition);
  }

  /** Has the search decide whether `unknown` is at most `limit`, whenever `owner` matters. */
  split(unknown: Unknown, limit: bigint, owner: Unknown = unknown): void {
    this.unknowns[owner].attached.push(this.#atom(unknown, limit));
  }

  /** The bounds that follow from those of the unknowns alone. */
  plainBounds(coefficients: Coefficients, offset: bigint): Bounds {
    let bounds = only(offset);
    for (const [unknown, factor] of coefficients) {
      bounds = plusMultiple(bounds, this.unknowns[unknown].bounds, factor);
    }
    return bounds;
  }

  /** The unknown, and the factor by which it gives `coefficients`, which are not empty. */
  factored(coefficients: Coefficients): { unknown: Unknown; factor: bigint } {
    let factor = 0n, first = Infinity;
    for (const [unknown, coefficient] of coefficients) {
      factor = gcd(factor, coefficient);
      first = Math.min(first, unknown);
    }
    if (coefficients.get(first)! < 0n) factor = -factor;
    if (coefficients.size === 1) return { unknown: first, factor };
    const sum = new Map([...coefficients].map(([unknown, c]) => [unknown, c / factor]));
    const key = keyOf(sum);
    if (!this.#sums.has(key)) {
      this.#sums.set(key, unknownOf(this.unknown(this.plainBounds(sum, 0n), sum)));
    }
    return { unknown: this.#sums.get(key)!, factor };
  }

  atMost(a: Linear, b: Linear): Literal {
    const { coefficients, offset } = minus(a, b);
    if (coefficients.size === 0) return offset <= 0n ? HIGH : LOW;
    const { unknown, factor } = this.factored(coefficients);
    return factor > 0n
      ? this.#atom(unknown, floorDivide(-offset, factor))
      : this.#atom(unknown, floorDivide(offset - 1n, -factor)) ^ 1;
  }

  equal(a: Linear, b: Linear): Literal {
    return this.aig.and(this.atMost(a, b), this.atMost(b, a));
  }

  inside(value: Linear, { low: least, high: greatest }: Bounds): Literal {
    return this.aig.and(this.atMost(number(least), value), this.atMost(value, number(greatest)));
  }

  /** The number within `range` that differs from `value` by a multiple of the range's size. */
  wrapped(value: Linear, range: Bounds): Linear {
    const size = range.high - range.low + 1n;
    const turns = this.quotient(minus(value, number(range.low)), size);
    const result = plus(value, turns, -size);
    return turns.coefficients.size === 0 ? result : { ...result, bounds: range };
  }

  /** Rounds down; `divisor` is positive. */
  quotient(dividend: Linear, divisor: bigint): Linear {
    const low = floorDivide(dividend.bounds.low, divisor),
      high = floorDivide(dividend.bounds.high, divisor);
    if (low === high) return number(low);
    if (divisor === 1n) return dividend;
    return this.#once(`${keyOf(dividend.coefficients)}+${dividend.offset}/${divisor}`, () => {
      const quotient = this.unknown({ low, high }), unknown = unknownOf(quotient);
      this.define(
        unknown,
        this.inside(plus(dividend, quotient, -divisor), { low: 0n, high: divisor - 1n }),
      );
      // With a large divisor this counts wrap-arounds. "None" is the case to try first.
      if (divisor > 0xffn) { for (const limit of [-1n, 0n]) this.split(unknown, limit); }
      return quotient;
    });
  }

  choice(condition: Literal, then: Linear, otherwise: Linear): Linear {
    if (condition === HIGH || condition === LOW) return condition === HIGH ? then : otherwise;
    const gap = minus(then, otherwise), { aig } = this;
    if (gap.coefficients.size === 0) {
      const flag = this.#once(`?${condition}`, () => {
        const flag = this.unknown({ low: 0n, high: 1n });
        this.define(unknownOf(flag), aig.xor(condition, this.atMost(flag, number(0n))));
        return flag;
      });
      return plus(otherwise, flag, gap.offset);
    }
    const [a, b] = [then.bounds, otherwise.bounds];
    const chosen = this.unknown(hull(a, b));
    this.define(
      unknownOf(chosen),
      aig.or(
        aig.and(condition, this.equal(chosen, then)),
        aig.and(condition ^ 1, this.equal(chosen, otherwise)),
      ),
    );
    return chosen;
  }

  product(a: Linear, b: Linear): Linear {
    if (a.coefficients.size === 0) return times(b, a.offset);
    if (b.coefficients.size === 0) return times(a, b.offset);
    // Offsets and common factors are multiplied out, so that (x + 1) * 2y is known from x * y.
    const [x, y] = [a, b].map(({ coefficients }) => this.factored(coefficients));
    const [left, right] = [{ ...x, whole: a }, { ...y, whole: b }].map(
      ({ unknown, factor, whole }): Linear => {
        const [p, q] = [whole.bounds.low, whole.bounds.high].map((end) =>
          only((end - whole.offset) / factor)
        );
        const coefficients = this.unknowns[unknown].sum ?? new Map([[unknown, 1n]]);
        return { coefficients, offset: 0n, bounds: hull(p, q) };
      },
    );
    const core = this.#once(
      `${Math.min(x.unknown, y.unknown)}*${Math.max(x.unknown, y.unknown)}`,
      () => {
        const { low, high } = product(left.bounds, right.bounds);
        const core = this.unknown({ low: x.unknown === y.unknown ? max(0n, low) : low, high });
        this.unknowns[unknownOf(core)].factors = [left, right];
        return core;
      },
    );
    const cross = plus(times(b, a.offset), minus(a, number(a.offset)), b.offset);
    return {
      ...plus(cross, core, x.factor * y.factor),
      bounds: product(a.bounds, b.bounds),
    };
  }

  #once(key: string, make: () => Linear): Linear {
    if (!this.#derived.has(key)) this.#derived.set(key, make());
    return this.#derived.get(key)!;
  }

  #atom(unknown: Unknown, limit: bigint): Literal {
    const { bounds, atoms } = this.unknowns[unknown];
    if (limit >= bounds.high) return HIGH;
    if (limit < bounds.low) return LOW;
    let place = 0;
    while (place < atoms.length && atoms[place].limit < limit) place++;
    if (atoms[place]?.limit === limit) return atoms[place].atMost;
    // A SAT solver tries false first, which should mean the side where zero is.
    const atom = { unknown, limit, atMost: this.aig.inputs(1)[0] ^ Number(limit >= 0n) };
    if (place > 0) this.axioms.push(this.aig.or(atoms[place - 1].atMost ^ 1, atom.atMost));
    if (place < atoms.length) this.axioms.push(this.aig.or(atom.atMost ^ 1, atoms[place].atMost));
    atoms.splice(place, 0, atom);
    this.atoms.set(atom.atMost >> 1, atom);
    return atom.atMost;
  }
}
