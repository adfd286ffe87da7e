// Evaluating an expression over ranges, by interval arithmetic: given each column's stats, what can the result be?
// Every answer is a superset of the real results. It also says which columns to split, and where, to narrow it.

import { lastOf } from '../arrays.js';
import { ChronopartError } from '../errors.js';
import type { Bounds, Expr } from '../expr/expr.js';
import { COMPARISON_RESULTS, lowerBound } from '../expr/row-evaluator.js';
import { isFloating } from '../schema/types.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import type { ColumnStats } from './column-stats.js';
import { STEPS_PER_CALL } from './work-budget.js';

/** A constant that a bare column is compared with: the best place to split that column. */
export interface SplitPoint {
  readonly slot: number;
  readonly at: Scalar;
}

/** A superset of the results. A condition's values are a range too, from false to true. */
export interface ResultRange {
  readonly mayBeNull: boolean;
  readonly mayHaveValue: boolean;
  readonly min: Scalar | undefined;
  readonly max: Scalar | undefined;
  /** Every result that is not null is `min`. */
  readonly isConstant: boolean;
  /** A bit for each column whose splitting could narrow this. */
  readonly dependsOn: number;
  readonly splitPoint: SplitPoint | undefined;
  readonly mightContain: ((value: Scalar) => boolean) | undefined;
}

/** `dependsOn` has one bit for each column, so only this many can be split. */
export const MAX_SPLIT_COLUMNS = 31;

export type RangeEvaluator = (columns: readonly ColumnStats[]) => ResultRange;

/** Anything that is said of the results, apart from how they came about. */
type Claims = Pick<ResultRange, 'mayBeNull' | 'min' | 'max' | 'isConstant'>;

const ONLY_NULL: ResultRange = {
  mayBeNull: true,
  mayHaveValue: false,
  min: undefined,
  max: undefined,
  isConstant: false,
  dependsOn: 0,
  splitPoint: undefined,
  mightContain: undefined,
};

/** The range over no rows at all, as of a value that a column's bucket rules out. */
const NO_RESULT: ResultRange = { ...ONLY_NULL, mayBeNull: false };

const ANY_RESULT: Claims = { mayBeNull: true, min: undefined, max: undefined, isConstant: false };

/** A range that has values. Unless it is settled already, splitting whatever its `sources` depend on may narrow it. */
function rangeFrom(
  { mayBeNull, min, max, isConstant }: Claims,
  sources: readonly ResultRange[],
  ownSplitPoint?: SplitPoint,
): ResultRange {
  let dependsOn = 0;
  let splitPoint = ownSplitPoint;
  if (mayBeNull || !isConstant) {
    for (const source of sources) {
      dependsOn |= source.dependsOn;
      splitPoint ??= source.splitPoint;
    }
  }
  if (dependsOn === 0) splitPoint = undefined;
  return { mayBeNull, mayHaveValue: true, min, max, isConstant, dependsOn, splitPoint, mightContain: undefined };
}

function constantRange(value: Value, mayBeNull: boolean, sources: readonly ResultRange[]): ResultRange {
  if (value === null) return ONLY_NULL;
  return rangeFrom({ mayBeNull, min: value as Scalar, max: value as Scalar, isConstant: true }, sources);
}

function conditionRange(
  { mayBeTrue, mayBeFalse, mayBeNull }: Record<'mayBeTrue' | 'mayBeFalse' | 'mayBeNull', boolean>,
  sources: readonly ResultRange[],
  splitPoint?: SplitPoint,
): ResultRange {
  if (!mayBeTrue && !mayBeFalse) return mayBeNull ? ONLY_NULL : NO_RESULT;
  return rangeFrom(
    { mayBeNull, min: !mayBeFalse, max: mayBeTrue, isConstant: mayBeTrue !== mayBeFalse },
    sources,
    splitPoint,
  );
}

const ALWAYS_TRUE = constantRange(true, false, []);
const ALWAYS_FALSE = constantRange(false, false, []);

export const canBeTrue = (result: ResultRange): boolean => result.mayHaveValue && result.max !== false;
export const canBeFalse = (result: ResultRange): boolean => result.mayHaveValue && result.min !== true;

/** Equal floating-point bounds of zero do not tell 0 from -0, which print differently. */
function isPoint(min: Scalar | undefined, max: Scalar | undefined, floating: boolean): boolean {
  return min !== undefined && max !== undefined && compare(min, max) === 0 && !(floating && min === 0);
}

function columnRange(stats: ColumnStats, slot: number, floating: boolean): ResultRange {
  const { mayHaveNulls, mayHaveNans, mightContain } = stats;
  const min = stats.mayHaveValues ? stats.min : Number.NaN;
  const max = mayHaveNans ? Number.NaN : stats.max;
  const mayHaveValue = stats.mayHaveValues || mayHaveNans;
  const isConstant = mayHaveValue && isPoint(min, max, floating);
  const dependsOn = mayHaveValue && (mayHaveNulls || !isConstant) && slot < MAX_SPLIT_COLUMNS ? 1 << slot : 0;
  return {
    mayBeNull: mayHaveNulls,
    mayHaveValue,
    min,
    max,
    isConstant,
    dependsOn,
    splitPoint: undefined,
    mightContain,
  };
}

