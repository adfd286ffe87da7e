// Encoding a row group. Each leaf becomes a column chunk: a dictionary page if that saves space, then data pages, each
// with its repetition levels, definition levels and values. Parquet format, README.md, "Data Pages".

import { crc32 } from 'node:zlib';
import type { LeafColumn } from '../columns/column.js';
import { expandLeaf } from '../columns/dictionary.js';
import { rowsOf } from '../columns/masks.js';
import { takeColumn } from '../columns/take.js';
import { isFloating } from '../schema/types.js';
import { type BloomFilterOptions, type Hash, writeBloomFilter } from './bloom-filter.js';
import type { Compress } from './codecs.js';
import { countNans, type Extremes, shortened } from './extremes.js';
import { toPhysical, writePlain } from './plain.js';
import { bitWidth, writeHybrid, writeRun } from './rle.js';
import type { Leaf } from './schema-layout.js';
import type { LeafValues } from './shred.js';
import { Sink } from './sink.js';
import { ENCODING, PAGE, type PageHeader, writePageHeader } from './thrift.js';
import { chooseEncoder, type EncodingOptions, type ValueEncoder } from './value-encoders.js';

export interface ColumnChunk extends Extremes {
  readonly encoding: number;
  readonly entries: number;
  readonly nulls: number;
  readonly nans: number;
  readonly bytes: number;
  readonly uncompressedBytes: number;
  /** The size of the dictionary page that opens the chunk, if any. */
  readonly dictionaryBytes: number;
  /** Where its Bloom filter starts, from the start of the row group. */
  readonly bloomFilterAt?: number;
}

/**
 * What the footer needs of a row group. It has no file offsets, so the row group's bytes can go anywhere in any file.
 */
export interface RowGroupSummary {
  readonly rows: number;
  readonly bytes: number;
  readonly chunks: readonly ColumnChunk[];
}

export interface ColumnOptions {
  /** Whether the footer may have its bounds and null count. */
  readonly statistics: boolean;
  /** The characters or bytes kept of a bound. */
  readonly boundLength: number;
  readonly dictionary: boolean;
  readonly bloomFilter?: BloomFilterOptions;
}

export interface PageOptions extends EncodingOptions {
  readonly pageBytes: number;
  readonly pageRows: number;
  readonly pageVersion: 'v1' | 'v2';
  /** One for each leaf. */
  readonly columns: readonly ColumnOptions[];
}

/** What encoding needs that has to be loaded first. There is a hash if any column has a Bloom filter. */
export interface Tools {
  readonly compress: Compress;
  readonly hash?: Hash;
}

/** The page being encoded, and the Bloom filters of the row group so far. */
const page = new Sink();
const bloomFilters = new Sink();

/** Compresses what `page` holds after its first `plainBytes` onto `out`. Returns the size that it would have had uncompressed. */
function flushPage(
  out: Sink,
  compress: Compress,
  header: Omit<PageHeader, 'uncompressed_page_size' | 'compressed_page_size'>,
  plainBytes = 0,
): number {
  const start = out.length;
  const compressed = compress(page.written().subarray(plainBytes));
  const body = plainBytes === 0 ? compressed : Buffer.concat([page.written().subarray(0, plainBytes), compressed]);
  // In V8, fields that follow a spread cost microseconds each, which shows in a table of thousands of columns.
  writePageHeader(out, {
    uncompressed_page_size: page.length,
    compressed_page_size: body.length,
    crc: crc32(body) | 0,
    ...header,
  });
  const uncompressed = out.length - start + page.length;
  out.append(body);
  return uncompressed;
}

/** Returns the bytes written. In a version 1 page the levels come after their length. */
function writeLevels(levels: Uint8Array | null, start: number, end: number, max: number, isV1: boolean): number {
  if (max === 0) return 0;
  const lengthAt = page.length;
  if (isV1) page.int32(0);
  if (levels) writeHybrid(page, levels, start, end, bitWidth(max));
  else writeRun(page, max, end - start, bitWidth(max));
  if (isV1) page.view.setInt32(lengthAt, page.length - lengthAt - 4, true);
  return page.length - lengthAt;
}

/** The entry after the `rows` rows that begin at `start`, or `end` if that comes first. Also says how many rows that is. */
function afterRows(
  repetition: Uint8Array | null,
  start: number,
  end: number,
  rows: number,
): [end: number, rows: number] {
  if (!repetition) return [Math.min(end, start + rows), Math.min(end - start, rows)];
  let [entry, begun] = [start, 0];
  for (; entry < end && !(repetition[entry] === 0 && begun === rows); entry++) if (repetition[entry] === 0) begun++;
  return [entry, begun];
}

/** The entries that hold a value, unless all do. */
function definedEntries(definition: Uint8Array | null, max: number): Int32Array | null {
  const defined = definition && rowsOf(definition, max);
  return defined?.length === definition?.length ? null : defined;
}

