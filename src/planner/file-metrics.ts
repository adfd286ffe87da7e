// Reading one column's metrics from a manifest entry. Other engines leave some out, and some mean less than they seem to.
import { type DataFile, valueFor } from '../iceberg/data-file.js';
import { type Field, isFloating, isNested, type PrimitiveType } from '../schema/types.js';
import { compare, type Scalar, valueFromBytes } from '../schema/values.js';

/** Inclusive bounds on the values that are neither null nor NaN. Either may be unknown. */
export function boundsOf(file: DataFile, { id, type }: Field): { readonly min?: Scalar; readonly max?: Scalar } {
  // Java joins the UUID bounds of several row groups in another order than they were found in.
  if (type.kind === 'uuid' && file.split_offsets?.length !== 1) return {};
  const decode = (bytes: Uint8Array | undefined) => {
    const value = bytes && valueFromBytes(bytes, type as PrimitiveType);
    return Number.isNaN(value) ? undefined : value;
  };
  const [min, max] = [decode(valueFor(file.lower_bounds, id)), decode(valueFor(file.upper_bounds, id))];
  return min !== undefined && max !== undefined && compare(min, max) > 0 ? {} : { min, max };
}

/**
 * The number of rows in which the column is null, if the metrics show it. Java does not count a field inside a null
 * struct at all, neither as a value nor as a null.
 */
export function nullCountOf(file: DataFile, path: readonly Field[]): number | undefined {
  const { id } = path[path.length - 1];
  const [values, nulls] = [valueFor(file.value_counts, id), valueFor(file.null_value_counts, id)];
  if (nulls === undefined || values === undefined) return path.length === 1 ? nulls : undefined;
  return values <= file.record_count && nulls <= values ? nulls + file.record_count - values : undefined;
}

/** Metrics that account for every row of a file. */
export interface CompleteMetrics {
  readonly nulls: 'none' | 'some' | 'all';
  /** Bounds on all the values. Absent if there are no values, if the bounds are not known, or if a value may be NaN. */
  readonly range?: readonly [min: Scalar, max: Scalar];
}

/** Undefined unless the column is primitive, and its counts are there and add up to the file's rows. */
export function completeMetricsOf(file: DataFile, field: Field): CompleteMetrics | undefined {
  const nulls = valueFor(file.null_value_counts, field.id);
  if (isNested(field.type) || nulls === undefined || valueFor(file.value_counts, field.id) !== file.record_count)
    return undefined;
  if (nulls === file.record_count) return { nulls: 'all' };
  const { min, max } = boundsOf(file, field);
  const mayHaveNans = isFloating(field.type) && valueFor(file.nan_value_counts, field.id) !== 0;
  return {
    nulls: nulls === 0 ? 'none' : 'some',
    range: min === undefined || max === undefined || mayHaveNans ? undefined : [min, max],
  };
}
