// Arithmetic on numbers, as in Spark with ANSI off: integers wrap, and dividing by zero or overflowing a decimal is NULL.

import { divideHalfUp, pow10, rescale } from '../../schema/decimal.js';
import { type DecimalType, DOUBLE, decimal, isFloating, isNumeric, LONG, MAX_PRECISION } from '../../schema/types.js';
import { compare, type Scalar } from '../../schema/values.js';
import { cast } from '../cast.js';
import { toDecimal, wrapped } from '../cast-numbers.js';
import { decimalTypeOf, mismatch, widerType } from '../coerce.js';
import type { Bounds, BoundsRule, Expr } from '../expr.js';
import { bitsOf, type ExprType, isWhole } from '../expr-types.js';
import { boundsWhere, decreasing, increasing } from '../monotonicity.js';
import { call, constantOf } from '../nodes.js';
import { type CallSite, defineFunction, type FunctionTable } from './define-function.js';

export type Operator = '+' | '-' | '*' | '/' | '%' | 'div' | 'pmod';

const DIVIDING = ['/', '%', 'div', 'pmod'];

function exactly(operator: Operator, a: bigint, b: bigint, bits = 256): bigint {
  if (operator === '+' || operator === '-') return operator === '+' ? a + b : a - b;
  if (operator === '*') return a * b;
  if (operator === 'pmod' && a % b < 0n) return BigInt.asIntN(bits, (a % b) + b) % b;
  return operator === '%' || operator === 'pmod' ? a % b : a / b;
}

function inDoubles(operator: Operator, a: number, b: number, round: (value: number) => number): number {
  if (operator === '+' || operator === '-') return operator === '+' ? a + b : a - b;
  if (operator === '*' || operator === '/') return operator === '*' ? a * b : a / b;
  return operator === 'pmod' && a % b < 0 ? round((a % b) + b) % b : a % b;
}

/** The least and the greatest result at the corners, which bound all of these operators where nothing wraps. */
export function atCorners(
  low: readonly Scalar[],
  high: readonly Scalar[],
  run: Parameters<BoundsRule>[2],
): Bounds | undefined {
  const results = [run(low), run(high), run([low[0], high[1]]), run([high[0], low[1]])];
  if (
    [...low, ...high, ...results].some(
      (value) => value === null || (typeof value === 'number' && !Number.isFinite(value)),
    )
  )
    return undefined;
  // -0 comes before 0, so that a range which has both is not taken for one value.
  const isMinusZero = (value: Scalar) => Number(Object.is(value, -0));
  const sorted = (results as Scalar[]).sort((a, b) => compare(a, b) || isMinusZero(b) - isMinusZero(a));
  return [sorted[0], sorted[3]];
}

export function excludesZero(low: Scalar, high: Scalar): boolean {
  return (low as number) > 0 || (high as number) < 0;
}

/** A remainder rises from one multiple of a constant divisor to the next. */
function remainderBounds(operator: Operator, areWhole: boolean): BoundsRule {
  return (low, high, run) => {
    // Numbers and bigints alike.
    const [from, to, given] = [low[0], high[0], low[1]] as number[];
    const divisor = operator === '%' && given < 0 ? -given : given;
    if (low[1] !== high[1] || !(divisor > 0) || !areFinite(from, to) || !areFinite(divisor, divisor)) return undefined;
    const [zero, one] = (typeof divisor === 'bigint' ? [0n, 1n] : [0, 1]) as number[];
    const most = areWhole ? divisor - one : divisor;
    const inOneCycle = to - from < divisor && (from >= 0 || to < 0) && increasing(low, high, run);
    return inOneCycle || [operator === 'pmod' || from >= 0 ? zero : zero - most, most];
  };
}

function boundsFor(operator: Operator, bits?: number): BoundsRule {
  return (low, high, run) => {
    if (DIVIDING.includes(operator) && !excludesZero(low[1], high[1])) return undefined;
    if (operator === '%' || operator === 'pmod') return remainderBounds(operator, bits !== undefined)(low, high, run);
    const wraps = (a: Scalar, b: Scalar) => {
      const result = exactly(operator, BigInt(a as number), BigInt(b as number));
      return BigInt.asIntN(bits as number, result) !== result;
    };
    return bits && [low[0], high[0]].some((a) => wraps(a, low[1]) || wraps(a, high[1]))
      ? undefined
      : atCorners(low, high, run);
  };
}

/** Spark's type for a decimal result. Past 38 digits it gives up digits after the point, down to six. */
function decimalResult(operator: Operator, a: DecimalType, b: DecimalType): DecimalType {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  let scale = Math.max(a.scale, b.scale);
  let whole = operator === '+' || operator === '-' ? Math.max(wholeA, wholeB) + 1 : Math.min(wholeA, wholeB);
  if (operator === '*') [whole, scale] = [wholeA + wholeB + 1, a.scale + b.scale];
  if (operator === '/') [whole, scale] = [wholeA + b.scale, Math.max(6, a.scale + b.precision + 1)];
  if (whole + scale <= MAX_PRECISION) return decimal(whole + scale, scale);
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - whole, Math.min(scale, 6)));
}

