// The column statistics that a manifest records for a file.
import type { DataFile } from '../iceberg/data-file.js';
import type { Leaf } from '../parquet/layout.js';
import type { Chunk, GroupSummary } from '../parquet/row-group.js';
import { lowerPrefix, upperPrefix } from '../schema/prefixes.js';
import { isFloating } from '../schema/types.js';
import { asBuffer, compare, type Scalar, valueToBytes } from '../schema/values.js';

/** Characters or bytes kept of a bound, as by default in Iceberg. */
const BOUND_LENGTH = 16;

function bound(chunks: readonly Chunk[], { type }: Leaf, side: 'min' | 'max'): Buffer | undefined {
  const bounds = chunks.filter((chunk) => chunk.entries > chunk.nulls + chunk.nans).map((chunk) => chunk[side]);
  if (bounds.length === 0 || bounds.includes(undefined)) return undefined;
  const sign = side === 'min' ? -1 : 1;
  const extreme = (bounds as Scalar[]).reduce((best, next) => (sign * compare(next, best) > 0 ? next : best));
  const isCut = type.kind === 'string' || type.kind === 'binary';
  const value = isCut ? (side === 'min' ? lowerPrefix : upperPrefix)(extreme, BOUND_LENGTH) : extreme;
  return value === undefined ? undefined : asBuffer(valueToBytes(value, type));
}

export function metricsOf(groups: readonly GroupSummary[], leaves: readonly Leaf[]): Partial<DataFile> {
  const columns = leaves.map((leaf, i) => ({ leaf, chunks: groups.map((group) => group.chunks[i]) }));
  // Inside a list or a map, counts of entries would be taken for counts of rows.
  const flat = columns.filter(({ leaf }) => leaf.maxRepetition === 0);
  const sums = (some: typeof columns, count: 'bytes' | 'entries' | 'nulls' | 'nans') =>
    some.map(({ leaf, chunks }) => ({ key: leaf.id, value: chunks.reduce((sum, chunk) => sum + chunk[count], 0) }));
  const bounds = (side: 'min' | 'max') =>
    flat.flatMap(({ leaf, chunks }) => {
      const value = bound(chunks, leaf, side);
      return value ? [{ key: leaf.id, value }] : [];
    });
  return {
    column_sizes: sums(columns, 'bytes'),
    value_counts: sums(flat, 'entries'),
    null_value_counts: sums(flat, 'nulls'),
    nan_value_counts: sums(
      flat.filter(({ leaf }) => isFloating(leaf.type)),
      'nans',
    ),
    lower_bounds: bounds('min'),
    upper_bounds: bounds('max'),
  };
}
