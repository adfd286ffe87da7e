// Converting one Arrow array of a primitive type to a column. The buffers are described in the Arrow columnar format,
// under "Physical Memory Layout".

import type { Data } from 'apache-arrow';
import { bytesOf, type Column, fixedColumn, nullColumn, viewAs, widthOf, wordsOf } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { maskOfBits } from '../columns/masks.js';
import { commonLength, uniformOffsets } from '../columns/uniform-strings.js';
import { formatDecimal, pow10 } from '../schema/decimal.js';
import type { DecimalType, PrimitiveType } from '../schema/types.js';
import { fromTwosComplement, type Value } from '../schema/values.js';
import { DAY, floorDiv } from '../time/micros.js';
import { ARROW, type ArrowType, describeArrow } from './arrow-types.js';
import { doesNotFit, fitDecimal } from './from-js.js';

const TIME_UNIT = { second: 0, milli: 1, micro: 2, nano: 3 } as const;
/** A view of a string holds up to this many bytes itself, and points to any longer one. */
const INLINE_BYTES = 12;

export function validityOf(data: Data): Uint8Array | null {
  return data.nullCount > 0 && data.nullBitmap?.length ? maskOfBits(data.nullBitmap, data.offset, data.length) : null;
}

/** 32-bit offsets, and the position that they count from. */
export function offsetsOf(data: Data): { offsets: Int32Array; base: number } {
  const source = data.valueOffsets as Int32Array | BigInt64Array;
  if (data.length === 0) return { offsets: new Int32Array(1), base: 0 };
  if (source.BYTES_PER_ELEMENT === 4) return { offsets: wordsOf(source).subarray(0, data.length + 1), base: 0 };
  const words = wordsOf(source);
  const offsets = new Int32Array(data.length + 1);
  for (let i = 0, first = words[0]; i < offsets.length; i++) offsets[i] = words[2 * i] - first;
  return { offsets, base: Number(source[0]) };
}

export function widenInts(values: ArrayLike<number>, length: number): Int32Array {
  const words = new Int32Array(2 * length);
  for (let i = 0; i < length; i++) {
    words[2 * i] = values[i];
    words[2 * i + 1] = values[i] < 0 ? -1 : 0;
  }
  return words;
}

export function halfToFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const special = fraction === 0 ? Infinity : Number.NaN;
  const size = exponent === 31 ? special : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

/** Multiplies int64s by `factor` in words. The low word is exact, so the high word only needs rounding. */
export function scaleUp(words: Int32Array, valid: Uint8Array | null, factor: number, type: PrimitiveType): Int32Array {
  const out = new Int32Array(words.length);
  for (let i = 0; i < words.length; i += 2) {
    const value = words[i + 1] * 2 ** 32 + (words[i] >>> 0);
    const low = Math.imul(words[i], factor);
    const high = Math.floor((value * factor - (low >>> 0)) * 2 ** -32 + 0.5);
    if ((high | 0) !== high && valid?.[i >> 1] !== 0) throw doesNotFit(value, type, 'years -290308 to 294247', i >> 1);
    out[i] = low;
    out[i + 1] = high;
  }
  return out;
}

/** Floors nanoseconds to microseconds by long division, a word at a time. */
export function floorNanos(words: Int32Array): Int32Array {
  const out = new Int32Array(words.length);
  for (let i = 0; i < words.length; i += 2) {
    const high = Math.floor(words[i + 1] / 1000);
    out[i] = Math.floor(((words[i + 1] - high * 1000) * 2 ** 32 + (words[i] >>> 0)) / 1000);
    out[i + 1] = high;
  }
  return out;
}

function microsWords(data: Data, valid: Uint8Array | null, type: PrimitiveType): Int32Array {
  const { unit, bitWidth } = describeArrow(data.type);
  const words =
    bitWidth === 32 ? widenInts(data.values, data.length) : wordsOf(data.values).subarray(0, 2 * data.length);
  if (unit === TIME_UNIT.micro) return words;
  if (unit === TIME_UNIT.nano) return floorNanos(words);
  return scaleUp(words, valid, unit === TIME_UNIT.second ? 1e6 : 1000, type);
}

