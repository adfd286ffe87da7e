// Avro object container files (Avro specification, "Object Container Files"): the magic bytes, a header map and a sync
// marker, then blocks that each have a record count, a size, compressed records and the marker again. avsc encodes the
// records. The framing is done here, because avsc offers it only as a stream.

import { randomBytes } from 'node:crypto';
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import avsc from 'avsc';
import { ChronopartError } from '../errors.js';
import { fromSnappy, toSnappy } from '../parquet/snappy.js';
import { asBuffer } from '../schema/values.js';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
/** Deflate has no checksum of its own, and a changed bound would silently hide rows. */
const CHECKSUM = 'chronopart.crc32';

/** In base64, because some readers decode every header value as text. */
const INDEX = 'chronopart.index';

const HEADER = avsc.Type.forSchema({ type: 'map', values: 'bytes' });
const LONG = avsc.Type.forSchema('long');
const BIG_LONG = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => Buffer.from(BigInt64Array.of(value).buffer),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

interface SchemaNode {
  readonly type?: unknown;
  readonly name?: string;
  readonly 'field-id'?: number;
  readonly fields?: readonly SchemaNode[];
}

/** Field ids from the spec: an entry's `snapshot_id`, a manifest's `added_snapshot_id`, and a file's `partition`. */
const SNAPSHOT_ID_FIELDS = [1, 503];
const PARTITION_FIELD = 102;

/** What a partition's field is called in decoded records. Java allows letters in Avro names that avsc refuses. */
export function partitionFieldKey(position: number): string {
  return `p${position}`;
}

/**
 * The schema that avsc is given. Snapshot ids and partition values need all 64 bits. Counts and sizes stay numbers,
 * which decode far faster.
 */
function adapt(node: unknown, wide: boolean): unknown {
  if (Array.isArray(node)) return node.map((branch) => adapt(branch, wide));
  const { type, fields } = node as SchemaNode;
  if (wide && (node === 'long' || type === 'long')) return BIG_LONG;
  if (!fields) return node;
  // The only record among the wide fields is the partition.
  const adaptField = (field: SchemaNode, position: number) => {
    const id = field['field-id'] ?? -1;
    return {
      ...field,
      name: wide ? partitionFieldKey(position) : field.name,
      type: adapt(field.type, wide || id === PARTITION_FIELD || SNAPSHOT_ID_FIELDS.includes(id)),
    };
  };
  return { ...(node as object), fields: fields.map(adaptField) };
}

const MAX_CACHED = 64;
const compiled = new Map<string, avsc.Type>();

function typeFor(schema: string): avsc.Type {
  let type = compiled.get(schema);
  if (!type) {
    if (compiled.size >= MAX_CACHED) compiled.clear();
    type = avsc.Type.forSchema(adapt(JSON.parse(schema), false) as avsc.Schema, {
      wrapUnions: false,
      omitRecordMethods: true,
    });
    compiled.set(schema, type);
  }
  return type;
}

export function encodeRecord(schema: string, record: object): Buffer {
  return typeFor(schema).toBuffer(record);
}

export function decodeRecord<T>(schema: string, bytes: Buffer): T {
  return typeFor(schema).fromBuffer(bytes);
}

function checksumOf(schema: string, index: Buffer | undefined, body: Buffer): string {
  // An empty buffer would reset the running value.
  return String([index, body].reduce((crc, part) => (part?.length ? crc32(part, crc) : crc), crc32(schema)));
}

export interface AvroCompression {
  readonly codec: 'null' | 'deflate' | 'snappy';
  readonly level?: number;
}

function compress(block: Buffer, { codec, level = 3 }: AvroCompression): Buffer {
  if (codec === 'deflate') return deflateRawSync(block, { level, memLevel: 5, windowBits: 13, chunkSize: 4096 });
  if (codec === 'null') return block;
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32BE(crc32(block));
  return Buffer.concat([toSnappy(block), checksum]);
}

