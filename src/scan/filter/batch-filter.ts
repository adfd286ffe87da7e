// Evaluating a filter a column at a time. It finds the same rows as the row evaluator, which it calls for whatever has
// no quicker way. A condition on one column is tried once for each entry of that column's dictionary.

import { lastOf } from '../../arrays.js';
import { type Batch, bothValid, columnAt, type FlatColumn, type LeafColumn } from '../../columns/column.js';
import { addRows, allRows, countOnes, keepCommon, removeRows } from '../../columns/masks.js';
import { takeBytes } from '../../columns/take.js';
import { ChronopartError } from '../../errors.js';
import { batchEvaluator } from '../../expr/batch-evaluator.js';
import { columnsOf, type Expr } from '../../expr/expr.js';
import { COMPARISON_RESULTS, evaluateConstant } from '../../expr/row-evaluator.js';
import { type Field, isNested, type PrimitiveType } from '../../schema/types.js';
import type { Zone } from '../../time/zone.js';
import { ordersOf, UNORDERED } from './column-pairs.js';
import { comparisonTest } from './comparisons.js';
import { functionTest } from './functions.js';
import { likeTest } from './like-bytes.js';
import { connected, isNot, type RowTest, type ValueTest, withNotMovedDown } from './row-test.js';

/** Gives the mask of the rows that match. With `candidates`, no other row is in it, or can cause an error. */
export type BatchFilter = (batch: Batch, candidates?: Uint8Array | null) => Uint8Array;

class FilterCompiler {
  readonly #fields: readonly Field[];
  readonly #zone: Zone | undefined;

  constructor(fields: readonly Field[], zone: Zone | undefined) {
    this.#fields = fields;
    this.#zone = zone;
  }

  compile(condition: Expr): RowTest<Batch> {
    const expr = withNotMovedDown(condition);
    const paths = columnsOf(expr);
    if (paths.length === 1 && !isNested(lastOf(paths[0]).type)) return this.#onOneColumn(expr, paths[0]);
    if (expr.op === 'and' || expr.op === 'or')
      return connected(
        expr.op,
        expr.args.map((arg) => this.compile(arg)),
      );
    const comparison = isNot(expr) ? expr.args[0] : expr;
    const isPair = comparison.op === 'compare' && comparison.args.every((arg) => arg.op === 'column');
    return isPair ? this.#onPair(expr, comparison) : this.rowByRow(expr);
  }

  rowByRow(expr: Expr): RowTest<Batch> {
    return (batch, candidates) => {
      const [evaluate, mask] = [batchEvaluator(expr, batch, this.#fields), new Uint8Array(batch.length)];
      for (let row = 0; row < batch.length; row++)
        if (!candidates || candidates[row] === 1) mask[row] = +(evaluate(row) === true);
      return mask;
    };
  }

  #onOneColumn(expr: Expr, path: readonly Field[]): RowTest<Batch> {
    const test = this.#onValues(expr, lastOf(path).type as PrimitiveType);
    // The batches of one column chunk share their dictionary.
    let known: { readonly entries: FlatColumn; readonly mask: Uint8Array } | undefined;
    return (batch, candidates) => {
      const column = columnAt(batch, this.#fields, path) as LeafColumn;
      const { valid, length } = column;
      if (column.layout === 'dictionary' && known?.entries !== column.entries)
        known = { entries: column.entries, mask: test(column.entries, null) };
      const mask =
        column.layout === 'dictionary'
          ? takeBytes(known?.mask as Uint8Array, column.codes)
          : test(column, bothValid(valid, candidates));
      if (!valid) return mask;
      // With no column to read, the evaluator takes this one for null.
      return evaluateConstant(expr) === true
        ? addRows(mask, removeRows(allRows(length), valid))
        : keepCommon(mask, valid);
    };
  }

  #onValues(condition: Expr, type: PrimitiveType): ValueTest {
    const expr = withNotMovedDown(condition);
    if (columnsOf(expr).length === 0)
      return ({ length }) => new Uint8Array(length).fill(Number(evaluateConstant(expr) === true));
    const inner = isNot(expr) ? expr.args[0] : expr;
    const pattern = inner.op === 'call' && inner.args[0]?.op === 'column' ? inner.likePattern : undefined;
    const quick = pattern ? likeTest(pattern, inner !== expr) : comparisonTest(expr, type);
    if (quick) return quick;
    if (expr.op === 'and' || expr.op === 'or')
      return connected(
        expr.op,
        expr.args.map((arg) => this.#onValues(arg, type)),
      );
    return functionTest(expr, type, this.#zone);
  }

  #onPair(expr: Expr, comparison: Expr & { op: 'compare' }): RowTest<Batch> {
    const paths = comparison.args.map((arg) => columnsOf(arg)[0]);
    const types = paths.map((path) => lastOf(path).type);
    const rest = this.rowByRow(expr);
    if (types.some(isNested)) return rest;
    const holds = Uint8Array.from(
      [...COMPARISON_RESULTS[comparison.operator].map((each) => each !== isNot(expr)), false],
      Number,
    );
    const isUnordered = holds.map((_, order) => Number(order === UNORDERED));
    return (batch) => {
      const [left, right] = paths.map((path) => columnAt(batch, this.#fields, path) as LeafColumn);
      const [orders, valid] = [ordersOf(left, right, types as PrimitiveType[]), bothValid(left.valid, right.valid)];
      const mask = takeBytes(holds, orders);
      const unordered = takeBytes(isUnordered, orders);
      if (countOnes(unordered) > 0) addRows(mask, rest(batch, unordered));
      return valid ? keepCommon(mask, valid) : mask;
    };
  }
}

/**
 * For batches with a column for each of `fields`. With a `zone`, the range evaluator decides whole ranges of values.
 * Without one, every answer rests on the values themselves, as it must where rows are to be removed.
 */
export function compileBatchFilter(expr: Expr, fields: readonly Field[], zone: Zone | undefined): BatchFilter {
  const compiler = new FilterCompiler(fields, zone);
  const test = compiler.compile(expr);
  return (batch, candidates = null) => {
    try {
      const mask = test(batch, candidates);
      return candidates ? keepCommon(mask, candidates) : mask;
    } catch (error) {
      if (!(error instanceof ChronopartError)) throw error;
      // The value may be in no row, or in one that another condition rules out. The row evaluator has the last word.
      return compiler.rowByRow(expr)(batch, candidates);
    }
  };
}
