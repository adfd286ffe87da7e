// The least and the greatest value of a column in its physical form.

import { type FlatColumn, offsetsOfValues, viewAs, wordsOf } from '../columns/column.js';
import { lowerPrefix, upperPrefix } from '../schema/prefixes.js';
import { isFloating, type PrimitiveType } from '../schema/types.js';
import { fromTwosComplement, type Scalar, valueFromBytes } from '../schema/values.js';
import { workspace } from '../wasm/workspace.js';
import { physicalOf } from './schema-layout.js';
import { PHYSICAL } from './thrift.js';

/** Bounds on the values that are not NaN. */
export interface Extremes {
  readonly min?: Scalar;
  readonly max?: Scalar;
}

/** The rows with the least and the greatest of some signed integers. */
function integerExtremeRows({ bytes, length }: FlatColumn): number[] {
  const space = workspace();
  const out = space.reserve(8);
  space.loops.findIntegerExtremes(space.put(bytes), bytes.length / length, length, out);
  return [...space.words(out, 2)];
}

/** The same in unsigned byte order. `signBit` flips the first byte's, for two's complement numbers. */
function bytesExtremeRows({ bytes, length }: FlatColumn, offsets: Int32Array, signBit: number): number[] {
  const space = workspace();
  const out = space.reserve(8);
  space.loops.findBytesExtremes(space.putText(bytes, offsets), space.put(offsets), length, signBit, out);
  return [...space.words(out, 2)];
}

function numberExtremes(values: Float32Array | Float64Array): [number, number] {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return [min, max];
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
    const [min, max] = integerExtremeRows(column).map((row) => wordsOf(bytes)[row]);
    return type.kind === 'decimal' ? { min: BigInt(min), max: BigInt(max) } : { min, max };
  }
  if (physical === PHYSICAL.int64) {
    const [min, max] = integerExtremeRows(column).map((row) => viewAs(BigInt64Array, bytes)[row]);
    return { min, max };
  }
  const offsets = offsetsOfValues(column);
  const [min, max] = bytesExtremeRows(column, offsets, type.kind === 'decimal' ? 0x80 : 0).map((row) => {
    const value = new Uint8Array(bytes.subarray(offsets[row], offsets[row + 1]));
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
