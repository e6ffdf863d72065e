// Circuits for arithmetic on words. C widens its operands all the time, so each circuit first finds
// how many bits its operands really have, works at that width, and extends the result.

import { toSigned, wrap } from "../term/bits.ts";
import { type Aig, type Bits, constantBits, HIGH, type Literal, LOW, numberOf } from "./aig.ts";

export function signOf(word: Bits): Literal {
  return word[word.length - 1];
}

export function inverted(word: Bits): Bits {
  return word.map((bit) => bit ^ 1);
}

/** `word` cut to `width`, or extended to it with `filler`. */
export function resized(word: Bits, width: number, filler: Literal): Bits {
  const result = word.slice(0, width);
  while (result.length < width) result.push(filler);
  return result;
}

export function choose(aig: Aig, condition: Literal, then: Bits, otherwise: Bits): Bits {
  return then.map((bit, at) => aig.ite(condition, bit, otherwise[at]));
}

/** The width from which `word` is a sign extension. */
function signedWidth(word: Bits): number {
  let width = word.length;
  while (width > 1 && word[width - 1] === word[width - 2]) width--;
  return width;
}

/** The width from which `word` is a zero extension. */
function unsignedWidth(word: Bits): number {
  return word.findLastIndex((bit) => bit !== LOW) + 1;
}

function constantValue(word: Bits): bigint | undefined {
  return word.every((bit) => bit <= HIGH) ? numberOf(word, (bit) => bit === HIGH) : undefined;
}

function shiftedUp(word: Bits, count: number): Bits {
  return word.map((_, at) => at < count ? LOW : word[at - count]);
}

export function equal(aig: Aig, a: Bits, b: Bits): Literal {
  return aig.all(a.map((bit, at) => aig.xor(bit, b[at]) ^ 1));
}

export function less(aig: Aig, a: Bits, b: Bits, signed: boolean): Literal {
  const width = Math.max(signedWidth(a), signedWidth(b));
  let result = LOW;
  for (let at = 0; at < width; at++) {
    const flip = signed && at === width - 1 ? 1 : 0;
    result = aig.majority(a[at] ^ 1 ^ flip, b[at] ^ flip, result);
  }
  return result;
}

/** A ripple-carry adder. */
export function add(aig: Aig, a: Bits, b: Bits, carry: Literal = LOW): Bits {
  const width = Math.min(a.length, Math.max(signedWidth(a), signedWidth(b)) + 1);
  const sum: Literal[] = [];
  for (let at = 0; at < width; at++) {
    sum.push(aig.xor(aig.xor(a[at], b[at]), carry));
    if (at + 1 < width) carry = aig.majority(a[at], b[at], carry);
  }
  return resized(sum, a.length, signOf(sum));
}

export function subtract(aig: Aig, a: Bits, b: Bits): Bits {
  return add(aig, a, inverted(b), HIGH);
}

/** Whether the signed `a + b + carry` overflows. */
export function sumOverflows(aig: Aig, a: Bits, b: Bits, carry: Literal): Literal {
  if (Math.max(signedWidth(a), signedWidth(b)) < a.length) return LOW;
  const x = signOf(a), y = signOf(b), sum = signOf(add(aig, a, b, carry));
  return aig.or(aig.and(aig.and(x, y), sum ^ 1), aig.and(aig.and(x ^ 1, y ^ 1), sum));
}

function negatedIf(aig: Aig, condition: Literal, word: Bits): Bits {
  // Negation flips the bits above the lowest one that is set.
  let lowerSet = LOW;
  return word.map((bit) => {
    const result = aig.xor(bit, aig.and(condition, lowerSet));
    lowerSet = aig.or(lowerSet, bit);
    return result;
  });
}

/** Shifts and adds by the factor's non-adjacent form, where a run of ones is one subtraction. */
function multiplyByConstant(aig: Aig, word: Bits, factor: bigint): Bits {
  const added: Bits[] = [], subtracted: Bits[] = [];
  for (let at = 0; at < word.length; at++, factor >>= 1n) {
    if ((factor & 1n) === 0n) continue;
    const startsRun = (factor & 3n) === 3n && factor !== 3n;
    (startsRun ? subtracted : added).push(shiftedUp(word, at));
    if (startsRun) factor += 1n;
  }
  const sum = added.reduce((sum, row) => add(aig, sum, row), resized([], word.length, LOW));
  return subtracted.reduce((sum, row) => subtract(aig, sum, row), sum);
}

export function multiply(aig: Aig, a: Bits, b: Bits): Bits {
  const first = constantValue(a), second = constantValue(b);
  if (second !== undefined) return multiplyByConstant(aig, a, second);
  if (first !== undefined) return multiplyByConstant(aig, b, first);
  // A fixed order lets a product share its gates with its mirror image, and with a wider copy.
  const differing = a.findIndex((bit, at) => bit !== b[at]);
  if (differing >= 0 && a[differing] > b[differing]) [a, b] = [b, a];
  const rows = signedWidth(b);
  let product = resized([], a.length, LOW);
  for (let at = 0; at < rows; at++) {
    if (b[at] === LOW) continue;
    const row = shiftedUp(a, at).map((bit) => aig.and(bit, b[at]));
    // The sign bit has a negative weight.
    product = at === rows - 1 ? subtract(aig, product, row) : add(aig, product, row);
  }
  return product;
}

