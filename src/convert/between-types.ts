// Converting a column of one primitive type to another. Nothing is rounded or wrapped: a value that does not fit raises
// a ValueError.

import { isAscii, isUtf8 } from 'node:buffer';
import { type BytesColumn, type Column, type FixedColumn, fixedColumn, viewAs, wordsOf } from '../columns/column.js';
import { columnOf } from '../columns/column-builder.js';
import { mapEntries } from '../columns/dictionary.js';
import { valueReader } from '../columns/value-reader.js';
import { fitsPrecision, formatDecimal, shortestFloat } from '../schema/decimal.js';
import { isNested, isNumeric, isTimestamp, type PrimitiveType, type Type, typeSql } from '../schema/types.js';
import { asBuffer, type Scalar, type Value } from '../schema/values.js';
import { DAY, microsOf } from '../time/micros.js';
import type { Zone } from '../time/zone.js';
import { widenInts } from './from-arrow-primitives.js';
import { converterFor, doesNotFit } from './from-js.js';
import { scalarText } from './to-text.js';
import { ValueError } from './value-error.js';

export interface Conversion {
  /** The zone of text that names none. */
  readonly zone: Zone;
  /** The zone of typed timestamps that have none. */
  readonly naiveZone: Zone;
  /** Skips the checks on values of the right type, for data that has passed them before. */
  readonly trusted?: boolean;
}

function checkUtf8(column: BytesColumn, type: PrimitiveType): void {
  const { bytes, offsets, length, valid } = column;
  const end = offsets[length];
  const text = bytes.subarray(offsets[0], end);
  if (isAscii(text)) return;
  // Valid text stays valid when it is cut anywhere but before a continuation byte.
  if (isUtf8(text) && offsets.every((offset) => offset === end || (bytes[offset] & 0xc0) !== 0x80)) return;
  for (let row = 0; row < length; row++) {
    const value = bytes.subarray(offsets[row], offsets[row + 1]);
    if (valid?.[row] === 0 || isUtf8(value)) continue;
    // It is shown from a little before the first bad byte, which decodes as U+FFFD.
    const shown = asBuffer(value).toString();
    const start = shown.indexOf('\ufffd') - 20;
    throw doesNotFit(start > 0 ? `…${shown.slice(start)}` : shown, type, 'valid UTF-8', row);
  }
}

/** Checks what an Arrow or a Parquet type promises but its buffers do not enforce. */
export function checkValues(column: Column, type: PrimitiveType): void {
  if (type.kind === 'string') checkUtf8(column as BytesColumn, type);
  if (type.kind !== 'decimal' && type.kind !== 'time') return;
  const read = valueReader(column, type);
  for (let row = 0; row < column.length; row++) {
    const value = (read(row) ?? 0n) as bigint;
    if (type.kind !== 'decimal') {
      if (value < 0n || value >= DAY) throw doesNotFit(value, type, 'a time within one day', row);
    } else if (!fitsPrecision(value, type.precision)) {
      throw doesNotFit(formatDecimal(value, type.scale), type, `${type.precision} digits`, row);
    }
  }
}

function narrowLongs({ bytes, length, valid }: FixedColumn): Column | undefined {
  const words = wordsOf(bytes);
  const ints = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    ints[i] = words[2 * i];
    if (words[2 * i + 1] !== words[2 * i] >> 31 && valid?.[i] !== 0) return undefined;
  }
  return fixedColumn(ints, 4, valid);
}

/** The conversions that need no value to be made for each row. */
function convertInBulk(column: Column, from: PrimitiveType, to: PrimitiveType, how: Conversion): Column | undefined {
  const { bytes, length, valid } = column as FixedColumn;
  if (from.kind === 'decimal' && to.kind === 'decimal') return from.scale === to.scale ? column : undefined;
  if (from.kind === 'fixed' && to.kind === 'fixed') return from.length === to.length ? column : undefined;
  if (from.kind === to.kind) return column;
  if (isTimestamp(from) && isTimestamp(to)) return how.naiveZone.fixedOffset === 0 ? column : undefined;
  switch (`${from.kind} ${to.kind}`) {
    case 'int long':
      return fixedColumn(widenInts(wordsOf(bytes), length), 8, valid);
    case 'long int':
      return narrowLongs(column as FixedColumn);
    case 'int double':
      return fixedColumn(new Float64Array(wordsOf(bytes)), 8, valid);
    case 'float double':
      return fixedColumn(new Float64Array(viewAs(Float32Array, bytes)), 8, valid);
    case 'binary string':
    case 'string binary':
      return column;
    case 'fixed uuid':
      return (column as FixedColumn).width === 16 ? column : undefined;
    default:
      return undefined;
  }
}