function callRange(expr: Expr & { op: 'call' }, args: readonly ResultRange[]): ResultRange {
  if (!expr.takesNulls && args.some((arg) => !arg.mayHaveValue)) return ONLY_NULL;
  if (expr.weight === Infinity) return rangeFrom(ANY_RESULT, []);
  if (expr.takesNulls && args.some((arg) => arg.mayHaveValue && arg.mayBeNull)) return rangeFrom(ANY_RESULT, args);
  const mayBeNull = !expr.takesNulls && args.some((arg) => arg.mayBeNull);
  const run = (values: readonly Scalar[]) => expr.run(...(values as never[]));
  const low = args.map((arg) => (arg.mayHaveValue ? arg.min : null)) as Scalar[];
  let bounds: Bounds | undefined;
  try {
    if (args.every((arg) => arg.isConstant || !arg.mayHaveValue)) return constantRange(run(low), mayBeNull, args);
    const bounded = args.every((arg) => arg.mayHaveValue && arg.min !== undefined && arg.max !== undefined);
    bounds = bounded ? expr.bounds?.(low, args.map((arg) => arg.max) as Scalar[], run) : undefined;
  } catch (error) {
    // Rows that would raise an error are kept, so that the scan reports it.
    if (!(error instanceof ChronopartError)) throw error;
  }
  if (!bounds) return rangeFrom(ANY_RESULT, args);
  const signUnknown = args.some((arg) => !arg.isConstant && arg.min === 0 && arg.max === 0);
  const isConstant = isPoint(...bounds, signUnknown || !Object.is(...bounds));
  return rangeFrom({ mayBeNull: mayBeNull, min: bounds[0], max: bounds[1], isConstant }, args);
}

/** Whether some value of `a` can be below some value of `b`, or with `orEqual`, not above it. */
function canBeBelow(a: ResultRange, b: ResultRange, orEqual: boolean): boolean {
  return a.min === undefined || b.max === undefined || compare(a.min, b.max) < (orEqual ? 1 : 0);
}

function mightEqual(a: ResultRange, b: ResultRange): boolean {
  return !b.isConstant || !a.mightContain || a.mightContain(b.min as Scalar);
}

function compareRange(
  holds: readonly boolean[],
  a: ResultRange,
  b: ResultRange,
  slots: readonly number[],
): ResultRange {
  if (!a.mayHaveValue || !b.mayHaveValue) return ONLY_NULL;
  const overlap = canBeBelow(a, b, true) && canBeBelow(b, a, true);
  const possible = [canBeBelow(a, b, false), overlap && mightEqual(a, b) && mightEqual(b, a), canBeBelow(b, a, false)];
  const outcome = (wanted: boolean) => possible.some((can, i) => can && holds[i] === wanted);
  const [yes, no] = [outcome(true), outcome(false)];
  const side = b.isConstant ? 0 : a.isConstant ? 1 : -1;
  const splitPoint =
    yes && no && slots[side] >= 0 ? { slot: slots[side], at: (side === 0 ? b : a).min as Scalar } : undefined;
  return conditionRange({ mayBeTrue: yes, mayBeFalse: no, mayBeNull: a.mayBeNull || b.mayBeNull }, [a, b], splitPoint);
}

function inRange({ values, hasNull }: Expr & { op: 'in' }, subject: ResultRange, slot: number): ResultRange {
  if (!subject.mayHaveValue) return ONLY_NULL;
  let hit: Scalar | undefined;
  for (
    let i = subject.min === undefined ? 0 : lowerBound(values, subject.min);
    i < values.length && hit === undefined;
    i++
  ) {
    if (subject.max !== undefined && compare(values[i], subject.max) > 0) break;
    if (subject.mightContain?.(values[i]) !== false) hit = values[i];
  }
  const misses = hit === undefined || !isPoint(subject.min, subject.max, false);
  const splitPoint = hit !== undefined && misses && slot >= 0 ? { slot, at: hit } : undefined;
  const mayBeNull = subject.mayBeNull || (misses && hasNull);
  return conditionRange(
    { mayBeTrue: hit !== undefined, mayBeFalse: misses && !hasNull, mayBeNull },
    [subject],
    splitPoint,
  );
}

