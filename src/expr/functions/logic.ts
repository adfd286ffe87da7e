// Comparisons and the functions that choose between values.

import { BOOLEAN, DOUBLE, isNested } from '../../schema/types.js';
import type { Value } from '../../schema/values.js';
import type { Comparison } from '../../sql/syntax.js';
import { cast } from '../cast.js';
import { commonType, comparisonType } from '../coerce.js';
import { caseWhen, comparison, nullSafeEquality } from '../conditions.js';
import type { Expr } from '../expr.js';
import { NULL_TYPE } from '../expr-types.js';
import { monotone } from '../monotonicity.js';
import { compareValues } from '../nested-values.js';
import { call, connective, firstNotNull, isNull, isTrue, literal, not } from '../nodes.js';
import { COMPARISON_RESULTS } from '../row-evaluator.js';
import { argument, type CallSite, defineFunction, type FunctionTable } from './define-function.js';

function coalesce({ name, args, session }: CallSite): Expr {
  const type = commonType(args, name);
  return firstNotNull(...args.map((arg) => cast(arg, type, session)));
}

/** `sign` is 1 for the greatest and -1 for the least. Nulls are passed over. */
function extreme(sign: 1 | -1) {
  return defineFunction([2, Infinity], ({ name, args, session }) => {
    const type = args.reduce((wide, arg) => comparisonType(wide, arg.type, name), NULL_TYPE);
    const values = args.map((arg) => cast(arg, type, session));
    const any = firstNotNull(...values);
    return call(
      type,
      // With another of the values in place of each null, the function is monotone in all of them.
      values.map((value) => (value.op === 'literal' && value.value !== null ? value : firstNotNull(value, any))),
      (...each: Value[]) => each.reduce((best, value) => (sign * compareValues(value, best) > 0 ? value : best)),
      isNested(type) ? undefined : monotone(...values.map(() => 1 as const)),
    );
  });
}

const comparisons = (Object.keys(COMPARISON_RESULTS) as Comparison[]).map(
  (operator) =>
    [operator, defineFunction(2, ({ args: [a, b], session }) => comparison(operator, a, b, session))] as const,
);

export const LOGIC: FunctionTable = {
  ...Object.fromEntries(comparisons),
  '<=>': defineFunction(2, ({ args: [a, b], session }) => nullSafeEquality(a, b, session)),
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
  greatest: extreme(1),
  least: extreme(-1),
  nvl: defineFunction(2, coalesce),
  ifnull: defineFunction(2, coalesce),
  nullif: defineFunction(2, ({ args: [a, b], session }) =>
    caseWhen([[comparison('=', a, b, session), literal(NULL_TYPE, null)]], a, session),
  ),
  if: defineFunction(3, ({ args: [test, yes, no], session }) => caseWhen([[test, yes]], no, session)),
};
