// Converting users' JavaScript values to the values that columns hold. Nothing is rounded or wrapped: a value that does
// not fit raises a ValueError.

import { base64Bytes } from '../bytes.js';
import { ChronopartError } from '../errors.js';
import { type Decimal, fitsPrecision, parseDecimal, rescale, shortestFloat } from '../schema/decimal.js';
import { columnHint, findField } from '../schema/fields.js';
import { type DecimalType, type Field, isNested, type PrimitiveType, type Type, typeSql } from '../schema/types.js';
import { parseUuid, type Scalar, tupleKey, uuidText, type Value } from '../schema/values.js';
import { DAY, fitsLong } from '../time/micros.js';
import { parseDate, parseTime, parseTimestamp, parseTimestampParts, parseWall } from '../time/parse-text.js';
import type { Zone } from '../time/zone.js';
import { isDate, isMap, isUint8Array, tagOf } from './js-values.js';
import { inField, ValueError } from './value-error.js';

export type Converter = (input: unknown) => Value;

/** Gives null for input that is not a value of the type. */
type Attempt = (input: unknown, zone: Zone) => Scalar | null;

const MILLIS_PER_DAY = 86_400_000;

/** Marks text that stands for bytes, so that other text is never taken for base64. */
export const BYTES_PREFIX = 'base64:';
/** The doubles that JSON has no number for. */
const SPECIAL_DOUBLES = ['NaN', 'Infinity', '-Infinity', '-0'];

function toLong(input: unknown): bigint | null {
  if (typeof input === 'bigint') return fitsLong(input) ? input : null;
  // Only a number that JSON cannot hold is taken as digits.
  if (typeof input === 'string' && /^-?\d{16,19}$/.test(input) && !Number.isSafeInteger(Number(input)))
    return toLong(BigInt(input));
  return Number.isSafeInteger(input) ? BigInt(input as number) : null;
}

function toInt(input: unknown): number | null {
  const value = typeof input === 'bigint' ? Number(input) : input;
  return typeof value === 'number' && (value | 0) === value ? value | 0 : null;
}

function toDouble(input: unknown): number | null {
  if (typeof input === 'string') return SPECIAL_DOUBLES.includes(input) ? Number(input) : null;
  if (typeof input !== 'bigint') return typeof input === 'number' ? input : null;
  const value = Number(input);
  return Number.isFinite(value) && BigInt(value) === input ? value : null;
}

/** Takes 0.1, which is how the nearest float is written, but not a number with more digits than a float keeps. */
function toFloat(input: unknown): number | null {
  const value = toDouble(input);
  if (value === null) return null;
  const float = Math.fround(value);
  return Object.is(float, value) || shortestFloat(float) === value ? float : null;
}

/** A Date or a number is epoch milliseconds, a bigint microseconds. */
function toMicros(input: unknown): bigint | null {
  if (typeof input === 'bigint') return toLong(input);
  const millis = isDate(input) ? input.getTime() : input;
  if (typeof millis !== 'number' || !Number.isFinite(millis)) return null;
  if (Number.isSafeInteger(millis * 1000) && Number.isInteger(millis)) return BigInt(millis * 1000);
  const whole = Math.floor(millis);
  return toLong(BigInt(whole) * 1000n + BigInt(Math.round((millis - whole) * 1000)));
}

/** ISO 8601 allows a zone straight after the minutes; Spark's grammar does not. */
function withSeconds(text: string): string {
  return text.replace(/([ T]\d\d:\d\d)(?= ?[Z+-])/, '$1:00');
}

function toDate(input: unknown, zone: Zone): number | null {
  if (typeof input === 'string') {
    return /^\s*[+-]?\d+-\d+-\d+([ T]00:00(:00(\.0*)?)?Z?)?\s*$/.test(input) ? parseDate(input) : null;
  }
  if (typeof input === 'number' && Math.abs(input) < MILLIS_PER_DAY) return toInt(input);
  const millis = isDate(input) ? input.getTime() : input;
  if (typeof millis !== 'number' || !Number.isInteger(millis)) return null;
  if (millis % MILLIS_PER_DAY === 0) return toInt(millis / MILLIS_PER_DAY);
  const days = zone.dateOf(BigInt(millis) * 1000n);
  return zone.startOfDay(days) * 1000 === millis ? toInt(days) : null;
}

