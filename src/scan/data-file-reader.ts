// Reading one of a table's data or delete files.

import type { Batch } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { valueReader } from '../columns/value-reader.js';
import { hasAdoptedFiles } from '../iceberg/adopted-files.js';
import type { DataFile, ManifestEntry } from '../iceberg/data-file.js';
import { specOf, type TableState } from '../iceberg/table-state.js';
import { unsupportedFeature } from '../parquet/open-file.js';
import type { Projection } from '../parquet/projection.js';
import type { Field } from '../schema/types.js';
import type { Scalar, Value } from '../schema/values.js';
import { storedSource } from '../storage/storage.js';
import type { PartitionField } from '../transforms/partition-spec.js';
import { type IdentityValues, openProjection, rowGroupScans } from './file-scan.js';
import { SCAN_JOB } from './scan-job.js';

/** What keeps a file from being read, if anything does. */
export function unreadableFeature({ key_metadata: key, file_format: format }: DataFile): string | undefined {
  return key ? 'encryption' : format.toUpperCase() === 'PARQUET' ? undefined : `the ${format.toUpperCase()} format`;
}

export async function openDataFile(
  state: TableState,
  { file }: ManifestEntry,
  fields: readonly Field[],
): Promise<Projection> {
  const [source, feature] = [
    storedSource(state.storage, file.file_path, file.file_size_in_bytes),
    unreadableFeature(file),
  ];
  if (feature) throw unsupportedFeature(source.name, feature);
  return openProjection(source, file.record_count, fields, state.nameMapping);
}

/** The one value that a derived column has in a partition, unless another engine has partitioned it more coarsely. */
function derivedValue(state: TableState, { sourceId, derivation }: PartitionField, stored: Value): Value | undefined {
  const { definition, transform } = derivation?.bound ?? {};
  const form = definition?.derivedColumn;
  if (!form || !transform || state.derivations.get(sourceId)?.transform !== derivation?.transform) return undefined;
  return stored === null
    ? null
    : valueReader(form.store(columnOf([form.resultOf(stored as Scalar)], transform.resultType)), form.type)(0);
}

export function identityValues(state: TableState, { specId, file }: ManifestEntry): IdentityValues {
  // Only an adopted file can lack a derived column that its spec has.
  const mayLackDerived = hasAdoptedFiles(state.metadata);
  return new Map(
    specOf(state, specId).fields.flatMap((field, i) => {
      const stored = file.partition[i];
      const value =
        field.transform === 'identity' ? stored : mayLackDerived ? derivedValue(state, field, stored) : undefined;
      return value === undefined ? [] : [[field.sourceId, value]];
    }),
  );
}

/** Every row that a file holds, deleted or not, decoded on this thread. */
export async function* readDataFile(
  state: TableState,
  entry: ManifestEntry,
  projection: Projection,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const scans = rowGroupScans({ fields, filterFields: [] }, projection, identityValues(state, entry), () => 'all');
  for (const { job, read } of scans) yield* SCAN_JOB.run({ ...job, rowGroup: await read.fetch() });
}
