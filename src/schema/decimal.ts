// Exact decimal numbers, held as an unscaled bigint and a scale.
/** The number `unscaled / 10^scale`. */
export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

const MAX_DIGITS = 400;
const POWERS: bigint[] = [];

export function pow10(exponent: number): bigint {
  POWERS[exponent] ??= 10n ** BigInt(exponent);
  return POWERS[exponent];
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** Reads `-12.50` or `1.5e-3` exactly. The scale is never negative. */
export function parseDecimal(text: string): Decimal | null {
  const match = text.length > MAX_DIGITS ? null : /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/.exec(text);
  if (!match) return null;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  if (Math.abs(scale) > MAX_DIGITS) return null;
  const digits = BigInt(sign + whole + fraction);
  return scale < 0 ? { unscaled: digits * pow10(-scale), scale: 0 } : { unscaled: digits, scale };
}

export function formatDecimal(unscaled: bigint, scale: number): string {
  const digits = String(abs(unscaled)).padStart(scale + 1, '0');
  return (unscaled < 0n ? '-' : '') + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
}

/** Divides, rounding a half away from zero. */
export function divideHalfUp(dividend: bigint, divisor: bigint): bigint {
  const magnitude = (2n * abs(dividend) + abs(divisor)) / (2n * abs(divisor));
  return dividend < 0n !== divisor < 0n ? -magnitude : magnitude;
}

export function rescale(unscaled: bigint, from: number, to: number): bigint {
  return to >= from ? unscaled * pow10(to - from) : divideHalfUp(unscaled, pow10(from - to));
}

export function fitsPrecision(unscaled: bigint, precision: number): boolean {
  return abs(unscaled) < pow10(precision);
}

/** The double with the fewest digits that reads back as this float: 0.1 rather than 0.10000000149011612. */
export function shortestFloat(float: number): number {
  if (float === 0 || !Number.isFinite(float)) return float;
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(float.toPrecision(digits));
    if (Math.fround(candidate) === float) return candidate;
  }
  return Number(float.toPrecision(9));
}
