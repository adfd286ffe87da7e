// The least and the greatest value of a column in its physical form.
import { type FlatColumn, viewAs, viewOf, wordsOf } from '../columns/column.js';
import { lowerPrefix, upperPrefix } from '../schema/prefixes.js';
import { isFloating, type PrimitiveType } from '../schema/types.js';
import { fromTwosComplement, type Scalar, valueFromBytes } from '../schema/values.js';
import { physicalOf } from './schema-layout.js';
import { PHYSICAL } from './thrift.js';

/** Bounds on the values that are not NaN. */
export interface Extremes {
  readonly min?: Scalar;
  readonly max?: Scalar;
}

function int64Extremes(words: Int32Array): [number, number] {
  let [least, most] = [0, 0];
  let [minLow, minHigh] = [words[0] >>> 0, words[1]];
  let [maxLow, maxHigh] = [minLow, minHigh];
  for (let at = 2; at < words.length; at += 2) {
    const low = words[at] >>> 0;
    const high = words[at + 1];
    if (high > maxHigh || (high === maxHigh && low > maxLow)) {
      most = at;
      maxLow = low;
      maxHigh = high;
    } else if (high < minHigh || (high === minHigh && low < minLow)) {
      least = at;
      minLow = low;
      minHigh = high;
    }
  }
  return [least / 2, most / 2];
}

function numberExtremes(values: Int32Array | Float32Array | Float64Array): [number, number] {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return [min, max];
}

/** Unsigned byte order. `signBit` flips the first byte's, for two's complement numbers. */
function bytesExtremes(column: FlatColumn, signBit: number): [number, number] {
  const { bytes } = column;
  const view = viewOf(bytes);
  const offsets =
    column.layout === 'bytes' ? column.offsets : new Int32Array(column.length + 1).map((_, row) => row * column.width);
  const order = (a: number, b: number): number => {
    const from = offsets[a];
    const to = offsets[b];
    const shared = Math.min(offsets[a + 1] - from, offsets[b + 1] - to);
    let k = 0;
    while (k + 4 <= shared && view.getInt32(from + k, true) === view.getInt32(to + k, true)) k += 4;
    while (k < shared && bytes[from + k] === bytes[to + k]) k++;
    const flip = k === 0 ? signBit : 0;
    return k < shared
      ? (bytes[from + k] ^ flip) - (bytes[to + k] ^ flip)
      : offsets[a + 1] - from - (offsets[b + 1] - to);
  };
  let [least, most] = [0, 0];
  for (let row = 1; row < column.length; row++) {
    if (order(row, most) > 0) most = row;
    else if (order(row, least) < 0) least = row;
  }
  return [least, most];
}

function floatsOf({ bytes }: FlatColumn, type: PrimitiveType): Float32Array | Float64Array {
  return type.kind === 'float' ? viewAs(Float32Array, bytes) : viewAs(Float64Array, bytes);
}

export function countNans(column: FlatColumn, type: PrimitiveType): number {
  const values = floatsOf(column, type);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) count++;
  return count;
}

export function extremesOf(column: FlatColumn, type: PrimitiveType): Extremes {
  if (column.length === 0) return {};
  const { bytes } = column;
  const physical = physicalOf(type);
  if (isFloating(type)) {
    const [min, max] = numberExtremes(floatsOf(column, type));
    // Both formats order -0 before 0, so a zero bound takes the sign that covers either.
    return min > max ? {} : { min: min === 0 ? -0 : min, max: max === 0 ? 0 : max };
  }
  if (physical === PHYSICAL.boolean) return { min: !bytes.includes(0), max: bytes.includes(1) };
  if (physical === PHYSICAL.int32) {
    const [min, max] = numberExtremes(wordsOf(bytes));
    return type.kind === 'decimal' ? { min: BigInt(min), max: BigInt(max) } : { min, max };
  }
  if (physical === PHYSICAL.int64) {
    const [min, max] = int64Extremes(wordsOf(bytes)).map((row) => viewAs(BigInt64Array, bytes)[row]);
    return { min, max };
  }
  const [min, max] = bytesExtremes(column, type.kind === 'decimal' ? 0x80 : 0).map((row) => {
    const [start, end] =
      column.layout === 'bytes' ? column.offsets.subarray(row) : [row * column.width, (row + 1) * column.width];
    const value = new Uint8Array(bytes.subarray(start, end));
    return type.kind === 'decimal' ? fromTwosComplement(value) : (valueFromBytes(value, type) as Scalar);
  });
  return type.kind === 'uuid' && !haveSameSigns(column) ? {} : { min, max };
}

/** Java orders UUIDs as two signed halves, so bounds are right for it only if no half changes its sign. */
function haveSameSigns({ bytes }: FlatColumn): boolean {
  for (let at = 16; at < bytes.length; at += 8) if ((bytes[at] ^ bytes[at % 16]) & 0x80) return false;
  return true;
}

/** Cuts the bounds of a string or binary column to `length` characters or bytes. They are still bounds. */
export function shortened({ min, max }: Extremes, { kind }: PrimitiveType, length: number): Extremes {
  if (kind !== 'string' && kind !== 'binary') return { min, max };
  return {
    min: min === undefined ? undefined : lowerPrefix(min, length),
    max: max === undefined ? undefined : upperPrefix(max, length),
  };
}