const isBytes = ({ kind }: PrimitiveType) => kind === 'binary' || kind === 'fixed' || kind === 'uuid';

function valueConverter(
  from: PrimitiveType,
  to: PrimitiveType,
  how: Conversion,
): ((value: Scalar) => Value) | undefined {
  const { zone, naiveZone } = how;
  const fit = converterFor(to, zone);
  if (from.kind === 'string') return fit;
  if (from.kind === 'decimal' && isNumeric(to)) {
    return (value) => {
      const text = formatDecimal(value as bigint, from.scale).replace(/\.0*$|(\.\d*[1-9])0+$/, '$1');
      if (to.kind === 'decimal' || text.includes('.'))
        return fit(to.kind !== 'decimal' && String(Number(text)) === text ? Number(text) : text);
      return fit(BigInt(text));
    };
  }
  if (from.kind === 'float' && to.kind === 'decimal') return (value) => fit(shortestFloat(value as number));
  if ((isNumeric(from) && isNumeric(to)) || (isBytes(from) && isBytes(to))) return fit;
  switch (`${from.kind} ${to.kind}`) {
    case 'timestamp_ntz timestamptz':
      return (value) => fit(naiveZone.fromWall(value as bigint));
    case 'timestamptz timestamp_ntz':
      return (value) => fit(naiveZone.toWall(value as bigint));
    case 'date timestamptz':
      return (value) => fit(microsOf(zone.startOfDay(value as number)));
    case 'date timestamp_ntz':
      return (value) => fit(BigInt(value as number) * DAY);
    case 'timestamptz date':
    case 'timestamp_ntz date':
      return (value) => fit(scalarText(value, from));
    default:
      return undefined;
  }
}

/**
 * The error for a column of the wrong type altogether, which shows its first value. Undefined if all its rows are null.
 */
export function wrongType(column: Column, from: Type, to: Type): ValueError | undefined {
  const row = column.valid ? column.valid.indexOf(1) : 0;
  if (row < 0 || column.length === 0) return undefined;
  const value = valueReader(column, from)(row);
  const asIs = isNested(from) || ['boolean', 'int', 'long', 'double', 'string'].includes(from.kind);
  const shown = asIs ? value : scalarText(value as Scalar, from);
  return new ValueError(shown, `has the type ${typeSql(from)}, but the column's type is ${typeSql(to)}.`, row);
}

/** A dictionary stays one where it can. */
export function convertColumn(column: Column, from: PrimitiveType, to: PrimitiveType, how: Conversion): Column {
  if (how.trusted && from.kind === to.kind && from.kind !== 'decimal' && from.kind !== 'fixed') return column;
  // Into a column of bytes, a UUID goes as its 16 bytes and not as its text.
  const given: PrimitiveType =
    from.kind === 'uuid' && to.kind !== 'uuid' && isBytes(to) ? { kind: 'fixed', length: 16 } : from;
  return mapEntries(column, (values) => convertValues(values, given, to, how));
}

function convertValues(column: Column, from: PrimitiveType, to: PrimitiveType, how: Conversion): Column {
  const converted = convertInBulk(column, from, to, how);
  if (converted) {
    if (!how.trusted) checkValues(converted, to);
    return converted;
  }
  const convert = valueConverter(from, to, how);
  const valueError = convert ? undefined : wrongType(column, from, to);
  if (valueError) throw valueError;
  const read = valueReader(column, from);
  const values = new Array<Value>(column.length);
  let row = 0;
  try {
    for (; row < column.length; row++) {
      const value = read(row);
      values[row] = value === null || !convert ? null : convert(value as Scalar);
    }
  } catch (error) {
    if (error instanceof ValueError) error.row = row;
    throw error;
  }
  return columnOf(values, to);
}
