// Evaluating an expression on the rows of a batch.

import { lastOf } from '../arrays.js';
import { type Batch, columnAt } from '../columns/column.js';
import { type ValueReader, valueReader } from '../columns/value-reader.js';
import type { Field } from '../schema/types.js';
import type { Expr } from './expr.js';
import { compileRowEvaluator } from './row-evaluator.js';

/** Evaluates over a batch that has one column for each of `fields`. */
export function batchEvaluator(expr: Expr, batch: Batch, fields: readonly Field[]): ValueReader {
  return compileRowEvaluator(expr, (path) => valueReader(columnAt(batch, fields, path), lastOf(path).type));
}
