// Reading one of a table's data or delete files.

import type { Batch } from '../columns/column.js';
import { corruptFile, hasCode } from '../errors.js';
import type { ManifestEntry } from '../iceberg/data-file.js';
import { missingFile } from '../iceberg/manifest-list.js';
import type { TableState } from '../iceberg/table-state.js';
import { specOf } from '../iceberg/table-state.js';
import { planRowGroupRead } from '../parquet/fetch-row-group.js';
import { openParquet, unsupportedFeature } from '../parquet/open-file.js';
import { Projection } from '../parquet/projection.js';
import type { Field } from '../schema/types.js';
import type { Value } from '../schema/values.js';
import { storedSource } from '../storage/storage.js';
import { grouped } from '../text.js';
import type { FieldSource } from './scan-job.js';
import { SCAN_JOB } from './scan-job.js';

export async function openDataFile(
  state: TableState,
  { file }: ManifestEntry,
  fields: readonly Field[],
): Promise<Projection> {
  const source = storedSource(state.storage, file.file_path, file.file_size_in_bytes);
  const { name } = source;
  const feature = file.key_metadata
    ? 'encryption'
    : file.file_format.toUpperCase() === 'PARQUET'
      ? undefined
      : `the ${file.file_format.toUpperCase()} format`;
  if (feature) throw unsupportedFeature(name, feature);
  const parquet = await openParquet(source).catch((error) => {
    throw hasCode(error, 'NOT_FOUND') ? missingFile(name) : error;
  });
  const rows = parquet.metadata.row_groups.reduce((sum, rowGroup) => sum + rowGroup.num_rows, 0);
  if (rows !== file.record_count)
    throw corruptFile(name, `it holds ${grouped(rows)} rows, but its manifest says ${grouped(file.record_count)}`);
  return new Projection(parquet, fields, state.nameMapping);
}

/** A column that the file lacks has its identity partition's value, if there is one, else null. */
export function fieldSource(
  state: TableState,
  { specId, file }: ManifestEntry,
  projection: Projection,
  fields: readonly Field[],
): FieldSource {
  const constants = new Map<number, Value>();
  for (const field of fields.filter((each) => !projection.has(each))) {
    const at = specOf(state, specId).fields.findIndex(
      ({ sourceId, transform }) => sourceId === field.id && transform === 'identity',
    );
    if (at >= 0) constants.set(field.id, file.partition[at]);
    else if (field.required)
      throw corruptFile(projection.file.source.name, `it lacks the required column ${field.name}`);
  }
  return { fields, stored: projection.storedFields(fields), constants };
}

export const NO_FIELDS: FieldSource = { fields: [], stored: [], constants: new Map() };

/** Every row that a file holds, deleted or not, decoded on this thread. */
export async function* readDataFile(
  state: TableState,
  entry: ManifestEntry,
  projection: Projection,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const [rest, columnIds] = [fieldSource(state, entry, projection, fields), fields.map(({ id }) => id)];
  for (const [index, { num_rows: rows }] of projection.file.metadata.row_groups.entries()) {
    if (rows === 0) continue;
    const rowGroup = await planRowGroupRead(projection.file, index, rest.stored).fetch();
    yield* SCAN_JOB.run({ rowGroup, columnIds, filtered: NO_FIELDS, rest });
  }
}
