// Batches as plain objects, for `table.rows()`. Each value is in a form that `append` takes back.

import { isAscii } from 'node:buffer';
import {
  type Batch,
  type BytesColumn,
  type Column,
  type FixedColumn,
  type ListColumn,
  wordsOf,
} from '../columns/column.js';
import { valueReader } from '../columns/value-reader.js';
import { ChronopartError } from '../errors.js';
import { shortestFloat } from '../schema/decimal.js';
import { type Field, isNested, type NestedType, type PrimitiveType, type Type } from '../schema/types.js';
import { asBuffer, type Scalar } from '../schema/values.js';
import { formatDate, formatFraction, pad } from '../time/format-text.js';
import { SECONDS_PER_DAY, secondsAt } from '../time/micros.js';
import { BYTES_PREFIX } from './from-js.js';
import { scalarText } from './to-text.js';

/** Reads the value at a row of one column. */
type Reader = (row: number) => unknown;

const MAX_DATE_SECONDS = 8.64e12;

/** The microseconds past `seconds` of the int64 at a row. The low words alone give this exactly. */
function fractionAt(words: Int32Array, row: number, seconds: number): number {
  return (words[2 * row] - Math.imul(seconds, 1e6)) | 0;
}

function dateReader({ bytes }: FixedColumn, name: string): Reader {
  const words = wordsOf(bytes);
  return (row) => {
    const seconds = secondsAt(words, row);
    const date = new Date(seconds * 1000 + Math.floor(fractionAt(words, row, seconds) / 1000));
    if (Math.abs(seconds) < MAX_DATE_SECONDS || !Number.isNaN(date.getTime())) return date;
    const message = `A timestamp in ${name} is outside the range of a Date. Read it with as: 'json'.`;
    throw new ChronopartError('OVERFLOW', message, { column: name });
  };
}

/** Neighbouring rows mostly share their day. */
function dayFormatter(): (days: number) => string {
  let [lastDays, text] = [0, formatDate(0)];
  return (days) => {
    if (days !== lastDays) [lastDays, text] = [days, formatDate(days)];
    return text;
  };
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => pad(value));

/** The same text as `scalarText` gives in UTC, without its bigint arithmetic. */
function isoReader({ bytes }: FixedColumn, ending: string): Reader {
  const [words, formatDay] = [wordsOf(bytes), dayFormatter()];
  const format = (row: number) => {
    const seconds = secondsAt(words, row);
    const days = Math.floor(seconds / SECONDS_PER_DAY);
    const clock = seconds - days * SECONDS_PER_DAY;
    const time = `${TWO_DIGITS[Math.floor(clock / 3600)]}:${TWO_DIGITS[Math.floor(clock / 60) % 60]}:${TWO_DIGITS[clock % 60]}`;
    return `${formatDay(days)}T${time}${formatFraction(fractionAt(words, row, seconds))}${ending}`;
  };
  let [last, text] = [-1, ''];
  return (row) => {
    if (last < 0 || words[2 * row] !== words[2 * last] || words[2 * row + 1] !== words[2 * last + 1])
      text = format(row);
    last = row;
    return text;
  };
}

/** Texts up to this length are cut from one string, which is quicker than decoding each. V8 copies so short a slice. */
const MAX_SLICE = 12;

function stringReader({ bytes, offsets, length }: BytesColumn): Reader {
  const [start, end] = [offsets[0], offsets[length]];
  const buffer = asBuffer(bytes);
  const isSliced = end - start <= 2 * MAX_SLICE * length && isAscii(buffer.subarray(start, end));
  const all = isSliced ? buffer.toString('latin1', start, end) : '';
  return (row) =>
    isSliced && offsets[row + 1] - offsets[row] <= MAX_SLICE
      ? all.slice(offsets[row] - start, offsets[row + 1] - start)
      : buffer.toString('utf8', offsets[row], offsets[row + 1]);
}

