// Reading one of a table's data or delete files, a row group at a time.

import type { Batch } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { corruptFile, hasCode } from '../errors.js';
import type { ManifestEntry } from '../iceberg/data-file.js';
import { missingFile } from '../iceberg/manifest-list.js';
import type { TableState } from '../iceberg/table-state.js';
import { specOf } from '../iceberg/table-state.js';
import { openParquet, unsupportedFeature } from '../parquet/open-file.js';
import { Projection } from '../parquet/projection.js';
import type { Field } from '../schema/types.js';
import { storedSource } from '../storage/storage.js';
import { grouped } from '../text.js';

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

/** One row group. A column that the file lacks has its identity partition's value, if there is one, else null. */
export async function* readDataRowGroup(
  state: TableState,
  entry: ManifestEntry,
  projection: Projection,
  rowGroup: number,
  fields: readonly Field[],
): AsyncGenerator<Batch> {
  const { fields: partitionFields } = specOf(state, entry.specId);
  const constants = fields.map((field) => {
    if (projection.has(field)) return undefined;
    const value =
      entry.file.partition[
        partitionFields.findIndex(({ sourceId, transform }) => sourceId === field.id && transform === 'identity')
      ];
    if (value === undefined && field.required)
      throw corruptFile(projection.file.source.name, `it lacks the required column ${field.name}`);
    return value;
  });
  for await (const { length, columns } of projection.read(rowGroup, fields)) {
    const filled = columns.map((column, i) =>
      constants[i] === undefined ? column : columnOf(new Array(length).fill(constants[i]), fields[i].type),
    );
    yield { length, columns: filled };
  }
}
