// Encoding a row group: for each leaf, a dictionary page if it pays, then data pages.
import { crc32 } from 'node:zlib';
import type { FlatColumn } from '../schema/column.js';
import { takeColumn } from '../schema/take.js';
import type { Compress } from './codecs.js';
import { countNans, type Extremes } from './extremes.js';
import type { Leaf } from './layout.js';
import { toPhysical, writePlain } from './plain.js';
import { bitWidth, writeHybrid, writeRun } from './rle.js';
import type { Entries } from './shred.js';
import { Sink } from './sink.js';
import { ENCODING, PAGE, type PageHeader, writePageHeader } from './thrift.js';
import { chooseEncoder, type EncodingOptions, type ValueEncoder } from './value-encoders.js';

export interface Chunk extends Extremes {
  readonly encoding: number;
  readonly entries: number;
  readonly nulls: number;
  readonly nans: number;
  readonly bytes: number;
  readonly uncompressedBytes: number;
  /** The size of the dictionary page that opens the chunk, if any. */
  readonly dictionaryBytes: number;
}

/** Says nothing of where the group stands, so its bytes can go anywhere in any file. */
export interface GroupSummary {
  readonly rows: number;
  readonly bytes: number;
  readonly chunks: readonly Chunk[];
}

export interface PageOptions extends EncodingOptions {
  readonly pageBytes: number;
}

const page = new Sink();

/** Compresses what `page` holds onto `out`. Returns the size that it would have had uncompressed. */
function flushPage(
  out: Sink,
  compress: Compress,
  header: Pick<PageHeader, 'type' | 'data_page_header' | 'dictionary_page_header'>,
): number {
  const start = out.length;
  const body = compress(page.written());
  writePageHeader(out, {
    ...header,
    uncompressed_page_size: page.length,
    compressed_page_size: body.length,
    crc: crc32(body) | 0,
  });
  const uncompressed = out.length - start + page.length;
  out.append(body);
  return uncompressed;
}

function writeLevels(levels: Uint8Array | null, start: number, end: number, max: number): void {
  if (max === 0) return;
  const lengthAt = page.length;
  page.int32(0);
  if (levels) writeHybrid(page, new Int32Array(levels.subarray(start, end)), 0, end - start, bitWidth(max));
  else writeRun(page, max, end - start, bitWidth(max));
  page.view.setInt32(lengthAt, page.length - lengthAt - 4, true);
}

/** The entries that hold a value, unless all do. */
function definedEntries(definition: Uint8Array | null, max: number): Int32Array | null {
  if (!definition) return null;
  const defined = new Int32Array(definition.length + 1);
  let count = 0;
  for (let i = 0; i < definition.length; i++) {
    defined[count] = i;
    count += definition[i] === max ? 1 : 0;
  }
  return count === definition.length ? null : defined.subarray(0, count);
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
  { slots, repetition, definition }: Entries,
  leaf: Leaf,
  options: PageOptions,
  compress: Compress,
): Chunk {
  const start = out.length;
  const defined = definedEntries(definition, leaf.maxDefinition);
  const values = toPhysical(defined ? (takeColumn(slots, defined) as FlatColumn) : slots, leaf.type);
  const encoder = chooseEncoder(values, leaf.type, options);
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
    page.length = 0;
    writeLevels(repetition, entry, entryEnd, leaf.maxRepetition);
    writeLevels(defined && definition, entry, entryEnd, leaf.maxDefinition);
    encoder.write(page, value, valueEnd);
    const data_page_header = {
      num_values: entryEnd - entry,
      encoding,
      definition_level_encoding: ENCODING.rle,
      repetition_level_encoding: ENCODING.rle,
    };
    uncompressedBytes += flushPage(out, compress, { type: PAGE.data, data_page_header });
    [entry, value] = [entryEnd, valueEnd];
  }
  const counts = { entries: slots.length, nulls: slots.length - values.length, nans: countNans(values, leaf.type) };
  return { ...encoder.extremes, ...counts, encoding, bytes: out.length - start, uncompressedBytes, dictionaryBytes };
}

/** Appends one row group to `out`. */
export function writeRowGroup(
  out: Sink,
  rows: number,
  entries: readonly Entries[],
  leaves: readonly Leaf[],
  options: PageOptions,
  compress: Compress,
): GroupSummary {
  const start = out.length;
  const chunks = leaves.map((leaf, i) => writeChunk(out, entries[i], leaf, options, compress));
  return { rows, bytes: out.length - start, chunks };
}
