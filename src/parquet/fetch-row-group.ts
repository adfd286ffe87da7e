// Fetching the column chunks that some fields of a row group need, in few reads.

import { corruptFile } from '../errors.js';
import type { FetchedRowGroup } from './decode/row-group-reader.js';
import { leavesIn, type StoredField, type StoredLeaf } from './decode/stored-fields.js';
import { chunkStart, type ParquetFile, readExactly, unsupportedFeature } from './open-file.js';
import type { ColumnMetaData } from './thrift.js';

/** Chunks closer together than this are fetched in one read. */
const SMALL_GAP = 64 << 10;
const MAX_FETCHED_BYTES = 2 ** 30;
const MAX_ROW_BYTES = 2 ** 28;

/** What reading some fields of a row group takes. */
export interface RowGroupRead {
  /** The bytes to fetch, and about how many they decode to. */
  readonly bytes: number;
  readonly decodedBytes: number;
  fetch(): Promise<FetchedRowGroup>;
}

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

export function planRowGroupRead(file: ParquetFile, index: number, fields: readonly StoredField[]): RowGroupRead {
  const { name } = file.source;
  const { num_rows: rows, columns } = file.metadata.row_groups[index];
  const leaves = rows === 0 ? [] : leavesIn(fields).sort((a, b) => (a.leaf?.chunk ?? 0) - (b.leaf?.chunk ?? 0));
  const positions = leaves.map(({ leaf }) => (leaf as StoredLeaf).chunk);
  const chunks = leaves.map(({ leaf, rows: levels }, i) => {
    const chunk = columns[positions[i]].meta_data;
    if (!chunk) throw unsupportedFeature(name, 'encryption');
    const hasAllRows = levels.maxRepetition === 0 ? chunk.num_values === rows : chunk.num_values >= rows;
    if (!hasAllRows || chunk.type !== leaf?.physical || !(chunk.total_compressed_size >= 0 && rows > 0))
      throw corruptFile(name, `row group ${index} has a column that does not match its rows or its schema`);
    return chunk;
  });
  const bytes = chunks.reduce((sum, chunk) => sum + chunk.total_compressed_size, 0);
  const decodedBytes = chunks.reduce(
    (sum, chunk) => sum + Math.max(chunk.total_uncompressed_size, 4 * chunk.num_values),
    0,
  );
  if (decodedBytes / rows > MAX_ROW_BYTES || bytes > MAX_FETCHED_BYTES)
    throw unsupportedFeature(name, 'rows of over 256 MB or row groups of over 1 GB');
  async function fetch(): Promise<FetchedRowGroup> {
    const bodies = await fetchChunks(file, chunks);
    const fetched = chunks.map(({ codec, num_values, total_uncompressed_size, encodings }, i) => {
      const chunk = {
        bytes: bodies[i],
        codec,
        entries: num_values,
        uncompressedBytes: total_uncompressed_size,
        encodings,
      };
      return [positions[i], chunk] as const;
    });
    return { file: name, rows, decodedBytes, chunks: new Map(fetched) };
  }
  return { bytes, decodedBytes, fetch };
}
