// Column stats: what metadata shows of one column in a manifest, a file or a row group.
import { isFloating, type Type } from '../schema/types.js';
import { compare, type Scalar } from '../schema/values.js';
import { DAY, MAX_LONG, MIN_LONG } from '../time/micros.js';

/** Stats may allow more than the rows hold, but never less. "Values" are those that are neither null nor NaN. */
export interface ColumnStats {
  readonly mayHaveNulls: boolean;
  readonly mayHaveNans: boolean;
  readonly mayHaveValues: boolean;
  /** Inclusive; absent where there is no bound. */
  readonly min?: Scalar;
  readonly max?: Scalar;
  /** Returns false for a value that is ruled out although it is within the bounds, as by a bucket number. */
  readonly mightContain?: (value: Scalar) => boolean;
}

export const ONLY_NULLS: ColumnStats = { mayHaveNulls: true, mayHaveNans: false, mayHaveValues: false };
export const ONLY_NANS: ColumnStats = { mayHaveNulls: false, mayHaveNans: true, mayHaveValues: false };

export function unknownStats(type: Type): ColumnStats {
  const base = { mayHaveNulls: true, mayHaveNans: isFloating(type), mayHaveValues: true };
  switch (type.kind) {
    case 'boolean':
      return { ...base, min: false, max: true };
    case 'int':
    case 'date':
      return { ...base, min: -(2 ** 31), max: 2 ** 31 - 1 };
    case 'long':
    case 'timestamptz':
    case 'timestamp_ntz':
      return { ...base, min: MIN_LONG, max: MAX_LONG };
    case 'time':
      return { ...base, min: 0n, max: DAY };
    case 'float':
    case 'double':
      return { ...base, min: -Infinity, max: Infinity };
    default:
      return base;
  }
}

/** The stats that follow when both of these describe the same rows. */
export function intersect(a: ColumnStats, b: ColumnStats): ColumnStats {
  const min = a.min === undefined || (b.min !== undefined && compare(b.min, a.min) > 0) ? b.min : a.min;
  const max = a.max === undefined || (b.max !== undefined && compare(b.max, a.max) < 0) ? b.max : a.max;
  const [first, second] = [a.mightContain, b.mightContain];
  return {
    mayHaveNulls: a.mayHaveNulls && b.mayHaveNulls,
    mayHaveNans: a.mayHaveNans && b.mayHaveNans,
    mayHaveValues:
      a.mayHaveValues && b.mayHaveValues && (min === undefined || max === undefined || compare(min, max) <= 0),
    min,
    max,
    mightContain: first && second ? (value) => first(value) && second(value) : (first ?? second),
  };
}

export function isContradictory(stats: ColumnStats): boolean {
  return !stats.mayHaveNulls && !stats.mayHaveNans && !stats.mayHaveValues;
}
