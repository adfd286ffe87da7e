// A timestamp is int64 microseconds. Whole seconds always fit a double, so calendar and zone work is done on those.
import { ChronopartError } from '../errors.js';

export const SECONDS_PER_DAY = 86_400;
export const SECOND = 1_000_000n;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;
export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

export function floorDiv(value: bigint, divisor: bigint): bigint {
  const quotient = value / divisor;
  return value < 0n && quotient * divisor !== value ? quotient - 1n : quotient;
}

export function floorTo(value: bigint, step: bigint): bigint {
  return floorDiv(value, step) * step;
}

export function secondsOf(micros: bigint): number {
  return Number(floorDiv(micros, SECOND));
}

/** Microseconds past the second, 0 to 999999. */
export function fractionOf(micros: bigint): number {
  return Number(micros - floorTo(micros, SECOND));
}

export function microsOf(seconds: number, fraction = 0): bigint {
  return BigInt(seconds) * SECOND + BigInt(fraction);
}

export function fitsLong(value: bigint): boolean {
  return value >= MIN_LONG && value <= MAX_LONG;
}

export function exactLong(value: bigint, what = 'A timestamp'): bigint {
  if (fitsLong(value)) return value;
  throw new ChronopartError('OVERFLOW', `${what} overflowed: ${value} does not fit 64 bits.`);
}

export function exactInt(value: number, what = 'A date'): number {
  if ((value | 0) === value) return value | 0;
  throw new ChronopartError('OVERFLOW', `${what} overflowed: ${value} does not fit 32 bits.`);
}

/** Whole seconds of the int64 at `index`, exactly and without a BigInt: 2^32 is 4294 s and 967296 µs. */
export function secondsAt(words: Int32Array, index: number): number {
  const high = words[2 * index + 1];
  return high * 4294 + Math.floor((high * 967_296 + (words[2 * index] >>> 0)) / 1e6);
}

/** Stores whole seconds as int64 microseconds. The low word is exact, so the high word only needs rounding. */
export function storeSeconds(words: Int32Array, index: number, seconds: number): void {
  const low = Math.imul(seconds, 1e6);
  words[2 * index] = low;
  words[2 * index + 1] = Math.floor((seconds * 1e6 - (low >>> 0)) * 2 ** -32 + 0.5);
}