function viewReader(data: Data): (row: number) => Value {
  const bytes = bytesOf(data.values);
  const words = wordsOf(bytes);
  return (row) => {
    const length = words[4 * row];
    if (length <= INLINE_BYTES) return bytes.subarray(16 * row + 4, 16 * row + 4 + length);
    return data.variadicBuffers[words[4 * row + 2]].subarray(words[4 * row + 3], words[4 * row + 3] + length);
  };
}

function decimalReader(data: Data, arrow: ArrowType, type: DecimalType): (row: number) => Value {
  const width = (arrow.bitWidth ?? 128) / 8;
  const bytes = bytesOf(data.values);
  return (row) => {
    const stored = fromTwosComplement(bytes.slice(row * width, (row + 1) * width).reverse());
    const [unscaled, scale] = arrow.scale < 0 ? [stored * pow10(-arrow.scale), 0] : [stored, arrow.scale];
    const value = fitDecimal({ unscaled, scale }, type);
    if (value === null) throw doesNotFit(formatDecimal(unscaled, scale), type, `${type.precision} digits`, row);
    return value;
  };
}

function dateReader(data: Data, type: PrimitiveType): (row: number) => Value {
  const millis = viewAs(BigInt64Array, data.values);
  return (row) => {
    const days = floorDiv(millis[row] * 1000n, DAY);
    if (days * DAY === millis[row] * 1000n && BigInt.asIntN(32, days) === days) return Number(days);
    throw doesNotFit(new Date(Number(millis[row])), type, 'a date with no time of day', row);
  };
}

/** `valid` is the array's own validity, less any rows that a parent hides. */
export function importFlat(data: Data, type: PrimitiveType, valid: Uint8Array | null): Column {
  const arrow = describeArrow(data.type);
  const { length, values } = data;
  if (length === 0 || arrow.typeId === ARROW.null) return nullColumn(type, length);
  const width = widthOf(type);
  const slots = (view: ArrayBufferView) => fixedColumn(bytesOf(view).subarray(0, length * width), width, valid);
  const rowByRow = (read: (row: number) => Value) =>
    columnOf(
      Array.from({ length }, (_, row) => (valid?.[row] === 0 ? null : read(row))),
      type,
    );
  switch (arrow.typeId) {
    case ARROW.bool:
      return slots(maskOfBits(values, data.offset, length));
    case ARROW.int:
      if (arrow.bitWidth === 64) return arrow.isSigned ? slots(values) : rowByRow((row) => values[row]);
      if (width === 8) return slots(widenInts(values, length));
      return slots(arrow.bitWidth === 32 ? values : new Int32Array(values.subarray(0, length)));
    case ARROW.float:
      return slots(arrow.precision === 0 ? Float32Array.from(values as Uint16Array, halfToFloat) : values);
    case ARROW.decimal: {
      const asIs = (arrow.bitWidth ?? 128) === 128 && arrow.scale === (type as DecimalType).scale;
      return asIs ? slots(values) : rowByRow(decimalReader(data, arrow, type as DecimalType));
    }
    case ARROW.date:
      return arrow.unit === 0 ? slots(values) : rowByRow(dateReader(data, type));
    case ARROW.time:
    case ARROW.timestamp:
    case ARROW.duration:
      return slots(microsWords(data, valid, type));
    case ARROW.fixedBinary:
      return slots(values);
    case ARROW.utf8View:
    case ARROW.binaryView:
      return rowByRow(viewReader(data));
    default:
      return importStrings(data, valid);
  }
}

function importStrings(data: Data, valid: Uint8Array | null): Column {
  const { length, valueOffsets } = data;
  const stride = valueOffsets.BYTES_PER_ELEMENT / 4;
  const uniformLength = stride === 2 ? commonLength(wordsOf(valueOffsets).subarray(0, 2 * length + 2), 2) : -1;
  const { offsets, base } =
    uniformLength < 0
      ? offsetsOf(data)
      : { offsets: uniformOffsets(uniformLength, length), base: Number(valueOffsets[0]) };
  const column = { layout: 'bytes', length, valid, offsets, bytes: bytesOf(data.values).subarray(base) } as const;
  return uniformLength < 0 ? column : { ...column, uniformLength };
}
