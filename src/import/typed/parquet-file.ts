// Opening a user's Parquet file, with what its writer has recorded about the meaning of its values.

import type { Batch } from '../../columns/column.js';
import { DECODE_JOB } from '../../parquet/decode/decode-job.js';
import { type StoredField, storedFields } from '../../parquet/decode/stored-fields.js';
import { planRowGroupRead } from '../../parquet/fetch-row-group.js';
import { openParquet, type ParquetFile, writerMetadata } from '../../parquet/open-file.js';
import { itemsInOrder, type PlannedJob, startJob } from '../../workers/jobs.js';
import { startWorkers } from '../../workers/pool.js';
import type { InputBytes } from '../input-bytes.js';
import { restoreDurations } from './arrow-durations.js';
import { legacyCalendarOf } from './legacy-calendar.js';
import type { TypedFile } from './typed-file.js';

/** Workers are started for a file of this many bytes, and are sent row groups that decode to this many. */
const LARGE_FILE = 2 << 20;
const LARGE_ROW_GROUP = 256 << 10;

async function* decodeJobs(file: ParquetFile, fields: readonly StoredField[]): AsyncGenerator<PlannedJob<Batch>> {
  for (const [index, { num_rows: rows }] of file.metadata.row_groups.entries()) {
    if (rows === 0) continue;
    const { bytes, decodedBytes, fetch } = planRowGroupRead(file, index, fields);
    yield {
      bytes,
      start: async () => startJob(DECODE_JOB, { rowGroup: await fetch(), fields }, decodedBytes >= LARGE_ROW_GROUP),
    };
  }
}

export function parquetFile(input: InputBytes, notes: Set<string>): TypedFile {
  const open = async () => {
    const file = await openParquet(await input.source());
    if (file.source.bytes >= LARGE_FILE) startWorkers('decode', 'encode');
    const [metadata, fields] = [writerMetadata(file), storedFields(input.name, file.columns)];
    restoreDurations(fields, metadata);
    return { file, metadata, fields };
  };
  return {
    schema: () => open().then(({ fields, metadata }) => ({ fields, metadata })),
    async *batches() {
      const { file, metadata, fields } = await open();
      const rebase = legacyCalendarOf(input.name, fields, metadata, notes);
      const total = file.metadata.row_groups.reduce((sum, group) => sum + group.num_rows, 0);
      let rows = 0;
      for await (const batch of itemsInOrder(decodeJobs(file, fields))) {
        rows += batch.length;
        input.progress = rows / total;
        yield rebase?.(batch) ?? batch;
      }
    },
  };
}
