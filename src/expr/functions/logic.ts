// Comparisons and the functions that choose between values.
import { BOOLEAN, DOUBLE } from '../../schema/types.js';
import type { Comparison } from '../../sql/syntax.js';
import { cast } from '../cast.js';
import { commonType } from '../coerce.js';
import { caseWhen, comparison } from '../conditions.js';
import { type Expr, NULL_TYPE } from '../expr.js';
import { connective, isNull, literal, node, not } from '../nodes.js';
import { COMPARISON_RESULTS } from '../row-evaluator.js';
import { argument, type CallSite, defineFunction, type FunctionTable } from './define-function.js';

/** True where the condition is, and false where it is false or NULL. */
export function isTrue(condition: Expr): Expr {
  return node({ op: 'coalesce' }, BOOLEAN, [condition, literal(BOOLEAN, false)]);
}

function coalesce({ name, args, session }: CallSite): Expr {
  const type = commonType(args, name);
  return node(
    { op: 'coalesce' },
    type,
    args.map((arg) => cast(arg, type, session)),
  );
}

const comparisons = (Object.keys(COMPARISON_RESULTS) as Comparison[]).map(
  (operator) =>
    [operator, defineFunction(2, ({ args: [a, b], session }) => comparison(operator, a, b, session))] as const,
);

export const LOGIC: FunctionTable = {
  ...Object.fromEntries(comparisons),
  '<=>': defineFunction(2, ({ args: [a, b], session }) =>
    connective('or', [isTrue(comparison('=', a, b, session)), connective('and', [isNull(a), isNull(b)])]),
  ),
  between: defineFunction(3, ({ args: [value, low, high], session }) =>
    connective('and', [comparison('>=', value, low, session), comparison('<=', value, high, session)]),
  ),
  not: defineFunction(1, (site) => not(argument(site, 0, BOOLEAN))),
  isnull: defineFunction(1, ({ args }) => isNull(args[0])),
  isnotnull: defineFunction(1, ({ args }) => not(isNull(args[0]))),
  isnan: defineFunction(1, (site) =>
    isTrue(comparison('=', argument(site, 0, DOUBLE), literal(DOUBLE, Number.NaN), site.session)),
  ),
  coalesce: defineFunction([1, Infinity], coalesce),
  nvl: defineFunction(2, coalesce),
  ifnull: defineFunction(2, coalesce),
  nullif: defineFunction(2, ({ args: [a, b], session }) =>
    caseWhen([[comparison('=', a, b, session), literal(NULL_TYPE, null)]], a, session),
  ),
  if: defineFunction(3, ({ args: [test, yes, no], session }) => caseWhen([[test, yes]], no, session)),
};
