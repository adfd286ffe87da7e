// The typed adapter over parquetjs-lite's Thrift model of page headers, schema elements and footers.
import { asBuffer } from '../schema/values.js';
import { Sink } from './sink.js';
import { CompactReader, CompactWriter } from './thrift-compact.js';
import { restoreGlobals } from './thrift-globals.js';

// The model must be loaded straight after the globals that it needs.

import generated from 'parquetjs-lite/gen-nodejs/parquet_types.js';

restoreGlobals();

export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 } as const;
export const REPETITION = { required: 0, optional: 1, repeated: 2 } as const;
export const ENCODING = {
  plain: 0,
  oldDictionary: 2,
  rle: 3,
  bitPacked: 4,
  delta: 5,
  deltaLengths: 6,
  deltaStrings: 7,
  dictionary: 8,
  splitStreams: 9,
} as const;
export const PAGE = { data: 0, dictionary: 2, dataV2: 3 } as const;
export const CONVERTED = {
  utf8: 0,
  map: 1,
  mapEntries: 2,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  timeMillis: 7,
  timeMicros: 8,
  timestampMillis: 9,
  timestampMicros: 10,
  uint8: 11,
  uint16: 12,
  uint32: 13,
  uint64: 14,
  json: 19,
  interval: 21,
} as const;

/** Text is a string when it is written and bytes when it is read. A field that a file leaves out reads as null. */
type Text = string | Buffer;

interface Clock {
  readonly isAdjustedToUTC: boolean;
  readonly unit: { readonly MILLIS?: object | null; readonly MICROS?: object | null };
}

export interface SchemaElement {
  readonly name: Text;
  readonly type?: number | null;
  readonly type_length?: number | null;
  readonly repetition_type?: number | null;
  readonly num_children?: number | null;
  readonly converted_type?: number | null;
  readonly scale?: number | null;
  readonly precision?: number | null;
  readonly field_id?: number | null;
  readonly logicalType?: {
    readonly TIMESTAMP?: Clock | null;
    readonly TIME?: Clock | null;
    readonly LIST?: object | null;
    readonly MAP?: object | null;
    readonly STRING?: object | null;
    readonly ENUM?: object | null;
    readonly JSON?: object | null;
    readonly DATE?: object | null;
    readonly UNKNOWN?: object | null;
    readonly DECIMAL?: { readonly precision: number; readonly scale: number } | null;
    readonly INTEGER?: { readonly bitWidth: number; readonly isSigned: boolean } | null;
  } | null;
}

export interface ColumnMetaData {
  readonly type: number;
  readonly encodings: readonly number[];
  readonly path_in_schema: readonly Text[];
  readonly codec: number;
  readonly num_values: number;
  readonly total_uncompressed_size: number;
  readonly total_compressed_size: number;
  readonly data_page_offset: number;
  readonly dictionary_page_offset?: number | null;
  readonly bloom_filter_offset?: number | null;
  readonly statistics?: {
    readonly null_count?: number | null;
    /** The older bounds, which compare every value as signed. */
    readonly min?: Uint8Array | null;
    readonly max?: Uint8Array | null;
    readonly min_value?: Uint8Array | null;
    readonly max_value?: Uint8Array | null;
  } | null;
}

export interface RowGroup {
  readonly columns: readonly { readonly file_offset: number; readonly meta_data: ColumnMetaData | null }[];
  readonly total_byte_size: number;
  readonly num_rows: number;
}

export interface FileMetaData<Element = SchemaElement> {
  readonly version: number;
  readonly schema: readonly Element[];
  readonly num_rows: number;
  readonly row_groups: readonly RowGroup[];
  readonly key_value_metadata?: readonly { readonly key: Text; readonly value?: Text | null }[] | null;
  readonly created_by?: Text | null;
  readonly column_orders?: readonly { readonly TYPE_ORDER: object | null }[] | null;
}

export interface PageHeader {
  readonly type: number;
  readonly uncompressed_page_size: number;
  readonly compressed_page_size: number;
  readonly crc?: number | null;
  readonly data_page_header?: {
    readonly num_values: number;
    readonly encoding: number;
    readonly definition_level_encoding: number;
    readonly repetition_level_encoding: number;
  };
  readonly data_page_header_v2?: {
    readonly num_values: number;
    readonly num_nulls: number;
    readonly num_rows: number;
    readonly encoding: number;
    readonly definition_levels_byte_length: number;
    readonly repetition_levels_byte_length: number;
    readonly is_compressed?: boolean | null;
  };
  readonly dictionary_page_header?: { readonly num_values: number; readonly encoding: number };
}

interface Struct {
  write(output: CompactWriter): void;
}

type Model = Record<
  string,
  new (
    fields?: object,
  ) => Struct & { read(input: CompactReader): void; [field: string]: unknown }
