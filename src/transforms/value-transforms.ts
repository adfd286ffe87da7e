// Iceberg's transforms that have nothing to do with time: identity, bucket, truncate and void.

import { type Column, type FlatColumn, fixedColumn, nullColumn, wordsOf } from '../columns/column.js';
import { scalarText } from '../convert/to-text.js';
import { ChronopartError } from '../errors.js';
import { fitsPrecision } from '../schema/decimal.js';
import { bytesAbove, firstCodePoints, stringAbove } from '../schema/prefixes.js';
import { INT, type PrimitiveType, typeSql } from '../schema/types.js';
import { type Scalar, valueToBytes } from '../schema/values.js';
import { fitsLong, floorTo } from '../time/micros.js';
import { hashBytes, hashLong } from './murmur3.js';
import { applyEach, type Preimage, type Transform } from './transform.js';

function humanValue(type: PrimitiveType): Transform['toHumanString'] {
  return (value) =>
    type.kind === 'timestamptz' ? scalarText(value, type).replace('Z', '+00:00') : scalarText(value, type);
}

export function identityTransform(source: PrimitiveType): Transform {
  return {
    resultType: source,
    isMonotone: true,
    apply: (value) => value,
    applyColumn: (column) => column,
    preimage: (min, max) => ({ min, max }),
    toHumanString: humanValue(source),
  };
}

export function voidTransform(source: PrimitiveType): Transform {
  return {
    resultType: source,
    isMonotone: true,
    apply: () => null,
    applyColumn: ({ length }) => nullColumn(source, length),
    preimage: () => ({}),
    toHumanString: String,
  };
}

/**
 * Iceberg spec, Appendix B, "32-bit Hash Requirements". 32-bit types are widened first, so that widening a column moves
 * no row to another bucket.
 */
export function hashValue(value: Scalar, type: PrimitiveType): number {
  if (type.kind === 'float' || type.kind === 'double')
    return hashBytes(valueToBytes((value as number) + 0, { kind: 'double' }));
  if (typeof value === 'number' || typeof value === 'boolean') return hashLong(Number(value), Number(value) >> 31);
  return hashBytes(valueToBytes(value, type));
}

function hashRows(column: FlatColumn, source: PrimitiveType): (row: number) => number {
  const { bytes } = column;
  if (column.layout === 'bytes') return (row) => hashBytes(bytes, column.offsets[row], column.offsets[row + 1]);
  if (source.kind === 'uuid' || source.kind === 'fixed')
    return (row) => hashBytes(bytes, row * column.width, (row + 1) * column.width);
  const words = wordsOf(bytes);
  return column.width === 4
    ? (row) => hashLong(words[row], words[row] >> 31)
    : (row) => hashLong(words[2 * row], words[2 * row + 1]);
}

export function bucketTransform(source: PrimitiveType, buckets: number): Transform {
  const apply = (value: Scalar) => (hashValue(value, source) & 0x7fffffff) % buckets;
  const inBulk = (column: Column) => {
    const hash = hashRows(column as FlatColumn, source);
    const out = new Int32Array(column.length);
    for (let row = 0; row < out.length; row++) out[row] = (hash(row) & 0x7fffffff) % buckets;
    return fixedColumn(out, 4, column.valid);
  };
  return {
    resultType: INT,
    isMonotone: false,
    apply,
    applyColumn: source.kind === 'decimal' ? applyEach(source, INT, apply) : inBulk,
    preimage: (low, high) => ({
      mightContain: (value) => apply(value) >= (low as number) && apply(value) <= (high as number),
    }),
    toHumanString: String,
  };
}

function truncateNumber(value: bigint, width: number, type: PrimitiveType): Scalar {
  const result = floorTo(value, BigInt(width));
  const fits =
    type.kind === 'decimal'
      ? fitsPrecision(result, type.precision)
      : type.kind === 'int'
        ? result >= -(2n ** 31n)
        : fitsLong(result);
  if (fits) return type.kind === 'int' ? Number(result) : result;
  const shown = scalarText(value, type);
  throw new ChronopartError('OVERFLOW', `truncate(${width}) of ${shown} is below the range of ${typeSql(type)}.`, {
    value: shown,
  });
}

export function truncateTransform(source: PrimitiveType, width: number): Transform {
  const apply = (value: Scalar): Scalar => {
    if (typeof value === 'string') return firstCodePoints(value, width);
    return value instanceof Uint8Array ? value.subarray(0, width) : truncateNumber(BigInt(value), width, source);
  };
  const preimage = (min: Scalar, high: Scalar): Preimage => {
    if (typeof high === 'number' || typeof high === 'bigint') {
      // Java wraps the lowest values around to the highest partition, which therefore proves nothing.
      const max = BigInt(high) + BigInt(width - 1);
      if (source.kind === 'decimal') return { min, max };
      return max > (source.kind === 'int' ? 2n ** 31n - 1n : 2n ** 63n - 1n)
        ? {}
        : { min, max: typeof high === 'number' ? Number(max) : max };
    }
    return { min, max: typeof high === 'string' ? stringAbove(high) : bytesAbove(high as Uint8Array) };
  };
  return {
    resultType: source,
    isMonotone: true,
    apply,
    applyColumn: applyEach(source, source, apply),
    preimage,
    toHumanString: humanValue(source),
  };
}
