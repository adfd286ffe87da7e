// Implicit casts: the types that Spark gives to function arguments and to the two sides of a comparison.

import { abs } from '../schema/decimal.js';
import {
  type DecimalType,
  DOUBLE,
  decimal,
  isFloating,
  isNested,
  isNumeric,
  isTemporal,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../schema/types.js';
import { intervalType } from '../time/interval.js';
import { cast } from './cast.js';
import { type Expr, invalidExpression, type Session } from './expr.js';
import {
  bitsOf,
  type ExprType,
  exprTypeSql,
  isBytes,
  isInterval,
  isWhole,
  NULL_TYPE,
  sameType,
  withMembers,
} from './expr-types.js';
import { isOrderable } from './nested-values.js';

function convertsImplicitly(from: ExprType, to: ExprType): boolean {
  if (from.kind === to.kind || from.kind === 'null' || (isBytes(from) && isBytes(to))) return true;
  if (to.kind === 'string') return !isNested(from);
  if (from.kind === 'string') return isNumeric(to) || isTemporal(to);
  return (isNumeric(from) && isNumeric(to)) || (isTemporal(from) && isTemporal(to));
}

/** `role` says what the value is for, as in "Argument 1 of year". */
export function coerce(value: Expr, to: ExprType, session: Session, role: string): Expr {
  if (convertsImplicitly(value.type, to)) return cast(value, to, session);
  throw invalidExpression(`${role} must be ${exprTypeSql(to)}, but is ${exprTypeSql(value.type)}.`);
}

const WHOLE_DIGITS: Readonly<Record<number, number>> = { 8: 3, 16: 5, 32: 10, 64: 20 };

/** The decimal type that an exact number counts as. An integer constant counts only its own digits. */
export function decimalTypeOf(type: ExprType, constant?: unknown): DecimalType {
  if (type.kind === 'decimal') return type;
  if ((typeof constant === 'number' || typeof constant === 'bigint') && bitsOf(type) > 8)
    return decimal(String(abs(BigInt(constant))).length, 0);
  return decimal(WHOLE_DIGITS[bitsOf(type)], 0);
}

function widerNumber(a: ExprType, b: ExprType): ExprType {
  if (isWhole(a) && isWhole(b)) return bitsOf(a) > bitsOf(b) ? a : b;
  if (a.kind !== 'decimal' && b.kind !== 'decimal') {
    const order = ['int', 'long', 'float', 'double'];
    return order.indexOf(a.kind) > order.indexOf(b.kind) ? a : b;
  }
  if (isFloating(a) || isFloating(b)) return DOUBLE;
  const [x, y] = [decimalTypeOf(a), decimalTypeOf(b)];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return decimal(whole + scale, scale);
}

type Widening = (a: ExprType, b: ExprType) => ExprType | undefined;

/** For two nested types of one shape, that shape with each member widened. */
function widerMembers(a: ExprType, b: ExprType, widen: Widening): ExprType | undefined {
  if (!isNested(a) || !isNested(b) || a.kind !== b.kind || a.fields.length !== b.fields.length) return undefined;
  const members = a.fields.map((field, i) => widen(field.type, b.fields[i].type));
  return members.every((member) => member !== undefined) ? withMembers(a, members) : undefined;
}

/** The type that holds both, leaving strings aside. */
export function widerType(a: ExprType, b: ExprType): ExprType | undefined {
  if (a.kind === 'null' || sameType(a, b)) return b;
  if (b.kind === 'null') return a;
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b);
  if (isTemporal(a) && isTemporal(b))
    return a.kind === 'timestamptz' || b.kind === 'timestamptz' ? TIMESTAMP : TIMESTAMP_NTZ;
  if (isInterval(a) && isInterval(b)) return intervalType(a.from, a.to, b.from, b.to) ?? undefined;
  return isBytes(a) && isBytes(b) ? a : widerMembers(a, b, widerType);
}

export function mismatch(what: string, types: readonly ExprType[]): Error {
  return invalidExpression(`${what} cannot take ${[...new Set(types.map(exprTypeSql))].join(' and ')}.`);
}

/** In a comparison, a string takes the other side's type. */
export function comparisonType(a: ExprType, b: ExprType, what: string): ExprType {
  const widen: Widening = (x, y) => {
    const other = x.kind === 'string' ? y : y.kind === 'string' ? x : undefined;
    if (other && isNested(other)) return undefined;
    return widerType(x, y) ?? widerMembers(x, y, widen) ?? (other?.kind === 'decimal' ? DOUBLE : other);
  };
  const type = widen(a, b);
  if (!type || !isOrderable(type)) throw mismatch(what, [a, b]);
  return type;
}

const widerOrText: Widening = (a, b) => {
  const isText = [a, b].some(({ kind }) => kind === 'string') && [a, b].every(becomesText);
  return isText ? STRING : (widerType(a, b) ?? widerMembers(a, b, widerOrText));
};

function becomesText(type: ExprType): boolean {
  return !isNested(type) && type.kind !== 'boolean' && type.kind !== 'binary' && type.kind !== 'calendar';
}

/** Among the results of COALESCE or CASE, and in an IN list, one string makes them all strings. */
export function commonType(values: readonly Expr[], what: string): ExprType {
  const types = values.map((value) => value.type);
  const hasText = types.some(({ kind }) => kind === 'string');
  if (hasText && types.every(becomesText)) return STRING;
  return types.reduce((wide, type) => {
    const wider = widerOrText(wide, type);
    if (!wider) throw mismatch(what, [wide, type]);
    return wider;
  }, NULL_TYPE);
}
