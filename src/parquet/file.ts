// Opening a Parquet file: its footer, and its schema as a tree.
import { ChronopartError, corruptFile, decoding } from '../errors.js';
import { MAX_NESTING } from '../schema/types.js';
import { asBuffer } from '../schema/values.js';
import type { Source } from '../storage/storage.js';
import { type FileMetaData, readFileMetaData, type SchemaElement } from './thrift.js';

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

export async function readExactly(source: Source, start: number, end: number): Promise<Uint8Array> {
  const bytes = start >= 0 && start <= end && end <= source.bytes ? await source.read(start, end) : undefined;
  if (bytes?.length === end - start) return bytes;
  throw corruptFile(source.name, 'it is shorter than it should be');
}

export async function openParquet(source: Source): Promise<ParquetFile> {
  const { name, bytes: size } = source;
  const tailStart = Math.max(0, size - TAIL_BYTES);
  const tail = asBuffer(await readExactly(source, tailStart, size));
  const magic = size < 12 ? '' : tail.toString('latin1', tail.length - 4);
  if (magic === 'PARE')
    throw new ChronopartError('UNSUPPORTED', `${name} uses Parquet encryption, which is not supported.`, {
      file: name,
    });
  if (magic !== 'PAR1') throw corruptFile(name, 'it does not end as a Parquet file does');
  const cached: Source = {
    ...source,
    read: async (start, end) =>
      start >= tailStart ? tail.subarray(start - tailStart, end - tailStart) : source.read(start, end),
  };
  const footer = await readExactly(cached, size - 8 - tail.readUInt32LE(tail.length - 8), size - 8);
  return decoding(name, () => {
    const { metadata, schemaBytes } = readFileMetaData(footer);
    const root = buildTree(name, metadata.schema, schemaBytes);
    if (metadata.row_groups.some((group) => group.columns.length !== root.leaves.length))
      throw new Error('a row group does not match its schema');
    return { source: cached, metadata, columns: root.children };
  });
}
