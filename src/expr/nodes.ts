// Making bound expressions. A node whose arguments are all constant becomes a constant.
import { ChronopartError, hasCode } from '../errors.js';
import { BOOLEAN } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import { grouped } from '../text.js';
import type { BoundsRule, CallTraits, Expr, ExprType, Implementation, Operation } from './expr.js';
import { decreasing } from './monotonicity.js';
import { evaluateConstant } from './row-evaluator.js';

export const MAX_NODES = 200_000;

export function literal(type: ExprType, value: Value): Expr {
  return { op: 'literal', value, type, args: [], size: 1 };
}

/** The value of a constant; undefined for anything else. */
export function constantOf(expr: Expr): Value | undefined {
  return expr.op === 'literal' ? expr.value : undefined;
}

export function node(operation: Operation, type: ExprType, args: readonly Expr[]): Expr {
  const size = args.reduce((sum, arg) => sum + arg.size, 1);
  if (size > MAX_NODES) {
    throw new ChronopartError('LIMIT_EXCEEDED', `An expression may have at most ${grouped(MAX_NODES)} operations.`);
  }
  const expr: Expr = { ...operation, type, args, size };
  if (operation.op === 'call' && args.some((arg) => constantOf(arg) === null)) return literal(type, null);
  if (operation.op === 'column' || args.some((arg) => arg.op !== 'literal')) return expr;
  try {
    return literal(type, evaluateConstant(expr));
  } catch (error) {
    // The error belongs to evaluation, which may never get here: CASE or COALESCE can pass over it.
    if (hasCode(error, 'OVERFLOW')) return expr;
    throw error;
  }
}

export function call(
  type: ExprType,
  args: readonly Expr[],
  run: Implementation,
  bounds?: BoundsRule,
  traits?: CallTraits,
): Expr {
  return node({ op: 'call', run, bounds, ...traits }, type, args);
}

export function connective(op: 'and' | 'or', args: readonly Expr[]): Expr {
  return args.length === 1 ? args[0] : node({ op }, BOOLEAN, args);
}

export function not(condition: Expr): Expr {
  return call(BOOLEAN, [condition], (value: boolean) => !value, decreasing, { isNot: true });
}

export function isNull(value: Expr): Expr {
  return node({ op: 'isnull' }, BOOLEAN, [value]);
}
