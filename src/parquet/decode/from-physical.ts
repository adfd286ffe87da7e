// Turning decoded values from the form in which Parquet stores them into that of our columns.

import {
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  nullColumn,
  offsetsOfValues,
  viewAs,
  viewOf,
  wordsOf,
} from '../../columns/column.js';
import { columnOf } from '../../columns/column-builder.js';
import { checkValues } from '../../convert/between-types.js';
import { floorNanos, halfToFloat, scaleUp, widenInts } from '../../convert/from-arrow-primitives.js';
import { doesNotFit, fitDecimal } from '../../convert/from-js.js';
import { formatDecimal } from '../../schema/decimal.js';
import { type DecimalType, MAX_PRECISION, type PrimitiveType } from '../../schema/types.js';
import { fromTwosComplement } from '../../schema/values.js';
import { DAY, floorDiv } from '../../time/micros.js';
import { PHYSICAL } from '../thrift.js';
import type { StoredField, StoredLeaf } from './stored-fields.js';

const JULIAN_1970 = 2_440_588;

/** Nanoseconds of the day, then the Julian day. The sum wraps as it does in Spark, which wrote it that way. */
function int96Micros({ bytes, length }: FlatColumn): BigInt64Array {
  const [view, micros] = [viewOf(bytes), new BigInt64Array(length)];
  for (let row = 0; row < length; row++) {
    const days = BigInt(view.getInt32(12 * row + 8, true) - JULIAN_1970);
    micros[row] = days * DAY + floorDiv(view.getBigInt64(12 * row, true), 1000n);
  }
  return micros;
}

/** Integers of one or two words as integers of `words` words. */
function widened({ bytes, width, length }: FixedColumn, words: number, isSigned: boolean): FlatColumn {
  const [source, stride, out] = [wordsOf(bytes), width / 4, new Int32Array(words * length)];
  for (let row = 0; row < length; row++) {
    const sign = isSigned ? source[stride * row + stride - 1] >> 31 : 0;
    for (let k = 0; k < words; k++) out[words * row + k] = k < stride ? source[stride * row + k] : sign;
  }
  return fixedColumn(out, 4 * words, null);
}

/** Decimals that are stored as big-endian bytes. */
function decimalsOf(values: FlatColumn, type: DecimalType, scale: number): FlatColumn {
  const { bytes, length } = values;
  const offsets = offsetsOfValues(values);
  const out = new Uint8Array(16 * length);
  for (let row = 0; row < length; row++) {
    const [start, end] = [offsets[row], offsets[row + 1]];
    if (end - start > 16 || scale > MAX_PRECISION) {
      const unscaled = fromTwosComplement(bytes.subarray(start, end));
      const value = fitDecimal({ unscaled, scale }, type);
      if (value === null) throw doesNotFit(formatDecimal(unscaled, scale), type, `${type.precision} digits`);
      out.set((columnOf([value], type) as FlatColumn).bytes, 16 * row);
    } else {
      const sign = end > start && bytes[start] >= 0x80 ? 0xff : 0;
      for (let k = 0; k < 16; k++) out[16 * row + k] = k < end - start ? bytes[end - 1 - k] : sign;
    }
  }
  return fixedColumn(out, 16, null);
}

/** A value that its type cannot hold is a ValueError. */
export function fromPhysical(values: FlatColumn, field: StoredField): FlatColumn {
  const { form, physical, width, scale = 0 } = field.leaf as StoredLeaf;
  const type = field.type as PrimitiveType;
  const { bytes, length } = values;
  switch (form) {
    case 'as is':
      if (type.kind === 'string') checkValues(values, type);
      return values;
    case 'nothing':
      return nullColumn(type, length) as FlatColumn;
    case 'unsigned':
      return widened(values as FixedColumn, width / 2, false);
    case 'decimal':
      return physical >= PHYSICAL.bytes
        ? decimalsOf(values, type as DecimalType, scale)
        : widened(values as FixedColumn, 4, true);
    case 'half':
      return fixedColumn(Float32Array.from(viewAs(Uint16Array, bytes), halfToFloat), 4, null);
    case 'int96':
      return fixedColumn(int96Micros(values), 8, null);
    case 'nanos':
      return fixedColumn(floorNanos(wordsOf(bytes)), 8, null);
    default: {
      const words = width === 4 ? widenInts(wordsOf(bytes), length) : wordsOf(bytes);
      return fixedColumn(scaleUp(words, null, form === 'seconds' ? 1e6 : 1000, type), 8, null);
    }
  }
}
