// Calling SQL's date functions with JavaScript values.

import { dayNumberOf } from '../convert/from-js.js';
import type { Expr, Session } from '../expr/expr.js';
import { applyFunction } from '../expr/functions/function-table.js';
import { parameterLiteral } from '../expr/literals.js';
import { literal } from '../expr/nodes.js';
import { evaluateConstant } from '../expr/row-evaluator.js';
import type { TimeOptions } from '../expr/session.js';
import { instantOf, sessionOf } from '../expr/session.js';
import { DATE, TIMESTAMP } from '../schema/types.js';
import type { Value } from '../schema/values.js';

/**
 * A date or a timestamp: text in Spark's grammar, a `Date`, a date as days since 1970 (a number), or a timestamp as
 * microseconds since 1970 (a bigint). Results take the last two forms, so calls can be nested.
 */
export type DateInput = string | Date | number | bigint;

export type Nullable<T> = T | null | undefined;

export function dateArgument(input: Nullable<DateInput>, session: Session): Expr {
  if (typeof input === 'number') return literal(DATE, dayNumberOf(input));
  return typeof input === 'bigint'
    ? literal(TIMESTAMP, instantOf(input, session.zone, 'A bigint'))
    : parameterLiteral(input ?? null);
}

export function callFunction(name: string, options: TimeOptions, args: (session: Session) => Expr[]): Value {
  const session = sessionOf(options, false);
  return evaluateConstant(applyFunction(name, args(session), session));
}
