// Making bound expressions. A node whose arguments are all constant becomes a constant.
import { lastOf } from '../arrays.js';
import { ChronopartError, hasCode } from '../errors.js';
import { BOOLEAN, type Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import { grouped } from '../text.js';
import type { BoundsRule, CallTraits, Expr, Implementation, Operation } from './expr.js';
import type { ExprType } from './expr-types.js';
import { decreasing } from './monotonicity.js';
import { compileRowEvaluator, evaluateConstant } from './row-evaluator.js';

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
  if (operation.op === 'call' && !operation.takesNulls && args.some((arg) => constantOf(arg) === null))
    return literal(type, null);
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

/** The first of the values that is not null. They all have the same type. */
export function firstNotNull(...values: readonly Expr[]): Expr {
  return node({ op: 'coalesce' }, values[0].type, values);
}

/** True where the condition is, and false where it is false or NULL. */
export function isTrue(condition: Expr): Expr {
  return firstNotNull(condition, literal(BOOLEAN, false));
}

/** What `build` makes of an argument, as a function of one value. It is how a cast reaches the elements of an array. */
export function functionOf(type: ExprType, build: (argument: Expr) => Expr): (value: Value) => Value {
  let current: Value = null;
  const read = compileRowEvaluator(build(node({ op: 'column', path: [] }, type, [])), () => () => current);
  return (value) => {
    current = value;
    return read(0);
  };
}

/** What `build` makes of the argument, with NULL in place of its errors. Those of the argument itself remain errors. */
export function nullOnError(type: ExprType, argument: Expr, build: (argument: Expr) => Expr): Expr {
  const caught = (run: () => Value) => {
    try {
      return run();
    } catch (error) {
      if (error instanceof ChronopartError) return null;
      throw error;
    }
  };
  const guarded = (expr: Expr): Expr => {
    if (expr === argument || expr.op !== 'call') return expr;
    return node(
      { ...expr, run: (...values: never[]) => caught(() => expr.run(...values)) },
      expr.type,
      expr.args.map(guarded),
    );
  };
  if (argument.op !== 'literal') return guarded(build(argument));
  // A type that `build` refuses is an error whatever the value.
  functionOf(argument.type, build);
  return literal(
    type,
    caught(() => evaluateConstant(build(argument))),
  );
}

export function columnExpr(path: readonly Field[]): Expr {
  return node({ op: 'column', path }, lastOf(path).type, []);
}