/** The end of the page that starts with value `from`: as many values as fit, and at least one. */
function pageEnd(encoder: ValueEncoder, from: number, count: number, pageBytes: number): number {
  const limit = encoder.size(from) + pageBytes;
  let fits = Math.min(from + 1, count);
  for (let tooMany = count + 1; tooMany - fits > 1; ) {
    const middle = (fits + tooMany) >> 1;
    if (encoder.size(middle) <= limit) fits = middle;
    else tooMany = middle;
  }
  return fits;
}

function writeChunk(
  out: Sink,
  { slots, repetition, definition }: LeafValues,
  leaf: Leaf,
  options: PageOptions,
  column: ColumnOptions,
  { compress, hash }: Tools,
): ColumnChunk {
  const start = out.length;
  const defined = definedEntries(definition, leaf.maxDefinition);
  const present = defined ? (takeColumn({ ...slots, valid: null }, defined) as LeafColumn) : slots;
  const values =
    present.layout === 'dictionary'
      ? { ...present, entries: toPhysical(present.entries, leaf.type) }
      : toPhysical(present, leaf.type);
  const encoder = chooseEncoder(values, leaf.type, column.dictionary ? options : { ...options, dictionaryBytes: 0 });
  const { dictionary, encoding } = encoder;
  let uncompressedBytes = 0;
  if (dictionary) {
    page.length = 0;
    writePlain(page, dictionary, 0, dictionary.length);
    const dictionary_page_header = { num_values: dictionary.length, encoding: ENCODING.plain };
    uncompressedBytes += flushPage(out, compress, { type: PAGE.dictionary, dictionary_page_header });
  }
  const dictionaryBytes = out.length - start;
  for (let entry = 0, value = 0; entry < slots.length; ) {
    let valueEnd = pageEnd(encoder, value, values.length, options.pageBytes);
    let entryEnd = valueEnd === values.length ? slots.length : (defined?.[valueEnd] ?? valueEnd);
    // A page ends where a row does.
    for (; repetition && entryEnd < slots.length && repetition[entryEnd] !== 0; entryEnd++) {
      if (!defined || defined[valueEnd] === entryEnd) valueEnd++;
    }
    const [limit, rows] = afterRows(repetition, entry, entryEnd, options.pageRows);
    entryEnd = limit;
    if (!defined) valueEnd = entryEnd;
    else while (valueEnd > value && defined[valueEnd - 1] >= entryEnd) valueEnd--;
    const isV1 = options.pageVersion === 'v1';
    page.length = 0;
    const repetitionBytes = writeLevels(repetition, entry, entryEnd, leaf.maxRepetition, isV1);
    const definitionBytes = writeLevels(defined && definition, entry, entryEnd, leaf.maxDefinition, isV1);
    encoder.write(page, value, valueEnd);
    const num_values = entryEnd - entry;
    if (isV1) {
      const data_page_header = {
        num_values,
        encoding,
        definition_level_encoding: ENCODING.rle,
        repetition_level_encoding: ENCODING.rle,
      };
      uncompressedBytes += flushPage(out, compress, { type: PAGE.data, data_page_header });
    } else {
      const data_page_header_v2 = {
        num_values,
        encoding,
        num_nulls: num_values - (valueEnd - value),
        num_rows: rows,
        definition_levels_byte_length: definitionBytes,
        repetition_levels_byte_length: repetitionBytes,
      };
      const header = { type: PAGE.dataV2, data_page_header_v2 };
      uncompressedBytes += flushPage(out, compress, header, repetitionBytes + definitionBytes);
    }
    [entry, value] = [entryEnd, valueEnd];
  }
  const bloomFilter = leaf.type.kind === 'boolean' ? undefined : column.bloomFilter;
  const bloomFilterAt = bloomFilter && bloomFilters.length;
  if (bloomFilter) writeBloomFilter(bloomFilters, dictionary ?? expandLeaf(values), bloomFilter, hash as Hash);
  return {
    entries: slots.length,
    nulls: slots.length - values.length,
    nans: isFloating(leaf.type) ? countNans(expandLeaf(values), leaf.type) : 0,
    encoding,
    bytes: out.length - start,
    uncompressedBytes,
    dictionaryBytes,
    bloomFilterAt,
    ...(column.statistics && shortened(encoder.extremes, leaf.type, column.boundLength)),
  };
}

/** Appends one row group to `out`: its column chunks, then their Bloom filters. */
export function writeRowGroup(
  out: Sink,
  rows: number,
  entries: readonly LeafValues[],
  leaves: readonly Leaf[],
  options: PageOptions,
  tools: Tools,
): RowGroupSummary {
  const start = out.length;
  bloomFilters.length = 0;
  const written = leaves.map((leaf, i) => writeChunk(out, entries[i], leaf, options, options.columns[i], tools));
  const chunks = written.map((chunk) =>
    chunk.bloomFilterAt === undefined ? chunk : { ...chunk, bloomFilterAt: out.length - start + chunk.bloomFilterAt },
  );
  out.append(bloomFilters.written());
  return { rows, bytes: out.length - start, chunks };
}
