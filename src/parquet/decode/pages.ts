// The pages of one column chunk: finding, checking and decoding them. Parquet format, README.md, "Data Pages".
//
// A checksum covers a page's body but not its header. So whatever a header says is checked against the footer, and a
// page with a checksum must use up its bytes exactly.

import { crc32 } from 'node:zlib';
import { type FlatColumn, type LeafColumn, nullColumn } from '../../columns/column.js';
import { countEqual } from '../../columns/masks.js';
import { bitWidth } from '../rle.js';
import { ENCODING, PAGE, type PageHeader, readPageHeader } from '../thrift.js';
import { ByteReader, endsEarly } from './byte-reader.js';
import type { Decompress } from './decompress.js';
import { fromPhysical } from './from-physical.js';
import { MAX_PAGE_BYTES } from './read-delta.js';
import { isOneRun, readCodes, readLevels } from './read-hybrid.js';
import { readValues } from './read-values.js';
import type { StoredField, StoredLeaf } from './stored-fields.js';

/** A column chunk's bytes, and what the footer says of them. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly codec: number;
  readonly entries: number;
  readonly uncompressedBytes: number;
  readonly encodings: readonly number[];
}

export interface StoredPage {
  readonly header: PageHeader;
  readonly body: Uint8Array;
  readonly entries: number;
}

/** Some entries of a leaf. Each has its levels, and those that are not null have a value. */
export interface Entries {
  readonly length: number;
  /** Null if the leaf is in no list. */
  readonly repetition: Uint8Array | null;
  /** Null if every entry has a value. */
  readonly definition: Uint8Array | null;
  readonly values: LeafColumn;
}

/** A few bytes can stand for any number of equal values, and a page is decoded whole. */
const MAX_PAGE_ENTRIES = 1 << 26;

/** Gives the memory for a page's dictionary codes. */
export type NewCodes = (count: number) => Int32Array;

export class PageTooLarge extends Error {}

const isDictionaryEncoding = (encoding: number) =>
  encoding === ENCODING.dictionary || encoding === ENCODING.oldDictionary;

function wrongHeader(): Error {
  return new Error("a page's header does not agree with the rest of the file");
}

/** The deprecated BIT_PACKED encoding, which puts the highest bit first. */
function readPackedLevels(reader: ByteReader, count: number, max: number): Uint8Array {
  const width = bitWidth(max);
  const bytes = reader.take(Math.ceil((count * width) / 8));
  const levels = new Uint8Array(count).map((_, i) => {
    const [at, shift] = [(i * width) >>> 3, (i * width) & 7];
    return (((bytes[at] << 8) | (bytes[at + 1] ?? 0)) >>> (16 - width - shift)) & ~(-1 << width);
  });
  if (levels.some((level) => level > max)) throw new Error('a page has a level that is out of range');
  return levels;
}

export class PageDecoder {
  /** The data pages, in order. */
  readonly pages: StoredPage[] = [];
  readonly #chunk: Chunk;
  readonly #field: StoredField;
  readonly #decompress: Decompress;
  readonly #newCodes: NewCodes;
  #dictionaryPage: StoredPage | undefined;
  #dictionary: FlatColumn | undefined;

