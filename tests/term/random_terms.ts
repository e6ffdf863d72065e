// Seeded random terms, built both with and without simplification.

import { Random } from "../../lib/support/random.ts";
import { build, constant, variable } from "../../lib/term/build.ts";
import { node } from "../../lib/term/table.ts";

export const WORD_OPS = "and or xor add sub mul udiv urem sdiv srem shl lshr ashr".split(" ");
export const PREDICATES = "eq ult slt saddo ssubo smulo umulo".split(" ");

export const simplified = (op, width, args, parameter = 0, indexWidth = 0) =>
  build({ op, width, parameter, indexWidth }, args);
export const plain = node;

/** Generates terms over `names`, each a variable of `width` bits. */
export class Terms {
  random;
  variables;

  constructor(seed, readonly width, names = ["x", "y"], readonly options = {}) {
    this.random = new Random(seed);
    this.variables = names.map((name) => variable(name, width));
  }

  make(...shape) {
    return (this.options.make ?? simplified)(...shape);
  }

  word(depth) {
    const { random, width } = this, word = () => this.word(depth - 1);
    if (depth === 0 || random.below(8) === 0) {
      if (random.below(3) > 0) return random.pick(this.variables);
      return constant(
        random.pick([0, 1, 2, 3, -1, 2 ** (width - 1), random.below(2 ** width)]),
        width,
      );
    }
    const part = 1 + random.below(width - 1), low = random.below(width - part + 1);
    switch (random.below(12)) {
      case 0:
        return this.make("not", width, [word()]);
      case 1:
      case 2:
        return this.make("ite", width, [this.formula(depth - 1), word(), word()]);
      case 3:
      case 4:
        return this.make(random.pick(["zext", "sext"]), width, [
          this.make("extract", part, [word()], low),
        ]);
      case 5: {
        const halves = [
          this.make("extract", width - part, [word()], part),
          this.make("extract", part, [word()], low),
        ];
        return this.make("concat", width, halves);
      }
      case 6:
        if (this.options.arrays) return this.make("select", width, [this.array(depth), word()]);
        return word();
      default:
        return this.make(random.pick(this.options.ops ?? WORD_OPS), width, [word(), word()]);
    }
  }

  array(depth) {
    const { random, width } = this, word = () => this.word(Math.min(1, depth - 1));
    const array = () => this.array(depth - 1),
      make = (op, args) => this.make(op, width, args, 0, width);
    if (depth === 0) return random.below(2) ? this.options.arrays : make("filled", [this.word(0)]);
    switch (random.below(4)) {
      case 0:
        return make("splice", [array(), word(), word(), array(), word()]);
      case 1:
        return make("ite", [this.formula(0), array(), array()]);
      default:
        return make("store", [array(), word(), word()]);
    }
  }

  formula(depth) {
    const { random } = this, formula = () => this.formula(depth - 1);
    const choice = depth === 0 ? 9 : random.below(9);
    if (choice === 0) return this.make("not", 1, [formula()]);
    if (choice === 1) return this.make("ite", 1, [formula(), formula(), formula()]);
    if (choice < 4) return this.make(random.pick(["and", "or", "xor"]), 1, [formula(), formula()]);
    return this.make(random.pick([...PREDICATES, "eq", "eq", "ult", "slt"]), 1, [
      this.word(depth),
      this.word(depth),
    ]);
  }
}

/** Every assignment of `variables`. */
export function* assignments(variables) {
  if (variables.length === 0) return yield new Map();
  const [first, ...rest] = variables;
  for (const others of assignments(rest)) {
    for (let value = 0n; value < 1n << BigInt(first.width); value++) {
      yield new Map(others).set(first, value);
    }
  }
}
