// The column metrics that a manifest records for a file.
import type { DataFile } from '../iceberg/data-file.js';
import { type Extremes, shortened } from '../parquet/extremes.js';
import type { ColumnChunk, RowGroupSummary } from '../parquet/write-row-group.js';
import { isFloating, type PrimitiveType } from '../schema/types.js';
import { uuidSigns } from '../schema/uuid-order.js';
import { asBuffer, compare, type Scalar, valueToBytes } from '../schema/values.js';
import type { FileFormat } from './encode-job.js';

/** Bounds that cover all the chunks. A side is absent if a chunk with values lacks it. */
function fileExtremes(chunks: readonly ColumnChunk[], type: PrimitiveType): Extremes {
  const filled = chunks.filter((chunk) => chunk.entries > chunk.nulls + chunk.nans);
  const extreme = (side: 'min' | 'max', sign: number) => {
    const bounds = filled.map((chunk) => chunk[side]);
    if (bounds.length === 0 || bounds.includes(undefined)) return undefined;
    return (bounds as Scalar[]).reduce((best, next) => (sign * compare(next, best) > 0 ? next : best));
  };
  const [min, max] = [extreme('min', -1), extreme('max', 1)];
  const ordersDiffer =
    type.kind === 'uuid' &&
    min !== undefined &&
    new Set(filled.map((chunk) => uuidSigns(chunk.min as string))).size > 1;
  return ordersDiffer ? {} : { min, max };
}

export function metricsOf(rowGroups: readonly RowGroupSummary[], { leaves, columns }: FileFormat): Partial<DataFile> {
  const counted = leaves
    .map((leaf, i) => ({ leaf, mode: columns[i].metrics, chunks: rowGroups.map((rowGroup) => rowGroup.chunks[i]) }))
    .filter(({ mode }) => mode.counts);
  // Inside a list or a map, counts of entries would be taken for counts of rows.
  const flat = counted.filter(({ leaf }) => leaf.maxRepetition === 0);
  const sums = (some: typeof counted, count: 'bytes' | 'entries' | 'nulls' | 'nans') =>
    some.map(({ leaf, chunks }) => ({ key: leaf.id, value: chunks.reduce((sum, chunk) => sum + chunk[count], 0) }));
  const bounded = flat
    .filter(({ mode }) => mode.boundLength > 0)
    .map(({ leaf, mode, chunks }) => ({
      leaf,
      ...shortened(fileExtremes(chunks, leaf.type), leaf.type, mode.boundLength),
    }));
  const bounds = (side: 'min' | 'max') =>
    bounded.flatMap(({ leaf, [side]: value }) =>
      value === undefined ? [] : [{ key: leaf.id, value: asBuffer(valueToBytes(value, leaf.type)) }],
    );
  return {
    column_sizes: sums(counted, 'bytes'),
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
