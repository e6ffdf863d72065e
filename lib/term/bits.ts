// Arithmetic on bit patterns, which are unsigned BigInts.

const masks: bigint[] = [];

/** The pattern with all `width` bits set. */
export function mask(width: number): bigint {
  return masks[width] ??= (1n << BigInt(width)) - 1n;
}

/** `value` modulo 2^`width`. */
export function wrap(value: bigint, width: number): bigint {
  return BigInt.asUintN(width, value);
}

/** The pattern read in two's complement. */
export function toSigned(value: bigint, width: number): bigint {
  return BigInt.asIntN(width, value);
}

/** How many bits a value that is not negative needs. */
export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

/** The exponent of the largest power of two that divides `value`, which is not zero. */
export function trailingZeros(value: bigint): number {
  return value & 1n ? 0 : bitLength(value & -value) - 1;
}

export function isPowerOfTwo(value: bigint): boolean {
  return value > 0n && (value & (value - 1n)) === 0n;
}

/** The inverse of an odd number modulo 2^`width`; each Newton step doubles the right bits. */
export function inverse(odd: bigint, width: number): bigint {
  let result = odd;
  for (let bits = 3; bits < width; bits *= 2) result = wrap(result * (2n - odd * result), width);
  return wrap(result, width);
}

/** A `q` with `q * divisor = dividend` modulo 2^`width`; the dividend has no fewer low zeros. */
export function exactQuotient(dividend: bigint, divisor: bigint, width: number): bigint {
  const zeros = BigInt(trailingZeros(divisor));
  return wrap((dividend >> zeros) * inverse(divisor >> zeros, width), width);
}
