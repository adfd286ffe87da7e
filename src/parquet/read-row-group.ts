// Decoding a row group with parquet-wasm. The wanted chunks are fetched here and handed over as a small file of their
// own, which keeps I/O in our hands, and makes a failure inside WebAssembly an exception that can be caught.

import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import type { RecordBatch, Schema } from 'apache-arrow';
import type * as Wasm from 'parquet-wasm';
import { ChronopartError, corruptFile, decoding, messageOf } from '../errors.js';
import { elementsOf, restoreTypes } from './arrow-fixes.js';
import { chunkStart, type ParquetFile, readExactly, type SchemaNode, unsupportedFeature } from './open-file.js';
import { Sink } from './sink.js';
import { type ColumnMetaData, MAGIC, PHYSICAL, readPageHeader, writeFooter } from './thrift.js';

/** Chunks closer together than this are fetched in one read. */
const SMALL_GAP = 64 << 10;
/** About how much is decoded at once. */
const WINDOW_BYTES = 32 << 20;
export const BATCH_ROWS = 1 << 17;

let wasm: typeof Wasm | undefined;

async function fetchChunks({ source }: ParquetFile, chunks: readonly ColumnMetaData[]): Promise<Uint8Array[]> {
  const spans: { start: number; end: number }[] = [];
  const homes = chunks.map((chunk) => {
    const start = chunkStart(chunk);
    const end = start + chunk.total_compressed_size;
    const last = spans.at(-1);
    if (last && start >= last.end && start - last.end <= SMALL_GAP) last.end = end;
    else spans.push({ start, end });
    return { span: spans.length - 1, start, end };
  });
  const fetched = await Promise.all(spans.map(({ start, end }) => readExactly(source, start, end)));
  return homes.map(({ span, start, end }) =>
    fetched[span].subarray(start - spans[span].start, end - spans[span].start),
  );
}

/** Decoders take most damaged bytes for values, so checksums are what catches them. */
function verifyPages(chunk: Uint8Array, metadata: ColumnMetaData): void {
  for (let at = 0; at < chunk.length; ) {
    const { header, end } = readPageHeader(chunk, at);
    if (header.crc === null) return;
    at = end + header.compressed_page_size;
    if (!(at >= end) || (crc32(chunk.subarray(end, at)) | 0) !== header.crc) {
      throw new Error(`a page of column ${metadata.path_in_schema.join('.')} fails its checksum`);
    }
  }
}

function assemble(
  columns: readonly SchemaNode[],
  rows: number,
  chunks: readonly ColumnMetaData[],
  bodies: readonly Uint8Array[],
): Uint8Array {
  const sink = new Sink(bodies.reduce((sum, body) => sum + body.length + 256, 1024));
  sink.append(MAGIC);
  const moved = chunks.map((chunk, i) => {
    verifyPages(bodies[i], chunk);
    const [start, offset] = [chunkStart(chunk), sink.length];
    sink.append(bodies[i]);
    const { type, path_in_schema, codec, num_values, total_uncompressed_size, total_compressed_size } = chunk;
    const places = {
      data_page_offset: Math.max(chunk.data_page_offset - start, 0) + offset,
      dictionary_page_offset: start === chunk.data_page_offset ? null : offset,
    };
    const meta_data = {
      type: type === PHYSICAL.int96 ? PHYSICAL.fixed : type,
      encodings: [],
      path_in_schema,
      codec,
      num_values,
      total_uncompressed_size,
      total_compressed_size,
      ...places,
    };
    return { file_offset: 0, meta_data };
  });
  writeFooter(sink, {
    version: 1,
    schema: [{ name: 'table', num_children: columns.length }, ...columns.flatMap(elementsOf)],
    num_rows: rows,
    row_groups: rows === 0 ? [] : [{ columns: moved, total_byte_size: 0, num_rows: rows }],
  });
  return sink.written();
}

async function decode(
  file: ParquetFile,
  columns: readonly SchemaNode[],
  bytes: Uint8Array,
  options: Wasm.ReaderOptions,
) {
  const { name } = file.source;
  // Both are loaded on use, since that takes longer than most commands do.
  const { RecordBatchReader, TimestampMicrosecond } = await import('apache-arrow');
  wasm ??= createRequire(import.meta.url)('parquet-wasm') as typeof Wasm;
  try {
    const reader = RecordBatchReader.from(wasm.readParquet(bytes, options).intoIPCStream()).open();
    const { schema } = reader;
    const batches = [...reader].filter((batch) => batch.numRows > 0);
    restoreTypes(
      columns,
      schema.fields,
      batches.map((batch) => batch.data),
      new TimestampMicrosecond('UTC'),
    );
    return { schema, batches };
  } catch (error) {
    if (!/not (yet )?(implemented|supported)|NYI|unsupported/i.test(messageOf(error))) throw corruptFile(name, error);
    throw new ChronopartError(
      'UNSUPPORTED',
      `${name} uses a Parquet feature that is not supported: ${messageOf(error)}`,
      { file: name, cause: error },
    );
  }
}

export async function readSchema(file: ParquetFile): Promise<Schema> {
  return (await decode(file, file.columns, assemble(file.columns, 0, [], []), {})).schema;
}

/** The rows of some top-level columns in one row group. */
export async function* readRowGroup(
  file: ParquetFile,
  index: number,
  columns: readonly SchemaNode[],
): AsyncGenerator<RecordBatch> {
  const { name } = file.source;
  const { num_rows: rows, columns: all } = file.metadata.row_groups[index];
  if (rows === 0) return;
  const chunks = columns.flatMap((column) => column.leaves).map((leaf) => all[leaf].meta_data);
  if (!chunks.every((chunk) => chunk !== null)) throw unsupportedFeature(name, 'encryption');
  const decodedBytes = chunks.reduce(
    (sum, chunk) => sum + Math.max(chunk.total_uncompressed_size, 8 * chunk.num_values),
    1,
  );
  // The decoder has 4 GB of memory, and holds its input twice and its output three times.
  if (decodedBytes / rows > 2 ** 28 || chunks.reduce((sum, chunk) => sum + chunk.total_compressed_size, 0) > 2 ** 30) {
    throw unsupportedFeature(name, 'rows of over 256 MB or row groups of over 1 GB');
  }
  const bodies = await fetchChunks(file, chunks);
  const bytes = decoding(name, () => assemble(columns, rows, chunks, bodies));
  const limit = Math.ceil(rows / Math.ceil(decodedBytes / WINDOW_BYTES));
  for (let offset = 0; offset < rows; offset += limit) {
    const { batches } = await decode(file, columns, bytes, { batchSize: BATCH_ROWS, offset, limit });
    const found = batches.reduce((sum, batch) => sum + batch.numRows, 0);
    if (found !== Math.min(limit, rows - offset))
      throw corruptFile(name, `row group ${index} holds fewer rows than its footer says`);
    yield* batches;
  }
}
