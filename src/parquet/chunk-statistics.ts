// What a footer says of one column chunk, as far as it can be trusted. Parquet format, parquet.thrift, "ColumnOrder".

import { LONG, type PrimitiveType } from '../schema/types.js';
import { compare, type Scalar, valueFromBytes } from '../schema/values.js';
import { fitsLong } from '../time/micros.js';
import type { StoredLeaf } from './decode/stored-fields.js';
import type { ParquetFile } from './open-file.js';
import { PHYSICAL } from './thrift.js';

/** What is absent is unknown. */
export interface ChunkStatistics {
  readonly entries: number;
  readonly nulls?: number;
  readonly min?: Scalar;
  readonly max?: Scalar;
}

/** Old writers compared bytes as signed, so bounds on them count only where the file declares the right order. */
function ordersBytesRightly({ metadata }: ParquetFile, leaf: StoredLeaf): boolean {
  // Before Arrow 4, this writer misordered decimals even so.
  if (leaf.form === 'decimal' && String(metadata.created_by).startsWith('parquet-cpp version')) return false;
  return Boolean(metadata.column_orders?.[leaf.chunk]?.TYPE_ORDER);
}

function boundOf(bytes: Uint8Array | null | undefined, leaf: StoredLeaf, type: PrimitiveType): Scalar | undefined {
  // Bounds in another unit, scale or order than the field's are of no use.
  const isComparable =
    type.kind === 'decimal' ? leaf.scale === type.scale : leaf.form === 'as is' || leaf.form === 'millis';
  if (!bytes || !isComparable) return undefined;
  const value = valueFromBytes(bytes, type.kind === 'decimal' && leaf.physical < PHYSICAL.bytes ? LONG : type);
  if (leaf.form !== 'millis') return value;
  return typeof value === 'bigint' && fitsLong(value * 1000n) ? value * 1000n : undefined;
}

/** `type` is the one that the values are read as. */
export function chunkStatistics(
  file: ParquetFile,
  rowGroup: number,
  leaf: StoredLeaf,
  type: PrimitiveType,
): ChunkStatistics | undefined {
  const chunk = file.metadata.row_groups[rowGroup].columns[leaf.chunk]?.meta_data;
  if (!chunk?.statistics) return undefined;
  const { null_count: nulls, min_value: newMin, max_value: newMax, min: oldMin, max: oldMax } = chunk.statistics;
  const counts = { entries: chunk.num_values, nulls: typeof nulls === 'number' && nulls >= 0 ? nulls : undefined };
  const isBytes = leaf.physical >= PHYSICAL.bytes;
  if (isBytes && !ordersBytesRightly(file, leaf)) return counts;
  const stored = isBytes ? [newMin, newMax] : [newMin ?? oldMin, newMax ?? oldMax];
  const [min, max] = stored.map((bytes) => boundOf(bytes, leaf, type));
  // A writer that let a NaN into one bound may have compared it wrongly for the other.
  const isSound =
    !Number.isNaN(min) && !Number.isNaN(max) && (min === undefined || max === undefined || compare(min, max) <= 0);
  return isSound ? { ...counts, min, max } : counts;
}
