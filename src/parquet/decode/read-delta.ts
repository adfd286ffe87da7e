// Decoding the three delta encodings. Parquet format, Encodings.md, "Delta Encoding", "Delta-length byte array" and
// "Delta Strings". Sums wrap around, as they do in the writer.

import type { BytesColumn } from '../../columns/column.js';
import { copyBytes } from '../../columns/take.js';
import { type ByteReader, endsEarly } from './byte-reader.js';
import { bitsAt } from './read-hybrid.js';

/** The most bytes that one page may decode to. */
export const MAX_PAGE_BYTES = 2 ** 30;

/** The block's smallest difference, as two words. */
const least = new Int32Array(2);

function addInts(view: DataView, start: number, width: number, out: Int32Array, from: number, to: number): void {
  const step = least[0];
  for (let i = from, bit = 0, value = out[from - 1]; i < to; i++, bit += width) {
    value = (value + step + bitsAt(view, start, bit, width)) | 0;
    out[i] = value;
  }
}

/** The carry out of adding two words, from their top bits and that of their sum. */
function carry(a: number, b: number, sum: number): number {
  return ((a & b) | ((a | b) & ~sum)) >>> 31;
}

function addLongs(view: DataView, start: number, width: number, out: Int32Array, from: number, to: number): void {
  const [leastLow, leastHigh, lowWidth] = [least[0], least[1], Math.min(width, 32)];
  let low = out[2 * from - 2];
  let high = out[2 * from - 1];
  for (let i = from, bit = 0; i < to; i++, bit += width) {
    const extra = bitsAt(view, start, bit, lowWidth);
    const step = (leastLow + extra) | 0;
    const sum = (low + step) | 0;
    high = (high + leastHigh + carry(leastLow, extra, step) + carry(low, step, sum)) | 0;
    if (width > 32) high = (high + bitsAt(view, start, bit + 32, width - 32)) | 0;
    low = sum;
    out[i << 1] = low;
    out[(i << 1) | 1] = high;
  }
}

/** `count` integers of `stride` words each. */
export function readDelta(reader: ByteReader, count: number, stride: 1 | 2): Int32Array {
  const [blockSize, miniblocks, total] = [reader.varint(), reader.varint(), reader.varint()];
  const size = blockSize / miniblocks;
  if (!(size >= 8 && size % 8 === 0) || total !== count) throw new Error('a page of deltas has a wrong header');
  const out = new Int32Array(stride * count);
  reader.zigzag64(least);
  if (count > 0) out.set(least.subarray(0, stride));
  const add = stride === 1 ? addInts : addLongs;
  for (let filled = 1; filled < count; ) {
    reader.zigzag64(least);
    const widths = reader.skip(miniblocks);
    for (let miniblock = 0; miniblock < miniblocks && filled < count; miniblock++) {
      const width = reader.bytes[widths + miniblock];
      const to = Math.min(count, filled + size);
      if (width > 32 * stride) throw new Error('a page has deltas that are wider than their type');
      if ((to - filled) * width > 8 * reader.remaining) throw endsEarly();
      add(reader.view, reader.skip(Math.min(reader.remaining, (size * width) / 8)), width, out, filled, to);
      filled = to;
    }
  }
  return out;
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
  const offsets = offsetsOf(readDelta(reader, length, 1));
  return { layout: 'bytes', length, valid: null, offsets, bytes: reader.copy(offsets[length]) };
}

/** Each value is some bytes from the start of the one before it, and then its own. */
export function readDeltaStrings(reader: ByteReader, length: number): BytesColumn {
  const [prefixes, suffixes] = [readDelta(reader, length, 1), readDelta(reader, length, 1)];
  const offsets = offsetsOf(suffixes, prefixes);
  const bytes = new Uint8Array(offsets[length]);
  for (let i = 0; i < length; i++) {
    if (i > 0) copyBytes(bytes, offsets[i - 1], prefixes[i], bytes, offsets[i]);
    copyBytes(reader.bytes, reader.skip(suffixes[i]), suffixes[i], bytes, offsets[i] + prefixes[i]);
  }
  return { layout: 'bytes', length, valid: null, offsets, bytes };
}
