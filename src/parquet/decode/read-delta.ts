// Decoding the three delta encodings. Parquet format, Encodings.md, "Delta Encoding", "Delta-length byte array" and
// "Delta Strings".

import type { BytesColumn } from '../../columns/column.js';
import { copyBytes } from '../../columns/take.js';
import { workspace } from '../../wasm/workspace.js';
import type { ByteReader } from './byte-reader.js';

/** The most bytes that one page may decode to. */
export const MAX_PAGE_BYTES = 2 ** 30;

/** `count` integers of `width` bytes each. */
export function readDelta(reader: ByteReader, count: number, width: number): Int32Array {
  const space = workspace();
  const out = space.reserve(count * width);
  reader.decode(space, (start, end) => space.loops.readDelta(start, end, width, count, out));
  return space.words(out, (count * width) / 4).slice();
}

function offsetsOf(lengths: Int32Array, prefixes?: Int32Array): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  for (let i = 0, end = 0, previous = 0; i < lengths.length; i++) {
    const prefix = prefixes ? prefixes[i] : 0;
    const length = prefix + lengths[i];
    end += length;
    if (lengths[i] < 0 || prefix < 0 || prefix > previous || end > MAX_PAGE_BYTES)
      throw new Error('a page has a value of an impossible length');
    offsets[i + 1] = end;
    previous = length;
  }
  return offsets;
}

export function readDeltaLengths(reader: ByteReader, length: number): BytesColumn {
  const offsets = offsetsOf(readDelta(reader, length, 4));
  return { layout: 'bytes', length, valid: null, offsets, bytes: reader.take(offsets[length]).slice() };
}

/** Each value is some bytes from the start of the one before it, and then its own. */
export function readDeltaStrings(reader: ByteReader, length: number): BytesColumn {
  const [prefixes, suffixes] = [readDelta(reader, length, 4), readDelta(reader, length, 4)];
  const offsets = offsetsOf(suffixes, prefixes);
  const bytes = new Uint8Array(offsets[length]);
  for (let i = 0; i < length; i++) {
    if (i > 0) copyBytes(bytes, offsets[i - 1], prefixes[i], bytes, offsets[i]);
    copyBytes(reader.bytes, reader.skip(suffixes[i]), suffixes[i], bytes, offsets[i] + prefixes[i]);
  }
  return { layout: 'bytes', length, valid: null, offsets, bytes };
}
