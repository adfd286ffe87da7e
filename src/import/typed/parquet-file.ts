// Opening a user's Parquet file, with what its writer has recorded about the meaning of its values.

import type { Field as ArrowField, Data, DataType } from 'apache-arrow';
import { ARROW, describeArrow } from '../../convert/arrow-types.js';
import { leafData, leafFields } from '../../parquet/arrow-fixes.js';
import { openParquet, writerMetadata } from '../../parquet/open-file.js';
import { readRowGroup, readSchema } from '../../parquet/read-row-group.js';
import type { InputBytes } from '../input-bytes.js';
import { legacyCalendarOf } from './legacy-calendar.js';
import type { TypedFile } from './typed-file.js';

/** Parquet has no durations. Arrow stores them as integers, and keeps their unit in a copy of its own schema. */
async function durationTypes(metadata: ReadonlyMap<string, string>): Promise<(DataType | undefined)[]> {
  const encoded = metadata.get('ARROW:schema');
  if (encoded === undefined) return [];
  const { RecordBatchReader } = await import('apache-arrow');
  try {
    const { fields } = RecordBatchReader.from(Buffer.from(encoded, 'base64')).open().schema;
    return leafFields(fields).map(({ type }) => (type.typeId === ARROW.duration ? type : undefined));
  } catch {
    // The copy is only advice, and may have types that this version of Arrow does not know.
    return [];
  }
}

function restoreDurations(leaves: readonly (ArrowField | Data)[], types: readonly (DataType | undefined)[]): void {
  if (leaves.length !== types.length) return;
  leaves.forEach((leaf, i) => {
    if (types[i] && describeArrow(leaf.type).bitWidth === 64) Object.assign(leaf, { type: types[i] });
  });
}

export function parquetFile(input: InputBytes, notes: Set<string>): TypedFile {
  const open = async () => {
    const file = await openParquet(await input.source());
    const metadata = writerMetadata(file);
    return { file, metadata, durations: await durationTypes(metadata) };
  };
  return {
    async schema() {
      const { file, metadata, durations } = await open();
      const { fields } = await readSchema(file);
      restoreDurations(leafFields(fields), durations);
      return { fields, metadata };
    },
    async *batches() {
      const { file, metadata, durations } = await open();
      const rebase = legacyCalendarOf(file, metadata);
      for (const group of file.metadata.row_groups.keys()) {
        for await (const { data } of readRowGroup(file, group, file.columns)) {
          restoreDurations(leafData(data), durations);
          if (rebase?.(data))
            notes.add(
              `${input.name}: Spark wrote its old dates in the Julian calendar, and they were read as Spark reads them.`,
            );
          yield data;
        }
        input.progress = (group + 1) / file.metadata.row_groups.length;
      }
    },
  };
}
