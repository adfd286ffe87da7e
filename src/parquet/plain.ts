// Values in their physical form, and the PLAIN encoding of them. Parquet format, Encodings.md, "Plain".

import { type BytesColumn, type FixedColumn, type FlatColumn, fixedColumn, wordsOf } from '../columns/column.js';
import type { PrimitiveType } from '../schema/types.js';
import { decimalBytes } from '../schema/values.js';
import { workspace } from '../wasm/workspace.js';
import { writeBits } from './rle.js';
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
  const [space, some] = [workspace(), offsets.subarray(start, end + 1)];
  const size = 4 * (end - start) + offsets[end] - offsets[start];
  const out = space.reserve(size);
  space.loops.writeByteArrays(space.putText(bytes, some), space.put(some), end - start, out);
  sink.append(space.bytes(out, size));
}

export function writeBooleans(sink: Sink, { bytes }: FixedColumn, start: number, end: number): void {
  writeBits(sink, bytes.subarray(start, end));
}

export function writePlain(sink: Sink, column: FlatColumn, start: number, end: number): void {
  if (column.layout === 'bytes') writeByteArrays(sink, column, start, end);
  else sink.append(column.bytes.subarray(start * column.width, end * column.width));
}

/** The bytes that the first `count` values take when plain. */
export function plainSize(column: FlatColumn, count = column.length): number {
  return column.layout === 'bytes' ? 4 * count + column.offsets[count] - column.offsets[0] : count * column.width;
}
