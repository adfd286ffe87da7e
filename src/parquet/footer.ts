// The footer of a file made of encoded row groups: FileMetaData in parquet.thrift, then its length and the magic bytes.
import type { Field, PrimitiveType } from '../schema/types.js';
import { decimalBytes, type Scalar, toTwosComplement, valueToBytes } from '../schema/values.js';
import { CODECS, type Codec } from './codecs.js';
import { type Leaf, leavesOf, physicalOf, schemaElements } from './schema-layout.js';
import { Sink } from './sink.js';
import { type ColumnMetaData, ENCODING, encodeElement, MAGIC, writeFooter } from './thrift.js';
import type { ColumnChunk, ColumnOptions, RowGroupSummary } from './write-row-group.js';

export const CREATED_BY = 'chronopart version 0.2.0';

const encodedSchemas = new WeakMap<readonly Field[], Uint8Array[]>();

function statisticBytes(value: Scalar, type: PrimitiveType): Uint8Array {
  if (type.kind !== 'decimal') return valueToBytes(value, type);
  if (type.precision > 18) return toTwosComplement(value as bigint, decimalBytes(type.precision));
  return toTwosComplement(value as bigint, type.precision <= 9 ? 4 : 8).reverse();
}

function chunkMetadata(chunk: ColumnChunk, leaf: Leaf, offset: number, codec: Codec): ColumnMetaData {
  const { min, max, dictionaryBytes } = chunk;
  // Readers that order NaN above all else would skip it if the bounds left it out.
  const bounded = min !== undefined && max !== undefined && chunk.nans === 0;
  return {
    type: physicalOf(leaf.type),
    encodings: dictionaryBytes > 0 ? [ENCODING.plain, ENCODING.rle, chunk.encoding] : [ENCODING.rle, chunk.encoding],
    path_in_schema: leaf.path,
    codec: CODECS[codec],
    num_values: chunk.entries,
    total_uncompressed_size: chunk.uncompressedBytes,
    total_compressed_size: chunk.bytes,
    data_page_offset: offset + dictionaryBytes,
    dictionary_page_offset: dictionaryBytes > 0 ? offset : null,
    statistics: {
      null_count: chunk.nulls,
      min_value: bounded ? statisticBytes(min, leaf.type) : null,
      max_value: bounded ? statisticBytes(max, leaf.type) : null,
    },
  };
}

export interface FooterFormat {
  readonly leaves: readonly Leaf[];
  readonly columns: readonly ColumnOptions[];
  readonly codec: Codec;
}

/** What follows the magic bytes and the groups, which stand one after another. */
export function footerBytes(
  rowGroups: readonly RowGroupSummary[],
  fields: readonly Field[],
  format: FooterFormat,
): Uint8Array {
  const { leaves, columns, codec } = format;
  let groupEnd = MAGIC.length;
  const row_groups = rowGroups.map(({ rows, bytes, chunks }) => {
    const groupStart = groupEnd;
    let offset = groupStart;
    groupEnd += bytes;
    return {
      num_rows: rows,
      total_byte_size: chunks.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0),
      columns: chunks.map((chunk, i) => {
        const meta_data = chunkMetadata(chunk, leaves[i], offset, codec);
        offset += chunk.bytes;
        const bloom = chunk.bloomFilterAt !== undefined && { bloom_filter_offset: groupStart + chunk.bloomFilterAt };
        return {
          file_offset: 0,
          meta_data: { ...meta_data, ...bloom, ...(!columns[i].statistics && { statistics: undefined }) },
        };
      }),
    };
  });
  const schema = encodedSchemas.get(fields) ?? schemaElements(fields).map(encodeElement);
  encodedSchemas.set(fields, schema);
  const sink = new Sink();
  writeFooter(sink, {
    version: 1,
    schema,
    num_rows: rowGroups.reduce((sum, rowGroup) => sum + rowGroup.rows, 0),
    row_groups,
    created_by: CREATED_BY,
    column_orders: leaves.map(() => ({ TYPE_ORDER: {} })),
  });
  return sink.written();
}

/** A whole file with these columns and no rows. */
export function emptyFileBytes(fields: readonly Field[]): Uint8Array[] {
  return [MAGIC, footerBytes([], fields, { leaves: leavesOf(fields), columns: [], codec: 'uncompressed' })];
}
