// What the parts of a batch filter have in common. Each finds the rows for which a condition is true. A filter keeps no
// others, so FALSE and NULL need not be told apart, as long as every NOT is first moved below AND and OR.

import { lastOf } from '../../arrays.js';
import type { FlatColumn } from '../../columns/column.js';
import { addRows, allRows, keepCommon, removeRows } from '../../columns/masks.js';
import { valueReader } from '../../columns/value-reader.js';
import { columnsOf, type Expr } from '../../expr/expr.js';
import { not } from '../../expr/nodes.js';
import { compileRowEvaluator } from '../../expr/row-evaluator.js';

/** Gives a new mask. It need only be right for the `candidates`, which are all rows if they are null. */
export type RowTest<Rows> = (rows: Rows, candidates: Uint8Array | null) => Uint8Array;

/** A test of one column's values. No candidate is null. */
export type ValueTest = RowTest<FlatColumn>;

export const isNot = (expr: Expr) => expr.op === 'call' && expr.isNot === true;

/** The same condition, with no NOT on top of an AND, an OR or another NOT. */
export function withNotMovedDown(expr: Expr): Expr {
  const [inner] = expr.args;
  if (!isNot(expr)) return expr;
  if (isNot(inner)) return withNotMovedDown(inner.args[0]);
  if (inner.op !== 'and' && inner.op !== 'or') return expr;
  return { ...inner, op: inner.op === 'and' ? 'or' : 'and', args: inner.args.map(not) };
}

/** Each test is given only the rows that the earlier ones have left open. */
export function connected<Rows extends { readonly length: number }>(
  op: 'and' | 'or',
  [first, ...rest]: readonly RowTest<Rows>[],
): RowTest<Rows> {
  return (rows, candidates) => {
    const mask = first(rows, candidates);
    if (candidates) keepCommon(mask, candidates);
    for (const test of rest) {
      const open = op === 'and' ? mask : removeRows(candidates?.slice() ?? allRows(rows.length), mask);
      if (!open.includes(1)) break;
      if (op === 'and') keepCommon(mask, test(rows, open));
      else addRows(mask, keepCommon(test(rows, open), open));
    }
    return mask;
  };
}

/** Says of one row of the values whether a condition on their column is true, by the row evaluator. */
export function valueChecker(expr: Expr): (values: FlatColumn) => (row: number) => boolean {
  const { type } = lastOf(columnsOf(expr)[0]);
  let read: ReturnType<typeof valueReader>;
  const evaluate = compileRowEvaluator(expr, () => (row) => read(row));
  return (values) => {
    read = valueReader(values, type);
    return (row) => evaluate(row) === true;
  };
}
