// Casts to numbers, as in Spark with ANSI off: integers wrap, doubles saturate, and what cannot be read is NULL.

import { type Decimal, fitsPrecision, formatDecimal, parseDecimal, pow10, rescale } from '../schema/decimal.js';
import type { DecimalType } from '../schema/types.js';
import type { Scalar } from '../schema/values.js';
import { fitsLong, MAX_LONG, MIN_LONG } from '../time/micros.js';
import { trimBlanks } from '../time/parse-text.js';
import { bitsOf, type ExprType, isWhole } from './expr-types.js';

export function saturate(value: bigint): bigint {
  return value > MAX_LONG ? MAX_LONG : value < MIN_LONG ? MIN_LONG : value;
}

export function doubleToLong(value: number): bigint {
  return Number.isNaN(value) ? 0n : saturate(BigInt(Math.trunc(Math.max(-1e19, Math.min(1e19, value)))));
}

export function toDecimal(value: Decimal | null, type: DecimalType): bigint | null {
  const unscaled = value && rescale(value.unscaled, value.scale, type.scale);
  return unscaled !== null && fitsPrecision(unscaled, type.precision) ? unscaled : null;
}

/** As a value of a whole number's type, without the bits that do not fit. */
export function wrapped(value: bigint, type: ExprType): number | bigint {
  const kept = BigInt.asIntN(bitsOf(type), value);
  return type.kind === 'int' ? Number(kept) : kept;
}

/** As a value of a whole number's type, or null if it does not fit. */
export function ifFitting(value: bigint, type: ExprType): number | bigint | null {
  return BigInt.asIntN(bitsOf(type), value) === value ? wrapped(value, type) : null;
}

function fromDouble(to: ExprType): (value: number) => Scalar | null {
  const spare = 32 - bitsOf(to);
  // A narrower type wraps what was first made to fit an INT.
  if (to.kind === 'int') return (value) => (Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value)) << spare) >> spare;
  if (to.kind === 'long') return doubleToLong;
  if (to.kind === 'decimal') return (value) => toDecimal(parseDecimal(String(value)), to);
  return to.kind === 'float' ? Math.fround : (value) => value;
}

function fromExact(scale: number, to: ExprType): (value: bigint) => Scalar | null {
  if (isWhole(to)) return (value) => wrapped(value / pow10(scale), to);
  if (to.kind === 'decimal') return (unscaled) => toDecimal({ unscaled, scale }, to);
  const round = to.kind === 'float' ? Math.fround : Number;
  return (value) => round(Number(scale === 0 ? value : formatDecimal(value, scale)));
}

/** Between two numeric types. A boolean counts as 0 or 1. */
export function numberCast(from: ExprType, to: ExprType): (value: never) => Scalar | null {
  if (from.kind === 'float' || from.kind === 'double') return fromDouble(to);
  const convert = fromExact(from.kind === 'decimal' ? from.scale : 0, to);
  return (value: bigint | number | boolean) => convert(BigInt(value));
}

function parseInteger(text: string): bigint | null {
  const match = /^([+-]?)(?=[\d.])0*([1-9]\d{0,18})?(?:\.\d*)?$/.exec(text);
  const value = match && BigInt(match[1] + (match[2] ?? '0'));
  return value !== null && fitsLong(value) ? value : null;
}

function parseDouble(text: string): number | null {
  if (/^([+-]?NaN|[nN][aA][nN])$/.test(text)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[df]?$/i.test(text) ? Number.parseFloat(text) : null;
}

export function parseNumber(input: string, to: ExprType): Scalar | null {
  const text = trimBlanks(input);
  if (to.kind === 'decimal') return toDecimal(parseDecimal(text), to);
  if (isWhole(to)) {
    const value = parseInteger(text);
    return value === null ? null : ifFitting(value, to);
  }
  const value = parseDouble(text);
  return value !== null && to.kind === 'float' ? Math.fround(value) : value;
}

/** To a whole number under the ANSI rules: the fraction is cut off, and a whole part that does not fit gives NULL. */
export function exactWholeCast(from: ExprType, to: ExprType): (value: number | bigint) => Scalar | null {
  const unit = pow10(from.kind === 'decimal' ? from.scale : 0);
  return (value) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return null;
    // Spark compares a double with the largest BIGINT as a double, so 2^63 itself passes.
    const whole = typeof value === 'bigint' ? value / unit : value === 2 ** 63 ? MAX_LONG : BigInt(Math.trunc(value));
    return ifFitting(whole, to);
  };
}
