// Rows as one Parquet file. It is written as the only file of an unpartitioned table that is never committed.

import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { firstMetadata } from '../catalog/backend.js';
import { newTable } from '../catalog/ddl/new-table.js';
import type { Batch } from '../columns/column.js';
import { tableState } from '../iceberg/table-state.js';
import { emptyFileBytes } from '../parquet/footer.js';
import type { Field } from '../schema/types.js';
import { localStorage, localUri } from '../storage/local.js';
import { UTC } from '../time/zone.js';
import { writeFiles } from '../writer/writer.js';

const PROPERTIES = { 'write.target-file-size-bytes': String(Number.MAX_SAFE_INTEGER) };

export async function* parquetBytes(
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
): AsyncGenerator<Uint8Array> {
  const folder = await mkdtemp(join(tmpdir(), 'chronopart-'));
  try {
    const metadata = firstMetadata(newTable(fields, [], PROPERTIES, UTC), localUri(folder), randomUUID());
    const state = tableState(metadata, undefined, localStorage);
    const [file, second] = await writeFiles(batches, state, {});
    if (second) throw new Error('The rows were written to more than one file.');
    yield* file ? createReadStream(localStorage.locate(file.file_path)) : emptyFileBytes(state.fields);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