/** Whether some bits `a[i]` and `b[j]` are both set with `i + j >= limit`. */
function highBitsMeet(aig: Aig, a: Bits, b: Bits, limit: number): Literal {
  let result = LOW, highInA = LOW;
  for (let j = 1; j < limit; j++) {
    highInA = aig.or(highInA, a[limit - j]);
    result = aig.or(result, aig.and(highInA, b[j]));
  }
  return result;
}

/** Needs one more bit of the product, not twice as many. */
export function unsignedProductOverflows(aig: Aig, a: Bits, b: Bits): Literal {
  const width = a.length;
  if (unsignedWidth(a) + unsignedWidth(b) <= width) return LOW;
  for (const [word, factor] of [[a, constantValue(b)], [b, constantValue(a)]] as const) {
    if (factor) return less(aig, constantBits(wrap(-1n, width) / factor, width), word, false);
  }
  const product = multiply(aig, [...a, LOW], [...b, LOW]);
  return aig.or(highBitsMeet(aig, a, b, width), product[width]);
}

export function signedProductOverflows(aig: Aig, a: Bits, b: Bits): Literal {
  const width = a.length;
  if (signedWidth(a) + signedWidth(b) <= width) return LOW;
  for (const [word, factor] of [[a, constantValue(b)], [b, constantValue(a)]] as const) {
    if (factor !== undefined) return leavesRange(aig, word, toSigned(factor, width));
  }
  const magnitude = (word: Bits): Bits => word.map((bit) => aig.xor(bit, signOf(word)));
  const product = multiply(aig, [...a, signOf(a)], [...b, signOf(b)]);
  return aig.or(
    highBitsMeet(aig, magnitude(a), magnitude(b), width - 1),
    aig.xor(product[width], product[width - 1]),
  );
}

/** Whether the signed `word * factor` overflows: two comparisons, and no multiplier. */
function leavesRange(aig: Aig, word: Bits, factor: bigint): Literal {
  if (factor === 0n) return LOW;
  const width = word.length;
  const max = (1n << BigInt(width - 1)) - 1n, min = -max - 1n;
  const [low, high] = factor > 0n ? [min / factor, max / factor] : [max / factor, min / factor];
  const bound = (value: bigint): Bits =>
    constantBits(wrap(value > max ? max : value, width), width);
  return aig.or(less(aig, word, bound(low), true), less(aig, bound(high), word, true));
}

export interface Division {
  readonly quotient: Bits;
  readonly remainder: Bits;
}

/** Long division. The running remainder is no wider than the divisor, so constants are cheap. */
export function divideUnsigned(aig: Aig, a: Bits, b: Bits): Division {
  const width = a.length, divisorWidth = unsignedWidth(b);
  if (divisorWidth > 0 && b.every((bit, at) => bit === (at === divisorWidth - 1 ? HIGH : LOW))) {
    return {
      quotient: resized(a.slice(divisorWidth - 1), width, LOW),
      remainder: resized(a.slice(0, divisorWidth - 1), width, LOW),
    };
  }
  const byZero = aig.any(b) ^ 1;
  const quotient = a.map(() => byZero);
  let rest: Bits = [];
  for (let at = unsignedWidth(a) - 1; at >= 0; at--) {
    rest = [a[at], ...rest];
    const divisor = resized(b, rest.length, LOW);
    let carry = HIGH;
    const difference = rest.map((bit, index) => {
      const result = aig.xor(aig.xor(bit, divisor[index] ^ 1), carry);
      carry = aig.majority(bit, divisor[index] ^ 1, carry);
      return result;
    });
    quotient[at] = aig.and(carry, aig.any(b.slice(rest.length)) ^ 1);
    rest = choose(aig, quotient[at], difference, rest).slice(0, divisorWidth);
  }
  const isWhole = divisorWidth >= unsignedWidth(a);
  rest = resized(rest, width, LOW);
  return { quotient, remainder: isWhole ? rest : choose(aig, byZero, a, rest) };
}

export function divideSigned(aig: Aig, a: Bits, b: Bits): Division {
  const magnitude = (word: Bits): Bits =>
    resized(negatedIf(aig, signOf(word), word.slice(0, signedWidth(word))), word.length, LOW);
  const { quotient, remainder } = divideUnsigned(aig, magnitude(a), magnitude(b));
  return {
    quotient: negatedIf(aig, aig.xor(signOf(a), signOf(b)), quotient),
    remainder: negatedIf(aig, signOf(a), remainder),
  };
}

/** A barrel shifter towards the low end; `filler` comes in at the top. */
export function shiftRight(aig: Aig, word: Bits, count: Bits, filler: Literal): Bits {
  const width = word.length;
  let stage = 0;
  for (; 2 ** stage < width; stage++) {
    word = choose(aig, count[stage], resized(word.slice(2 ** stage), width, filler), word);
  }
  return choose(aig, aig.any(count.slice(stage)), resized([], width, filler), word);
}

export function shiftLeft(aig: Aig, word: Bits, count: Bits): Bits {
  return shiftRight(aig, word.toReversed(), count, LOW).toReversed();
}
