// Finding the one partition that an adopted file lies in.

import { lastOf } from '../../arrays.js';
import { type Column, columnAt } from '../../columns/column.js';
import { columnOf } from '../../columns/column-builder.js';
import { type ValueReader, valueReader } from '../../columns/value-reader.js';
import type { ChronopartError } from '../../errors.js';
import { compareValues } from '../../expr/nested-values.js';
import type { ChunkStatistics } from '../../parquet/chunk-statistics.js';
import type { Projection } from '../../parquet/projection.js';
import { pointsToTry } from '../../planner/placement.js';
import { rowGroupScans } from '../../scan/file-scan.js';
import { SCAN_JOB } from '../../scan/scan-job.js';
import { type Field, isFloating } from '../../schema/types.js';
import { compare, type Scalar, tupleKey, type Value } from '../../schema/values.js';
import { quoted } from '../../text.js';
import { asDefined, humanValue, type PartitionField } from '../../transforms/partition-spec.js';
import type { Transform } from '../../transforms/transform.js';
import { cannotAdopt } from './candidates.js';
import { COPY_IT } from './file-columns.js';
import { type FileStatistics, joinStatistics } from './footer-metrics.js';

/** The partition values of a column of the field's source. */
function partitionColumn(field: PartitionField, source: Column): Column {
  const { transform, definition } = field.derivation?.bound ?? {};
  const stored = (transform && definition?.derivedColumn?.store(transform.applyColumn(source))) ?? source;
  return (field.bound.transform as Transform).applyColumn(stored);
}

/** The partition value that the statistics prove, if they do. */
export function partitionFromStatistics(
  field: PartitionField,
  { nulls, min, max }: FileStatistics,
  rows: number,
): Value | undefined {
  if (nulls === rows) return null;
  const { path, transform } = asDefined(field);
  if (nulls !== 0 || min === undefined || max === undefined || !path || !transform) return undefined;
  const { type } = lastOf(path);
  const ends = pointsToTry(field, transform, min, max);
  if (!ends || isFloating(type)) return undefined;
  const read = valueReader(partitionColumn(field, columnOf(ends, type)), field.resultType);
  return ends.every((_, i) => compareValues(read(i), read(0)) === 0) ? read(0) : undefined;
}

/** Reads the source column, for a file whose footer does not settle its partition. It throws if there are several. */
export async function partitionFromRows(
  field: PartitionField,
  projection: Projection,
): Promise<{ value: Value; statistics: FileStatistics }> {
  const path = asDefined(field).path as readonly Field[];
  const [fields, { type }] = [[path[0]], lastOf(path)];
  let value: Value | undefined;
  const parts: ChunkStatistics[] = [];
  for (const { job, read } of rowGroupScans({ fields, filterFields: [] }, projection, new Map(), () => 'all')) {
    for await (const batch of SCAN_JOB.run({ ...job, rowGroup: await read.fetch() })) {
      const source = columnAt(batch, fields, path);
      const partitionAt = valueReader(partitionColumn(field, source), field.resultType);
      for (let row = 0; row < batch.length; row++) {
        const next = partitionAt(row);
        if (value === undefined) value = next;
        else if (next !== value && tupleKey([next]) !== tupleKey([value]))
          throw spanning(projection.file.source.name, field, value, next);
      }
      parts.push(statisticsOf(valueReader(source, type), batch.length));
    }
  }
  return { value: value ?? null, statistics: joinStatistics(parts) };
}

function statisticsOf(read: ValueReader, entries: number): ChunkStatistics {
  let [min, max]: (Scalar | undefined)[] = [];
  let nulls = 0;
  for (let row = 0; row < entries; row++) {
    const value = read(row) as Scalar | null;
    if (value === null) nulls++;
    else {
      if (min === undefined || compare(value, min) < 0) min = value;
      if (max === undefined || compare(value, max) > 0) max = value;
    }
  }
  return { entries, nulls, min, max };
}

function spanning(file: string, field: PartitionField, ...values: Value[]): ChronopartError {
  const shown = values.map((value) => quoted(humanValue(field, value))).join(' and ');
  return cannotAdopt(
    file,
    `it spans partitions of ${field.sql}, such as ${shown}. Choose coarser partitions or none, since files are pruned by their own bounds too. ${COPY_IT}`,
  );
}
