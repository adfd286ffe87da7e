// What is known of a column in some set of rows: a manifest, a file or a row group.
import { isFloating, type Type } from '../schema/types.js';
import { compare, type Scalar } from '../schema/values.js';
import { DAY, MAX_LONG, MIN_LONG } from '../time/micros.js';

/** Each flag says that such rows may exist. `values` are those that are neither null nor NaN. */
export interface Known {
  readonly nulls: boolean;
  readonly nans: boolean;
  readonly values: boolean;
  /** Inclusive; absent where there is no bound. */
  readonly min?: Scalar;
  readonly max?: Scalar;
  /** Rules out single values, as a bucket number does. */
  readonly admits?: (value: Scalar) => boolean;
}

export const ONLY_NULLS: Known = { nulls: true, nans: false, values: false };
export const ONLY_NANS: Known = { nulls: false, nans: true, values: false };

export function anything(type: Type): Known {
  const base = { nulls: true, nans: isFloating(type), values: true };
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

/** What follows when both are true of the same rows. */
export function intersect(a: Known, b: Known): Known {
  const min = a.min === undefined || (b.min !== undefined && compare(b.min, a.min) > 0) ? b.min : a.min;
  const max = a.max === undefined || (b.max !== undefined && compare(b.max, a.max) < 0) ? b.max : a.max;
  const [first, second] = [a.admits, b.admits];
  return {
    nulls: a.nulls && b.nulls,
    nans: a.nans && b.nans,
    values: a.values && b.values && (min === undefined || max === undefined || compare(min, max) <= 0),
    min,
    max,
    admits: first && second ? (value) => first(value) && second(value) : (first ?? second),
  };
}

export function isEmpty(known: Known): boolean {
  return !known.nulls && !known.nans && !known.values;
}
