// Evaluating an expression that reads no column, for users.

import { formatDecimal } from '../schema/decimal.js';
import { isNested } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import { parseExpression } from '../sql/expression-parser.js';
import { bind, type ParameterValues } from './bind.js';
import { type ExprType, exprTypeSql } from './expr-types.js';
import { mapMembers } from './nested-values.js';
import { print } from './print.js';
import { evaluateConstant } from './row-evaluator.js';
import { sessionOf, type TimeOptions } from './session.js';

/** The session and the parameters under which `evaluate()` works. */
export interface EvaluateOptions extends TimeOptions {
  readonly params?: ParameterValues;
}

/** The result of `evaluate()`. */
export interface Evaluation {
  /** The result as Spark prints it; null for NULL. */
  readonly text: string | null;
  /** The SQL type, such as `DATE` or `DECIMAL(8,6)`. */
  readonly type: string;
  /** A date is days since 1970, a timestamp microseconds as a bigint, and a decimal its digits as a string. */
  readonly value: Value;
}

/**
 * Evaluates a Spark SQL expression that reads no column. The session zone is UTC unless one is given.
 *
 * @throws `SYNTAX_ERROR` if the text does not parse, and `INVALID_EXPRESSION` for an unknown function or a wrong type.
 * @example
 * evaluate("trunc('2019-08-04', 'week')").text; // '2019-07-29'
 */
export function evaluate(expression: string, options: EvaluateOptions = {}): Evaluation {
  const session = sessionOf(options, false);
  const expr = bind(parseExpression(expression), { source: expression, session, fields: [], params: options.params });
  const value = evaluateConstant(expr);
  const text = value === null ? null : print(value, expr.type, session.zone);
  return { text, type: exprTypeSql(expr.type), value: publicValue(value, expr.type) };
}

export function publicValue(value: Value, type: ExprType): Value {
  if (value === null) return null;
  if (isNested(type))
    return mapMembers(
      value,
      type,
      type.fields.map((field) => (member) => publicValue(member, field.type)),
    );
  return type.kind === 'decimal' ? formatDecimal(value as bigint, type.scale) : value;
}
