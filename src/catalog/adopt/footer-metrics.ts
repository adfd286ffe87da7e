// The metrics of an adopted file, from its footer.

import { deserialize, serialize } from 'node:v8';
import type { MetricsMode } from '../../iceberg/column-properties.js';
import type { DataFile } from '../../iceberg/data-file.js';
import type { ChunkStatistics } from '../../parquet/chunk-statistics.js';
import { type Extremes, shortened } from '../../parquet/extremes.js';
import type { Projection } from '../../parquet/projection.js';
import { type Field, isFloating, isNested, type PrimitiveType } from '../../schema/types.js';
import { asBuffer, compare, type Scalar, valueToBytes } from '../../schema/values.js';

/** What is known of one column over a whole file. */
export interface FileStatistics extends Extremes {
  readonly nulls?: number;
}

/** The primitive fields that are in no list or map. */
export function flatFields(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) =>
    field.type.kind === 'struct' ? flatFields(field.type.fields) : isNested(field.type) ? [] : field,
  );
}

export function constantStatistics(value: Scalar | null, rows: number): FileStatistics {
  return value === null ? { nulls: rows } : { nulls: 0, min: value, max: value };
}

/** Statistics that cover all the parts, each of which has some rows. */
export function joinStatistics(parts: readonly (ChunkStatistics | undefined)[]): FileStatistics {
  const counts = parts.map((part) => part?.nulls);
  const filled = parts.filter((part) => !part || part.nulls !== part.entries);
  const extreme = (side: 'min' | 'max', sign: number) => {
    const bounds = filled.map((part) => part?.[side]);
    if (bounds.length === 0 || bounds.includes(undefined)) return undefined;
    return (bounds as Scalar[]).reduce((best, next) => (sign * compare(next, best) > 0 ? next : best));
  };
  return {
    nulls: counts.includes(undefined) ? undefined : (counts as number[]).reduce((sum, count) => sum + count, 0),
    min: extreme('min', -1),
    max: extreme('max', 1),
  };
}

export function footerStatistics(projection: Projection, field: Field): FileStatistics {
  const { row_groups: groups } = projection.file.metadata;
  return joinStatistics(
    groups.flatMap(({ num_rows: rows }, i) => (rows === 0 ? [] : [projection.statistics(i, field)])),
  );
}

type Metrics = Pick<DataFile, 'value_counts' | 'null_value_counts' | 'lower_bounds' | 'upper_bounds'>;

/** `modes` says, by field id, how much the table records. */
export function metricsFrom(
  statistics: ReadonlyMap<Field, FileStatistics>,
  rows: number,
  modes: ReadonlyMap<number, MetricsMode>,
): Metrics {
  const counted = [...statistics].filter(([{ id }]) => modes.get(id)?.counts);
  // A footer does not count NaNs, and given bounds without that count, Spark would delete a whole file that has some.
  // Java also orders UUIDs in its own way.
  const bounded = counted
    .filter(([{ id, type }]) => modes.get(id)?.boundLength && !isFloating(type) && type.kind !== 'uuid')
    .map(([{ id, type }, extremes]) => ({
      id,
      type: type as PrimitiveType,
      ...shortened(extremes, type as PrimitiveType, modes.get(id)?.boundLength ?? 0),
    }));
  const bounds = (side: 'min' | 'max') =>
    bounded.flatMap(({ id, type, [side]: value }) =>
      value === undefined ? [] : { key: id, value: asBuffer(valueToBytes(value, type)) },
    );
  return {
    value_counts: counted.map(([{ id }]) => ({ key: id, value: rows })),
    null_value_counts: counted.flatMap(([{ id }, { nulls }]) => (nulls === undefined ? [] : { key: id, value: nulls })),
    lower_bounds: bounds('min'),
    upper_bounds: bounds('max'),
  };
}

/** As objects, the metrics of thousands of wide files would take gigabytes. So each is decoded only when it is read. */
export function withPackedMetrics(file: DataFile, metrics: Metrics): DataFile {
  const packed = Object.entries(metrics).map(([key, value]) => {
    const text = serialize(value).toString('latin1');
    return [key, { enumerable: true, get: () => deserialize(Buffer.from(text, 'latin1')) }];
  });
  return Object.defineProperties(file, Object.fromEntries(packed));
}
