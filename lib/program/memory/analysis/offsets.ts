// Sets of byte offsets, as an interval and a congruence.

/** The numbers from `low` to `high` that are `residue` modulo `modulus`; one number has modulus 0. */
export interface Offsets {
  readonly low: number;
  readonly high: number;
  readonly modulus: number;
  readonly residue: number;
}

/** Bounds past this are dropped, which keeps all arithmetic exact. */
const LARGEST = 2 ** 50;

export function gcd(...numbers: number[]): number {
  return numbers.reduce((a, b) => {
    while (b !== 0) [a, b] = [b, a % b];
    return Math.abs(a);
  }, 0);
}

/** The remainder that is never negative. */
export function modulo(a: number, modulus: number): number {
  return (a % modulus + modulus) % modulus;
}

export function offsets(low: number, high: number, modulus: number, residue: number): Offsets {
  if (Math.abs(low) > LARGEST || Math.abs(high) > LARGEST) {
    if (Math.abs(low) > LARGEST) low = -Infinity;
    if (Math.abs(high) > LARGEST) high = Infinity;
    if (modulus === 0 || modulus > LARGEST) [modulus, residue] = [1, 0];
  }
  if (low === high) return { low, high, modulus: 0, residue: low };
  return { low, high, modulus, residue: modulo(residue, modulus) };
}

export const ANY: Offsets = offsets(-Infinity, Infinity, 1, 0);

export function exactly(value: number): Offsets {
  return offsets(value, value, 0, value);
}

export function isExact({ modulus }: Offsets): boolean {
  return modulus === 0;
}

export function countOf({ low, high, modulus }: Offsets): number {
  return modulus === 0 ? 1 : (high - low) / modulus + 1;
}

/** The members of a finite set, in order. */
export function* membersOf({ low, high, modulus }: Offsets): Generator<number> {
  for (let offset = low; offset <= high; offset += modulus || 1) yield offset;
}

/** The least set with both; `a` itself if that is it. With `widen`, a bound that moves is dropped. */
export function join(a: Offsets, b: Offsets, widen: boolean = false): Offsets {
  const modulus = gcd(a.modulus, b.modulus, a.residue - b.residue);
  const low = b.low >= a.low ? a.low : widen ? -Infinity : b.low;
  const high = b.high <= a.high ? a.high : widen ? Infinity : b.high;
  const same = low === a.low && high === a.high && modulus === a.modulus;
  return same ? a : offsets(low, high, modulus, a.residue);
}

export function plus(a: Offsets, b: Offsets): Offsets {
  return offsets(a.low + b.low, a.high + b.high, gcd(a.modulus, b.modulus), a.residue + b.residue);
}

export function times(a: Offsets, factor: number): Offsets {
  if (factor === 0) return exactly(0);
  const ends = [a.low * factor, a.high * factor];
  return offsets(
    Math.min(...ends),
    Math.max(...ends),
    Math.abs(a.modulus * factor),
    a.residue * factor,
  );
}

/** The members from `least` to `greatest`; `undefined` if there are none. */
export function clip(a: Offsets, least: number, greatest: number): Offsets | undefined {
  let low = Math.max(a.low, least), high = Math.min(a.high, greatest);
  if (a.modulus > 0 && low > -Infinity) low += modulo(a.residue - low, a.modulus);
  if (a.modulus > 0 && high < Infinity) high -= modulo(high - a.residue, a.modulus);
  return low <= high ? offsets(low, high, a.modulus, a.residue) : undefined;
}