function decimalOperation(operator: Operator, { args, session }: CallSite): Expr {
  const [a, b] = args.map((arg) => decimalTypeOf(arg.type, constantOf(arg)));
  const type = decimalResult(operator, a, b);
  const shared = Math.max(a.scale, b.scale);
  const isRemainder = operator === '%' || operator === 'pmod';
  const run = (x: bigint, y: bigint) => {
    if (y === 0n && DIVIDING.includes(operator)) return null;
    if (operator === '*') return toDecimal({ unscaled: x * y, scale: a.scale + b.scale }, type);
    const [left, right] = [rescale(x, a.scale, shared), rescale(y, b.scale, shared)];
    if (operator === 'div') return BigInt.asIntN(64, left / right);
    if (operator === '/')
      return toDecimal({ unscaled: divideHalfUp(left * pow10(type.scale), right), scale: type.scale }, type);
    return toDecimal({ unscaled: exactly(operator, left, right), scale: shared }, type);
  };
  const operands = [cast(args[0], a, session), cast(args[1], b, session)];
  if (operator === 'div') return call(LONG, operands, run);
  // pmod adds the divisor to a negative remainder, and the sum may be too wide for the result's type, which gives NULL.
  const mayOverflow = (low: bigint) => operator === 'pmod' && low < 0n && b.precision > a.precision;
  const bounds =
    isRemainder && a.scale !== b.scale
      ? undefined
      : boundsWhere((low: bigint) => !mayOverflow(low), boundsFor(operator));
  return call(type, operands, run, bounds);
}

/** Strings count as doubles. */
export function numericType(site: CallSite): ExprType {
  const types = site.args.map(({ type }) => (type.kind === 'string' ? DOUBLE : type));
  const type = types.reduce<ExprType | undefined>((wide, each) => wide && widerType(wide, each), { kind: 'null' });
  if (type && (isNumeric(type) || type.kind === 'null')) return type.kind === 'null' ? DOUBLE : type;
  throw mismatch(
    /^\w/.test(site.name) ? site.name : `The operator ${site.name}`,
    site.args.map((arg) => arg.type),
  );
}

export function numberOperation(operator: Operator, site: CallSite): Expr {
  const wide = numericType(site);
  if (wide.kind === 'decimal') return decimalOperation(operator, site);
  if (operator === 'div' && isFloating(wide))
    throw mismatch(
      'DIV',
      site.args.map((arg) => arg.type),
    );
  const type = operator === '/' ? DOUBLE : operator === 'div' ? LONG : wide;
  const operands = site.args.map((arg) => cast(arg, type, site.session));
  const divides = DIVIDING.includes(operator);
  if (isFloating(type)) {
    const round = type.kind === 'float' ? Math.fround : Number;
    return call(
      type,
      operands,
      (a: number, b: number) => (divides && b === 0 ? null : round(inDoubles(operator, a, b, round))),
      boundsFor(operator),
    );
  }
  const bits = bitsOf(type);
  // Java works on narrow types as INT.
  const run = (a: number | bigint, b: number | bigint) =>
    divides && BigInt(b) === 0n ? null : wrapped(exactly(operator, BigInt(a), BigInt(b), Math.max(32, bits)), type);
  return call(type, operands, run, boundsFor(operator, bits));
}

export const areFinite = (low: Scalar, high: Scalar) =>
  typeof low !== 'number' || (Number.isFinite(low) && Number.isFinite(high));

function negator(type: ExprType): (value: number | bigint) => number | bigint {
  return isWhole(type) ? (value) => wrapped(-BigInt(value), type) : (value) => -value;
}

/** The lowest integer is its own negation, so a range that starts there says nothing. */
function unaryBounds(type: ExprType, bounds: BoundsRule): BoundsRule {
  return boundsWhere(
    (low: number | bigint, high: Scalar) => areFinite(low, high) && (low >= 0 || negator(type)(low) !== low),
    bounds,
  );
}

export function negateNumber(site: CallSite): Expr {
  const type = numericType(site);
  return call(type, [cast(site.args[0], type, site.session)], negator(type), unaryBounds(type, decreasing));
}

export const absoluteBounds: BoundsRule = (low, high, run) => {
  const [a, b] = [run(low), run(high)].sort((x, y) => compare(x as Scalar, y as Scalar)) as Scalar[];
  return [excludesZero(low[0], high[0]) ? a : typeof a === 'number' ? 0 : 0n, b];
};

export function absoluteNumber(site: CallSite): Expr {
  const type = numericType(site);
  const run = (value: number | bigint) => (value < 0 || Object.is(value, -0) ? negator(type)(value) : value);
  return call(type, [cast(site.args[0], type, site.session)], run, unaryBounds(type, absoluteBounds));
}

const operation = (operator: Operator) => defineFunction(2, (site) => numberOperation(operator, site));

export const NUMBERS: FunctionTable = {
  '%': operation('%'),
  mod: operation('%'),
  pmod: operation('pmod'),
  div: operation('div'),
};