function primitiveReader(column: Column, type: PrimitiveType, name: string, isJson: boolean): Reader {
  const read = valueReader({ ...column, valid: null }, type) as (row: number) => Scalar;
  const jsonNumber = (value: number) =>
    !isJson ? value : Object.is(value, -0) ? '-0' : Number.isFinite(value) ? value : String(value);
  switch (type.kind) {
    case 'string':
      return stringReader(column as BytesColumn);
    case 'long': {
      if (!isJson) return read;
      const words = wordsOf((column as FixedColumn).bytes);
      return (row) => {
        const value = words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
        return Number.isSafeInteger(value) ? value : String(read(row));
      };
    }
    case 'float':
      return (row) => jsonNumber(shortestFloat(read(row) as number));
    case 'double':
      return isJson ? (row) => jsonNumber(read(row) as number) : read;
    case 'date': {
      const formatDay = dayFormatter();
      return (row) => formatDay(read(row) as number);
    }
    case 'timestamptz':
      return isJson ? isoReader(column as FixedColumn, 'Z') : dateReader(column as FixedColumn, name);
    case 'timestamp_ntz':
      return isoReader(column as FixedColumn, '');
    case 'time':
    case 'decimal':
      return (row) => scalarText(read(row), type);
    case 'binary':
    case 'fixed':
      // Copied, so that a row that is kept does not keep its whole batch.
      return (row) => (isJson ? BYTES_PREFIX + scalarText(read(row), type) : new Uint8Array(read(row) as Uint8Array));
    default:
      return read;
  }
}

function objectReader(columns: readonly Column[], fields: readonly Field[], isJson: boolean): Reader {
  const names = fields.map((field) => field.name);
  const readers = fields.map(({ name, type }, i) => readerOf(columns[i], type, name, isJson));
  // A copy has all its properties from the start, so even one named __proto__ is assigned like any other.
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  const { length } = names;
  return (row) => {
    const object = { ...template };
    // V8 makes a store quick only while it always sees the same name, so the first columns have one each.
    object[names[0]] = readers[0](row);
    if (length > 1) object[names[1]] = readers[1](row);
    if (length > 2) object[names[2]] = readers[2](row);
    if (length > 3) object[names[3]] = readers[3](row);
    if (length > 4) object[names[4]] = readers[4](row);
    if (length > 5) object[names[5]] = readers[5](row);
    for (let i = 6; i < length; i++) object[names[i]] = readers[i](row);
    return object;
  };
}

function nestedReader(column: Column, { kind, fields }: NestedType, name: string, isJson: boolean): Reader {
  const { children, offsets } = column as ListColumn;
  if (kind === 'struct' && fields.length === 0) return () => ({});
  if (kind === 'struct') return objectReader(children, fields, isJson);
  const [first, second] = fields.map((field, i) => readerOf(children[i], field.type, name, isJson));
  const items = <Item>(row: number, read: (index: number) => Item) => {
    const list: Item[] = [];
    for (let index = offsets[row]; index < offsets[row + 1]; index++) list.push(read(index));
    return list;
  };
  if (kind === 'list') return (row) => items(row, first);
  const pairs = (row: number) => items(row, (index) => [first(index), second(index)] as [string, unknown]);
  if (!isJson) return (row) => new Map(pairs(row));
  return fields[0].type.kind === 'string' ? (row) => Object.fromEntries(pairs(row)) : pairs;
}

function readerOf(column: Column, type: Type, name: string, isJson: boolean): Reader {
  const read = isNested(type) ? nestedReader(column, type, name, isJson) : primitiveReader(column, type, name, isJson);
  const { valid } = column;
  return valid ? (row) => (valid[row] ? read(row) : null) : read;
}

/** Gives a function that makes the object for a row of the batch. With `isJson`, its values are ones that JSON holds. */
export function rowReader(batch: Batch, fields: readonly Field[], isJson: boolean): Reader {
  return objectReader(batch.columns, fields, isJson);
}