/** `blocks` hold encoded records, and `index` describes the blocks. */
export function avroFile(
  schema: string,
  metadata: Readonly<Record<string, string>>,
  blocks: readonly (readonly Uint8Array[])[],
  index: Buffer,
  compression: AvroCompression,
): Uint8Array {
  const sync = randomBytes(16);
  const body = Buffer.concat(
    blocks.flatMap((records) => {
      const block = compress(Buffer.concat(records), compression);
      return [LONG.toBuffer(records.length), LONG.toBuffer(block.length), block, sync];
    }),
  );
  const header = {
    ...metadata,
    'avro.schema': schema,
    'avro.codec': compression.codec,
    [INDEX]: index.toString('base64'),
    [CHECKSUM]: checksumOf(schema, index, body),
  };
  const encoded = Object.fromEntries(Object.entries(header).map(([key, value]) => [key, Buffer.from(value)]));
  return Buffer.concat([MAGIC, HEADER.toBuffer(encoded), sync, body]);
}

function decodeAt<T>(type: avsc.Type, bytes: Buffer, position: number): { value: T; offset: number } {
  const result = type.decode(bytes, position);
  if (result.offset < 0) throw new Error('it ends early');
  return result;
}

function inflate(block: Buffer, codec: string, file: string): Buffer {
  if (codec === 'null') return block;
  if (codec === 'deflate') return inflateRawSync(block, { chunkSize: Math.max(16_384, 6 * block.length) });
  if (codec === 'snappy') return Buffer.from(fromSnappy(block.subarray(0, -4)));
  throw new ChronopartError(
    'UNSUPPORTED',
    `${file} is compressed with the Avro codec ${codec}, which is not supported.`,
    { file },
  );
}

/** The header of a file that `readAvro` has accepted, and the Avro type of its partitions. */
export function readAvroHeader(content: Uint8Array): { tableSchema: string; partitionType: unknown } {
  const { value: header } = decodeAt<Record<string, Buffer | undefined>>(HEADER, asBuffer(content), 4);
  const search = ({ fields = [] }: SchemaNode): unknown =>
    fields.find((field) => field['field-id'] === PARTITION_FIELD)?.type ??
    fields.map((field) => search(field.type as SchemaNode)).find(Boolean);
  return { tableSchema: String(header.schema), partitionType: search(JSON.parse(String(header['avro.schema']))) };
}

/** The records. If the file has an index, `select` says which blocks to read. */
export function readAvro<T>(content: Uint8Array, file: string, select?: (index: Buffer) => readonly boolean[]): T[] {
  const bytes = asBuffer(content);
  if (!MAGIC.equals(bytes.subarray(0, 4))) throw new Error('it is not an Avro file');
  const { value: metadata, offset: syncAt } = decodeAt<Record<string, Buffer | undefined>>(HEADER, bytes, 4);
  const sync = bytes.subarray(syncAt, syncAt + 16);
  const schema = String(metadata['avro.schema']);
  const checksum = metadata[CHECKSUM];
  if (sync.length < 16) throw new Error('it ends early');
  const index = metadata[INDEX] && Buffer.from(String(metadata[INDEX]), 'base64');
  if (checksum && String(checksum) !== checksumOf(schema, index, bytes.subarray(syncAt + 16)))
    throw new Error('it fails its checksum');
  const wanted = checksum && index && select?.(index);
  const type = typeFor(schema);
  const records: T[] = [];
  for (let at = syncAt + 16, number = 0; at < bytes.length; number++) {
    const count = decodeAt<number>(LONG, bytes, at);
    const size = decodeAt<number>(LONG, bytes, count.offset);
    at = size.offset + size.value + 16;
    if (wanted?.[number] === false) continue;
    if (size.value < 0 || !sync.equals(bytes.subarray(at - 16, at))) throw new Error('a block is cut short');
    const block = inflate(bytes.subarray(size.offset, at - 16), String(metadata['avro.codec'] ?? 'null'), file);
    let position = 0;
    for (let i = 0; i < count.value; i++) {
      const { value, offset } = decodeAt<T>(type, block, position);
      records.push(value);
      position = offset;
    }
    if (position !== block.length) throw new Error('a block holds more than it says');
  }
  return records;
}

export function required(id: number, name: string, type: unknown): object {
  return { name, type, 'field-id': id };
}

export function optional(id: number, name: string, type: unknown): object {
  return { name, type: ['null', type], default: null, 'field-id': id };
}

export function record(name: string, fields: readonly object[]): object {
  return { type: 'record', name, fields };
}

export function arrayOf(elementId: number, items: unknown): object {
  return { type: 'array', items, 'element-id': elementId };
}
