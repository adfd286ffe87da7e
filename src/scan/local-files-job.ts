// The job of scanning some local files from start to end. Opening a small file takes about as long as decoding it, so
// that too is left to the worker, and several files are sent together.

import type { Batch } from '../columns/column.js';
import { packBatch } from '../columns/pack.js';
import type { MappedField } from '../parquet/projection.js';
import { localStorage } from '../storage/local.js';
import { storedSource } from '../storage/storage.js';
import type { JobKind } from '../workers/protocol.js';
import { fieldsRead, type IdentityValues, openProjection, rowGroupScans, type ScanRequest } from './file-scan.js';
import { SCAN_JOB } from './scan-job.js';

export interface LocalFile {
  readonly path: string;
  readonly bytes: number;
  readonly rows: number;
  readonly allRowsMatch: boolean;
  readonly identities: IdentityValues;
}

interface LocalFilesJob {
  readonly request: ScanRequest;
  readonly files: readonly LocalFile[];
  readonly mapping: readonly MappedField[] | undefined;
}

async function* scanLocalFiles({ request, files, mapping }: LocalFilesJob): AsyncGenerator<Batch> {
  const fields = fieldsRead(request);
  for (const { path, bytes, rows, allRowsMatch, identities } of files) {
    const projection = await openProjection(storedSource(localStorage, path, bytes), rows, fields, mapping);
    for (const { job, read } of rowGroupScans(request, projection, identities, () => (allRowsMatch ? 'all' : 'some')))
      yield* SCAN_JOB.run({ ...job, rowGroup: await read.fetch() });
  }
}

export const LOCAL_FILES_JOB: JobKind<LocalFilesJob, Batch> = {
  name: 'scan files',
  run: scanLocalFiles,
  pack: packBatch,
};
