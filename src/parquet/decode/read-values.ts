// Decoding a page's values, in their physical form, from any encoding but a dictionary's codes. Parquet format,
// Encodings.md.

import { type BytesColumn, type FlatColumn, fixedColumn } from '../../columns/column.js';
import { maskOfBits } from '../../columns/masks.js';
import { commonLength } from '../../columns/uniform-strings.js';
import { workspace } from '../../wasm/workspace.js';
import { ENCODING, PHYSICAL } from '../thrift.js';
import { type ByteReader, endsEarly } from './byte-reader.js';
import { readDelta, readDeltaLengths, readDeltaStrings } from './read-delta.js';
import { readLevels } from './read-hybrid.js';
import type { StoredLeaf } from './stored-fields.js';

function readByteArrays(reader: ByteReader, length: number): BytesColumn {
  if (4 * length > reader.remaining) throw endsEarly();
  const space = workspace();
  const [ends, text] = [space.reserve(4 * length + 4), space.reserve(reader.remaining)];
  reader.decode(space, (start, end) => space.loops.readByteArrays(start, end, length, ends, text));
  const offsets = space.words(ends, length + 1).slice();
  return { layout: 'bytes', length, valid: null, offsets, bytes: space.bytes(text, offsets[length]).slice() };
}

function readBooleans(reader: ByteReader, count: number, isPlain: boolean): FlatColumn {
  const bytes = reader.take(isPlain ? Math.ceil(count / 8) : reader.uint32());
  return fixedColumn(isPlain ? maskOfBits(bytes, 0, count) : readLevels(bytes, count, 1), 1, null);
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
    return isBytes ? readByteArrays(reader, count) : fixedColumn(reader.take(count * width).slice(), width, null);
  } else if (encoding === ENCODING.delta && (physical === PHYSICAL.int32 || physical === PHYSICAL.int64)) {
    return fixedColumn(readDelta(reader, count, width), width, null);
  } else if (encoding === ENCODING.deltaLengths && isBytes) {
    return readDeltaLengths(reader, count);
  } else if (encoding === ENCODING.deltaStrings && (isBytes || physical === PHYSICAL.fixed)) {
    return isBytes ? readDeltaStrings(reader, count) : withFixedWidth(readDeltaStrings(reader, count), width);
  } else if (encoding === ENCODING.splitStreams && !isBytes) {
    return readSplitStreams(reader, count, width);
  }
  throw new Error(`a page has the encoding ${encoding}, which its type cannot have`);
}
