// Calling SQL's date functions with JavaScript values.

import { dayNumberOf } from '../convert/from-js.js';
import { showValue } from '../convert/js-values.js';
import { ChronopartError } from '../errors.js';
import type { Expr, Session } from '../expr/expr.js';
import { intervalLiteral, parameterLiteral } from '../expr/literals.js';
import { literal } from '../expr/nodes.js';
import { evaluateConstant } from '../expr/row-evaluator.js';
import { instantOf, sessionOf, type TimeOptions } from '../expr/session.js';
import { DATE, STRING, TIMESTAMP } from '../schema/types.js';
import type { Value } from '../schema/values.js';

/**
 * A date or a timestamp: text in Spark's grammar, a `Date`, a date as days since 1970 (a number), or a timestamp as
 * microseconds since 1970 (a bigint). Results take the last two forms, so calls can be nested.
 */
export type DateInput = string | Date | number | bigint;

/** A value, or null or undefined for SQL's NULL. */
export type Nullable<T> = T | null | undefined;

export function dateArgument(input: Nullable<DateInput>, session: Session): Expr {
  if (typeof input === 'number') return literal(DATE, dayNumberOf(input));
  if (typeof input === 'object' && input !== null && 'toArray' in input)
    throw new ChronopartError(
      'INVALID_ARGUMENT',
      "Give one date or time here. Only trunc, dateTrunc and the transforms take an Arrow vector, and not those of 'chronopart/time'.",
    );
  return typeof input === 'bigint'
    ? literal(TIMESTAMP, instantOf(input, session.zone, 'A bigint'))
    : parameterLiteral(input ?? null);
}

/** The name of a unit or a field. */
export function unitArgument(input: unknown): Expr {
  if (typeof input === 'string' || input === null || input === undefined) return literal(STRING, input ?? null);
  throw new ChronopartError(
    'INVALID_ARGUMENT',
    `A unit is text, such as 'month', but ${showValue(input)} is in its place.`,
  );
}

/** `apply` binds the call. It is passed in, so that a bundle need not hold the whole function table. */
export function callFunction(options: TimeOptions, apply: (session: Session) => Expr): Value {
  checkZoneOption(options);
  return evaluateConstant(apply(sessionOf(options, false)));
}

/** Turns one JavaScript argument into a SQL constant. */
export type ArgumentKind = (input: never, session: Session) => Expr;

/** A number, text or a boolean. */
export function valueArgument(input: unknown): Expr {
  const isSmall = typeof input === 'bigint' && Number.isSafeInteger(Number(input));
  return parameterLiteral(isSmall ? Number(input) : (input ?? null));
}

/** An interval as text, such as `'1 month'`. */
export function intervalArgument(input: unknown): Expr {
  return typeof input === 'string' ? intervalLiteral(input) : parameterLiteral(input ?? null);
}

export function isOptions(input: unknown): input is TimeOptions {
  return typeof input === 'object' && input !== null && Object.getPrototypeOf(input) === Object.prototype;
}

/** A zone that was given in the wrong way would leave the result in UTC without a word. */
export function checkZoneOption(options: unknown): void {
  const isMisspelt =
    isOptions(options) &&
    options.timeZone === undefined &&
    Object.keys(options).some((key) => /^(timezone|time_zone|tz)$/.test(key));
  if (typeof options === 'string' || isMisspelt)
    throw new ChronopartError('INVALID_ARGUMENT', "Give a zone in the last argument as { timeZone: 'Asia/Tokyo' }.");
}