>;

const model = generated as Model;

/** The class of each field that holds a struct or a list of them. */
const CLASSES: Readonly<Record<string, string>> = {
  schema: 'SchemaElement',
  logicalType: 'LogicalType',
  STRING: 'StringType',
  MAP: 'MapType',
  LIST: 'ListType',
  DECIMAL: 'DecimalType',
  DATE: 'DateType',
  TIME: 'TimeType',
  TIMESTAMP: 'TimestampType',
  unit: 'TimeUnit',
  MICROS: 'MicroSeconds',
  row_groups: 'RowGroup',
  columns: 'ColumnChunk',
  meta_data: 'ColumnMetaData',
  statistics: 'Statistics',
  column_orders: 'ColumnOrder',
  TYPE_ORDER: 'TypeDefinedOrder',
  data_page_header: 'DataPageHeader',
  data_page_header_v2: 'DataPageHeaderV2',
  dictionary_page_header: 'DictionaryPageHeader',
};

/** The logical type UUID, which is newer than the model: field 14, holding an empty struct. */
export const UUID_LOGICAL_TYPE = Uint8Array.of(0xec, 0, 0);
/** The same for FLOAT16, which is field 15. */
export const FLOAT16_LOGICAL_TYPE = Uint8Array.of(0xfc, 0, 0);

/** Plain data as the model's objects. Bytes stand for a struct that is already encoded. */
function toStruct(className: string, data: object): Struct {
  if (data instanceof Uint8Array) return { write: (output) => output.sink.append(data) };
  const struct = new model[className](data);
  for (const key in data) {
    const [inner, value] = [CLASSES[key], struct[key]];
    if (inner && value)
      struct[key] = Array.isArray(value) ? value.map((item) => toStruct(inner, item)) : toStruct(inner, value);
  }
  const bloomFilter = (data as Partial<ColumnMetaData>).bloom_filter_offset;
  return typeof bloomFilter === 'number' ? withBloomFilterOffset(struct, bloomFilter) : struct;
}

const THRIFT_I64 = 10;
const BLOOM_FILTER_OFFSET_FIELD = 14;

/** The model is older than this field, so it is put in place of the struct's stop byte. */
function withBloomFilterOffset(struct: Struct, offset: number): Struct {
  return {
    write(output) {
      struct.write(output);
      output.sink.length--;
      output.writeLongFieldBegin(THRIFT_I64, BLOOM_FILTER_OFFSET_FIELD);
      output.writeI64(offset);
      output.writeFieldStop();
    },
  };
}

export function writePageHeader(sink: Sink, header: PageHeader): void {
  toStruct('PageHeader', header).write(new CompactWriter(sink));
}

/** The three unions of a Bloom filter's header, each at its first choice: split blocks, XXH64, no compression. */
const BLOOM_FILTER_KIND = Uint8Array.of(0x1c, 0x1c, 0, 0, 0x1c, 0x1c, 0, 0, 0x1c, 0x1c, 0, 0);

/** The model is older than Bloom filters, so their header is spelt out: field 1 is the size, a zigzag integer. */
export function writeBloomFilterHeader(sink: Sink, bytes: number): void {
  sink.byte(0x15);
  sink.zigzag(bytes);
  sink.append(BLOOM_FILTER_KIND);
  sink.byte(0);
}

export function encodeElement(element: object): Uint8Array {
  const sink = new Sink(64);
  toStruct('SchemaElement', element).write(new CompactWriter(sink));
  return sink.written();
}

/** Ends a file: the footer, its length and the magic bytes. */
export function writeFooter(sink: Sink, footer: FileMetaData<object>): void {
  const start = sink.length;
  toStruct('FileMetaData', footer).write(new CompactWriter(sink));
  sink.int32(sink.length - start);
  sink.append(MAGIC);
}

const ENCRYPTION_FIELD = 8;

export const MAGIC: Uint8Array = Buffer.from('PAR1');

export function readPageHeader(bytes: Uint8Array, position: number): { header: PageHeader; end: number } {
  const reader = new CompactReader(asBuffer(bytes), position);
  const header = new model.PageHeader();
  header.read(reader);
  return { header: header as unknown as PageHeader, end: reader.position };
}

/** `schemaBytes` has each schema element as it was encoded, with any logical type that the model does not know. */
export function readFileMetaData(bytes: Uint8Array): {
  metadata: FileMetaData;
  schemaBytes: readonly Uint8Array[];
  isEncrypted: boolean;
} {
  const reader = new CompactReader(asBuffer(bytes), 0);
  const metadata = new model.FileMetaData();
  metadata.read(reader);
  return {
    metadata: metadata as unknown as FileMetaData,
    schemaBytes: reader.schemaBytes,
    isEncrypted: reader.fieldIds.has(ENCRYPTION_FIELD),
  };
}
