// Decoding a page's values, in their physical form, from any encoding but a dictionary's codes. Parquet format,
// Encodings.md.

import { type BytesColumn, type FlatColumn, fixedColumn, viewOf } from '../../columns/column.js';
import { copyBytes, SHORT_WORD_COPY } from '../../columns/take.js';
import { commonLength } from '../../columns/uniform-strings.js';
import { ENCODING, PHYSICAL } from '../thrift.js';
import { type ByteReader, endsEarly } from './byte-reader.js';
import { readDelta, readDeltaLengths, readDeltaStrings } from './read-delta.js';
import { readHybrid, unpackBits } from './read-hybrid.js';
import type { StoredLeaf } from './stored-fields.js';

/** Each value comes after its length. Short ones are copied in whole words, for which both buffers have room. */
function readByteArrays(reader: ByteReader, length: number): BytesColumn {
  const { view, bytes: source } = reader;
  const size = reader.remaining - 4 * length;
  if (size < 0) throw endsEarly();
  const [offsets, bytes] = [new Int32Array(length + 1), new Uint8Array(size + 4)];
  const target = viewOf(bytes);
  let { at } = reader;
  let end = 0;
  for (let i = 0; i < length; i++) {
    const count = view.getInt32(at, true);
    if (count < 0 || count > size - end) throw endsEarly();
    at += 4;
    if (count > SHORT_WORD_COPY) copyBytes(source, at, count, bytes, end);
    else for (let k = 0; k < count; k += 4) target.setInt32(end + k, view.getInt32(at + k, true), true);
    at += count;
    end += count;
    offsets[i + 1] = end;
  }
  reader.at = at;
  return { layout: 'bytes', length, valid: null, offsets, bytes: bytes.subarray(0, end) };
}

function readBooleans(reader: ByteReader, count: number, isPlain: boolean): FlatColumn {
  const flags = new Int32Array(count);
  if (isPlain) unpackBits(reader.view, reader.skip(Math.ceil(count / 8)), 1, flags, 0, count);
  else readHybrid(reader, reader.uint32() + reader.at, 1, flags, 1);
  return fixedColumn(new Uint8Array(flags), 1, null);
}

/** The first bytes of all values come first, then the second bytes, and so on. */
function readSplitStreams(reader: ByteReader, count: number, width: number): FlatColumn {
  const [{ bytes }, start] = [reader, reader.skip(count * width)];
  const out = new Uint8Array(count * width);
  for (let k = 0, from = start; k < width; k++) for (let to = k; to < out.length; to += width) out[to] = bytes[from++];
  return fixedColumn(out, width, null);
}

function withFixedWidth({ bytes, offsets, length }: BytesColumn, width: number): FlatColumn {
  if (length > 0 && commonLength(offsets) !== width) throw new Error('a page has a value of the wrong length');
  return fixedColumn(bytes, width, null);
}

export function readValues(reader: ByteReader, encoding: number, count: number, leaf: StoredLeaf): FlatColumn {
  const { physical, width } = leaf;
  const isBytes = physical === PHYSICAL.bytes;
  if (physical === PHYSICAL.boolean) {
    if (encoding === ENCODING.plain || encoding === ENCODING.rle)
      return readBooleans(reader, count, encoding === ENCODING.plain);
  } else if (encoding === ENCODING.plain) {
    return isBytes ? readByteArrays(reader, count) : fixedColumn(reader.copy(count * width), width, null);
  } else if (encoding === ENCODING.delta && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64)) {
    return fixedColumn(readDelta(reader, count, width === 4 ? 1 : 2), width, null);
  } else if (encoding === ENCODING.deltaLengths && isBytes) {
    return readDeltaLengths(reader, count);
  } else if (encoding === ENCODING.deltaStrings && (isBytes || physical === PHYSICAL.fixed)) {
    return isBytes ? readDeltaStrings(reader, count) : withFixedWidth(readDeltaStrings(reader, count), width);
  } else if (encoding === ENCODING.splitStreams && !isBytes) {
    return readSplitStreams(reader, count, width);
  }
  throw new Error(`a page has the encoding ${encoding}, which its type cannot have`);
}
