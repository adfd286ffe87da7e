// Opening an Arrow IPC stream or file. Feather is another name for the file.

import type { RecordBatch } from 'apache-arrow';
import { fieldsOfArrow } from '../../convert/arrow-types.js';
import { siftRows } from '../../convert/fit-rows.js';
import { importRows, sliceData, slicesOf } from '../../convert/from-arrow.js';
import { ChronopartError, messageOf } from '../../errors.js';
import { loadLz4FrameDecompressor } from '../../parquet/lz4.js';
import type { InputBytes } from '../input-bytes.js';
import { inputError } from '../input-options.js';
import type { TypedFile, TypedRows } from './typed-file.js';

/** Arrow's codecs are shared by the whole process, so any that the user has registered stay. */
async function loadArrow() {
  const arrow = await import('apache-arrow');
  const { compressionRegistry: codecs, CompressionType } = arrow;
  // Before version 21.1, Arrow reads no compressed data.
  if (!codecs) return arrow;
  // Each result is a fresh array, because Arrow needs its buffers aligned.
  if (!codecs.get(CompressionType.LZ4_FRAME)) {
    const fromFrame = await loadLz4FrameDecompressor();
    codecs.set(CompressionType.LZ4_FRAME, { decode: (bytes) => fromFrame(bytes) });
  }
  if (!codecs.get(CompressionType.ZSTD)) {
    const { decompress } = await import('fzstd');
    codecs.set(CompressionType.ZSTD, { decode: (bytes) => new Uint8Array(decompress(bytes)) });
  }
  return arrow;
}

function* rowsOf(batch: RecordBatch): Generator<TypedRows> {
  const fields = fieldsOfArrow(batch.schema.fields);
  let first = 0;
  for (const slice of slicesOf(batch)) {
    for (const part of siftRows(slice, sliceData, (rows) => importRows(rows, fields), first))
      yield 'error' in part ? { length: 1, error: part.error, record: recordOf(batch, part.index) } : part;
    first += slice.length;
  }
}

/** Arrow's own getters refuse some of the values that are too large for us. */
function recordOf(batch: RecordBatch, row: number): string {
  try {
    return String(batch.get(row));
  } catch {
    return '';
  }
}

export function arrowFile(input: InputBytes, hasFooter: boolean): TypedFile {
  const blame = (error: unknown) => {
    if (error instanceof ChronopartError) return error;
    return /compression not implemented/.test(messageOf(error))
      ? new ChronopartError('UNSUPPORTED', `${input.name} is compressed, which needs apache-arrow 21.1 or later.`, {
          file: input.name,
        })
      : inputError('INVALID_INPUT', input.name, undefined, `its Arrow data is damaged: ${messageOf(error)}`);
  };
  /** Arrow never closes the chunks that it is given, so each caller does. */
  async function open(chunks: AsyncIterable<Buffer>) {
    const { RecordBatchReader } = await loadArrow();
    if (!hasFooter) return (await RecordBatchReader.from(chunks)).open({ autoDestroy: false });
    // Read by its footer, so that a file which was cut short is noticed.
    const source = await input.source();
    return (await RecordBatchReader.from(await source.read(0, source.bytes))).open();
  }
  return {
    async schema() {
      const chunks = input.chunks();
      try {
        const reader = await open(chunks);
        const { schema } = reader;
        await reader.cancel();
        if (!schema) throw new Error('it has no schema');
        return { fields: fieldsOfArrow(schema.fields), metadata: schema.metadata };
      } catch (error) {
        throw blame(error);
      } finally {
        await chunks.return(undefined);
      }
    },
    async *batches() {
      const chunks = input.chunks();
      try {
        for await (const batch of await open(chunks)) yield* rowsOf(batch);
      } catch (error) {
        throw blame(error);
      } finally {
        await chunks.return(undefined);
      }
    },
  };
}
