// The proof that every row of a file matches a filter, which lets a delete or an overwrite drop the file unread. A
// mistake here destroys rows, so it does not rest on the range evaluator and its many functions. The rules are only:
// comparisons with a constant, IN and null checks, joined by AND, OR and NOT, on a top-level column or on a time
// truncation of one, where the column's metrics are complete.

import { hasCode } from '../errors.js';
import type { Bounds, Expr } from '../expr/expr.js';
import { COMPARISON_RESULTS, lowerBound } from '../expr/row-evaluator.js';
import type { DataFile } from '../iceberg/data-file.js';
import { compare, type Scalar } from '../schema/values.js';
import { splitAtClockChanges } from '../time/zone.js';
import { type CompleteMetrics, completeMetricsOf } from './file-metrics.js';

/** Bounds on a truncation of the values from `min` to `max`. Its other arguments, such as the unit, are constants. */
function truncatedRange(expr: Expr & { op: 'call' }, constants: readonly Scalar[], [min, max]: Bounds) {
  const { truncatesIn: zone, bounds } = expr;
  const isInstant = zone && expr.args[0].type.kind === 'timestamptz';
  const pieces = (isInstant && splitAtClockChanges(zone, min as bigint, max as bigint)) || [[min, max]];
  const run = (args: readonly Scalar[]) => expr.run(...(args as never[]));
  try {
    const limits = pieces.map(([low, high]) => bounds?.([low, ...constants], [high, ...constants], run));
    if (limits.includes(undefined)) return undefined;
    const sorted = (limits as Bounds[]).flat().sort(compare);
    return [sorted[0], sorted[sorted.length - 1]] as const;
  } catch (error) {
    if (hasCode(error, 'OVERFLOW')) return undefined;
    throw error;
  }
}

/** The metrics of a top-level column, or of a time truncation of one. Undefined for any other expression. */
function metricsOf(expr: Expr, file: DataFile): CompleteMetrics | undefined {
  if (expr.op === 'column') return expr.path.length === 1 ? completeMetricsOf(file, expr.path[0]) : undefined;
  if (expr.op !== 'call' || !expr.truncatesIn) return undefined;
  const [subject, ...rest] = expr.args;
  const constants = rest.flatMap((arg) => (arg.op === 'literal' ? [arg.value as Scalar] : []));
  const metrics = constants.length === rest.length ? metricsOf(subject, file) : undefined;
  if (metrics?.nulls === 'all') return metrics;
  const range = metrics?.range && truncatedRange(expr, constants, metrics.range);
  return metrics && range && { nulls: metrics.nulls, range };
}

/** Bounds on an expression that is null in no row. */
function rangeOf(expr: Expr, file: DataFile): Bounds | undefined {
  if (expr.op === 'literal') return expr.value === null ? undefined : [expr.value as Scalar, expr.value as Scalar];
  const metrics = metricsOf(expr, file);
  return metrics?.nulls === 'none' ? metrics.range : undefined;
}

function comparisonMustBe(expr: Expr & { op: 'compare' }, wanted: boolean, file: DataFile): boolean {
  if (!expr.args.some((arg) => arg.op === 'literal')) return false;
  const [left, right] = expr.args.map((arg) => rangeOf(arg, file));
  if (!left || !right) return false;
  const [lowest, highest] = [compare(left[0], right[1]), compare(left[1], right[0])];
  const [ifLess, ifEqual, ifGreater] = COMPARISON_RESULTS[expr.operator].map((holds) => holds === wanted);
  return (lowest >= 0 || ifLess) && (lowest > 0 || highest < 0 || ifEqual) && (highest <= 0 || ifGreater);
}

function membershipMustBe({ args, values, hasNull }: Expr & { op: 'in' }, wanted: boolean, file: DataFile): boolean {
  const range = rangeOf(args[0], file);
  if (!range) return false;
  const first = values[lowerBound(values, range[0])];
  const hasOneInRange = first !== undefined && compare(first, range[1]) <= 0;
  return wanted ? hasOneInRange && compare(...range) === 0 : !hasOneInRange && !hasNull;
}

/** Whether the condition is proved to be `wanted`, and never NULL, in every row. */
function mustBe(expr: Expr, wanted: boolean, file: DataFile): boolean {
  switch (expr.op) {
    case 'and':
    case 'or':
      return (expr.op === 'and') === wanted
        ? expr.args.every((arg) => mustBe(arg, wanted, file))
        : expr.args.some((arg) => mustBe(arg, wanted, file));
    case 'call':
      return expr.isNot === true && mustBe(expr.args[0], !wanted, file);
    case 'isnull':
      return metricsOf(expr.args[0], file)?.nulls === (wanted ? 'all' : 'none');
    case 'compare':
      return comparisonMustBe(expr, wanted, file);
    case 'in':
      return membershipMustBe(expr, wanted, file);
    case 'literal':
    case 'column':
      return rangeOf(expr, file)?.every((bound) => bound === wanted) ?? false;
    default:
      return false;
  }
}

/** True only if every row of the file is proved to match. False proves nothing. */
export function mustMatch(filter: Expr, file: DataFile): boolean {
  return mustBe(filter, true, file);
}