/** One true argument decides an OR, and one false argument an AND. Any other value yields to the remaining arguments. */
function connectiveRange(
  isOr: boolean,
  evaluators: readonly RangeEvaluator[],
  columns: readonly ColumnStats[],
): ResultRange {
  const [canDecide, canYield] = isOr ? [canBeTrue, canBeFalse] : [canBeFalse, canBeTrue];
  const args: ResultRange[] = [];
  let [decides, yields, mayBeNull] = [false, true, false];
  for (const read of evaluators) {
    const arg = read(columns);
    if (!arg.mayBeNull && !canYield(arg)) return isOr ? ALWAYS_TRUE : ALWAYS_FALSE;
    decides ||= canDecide(arg);
    yields &&= canYield(arg);
    mayBeNull ||= arg.mayBeNull;
    args.push(arg);
  }
  return conditionRange(
    { mayBeTrue: isOr ? decides : yields, mayBeFalse: isOr ? yields : decides, mayBeNull: mayBeNull },
    args,
  );
}

/** Any of the values of `results`. */
function union(results: readonly ResultRange[], mayBeNull: boolean, sources: readonly ResultRange[]): ResultRange {
  const [first, ...rest] = results.filter((result) => result.mayHaveValue);
  if (!first) return ONLY_NULL;
  // Arrays, maps and structs have no bounds.
  if (rest.length > 0 && [first, ...rest].some((result) => Array.isArray(result.min)))
    return rangeFrom({ ...ANY_RESULT, mayBeNull }, sources);
  let { min, max, isConstant } = first;
  for (const other of rest) {
    isConstant &&= other.isConstant && Object.is(other.min, min);
    min = min === undefined || other.min === undefined ? undefined : compare(other.min, min) < 0 ? other.min : min;
    max = max === undefined || other.max === undefined ? undefined : compare(other.max, max) > 0 ? other.max : max;
  }
  return rangeFrom({ mayBeNull: mayBeNull, min, max, isConstant }, sources);
}

function coalesceRange(evaluators: readonly RangeEvaluator[], columns: readonly ColumnStats[]): ResultRange {
  const reached: ResultRange[] = [];
  for (const read of evaluators) {
    reached.push(read(columns));
    if (!lastOf(reached).mayBeNull) break;
  }
  return union(reached, lastOf(reached).mayBeNull, reached);
}

function caseRange(evaluators: readonly RangeEvaluator[], columns: readonly ColumnStats[]): ResultRange {
  const tests: ResultRange[] = [];
  const results: ResultRange[] = [];
  for (let at = 0; at < evaluators.length; at += 2) {
    const test = at + 1 < evaluators.length ? evaluators[at](columns) : ALWAYS_TRUE;
    tests.push(test);
    if (canBeTrue(test)) results.push(evaluators[Math.min(at + 1, evaluators.length - 1)](columns));
    if (!canBeFalse(test) && !test.mayBeNull) break;
  }
  return union(
    results,
    results.some((result) => result.mayBeNull),
    [...tests, ...results],
  );
}

/** Counts the work that readers do. */
export interface Meter {
  steps: number;
}

/** The steps that one node takes, without its arguments. */
export function stepsOf(expr: Expr): number {
  if (expr.op === 'in') return 1 + Math.log2(1 + expr.values.length);
  return expr.op === 'call' && expr.weight !== Infinity ? STEPS_PER_CALL * (expr.weight ?? 1) : 1;
}

/** `slots` gives the position, in the reader's argument, of the column with each field id. */
export function compileRangeEvaluator(expr: Expr, slots: ReadonlyMap<number, number>, meter: Meter): RangeEvaluator {
  const read = compileNode(expr, slots, meter);
  const steps = stepsOf(expr);
  return (columns) => {
    meter.steps += steps;
    return read(columns);
  };
}

function compileNode(expr: Expr, slots: ReadonlyMap<number, number>, meter: Meter): RangeEvaluator {
  const slotOf = (node: Expr) => (node.op === 'column' ? (slots.get(lastOf(node.path).id) ?? -1) : -1);
  const evaluators = expr.args.map((arg) => compileRangeEvaluator(arg, slots, meter));
  const argSlots = expr.args.map(slotOf);
  const [left, right] = evaluators;
  switch (expr.op) {
    case 'literal': {
      const constant = constantRange(expr.value, false, []);
      return () => constant;
    }
    case 'column': {
      const [slot, floating] = [slotOf(expr), isFloating(expr.type)];
      return (columns) => columnRange(columns[slot], slot, floating);
    }
    case 'call':
      return (columns) =>
        callRange(
          expr,
          evaluators.map((read) => read(columns)),
        );
    case 'compare':
      return (columns) => compareRange(COMPARISON_RESULTS[expr.operator], left(columns), right(columns), argSlots);
    case 'in':
      return (columns) => inRange(expr, left(columns), argSlots[0]);
    case 'and':
    case 'or':
      return (columns) => connectiveRange(expr.op === 'or', evaluators, columns);
    case 'isnull':
      return (columns) => {
        const subject = left(columns);
        return conditionRange({ mayBeTrue: subject.mayBeNull, mayBeFalse: subject.mayHaveValue, mayBeNull: false }, [
          subject,
        ]);
      };
    case 'coalesce':
      return (columns) => coalesceRange(evaluators, columns);
    case 'case':
      return (columns) => caseRange(evaluators, columns);
  }
}