function toTime(input: unknown): bigint | null {
  const micros = typeof input === 'string' ? parseTime(input) : typeof input === 'bigint' ? input : null;
  return micros !== null && micros >= 0n && micros < DAY ? micros : null;
}

function toWall(input: unknown): bigint | null {
  if (typeof input !== 'string') return toMicros(input);
  // Dropping an offset would lose information. Z is kept as it is, like a Date.
  const text = withSeconds(input);
  const zone = parseTimestampParts(text)?.zone;
  return zone && zone.fixedOffset !== 0 ? null : parseWall(text);
}

function toUuid(input: unknown): string | null {
  if (isUint8Array(input)) return input.length === 16 ? uuidText(input) : null;
  return typeof input === 'string' ? parseUuid(input) : null;
}

/** The bytes are copied, because the caller may reuse the buffer for its next row. */
function toBytes(input: unknown): Uint8Array | null {
  if (isUint8Array(input)) return new Uint8Array(input);
  if (typeof input !== 'string' || !input.startsWith(BYTES_PREFIX)) return null;
  return base64Bytes(input.slice(BYTES_PREFIX.length));
}

export function fitDecimal(value: Decimal | null, type: DecimalType): bigint | null {
  if (!value) return null;
  const unscaled = rescale(value.unscaled, value.scale, type.scale);
  const exact = rescale(unscaled, type.scale, value.scale) === value.unscaled;
  return exact && fitsPrecision(unscaled, type.precision) ? unscaled : null;
}

function attemptFor(type: PrimitiveType): [attempt: Attempt, expected: string] {
  switch (type.kind) {
    case 'boolean':
      return [(input) => (typeof input === 'boolean' ? input : null), 'true or false'];
    case 'int':
      return [toInt, 'a whole number of 32 bits'];
    case 'long':
      return [toLong, 'a whole number of 64 bits, as a bigint beyond 2^53'];
    case 'float':
      return [toFloat, 'a number of about 7 digits: round it first, or use DOUBLE'];
    case 'double':
      return [toDouble, 'a number that a double holds exactly'];
    case 'date':
      return [toDate, 'a date with no time of day'];
    case 'time':
      return [toTime, "a time of day such as '14:32:05'"];
    case 'timestamp_ntz':
      return [toWall, 'a date and time with no offset'];
    case 'timestamptz':
      return [
        (input, zone) => (typeof input === 'string' ? parseTimestamp(withSeconds(input), zone) : toMicros(input)),
        'a Date, ISO text, milliseconds as a number or microseconds as a bigint, unless epochUnit names their unit',
      ];
    case 'string':
      return [(input) => (typeof input === 'string' && input.isWellFormed() ? input : null), 'well-formed text'];
    case 'uuid':
      return [toUuid, 'a UUID as text or 16 bytes'];
    case 'decimal':
      return [
        (input) =>
          ['string', 'number', 'bigint'].includes(typeof input) ? fitDecimal(parseDecimal(String(input)), type) : null,
        `at most ${type.precision - type.scale} digits before the point and ${type.scale} after it`,
      ];
    default: {
      const length = type.kind === 'fixed' ? type.length : undefined;
      const attempt: Attempt = (input) => {
        const bytes = toBytes(input);
        return bytes && bytes.length === (length ?? bytes.length) ? bytes : null;
      };
      return [attempt, `${length ? `exactly ${length} ` : ''}bytes, or '${BYTES_PREFIX}' and their base64`];
    }
  }
}

export function doesNotFit(input: unknown, type: Type, expected: string, row?: number): ValueError {
  return new ValueError(input, `does not fit ${typeSql(type)}, which takes ${expected}.`, row);
}

export function notNull({ isUpsertKey }: Field, row?: number): ValueError {
  return new ValueError(null, `is not allowed in ${isUpsertKey ? 'the key of an upsert' : 'a NOT NULL column'}.`, row);
}

export class UnknownColumn extends ValueError {}

export function unknownColumn(name: string, value: unknown, fields: readonly Field[]): ValueError {
  return new UnknownColumn(value, `is in a column that the table does not have.${columnHint(fields, name)}`).within(
    name,
  );
}

function isIterable(input: unknown): input is Iterable<unknown> {
  return typeof input === 'object' && input !== null && Symbol.iterator in input;
}

