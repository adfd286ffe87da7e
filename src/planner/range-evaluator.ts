// Evaluating an expression over ranges: given what is known of each column, what can the result be?

import { lastOf } from '../arrays.js';
import { ChronopartError } from '../errors.js';
import type { Expr, Limits } from '../expr/expr.js';
import { HOLDS, lowerBound } from '../expr/row-evaluator.js';
import { isFloating } from '../schema/types.js';
import { compare, type Scalar, type Value } from '../schema/values.js';
import type { Known } from './column-stats.js';
import { STEPS_PER_CALL } from './work-budget.js';

/** A constant that a bare column is compared with: the best place to split that column. */
export interface Cut {
  readonly slot: number;
  readonly at: Scalar;
}

/** A superset of the results. A condition's values are a range too, from false to true. */
export interface Range {
  readonly nulls: boolean;
  readonly values: boolean;
  readonly min: Scalar | undefined;
  readonly max: Scalar | undefined;
  /** Every result that is not null is `min`. */
  readonly exact: boolean;
  /** A bit for each column whose splitting could narrow this. */
  readonly depends: number;
  readonly cut: Cut | undefined;
  readonly admits: ((value: Scalar) => boolean) | undefined;
}

export type RangeReader = (columns: readonly Known[]) => Range;

function range(
  nulls: boolean,
  values: boolean,
  min: Scalar | undefined,
  max: Scalar | undefined,
  exact: boolean,
  sources: readonly Range[],
  ownCut?: Cut,
): Range {
  let depends = 0;
  let cut = ownCut;
  if (values && (nulls || !exact)) {
    for (const source of sources) {
      depends |= source.depends;
      cut ??= source.cut;
    }
  }
  return { nulls, values, min, max, exact, depends, cut: depends === 0 ? undefined : cut, admits: undefined };
}

const NULL_RANGE = range(true, false, undefined, undefined, false, []);

function point(value: Value, nulls: boolean, sources: readonly Range[]): Range {
  return value === null ? NULL_RANGE : range(nulls, true, value as Scalar, value as Scalar, true, sources);
}

function truth(canBeTrue: boolean, canBeFalse: boolean, nulls: boolean, sources: readonly Range[], cut?: Cut): Range {
  return range(nulls, canBeTrue || canBeFalse, !canBeFalse, canBeTrue, canBeTrue !== canBeFalse, sources, cut);
}

export const canBeTrue = (result: Range): boolean => result.values && result.max !== false;
export const canBeFalse = (result: Range): boolean => result.values && result.min !== true;

/** Equal floating-point bounds of zero do not tell 0 from -0, which print differently. */
function isPoint(min: Scalar | undefined, max: Scalar | undefined, floating: boolean): boolean {
  return min !== undefined && max !== undefined && compare(min, max) === 0 && !(floating && min === 0);
}

function columnRange(known: Known, slot: number, floating: boolean): Range {
  const { nulls, nans, admits } = known;
  const min = known.values ? known.min : Number.NaN;
  const max = nans ? Number.NaN : known.max;
  const values = known.values || nans;
  const exact = values && isPoint(min, max, floating);
  const depends = values && (nulls || !exact) && slot < 31 ? 1 << slot : 0;
  return { nulls, values, min, max, exact, depends, cut: undefined, admits };
}

function callRange(expr: Expr & { op: 'call' }, args: readonly Range[]): Range {
  if (args.some((arg) => !arg.values)) return NULL_RANGE;
  if (expr.weight === Infinity) return range(true, true, undefined, undefined, false, []);
  const nulls = args.some((arg) => arg.nulls);
  const run = (values: readonly Scalar[]) => expr.run(...(values as never[]));
  const low = args.map((arg) => arg.min) as Scalar[];
  let limits: Limits | undefined;
  try {
    if (args.every((arg) => arg.exact)) return point(run(low), nulls, args);
    const bounded = args.every((arg) => arg.min !== undefined && arg.max !== undefined);
    limits = bounded ? expr.bounds?.(low, args.map((arg) => arg.max) as Scalar[], run) : undefined;
  } catch (error) {
    // Rows that would raise an error are kept, so that the scan reports it.
    if (!(error instanceof ChronopartError)) throw error;
  }
  if (!limits) return range(true, true, undefined, undefined, false, args);
  const signUnknown = args.some((arg) => !arg.exact && arg.min === 0 && arg.max === 0);
  return range(nulls, true, limits[0], limits[1], isPoint(...limits, signUnknown || !Object.is(...limits)), args);
}

/** Whether some value of `a` can be below some value of `b`, or with `orEqual`, not above it. */
function canBeBelow(a: Range, b: Range, orEqual: boolean): boolean {
  return a.min === undefined || b.max === undefined || compare(a.min, b.max) < (orEqual ? 1 : 0);
}

function admitted(a: Range, b: Range): boolean {
  return !b.exact || !a.admits || a.admits(b.min as Scalar);
}

