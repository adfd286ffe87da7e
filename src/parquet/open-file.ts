// Opening a Parquet file: its footer, and its schema as a tree.

import { ChronopartError, corruptFile, decoding } from '../errors.js';
import { MAX_NESTING } from '../schema/types.js';
import { asBuffer } from '../schema/values.js';
import { isRemote } from '../storage/remote.js';
import type { Source } from '../storage/storage.js';
import { type ColumnMetaData, type FileMetaData, readFileMetaData, type SchemaElement } from './thrift.js';

export interface SchemaNode {
  readonly name: string;
  readonly element: SchemaElement;
  /** The element as the file encodes it. */
  readonly encoded: Uint8Array;
  readonly children: readonly SchemaNode[];
  /** The positions, among a row group's chunks, of the leaves at or under this node. */
  readonly leaves: readonly number[];
}

export interface ParquetFile {
  readonly source: Source;
  readonly metadata: FileMetaData;
  readonly columns: readonly SchemaNode[];
}

/** One read of this much gets nearly any footer, and the whole of a small file. */
const TAIL_BYTES = 256 << 10;

function buildTree(name: string, elements: readonly SchemaElement[], encoded: readonly Uint8Array[]): SchemaNode {
  let next = 0;
  let leaf = 0;
  const build = (depth: number): SchemaNode => {
    // A list or a map takes two levels in Parquet.
    if (depth > 2 * MAX_NESTING)
      throw new ChronopartError('LIMIT_EXCEEDED', `${name} nests columns more than ${MAX_NESTING} levels deep.`, {
        file: name,
      });
    const index = next++;
    const element = elements[index];
    if (!element || (element.num_children ?? 0) > elements.length) throw new Error('its schema ends early');
    const children = Array.from({ length: element.num_children ?? 0 }, () => build(depth + 1));
    const leaves =
      children.length === 0 && element.type !== null ? [leaf++] : children.flatMap((child) => child.leaves);
    return { name: String(element.name), element, encoded: encoded[index], children, leaves };
  };
  return build(0);
}

export function unsupportedFeature(file: string, feature: string): ChronopartError {
  return new ChronopartError('UNSUPPORTED', `${file} uses ${feature}, which is not supported.`, { file });
}

export function chunkStart({ dictionary_page_offset: dictionary, data_page_offset: data }: ColumnMetaData): number {
  return dictionary && (dictionary < data || !data) ? dictionary : data;
}

/** Before 1.2.9, parquet-mr left the dictionary's header out of a chunk's size. There each chunk ends where the next begins. */
function withTrueSizes(metadata: FileMetaData, footerStart: number): FileMetaData {
  if (!/^parquet-mr($| version 1\.([01]\.|2\.[0-8]\b))/.test(String(metadata.created_by))) return metadata;
  const chunks = metadata.row_groups.flatMap((group) => group.columns.flatMap((column) => column.meta_data ?? []));
  chunks.forEach((chunk, i) => {
    Object.assign(chunk, {
      total_compressed_size: (i + 1 < chunks.length ? chunkStart(chunks[i + 1]) : footerStart) - chunkStart(chunk),
    });
  });
  return metadata;
}

export async function readExactly(source: Source, start: number, end: number): Promise<Uint8Array> {
  const bytes = start >= 0 && start <= end && end <= source.bytes ? await source.read(start, end) : undefined;
  if (bytes?.length === end - start) return bytes;
  throw corruptFile(source.name, 'it is shorter than it should be');
}

/** From an object store, a file of this size comes whole in about the time that a second request would take. */
const WHOLE_FILE_BYTES = 1 << 20;

const usualTail = ({ name, bytes }: Source) => (bytes <= WHOLE_FILE_BYTES && isRemote(name) ? bytes : TAIL_BYTES);

export async function openParquet(source: Source, tailBytes = usualTail(source)): Promise<ParquetFile> {
  const { name, bytes: size } = source;
  const tailStart = Math.max(0, size - tailBytes);
  const tail = asBuffer(await readExactly(source, tailStart, size));
  const magic = size < 12 ? '' : tail.toString('latin1', tail.length - 4);
  if (magic === 'PARE') throw unsupportedFeature(name, 'encryption');
  if (magic !== 'PAR1') throw corruptFile(name, 'it does not end as a Parquet file does');
  const cached: Source = {
    ...source,
    read: async (start, end) =>
      start >= tailStart ? tail.subarray(start - tailStart, end - tailStart) : source.read(start, end),
  };
  const footer = await readExactly(cached, size - 8 - tail.readUInt32LE(tail.length - 8), size - 8);
  return decoding(name, () => {
    const { metadata, schemaBytes, isEncrypted } = readFileMetaData(footer);
    if (isEncrypted) throw unsupportedFeature(name, 'encryption');
    const root = buildTree(name, metadata.schema, schemaBytes);
    if (metadata.row_groups.some((group) => group.columns.length !== root.leaves.length))
      throw new Error('a row group does not match its schema');
    return { source: cached, metadata: withTrueSizes(metadata, size - 8 - footer.length), columns: root.children };
  });
}

/** The keys and values that the file's writer has put in its footer. */
export function writerMetadata({ metadata }: ParquetFile): Map<string, string> {
  return new Map((metadata.key_value_metadata ?? []).map(({ key, value }) => [String(key), String(value ?? '')]));
}
