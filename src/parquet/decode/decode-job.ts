// The job of decoding every row of a row group, in the file's own types.

import type { Batch } from '../../columns/column.js';
import { packBatch } from '../../columns/pack.js';
import type { JobKind } from '../../workers/protocol.js';
import { batchLengths, type FetchedRowGroup, RowGroupReader } from './row-group-reader.js';
import type { StoredField } from './stored-fields.js';

interface DecodeJob {
  readonly rowGroup: FetchedRowGroup;
  readonly fields: readonly StoredField[];
}

export const DECODE_JOB: JobKind<DecodeJob, Batch> = {
  name: 'decode',
  async *run({ rowGroup, fields }) {
    const reader = await RowGroupReader.open(rowGroup, fields);
    for (const length of batchLengths(rowGroup)) yield reader.read(length);
  },
  pack: packBatch,
};