  constructor(chunk: Chunk, field: StoredField, decompress: Decompress, newCodes: NewCodes) {
    this.#newCodes = newCodes;
    this.#chunk = chunk;
    this.#field = field;
    this.#decompress = decompress;
    for (let at = 0, remaining = chunk.entries; remaining > 0; ) {
      const { header, end } = readPageHeader(chunk.bytes, at);
      at = end + header.compressed_page_size;
      if (!(at >= end && at <= chunk.bytes.length)) throw endsEarly();
      const isDictionary = header.type === PAGE.dictionary;
      const own = isDictionary ? header.dictionary_page_header : dataHeaderOf(header);
      const page = { header, body: chunk.bytes.subarray(end, at), entries: own?.num_values ?? -1 };
      if (page.entries < 0 || (isDictionary ? this.#dictionaryPage : page.entries > remaining)) throw wrongHeader();
      if (isDictionary) this.#dictionaryPage = page;
      else if (page.entries > 0) this.pages.push(page);
      if (!isDictionary) remaining -= page.entries;
    }
  }

  decode(page: StoredPage): Entries {
    const { header, entries: length } = page;
    if (length > MAX_PAGE_ENTRIES) throw new PageTooLarge();
    this.#readDictionaryFor(page);
    const { rows, definition: maxDefinition } = this.#field;
    const v2 = header.type === PAGE.dataV2 ? header.data_page_header_v2 : undefined;
    const v1 = v2 ? undefined : header.data_page_header;
    const levelBytes = v2 ? v2.repetition_levels_byte_length + v2.definition_levels_byte_length : 0;
    const content = this.#content(page, levelBytes, v2?.is_compressed !== false);
    let reader = new ByteReader(v2 ? page.body.subarray(0, levelBytes) : content);
    const levels = (max: number, bytes: number | undefined, encoding: number = ENCODING.rle) => {
      if (max > 0) return this.#levels(reader, page, max, bytes, encoding);
      reader.skip(bytes ?? 0);
      return null;
    };
    const repeats = levels(rows.maxRepetition, v2?.repetition_levels_byte_length, v1?.repetition_level_encoding);
    const repetition = repeats ?? (rows.maxRepetition > 0 ? new Uint8Array(length).fill(rows.maxRepetition) : null);
    const definition = levels(maxDefinition, v2?.definition_levels_byte_length, v1?.definition_level_encoding);
    const count = definition ? countEqual(definition, maxDefinition) : length;
    if (v2) reader = new ByteReader(content);
    const values = count > 0 ? this.#values(reader, page, dataHeaderOf(header)?.encoding ?? -1, count) : undefined;
    return {
      length,
      repetition,
      definition: count === length ? null : definition,
      values: values ?? { ...(nullColumn(this.#field.type, 0) as FlatColumn), valid: null },
    };
  }

  /** Decodes the dictionary when the first page needs it. */
  #readDictionaryFor({ header }: StoredPage): void {
    if (this.#dictionary || !isDictionaryEncoding(dataHeaderOf(header)?.encoding ?? -1)) return;
    const page = this.#dictionaryPage;
    const encoding = page?.header.dictionary_page_header?.encoding;
    if (!page || (encoding !== ENCODING.plain && encoding !== ENCODING.oldDictionary)) throw wrongHeader();
    const reader = new ByteReader(this.#content(page, 0, true));
    if (page.entries > 8 * reader.remaining) throw endsEarly();
    const values = readValues(reader, ENCODING.plain, page.entries, this.#field.leaf as StoredLeaf);
    if (page.header.crc !== null && reader.remaining > 0) throw wrongHeader();
    this.#dictionary = fromPhysical(values, this.#field);
  }

  /** A page's bytes, checked and decompressed, after the first `plainBytes`, which are stored as they are. */
  #content({ header, body }: StoredPage, plainBytes: number, isCompressed: boolean): Uint8Array {
    if (header.crc !== null && (crc32(body) | 0) !== header.crc) throw new Error('a page fails its checksum');
    const size = header.uncompressed_page_size - plainBytes;
    if (!(size >= 0 && plainBytes >= 0 && plainBytes <= body.length)) throw wrongHeader();
    // Some writers give too small a total, so only a page that is large as well is held to it.
    if (size > Math.max(this.#chunk.uncompressedBytes, 1 << 24)) throw wrongHeader();
    if (size > MAX_PAGE_BYTES) throw new PageTooLarge();
    const stored = body.subarray(plainBytes);
    const content = size === 0 ? stored.subarray(0, 0) : isCompressed ? this.#decompress(stored, size) : stored;
    if (content.length !== size) throw wrongHeader();
    return content;
  }

  /** Null if every level is `max`. Where `bytes` does not give their length, it stands before them. */
  #levels(reader: ByteReader, page: StoredPage, max: number, bytes: number | undefined, encoding: number) {
    const count = page.entries;
    this.#checkEncoding(page, encoding);
    if (encoding === ENCODING.bitPacked) return readPackedLevels(reader, count, max);
    if (encoding !== ENCODING.rle) throw wrongHeader();
    const encoded = reader.take(bytes ?? reader.uint32());
    return isOneRun(encoded, count, max) ? null : readLevels(encoded, count, max);
  }

  #values(reader: ByteReader, page: StoredPage, encoding: number, length: number): LeafColumn {
    this.#checkEncoding(page, encoding);
    const values = isDictionaryEncoding(encoding)
      ? this.#codes(reader, length)
      : fromPhysical(readValues(reader, encoding, length, this.#field.leaf as StoredLeaf), this.#field);
    if (page.header.crc !== null && encoding === ENCODING.plain && reader.remaining > 0) throw wrongHeader();
    return values;
  }

  #codes(reader: ByteReader, length: number): LeafColumn {
    const [entries, width] = [this.#dictionary as FlatColumn, reader.byte()];
    const codes = this.#newCodes(length);
    readCodes(reader.take(reader.remaining), width, codes, entries.length);
    return { layout: 'dictionary', length, valid: null, codes, entries };
  }

  /** Writers that are careful enough for checksums also list their encodings rightly. */
  #checkEncoding({ header }: StoredPage, encoding: number): void {
    const { encodings } = this.#chunk;
    const isListed = isDictionaryEncoding(encoding)
      ? encodings.some(isDictionaryEncoding)
      : encodings.includes(encoding);
    if (header.crc !== null && !isListed && encoding !== ENCODING.rle) throw wrongHeader();
  }
}

function dataHeaderOf(header: PageHeader) {
  return header.type === PAGE.data
    ? header.data_page_header
    : header.type === PAGE.dataV2
      ? header.data_page_header_v2
      : undefined;
}