function compareRange(holds: readonly boolean[], a: Range, b: Range, slots: readonly number[]): Range {
  if (!a.values || !b.values) return NULL_RANGE;
  const overlap = canBeBelow(a, b, true) && canBeBelow(b, a, true);
  const possible = [canBeBelow(a, b, false), overlap && admitted(a, b) && admitted(b, a), canBeBelow(b, a, false)];
  const outcome = (wanted: boolean) => possible.some((can, i) => can && holds[i] === wanted);
  const [yes, no] = [outcome(true), outcome(false)];
  const side = b.exact ? 0 : a.exact ? 1 : -1;
  const cut = yes && no && slots[side] >= 0 ? { slot: slots[side], at: (side === 0 ? b : a).min as Scalar } : undefined;
  return truth(yes, no, a.nulls || b.nulls, [a, b], cut);
}

function inRange({ values, hasNull }: Expr & { op: 'in' }, subject: Range, slot: number): Range {
  if (!subject.values) return NULL_RANGE;
  let hit: Scalar | undefined;
  for (
    let i = subject.min === undefined ? 0 : lowerBound(values, subject.min);
    i < values.length && hit === undefined;
    i++
  ) {
    if (subject.max !== undefined && compare(values[i], subject.max) > 0) break;
    if (subject.admits?.(values[i]) !== false) hit = values[i];
  }
  const misses = hit === undefined || !isPoint(subject.min, subject.max, false);
  const cut = hit !== undefined && misses && slot >= 0 ? { slot, at: hit } : undefined;
  return truth(hit !== undefined, misses && !hasNull, subject.nulls || (misses && hasNull), [subject], cut);
}

function connectiveRange(isOr: boolean, readers: readonly RangeReader[], columns: readonly Known[]): Range {
  const [canDecide, canYield] = isOr ? [canBeTrue, canBeFalse] : [canBeFalse, canBeTrue];
  const args: Range[] = [];
  let [decides, yields, nulls] = [false, true, false];
  for (const read of readers) {
    const arg = read(columns);
    if (!arg.nulls && !canYield(arg)) return truth(isOr, !isOr, false, []);
    decides ||= canDecide(arg);
    yields &&= canYield(arg);
    nulls ||= arg.nulls;
    args.push(arg);
  }
  return isOr ? truth(decides, yields, nulls, args) : truth(yields, decides, nulls, args);
}

/** Any of the values of `results`. */
function union(results: readonly Range[], nulls: boolean, sources: readonly Range[]): Range {
  const [first, ...rest] = results.filter((result) => result.values);
  if (!first) return NULL_RANGE;
  let { min, max, exact } = first;
  for (const other of rest) {
    exact &&= other.exact && Object.is(other.min, min);
    min = min === undefined || other.min === undefined ? undefined : compare(other.min, min) < 0 ? other.min : min;
    max = max === undefined || other.max === undefined ? undefined : compare(other.max, max) > 0 ? other.max : max;
  }
  return range(nulls, true, min, max, exact, sources);
}

function coalesceRange(readers: readonly RangeReader[], columns: readonly Known[]): Range {
  const reached: Range[] = [];
  for (const read of readers) {
    reached.push(read(columns));
    if (!lastOf(reached).nulls) break;
  }
  return union(reached, lastOf(reached).nulls, reached);
}

function caseRange(readers: readonly RangeReader[], columns: readonly Known[]): Range {
  const tests: Range[] = [];
  const results: Range[] = [];
  for (let at = 0; at < readers.length; at += 2) {
    const test = at + 1 < readers.length ? readers[at](columns) : truth(true, false, false, []);
    tests.push(test);
    if (canBeTrue(test)) results.push(readers[Math.min(at + 1, readers.length - 1)](columns));
    if (!canBeFalse(test) && !test.nulls) break;
  }
  return union(
    results,
    results.some((result) => result.nulls),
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
export function compileRanges(expr: Expr, slots: ReadonlyMap<number, number>, meter: Meter): RangeReader {
  const read = compileNode(expr, slots, meter);
  const steps = stepsOf(expr);
  return (columns) => {
    meter.steps += steps;
    return read(columns);
  };
}

function compileNode(expr: Expr, slots: ReadonlyMap<number, number>, meter: Meter): RangeReader {
  const slotOf = (node: Expr) => (node.op === 'column' ? (slots.get(lastOf(node.path).id) ?? -1) : -1);
  const readers = expr.args.map((arg) => compileRanges(arg, slots, meter));
  const argSlots = expr.args.map(slotOf);
  const [left, right] = readers;
  switch (expr.op) {
    case 'literal': {
      const constant = point(expr.value, false, []);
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
          readers.map((read) => read(columns)),
        );
    case 'compare':
      return (columns) => compareRange(HOLDS[expr.operator], left(columns), right(columns), argSlots);
    case 'in':
      return (columns) => inRange(expr, left(columns), argSlots[0]);
    case 'and':
    case 'or':
      return (columns) => connectiveRange(expr.op === 'or', readers, columns);
    case 'isnull':
      return (columns) => {
        const subject = left(columns);
        return truth(subject.nulls, subject.values, false, [subject]);
      };
    case 'coalesce':
      return (columns) => coalesceRange(readers, columns);
    case 'case':
      return (columns) => caseRange(readers, columns);
  }
}