/** Converts a value that is not null. `leaf` replaces the rules for primitive types. */
export function converterFor(type: Type, zone: Zone, leaf?: (type: PrimitiveType, id: number) => Converter): Converter {
  if (!isNested(type)) {
    const [attempt, expected] = attemptFor(type);
    return (input) => {
      const value = attempt(input, zone);
      if (value === null) throw doesNotFit(input, type, expected);
      return value;
    };
  }
  if (type.kind === 'struct') return tupleConverter(type.fields, zone, leaf);
  const [first, second] = type.fields.map((field) => {
    const convert = fieldConverter(field, zone, leaf);
    return (input: unknown) => inField(field.name, () => convert(input));
  });
  if (type.kind === 'list') {
    return (input) => {
      if (!isIterable(input) || isMap(input)) throw doesNotFit(input, type, 'an array');
      return Array.from(input, first);
    };
  }
  return (input) => {
    const pairs = isIterable(input) ? Array.from(input) : isRecord(input) ? Object.entries(input) : [input];
    if (!pairs.every((pair) => Array.isArray(pair) && pair.length === 2)) {
      throw doesNotFit(input, type, 'a Map, an object or [key, value] pairs');
    }
    const entries = (pairs as unknown[][]).map(([key, value]) => [first(key), second(value)]);
    const keys = new Set(entries.map(([key]) => tupleKey([key])));
    if (keys.size < entries.length) throw doesNotFit(input, type, 'each key once');
    return entries;
  };
}

export function fieldConverter(
  field: Field,
  zone: Zone,
  leaf?: (type: PrimitiveType, id: number) => Converter,
): Converter {
  const convert = leaf && !isNested(field.type) ? leaf(field.type, field.id) : converterFor(field.type, zone, leaf);
  return (input) => {
    const value = input === null || input === undefined ? null : convert(input);
    if (value === null && field.required) throw notNull(field);
    return value;
  };
}

export function isRecord(input: unknown): input is Record<string, unknown> {
  if (typeof input !== 'object' || input === null) return false;
  if (Object.getPrototypeOf(input) === Object.prototype) return true;
  return !(
    Array.isArray(input) ||
    ArrayBuffer.isView(input) ||
    ['Date', 'Map', 'Set', 'Promise'].includes(tagOf(input))
  );
}

/** Converts an object to its fields' values, in order. A missing property is null; an extra one is refused. */
export function tupleConverter(
  fields: readonly Field[],
  zone: Zone,
  leaf?: (type: PrimitiveType, id: number) => Converter,
  find = findField,
): (input: unknown) => Value[] {
  const converters = fields.map((field) => fieldConverter(field, zone, leaf));
  const indexes = new Map<string, number>();
  const indexOf = (name: string, value: unknown): number => {
    const field = find(fields, name);
    if (!field) throw unknownColumn(name, value, fields);
    indexes.set(name, fields.indexOf(field));
    return fields.indexOf(field);
  };
  return (input) => {
    if (!isRecord(input)) throw new ValueError(input, 'is not an object with a property for each column.');
    const tuple = new Array<Value>(fields.length);
    let name = '';
    try {
      for (const key of Object.keys(input)) {
        const value = input[key];
        if (value === undefined) continue;
        name = '';
        const index = indexes.get(key) ?? indexOf(key, value);
        name = fields[index].name;
        if (tuple[index] !== undefined) throw new ValueError(value, 'is a second value for the same column.');
        tuple[index] = converters[index](value);
      }
      for (let index = 0; index < fields.length; index++) {
        if (tuple[index] !== undefined) continue;
        name = fields[index].name;
        // A class may supply the value through a getter.
        tuple[index] = converters[index](name in Object.prototype ? null : input[name]);
      }
    } catch (error) {
      throw error instanceof ValueError && name ? error.within(name) : error;
    }
    return tuple;
  };
}

/** A number given where a date is expected. Epoch milliseconds are the usual mistake, and do not fit. */
export function dayNumberOf(input: number): number {
  if ((input | 0) === input) return input | 0;
  const advice = 'Pass a Date for epoch milliseconds, or a bigint for microseconds.';
  throw new ChronopartError('INVALID_ARGUMENT', `${input} is not a date as days since 1970. ${advice}`);
}
