// Decoding the hybrid of run-length encoding and bit packing, whose layout is described in ../rle.ts.

import { type ByteReader, endsEarly } from './byte-reader.js';

/** Up to this width, a value lies within the word that starts at its first byte. */
const NARROW = 25;

/** Unpacks values of up to 25 bits, and returns the largest. */
function unpackNarrow(view: DataView, start: number, width: number, out: Int32Array, from: number, to: number): number {
  const mask = ~(-1 << width);
  let largest = 0;
  for (let i = from, bit = 0; i < to; i++, bit = (bit + width) | 0) {
    const value = (view.getInt32((start + (bit >>> 3)) | 0, true) >> (bit & 7)) & mask;
    out[i] = value;
    if (value > largest) largest = value;
  }
  return largest;
}

/** The `width` bits, up to 32, that begin `bit` bits after byte `start`. */
export function bitsAt(view: DataView, start: number, bit: number, width: number): number {
  const [at, shift] = [start + (bit >>> 3), bit & 7];
  // Shifted in two steps, because a shift by 32 is a shift by 0.
  const word = (view.getInt32(at, true) >>> shift) | ((view.getUint8(at + 4) << (31 - shift)) << 1);
  return width === 32 ? word : word & ~(-1 << width);
}

/** Unpacks values of up to 32 bits, lowest bit first. Returns the largest, as an unsigned number. */
export function unpackBits(
  view: DataView,
  start: number,
  width: number,
  out: Int32Array,
  from: number,
  to: number,
): number {
  if (width <= NARROW) return unpackNarrow(view, start, width, out, from, to);
  let largest = 0;
  for (let i = from; i < to; i++) {
    out[i] = bitsAt(view, start, (i - from) * width, width);
    largest = Math.max(largest, out[i] >>> 0);
  }
  return largest;
}

/** Fills `out` from the bytes up to `end`. A value above `max` is an error. */
export function readHybrid(reader: ByteReader, end: number, width: number, out: Int32Array, max: number): void {
  if (width > 32) throw new Error('a page packs its values in more than 32 bits');
  let largest = 0;
  for (let filled = 0; filled < out.length; ) {
    const header = reader.varint();
    const isPacked = header % 2 === 1;
    const size = Math.floor(header / 2);
    const to = Math.min(out.length, filled + (isPacked ? 8 * size : size));
    if (isPacked) {
      // Some writers leave out the padding of the last group.
      const start = reader.skip(Math.ceil(((to - filled) * width) / 8));
      largest = Math.max(largest, unpackBits(reader.view, start, width, out, filled, to));
      reader.at = Math.max(reader.at, Math.min(end, start + size * width));
    } else {
      const bytes = (width + 7) >> 3;
      const value = bitsAt(reader.view, reader.skip(bytes), 0, 8 * bytes);
      out.fill(value, filled, to);
      largest = Math.max(largest, value >>> 0);
    }
    if (reader.at > end) throw endsEarly();
    filled = to;
  }
  if (out.length > 0 && largest > max) throw new Error('a page has a level or a dictionary code that is out of range');
}

/** Whether the bytes up to `end` are one run of `count` times `value`, as the levels of a column with no nulls are. */
export function isOneRun(reader: ByteReader, end: number, count: number, value: number): boolean {
  const { at } = reader;
  const isRun = end - at <= 6 && end - at >= 2 && reader.varint() === 2 * count && reader.at === end - 1;
  reader.at = at;
  return isRun && reader.bytes[end - 1] === value;
}
