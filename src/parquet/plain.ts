// Values in their physical form, and the PLAIN encoding of them. Parquet format, Encodings.md, "Plain".
import { type BytesColumn, type FixedColumn, type FlatColumn, fixedColumn, wordsOf } from '../columns/column.js';
import { copyBytes } from '../columns/take.js';
import type { PrimitiveType } from '../schema/types.js';
import { decimalBytes } from '../schema/values.js';
import { packBits } from './rle.js';
import type { Sink } from './sink.js';

/** Only decimals change: to an int32, an int64, or the fewest big-endian bytes that hold their precision. */
export function toPhysical(column: FlatColumn, type: PrimitiveType): FlatColumn {
  if (type.kind !== 'decimal') return column;
  const { bytes, length } = column;
  if (type.precision <= 18) {
    const stride = type.precision <= 9 ? 1 : 2;
    const words = wordsOf(bytes);
    const out = new Int32Array(length * stride);
    for (let i = 0; i < length; i++) for (let k = 0; k < stride; k++) out[i * stride + k] = words[4 * i + k];
    return fixedColumn(out, 4 * stride, null);
  }
  const width = decimalBytes(type.precision);
  const out = new Uint8Array(length * width);
  for (let i = 0; i < length; i++) for (let k = 0; k < width; k++) out[i * width + k] = bytes[16 * i + width - 1 - k];
  return fixedColumn(out, width, null);
}

function writeByteArrays(sink: Sink, { bytes, offsets }: BytesColumn, start: number, end: number): void {
  sink.reserve(4 * (end - start) + offsets[end] - offsets[start]);
  const { bytes: out, view } = sink;
  let at = sink.length;
  for (let i = start; i < end; i++) {
    const length = offsets[i + 1] - offsets[i];
    view.setInt32(at, length, true);
    copyBytes(bytes, offsets[i], length, out, at + 4);
    at += 4 + length;
  }
  sink.length = at;
}

export function writeBooleans(sink: Sink, { bytes }: FixedColumn, start: number, end: number): void {
  packBits(sink, new Int32Array(bytes.subarray(start, end)), 0, end - start, 1);
}

export function writePlain(sink: Sink, column: FlatColumn, start: number, end: number): void {
  if (column.layout === 'bytes') writeByteArrays(sink, column, start, end);
  else sink.append(column.bytes.subarray(start * column.width, end * column.width));
}

/** The bytes that the first `count` values take when plain. */
export function plainSize(column: FlatColumn, count = column.length): number {
  return column.layout === 'bytes' ? 4 * count + column.offsets[count] - column.offsets[0] : count * column.width;
}
